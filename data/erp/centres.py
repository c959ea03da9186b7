"""Work centres and their machines, from a list of them or from the routings alone."""

import re
import unicodedata
from fractions import Fraction
from typing import Any

from greenshop.data.erp.account import Account, counted, mapping_advice
from greenshop.data.erp.measures import words_of
from greenshop.data.erp.rows import Row, rows_of
from greenshop.data.erp.steps import Option
from greenshop.data.erp.tables import Table
from greenshop.data.erp.times import NO_TIME, Times
from greenshop.data.erp.vocabulary import TIMES
from greenshop.model.errors import suggestion
from greenshop.model.validation.size import MAX_MACHINES

OUTSIDE = re.compile(
    r"\b(ext|extern\w*|outside|outsourc\w*|sub ?con\w*|osp|vend|vendor|supplier|fremd\w*)\b"
)
_LIKELY_MACHINES = 6
"""A larger capacity is more likely the hours of a day."""
_ADDED = {name: name for name in ("setup", "teardown", "queue", "efficiency")}
_ADDED["cycle quantity"] = "at_once"


def is_marked_outside(row: Row) -> bool:
    if not (text := words_of(row.text("outside"))):
        return False
    flag = "type" not in words_of(heading := row.table.label("outside"))
    if flag and re.fullmatch(r"[\d ]+", text) and text not in ("0", "1"):
        advice = mapping_advice(heading, "lead time (days)")
        row.complain("outside", f"must be yes or no; if it is a time, give {advice}")
    return bool(OUTSIDE.search(text)) or (flag and text in ("yes", "y", "x", "1", "true", "ja"))


def hint_for(name: str, known: list[str]) -> str:
    """A spreadsheet drops the zeros from 0450, which is worth saying."""
    for other in known:
        if other.lstrip("0") == name.lstrip("0"):
            return f"; there is {other!r}, but leading zeros count: format both columns as text"
    return suggestion(name, known[:500])


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


class Centres:
    """`machines` has their records by id, and `rows` the rows that list each."""

    def __init__(self, tables: list[Table], times: Times, account: Account) -> None:
        self._account, self._times = account, times
        self.listed = bool(tables)
        self._adds = any(table.has(*_ADDED) for table in tables)
        self.machines: dict[str, dict[str, Any]] = {}
        self.rows: dict[str, list[Row]] = {}
        self.members: dict[str, list[str]] = {}
        self.outside: set[str] = set()
        self._spellings: dict[str, str] = {}
        counts = {table: self._count_column(table) for table in tables}
        # Where machines have a sheet of their own, that of the centres only adds to them.
        for table in sorted(tables, key=lambda each: counts[each] != ""):
            self._add_table(table, counts[table])

    def named(self, row: Row, column: str) -> list[str]:
        """The machines of the work centres or machines that the cell names."""
        if not (text := row.name(column)):
            return []
        parted = re.split(r"[,;|/+]| or " if self.listed else r"[,;|]", text)
        whole = _folded(text) in self._spellings or self.knows(text)
        names = [
            self._spelled(name.strip()) for name in ([text] if whole else parted) if name.strip()
        ]
        machines: list[str] = []
        for name in names:
            if not self.listed and not self.knows(name):
                self._add(name, [name])
            if not self.knows(name):
                many = len(self._account.faults) > 50  # a hint reads all the names
                hint = "" if many else hint_for(name, [*self.members, *self.machines])
                cure = "; an outside step needs a lead time" * (row.table.role == "routings")
                row.complain(column, f"{name!r} is not among the work centres{hint or cure}")
            own = column == "machine" and name in self.machines
            machines += [name] if own or name not in self.members else self.members[name]
        return [machine for machine in dict.fromkeys(machines) if machine in self.machines]

    def meant_by(self, row: Row) -> list[str] | None:
        """The machines that a shift, a closure or a changeover is for. None if it is for all."""
        column = "machine" if row.raw("machine") is not None else "work centre"
        name = row.name(column)
        if not self.knows(name) and words_of(name) in (
            "",
            "all",
            "alle",
            "any",
            "default",
            "plant",
        ):
            return None
        unused = name in self.outside or not (self.listed or self.knows(name))
        return [] if unused and not re.search("[,;|]", name) else self.named(row, column)

    def learn(self, rows: list[Row]) -> None:
        """With no list of machines, a routing that names both tells which are in a centre."""
        for row in rows:
            centre, machine = row.name("work centre"), row.name("machine")
            if centre and machine and not self.listed and not re.search("[,;|]", centre + machine):
                self._add(centre, [machine])

    def alternatives(self, machine: str) -> list[str]:
        return self.named(row, "alternative") if (row := self._row(machine, "alternative")) else []

    def applied(self, machine: str, option: Option) -> tuple[Option, Fraction]:
        """A step with what its work centre adds, and the centre's queue time."""
        if row := self._row(machine, "max load"):
            by_weight = re.search(r"\b(kg|weight|t|lbs?)\b", words_of(row.table.label("max load")))
            option = option._replace(capacity=row.amount("max load"), by_weight=bool(by_weight))
        if not self._adds or "expected" in option.row.table.label("run").lower():
            return option, NO_TIME  # an expected duration has all of it
        added: dict[str, Any] = {}
        for column, name in _ADDED.items():
            if not (row := self._row(machine, column)):
                continue
            if column == "efficiency":
                value: object = None if option.measure.fixed else row.share(column)
            else:
                value = self._times.seconds(row, column) if column in TIMES else row.amount(column)
            heading = f"{row.table.label(column)!r} in {row.table.grid.name}"
            if value and getattr(option, name, None):
                self._account.doubt(f"{heading} gives way to a step's own", str(option.row))
            elif value:
                self._account.note("Times", f"{heading} counts for each step there")
                added[name] = value
        queue = added.pop("queue", NO_TIME)
        return option._replace(**added), queue

    def _row(self, machine: str, column: str) -> Row | None:
        return next((r for r in self.rows.get(machine, ()) if r.raw(column) is not None), None)

    def knows(self, name: str) -> bool:
        return name in self.members or name in self.machines

    def describe(self) -> None:
        sizes = [f"{name} has {len(own)}" for name, own in self.members.items() if len(own) > 1]
        size = f"{len(self.machines)} in {counted(len(self.members), 'work centre')}"
        self._account.note("Machines", size, *sizes)
        if loaded := [
            f"{n}: {m['capacity']:g}" for n, m in self.machines.items() if "capacity" in m
        ]:
            self._account.note("Machines", "orders share loads, up to a capacity", *loaded)
        if not self.listed:
            self._account.doubt(
                "there is no sheet of work centres, so each has one machine, "
                "or those that the routings name"
            )
        if not any(machine.get("power_kw") for machine in self.machines.values()):
            self._account.note("Machines", "none has a power, so they add no carbon")

    def _spelled(self, name: str) -> str:
        """A work centre that is typed in two ways would be split, and lose machines."""
        first = name if self.knows(name) else self._spellings.get(_folded(name), name)
        if first != name:
            self._account.doubt(f"{name!r} is taken as the work centre {first!r}")
        return first

    def _count_column(self, table: Table) -> str | None:
        """The column that counts a centre's machines. Empty if they are named one by one."""
        for column in (name for name in ("machine", "count", "capacity") if table.has(name)):
            heading, cells = table.label(column), [*map(str, table.values(column))]
            small = all(re.fullmatch(r"\d\d?([.,]0+)?", cell) for cell in cells)
            if column == "machine" and not (small and words_of(heading) == "machines"):
                if table.has("work centre") or not table.has("count"):
                    table.columns.pop("capacity", None)
                    return ""
            elif column != "capacity":
                return column
            elif small and all(float(c.replace(",", ".")) <= _LIKELY_MACHINES for c in cells):
                flags = (mapping_advice(heading, each) for each in ("cycle quantity", "ignore"))
                cause = f"{heading!r} is taken as a number of machines; else {' or '.join(flags)}"
                self._account.doubt(cause)
                return column
            else:
                del table.meanings[table.columns[column].number]
        table.columns.pop("capacity", None)
        return None

    def _add_table(self, table: Table, count: str | None) -> None:
        above = ""
        for row in rows_of([table]):
            machine = "" if count == "machine" else row.name("machine")
            centre = above = self._spelled(row.name("work centre")) or (above if machine else "")
            if above and not row.name("work centre"):
                self._account.note("Machines", "a blank work centre is the one above", machine)
            if not (centre := centre or machine):
                row.complain("work centre", "is required")
            elif is_marked_outside(row):
                self.outside.add(centre)
            elif len(self.machines) <= MAX_MACHINES:
                names = self._machines_in(row, centre, machine, count)
                self._add(centre, names)
                for name in names:
                    self._add_figures(name, row)

    def _machines_in(self, row: Row, centre: str, machine: str, count: str | None) -> list[str]:
        if count == "" and machine:
            names = [name.strip() for name in re.split("[,;|]", machine) if name.strip()]
            number = row.whole("count")
            if len(names) > 1 or number in (None, 1):
                return names
            centre = machine
        elif centre in self.members:
            return self.members[centre][:]
        else:
            number = row.whole(count or "count")
        if number == 0:
            self.outside.add(centre)
        size = min(1 if number is None else number, MAX_MACHINES + 1)
        return [centre] if size == 1 else [f"{centre}-{n + 1}" for n in range(size)]

    def _add(self, centre: str, names: list[str]) -> None:
        self._spellings.setdefault(_folded(centre), centre)
        for name in names:
            self.machines.setdefault(name, {"id": name})
            if name not in self.members.setdefault(centre, []):
                self.members[centre].append(name)

    def _add_figures(self, name: str, row: Row) -> None:
        self.rows.setdefault(name, []).append(row)
        for column, key, value in (
            ("power", "power_kw", row.number("power")),
            ("idle power", "idle_kw", row.number("idle power")),
            ("preheat", "preheat_time", self._times.seconds(row, "preheat")),
            ("max load", "capacity", row.number("max load")),
            ("family", "family", row.name("family")),
        ):
            if value and self.machines[name].setdefault(key, value) != value:
                row.complain(column, f"differs from that of {name!r} in {self.rows[name][0]}")
