"""Operators and tools: how many there are, and how many a step or a machine needs."""

import re

from greenshop.data.erp.account import Account, setting_advice
from greenshop.data.erp.centres import Centres, hint_for
from greenshop.data.erp.rows import Row, rows_of
from greenshop.data.erp.tables import Table

OPERATORS = "operators"


class Crews:
    """`counts` has how much there is of each resource."""

    def __init__(
        self, tables: list[Table], shifts: list[Table], settings: Row, account: Account
    ) -> None:
        self._account = account
        self._used: set[str] = set()
        self._needs: dict[Row, dict[str, float]] = {}
        self.counts: dict[str, float] = {}
        for row in rows_of(tables):
            name, count = row.name("name") or OPERATORS, row.number("count")
            if count is None or self.counts.setdefault(name, count) != count:
                row.complain("count", f"{name!r} needs one count")
        manned = {count for row in rows_of(shifts) if (count := row.number("crew"))}
        if (stated := settings.number(OPERATORS)) is not None:
            self.counts[OPERATORS] = stated
        elif manned and not self.counts:
            self.counts[OPERATORS] = min(manned)
            if len(manned) > 1:
                account.lack("crews by shift", f"{min(manned):g} in {shifts[0].grid.name}")

    def needs(self, row: Row) -> dict[str, float]:
        """A crew is a number of operators, perhaps with a skill, or the name of a crew."""
        if row not in self._needs:
            wanted = self._crew(row) | ({tool: 1} if (tool := row.name("tool")) else {})
            self._needs[row] = {n: a for n, a in wanted.items() if a and self._is_limited(n, row)}
        return self._needs[row]

    def man(self, centres: Centres, routings: list[Table]) -> None:
        """A work centre's crew counts only if the routings give none, or it would count twice."""
        for name, rows in centres.rows.items():
            for row in (row for row in rows if row.raw("crew") is not None):
                if any(table.has("crew") for table in routings):
                    self._account.note("Crew", "as the routings have it, not the work centres")
                else:
                    centres.machines[name]["needs"] = self.needs(row)

    def resources(self) -> list[dict[str, object]]:
        used = {name: count for name, count in self.counts.items() if name in self._used}
        if used:
            shown = (f"{name}: {count:g}" for name, count in used.items())
            self._account.note("Crew", "held from a task's start to its end", *shown)
        elif self.counts:
            self._account.doubt("no step needs a crew, so these limit nothing", *self.counts)
        return [{"id": name, "count": count} for name, count in used.items()]

    def _crew(self, row: Row) -> dict[str, float]:
        text, skill = row.text("crew"), row.name("skill")
        if re.match(r"[^\W\d]", text):
            return {row.name("crew"): 1}
        if not text:
            return {skill: 1} if skill else {}
        only = next(iter(self.counts)) if len(self.counts) == 1 and not row.raw("tool") else None
        spelled = (name for name in self.counts if re.fullmatch("(?i)operators?|crew", name))
        return {skill or next(spelled, only or OPERATORS): row.number("crew") or 0}

    def _is_limited(self, name: str, row: Row) -> bool:
        if name in self.counts:
            self._used.add(name)
        elif name == OPERATORS:
            advice = setting_advice(OPERATORS, "4")
            self._account.doubt(f"the crew limits nothing, as its size is not given: {advice}")
        else:
            hint = hint_for(name, list(self.counts))
            cause = "crews and tools limit nothing unless a sheet Crew has their name and count"
            self._account.doubt(cause, f"{name!r}{hint}")
        return name in self.counts
