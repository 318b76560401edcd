"""What a lab's `checks.py` is written with.

A check is a test function. Its parameters are `rng` and the exercises that it judges:

    def test_rows_have_length_one(dct: Answer) -> None:
        expect(np.linalg.norm(dct(2), axis=1), [1, 1], causes={"Is a factor missing?": ...})

It tries small inputs first. The judge adds the last call to whatever a failed check says.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

import numpy as np
from numpy.random import Generator as Rng
from numpy.typing import NDArray

from codeclab.checking.display import show
from codeclab.checking.running.sandbox import Fault

__all__ = [
    "Answer",
    "Array",
    "Causes",
    "Rng",
    "as_array",
    "as_bytes",
    "as_tuple",
    "expect",
    "fail",
    "if_it_raises",
    "same",
    "show",
]

Answer = Callable[..., Any]  # a student's function, which runs in a worker
Array = NDArray[Any]
# A likely cause in words -> the result that this mistake gives, or a test of the result.
Causes = Mapping[str, Any]


class Failure(AssertionError):
    def __init__(self, cause: str, details: Mapping[str, str]) -> None:
        super().__init__(cause)
        self.cause = cause
        self.details = dict(details)


def fail(cause: str, **details: str) -> NoReturn:
    """End the check. Each keyword becomes a labelled line, such as `expected="at most 3"`."""
    raise Failure(cause, details)


def as_array(got: Any, shape: tuple[int | None, ...] | None = None, kind: str = "") -> Array:
    """Return a result as an array of numbers, or fail with what is wrong with its form.

    None in `shape` stands for any length. `kind` is "integer", "signed" or "uint8", if it matters.
    """
    _require_value(got)
    try:
        array = np.asarray(got)
        if array.dtype.kind == "O":  # big integers, fractions
            array = array.astype(int if all(isinstance(v, int) for v in array.flat) else float)
    except (ValueError, TypeError, OverflowError):
        fail("The result must be numbers in rows of equal length.")
    if array.dtype.kind == "c":
        fail("The result holds complex numbers, where real ones are due.")
    if array.dtype.kind not in "biuf":
        fail(f"The result must hold numbers, but you returned a {type(got).__name__}.")
    if shape == () and array.shape:
        fail(f"The result must be one number, not an array of shape {array.shape}.")
    if shape is not None and not _fits(array.shape, shape):
        fail(f"The result has the shape {array.shape}, not {str(shape).replace('None', 'any')}.")
    if kind and array.size:
        _require_kind(array, kind)
    return array


def as_bytes(got: Any) -> bytes:
    _require_value(got)
    if not isinstance(got, bytes | bytearray):
        fail(f"The result must be bytes, not a {type(got).__name__}: use bytes(...).")
    return bytes(got)


def as_tuple(got: Any, *parts: str) -> tuple[Any, ...]:
    """Return a result that must have these parts, such as "low" and "high"."""
    _require_value(got)
    if not isinstance(got, tuple | list) or len(got) != len(parts):
        fail(f"The result must be a tuple: ({', '.join(parts)}).")
    return tuple(got)


def same(got: Any, due: Any, tolerance: Any = 1e-6) -> bool:
    """Whether two arrays have one shape, and values no further apart than `tolerance`."""
    return np.shape(got) == np.shape(due) and bool(np.all(_close(got, due, tolerance)))


def expect(
    got: Any,
    due: Any,
    *,
    causes: Causes | None = None,
    otherwise: str = "The result is not the one that is due.",
    tolerance: Any = 1e-6,
    kind: str = "",
) -> None:
    """Fail unless `got` equals `due`, naming the first of the `causes` that explains it.

    `tolerance` is absolute: one number, or one for each element. `kind` is as in `as_array`.
    """
    array, due = as_array(got), np.asarray(due)
    if array.dtype == np.float32:  # good to about six digits
        tolerance = tolerance + 1e-5 * np.max(np.abs(due), initial=0, where=np.isfinite(due))
    if same(array, due, tolerance):
        as_array(array, kind=kind)
        return
    details = {"expected": show(due if due.ndim else due.item())}
    if array.shape == due.shape and due.size > 8:
        at = tuple(np.argwhere(~_close(array, due, tolerance))[0].tolist())
        details["first slip"] = f"{show(array[at])} at {list(at)}, where {show(due[at])} is due"
    for cause, sign in (causes or {}).items():
        with suppress(ValueError, IndexError, TypeError):  # a test that does not fit this result
            if sign(array) if callable(sign) else same(array, sign, np.max(tolerance)):
                raise Failure(cause, details)
    as_array(array, due.shape)
    if np.isnan(array).any():
        otherwise = "The result holds NaN: is there a 0/0, the log of 0, or a mean of nothing?"
    elif due.dtype.kind == "f" and any(same(array, due.round(n), 1e-12) for n in range(2, 7)):
        otherwise = "The result is rounded: leave that to whoever prints it."
    raise Failure(otherwise, details)


@contextmanager
def if_it_raises(cause: str, *errors: type[Exception]) -> Iterator[None]:
    """Name the likely cause, should the answer raise one of `errors` (by default, anything).

    An empty `cause` names none, and the error is shown as it is.
    """
    try:
        yield
    except Fault as fault:
        names = tuple(error.__name__ for error in errors) or ""
        if not cause or fault.kind != "raised" or not fault.text.startswith(names):
            raise
        raise Failure(cause, {"raised": fault.text, fault.where or "at": fault.line}) from None


def _close(got: Any, due: Any, tolerance: Any) -> Array:
    got, due = np.asarray(got, dtype=float), np.asarray(due, dtype=float)
    return np.asarray((got == due) | (np.abs(got - due) <= tolerance))  # == lets inf equal inf


def _fits(shape: tuple[int, ...], due: tuple[int | None, ...]) -> bool:
    return len(shape) == len(due) and all(d in (n, None) for n, d in zip(shape, due, strict=True))


def _require_value(got: Any) -> None:
    if got is None:
        fail("Your function returned None: is its `return` missing?")


def _require_kind(array: Array, kind: str) -> None:
    fits, wanted, cast = {
        "integer": (array.dtype.kind in "biu", "integers", "int"),
        "signed": (array.dtype.kind == "i", "signed integers", "int"),
        "uint8": (array.dtype == np.uint8, "uint8", "np.uint8"),
    }[kind]
    if not fits:
        fail(f"The result must hold {wanted}, not {array.dtype}: use .astype({cast}).")
