"""JSON text, read without silent loss and written one record to a line."""

import json
import re
from collections import Counter
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from greenshop.data.files import no_collections
from greenshop.model.errors import InputError

Pairs = list[tuple[str, Any]]

MAX_DEPTH = 32

_CONTAINERS = {dict, list, tuple}
_DEEPER = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1}
_NEITHER_BRACKET_NOR_QUOTE = bytes(set(range(256)) - set(b'[]{}"'))


def parse_object(text: str, build: Callable[[Pairs], object] | None = None) -> dict[str, Any]:
    """`build` makes each object from its pairs, in place of `object_of`."""
    _refuse_deep_nesting(text)
    try:
        with no_collections():
            data = json.loads(text, object_pairs_hook=build or object_of)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"broken JSON at {where}: {error.msg}") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"broken JSON: {error}") from None
    if not isinstance(data, dict):
        raise InputError("the JSON must be one object, in { }")
    version = data.get("format", 1)
    if isinstance(version, int) and version > 1:
        raise InputError(f"format: {version} is newer than this greenshop, which reads format 1")
    return data


def dumps(value: object, depth: int = 0) -> str:
    """Indented JSON in which a list or object of plain values takes one line."""
    if isinstance(value, dict):
        children, brackets = list(value.values()), "{}"
    elif isinstance(value, list | tuple):
        children, brackets = list(value), "[]"
    else:
        children, brackets = [], ""
    if _CONTAINERS.isdisjoint(map(type, children)):
        return _flat(value)
    labels = (
        [f"{_flat(key)}: " for key in value] if isinstance(value, dict) else [""] * len(children)
    )
    inner = "\n" + "  " * (depth + 1)
    items = (label + dumps(child, depth + 1) for label, child in zip(labels, children, strict=True))
    return brackets[0] + inner + f",{inner}".join(items) + "\n" + "  " * depth + brackets[1]


_flat = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def _refuse_deep_nesting(text: str) -> None:
    """Most of the text is dropped in bulk, since a match for each string takes seconds."""
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(None, _NEITHER_BRACKET_NOR_QUOTE).replace(b'""', b"")
    brackets = re.sub(rb'"[^"]*"?', b"", marks)
    if max(accumulate(map(_DEEPER.__getitem__, brackets)), default=0) > MAX_DEPTH:
        raise InputError(f"the JSON is nested more than {MAX_DEPTH} deep")


def object_of(pairs: Pairs) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"of {data['id']!r}" if "id" in data else f"with the keys {', '.join(data):.80}"
        raise InputError(f"duplicate key {key!r} in the object {owner}")
    return data
