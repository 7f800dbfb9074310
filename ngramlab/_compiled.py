"""Compile a hot loop with numba on its first call, so that importing the library stays quick."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Sums may be reordered, which lets loops over components use vector instructions. Infinities
# and NaNs keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        update_wrapper(self, function)

    @cached_property
    def _dispatcher(self) -> Any:
        from numba import njit

        options = {"nogil": True, "error_model": "numpy", "fastmath": _FAST_MATH}
        try:
            return njit(cache=True, **options)(self._function)
        except RuntimeError:  # numba found no folder that it may write its cache to
            return njit(**options)(self._function)

    @property
    def _numba_type_(self) -> Any:
        """Let one kernel call another: numba asks for this when it meets the name."""
        return self._dispatcher._numba_type_

    def __call__(self, *args: Any) -> Any:
        return self._dispatcher(*args)

    def __reduce__(self) -> str:
        return self._function.__qualname__


def compiled(function: _Function) -> _Function:
    """Return `function` as machine code, cached on disk. Pass it positional arguments only.

    numba checks the cache against the function's own file alone, so a kernel may call only
    kernels from the same file.
    """
    return cast(_Function, _Kernel(function))
