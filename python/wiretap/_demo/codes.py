# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's codes: all 64-QAM of length 1024, from the presets or derived from them."""

import functools
import textwrap
from dataclasses import replace

from .._channels.channel import Channel
from .._codec.fields import count_role, length_of, modulation_of, with_hash
from .._codec.frames import with_measured_scale
from .._codes.catalogue import load
from .._codes.code import Code
from .._design.construction import construct
from .._design.hashed_family import random_bits_needed
from .._design.request import DesignRequest
from .._secrecy.bounds.ensemble import peak_energy
from .._secrecy.promise import DeltaPromise

PROTECTIONS = {
    "ordinary": "Ordinary polar code",
    "wiretap": "The paper's wiretap code",
    "semantic": "Secret code",
}
CHANNELS = {kind: Channel(kind).title for kind in ("awgn", "rayleigh")}
SNRS = {"awgn": (13.0, 8.0), "rayleigh": (22.0, 15.0)}  # Bob's and Eve's, to begin with
# The secret preset for each channel, and the SNR that Eve begins with.
SECRET_PRESETS = {"awgn": ("secret-64qam", 8.0), "rayleigh": ("secret-64qam-rayleigh", 12.0)}
SCENES = {"far": "Eve is farther than Bob", "near": "Eve is nearer than Bob"}
NEAR_CODE = "secret-64qam-2tx"
NEAR_SNRS = 18.0, 28.0  # Bob's is enough without the beam, too
NU = {"awgn": 0.04, "rayleigh": 0.012}
ORDINARY_DESIGN_SNR = 0.0
UNIFORM_ENERGY_CAP = 1.01
FADING_MARGIN_BITS = 100


def usual_snrs(protection: str, channel: str) -> tuple[float, float]:
    """Returns the SNRs to begin with. Under fading, a secret code needs a weaker Eve."""
    bob, eve = SNRS[channel]
    return bob, SECRET_PRESETS[channel][1] if protection == "semantic" else eve


def _constructed(like: Code, random_bits: int, nu: float, snr_bob: float, snr_eve: float) -> Code:
    code = construct(
        like.modulation,
        like.block_length,
        message_bits=like.message_bits,
        random_bits=random_bits,
        snr_bob=snr_bob,
        snr_eve=snr_eve,
        nu=nu,
        channel=like.design["channel"],
        method="coarse-evolution",
    )
    return replace(code, design=code.design | {"snr_bob": like.design["snr_bob"]})


def _as_secret_code(code: Code, snr_eve: float, channel: Channel) -> Code:
    """Adds a hash to a code, and makes as many of its open positions random as δ = 2^-40 needs."""
    request = DesignRequest(
        modulation_of(code), code.block_length, 0, channel=channel, promise=DeltaPromise()
    )
    peak = peak_energy(request.modulation, code.scale)
    random_bits = random_bits_needed(request, snr_eve, (UNIFORM_ENERGY_CAP, peak))
    secret = count_role(code, "A") + code.random_bits - random_bits
    flat = "".join(code.roles).replace("A", "R").replace("R", "A", secret)
    roles = tuple(textwrap.wrap(flat, length_of(code)))
    plain = replace(code, roles=roles, message_bits=secret - code.crc.bits)
    return with_measured_scale(with_hash(plain, UNIFORM_ENERGY_CAP))


@functools.cache
def code_for(protection: str, shaped: bool, channel: str) -> Code:
    if protection == "semantic":
        name, snr_eve = SECRET_PRESETS[channel]
        if shaped:
            return load(name)
        uniform = load(f"64qam-{channel}-uniform")
        if Channel(channel).fades:  # Bob misses some random bits there, which a hash would spread
            random_bits = uniform.random_bits - FADING_MARGIN_BITS
            uniform = _constructed(uniform, random_bits, 0.0, *usual_snrs(protection, channel))
        return _as_secret_code(uniform, snr_eve, Channel(channel))
    preset = load(f"64qam-{channel}" if shaped else f"64qam-{channel}-uniform")
    nu = NU[channel] if shaped else 0.0
    if protection == "ordinary":  # the same message rate, and no random bits
        return _constructed(preset, 0, nu, ORDINARY_DESIGN_SNR, ORDINARY_DESIGN_SNR)
    if shaped and not preset.shaping_bits:  # shaping gains nothing here, as the demo should show
        snrs = preset.design["snr_bob"], preset.design["snr_eve"]
        return _constructed(preset, preset.random_bits - 10, nu, *snrs)
    return preset
