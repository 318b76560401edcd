"""Linux's Landlock, with which a process gives up rights for good, for its children too.

The three system calls are made directly: every worker makes them, and the bindings on PyPI know
no rule for UDP or take longer to import than an exercise takes to judge.
Run as a module, this reports what a worker would find: Landlock's version, and the import path.
"""

import ctypes
import json
import os
import struct
import sys
from collections.abc import Iterable
from contextlib import suppress

TCP, SIGNALS, UNIX_SOCKETS, UDP = 4, 6, 9, 10  # the version that first confines each
_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_PR_SET_NO_NEW_PRIVS = 38

EXECUTE, WRITE, READ, LIST = 1, 2, 4, 8
_MAKE_DEVICES = 1 << 6 | 1 << 11
OWN = ~_MAKE_DEVICES  # every right that a working folder needs
_FILE_RIGHTS = {1: 13, 2: 14, 3: 15, 5: 16, UNIX_SOCKETS: 17}  # how many each version knows


def _call(number: int, *args: int | bytes | None) -> int:
    wide = [ctypes.c_long(a) if isinstance(a, int) else a for a in (number, *args)]
    if (result := int(_libc.syscall(*wide))) < 0:
        raise OSError(ctypes.get_errno(), "Landlock")
    return result


def restrict(version: int, rules: Iterable[tuple[str, int]]) -> None:
    """Give up the network, signals to others, and all files but these (path, rights)."""
    known = (1 << max(n for since, n in _FILE_RIGHTS.items() if since <= version)) - 1
    network = 0b1111 if version >= UDP else 0b11 if version >= TCP else 0
    attributes = struct.pack("=QQQ", known, network, 0b11 if version >= SIGNALS else 0)
    ruleset = _call(_CREATE_RULESET, attributes, len(attributes), 0)
    for path, rights in rules:
        with suppress(OSError):  # a path that has gone grants nothing
            descriptor = os.open(path, os.O_PATH)
            try:
                _call(_ADD_RULE, ruleset, 1, struct.pack("=Qi", rights & known, descriptor), 0)
            finally:
                os.close(descriptor)
    _libc.prctl(*map(ctypes.c_ulong, (_PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)))
    _call(_RESTRICT_SELF, ruleset, 0)
    os.close(ruleset)


def _try_out() -> int:
    """Confine this process, and return the version; 0 if the system does not let us."""
    if sys.platform == "linux":
        with suppress(OSError):
            version = _call(_CREATE_RULESET, None, 0, 1)
            restrict(version, [])
            return version
    return 0


if sys.platform == "linux":
    _libc = ctypes.CDLL(None, use_errno=True)

if __name__ == "__main__":
    print(json.dumps([_try_out(), sys.path]))
