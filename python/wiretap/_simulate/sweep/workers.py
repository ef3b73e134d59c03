# SPDX-License-Identifier: GPL-3.0-or-later
"""Who runs the batches: this machine's cores, or a Dask cluster."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from ..._support import checks
from ..._support.batches import cores
from .versions import checked_call, refuse_other_versions, version_probe

CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Workers:
    submit: Callable[..., Future[Any]]  # takes a function and its arguments
    window: Callable[[], int]  # says how many batches to keep in flight


@contextlib.contextmanager
def local(count: int | None = None) -> Iterator[Workers]:
    threads = cores() if count is None else checks.integer("`workers`", count, 1, 1024)
    with ThreadPoolExecutor(threads) as pool:
        yield Workers(pool.submit, lambda: threads)


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Connects to Dask, which runs a batch again with the same seed if its worker dies."""
    try:
        import distributed
    except ImportError:
        raise ValueError("`scheduler` needs Dask: install python3-distributed") from None
    try:
        distributed.comm.get_address_host(address)  # a client with a bad address hangs at exit
    except (ValueError, NotImplementedError):
        raise ValueError(f"`scheduler` must be like tcp://HOST:8786, not {address!r}") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise OSError(f"no Dask scheduler answers at {address}") from None
    with client:
        refuse_other_versions(client.run(version_probe()))
        executor = client.get_executor(pure=False, retries=2)

        def window() -> int:
            try:
                threads = client.nthreads()  # `scheduler_info` may list only five workers
            except (OSError, AttributeError):  # a client that lost its scheduler has None for it
                raise CancelledError from None
            return 2 * max(sum(map(int, threads.values())), 1)

        try:
            yield Workers(lambda *call: executor.submit(checked_call(*call)), window)
        except distributed.KilledWorker:
            raise OSError(
                "Dask workers keep dying on one batch, perhaps for lack of memory; "
                "run the same command again to resume"
            ) from None
