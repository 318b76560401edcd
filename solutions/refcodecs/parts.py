"""Several strings of bytes as one: each has its length in 4 bytes, and then itself."""

from collections.abc import Iterable


def join_parts(parts: Iterable[bytes]) -> bytes:
    return b"".join(len(part).to_bytes(4) + part for part in parts)


def split_parts(code: bytes) -> list[bytes]:
    """Undo `join_parts`. Raise ValueError if a part runs past the end."""
    parts, at = [], 0
    while at < len(code):
        start = at + 4
        at = start + int.from_bytes(code[at:start])
        if at > len(code):
            raise ValueError("a part of the code is cut short")
        parts.append(code[start:at])
    return parts
