"""What the user says of an export, kept beside it for the next one with such headings."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from greenshop.data.files import write_atomically
from greenshop.model.errors import InputError

FILE_NAME = "greenshop-answers.json"


class Guidance(NamedTuple):
    """The meanings of an export's headings, the shop's settings, and whether to keep both."""

    columns: Mapping[str, str] = {}
    settings: Mapping[str, object] = {}
    save: bool = False


class Answers(BaseModel):
    model_config = ConfigDict(extra="forbid")

    headings: list[str]
    columns: dict[str, str] = {}
    settings: dict[str, str | float] = {}

    def likeness(self, headings: set[str]) -> float:
        return len(headings.intersection(self.headings)) / len({*headings, *self.headings} or {""})


_FILE = TypeAdapter(list[Answers])
_ALIKE = 0.75
"""An export may gain or lose a few columns from one day to the next."""


class SavedAnswers:
    """`own` are those for the export that has these headings."""

    def __init__(self, export: Path, headings: set[str]) -> None:
        self.path = export.resolve().parent / FILE_NAME
        try:
            self._all = _FILE.validate_json(self.path.read_bytes()) if self.path.is_file() else []
        except ValidationError as error:
            cause = f"cannot be read, so mend or delete it: {error.errors()[0]['msg']}"
            raise InputError(cause, str(self.path)) from None
        self._headings = sorted(headings)
        alike = (each for each in self._all if each.likeness(headings) >= _ALIKE)
        self.own = max(alike, key=lambda a: a.likeness(headings), default=Answers(headings=[]))

    def save(self, columns: Mapping[str, str], settings: Mapping[str, object]) -> None:
        texts: dict[str, str | float] = {name: str(value) for name, value in settings.items()}
        new = Answers(headings=self._headings, columns=dict(columns), settings=texts)
        kept = [each for each in self._all if each is not self.own]
        write_atomically(self.path, _FILE.dump_json([*kept, new], indent=2) + b"\n")
