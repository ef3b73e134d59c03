# SPDX-License-Identifier: GPL-3.0-or-later
import argparse
import contextlib
import importlib.util
import math
import sys
import textwrap
import traceback
import warnings
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .._channels.channel import channel_record
from .._codes.names import title_of
from .._secrecy.promise import CAPPED, KEY_BITS
from .._simulate.attack.game import CONFIDENCE, FAULT, TRIALS, Attack, attack
from .._simulate.attack.scores import AttackResult, Score
from .._simulate.attack.strategies import STRATEGIES
from .._support import checks, files, plotting
from .._support.options import snr_points
from .._support.rounding import fixed, round_up
from . import common

LEAST_BOUND = 2.0 ** (1 - KEY_BITS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    common.add_code(parser, "secret-64qam")
    common.add_snr_list(add, "--snr-eve", " (default: around the code's design)")
    given = parser.add_argument_group(
        "the two messages", "Zeros fill each up to a frame. The default is all zeros, and all ones."
    ).add_mutually_exclusive_group()
    given.add_argument("--messages", nargs=2, metavar="TEXT", help="as text")
    given.add_argument("--hex", nargs=2, metavar="HEX", help="as hexadecimal bytes")
    given.add_argument("--files", nargs=2, metavar="FILE", help="as the content of files")
    common.add_channel(parser)
    add(
        "--attack",
        nargs="+",
        action="extend",
        metavar="NAME",
        help=f"of {', '.join(STRATEGIES)} (default: all), "
        "or your own as FILE.py:FUNCTION or MODULE:FUNCTION",
    )
    add("--trials", type=int, default=TRIALS, metavar="N", help="at each SNR (%(default)s)")
    common.add_list_size(parser, "of Eve's decoder", checks.SHORT_LIST)
    add(
        "--confidence",
        type=float,
        default=CONFIDENCE,
        metavar="P",
        help="with which all the intervals hold at once (%(default)s)",
    )
    add("--seed", type=int, help="gives the same counts again")
    add("--plot", metavar="FILE", help="draw the advantages and the bound (.png, .pdf or .svg)")
    common.add_json(parser)


def _messages(options: argparse.Namespace, most_bytes: int) -> list[Any] | None:
    def from_hex(text: str) -> bytes:
        try:
            return bytes.fromhex(text.strip().lower().removeprefix("0x"))
        except ValueError:
            raise ValueError(f"--hex needs pairs of hex digits, not {checks.shown(text)}") from None

    def from_file(name: str) -> bytes:
        with files.open_input(files.input_path(name)) as file:
            return file.read(most_bytes + 1)  # enough to find it too long

    if options.hex:
        return [from_hex(word) for word in options.hex]
    return [from_file(name) for name in options.files] if options.files else options.messages


def _blamed(word: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """Turns an error in a user's code into one line, which says where it arose."""

    def guarded(*arguments: Any) -> Any:
        try:
            return function(*arguments)
        except (Exception, SystemExit) as error:
            ours = str(Path(__file__).parents[1]), "<"
            steps = traceback.extract_tb(error.__traceback__)
            theirs = [step for step in steps if not step.filename.startswith(ours)]
            theirs = [step for step in theirs if step.filename != importlib.__file__]
            place = f" at {theirs[0].filename}, line {theirs[0].lineno}" if theirs else ""
            raise ValueError(f"{word} failed{place}: {type(error).__name__}: {error}") from None

    return guarded


def _import_file(path: str) -> Any:
    name = f"attack_{Path(path).stem}"  # so that it hides no module of the same name
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _attack(word: str) -> Attack:
    source, _, name = word.rpartition(":")
    if not source:
        if word.endswith(".py"):
            raise ValueError(f"--attack needs the function's name too, as {word}:FUNCTION")
        return checks.choice("--attack", word, STRATEGIES)
    is_file = source.endswith(".py")
    sys.path.append(str(Path(source).resolve().parent if is_file else Path.cwd()))
    if is_file:
        files.open_input(source).close()
    members = vars(_blamed(word, _import_file if is_file else importlib.import_module)(source))
    if not callable(members.get(name)):
        raise ValueError(f"{source} has no function {name}{checks.suggestion(name, members)}")
    return _blamed(word, members[name])


def _bound_text(bound: float | None) -> str:
    return "none" if bound is None else f"{round_up(max(bound, LEAST_BOUND), 2):.2g}"


def _with_interval(score: Score) -> str:
    low, high = math.floor(100 * score.low) / 100, math.ceil(100 * score.high) / 100
    return f"{fixed(score.advantage, 2)} [{low:5.2f}, {high:5.2f}]"


def _tables(result: AttackResult) -> list[str]:
    best = [["Eve's dB", "best attack", "right", "advantage [interval]", "bound", ""]]
    each = [["Eve's dB", *dict.fromkeys(score.attack for score in result.scores)]]
    for top in result.best:
        verdict = "FAULT" if top.breaks_bound else "Eve wins" if top.beats_chance else "may be luck"
        counts = f"{top.wins}/{top.trials}"
        snr = f"{top.snr_db:g}"
        best.append([snr, top.attack, counts, _with_interval(top), _bound_text(top.bound), verdict])
        row = (score for score in result.scores if score.snr_db == top.snr_db)
        each.append(
            [snr, *(f"{fixed(s.advantage, 2)}{'*' if s.beats_chance else ' '}" for s in row)]
        )
    lines = common.table(best, left=2)
    if any(top.bound and top.bound < LEAST_BOUND for top in result.best):
        lines.append(f"A bound of {_bound_text(LEAST_BOUND)} is {CAPPED}, of {KEY_BITS} bits.")
    if len(each[0]) > 2:
        lines += ["", "Each attack's advantage; * is more than luck:", *common.table(each)]
    return lines


def _lesson(result: AttackResult) -> str:
    confidence = f"All the intervals hold at once with {100 * result.confidence:g} % confidence."
    if not result.code.hash:
        return (
            f"{confidence} A paper code has no bound on the advantage: it limits only what leaks "
            "of a uniformly random message. For real data take a secret code, such as secret-64qam."
        )
    return (
        f"{confidence} The bound is 2 delta, for a fresh hash in each trial. Where it is small, no "
        "attack can do better. Where it is 1, nothing is promised, even if these attacks fail. "
        "A code without a hash, such as 64qam-awgn, loses at the SNR that it was designed for."
    )


def _figures(result: AttackResult) -> dict[str, Any]:
    scores = [
        asdict(score) | {"beats_chance": score.beats_chance, "breaks_bound": score.breaks_bound}
        for score in result.scores
    ]
    return channel_record(result.channel) | {
        "seed": result.seed,
        "list_size": result.list_size,
        "confidence": result.confidence,
        "fault": bool(result.faults),
        "scores": scores,
    }


def run(options: argparse.Namespace) -> int:
    code = common.load_code(options.code)
    if options.plot is not None:
        plotting.check_target(options.plot)
        files.refuse_overwriting(map(Path, options.files or ()), [Path(options.plot)])
    with contextlib.redirect_stdout(sys.stderr), warnings.catch_warnings():  # an attack may print
        warnings.filterwarnings("ignore", FAULT)  # it is told below
        result = attack(
            code,
            options.snr_eve and snr_points("snr_eve", options.snr_eve),
            _messages(options, code.message_bits // 8),
            channel=common.eves_channel_for(options, code),
            attacks=options.attack and {word: _attack(word) for word in options.attack},
            trials=checks.integer("--trials", options.trials, 1, 10**9),
            list_size=options.list_size,
            confidence=options.confidence,
            seed=options.seed,
            progress=True,
        )
    chosen = options.messages or options.hex or options.files
    first, second = map(checks.shown, chosen) if chosen else ("all zeros", "all ones")
    lines = [
        f"{title_of(options.code, code)}; {result.channel} channel; seed {result.seed}",
        f"Alice sends {first} or {second}. Eve knows both, and guesses which.",
        "Her advantage is 0 if she does no better than a coin, and 1 if she is always right.",
        "",
        *_tables(result),
        "",
        *textwrap.wrap(_lesson(result), 88, break_on_hyphens=False),
    ]
    common.report(options, {"code": options.code} | _figures(result), lines)
    sys.stdout.flush()
    for fault in result.faults:
        print(
            f"gr_wiretap: FAULT: at {fault.snr_db:g} dB, {fault.attack} has the advantage "
            f"{_with_interval(fault)}, beyond the bound of {_bound_text(fault.bound)}",
            file=sys.stderr,
        )
    if result.faults:
        print(
            "gr_wiretap: do not trust this code until the cause is found: the encoder, the bound, "
            f"or an attack that sees more than Eve may. --seed {result.seed} repeats the run",
            file=sys.stderr,
        )
    if options.plot:
        result.plot(options.plot)
    return int(bool(result.faults))
