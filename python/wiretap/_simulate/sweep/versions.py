# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes sure that a cluster's workers run this very module, so that a seed gives the same counts.

What goes to a worker is a nested function that uses no global name. Dask sends such a function
whole, so it runs where this module is missing or laid out otherwise.
"""

import hashlib
import pickle
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

_MEASURING_FOLDERS = ("_support", "_channels", "_codec", "_secrecy", "_codes", "_simulate")


def _digest_of_sources() -> str:
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    for folder in _MEASURING_FOLDERS:
        for path in sorted((package / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:8]


SOURCES = _digest_of_sources()  # builds between two releases share a version number


def version_probe() -> Callable[[], str]:
    module = __name__

    def version() -> str:
        import importlib

        try:
            number = importlib.import_module("gnuradio.wiretap").__version__
        except Exception as error:  # a broken installation can raise anything
            return f"no gr-wiretap that loads ({error})"
        try:
            sources = f"sources {importlib.import_module(module).SOURCES}"
        except (ImportError, AttributeError):
            sources = "other sources"
        return f"gr-wiretap {number} ({sources})"

    return version


def _refusal(own: str, others: str) -> str:
    return f"this is {own}, but {others}; install the same on every worker, and restart them"


def refuse_other_versions(versions: Mapping[str, str]) -> None:
    """Raises if a worker's version differs from ours. `versions` has one for each address."""
    own, others = version_probe()(), []
    for version in sorted(set(versions.values()) - {own}):
        first, *more = sorted(address for address in versions if versions[address] == version)
        who = f"and {len(more)} more have" if more else "has"
        others.append(f"the Dask worker {first} {who} {version}")
    if others:
        raise OSError(_refusal(own, ", and ".join(others)))


def checked_call(function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
    """Wraps a call so that it first checks the version, since a worker may join at any time."""
    probe, packed = version_probe(), pickle.dumps((function, arguments))
    own = probe()
    refusal = _refusal(own, "a Dask worker has {}")

    def batch() -> Any:
        import pickle

        if (found := probe()) != own:
            raise OSError(refusal.format(found))
        function, arguments = pickle.loads(packed)
        return function(*arguments)

    return batch
