"""How kernels are compiled.

Compiled code has no reference counting, which makes any allocation in it a compile error.
"""

import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from greenshop.heuristics.kernels.caching import CacheFolder, digest_of, note_source
from greenshop.heuristics.kernels.deferring import let_kernels_call

_Function = TypeVar("_Function", bound=Callable[..., object])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_lock = threading.Lock()


def kernel(function: _Function) -> _Function:
    """An entry from Python: compiled on first use, cached on disk, and free to run in threads."""
    note_source(function.__module__)
    return cast(_Function, update_wrapper(_Kernel(function), function))


def inner(function: _Function) -> _Function:
    """Inlined into the kernels that call it, since tables are costly to pass. Python may too."""
    note_source(function.__module__)
    let_kernels_call(function, forceinline=True, **_OPTIONS)
    return function


def shared(function: _Function) -> _Function:
    """Like `inner`, but too large to inline at every call."""
    note_source(function.__module__)
    let_kernels_call(function, forceinline=False, **_OPTIONS)
    return function


class _Kernel:
    """A fault of the cache costs a compilation, and never the call."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._function = function
        self._compiled: Any = None
        self._folder: CacheFolder | None = None
        self._sealed = 0

    def __call__(self, *arguments: object) -> object:
        with _lock:
            self._compiled = self._compiled or self._cached() or self._uncached()
        try:
            answer = self._compiled(*arguments)
        except OSError:  # compiled code raises none, so it has not run
            if len(self._compiled.signatures) == self._sealed:
                self._compiled = self._uncached()
            _warn_of_no_cache()
            self._folder, answer = None, self._compiled(*arguments)
        if self._folder and len(self._compiled.signatures) > self._sealed:
            self._sealed = len(self._compiled.signatures)
            with suppress(OSError):
                self._folder.seal()
        return answer

    def _cached(self) -> Any:
        function, usual = self._function, numba.config.CACHE_DIR
        try:
            root = Path(numba.njit(cache=True)(function).stats.cache_path)
            name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
            folder = CacheFolder(root, name, digest_of(function.__module__))
            if folder.clean():
                numba.config.CACHE_DIR = str(folder.path)
                compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
                if Path(compiled.stats.cache_path).is_relative_to(folder.path):
                    self._folder = folder
                    return compiled
        except (OSError, RuntimeError):  # the second: numba has no folder that it may write to
            pass
        finally:
            numba.config.CACHE_DIR = usual
        _warn_of_no_cache()
        return None

    def _uncached(self) -> Any:
        return numba.njit(nogil=True, **_OPTIONS)(self._function)


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "the compiled search cannot be saved, so every run compiles it anew; "
        "set NUMBA_CACHE_DIR to a folder that is writable and has room",
        RuntimeWarning,
        stacklevel=2,
    )
