"""What the errors that beginners meet mean. Python gives them no codes, so they go by its words."""

import re

_DIVISION = "A whole number is due here, not a float. `/` always gives a float; `//` does not."
# A pattern for the error, one for the student's line, and the meaning.
_MEANINGS = [
    (r"^FileNotFoundError", "", "Answers are judged away from your files: put the data in a cell."),
    (r"^ModuleNotFoundError", "", "It is not installed here, nor a file of yours beside this one."),
    (
        r"for \^|bitwise_xor",
        r"\^",
        "`^` is exclusive or, for integers only. A power is `**`.",
    ),
    (
        r"broadcast together with shapes \(\d+,(\d+)\) \(\1,\d+\)",
        r"[^*]\*[^*]",
        "`*` multiplies element by element. These shapes fit a matrix product, which is `@`.",
    ),
    (
        r"matmul",
        "",
        "`@` needs as many columns on its left as there are rows on its right.",
    ),
    (
        r"could not be broadcast|could not broadcast",
        "",
        "Two arrays' shapes do not fit each other.",
    ),
    (
        r"float(64)?' object cannot be interpreted as an integer",
        "",
        _DIVISION,
    ),
    (
        r"slice indices must be|indices must be integers or slices, not (numpy.)?float",
        "",
        _DIVISION,
    ),
    (
        r"only integers, slices|used as indices must be of integer",
        "",
        "An index must be an integer: `/`, np.round, np.floor and np.zeros give floats. Use "
        "`//`, int(x) or .astype(int).",
    ),
    (
        r"for (<<|>>|&|\|): .*float|ufunc '(left_shift|right_shift|bitwise_)",
        "",
        _DIVISION,
    ),
    (
        r"'[<>]=?' not supported between instances of",
        r"heap|sort|min\(|max\(",
        "To order items, Python compares them, and for tuples that tie, their next parts. These"
        " have no order: put a running number before them in a tuple, or give the class "
        "`__lt__`.",
    ),
    (
        r"truth value of an (empty )?array",
        "",
        "`if`, `and`, `or`, `min` and `max` take one value, not a whole array. Use np.where, "
        "`&` and `|`, np.minimum, or .any() and .all().",
    ),
    (
        r"out of bounds for u?int\d+",
        "",
        "A NumPy integer keeps its narrow type in arithmetic. Convert it first, with int(x) or "
        ".astype(int).",
    ),
    (
        r"too large to convert to C long",
        "",
        "A Python integer has outgrown NumPy's: keep every operand a Python integer, with int(x).",
    ),
    (
        r"numpy.u?int\d+' object has no attribute '(bit_length|to_bytes)'",
        "",
        "Only a Python integer has that, and this is NumPy's: convert it with int(x).",
    ),
    (
        r"int too big to convert",
        r"to_bytes",
        "The number needs more bytes than `to_bytes` was given: round its bits up to whole bytes.",
    ),
    (
        r"Cannot cast ufunc",
        "",
        "`+=` and its kin keep the type of the array on their left.",
    ),
    (
        r"negative integer powers",
        "",
        "NumPy's integers take no negative power: use 2.0 ** x.",
    ),
    (
        r"only (length-1|size-1|0-dimensional) arrays",
        "",
        "`math`, int() and float() take one number. For an array, use NumPy's function, or "
        ".astype.",
    ),
    (
        r"'NoneType'",
        "",
        "A value is None. Functions with no `return` give that, and so do methods that work in "
        "place, such as .sort(), .append() and .reverse().",
    ),
    (
        r"^UnboundLocalError",
        "",
        "The name is assigned somewhere in this function, so it is local, but no assignment has"
        " run before this line.",
    ),
    (
        r"^RecursionError",
        "",
        "A function calls itself without ever reaching a case that stops.",
    ),
    (
        r"'(tuple|bytes|str)' object does not support item assignment|is read-only",
        "",
        "This kind of value cannot be changed: make a list, a bytearray or a copy of it first.",
    ),
    (
        r"'(list|tuple|int|float|bytes)' object has no attribute '(shape|astype|T|size|reshape)'",
        "",
        "Only a NumPy array has that: convert with np.array(...).",
    ),
    (
        r"object is not callable",
        "",
        "Round brackets call. Index with [ ], write every `*`, and give no variable the name of"
        " a function.",
    ),
    (
        r"Cannot interpret '.*' as a data type",
        "",
        "A shape is one tuple: np.zeros((rows, columns)).",
    ),
    (
        r"can't multiply sequence|can only concatenate (list|tuple)",
        "",
        "A list is not an array: `+` joins lists and `*` repeats them. Convert with np.array(...).",
    ),
    (
        r"must be in range\(0, 256\)",
        "",
        "A byte holds only 0 to 255.",
    ),
]


def meaning(error: str, line: str) -> dict[str, str]:
    """Return a labelled line that explains this error on this line, or nothing."""
    for in_error, in_line, text in _MEANINGS:
        if re.search(in_error, error) and re.search(in_line, line):
            return {"meaning": text}
    return {}
