"""Values as a failure shows them: whole when small, summed up when not."""

import re
import reprlib
from typing import Any

import numpy as np

_SHORT = reprlib.Repr()
_SHORT.maxlist = _SHORT.maxtuple = _SHORT.maxdict = _SHORT.maxset = 16
_SHORT.maxstring = _SHORT.maxother = _SHORT.maxlong = 80


def show(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return _array(value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return repr(float(f"{value:.7g}"))
    if isinstance(value, bytes | bytearray):
        return f"bytes({show(list(value))})" + (f" ({len(value)} bytes)" * (len(value) > 16))
    if isinstance(value, tuple) and len(value) <= 16:
        return f"({', '.join(map(show, value))}{',' * (len(value) == 1)})"
    if isinstance(value, list) and len(value) <= 16:
        return f"[{', '.join(map(show, value))}]"
    try:
        return re.sub(r"np\.\w+\(([^()]*)\)", r"\1", _SHORT.repr(value))
    except ValueError:  # an integer too long for Python to print
        return "a huge integer"


def show_call(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> str:
    parts = [*map(show, args), *(f"{key}={show(value)}" for key, value in kwargs.items())]
    return f"{name}({', '.join(parts)})"


def _array(array: Any) -> str:
    """Write a small array as code that a student can paste."""
    if array.size > 36 or array.dtype.kind not in "biufc":
        return f"<{array.dtype} array of shape {array.shape}>"
    values = array.astype(float).round(6) + 0.0 if array.dtype.kind == "f" else array
    usual = array.dtype in (np.int64, np.float64, np.complex128, np.bool_) and array.size
    return f"np.{'array' if usual else array.dtype}({values.tolist()})"
