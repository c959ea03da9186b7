"""How kernels are compiled.

Compiled code has no reference counting, which makes any allocation in it a compile error.
"""

import warnings
from collections.abc import Callable
from functools import cache
from typing import TypeVar, cast

import numba

from greenshop.heuristics.kernels.deferring import let_kernels_call

_Function = TypeVar("_Function", bound=Callable[..., object])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """An entry from Python: compiled on first use, cached on disk, and free to run in threads."""
    try:
        compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # numba has found no folder that it may write to
        _warn_of_no_cache()
        compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    return cast(_Function, compiled)


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "no cache folder is writable, so every run compiles the search anew; "
        "set NUMBA_CACHE_DIR to a folder that is",
        RuntimeWarning,
        stacklevel=2,
    )


def inner(function: _Function) -> _Function:
    """Inlined into the kernels that call it, since tables are costly to pass. Python may too."""
    let_kernels_call(function, forceinline=True, **_OPTIONS)
    return function


def shared(function: _Function) -> _Function:
    """Like `inner`, but too large to inline at every call."""
    let_kernels_call(function, forceinline=False, **_OPTIONS)
    return function
