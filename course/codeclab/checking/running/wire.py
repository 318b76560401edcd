"""Plain data on a pipe, with its types kept.

This is JSON with tags, never a pickle: whatever a worker sends, reading it runs none of its code.
"""

import json
from base64 import b64decode, b64encode
from collections import deque
from collections.abc import Callable
from fractions import Fraction
from typing import IO, Any

import numpy as np

LARGEST_MESSAGE = 64 * 2**20
_COLLECTIONS = {kind.__name__: kind for kind in (list, tuple, set, frozenset, deque)}
_ARRAY_KINDS = "biufcSU"


class NotPlainError(Exception):
    """A value that cannot cross. The message says what it is: "a generator"."""


def pack(value: Any) -> bytes:
    try:
        message = json.dumps(_tag(value)).encode()
    except RecursionError:
        raise NotPlainError("a structure that contains itself, or is nested too deeply") from None
    if len(message) > LARGEST_MESSAGE:
        raise NotPlainError(f"more than {LARGEST_MESSAGE // 2**20} MB of data")
    return message


def copy(value: Any) -> Any:
    """Return a value as it would arrive."""
    return _untag(json.loads(pack(value)))


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(4) + message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    """Return the next value. Raise EOFError if the other side is gone, or sent nonsense."""
    try:
        size = int.from_bytes(pipe.read(4))
        return _untag(json.loads(pipe.read(min(size, LARGEST_MESSAGE))))
    except Exception as error:
        raise EOFError from error


def _tag(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):  # first: np.float64 is a float too
        return _tag_numpy(value)
    if value is None or isinstance(value, bool | float | str):
        return value
    if isinstance(value, int):  # Python refuses to write very long integers in decimal
        return value if value.bit_length() < 64 else ["int", hex(value)]
    if isinstance(value, bytes | bytearray):
        return ["bytes" if isinstance(value, bytes) else "bytearray", b64encode(value).decode()]
    if isinstance(value, dict):
        return ["dict", [[_tag(key), _tag(item)] for key, item in value.items()]]
    if isinstance(value, Fraction):
        return ["fraction", _tag(value.as_integer_ratio())]
    if isinstance(value, complex):
        return ["complex", [value.real, value.imag]]
    if isinstance(value, range):
        return ["range", [value.start, value.stop, value.step]]
    for name, kind in _COLLECTIONS.items():
        if isinstance(value, kind):
            return [name, [_tag(item) for item in value]]
    raise NotPlainError(f"a {type(value).__name__} object")


def _tag_numpy(value: Any) -> Any:
    array = np.asarray(value)
    if array.dtype.kind == "O":
        return ["objects", [array.shape, _tag(array.ravel().tolist())]]
    if array.dtype.kind not in _ARRAY_KINDS or array.nbytes > LARGEST_MESSAGE:
        raise NotPlainError(f"an array of {array.dtype} with the shape {array.shape}")
    body = [array.dtype.str, array.shape, b64encode(array.tobytes()).decode()]
    return ["array" if isinstance(value, np.ndarray) else "scalar", body]


def _array(body: Any) -> Any:
    dtype, shape, raw = body
    if np.dtype(dtype).kind not in _ARRAY_KINDS:
        raise TypeError(dtype)
    return np.frombuffer(b64decode(raw), dtype).reshape(shape).copy()


_READERS: dict[str, Callable[[Any], Any]] = {
    "int": lambda body: int(body, 16),
    "bytes": b64decode,
    "bytearray": lambda body: bytearray(b64decode(body)),
    "dict": lambda body: {_untag(key): _untag(item) for key, item in body},
    "fraction": lambda body: Fraction(*map(int, _untag(body))),
    "complex": lambda body: complex(*body),
    "range": lambda body: range(*body),
    "array": _array,
    "scalar": lambda body: _array(body)[()],
    "objects": lambda body: np.fromiter(_untag(body[1]), object).reshape(body[0]),
}


def _untag(node: Any) -> Any:
    if not isinstance(node, list):
        return node
    tag, body = node
    if tag in _COLLECTIONS:
        return _COLLECTIONS[tag](map(_untag, body))
    return _READERS[tag](body)
