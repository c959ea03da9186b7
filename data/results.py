"""The result file."""

from dataclasses import is_dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from greenshop.data.files import StrPath, blaming, write_atomically
from greenshop.data.json_text import dumps, parse_object
from greenshop.data.text import read_text
from greenshop.model.errors import InputError, suggestion
from greenshop.model.objectives import NAMES
from greenshop.model.results.result import Result
from greenshop.model.shop.fields import Record, faults_of

_SCALARS = (str, int, float)


def read_result(path: StrPath) -> Result:
    """Open a result file. Fields that greenshop does not know are passed over."""
    with blaming(path):
        data = parse_object(read_text(Path(path)))
        if "machines" in data and "schedules" not in data:
            raise InputError("this is an instance, where a result was expected")
        try:
            result = TypeAdapter(Result).validate_python(data)
        except ValidationError as error:
            raise InputError(faults_of(error)) from None
        known = [*NAMES, *(result.own_objectives or ())]
        named = result.objectives, result.lower_bounds, result.bound_sources, *result.bound_set
        for name in (name for names in named for name in names if name not in known):
            raise InputError(f"unknown objective {name!r}{suggestion(name, known)}")
        if result.dispatched is not None and not 1 <= result.dispatched <= len(result.schedules):
            raise InputError(f"dispatched is {result.dispatched}, but there is no such schedule")
        return result


def mark_result(path: StrPath, number: int) -> None:
    """All else in the file stays, also what greenshop does not know."""
    with blaming(path):
        data = parse_object(read_text(Path(path)))
    _save({"format": 1, "dispatched": number} | data | {"dispatched": number}, path)


def write_result(result: Result, path: StrPath, **sections: object) -> None:
    """Save a result atomically. `sections` are further top-level fields, for reading only."""
    fields = _plain(result)
    head = {name: fields.pop(name) for name in takewhile("lower_bounds".__ne__, [*fields])}
    _save({**head, "gaps": result.gaps, **fields, **_plain(sections)}, path)


def _save(data: dict[str, Any], path: StrPath) -> None:
    write_atomically(path, (dumps(data) + "\n").encode(errors="backslashreplace"))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Record):
        return value.model_dump(by_alias=True, exclude_defaults=True)
    if not is_dataclass(value):
        return value
    items = ((name.rstrip("_"), getattr(value, name)) for name in value.__dataclass_fields__)
    return {
        name: item if isinstance(item, _SCALARS) else _plain(item)
        for name, item in items
        if item is not None or name == "gap"
    }
