"""Faults in names: one that is unknown, and one that is given twice."""

from collections.abc import Iterable, Iterator, Sequence

from greenshop.model.errors import Fault, FieldPath, suggestion

_MOST_HINTS = 10


class Names:
    """The known names of one kind. A hint takes a search of them all, so only a few are given."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self._kind, self._names, self._hints = kind, set(names), dict[str, str]()

    def faults(self, path: FieldPath, name: str) -> Iterator[Fault]:
        if name in self._names:
            return
        if name not in self._hints and len(self._hints) < _MOST_HINTS:
            self._hints[name] = suggestion(name, sorted(self._names))
        yield Fault(path, f"unknown {self._kind} {name!r}{self._hints.get(name, '')}")


def duplicates(records: Sequence[tuple[FieldPath, str]]) -> Iterator[Fault]:
    seen: set[str] = set()
    for path, name in records:
        if name in seen:
            yield Fault((*path, "id"), f"duplicate id {name!r}")
        seen.add(name)
