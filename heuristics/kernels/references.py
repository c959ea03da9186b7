"""Named tuples by reference, and calls by address.

numba passes a tuple as all of its words, seven for each array. With some thirty arrays, every call
then copies hundreds of words, and takes long to compile. Its `structref` needs reference counting,
which would cost more than the work in these loops. So a reference is a plain pointer.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, Protocol, TypeVar

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload_attribute, register_model

_Tuple = TypeVar("_Tuple")
_Intrinsic: Any = intrinsic


class _Same(Protocol):
    def __call__(self, value: _Tuple, /) -> _Tuple: ...


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, held: Any) -> None:
        self.held = held
        super().__init__(f"reference to {held.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.held


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.held).get_value_type().as_pointer())


def reference_type(value: object) -> Any:
    return _Reference(numba.typeof(value))


def referable(kind: type[_Tuple]) -> type[_Tuple]:
    """Let compiled code read this named tuple's fields, and those of its parts, by reference."""
    for name, part in kind.__annotations__.items():
        _define_field(name)
        if hasattr(part, "_fields"):
            referable(part)
    return kind


@cache
def _define_field(name: str) -> None:
    @_Intrinsic  # type: ignore[untyped-decorator]
    def read(_: Any, source: _Reference) -> Any:
        field = source.held[index := source.held.fields.index(name)]
        nested = isinstance(field, types.BaseNamedTuple)

        def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
            path = [ir.IntType(32)(0), ir.IntType(32)(index)]
            address = builder.gep(arguments[0], path, inbounds=True)
            return address if nested else builder.load(address)

        return (_Reference(field) if nested else field)(source), generate

    # Only code with reference counting may return an array. Here the counts cancel out.
    overload_attribute(_Reference, name, jit_options={"_nrt": True, "forceinline": True})(
        lambda source: (lambda source: read(source)) if name in source.held.fields else None
    )


def _reference(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        with builder.goto_entry_block():
            address = builder.alloca(context.get_value_type(value))
        builder.store(arguments[0], address)
        return address

    return _Reference(value)(value), generate


def _dereference(_: Any, source: _Reference) -> Any:
    return source.held(source), lambda _, builder, __, arguments: builder.load(arguments[0])


def _call(_: Any, address: Any, source: _Reference, number: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [each.type for each in arguments[1:]])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])

    return types.int64(types.int64, source, types.int64), generate


reference: _Same = _Intrinsic(_reference)
"""A reference with the same fields. It lasts until the function that made it returns."""
dereference: _Same = _Intrinsic(_dereference)
"""The tuple itself, whose fields a long loop can keep in registers."""
call: Callable[[int, object, int], int] = _Intrinsic(_call)
"""Call the `Callback` at an address, with a reference of its type and a number."""
