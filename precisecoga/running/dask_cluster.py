"""A Dask cluster as an executor that ends when the cluster does, and trusts only our version."""

import copy
import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from threading import Event, Thread
from typing import Any, NamedTuple, cast

from precisecoga.cases import Cases, Parcel
from precisecoga.system.notices import ignoring
from precisecoga.version import __version__

_CONNECT_SECONDS = 8
_SILENT_SECONDS = 20
_WATCH_SECONDS = 1


class WaitingNotice(UserWarning):
    """The cluster has no workers yet."""


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise ValueError("--scheduler needs Dask: install precisecoga's dask extra") from None
    dask: Any = distributed
    # Dask logs pages of tracebacks about what we report in one line.
    logging.disable(logging.CRITICAL)
    try:
        with ignoring("distributed"):
            client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        try:
            yield Cluster(client)
        finally:
            with suppress(OSError, CancelledError):  # which include a timeout
                client.close(timeout=2)
    finally:
        logging.disable(logging.NOTSET)


def guarded(executor: Any) -> Executor | None:
    """A Dask client or its executor, made to end with the cluster. Any other passes through."""
    if not type(executor).__module__.startswith("distributed."):
        return cast(Executor | None, executor)
    # Dask's own executor would wait for ever once the scheduler is lost, so its client is used.
    return Cluster(getattr(executor, "_client", executor), getattr(executor, "_kwargs", {}))


def supplied(executor: Executor | None, cases: Iterable[Cases]) -> Executor | None:
    """A cluster's workers need not share our disk, so they are sent the files that cells name."""
    files = {file.absolute() for opened in cases for file in opened.files.values()}
    if files and isinstance(executor := guarded(executor), Cluster):
        return executor.supplied_with([file.packed() for file in files])
    return executor


class Cluster(Executor):
    def __init__(self, client: Any, options: Mapping[str, Any] | None = None) -> None:
        self._client, self._options = client, {"pure": False, **(options or {})}
        self._run = _versioned(__version__)
        self._checked: set[str] = set()
        self._next_watch, self._is_waiting = 0.0, False
        self.threads = 0
        self._parcels: list[Any] = []
        self.watch()

    def supplied_with(self, parcels: list[Parcel]) -> "Cluster":
        """The same cluster, whose tasks get these files. Dask moves each to a worker once."""
        supplied = copy.copy(self)
        # A task, unlike scattered data, outlives the worker that holds it.
        with self._losses(), ignoring("distributed"):  # about the task's size
            packed = (pickle.dumps(parcel) for parcel in parcels)
            supplied._parcels = [self._client.submit(bytes, p, **self._options) for p in packed]
        return supplied

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        self.watch()
        task = pickle.dumps((fn, args, kwargs))
        with self._losses():
            future = self._client.submit(self._run, task, *self._parcels, **self._options)
        return _Task(future.done, partial(self._result, future), future.release)

    def _result(self, future: Any) -> Any:
        is_done = Event()
        future.add_done_callback(lambda _: is_done.set())
        while not (future.done() or is_done.wait(_WATCH_SECONDS)):
            self.watch()
        # This has no deadline: the worker that holds the answer may be slow, or may have died
        # and left the task to be done again, while the scheduler is well.
        reply = _in_background(self._client.gather, future)
        while wait([reply], _WATCH_SECONDS).not_done:
            self.watch()
        if error := reply.exception():
            self._next_watch = 0.0
            self.watch()
            raise _lost(f"part of the job ({type(error).__name__})")
        fault, answer = reply.result()
        if fault:
            raise BrokenExecutor(f"a worker {fault}")
        is_done, value = pickle.loads(answer)
        if not is_done:
            raise value
        return value

    def watch(self) -> None:
        """See that the scheduler still answers, and check the workers that have joined."""
        if time.monotonic() < self._next_watch:
            return
        with self._losses():
            threads = self._asked(self._client.nthreads)
            joined = sorted(threads.keys() - self._checked)
            found = {}
            if joined:
                # One that cannot be asked now is still checked by every task that it gets.
                with suppress(OSError):
                    found = self._asked(
                        self._client.run, self._run, b"", workers=joined, on_error="ignore"
                    )
        for worker, (fault, _) in found.items():
            if fault:
                raise BrokenExecutor(f"the worker {worker} {fault}")
        if not (threads or self._is_waiting):
            warnings.warn("waiting for workers to join the cluster", WaitingNotice, stacklevel=2)
        self._checked.update(joined)
        self._is_waiting, self.threads = not threads, sum(threads.values())
        self._next_watch = time.monotonic() + _WATCH_SECONDS

    def _asked(self, method: Any, *args: Any, **kwargs: Any) -> Any:
        """A call of the client that gives up on a silent scheduler."""
        if self._client.status != "running":
            raise ConnectionError
        reply = _in_background(method, *args, **kwargs)
        deadline = time.monotonic() + _SILENT_SECONDS
        while self._client.status == "running" and time.monotonic() < deadline:
            if not wait([reply], _WATCH_SECONDS).not_done:
                return reply.result()
        raise ConnectionError

    @contextmanager
    def _losses(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            is_lost = self._client.status != "running" or isinstance(
                error, OSError | CancelledError
            )
            what = "its scheduler" if is_lost else f"part of the job ({type(error).__name__})"
            raise _lost(what) from None


def _lost(what: str) -> BrokenExecutor:
    advice = "a table written with -o can go on with --resume"
    return BrokenExecutor(f"the cluster lost {what}; {advice}")


def _in_background(method: Any, *args: Any, **kwargs: Any) -> Future[Any]:
    """A call that may never return, in a thread that does not keep Python from exiting."""
    reply: Future[Any] = Future()

    def call() -> None:
        try:
            reply.set_result(method(*args, **kwargs))
        except BaseException as error:
            reply.set_exception(error)

    Thread(target=call, daemon=True).start()
    return reply


class _Task(NamedTuple):
    """As much of a future as `in_order` needs."""

    done: Callable[[], bool]
    result: Callable[[], Any]
    cancel: Callable[[], object]


def _versioned(wanted: str) -> Callable[..., tuple[str, bytes]]:
    """A local function is pickled whole, so it runs where this package is old or missing.

    Its task and its answer stay bytes, so the scheduler needs no precisecoga at all.
    """

    def run(task: bytes, *parcels: bytes) -> tuple[str, bytes]:
        import pickle

        try:
            import precisecoga
        except ImportError as error:
            return f"cannot import precisecoga ({error}); install version {wanted} there", b""
        if (found := getattr(precisecoga, "__version__", "unknown")) != wanted:
            return f"has precisecoga {found}; install version {wanted} there", b""
        if not task:
            return "", b""
        from precisecoga.cases import received

        function, args, kwargs = pickle.loads(task)
        try:
            with received(map(pickle.loads, parcels)):
                return "", pickle.dumps((True, function(*args, **kwargs)))
        except Exception as error:
            return "", pickle.dumps((False, error))

    return run
