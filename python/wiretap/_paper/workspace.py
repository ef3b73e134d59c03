# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes and sweeps that results share. All are kept on disk, so a run can be resumed."""

import copy
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .._channels.awgn import AWGN
from .._channels.channel import Channel
from .._channels.rayleigh import RAYLEIGH
from .._codec.fields import Encoder
from .._codec.modulation import MODULATIONS
from .._codes.catalogue import load
from .._codes.code import Code
from .._codes.record import is_unchecked
from .._design.coarse_search import design_code
from .._design.effort import Effort
from .._design.request import DesignRequest
from .._simulate.sweep.plan import SweepSettings
from .._simulate.sweep.runner import run_sweep
from .._simulate.sweep.workers import Workers
from .._support import files, plotting

Rows = list[dict[str, Any]]
SHAPINGS = ("shaped", "uniform")
PROCEDURES = ("paper", "default")
QUICK_BER = 1e-3
GAP_DB = 3  # between Bob and Eve, wherever the paper fixes it


def where(rows: Rows, **wanted: object) -> Rows:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def style_of(index: int, shaping: str) -> dict[str, Any]:
    """Styles a curve: solid for a shaped code, and dashed for a uniform one."""
    return plotting.series(index, "-" if shaping == "shaped" else "--")


@dataclass(frozen=True)
class Case:
    modulation: str
    snr_bob: float
    message_bits: int | None = None
    snr_eve: float | None = None
    channel: Channel = AWGN
    block_length: int = 1024
    lists: tuple[int, int] = (16, 16)  # the encoder's and the decoder's


PAPER_CASES = {
    AWGN: [Case("8ask", 13, 400), Case("16ask", 18, 600), Case("64qam", 13, 400)],
    RAYLEIGH: [
        Case(*sizes, channel=RAYLEIGH)
        for sizes in (("8ask", 22, 400), ("16ask", 32, 600), ("64qam", 22, 400))
    ],
}


class Workspace:
    def __init__(self, folder: Path, quick: bool, workers: Workers) -> None:
        self.quick, self._workers = quick, workers
        self._folder = files.make_folder(folder / ("work-quick" if quick else "work"))

    def within(self, subfolder: str) -> "Workspace":
        inner = copy.copy(self)
        inner._folder = files.make_folder(self._folder / subfolder)
        return inner

    def ber(self, channel: Channel = AWGN) -> float:
        return QUICK_BER if self.quick else 1e-4 if channel.fades else 1e-5

    def targets(self, channel: Channel = AWGN) -> str:
        """Words Bob's error target, for the note under a figure."""
        looser = "Quick run, with looser targets than the paper's: " if self.quick else ""
        return f"{looser}Bob's BER at most {self.ber(channel):.0e}".replace("e-0", "e-")

    def _effort(self, case: Case, procedure: str) -> Effort:
        if self.quick:
            return Effort(refine=False, measure_at_target=False, errors=30)
        if procedure == "default":
            return Effort(errors=50)  # half of what `design` spends
        printed = case.snr_eve is None  # the paper gives these gaps to 0.01 dB
        return Effort(errors=60) if printed else Effort(measure_at_target=False, errors=32)

    def code(self, case: Case, shaping: str, procedure: str) -> Code:
        if shaping == "uniform":
            case = replace(case, lists=(16, case.lists[1]))
        if procedure == "default" and case in PAPER_CASES[case.channel] and not self.quick:
            return load(f"{case.modulation}-{case.channel}{'-uniform' * (shaping == 'uniform')}")
        size = f"K{case.message_bits}" if case.message_bits else f"Eve{case.snr_eve:g}"
        name = (
            f"{case.modulation}-{case.channel}-N{case.block_length}-Bob{case.snr_bob:g}-{size}-"
            f"L{case.lists[0]}-{case.lists[1]}-{shaping}-{procedure}"
        )
        path = self._folder / f"{name}.json"
        if not path.exists() or is_unchecked(load(path).design):
            print(f"designing {name}", file=sys.stderr)
            request = DesignRequest(
                MODULATIONS[case.modulation],
                case.block_length,
                case.snr_bob,
                case.message_bits,
                case.snr_eve,
                case.channel,
                target=self.ber(case.channel),
                shaped=shaping == "shaped",
                list_size=case.lists[1],
                encoder=Encoder(list_size=case.lists[0]),
            )
            design_code(request, procedure, self._effort(case, procedure), True).save(path)
        return load(path)

    def sweep_eve(
        self, name: str, codes: dict[str, Code], snrs: list[float], channel: Channel
    ) -> Rows:
        frames = 100 if self.quick else 1000
        settings = SweepSettings((), tuple(snrs), channel, 1, 16, frames, frames, frames)
        return run_sweep(self._folder / f"sweep-{name}", codes, settings, self._workers, True)

    def kept(self, name: str, measure: Callable[[], Any]) -> Any:
        """Returns what `measure` gave in an earlier run, or else calls it and stores the result."""
        path = self._folder / f"{name}.json"
        if not path.exists():
            files.write_json(path, measure())
        with files.reading_json(path) as content:
            return content


def evidence(code: Code) -> dict[str, Any]:
    """Returns the sizes of a designed code, and the counts behind Bob's error rate."""
    bob = code.design["bob"]
    sizes = ("message_bits", "random_bits", "shaping_bits", "nu")
    row = {name: getattr(code, name) for name in sizes}
    row |= {f"bob_{name}": bob[name] for name in ("frames", "frame_errors", "ber")}
    return row | {"bob_ber_low": bob["ber_interval"][0], "bob_ber_high": bob["ber_interval"][1]}
