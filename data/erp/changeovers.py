"""Changeovers between setup families, from a list or a matrix."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from fractions import Fraction
from typing import Any

from greenshop.data.erp.account import Account
from greenshop.data.erp.centres import Centres
from greenshop.data.erp.measures import split_measure
from greenshop.data.erp.rows import Row, rows_of
from greenshop.data.erp.tables import Column, Table
from greenshop.data.erp.times import Times

_ANY = ("", "*", ".*", ".+", "%", "any", "all", "other", "default")
_Changes = dict[tuple[str, str], Fraction]


def read_changeovers(
    tables: list[Table], centres: Centres, times: Times, families: set[str], account: Account
) -> list[dict[str, Any]]:
    """A row for a work centre overrules one for all. `families` are those that the orders have."""
    changes: dict[str | None, dict[tuple[str, str], tuple[tuple[float, int], Fraction]]] = {}
    for row, origin, to, time in (change for table in tables for change in _changes(table, times)):
        pair = ("" if origin.lower() in _ANY else origin, "" if to.lower() in _ANY else to)
        machines, rank = centres.meant_by(row), _precedence(row, pair)
        for machine in [None] if machines is None else machines:
            if changes.setdefault(machine, {}).setdefault(pair, (rank, time))[1] != time:
                row.complain(None, "a second time for this changeover")
    alike: dict[object, list[str]] = {}
    for name in centres.machines:
        if own := changes.get(None, {}) | changes.get(name, {}):
            ranked = sorted(own, key=lambda pair: own[pair][0])
            alike.setdefault(tuple((pair, own[pair][1]) for pair in ranked), []).append(name)
    named = {family for own in changes.values() for pair in own for family in pair} - {""}
    if changes:
        account.note("Times", "a changeover between families comes on top of the setup")
    elif families:
        account.note("Times", "with no sheet Changeovers, families save no setup")
    if named and not any(_meant(name, families) & families for name in named):
        account.doubt("no order is of a family that the changeovers name", *sorted(named))
    return [{"machines": names, **_table(dict(own), families)} for own, names in alike.items()]  # type: ignore[call-overload]


def _corner(table: Table) -> int | None:
    """In a matrix, the column whose cells are the headings of the others."""
    for number in table.headings:
        cells = {str(table.grid.rows[r].get(number, "")).strip() for r in table.records}
        if len(cells & {h for n, h in table.headings.items() if n > number}) > 1:
            return number
    return None


def _changes(table: Table, times: Times) -> Iterator[tuple[Row, str, str, Fraction]]:
    if (corner := _corner(table)) is None:
        table.require("changeover", meaning="changeover (min)")
        for row in rows_of([table]):
            yield row, row.name("from"), row.name("to"), times.seconds(row, "changeover")
        return
    measure = split_measure(f"{table.title} {table.headings[corner]}")[1]
    table.columns["from"] = Column(corner, measure)
    for number, to in table.headings.items():
        if number > corner:
            table.columns["changeover"] = table.columns[f"to {to}"] = Column(number, measure)
            for row in (row for row in rows_of([table]) if row.raw("changeover") is not None):
                yield row, row.name("from"), to, times.seconds(row, "changeover")


def _precedence(row: Row, pair: tuple[str, str]) -> tuple[float, int]:
    """The larger overrules: that of the least priority, and then of the most exact names."""
    vague = (bool(re.search("[*?%|]", name)) if name else 2 for name in pair)
    return -(row.number("priority") or 0), -sum(vague)


def _meant(name: str, families: set[str]) -> set[str]:
    if name in families or not re.search("[*?%|]|^$", name):
        return {name}
    patterns = re.sub(r"\.[*+]|%|^$", "*", name).split("|")
    return {each for each in families if any(fnmatchcase(each, p.strip()) for p in patterns)}


def _table(changes: _Changes, families: set[str]) -> dict[str, Any]:
    """A blank or a wildcard stands for any other family that fits it."""
    times: dict[str, dict[str, Fraction]] = {}
    for (origin, to), time in changes.items():
        targets = sorted(_meant(to, families)) if origin or to else []
        for a in sorted(_meant(origin, families)):
            for b in (b for b in targets if a != b or origin == to == a):
                times.setdefault(a, {})[b] = time
    return {"default": changes.get(("", ""), 0), "times": times}
