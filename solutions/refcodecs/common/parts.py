"""Several strings of bytes as one: a part has its length in 4 bytes, and then itself.

Files hold two layouts of this. In that of `join_parts` every part has a length. In that of `join`
the decoder knows their number, so the last part has none.
"""

from collections.abc import Iterable, Sequence


def with_length(part: bytes) -> bytes:
    return len(part).to_bytes(4) + part


def split_off(code: bytes) -> tuple[bytes, bytes]:
    """Undo `with_length` at the start of a code. Return the part, and the rest of the code."""
    end = 4 + int.from_bytes(code[:4])
    if end > len(code):
        raise ValueError("a part of the code is cut short")
    return code[4:end], code[end:]


def join_parts(parts: Iterable[bytes]) -> bytes:
    return b"".join(map(with_length, parts))


def split_parts(code: bytes) -> list[bytes]:
    """Undo `join_parts`. Raise ValueError if a part runs past the end."""
    parts = []
    while code:
        part, code = split_off(code)
        parts.append(part)
    return parts


def join(codes: Sequence[bytes]) -> bytes:
    """String together a number of codes that the decoder knows: the last needs no length."""
    return join_parts(codes[:-1]) + codes[-1]


def split(joined: bytes, count: int) -> list[bytes]:
    """Undo `join`, for that many codes."""
    codes = []
    for _ in range(count - 1):
        code, joined = split_off(joined)
        codes.append(code)
    return [*codes, joined]
