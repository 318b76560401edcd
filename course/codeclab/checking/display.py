"""Values as a failure shows them: whole when small, summed up when not."""

import re
import reprlib
from fractions import Fraction
from typing import Any

import numpy as np

_SHORT = reprlib.Repr()
_SHORT.maxlist = _SHORT.maxtuple = _SHORT.maxdict = _SHORT.maxset = 16
_SHORT.maxstring = _SHORT.maxother = _SHORT.maxlong = 80


_USUAL = (np.int64, np.float64, np.bool_)  # the types that need no mention
LONGEST_CALL = 900  # characters; `debug` hands over what is longer


class Shown(str):
    """The text of a value, which keeps the value for `debug` to hand over."""

    value: Any


def show(value: Any) -> str:
    text = Shown(_brief(value))
    text.value = value
    return text


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return _array(value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return repr(float(f"{value:.7g}"))
    if isinstance(value, bytes | bytearray):
        return f"bytes({show(list(value))})" + (f" ({len(value)} bytes)" if value[16:] else "")
    if isinstance(value, tuple) and len(value) <= 16:
        return f"({', '.join(map(show, value))}{',' if len(value) == 1 else ''})"
    if isinstance(value, list) and len(value) <= 16:
        return f"[{', '.join(map(show, value))}]"
    try:
        return re.sub(r"np\.\w+\(([^()]*)\)", r"\1", _SHORT.repr(value))
    except ValueError:  # an integer too long for Python to print
        return "a huge integer"


def show_call(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> str:
    """Write a call that can be pasted, and gives the very same result, if it is not too long."""
    labelled = [*(("", value) for value in args), *((f"{k}=", v) for k, v in kwargs.items())]
    for write in (as_code, show):
        call = f"{name}({', '.join(label + write(value) for label, value in labelled)})"
        if len(call) <= LONGEST_CALL:
            break
    return call


def as_code(value: Any) -> str:
    """Write plain data exactly. The code needs `np`, and `Fraction` where there is one."""
    match value:
        case np.ndarray():
            return _array_as_code(value)
        case np.generic() if value.dtype in _USUAL:
            return as_code(value.item())
        case np.generic():
            return f"np.{value.dtype}({as_code(value.item())})"
        case float() if not np.isfinite(value):
            return repr(value).replace("inf", "np.inf").replace("nan", "np.nan")
        case int() if value.bit_length() > 256:
            return hex(value)
        case bytes() if not (value.isascii() and value.decode().isprintable()):
            return f"bytes({list(value)})"
        case tuple():
            return f"({', '.join(map(as_code, value))}{',' if len(value) == 1 else ''})"
        case list():
            return f"[{', '.join(map(as_code, value))}]"
        case dict():
            return f"{{{', '.join(f'{as_code(k)}: {as_code(v)}' for k, v in value.items())}}}"
        case Fraction():
            return f"Fraction({as_code(value.numerator)}, {as_code(value.denominator)})"
    return repr(value)


def _array_as_code(array: Any) -> str:
    is_usual = array.dtype in _USUAL and array.size
    dtype = "" if is_usual else f", np.{array.dtype}"
    if array.dtype.kind not in "biufc":
        dtype = f", {array.dtype.str!r}"
    if not array.size:
        return f"np.zeros({array.shape}{dtype})"
    if array.size > 8 and np.all(array == array.flat[0]):
        return f"np.full({array.shape}, {as_code(array.ravel()[:1].tolist()[0])}{dtype})"
    is_sparse = array.size > 32 and 8 * np.count_nonzero(array) < array.size
    if is_sparse and array.ndim == 1 and array.dtype.kind in "iu":
        places = np.flatnonzero(array).tolist()
        entries = as_code(dict(zip(places, array[places].tolist(), strict=True)))
        return f"np.array([{entries}.get(i, 0) for i in range({array.size})], np.{array.dtype})"
    return f"np.array({as_code(array.tolist())}{dtype})"


def _array(array: Any) -> str:
    """Write a small array as code, with few decimals."""
    if array.size > 36 or array.dtype.kind not in "biufc":
        return f"<{array.dtype} array of shape {array.shape}>"
    values = array.astype(float).round(6) + 0.0 if array.dtype.kind == "f" else array
    usual = array.dtype in (np.int64, np.float64, np.complex128, np.bool_) and array.size
    return f"np.{'array' if usual else array.dtype}({values.tolist()})"
