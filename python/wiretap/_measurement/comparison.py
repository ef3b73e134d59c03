# SPDX-License-Identifier: GPL-3.0-or-later
"""Bob beside the Eves: the powers at which he decodes and the secret holds."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from .._support import checks, files
from .._support.options import as_flags
from .._support.rounding import fixed
from . import stored
from .least_power import power_text, target_text
from .result import MeasureResult, output_paths
from .secrecy import most_power_text, promise_text

FORMAT, VERSION = "gr-wiretap-comparison", 1


@dataclass(frozen=True)
class ComparedListener:
    """One listener of a comparison.

    Attributes:
        folder: Its folder, as it was given.
        role: "bob" or "eve".
        result: What it has measured.
        safe_power_db: For an Eve, the power at which her upper SNR reaches the code's limit, even
            if that is above 0 dB. None for Bob, and where it is not known.
    """

    folder: str
    role: str
    result: MeasureResult
    safe_power_db: float | None


@dataclass(frozen=True)
class Comparison:
    """Bob and the Eves of one measurement. Powers are in dB against Alice's full power.

    Attributes:
        code: The code's name.
        window_db: The least and the most power at which Bob meets the code's error target and its
            promise holds against every Eve; or None if no such power is shown.
        missing_db: Without a window, by how much Bob's need exceeds the most power that is
            allowed. None if there is a window, or if either is unknown.
        listeners: Bob, and then the Eves.
        answers: The findings, in sentences.
        warnings: The listeners' warnings, each after its folder.
    """

    code: str
    window_db: tuple[float, float] | None
    missing_db: float | None
    listeners: tuple[ComparedListener, ...]
    answers: tuple[str, ...]
    warnings: tuple[str, ...]

    def as_dict(self) -> dict[str, Any]:
        """Returns what `gr_wiretap measure --compare` prints as JSON, and `compare.json` holds."""
        figures: dict[str, Any] = {"format": FORMAT, "version": VERSION} | asdict(self)
        for listener, own in zip(figures["listeners"], self.listeners, strict=True):
            del listener["result"]
            listener.update(own.result.as_dict())
            del listener["format"], listener["version"]
        figures["warnings"] = [as_flags(text) for text in self.warnings]
        return json.loads(files.json_text(figures))


def _safe_power(eve: MeasureResult) -> float | None:
    if eve.snr_upper_db is None or not eve.promise or eve.promise.limit_snr_db is None:
        return None
    at_full_power = [eve.snr_upper_db]
    if not eve.snr_follows_power:  # then backing off may take less from her than it should
        at_full_power += [
            step.snr_db + 3 * (step.snr_error_db or 0) - step.power_db
            for step in eve.steps
            if step.snr_db is not None and step.power_db is not None
        ]
    return eve.promise.limit_snr_db - max(at_full_power)


def _check_alike(names: Sequence[str], results: Sequence[MeasureResult]) -> None:
    bob = results[0]
    for name, eve in zip(names[1:], results[1:], strict=True):
        both = f"{names[0]} and {name}"
        if eve.fingerprint != bob.fingerprint:
            codes = f"{checks.shown(bob.code)} and {checks.shown(eve.code)}"
            raise ValueError(f"{both} were measured with different codes, named {codes}")
        assert bob.plan and eve.plan  # as `stored.load` has checked
        if eve.plan.id != bob.plan.id:
            raise ValueError(
                f"{both} are from different plans; every listener must hear the same powers, "
                "with the same number of frames"
            )


def _eves_sentence(eve: ComparedListener) -> str:
    result, who = eve.result, f"Eve ({eve.folder})"
    if result.snr_upper_db is None:
        return f"{who} has no upper limit to her SNR: {result.no_upper_reason}."
    if not result.promise or eve.safe_power_db is None:
        return f"Against {who} the code meets no target of secrecy, at any power."
    reach = "full power" if eve.safe_power_db >= 0 else most_power_text(eve.safe_power_db)
    target = promise_text(result.promise, result.promise.target)
    basis = "" if result.snr_follows_power else " Her best step sets that, as her SNR strays."
    return (
        f"Against {who} the code keeps its target, {target}, up to {reach}.{basis} "
        f"That holds {result.snr_upper_conditions}."
    )


def _verdict(
    bob: MeasureResult, eves: Sequence[ComparedListener]
) -> tuple[tuple[float, float] | None, float | None, str]:
    """Gives the window, the dB that are missing, and a sentence."""
    if unknown := [eve.folder for eve in eves if eve.safe_power_db is None]:
        return None, None, f"No window is shown, since no power is known safe from {unknown[0]}."
    limits = [0.0, bob.most_power_db, *(eve.safe_power_db for eve in eves)]
    most = min(limit for limit in limits if limit is not None)
    least, needed = bob.least_power_db, bob.needed_power_db
    if least is not None and least <= most:
        assert bob.simulated
        ends = f"{power_text(least)} to {most_power_text(most)}"
        if most - least < 0.2:  # where rounding inwards might cross the ends
            ends = f"{fixed(least, 2)} dB to {fixed(most, 2)} dB"
        holds = f"Bob has at most {target_text(bob.simulated)}, and the secret holds"
        return (least, most), None, f"The window is from {ends}: there {holds}."
    if needed is None or needed <= most:
        return None, None, "No window is shown, since Bob was seen to meet his target at no power."
    cure = "Give Bob a better path, keep Eve farther off, or design a code for a smaller gap."
    if bob.less_may_do:
        cure = "Bob may need less than the lowest power that he heard, so measure lower powers."
    return None, needed - most, f"There is no window: {needed - most:.2f} dB are missing. {cure}"


def _save(comparison: Comparison, output: files.PathLike, figure_format: str) -> None:
    from .figures import draw_comparison  # Matplotlib is slow to import

    paths = output_paths(output, "compare", figure_format)
    files.refuse_overwriting((stored.path_in(one.folder) for one in comparison.listeners), paths)
    files.make_folder(output)
    content = comparison.as_dict()
    files.write_json(paths[0], content)
    rows = [
        {"folder": listener["folder"], "role": listener["role"], **step}
        for listener in content["listeners"]
        for step in listener["steps"]
    ]
    files.write_csv(paths[1], rows)
    draw_comparison(paths[2], content)


def compare(
    folders: Iterable[files.PathLike],
    output: files.PathLike | None = None,
    figure_format: str = "png",
) -> Comparison:
    """Compares listeners' folders, Bob's first. With no `output`, nothing is written."""
    names = [str(files.as_path(folder)) for folder in checks.one_or_several(folders)]
    if len(names) < 2:
        raise ValueError("a comparison needs Bob's folder, and then at least one Eve's")
    results = [stored.load(name) for name in names]
    _check_alike(names, results)
    bob = ComparedListener(names[0], "bob", results[0], None)
    eves = [
        ComparedListener(name, "eve", result, _safe_power(result))
        for name, result in zip(names[1:], results[1:], strict=True)
    ]
    window, missing, verdict = _verdict(bob.result, eves)
    bobs = [f"Bob ({bob.folder}): {sentence}" for sentence in bob.result.answers[:1]]
    comparison = Comparison(
        code=bob.result.code,
        window_db=window,
        missing_db=missing,
        listeners=(bob, *eves),
        answers=(verdict, *bobs, *map(_eves_sentence, eves)),
        warnings=tuple(f"{a.folder}: {text}" for a in (bob, *eves) for text in a.result.warnings),
    )
    if output is not None:
        _save(comparison, output, figure_format)
    return comparison
