"""Saying that the reference's loops are being compiled, which a first run waits for."""

import os
import sys
from typing import Protocol

from refcodecs.common.compiled import before_compiling

QUIET = "CODECLAB_COMPILE_QUIETLY"
NOTICE = "Compiling for this machine, which can take half a minute. Later runs reuse the result."


class Latch(Protocol):
    """A lock of threads or of processes."""

    def acquire(self, blocking: bool, /) -> bool: ...


def announce(once: Latch) -> None:
    """Print the notice when compiling begins: once among all who share the lock."""

    def say() -> None:
        if not os.environ.get(QUIET) and once.acquire(False):
            print(NOTICE, file=sys.stderr, flush=True)

    before_compiling[:] = [say]
