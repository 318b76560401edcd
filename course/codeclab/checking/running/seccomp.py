"""Linux's seccomp, to refuse the system calls that leave something behind when a process ends.

Landlock governs what files hold. It leaves open shared memory, message queues, key rings, and the
attributes, times and modes of files, in any of which an encoder could leave a note for its decoder.
"""

import ctypes
import errno
import platform
import struct
import sys

# By machine: its name in a filter, and the numbers of the calls, from the kernel's unistd.h.
_MACHINES = {"x86_64": (0xC000003E, 0), "aarch64": (0xC00000B7, 1)}
_REFUSED = {
    "shared memory, semaphores, queues": [
        (29, 30, 31, 64, 65, 66, 68, 69, 71, 220, 240),
        (180, *range(186, 197)),
    ],
    "key rings": [(248, 249, 250), (217, 218, 219)],
    "attributes": [(188, 189, 190, 463, 469), (5, 6, 7, 463, 469)],
    "times": [(132, 235, 261, 280), (88,)],
    "modes and owners": [(90, 91, 92, 93, 94, 260, 268, 452), (52, 53, 54, 55, 452)],
    "sockets, and io_uring and BPF, which would get round all these": [
        (41, 425, 321),
        (198, 425, 280),
    ],
}
_LOAD, _IF_EQUAL, _IF_AT_LEAST, _RETURN = 0x20, 0x15, 0x35, 0x06
_ALLOW, _REFUSE = 0x7FFF0000, 0x50000 | errno.EPERM
_X32 = 0x40000000  # the same calls under other numbers
_PR_SET_SECCOMP, _FILTER = 22, 2


def is_available() -> bool:
    return sys.platform == "linux" and platform.machine() in _MACHINES


def leave_nothing() -> None:
    """Refuse those calls from now on, in children too. Landlock must already be in force."""
    machine, column = _MACHINES[platform.machine()]
    numbers = [number for columns in _REFUSED.values() for number in columns[column]]
    refuse = (_RETURN, 0, 0, _REFUSE)
    # A step is (operation, steps to skip if true, if false, operand).
    steps = [(_LOAD, 0, 0, 4), (_IF_EQUAL, 1, 0, machine), refuse]
    steps += [(_LOAD, 0, 0, 0), (_IF_AT_LEAST, 0, 1, _X32), refuse]
    steps += [step for number in numbers for step in ((_IF_EQUAL, 0, 1, number), refuse)]
    steps += [(_RETURN, 0, 0, _ALLOW)]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    program = struct.pack("HP", len(steps), ctypes.addressof(code))
    libc = ctypes.CDLL(None, use_errno=True)
    if libc.prctl(ctypes.c_ulong(_PR_SET_SECCOMP), ctypes.c_ulong(_FILTER), program):
        raise OSError(ctypes.get_errno(), "seccomp")
