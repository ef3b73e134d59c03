# SPDX-License-Identifier: GPL-3.0-or-later
"""Progress on standard error, for jobs that last."""

import sys
from typing import Any

from tqdm import tqdm


def progress_bar(label: str, total: float | None, unit: str = "", shown: bool = True) -> Any:
    """Makes a bar that appears after a second, and that writes rarely into a file or a pipe."""
    return tqdm(
        desc=label,
        total=total,
        unit=f" {unit}",
        bar_format=None if unit else "{l_bar}{bar}| {elapsed}{postfix}",
        delay=1,
        mininterval=0.2 if sys.stderr.isatty() else 5,
        leave=False,
        disable=not shown,
    )
