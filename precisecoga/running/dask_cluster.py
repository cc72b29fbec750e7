"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager
from typing import Any

_CONNECT_SECONDS = 10


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise ValueError("--scheduler needs Dask: install precisecoga's dask extra") from None
    dask: Any = distributed
    lost = (dask.KilledWorker, dask.CancelledError, dask.comm.CommClosedError)
    with dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
        try:
            yield client.get_executor(pure=False)
        except lost as error:
            raise BrokenExecutor(f"the cluster lost part of the job: {error}") from None
