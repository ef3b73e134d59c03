# SPDX-License-Identifier: GPL-3.0-or-later
"""The referee: draws the hash and the coin, sends the frame, and counts Eve's right guesses."""

import math
import numbers
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._channels.channel import (
    Channel,
    ChannelLike,
    as_channel,
    recorded_channel,
    with_recorded_share,
)
from ..._channels.custom import CustomChannel
from ..._channels.pairs import eves_record
from ..._channels.sinr import as_eve_has_it, checked_eve_snr
from ..._codec.fields import list_for, modulation_of, refuse_unhashed, with_hash
from ..._codec.frames import log_likelihoods, transmit
from ..._codes.catalogue import CodeLike, as_code
from ..._codes.code import Code
from ..._support import checks
from ..._support.batches import derive_seed, seed_or_fresh
from ..._support.progress import progress_bar
from .bound import advantage_bound
from .knowledge import Knowledge, SoftView, View
from .messages import Message, message_pair
from .scores import AttackResult, Score, advantage_interval
from .strategies import STRATEGIES

TRIALS = 400
CONFIDENCE = 0.999
FAULT = "an attack has broken the bound on Eve's advantage"

Strategy = Callable[[View], float]
EveChannel = tuple[float, Channel]  # the SNR and law of one antenna that is worth all of hers
Attack = str | Callable[..., Any]


def _own_strategy(name: str, function: Callable[..., Any]) -> Strategy:
    def evidence(view: View) -> float:
        gain = None if view.gain is None else view.gain.copy()
        guess = function(view.known.code, view.known.messages, view.y.copy(), view.snr_db, gain)
        if guess is None:
            return 0.0
        if not isinstance(guess, (numbers.Real, np.bool_)) or guess not in (0, 1):
            raise ValueError(
                f"the attack {name} must return 0, 1 or None, not {checks.shown(guess)}"
            )
        return 1.0 if guess else -1.0

    return evidence


def _strategies(attacks: object) -> dict[str, Strategy]:
    if attacks is None:
        return dict(STRATEGIES)
    named: Iterable[tuple[Any, Any]]
    if isinstance(attacks, Mapping):
        named = attacks.items()
    else:
        listed = attacks if isinstance(attacks, (list, tuple)) else [attacks]
        names = (one if isinstance(one, str) else getattr(one, "__name__", "own") for one in listed)
        named = zip(names, listed, strict=True)
    chosen: dict[str, Strategy] = {}
    for name, one in named:
        if str(name) in chosen:
            raise ValueError(f"two attacks are named {name}; give attacks as a dict to name them")
        chosen[str(name)] = (
            _own_strategy(name, one)
            if callable(one)
            else STRATEGIES[checks.choice("an attack's name", one, STRATEGIES)]
        )
    if not chosen:
        raise ValueError("attacks is empty; leave it out for all the built-in ones")
    return chosen


def _usual_snrs(code: Code, channel: Channel) -> list[float]:
    """Picks SNRs from below the one that the code's design allows Eve, up to where she wins."""
    eve, bob = (code.design.get(key) for key in ("snr_eve", "snr_bob"))
    if eve is None or bob is None:
        raise ValueError("the code does not say what it was designed for, so give Eve's SNR")
    if eve == math.inf:
        return [0, 10, 20, 30, eve if channel.antennas > 1 else 40]
    if code.hash:
        step = max(round(2 * (bob - eve) / 5) / 2, 0.5)
        return [round(eve + k * step, 2) for k in range(-1, 7)]
    return [round(eve + k, 2) for k in range(-4, 3)]


def _snrs(snr_db: object, code: Code, channel: Channel) -> list[float]:
    given = _usual_snrs(code, channel) if snr_db is None else checks.one_or_several(snr_db)
    snrs = sorted({checked_eve_snr(snr, channel, "Eve's SNR") for snr in given})
    if not snrs:
        raise ValueError("snr_db is empty; leave it out for a range around the code's design")
    return snrs


def _play(
    known: Knowledge, links: Mapping[float, EveChannel], eves: Mapping[str, Strategy], seed: int
) -> list[list[bool]]:
    """Plays one trial, and returns for each SNR and attack whether Eve was right.

    Each SNR has seeds of its own, so a count does not depend on what else is played.
    """
    random = np.random.default_rng(seed)

    def draw(size: int) -> int:
        return int.from_bytes(random.bytes(-(-size // 8)), "big") >> -size % 8

    code = known.code
    if code.hash:
        code = with_hash(code, code.hash.energy_cap, draw)
        known = Knowledge(code, known.messages, known.list_size, derive_seed(seed, "eve"))
    choice = draw(1)
    frame = code.encode(known.messages[choice][None], derive_seed(seed, "alice"))
    outcomes = []
    for label, (snr_db, channel) in links.items():
        y, gain = transmit(code, frame, snr_db, channel, derive_seed(seed, "noise", label))
        view = View(known, y[0], snr_db, None if gain is None else gain[0])
        if isinstance(channel, CustomChannel):
            view = SoftView(known, y[0], snr_db, None, log_likelihoods(code, y[0], snr_db, channel))
        guesses = (
            evidence > 0 if (evidence := eve(view)) else derive_seed(seed, label, name) % 2
            for name, eve in eves.items()
        )
        outcomes.append([guess == choice for guess in guesses])
    return outcomes


def attack(
    code: CodeLike,
    snr_db: float | Iterable[float] | None = None,
    messages: Sequence[Message] | None = None,
    *,
    channel: ChannelLike | None = None,
    attacks: Attack | Sequence[Attack] | Mapping[str, Attack] | None = None,
    trials: int = TRIALS,
    list_size: int | None = None,
    confidence: float = CONFIDENCE,
    seed: int | None = None,
    progress: bool = False,
) -> AttackResult:
    """Plays Eve: Alice sends one of two known messages, and each attack guesses which.

    In every trial a secret code gets a fresh hash, and a fair coin picks the message. Eve's
    advantage, `2 Pr[right] - 1`, is then at most 2δ, whatever she computes. A paper code has no
    such bound. An attack that fails proves nothing; one that breaks the bound shows a fault, and
    gives a `RuntimeWarning`.

    Args:
        code: A `Code`, a preset's name or a code file.
        snr_db: Eve's SNR in dB, or several. By default, a range around the code's design.
        messages: Two different messages. Each is text (sent as UTF-8) or bytes, which zeros fill
            up to a frame, or an array of K bits. By default all zeros, and all ones.
        channel: Eve's; by default that of the code's design. `"linear"` plays on AWGN, against
            the bound for any linear channel. A `CustomChannel` has no bound, and its `y` has an
            output for each amplitude.
        attacks: Names of built-in attacks, or your own functions: one, a list, or a dict that
            names them. By default all of `"likelihood"`, `"first-bits"`, `"nearest"`, `"decode"`,
            `"correlation"` and `"energy"`. Yours is called for each frame as
            `function(code, messages, y, snr_db, gain)`, with this trial's code, bits of shape
            (2, K), complex samples of shape (N,), and gains shaped like `y`, or None without
            fading. It returns 0 or 1 for the message, or None to toss a coin.
        trials: Frames at each SNR.
        list_size: Of Eve's decoder, up to 1024. By default 32, or a long-list code's own.
        confidence: With which all the intervals hold at once.
        seed: Gives the same counts again.
        progress: Shows a bar on standard error.

    Returns:
        An `AttackResult`: the `scores` for each SNR and attack, the `best` at each SNR, any
        `faults`, and `plot`.

    Raises:
        ValueError: If the messages are equal or too long, an argument is out of range, or your
            attack returns something else than 0, 1 or None.
    """
    code = as_code(code)
    refuse_unhashed(code)
    pair = message_pair(messages, code.message_bits)
    channel = recorded_channel(eves_record(code.design)) if channel is None else as_channel(channel)
    channel = with_recorded_share(channel, code.design)
    snrs, strategies = _snrs(snr_db, code, channel), _strategies(attacks)
    trials = checks.integer("trials", trials, 1, 10**9)
    confidence = checks.real("confidence", confidence, 0.5, 1 - 1e-12)
    list_size = list_for(
        code, max(list_for(code), checks.SHORT_LIST) if list_size is None else list_size
    )
    seed = seed_or_fresh(checks.seed(seed))
    bounds = [advantage_bound(code, snr, channel) for snr in snrs]

    links = {snr: as_eve_has_it(snr, channel, modulation_of(code).dimensions) for snr in snrs}
    known = Knowledge(code, pair, list_size, derive_seed(seed, "eve"))
    wins = np.zeros((len(snrs), len(strategies)), int)
    with progress_bar("Playing Eve", trials, "trials", progress) as bar:
        for trial in range(trials):
            wins += _play(known, links, strategies, derive_seed(seed, trial))
            bar.update()

    risk = (1 - confidence) / wins.size  # Bonferroni's rule, which needs no independence
    scores = []
    for snr, bound, row in zip(snrs, bounds, wins.tolist(), strict=True):
        for name, won in zip(strategies, row, strict=True):
            interval = advantage_interval(won, trials, risk)
            scores.append(Score(snr, name, won, trials, 2 * won / trials - 1, *interval, bound))
    result = AttackResult(code, channel, tuple(scores), confidence, list_size, seed)
    if result.faults:
        warning = f"{FAULT}, with seed {seed}: {result.faults[0]}"
        warnings.warn(warning, RuntimeWarning, stacklevel=2)
    return result
