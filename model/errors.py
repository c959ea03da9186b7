"""What greenshop raises, and how a fault in the input is worded."""

import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

FieldPath = tuple[str | int, ...]

_FAULTS_SHOWN = 50


class GreenshopError(Exception):
    """The base of every error greenshop raises on purpose."""


class Fault(NamedTuple):
    """One thing wrong with the input, and the field it is in."""

    path: FieldPath
    cause: str

    def __str__(self) -> str:
        field = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.path)
        return f"{field.removeprefix('.')}: {self.cause}" if field else self.cause


class InputError(GreenshopError, ValueError):
    """A shop, a file or an argument cannot be used. The message has a line for each fault."""

    def __init__(self, faults: str | Iterable[Fault], file: str | None = None) -> None:
        self.faults = (Fault((), faults),) if isinstance(faults, str) else tuple(faults)
        self.file = file
        super().__init__(self.faults, file)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_FAULTS_SHOWN]]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(f"and {len(self.faults) - _FAULTS_SHOWN} more")
        return "\n".join(f"{self.file}: {line}" if self.file else line for line in lines)


class SolverError(GreenshopError):
    """A solver contradicted the checker or another proof, so no result can be trusted."""


class ShopWarning(UserWarning):
    """The input is usable, but is not used exactly as given."""


def warn(message: str) -> None:
    warnings.warn(message, ShopWarning, stacklevel=3)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A "did you mean" to append to a message, or nothing where no known name is near."""
    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(word.strip().lower(), by_lower, n=1, cutoff=0.5)
    return f"; did you mean {by_lower[near[0]]!r}?" if near else ""
