"""An order's routing: found by its part or its number, and read into steps in their order."""

import datetime
from collections import defaultdict
from fractions import Fraction

from greenshop.data.erp.account import counted, listed, mapping_advice, setting_advice
from greenshop.data.erp.centres import OUTSIDE, Centres, hint_for, is_marked_outside
from greenshop.data.erp.measures import words_of
from greenshop.data.erp.numbering import in_order, refuse_unread_numbers, relation, step_column
from greenshop.data.erp.orders import Order
from greenshop.data.erp.progress import is_finished, progress_in
from greenshop.data.erp.rows import Row, rows_of
from greenshop.data.erp.steps import Option, Step
from greenshop.data.erp.tables import Table
from greenshop.data.erp.times import NO_TIME, Times
from greenshop.data.tables.steps import Place, place_of


class Routings:
    """Only the routings that an order needs are read, so a fault in another stops nothing."""

    def __init__(
        self, tables: list[Table], orders: Table, centres: Centres, times: Times, settings: Row
    ) -> None:
        self._tables, self._centres, self._times = tables, centres, times
        self._settings, self._account = settings, orders.account
        shared = (
            c for c in ("order", "part", "version") if all(t.has(c) for t in (orders, *tables))
        )
        self.key = next(shared, "part")
        for table in (orders, *tables):
            table.require(self.key)
        self._numbers = {table: step_column(table) for table in tables}
        self._rows: dict[str, list[Row]] = defaultdict(list)
        self._read: dict[tuple[str, str], list[Step]] = {}
        for table in tables:
            self._gather(table)

    def steps_of(self, order: Order) -> list[Step]:
        name, version = order.row.name(self.key), order.row.name("version")
        if name not in self._rows:
            hint = hint_for(name, list(self._rows)) if len(self._account.faults) < 50 else ""
            cause = f"{name!r} has no routing{hint}" if name else "is required"
            order.row.complain(self.key, cause)
            return []
        if self.key == "order" and order.part:
            version = f"{version} {order.part}"  # an order's lines may be for several parts
        if (name, version) not in self._read:
            self._read[name, version] = self._steps(self._rows_for(order, self._rows[name]))
        return self._read[name, version]

    def describe(self) -> None:
        table, steps = (
            self._tables[0],
            sum(not s.finished for own in self._read.values() for s in own),
        )
        sizes = f"{len(self._read):,} with {counted(steps, 'step')}"
        sheets = listed(each.grid.name for each in self._tables)
        column = self._numbers[table]
        order = f"by {table.label(column)!r}" if column else "as their rows stand"
        found = f"found by {table.label(self.key)!r}"
        self._account.head("Routings", f"{sizes} in {sheets}, {found} and ordered {order}")

    def _gather(self, table: Table) -> None:
        name = ""
        for row in rows_of([table]):
            if not (name := row.name(self.key) or name):
                row.complain(self.key, "is required")
            elif any(row.raw(c) is not None for c in table.columns if c not in _OF_A_GROUP):
                self._rows[name].append(row)
                if row.raw(self.key) is None:
                    self._account.note("Routings", f"a blank {self.key} is the one above")

    def _rows_for(self, order: Order, rows: list[Row]) -> list[Row]:
        if self.key == "order" and len({row.name("part") for row in rows} - {""}) > 1:
            if order.row.table.role == "routings" or not order.part:
                order.row.complain("order", "has steps of several parts: give each its own number")
            rows = [row for row in rows if row.name("part") == order.part]
        versions, wanted = {row.name("version") for row in rows}, order.row.name("version")
        if wanted in versions and (wanted or order.row.table.role == "orders"):
            return [row for row in rows if row.name("version") == wanted] if wanted else rows
        if len(versions - {""}) > 1 or (wanted and "" not in versions):
            order.row.complain(
                "version" if wanted else self.key,
                f"its routing has the versions {listed(sorted(versions))}: "
                f"name one in a column {rows[0].table.label('version')!r}, or delete the others",
            )
            return []
        return rows

    def _steps(self, rows: list[Row]) -> list[Step]:
        self._centres.learn(rows)
        if rows and not self._numbers[rows[0].table]:
            refuse_unread_numbers(rows)
        stages: dict[Place, list[Step]] = {}
        for n, row in enumerate(rows, 1):
            column = self._numbers[row.table]
            if not (name := row.name(column) if column else str(n)):
                row.complain(column, "is required")
                continue
            names = (row.text(c) for c in ("step description", "operation", "step") if c != column)
            text = next(filter(None, names), "")
            step = Step(name, row, text, progress_in(row), is_finished(row))
            if stage := stages.get(place := place_of(name)):
                alike = next((each for each in stage if each.description == text), stage[0])
                if (kind := relation(alike, row, text, column)) == "alternatives":
                    alike.finished, step = alike.finished or step.finished, alike
                else:
                    step.name = f"{name} ({n})"
                    place += place_of(str(n)) if kind == "in turn" else ()
            if step.row == row:
                stages.setdefault(place, []).append(step)
            (self._add_finished if step.finished else self._add_row)(step, row)
        return in_order(stages)

    def _add_finished(self, step: Step, row: Row) -> None:
        """It counts only for a rush order like this one, so a fault in it stops nothing."""
        faults, known = self._account.faults, len(self._account.faults)
        self._account.note("Left out", "steps that are finished", str(row))
        self._add_row(step, row)
        while len(faults) > known:
            faults.popitem()
            step.options.clear()
            cause = "a finished step cannot be read, so a rush order like its order would lack it"
            self._account.doubt(cause, str(row))

    def _add_row(self, step: Step, row: Row) -> None:
        times = self._times
        option = Option(
            row,
            *times.run(row),
            times.once(row),
            times.seconds(row, "setup"),
            times.seconds(row, "teardown"),
            row.number("power"),
            row.share("efficiency"),
            row.amount("cycle quantity"),
            times.seconds(row, "load time"),
        )
        lead = times.seconds(row, "lead time")
        waits = {column: times.seconds(row, column) for column in ("queue", "wait", "move")}
        for column in (column for column, wait in waits.items() if wait):
            side = "before" if column == "queue" else "after"
            self._account.note("Times", f"{row.table.label(column)!r} is a wait {side} its step")
        if not lead and row.is_faulty("lead time"):
            return
        outside = self._is_outside(row, bool(lead), busy=option.takes_time())
        if row != step.row and (outside or (step.before and not step.options)):
            row.complain(None, f"has the step number of row {step.row.r}, and one is done outside")
        if lead or any(waits.values()):
            step.before = max(step.before, waits["queue"] + lead * outside)
            step.after = max(step.after, waits["wait"] + waits["move"])
        if outside:
            self._mention_outside(step, row, option)
            step.back = None if step.finished else self._back(row, lead)
            return
        if lead:
            advice = mapping_advice(row.table.label("lead time"), "wait")
            cause = f"a lead time counts only for outside steps; to wait after any step: {advice}"
            self._account.doubt(cause, str(row))
        if row.raw("run") is None and not (option.once or option.per_load):
            self._account.doubt("a blank run time counts as 0", str(row))
        elif not (option.run or option.setup) and OUTSIDE.search(words_of(row.name("work centre"))):
            self._account.doubt("a step that seems to be done outside has no lead time", str(row))
        self._add_machines(step, row, option)
        if not any(each.takes_time() for each in step.options.values()):
            self._account.note("Routings", "a step with no time needs no machine", str(row))
            step.options.clear()

    def _back(self, row: Row, lead: Fraction) -> Fraction | None:
        """How long after the plan's start the parts return, if they are at the supplier."""
        if not (sent := row.date("sent")):
            if "progress" in f"{row.text('status')} {row.text('step status')}".lower():
                cause = "an outside step under way takes all its lead time: add a column Sent"
                self._account.doubt(cause, str(row))
            return None
        if not (start := self._settings.date("start")):
            advice = setting_advice("start", "YYYY-MM-DD 06:00")
            row.complain("sent", f"what is left of the lead time depends on the start: {advice}")
            return None
        back, now = row.date("back"), datetime.datetime.fromisoformat(start[:19])
        since = int((now - datetime.datetime.fromisoformat((back or sent)[:19])).total_seconds())
        if (left := (NO_TIME if back else lead) - since) < 0:
            self._account.doubt("parts that are overdue from outside are taken as back", str(row))
        self._account.note("Routings", "parts that are outside wait only for the rest", str(row))
        return max(NO_TIME, left)

    def _is_outside(self, row: Row, lead: bool, busy: bool) -> bool:
        centre = row.name("work centre") or row.name("machine")
        if is_marked_outside(row) or centre in self._centres.outside:
            return True
        if not lead or not busy or not centre:
            return lead
        named = row.raw("supplier") is not None or bool(OUTSIDE.search(words_of(centre)))
        return named and not (self._centres.listed and self._centres.knows(centre))

    def _mention_outside(self, step: Step, row: Row, option: Option) -> None:
        if not step.before + step.after:
            row.complain("lead time", "an outside step needs a lead time")
        if option.run or option.setup:
            self._account.doubt("an outside step takes its lead time, not its run time", str(row))
        place = row.name("work centre") or row.name("supplier") or step.description or step.name
        self._account.note("Routings", "an outside step is a wait that runs day and night", place)

    def _add_machines(self, step: Step, row: Row, option: Option) -> None:
        column = "machine" if row.raw("machine") is not None else "work centre"
        if row.raw(column) is None:
            row.complain(column if row.table.has(column) else "machine", "is required")
        machines = [*self._centres.named(row, column), *self._centres.named(row, "alternative")]
        own = len(machines := list(dict.fromkeys(machines)))
        machines += [other for name in machines for other in self._centres.alternatives(name)]
        if row != step.row or row.raw("alternative") is not None or machines[own:]:
            cause = "a step with several rows or work centres is done on any one of them"
            self._account.note("Routings", cause, f"{row.name(self.key)} {step.name}".strip())
        for machine in machines:
            there, queue = self._centres.applied(machine, option)
            if queue and row.raw("queue") is None:
                step.before = max(step.before, queue)
            if step.options.setdefault(machine, there)[1:] != there[1:]:
                cause = f"step {step.name} has other times on {machine!r} in row {step.row.r}"
                row.complain(None, cause)


_OF_A_GROUP = ("order", "part", "description", "version", "customer", "quantity", "due", "release")
"""A row with no other cell heads the steps below it."""
