"""A pool of processes that ends with its parent, and leaves Ctrl-C to it."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from precisecoga.system.notices import notify

_MOST_ON_WINDOWS = 61


@contextmanager
def processes(jobs: int) -> Iterator[Executor]:
    if sys.platform == "win32" and jobs > _MOST_ON_WINDOWS:
        notify(f"Windows allows {_MOST_ON_WINDOWS} processes, so that many are used", UserWarning)
        jobs = _MOST_ON_WINDOWS
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        # Workers inherit this, so Ctrl-C reaches only the parent, even while they start.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            for _ in range(jobs):
                pool.submit(time.sleep, 0.01)
        finally:
            signal.signal(signal.SIGINT, handler)
        yield pool
    except BaseException:
        for worker in multiprocessing.active_children():
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave when the parent is killed, rather than wait for work for ever."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
