# SPDX-License-Identifier: GPL-3.0-or-later
"""A model of a still room, and where in it an Eve with one antenna and no noise could listen.

Each gain is a direct path, which falls as 1/distance, plus scatter that is equally strong
everywhere and comes from all directions of the plane. The scatter is independent between Alice's
antennas. Between two listeners at a distance d it has the correlation J0(2πd/λ).
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import files
from .._support.checks import Floats
from .._support.lazy_scipy import special
from .._support.palette import BLUE, VERMILION

Gains = NDArray[np.complex128]

PLANE_WAVES = 256
MAP_CELLS = 6000
SPOT_CELLS = 120_000


def _gaussian(random: np.random.Generator, *shape: int) -> Gains:
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / math.sqrt(2)


@dataclass(frozen=True)
class Room:
    """A room whose places are x + jy, in metres. Alice's antennas stand in a row along y."""

    size: complex
    alice: complex
    bob: complex
    wavelength_m: float
    antennas: int
    spacing: float  # in wavelengths
    critical_distance_m: float  # at which the direct path is as strong as the scatter
    signal_share: float
    tolerated_sinr: float

    def grid(self, cells: int) -> tuple[Floats, Floats]:
        """Cuts the floor into about so many cells, and returns their centres along x and y."""
        side = math.sqrt(self.size.real * self.size.imag / cells)
        lengths = self.size.real, self.size.imag
        counts = [min(math.ceil(length / side), cells) for length in lengths]
        x, y = ((np.arange(n) + 0.5) * end / n for n, end in zip(counts, lengths, strict=True))
        return x, y

    def direct(self, places: Any) -> Gains:
        """Returns the direct path's gain from each antenna, relative to that of the scatter."""
        row = (
            self.spacing * self.wavelength_m * (np.arange(self.antennas) - (self.antennas - 1) / 2)
        )
        distance = np.abs(np.asarray(places)[..., None] - (self.alice + 1j * row))
        level = self.critical_distance_m / np.maximum(distance, self.wavelength_m / 2)
        return np.asarray(level * np.exp(-2j * np.pi * distance / self.wavelength_m))

    def can_listen(self, bob: Gains, eve: Gains) -> NDArray[np.bool_]:
        """Tells whether Eve's SINR exceeds what the code tolerates, while Alice beams at Bob."""
        along = np.abs(eve @ (bob.conj() / np.linalg.norm(bob))) ** 2
        across = np.einsum("...a,...a", eve, eve.conj()).real - along
        noise = (1 - self.signal_share) / (self.antennas - 1) * across
        return np.asarray(self.signal_share * along > self.tolerated_sinr * noise)

    def spots(self, x: Floats, y: Floats, random: np.random.Generator) -> NDArray[np.bool_]:
        """Maps where Eve can listen in one draw of the scatter, which is a sum of plane waves."""
        waves = 2 * np.pi / self.wavelength_m * np.exp(2j * np.pi * random.random(PLANE_WAVES))
        amplitudes = _gaussian(random, self.antennas, PLANE_WAVES) / math.sqrt(PLANE_WAVES)
        along_x = np.exp(1j * np.outer(waves.real, x - self.bob.real))
        along_y = np.exp(1j * np.outer(y - self.bob.imag, waves.imag))
        scatter = np.stack([(along_y * one) @ along_x for one in amplitudes], axis=-1)
        bob = self.direct(self.bob) + amplitudes.sum(axis=1)
        return self.can_listen(bob, self.direct(x + 1j * y[:, None]) + scatter)

    def outage(self, places: Any, draws: int, random: np.random.Generator) -> Floats:
        """Returns for each place the share of the draws of scatter in which Eve can listen."""
        distance = np.abs(np.asarray(places) - self.bob)[..., None]
        shared = special.j0(2 * np.pi * distance / self.wavelength_m)
        own, direct, to_bob = np.sqrt(1 - shared**2), self.direct(places), self.direct(self.bob)
        count = np.zeros(np.shape(places))
        for his, hers in _gaussian(random, draws, 2, self.antennas):
            count += self.can_listen(to_bob + his, direct + shared * his + own * hers)
        return count / draws


def plot(
    path: files.PathLike, title: str, note: str, room: Room, spots: Any, outage: Floats
) -> None:
    from matplotlib import colors, patheffects  # Matplotlib is slow to import

    from .._support import plotting

    with plotting.figure(path, plotting.plain(title), 1, 2, note, sharey=True) as grid:
        one, many = grid[0]
        where = {"origin": "lower", "extent": (0, room.size.real, 0, room.size.imag)}
        marks = colors.LinearSegmentedColormap.from_list("spots", ["white", VERMILION])
        one.imshow(spots.astype(float), cmap=marks, vmin=0, vmax=1, **where)
        one.set(title="One room: the spots where she can", ylabel="y (m)")
        scale = colors.LogNorm(0.1, 100, clip=True)
        shown = many.imshow(np.maximum(100 * outage, 0.1), cmap="OrRd", norm=scale, **where)
        many.set_title("Many such rooms: how often she can")
        bar = many.figure.colorbar(shown, ax=[one, many], shrink=0.7, format="%g", pad=0.02)
        bar.set_label("outage (%)")
        halo = [patheffects.withStroke(linewidth=3, foreground="white")]
        for axes in (one, many):
            axes.set_xlabel("x (m)")
            axes.grid(visible=False)
            axes.spines[:].set_visible(True)
            for name, place in (("Alice", room.alice), ("Bob", room.bob)):
                point = place.real, place.imag
                axes.plot(*point, "o", color=BLUE, markeredgecolor="white")
                axes.annotate(
                    name, point, (0, 8), textcoords="offset points", ha="center", path_effects=halo
                )
