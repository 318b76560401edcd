"""Inside a worker: limits on processor time, memory and output, where the system has them."""

import _thread
import io
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from codeclab.checking.running.runner import Job

PATIENCE = 3  # wall-clock seconds for each second of processor time
LOADING = 4  # the time for all of a student's cells, as a multiple of that for one statement
MEMORY = 2**30
LARGEST_FILE = 64 * 2**20
KEPT_OUTPUT = 600  # characters


class OutOfTime(BaseException):
    """Raised inside the student's code, so that the verdict can name the line that was running."""


class Output(io.TextIOBase):
    """Stands in for stdout and stderr: keeps the start of what is printed, and drops the rest."""

    text = ""

    def write(self, text: str) -> int:
        if len(self.text) < KEPT_OUTPUT:
            self.text += text[: KEPT_OUTPUT - len(self.text)]
        return len(text)


def time_to_load(job: Job) -> int:
    """Return the processor time that loading may take, besides the exercise's own."""
    return (LOADING + 1) * job["seconds"] if job["whole"] else 0


def _out_of_time(*_: object) -> None:
    raise OutOfTime


def deadline(seconds: float) -> Callable[[], bool]:
    """Return a test of whether this much processor time has passed, or too much by the clock."""
    processor, clock = time.process_time() + seconds, time.monotonic() + PATIENCE * seconds
    return lambda: time.process_time() > processor or time.monotonic() > clock


@contextmanager
def budget(seconds: float | None, *, by_the_clock: bool = True) -> Iterator[None]:
    """Raise OutOfTime in code that takes longer. Within another budget, that one holds."""
    is_main = threading.current_thread() is threading.main_thread()
    if not (seconds and is_main) or signal.getsignal(signal.SIGTERM) is _out_of_time:
        yield
        return
    usual = signal.signal(signal.SIGTERM, _out_of_time)
    try:
        with (_timers if hasattr(signal, "setitimer") else _thread_timer)(seconds, by_the_clock):
            yield
    finally:
        signal.signal(signal.SIGTERM, usual)


@contextmanager
def _timers(seconds: float, by_the_clock: bool) -> Iterator[None]:
    usual = {s: signal.signal(s, _out_of_time) for s in (signal.SIGPROF, signal.SIGALRM)}
    signal.setitimer(signal.ITIMER_PROF, seconds)
    signal.setitimer(signal.ITIMER_REAL, max(1, PATIENCE * seconds) if by_the_clock else 0)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.setitimer(signal.ITIMER_REAL, 0)
        for number, handler in usual.items():
            signal.signal(number, handler)


@contextmanager
def _thread_timer(seconds: float, by_the_clock: bool) -> Iterator[None]:
    """Windows has no timers that signal, and only the clock to go by."""
    timer = threading.Timer(seconds, _thread.interrupt_main, [signal.SIGTERM])
    if by_the_clock:
        timer.start()
    try:
        yield
    finally:
        timer.cancel()


def allow(seconds: int) -> None:
    """Give the process this much more processor time: then a signal, and a second later the end."""
    if sys.platform == "win32":
        return
    with suppress(ImportError, ValueError, OSError):  # a stricter limit may be in force
        import resource

        signal.signal(signal.SIGXCPU, _out_of_time)
        end = round(time.process_time()) + seconds
        resource.setrlimit(resource.RLIMIT_CPU, (end, end + 1))


def impose(seconds: int) -> None:
    if sys.platform == "win32":
        return
    try:
        import resource
    except ImportError:
        return
    allow(seconds)
    limits = {resource.RLIMIT_FSIZE: (LARGEST_FILE, LARGEST_FILE), resource.RLIMIT_CORE: (0, 0)}
    if sys.platform == "linux":
        pages = int(Path("/proc/self/statm").read_bytes().split()[0])
        most = pages * resource.getpagesize() + MEMORY
        limits[resource.RLIMIT_AS] = (most, most)
    for which, values in limits.items():
        with suppress(ValueError, OSError):  # a stricter limit is already in force
            resource.setrlimit(which, values)
