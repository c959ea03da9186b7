"""Named tuples by reference.

numba passes a tuple as all of its words, seven for each array. With some thirty arrays, every call
then copies hundreds of words, and takes long to compile.
"""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

_Tuple = TypeVar("_Tuple")


def lent(value: _Tuple) -> _Tuple:
    """A reference with the same fields. It lasts until the function that called this returns."""
    return value


class _Lent(types.Type):  # type: ignore[misc]
    def __init__(self, held: Any) -> None:
        self.held = held
        super().__init__(f"lent {held.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.held

    def field(self, name: str) -> Any:
        """Named tuples within it are lent too."""
        field = self.held[self.held.fields.index(name)]
        return _Lent(field) if isinstance(field, types.BaseNamedTuple) else field


@register_model(_Lent)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lent) -> None:
        super().__init__(manager, kind, manager.lookup(kind.held).get_value_type().as_pointer())


@type_callable(lent)  # type: ignore[untyped-decorator]
def _type_of_lent(_: Any) -> Any:
    return lambda value: _Lent(value)


@lower_builtin(lent, types.BaseNamedTuple)  # type: ignore[untyped-decorator]
def _lend(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Lent

    def generic_resolve(self, kind: _Lent, name: str) -> Any:
        return kind.field(name) if name in kind.held.fields else None


@lower_getattr_generic(_Lent)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, kind: _Lent, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, kind.held.fields.index(name))
    return field if isinstance(kind.field(name), _Lent) else builder.load(field)
