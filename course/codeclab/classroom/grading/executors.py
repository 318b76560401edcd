"""Where hand-ins are judged: on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from codeclab.errors import CodeclabError, needs_extra

Task = TypeVar("Task")
Done = TypeVar("Done")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve() -> None:
    """Leave Ctrl-C to the grader, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    """Processes, not threads, because the checks themselves are Python."""
    # PYTHONSAFEPATH keeps a hand-in called `signal.py` in the current folder from being imported.
    wanted = {"PYTHONSAFEPATH": "1", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    added = {name: value for name, value in wanted.items() if name not in os.environ}
    os.environ.update(added)
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _serve)
    try:
        yield pool
    except BaseException:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
        for name in added:
            del os.environ[name]


def _as_completed(
    executor: Executor, work: Callable[[Task], Done], tasks: Iterator[Task], most: Callable[[], int]
) -> Iterator[tuple[Task, Future[Done]]]:
    """Keep at most `most()` tasks in flight, so that memory does not grow with the class."""
    running: dict[Future[Done], Task] = {}
    while True:
        for task in islice(tasks, max(0, most() - len(running))):
            try:
                running[executor.submit(work, task)] = task
            except BrokenProcessPool as error:
                failed: Future[Done] = Future()
                running[failed] = task
                failed.set_exception(error)
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future


def locally(
    work: Callable[[Task], Done], tasks: Iterable[Task], jobs: int
) -> Generator[tuple[Task, Done | None]]:
    """Yield each task with its result, or with None if it brings down the process that does it."""
    tasks = iter(tasks)
    suspects: list[Task] = []
    while True:
        with _processes(jobs) as pool:
            for task, future in _as_completed(
                pool, work, tasks, lambda: 0 if suspects else 2 * jobs
            ):
                if isinstance(future.exception(), BrokenProcessPool):
                    suspects.append(task)
                else:
                    yield task, future.result()
        if not suspects:
            return
        while suspects:  # each alone, so that the innocent get their marks
            task = suspects.pop()
            with _processes(1) as pool:
                future = pool.submit(work, task)
                died = isinstance(future.exception(), BrokenProcessPool)
            yield task, None if died else future.result()


def on_cluster(
    work: Callable[[Task], Done], tasks: Iterable[Task], scheduler: str
) -> Generator[tuple[Task, Done | None]]:
    """As `locally`, on the workers of the Dask scheduler at this address."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise needs_extra("cluster", "Dask") from None
    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError):
        raise CodeclabError(f"No Dask scheduler answers at {scheduler}.") from None

    def most() -> int:  # asked each time, since a cluster may grow
        return 2 * max(1, sum(client.nthreads().values()))

    with client:
        executor = client.get_executor(pure=False)
        for task, future in _as_completed(executor, work, iter(tasks), most):
            if future.cancelled():
                raise CodeclabError(f"The cluster at {scheduler} went away: run again to resume.")
            yield task, None if isinstance(future.exception(), KilledWorker) else future.result()
