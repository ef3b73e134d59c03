# SPDX-License-Identifier: GPL-3.0-or-later
"""Why nothing arrives. `causes.py` weighs what the other files measure on the evidence."""

from collections.abc import Callable
from typing import Any

from ..._codes.code import Code
from ..status import reception_from
from .evidence import Evidence
from .failure import Failure
from .finding import Diagnosis


def diagnose(code: Code, failure: Failure) -> Diagnosis:
    from . import causes  # which is slow to import, and a link that works never needs it

    return causes.diagnose(code, failure)


def explainer(code: Code, sps: float, search: bool) -> Callable[..., str]:
    """What a synchroniser calls for its warning, once frames are overdue."""

    def explain(kept: dict[str, Any], status: tuple[Any, ...]) -> str:
        evidence = Evidence(kept, code.block_length, sps)
        return str(diagnose(code, Failure(reception_from(status), evidence, search)))

    return explain
