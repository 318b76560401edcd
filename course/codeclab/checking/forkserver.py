"""A clean process that imports the libraries once, then forks a worker in a few milliseconds.

It listens on the socket that is its standard input. Two pipes and a 0 ask for a worker, and get
its process id. A process id asks to end that worker, and gets its exit code.
"""

import gc
import os
import signal
import socket
import struct
from contextlib import suppress

NUMBER = struct.Struct("q")


def _end(pid: int) -> int:
    """End a worker and whatever it started."""
    for kill in (os.kill, os.killpg):
        with suppress(ProcessLookupError, PermissionError):
            kill(pid, signal.SIGKILL)
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def main() -> None:
    import numpy.random  # noqa: F401
    import scipy.fft  # noqa: F401

    import scalib  # noqa: F401
    from codeclab.checking import worker

    gc.freeze()  # or the workers' collectors would touch, and so copy, every page
    control = socket.socket(fileno=os.dup(0))
    workers: set[int] = set()
    with suppress(ConnectionError):
        while (request := socket.recv_fds(control, NUMBER.size, 2))[0]:
            (pid,), pipes = NUMBER.unpack(request[0]), request[1]
            if pid:
                workers.remove(pid)
                control.sendall(NUMBER.pack(_end(pid)))
                continue
            if (pid := os.fork()) == 0:
                os.setsid()
                control.close()
                worker.run(*pipes)
            workers.add(pid)
            for pipe in pipes:
                os.close(pipe)
            control.sendall(NUMBER.pack(pid))
    for pid in workers:
        _end(pid)
    os._exit(0)


if __name__ == "__main__":
    main()
