"""Later labs ask more of the reference's functions than their exercises ask of an answer."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

Function = Callable[..., Any]


def on_stacks(function: Function) -> Function:
    """Let a function of one block take a stack of blocks as its first argument."""

    @wraps(function)
    def stacked(*args: Any, **kwargs: Any) -> Any:
        if not args or np.ndim(args[0]) <= 2:
            return function(*args, **kwargs)
        return np.array([stacked(block, *args[1:], **kwargs) for block in args[0]])

    return stacked


def on_numpy_integers(function: Function) -> Function:
    """Let a function that was checked on Python's integers take the elements of an array."""

    @wraps(function)
    def converting(*args: Any, **kwargs: Any) -> Any:
        return function(*(int(a) if isinstance(a, np.integer) else a for a in args), **kwargs)

    return converting
