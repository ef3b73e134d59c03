# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of the processor's instruction sets the codec runs on."""

from .. import _native


def vector_paths() -> list[str]:
    """Lists the builds of the codec that this processor can run. All give the same bits.

    Returns:
        Some of "avx512", "avx2", "sse4", "neon" and "portable", with the widest first.
    """
    return _native.vector_paths()


def vector_path() -> str:
    """Names the build of the codec that is in use.

    Returns:
        What `set_vector_path` chose, or else the environment variable `GR_WIRETAP_VECTOR_PATH`, or
        else the first of `vector_paths()`.

    Raises:
        ValueError: If that variable names a path that this processor lacks.
    """
    return _native.vector_path()


def set_vector_path(name: str) -> None:
    """Chooses the build of the codec for the whole process, as for a benchmark.

    Args:
        name: One of `vector_paths()`.

    Raises:
        ValueError: If this processor has no such path.
    """
    _native.set_vector_path(name)
