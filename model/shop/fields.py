"""The base of the shop's records: typed fields that report faults in greenshop's words."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationError,
)

from greenshop.model.errors import Fault, InputError, suggestion

_CAUSES = {
    "missing": "is required",
    "greater_than_equal": "must be {ge:g} or more, not {value}",
    "greater_than": "must be more than {gt:g}, not {value}",
    "less_than_equal": "must be {le:g} or less, not {value}",
    "bool_parsing": "must be true or false, not {value}",
    "bool_type": "must be true or false, not {value}",
    "finite_number": "must be a finite number, not {value}",
    "float_parsing": "must be a number, not {value}",
    "float_type": "must be a number, not {value}",
    "int_parsing": "must be a whole number, not {value}",
    "int_from_float": "must be a whole number, not {value}",
    "int_type": "must be a whole number, not {value}",
    "string_type": "must be text, not {value}",
    "string_unicode": "is not valid Unicode",
    "string_too_short": "must not be empty",
    "too_short": "must not be empty",
    "literal_error": "must be {expected}, not {value}",
    "list_type": "must be a list, not {value}",
    "tuple_type": "must be a list, not {value}",
    "dict_type": "must be an object, not {value}",
    "model_type": "must be an object, not {value}",
    "dataclass_type": "must be an object, not {value}",
}


def _refuse_booleans(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


Name = Annotated[str, Field(min_length=1)]
Text = Annotated[str, Field(min_length=0)]  # any constraint makes pydantic refuse broken Unicode
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_refuse_booleans)]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False), BeforeValidator(_refuse_booleans)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(_refuse_booleans)]
Whole = Annotated[int, BeforeValidator(_refuse_booleans)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_refuse_booleans)]
FormatOne = Annotated[Literal[1], BeforeValidator(lambda v: 1 if v in ("1", "1.0") else v)]
Ordinal = Annotated[int, Field(ge=1), BeforeValidator(_refuse_booleans)]
Share = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False), BeforeValidator(_refuse_booleans)]

# A field of two forms reports only the faults of the form that it was given in.
PLAIN, OTHER = Tag("<plain>"), Tag("<other>")
OBJECT_IS_OTHER = Discriminator(lambda v: (OTHER if isinstance(v, dict | BaseModel) else PLAIN).tag)
_TEXT_IS_OTHER = Discriminator(lambda v: (OTHER if isinstance(v, str) else PLAIN).tag)

ByMachine = Annotated[
    Annotated[Amount, PLAIN] | Annotated[dict[Name, Amount], OTHER], OBJECT_IS_OTHER
]
"""One figure for all machines, or `{machine: figure}`."""


# Python alone takes 06.30 for 0.3 s after six, a week for its Monday, and `+01:00` after a day
# for one o'clock. No zone is 13 hours behind, so `06:00-14:00` is a shift and not an offset.
_ISO_DATE = re.compile(
    r"(?P<day>\d{4}-?(\d\d-?\d\d|W\d\d-?\d))"
    r"([Tt ](?P<time>\d\d(:?\d\d(:?\d\d([.,]\d+)?)?)?( ?(Z|(\+\d\d|-0\d|-1[0-2])(:?\d\d)?))?))?"
)


def parse_date(text: str) -> tuple[datetime, bool]:
    """The date and time, and whether it is a bare date."""
    if found := _ISO_DATE.fullmatch(text):
        with suppress(ValueError):
            day = date.fromisoformat(found["day"]).toordinal()
            if found["time"] is None:
                return datetime.fromordinal(day), True
            if found["time"] in ("24:00", "24:00:00"):
                return datetime.fromordinal(day + 1), False
            return datetime.fromisoformat(text), False
    raise ValueError(f"must be a date such as 2026-03-02 06:00, not {text!r:.60}")


def _as_date(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, str):
        parse_date(value.strip())
        return value.strip()
    return value


def _as_moment(value: object) -> object:
    if isinstance(value, str):
        with suppress(ValueError):
            return float(value)
    return _as_date(value)


Date = Annotated[str, BeforeValidator(_as_date)]
Moment = Annotated[
    Annotated[Annotated[Number, PLAIN] | Annotated[str, OTHER], _TEXT_IS_OTHER],
    BeforeValidator(_as_moment),
]
"""A time since time 0, or, in a shop with a `start`, a date as it was written."""


def faults_of(error: ValidationError, fields: Sequence[str] = ()) -> Iterator[Fault]:
    """Reword pydantic's errors. `fields` are the names to suggest for an unknown one."""
    for entry in error.errors():
        path = tuple(key for key in entry["loc"] if key not in (PLAIN.tag, OTHER.tag))
        context = entry.get("ctx", {})
        inner = context.get("error")
        if isinstance(inner, InputError):
            yield from (Fault(path + fault.path, fault.cause) for fault in inner.faults)
        elif inner is not None:
            yield Fault(path, str(inner))
        elif entry["type"] == "extra_forbidden":
            yield Fault(path, "unknown field" + suggestion(str(path[-1]), fields))
        elif entry["type"] in _CAUSES:
            value = f"{entry['input']!r:.60}"
            yield Fault(path, _CAUSES[entry["type"]].format(value=value, **context))
        else:
            yield Fault(path, entry["msg"])


class Record(BaseModel):
    """An immutable record whose constructor raises `InputError`."""

    model_config = ConfigDict(extra="forbid", frozen=True, validate_by_name=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            names = [field.alias or name for name, field in type(self).model_fields.items()]
            label = values.get("id")
            owner = f" (in {label!r})" if label and isinstance(label, str) else ""
            faults = [Fault(path, cause + owner) for path, cause in faults_of(error, names)]
            raise InputError(faults) from None
