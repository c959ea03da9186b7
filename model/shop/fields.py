"""The base of the shop's records: typed fields that report faults in greenshop's words."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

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


def faults_of(error: ValidationError, fields: Sequence[str] = ()) -> Iterator[Fault]:
    """Reword pydantic's errors. `fields` are the names to suggest for an unknown one."""
    for entry in error.errors():
        path, context = entry["loc"], entry.get("ctx", {})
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
