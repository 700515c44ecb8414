"""Where independent jobs run: here, in local processes, or on a Dask cluster."""

import collections
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

from minzone.errors import InputError, MinzoneError
from minzone.windows import IS_WINDOWS

T = TypeVar("T")
_MOST_ON_WINDOWS = 61  # processes for which one pool can wait


class Workers(NamedTuple):
    submit: Callable[..., Future[Any]] | None = None
    size: int = 1

    def map(self, function: Callable[[Any], T], jobs: Iterable[Any]) -> Iterator[T]:
        """The results in order. Only a few jobs run ahead, so the caller may stop early."""
        if self.submit is None:
            yield from map(function, jobs)
            return
        waiting: collections.deque[Future[T]] = collections.deque()
        try:
            for job in jobs:
                waiting.append(self.submit(function, job))
                if len(waiting) > 2 * self.size:
                    yield _result(waiting.popleft())
            while waiting:
                yield _result(waiting.popleft())
        except BrokenExecutor:
            raise MinzoneError("a worker process died, perhaps for want of memory: try fewer workers") from None
        except CancelledError:
            raise MinzoneError("the Dask scheduler was lost, or cancelled the work") from None
        finally:
            for future in waiting:
                future.cancel()


@contextmanager
def workers_for(workers: int = 1, scheduler: str | None = None) -> Iterator[Workers]:
    """Local processes need no Dask and open no port. A scheduler is only ever connected to."""
    if not isinstance(workers, int) or workers < 1:
        raise InputError(f"workers must be a whole number from 1 up, not {workers!r}")
    if scheduler is not None:
        with _connected(scheduler) as client:
            yield Workers(partial(client.submit, pure=False), sum(client.nthreads().values()))
    elif workers == 1:
        yield Workers()
    else:
        workers = min(workers, _MOST_ON_WINDOWS) if IS_WINDOWS else workers
        others = set(multiprocessing.active_children())
        with _signal_blocked("SIGHUP"):  # the pool's helper process must outlive a closed terminal, to tidy up
            pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
        try:
            yield Workers(partial(_submit_without_interrupts, pool), workers)
        except BaseException:  # as on Ctrl-C: running jobs are ended, not waited for
            for process in set(multiprocessing.active_children()) - others:
                process.kill()
            raise
        finally:
            pool.shutdown(cancel_futures=True)


def _result(future: Future[T]) -> T:
    while IS_WINDOWS and not future.done():  # there, Ctrl-C is not seen until a wait ends
        with suppress(TimeoutError):
            future.exception(0.2)
    return future.result()


def _submit_without_interrupts(pool: ProcessPoolExecutor, function: Callable[[Any], T], job: Any) -> Future[T]:
    """A pool starts its processes in `submit`. They inherit the blocked signal, and so never see Ctrl-C."""
    with _signal_blocked("SIGINT"):
        return pool.submit(function, job)


@contextmanager
def _signal_blocked(name: str) -> Iterator[None]:
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.Signals[name]])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker() -> None:
    if sys.platform == "win32":  # which blocks no signal, and sends these to all that share a console
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    os.environ["MINZONE_THREADS"] = "1"
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed outright cannot end its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _connected(address: str) -> Any:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("a scheduler needs the extra 'cluster': pip install 'dask[array,distributed]'") from None
    if not address.strip():
        raise InputError("the scheduler's address is empty")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    if not client.nthreads():
        client.close()
        raise InputError(f"the Dask scheduler at {address} has no workers")
    return client
