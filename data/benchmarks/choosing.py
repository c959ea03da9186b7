"""Which format a benchmark file has. Each is tried, so that a second reading never goes unseen."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from greenshop.data.benchmarks import flexible, foreign, graph, job_shop, taillard
from greenshop.data.benchmarks.reading import Reading
from greenshop.data.benchmarks.rows import Row, rows_of
from greenshop.model.errors import InputError, ShopWarning
from greenshop.model.shop.records import Shop

Format = Literal["flexible", "job-shop", "taillard", "graph"]


class _Reader(NamedTuple):
    title: str
    read: Callable[[Sequence[Row], str], Reading]


_READERS: dict[Format, _Reader] = {
    "flexible": _Reader("a flexible job shop", flexible.read),
    "job-shop": _Reader("a job shop in the OR-Library's format", job_shop.read),
    "taillard": _Reader("a job shop in Taillard's two matrices", taillard.read),
    "graph": _Reader("a precedence graph", graph.read),
}


def parse_benchmark(text: str, name: str, format: Format | None = None) -> Shop:
    foreign.refuse_collections(text)
    try:
        rows = rows_of(text)
    except InputError as error:
        raise _with_kind(error, foreign.kind_by_words(text)) from None
    if format:
        reading, remarks = _READERS[format].read(rows, name), list[str]()
    else:
        reading, remarks = _likeliest(_readings(rows, name, text), rows[0])
    for remark in filter(None, (*remarks, reading.ignored)):
        warnings.warn(f"{name}: {remark}", ShopWarning, stacklevel=2)
    return reading.shop


def _readings(rows: Sequence[Row], name: str, text: str) -> dict[Format, Reading]:
    """At least one."""
    readings, errors = dict[Format, Reading](), dict[Format, InputError]()
    for format, reader in _READERS.items():
        try:
            readings[format] = reader.read(rows, name)
        except InputError as error:
            errors[format] = error
    if any(not reading.oddity for reading in readings.values()):
        return readings
    if kind := foreign.kind_by_shape(rows):
        raise InputError(foreign.seems(kind))
    if readings:
        return readings
    meant = _looks_like(rows)
    failure = InputError(f"{errors[meant]}. It was read as {_choices([meant])}")
    raise _with_kind(failure, foreign.kind_by_words(text))


def _likeliest(readings: dict[Format, Reading], header: Row) -> tuple[Reading, list[str]]:
    """The one reading with nothing odd about it, and what its user should know."""
    # A reading that drops part of the header yields to one that has a use for it.
    ranks = {format: (bool(r.oddity), bool(r.ignored)) for format, r in readings.items()}
    format = min(ranks, key=ranks.__getitem__)
    best = readings[format]
    rivals = [other for other, reading in readings.items() if reading.shop != best.shop]
    if equals := [other for other in rivals if ranks[other] == ranks[format]]:
        raise InputError(
            f"the file gives different shops as {_choices([format, *equals], ' and as ')}; "
            "name the one you mean (in Python, with `format=`)"
        )
    if format in ("job-shop", "taillard") and foreign.counts_operators(header):
        kind = f"a job shop with {header.numbers[2]:g} workers"
        raise InputError(f"{foreign.seems(kind)}; --format {format} reads it without them")
    rivals = [other for other in rivals if not _far_fetched(readings[other])]
    chosen = f"read as {_choices([format])}"
    return best, [
        best.oddity and f"{chosen}, although {best.oddity}",
        f"{chosen}, but it could also be {_choices(rivals)}" if rivals else "",
        best.doubt and f"{best.doubt}; --format {format} confirms this reading",
    ]


def _far_fetched(reading: Reading) -> bool:
    """Any line of small numbers can be taken in pairs, which makes a job that never ends."""
    longest = max(len(part.operations) for each in reading.shop.products for part in each.parts)
    return bool(reading.oddity) and longest > len(reading.shop.machines)


def _looks_like(rows: Sequence[Row]) -> Format:
    """The format whose complaint about a broken file is the most likely to help."""
    header, widths = rows[0].numbers, [len(row.numbers) for row in rows[1:]]

    def mostly(width: float) -> bool:
        return 2 * widths.count(int(width)) > len(widths)

    if any(row.label.lower().startswith(("time", "machine")) for row in rows):
        return "taillard"
    # A job's line holds at least four numbers, an arc's two or three.
    if len(header) > 2 and widths and (header[1] == 0 or widths[0] in (2, 3)):
        return "graph"
    if len(header) != 3 and len(widths) > header[0] and mostly(header[1]):
        return "taillard"
    return "job-shop" if len(header) == 2 and mostly(2 * header[1]) else "flexible"


def _choices(formats: Iterable[Format], joint: str = " or ") -> str:
    return joint.join(f"{_READERS[format].title} (--format {format})" for format in formats)


def _with_kind(error: InputError, kind: str | None) -> InputError:
    return InputError(f"{error}; {foreign.seems(kind)}") if kind else error
