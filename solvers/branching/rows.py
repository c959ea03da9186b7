"""Operations on whole rows of path lengths, eight columns to an instruction.

The compiler does not vectorise loops as short as these. A row's length is a multiple of `LANES`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from greenshop.heuristics.kernels.jit import inner

Paths = NDArray[np.int32]

LANES = 8
_LENGTH = ir.IntType(32)
_BLOCK = ir.VectorType(_LENGTH, LANES)
_Intrinsic: Any = intrinsic


def _blockwise(
    keep: str | None, source: bool, less: bool
) -> Callable[[Paths, Paths, Paths, int], None]:
    """At those addresses, target = `add` + source - less, unless the target compares as `keep`."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> None:
        target, *others = (builder.inttoptr(each, _BLOCK.as_pointer()) for each in arguments[:3])
        first = builder.insert_element(_BLOCK(0), builder.trunc(arguments[3], _LENGTH), _LENGTH(0))
        value = builder.shuffle_vector(first, first, _BLOCK(0))
        if source:
            value = builder.add(value, builder.load(others[0], align=4))
        if less:
            value = builder.sub(value, builder.load(others[1], align=4))
        if keep:
            old = builder.load(target, align=4)
            value = builder.select(builder.icmp_signed(keep, old, value), old, value)
        builder.store(value, target, align=4)

    def typed(_: Any, target: Any, source: Any, less: Any, add: Any) -> Any:
        return types.void(types.uintp, types.uintp, types.uintp, types.int64), generate

    block = _Intrinsic(typed)

    @inner
    def rowwise(target: Paths, source: Paths, less: Paths, add: int) -> None:
        at = 0
        while True:
            block(target.ctypes.data + at, source.ctypes.data + at, less.ctypes.data + at, add)
            at += 4 * LANES
            if at >= 4 * len(target):
                break

    return rowwise


_fill, _copy = _blockwise(None, False, False), _blockwise(None, True, False)
_raise, _lower = _blockwise(">", True, False), _blockwise("<", True, False)
_raise_by = _blockwise(">", True, True)


@inner
def fill(target: Paths, value: int) -> None:
    _fill(target, target, target, value)


@inner
def set_to(target: Paths, source: Paths, add: int) -> None:
    _copy(target, source, source, add)


@inner
def raise_to(target: Paths, source: Paths, add: int) -> None:
    _raise(target, source, source, add)


@inner
def lower_to(target: Paths, source: Paths, add: int) -> None:
    _lower(target, source, source, add)


@inner
def raise_to_difference(target: Paths, source: Paths, less: Paths) -> None:
    _raise_by(target, source, less, 0)
