"""The two type names that every lab uses. A lab adds its own, such as `Blocks` or `Bits`."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]  # (rows, columns), and the channels after them if there are any
