# SPDX-License-Identifier: GPL-3.0-or-later
"""Splitting simulations into seeded batches, and spreading those over the cores."""

import hashlib
import os
import secrets
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from .checks import Bits

Item = TypeVar("Item")
Result = TypeVar("Result")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def derive_seed(*parts: object) -> int:
    """Gives a seed of its own for each combination of parts."""
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=8).digest(), "big")


def seed_or_fresh(seed: int | None) -> int:
    return secrets.randbits(53) if seed is None else seed  # 53 bits survive any JSON reader


def random_bits(frames: int, size: int, seed: int) -> Bits:
    packed = np.random.default_rng(seed).bytes(-(-frames * size // 8))
    return np.unpackbits(np.frombuffer(packed, np.uint8), count=frames * size).reshape(frames, size)


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Maps `work` over the items on threads, which suffice as the C++ releases Python's lock."""
    pool = ThreadPoolExecutor(cores())
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)
