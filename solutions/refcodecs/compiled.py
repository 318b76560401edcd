"""`@compiled`: a plain loop, compiled by numba the first time that it is called.

Importing numba takes a second, so nothing does until then. With NUMBA_DISABLE_JIT=1 the function
stays as it is written, and must give the same result: widen uint8 values with `int()`.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return function
    return cast(Function, _Lazy(function))


@cache
def _cache_folder() -> str:
    """numba notices edits to a function's own file only, so key its cache on all of ours."""
    package = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(package.rglob("*.py")))
    root = Path(os.environ.get("NUMBA_CACHE_DIR", package / "__pycache__"))
    return str(root / f"numba-{hashlib.sha256(sources).hexdigest()[:12]}")


class _Lazy:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        update_wrapper(self, function)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._dispatcher(*args, **kwargs)

    @cached_property
    def _dispatcher(self) -> Any:
        import numba

        settings = vars(numba.config)
        usual, settings["CACHE_DIR"] = settings["CACHE_DIR"], _cache_folder()
        try:
            return numba.njit(cache=True, nogil=True)(self._function)
        finally:
            settings["CACHE_DIR"] = usual

    @property
    def _numba_type_(self) -> Any:
        """How numba sees this function when another compiled one calls it."""
        return self._dispatcher._numba_type_
