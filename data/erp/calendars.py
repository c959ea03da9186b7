"""Which shifts and closures hold for each machine, as the shop's calendars."""

import re
from collections import defaultdict
from typing import Any

from greenshop.data.erp.account import Account, counted, listed, setting_advice
from greenshop.data.erp.centres import Centres, hint_for
from greenshop.data.erp.closures import Period, is_personal, period_in
from greenshop.data.erp.measures import words_of
from greenshop.data.erp.rows import Row, rows_of
from greenshop.data.erp.shifts import Shift, is_break, is_dated, shifts_in, without
from greenshop.data.erp.tables import Table

Record = dict[str, Any]

ALWAYS = "always open"
_USUAL = "shifts"
_ROUND_THE_CLOCK = re.compile(r"24 (per|x) 7|24 h|always( open)?|continuous")


class Calendars:
    """A machine has its own shifts, or those of the calendar it names, or else the usual ones."""

    def __init__(self, centres: Centres, account: Account) -> None:
        self._centres, self._account = centres, account
        self._named: dict[str, list[Shift]] = defaultdict(list)
        self._by_shift: dict[str, list[Shift]] = defaultdict(list)
        self._own: dict[str, tuple[str, list[Shift]]] = {}
        self._periods: list[tuple[Period, str, list[str] | None]] = []
        self.absences: list[Row] = []
        self._made: dict[object, Record] = {}

    def read(self, shifts: list[Table], closures: list[Table]) -> None:
        breaks = [row for row in rows_of(shifts) if is_break(row) and not is_dated(row)]
        for row in (row for row in rows_of([*shifts, *closures]) if row not in breaks):
            machines, calendar = self._centres.meant_by(row), row.name("calendar")
            if machines is None and is_personal(row):
                self.absences.append(row)
            elif row.table.role == "shifts" and not is_dated(row):
                self._add_shifts(row, calendar, machines, breaks)
            elif period := period_in(row):
                self._periods.append((period, calendar, machines))
        for table in (table for table in shifts if not table.records):
            self._account.doubt(f"{table.grid.name} has no shifts, so it closes nothing")
        for row in rows_of(closures):
            if (name := row.name("calendar")) and name not in self._named:
                row.complain("calendar", f"{name!r} has no shifts{hint_for(name, [*self._named])}")
        if shifts and not self._named and not self._own and any(p.opens for p, *_ in self._periods):
            cause = "shifts must repeat each week: give their days, as in Mon-Fri, not their dates"
            self._account.faults.add(f"sheet {shifts[0].grid.name}", cause)

    @property
    def has_overtime(self) -> bool:
        return any(period.opens for period, *_ in self._periods)

    def fields(self, settings: Row) -> Record:
        """The shop's calendars and its usual one. Each machine is given its own."""
        usual = self._usual(settings)
        default = self._calendar(usual or _USUAL, self._named.get(usual or _USUAL, []), None)
        for name, machine in self._centres.machines.items():
            calendar, shifts = self._shifts_of(name, usual)
            if (made := self._calendar(calendar, shifts, name)) is not default:
                machine["calendar"] = made["id"]
            own = (p for p, _, machines in self._periods if name in (machines or ()))
            machine["closed"] = [period.record() for period in own if not period.opens]
        self._describe()
        if len(self._made) == 1 and not (default["shifts"] or default["closed"]):
            return {"calendars": []}
        return {"calendar": default["id"], "calendars": list(self._made.values())}

    def _add_shifts(
        self, row: Row, calendar: str, machines: list[str] | None, breaks: list[Row]
    ) -> None:
        shifts, owners = list(shifts_in(row)), ("calendar", "work centre", "machine")
        for each in breaks:
            if all(each.name(column) in ("", row.name(column)) for column in owners):
                shifts = [left for shift in shifts for left in without(shift, [*shifts_in(each)])]
                self._account.note("Calendar", "a break is not worked", str(each))
            elif not any(map(row.name, owners)):
                cause = "a break is worked unless it names whom its shift names"
                self._account.doubt(cause, str(each))
        if machines is None or calendar:
            self._named[calendar or _USUAL] += shifts
            self._by_shift[row.name("shift")] += shifts
        for name in machines or ():
            label = calendar or row.name("machine") or row.name("work centre")
            self._own.setdefault(name, (label, []))[1].extend(shifts)

    def _usual(self, settings: Row) -> str | None:
        names = list(self._named)
        if (stated := settings.name("calendar")) and stated not in names:
            settings.complain("calendar", f"{stated!r} has no shifts{hint_for(stated, names)}")
        plain = [name for name in names if name.lower() in (_USUAL, "default", "standard", "plant")]
        return stated or next(iter(plain), names[0] if len(names) == 1 and not self._own else None)

    def _shifts_of(self, machine: str, usual: str | None) -> tuple[str, list[Shift]]:
        rows = [row for row in self._centres.rows.get(machine, ()) if row.name("calendar")]
        if machine in self._own:
            name, shifts = self._own[machine]
            if usual == _USUAL:
                self._account.note("Calendar", "its own shifts replace the usual ones", name)
        elif rows:
            return rows[0].name("calendar"), self._shifts_named(rows[0])
        elif not self._named and not self._own:
            return _USUAL, []
        else:
            name, shifts = usual or _USUAL, self._named.get(usual or "", [])
        if not shifts:
            cure = setting_advice("calendar", next(iter(self._named))) if self._named else ""
            cause = "has no shifts: give it some, or name its calendar beside its work centre"
            self._account.faults.add(
                f"machine {machine!r}", f"{cause}, or {cure}" if cure else cause
            )
        return name, shifts

    def _shifts_named(self, row: Row) -> list[Shift]:
        """A work centre names a calendar, or its shifts, or how many shifts it works."""
        text, known = row.name("calendar"), [name for name in self._by_shift if name]
        names = [name.strip() for name in re.split(r"[,;+/&|]", text)]
        if self._named.get(text) or _ROUND_THE_CLOCK.fullmatch(words_of(text)):
            return self._named.get(text, [])
        plural = re.search("shifts|schichten", words_of(row.table.label("calendar")))
        if plural and text.isdecimal() and 0 < int(text) <= len(known):
            names = known[: int(text)]
            self._account.doubt("a number of shifts is taken as the first so many", str(row))
        if not all(name in known for name in names):
            hint = hint_for(text, [*self._named, *known])
            row.complain("calendar", f"{text!r} is no calendar or shift of the export{hint}")
        return [shift for name in names for shift in self._by_shift.get(name, ())]

    def _calendar(self, name: str, shifts: list[Shift], machine: str | None) -> Record:
        """Machines that are open alike share a calendar."""
        periods = tuple(
            period
            for period, calendar, machines in self._periods
            if (
                calendar in ("", name) if machines is None else machine in machines and period.opens
            )
        )
        key = tuple(dict.fromkeys(shifts)), periods
        if key not in self._made:
            while name in (ALWAYS, *(each["id"] for each in self._made.values())):
                name = f"{name} ({machine})"
            self._made[key] = {
                "id": name,
                "shifts": [shift.record() for shift in key[0]],
                "extra": [period.record() for period in periods if period.opens],
                "closed": [period.record() for period in periods if not period.opens],
            }
        return self._made[key]

    def _describe(self) -> None:
        note, made = self._account.note, self._made.values()
        for calendar in (each for each in made if each["shifts"]):
            shifts = listed(Shift(*shift.values()) for shift in calendar["shifts"])
            own = [
                n for n, m in self._centres.machines.items() if m.get("calendar") == calendar["id"]
            ]
            note("Calendar", shifts, *own)
        if not any(calendar["shifts"] for calendar in made):
            note("Calendar", "no shifts are given, so the machines work day and night")
        for opens, noun in ((False, "closed period"), (True, "extra period")):
            if starts := [period.start for period, *_ in self._periods if period.opens == opens]:
                note("Calendar", counted(len(starts), noun), *starts)
