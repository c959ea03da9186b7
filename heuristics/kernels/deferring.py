"""Machine code for kernels only, not for the functions that they call.

numba optimises each function together with all that it calls, and makes machine code of it. So a
function five calls deep is compiled six times, though only the kernel's copy is ever run.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typing.templates import AbstractTemplate, infer_global


def let_kernels_call(function: Callable[..., object], **options: object) -> None:
    """Unlike `register_jitable`, this does not compile it anew for callers with other options."""

    @cache
    def compiled() -> Any:
        return numba.njit(pipeline_class=_Deferring, no_cpython_wrapper=True, **options)(function)

    class Calls(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, arguments: Any, named: Any) -> Any:
            return numba.typeof(compiled()).get_call_type(self.context, arguments, named)

        def get_impl_key(self, signature: Any) -> Any:
            return compiled().get_overload(signature.args)

    infer_global(function, numba.types.Function(Calls))


class _Deferring(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self.state.library = _ForLinking(self.state.targetctx.codegen(), "deferred")


class _ForLinking(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return _NothingLoaded(self._codegen)


class _NothingLoaded:
    """The code generator, less the writing of a pointer into machine code that is not there."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: object) -> None:
        pass
