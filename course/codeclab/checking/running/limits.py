"""Inside a worker: limits on processor time, memory and output, where the system has them."""

import io
import signal
import sys
from contextlib import suppress
from pathlib import Path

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


def impose(seconds: int) -> None:
    if sys.platform == "win32":
        return
    try:
        import resource
    except ImportError:
        return

    def out_of_time(*_: object) -> None:
        raise OutOfTime

    signal.signal(signal.SIGXCPU, out_of_time)
    spent = round(sum(resource.getrusage(resource.RUSAGE_SELF)[:2]))  # on starting, without fork
    limits = {
        resource.RLIMIT_CPU: (spent + seconds, spent + seconds + 1),  # a signal, then the end
        resource.RLIMIT_FSIZE: (LARGEST_FILE, LARGEST_FILE),
        resource.RLIMIT_CORE: (0, 0),
    }
    if sys.platform == "linux":
        pages = int(Path("/proc/self/statm").read_bytes().split()[0])
        most = pages * resource.getpagesize() + MEMORY
        limits[resource.RLIMIT_AS] = (most, most)
    for which, values in limits.items():
        with suppress(ValueError, OSError):  # a stricter limit is already in force
            resource.setrlimit(which, values)
