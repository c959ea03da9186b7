"""How kernels are compiled.

Compiled code has no reference counting, which makes any allocation in it a compile error.
A fault of the disk cache costs a compilation, and never the call.
"""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from greenshop.heuristics.kernels.caching import CacheFolder, digest_of, note_source

_Function = TypeVar("_Function", bound=Callable[..., object])

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_KERNEL = {"nogil": True, "no_cfunc_wrapper": True, **_OPTIONS}

_lock = threading.Lock()


def kernel(function: _Function) -> _Function:
    """An entry from Python: compiled on first use, cached on disk, and free to run in threads."""
    return cast(_Function, _Kernel(function))


def inner(function: _Function) -> _Function:
    """Inlined into the kernels that call it, since tables are costly to pass. Python may too."""
    return _helper(function, inline=True)


def shared(function: _Function) -> _Function:
    """Like `inner`, but too large to inline at every call."""
    return _helper(function, inline=False)


def _helper(function: _Function, inline: bool) -> _Function:
    note_source(function.__module__)
    return cast(_Function, register_jitable(forceinline=inline, **_KERNEL)(function))


class _Compilable:
    def __init__(self, function: Callable[..., object]) -> None:
        note_source(function.__module__)
        update_wrapper(cast(Any, self), function)
        self._function = function


class Callback(_Compilable):
    """A function of a reference and a number, which kernels `call` by its address.

    So it is compiled on its own, and only for the shops that need it.
    """

    def __init__(self, function: Callable[[Any, int], int]) -> None:
        super().__init__(function)
        self._compiled: dict[object, Any] = {}

    def address(self, reference_type: Any) -> int:
        if reference_type not in self._compiled:
            with _lock:
                self._compiled[reference_type] = self._compile(reference_type)
        return int(self._compiled[reference_type].address)

    def _compile(self, reference_type: Any) -> Any:
        signature = numba.int64(reference_type, numba.int64)
        if compiled := self._compiled.get(reference_type):
            return compiled
        with _cache_folder(self._function) as folder:
            if folder:
                with suppress(OSError):
                    compiled = numba.cfunc(signature, cache=True, **_OPTIONS)(self._function)
                    folder.seal()
                    return compiled
        _warn_of_no_cache()
        return numba.cfunc(signature, **_OPTIONS)(self._function)


class _Kernel(_Compilable):
    _compiled: Any = None
    _folder: CacheFolder | None = None
    _sealed = 0

    def __call__(self, *arguments: object) -> object:
        if not self._compiled:
            with _lock:
                self._compiled = self._compiled or self._dispatcher()
        try:
            answer = self._compiled(*arguments)
        except OSError:  # compiled code raises none, so it has not run
            if len(self._compiled.signatures) == self._sealed:
                self._compiled = numba.njit(**_KERNEL)(self._function)
            _warn_of_no_cache()
            self._folder, answer = None, self._compiled(*arguments)
        if self._folder and len(self._compiled.signatures) > self._sealed:
            self._sealed = len(self._compiled.signatures)
            with suppress(OSError):
                self._folder.seal()
        return answer

    def _dispatcher(self) -> Any:
        with _cache_folder(self._function) as self._folder:
            if not self._folder:
                _warn_of_no_cache()
            return numba.njit(cache=bool(self._folder), **_KERNEL)(self._function)


@contextmanager
def _cache_folder(function: Callable[..., object]) -> Iterator[CacheFolder | None]:
    """During the block, numba caches in the function's own folder. None if it cannot."""

    def path() -> Path:
        return Path(numba.njit(cache=True)(function).stats.cache_path)

    usual, usable = numba.config.CACHE_DIR, None
    try:
        with suppress(OSError, RuntimeError):  # the second: numba has no folder to write to
            name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
            folder = CacheFolder(path(), name, digest_of(function.__module__))
            if folder.clean():
                numba.config.CACHE_DIR = str(folder.path)
                usable = folder if path().is_relative_to(folder.path) else None
        yield usable
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "the compiled search cannot be saved, so every run compiles it anew; "
        "set NUMBA_CACHE_DIR to a folder that is writable and has room",
        RuntimeWarning,
        stacklevel=2,
    )
