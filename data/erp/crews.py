"""Operators and tools: how many there are, and how many a step or a machine needs."""

import re

from greenshop.data.erp.account import Account, setting_advice
from greenshop.data.erp.centres import Centres, hint_for
from greenshop.data.erp.closures import period_in
from greenshop.data.erp.roster import (
    Record,
    Team,
    crews_of,
    in_words,
    pools_of,
    shifts_named,
    teams_of_shifts,
    weekly,
)
from greenshop.data.erp.rows import Row, rows_of
from greenshop.data.erp.shifts import Shift
from greenshop.data.erp.tables import Table

OPERATORS = "operators"
_ALL_WEEK = (Shift("Mon-Sun", "00:00", "24:00"),)


class Crews:
    """`counts` has how much there is of each resource."""

    def __init__(
        self, tables: list[Table], shifts: list[Table], settings: Row, account: Account
    ) -> None:
        self._account = account
        self._used: set[str] = set()
        self._needs: dict[Row, dict[str, float]] = {}
        self.counts: dict[str, float] = {}
        self._teams: list[Team] = []
        calendar = weekly(rows_of(shifts))
        for row in rows_of(tables):
            if row.table.has("person") or row.name("shift"):
                self._teams.append(_team_in(row, calendar))
                continue
            name, count = row.name("name") or OPERATORS, row.number("count")
            if count is None or self.counts.setdefault(name, count) != count:
                row.complain("count", f"{name!r} needs one count")
        manned = {count for row in rows_of(shifts) if (count := row.number("crew"))}
        if (stated := settings.number(OPERATORS)) is not None:
            self.counts[OPERATORS] = stated
        elif len(manned) > 1 and not self.counts and not self._teams:
            self._teams = teams_of_shifts(calendar, OPERATORS, account)
        elif manned and not self.counts and not self._teams:
            self.counts[OPERATORS] = min(manned)
        self._skills = {skill for team in self._teams for skill in team.skills} - {*self.counts}
        for skill in sorted(self._skills):
            self.counts[skill] = sum(team.count for team in self._teams if skill in team.skills)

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

    def add_to(self, shop: Record, absences: list[Row], overtime: bool) -> None:
        """The resources that are used, and their crews' calendars. All needs are known by now."""
        for row in absences:
            self._take_off(row)
        used = {name: count for name, count in self.counts.items() if name in self._used}
        plain = {name: count for name, count in used.items() if name not in self._skills}
        shop["resources"] = [{"id": name, "count": count} for name, count in plain.items()]
        if plain:
            shown = (f"{name}: {count:g}" for name, count in plain.items())
            self._account.note("Crew", "held from a task's start to its end", *shown)
        elif self.counts and not used:
            self._account.doubt("no step needs a crew, so these limit nothing", *self.counts)
        for skill in sorted(self._skills - {*used, OPERATORS}) if used else ():
            cause = "a skill that no step needs counts for nothing"
            self._account.doubt(cause, f"{skill!r}{hint_for(skill, [*used])}")
        pools = pools_of(
            self._teams, (name for name in used if name in self._skills), self._account
        )
        names = {
            skills: OPERATORS if OPERATORS in skills else " or ".join(skills) for skills in pools
        }
        calendars: dict[tuple[Shift, ...], str] = {}
        for skills, teams in pools.items():
            shop["resources"].append(
                {"id": names[skills], "count": 0, "crews": crews_of(teams, calendars)}
            )
            self._account.note("Crew", f"{names[skills]}: {in_words(teams)}")
        shop["calendars"] += (
            {"id": name, "shifts": [shift.record() for shift in shifts]}
            for shifts, name in calendars.items()
        )
        for needs in self._needs.values():
            people = {skill: needs.pop(skill) for skill in self._skills & needs.keys()}
            for skills in (each for each in pools if people.keys() & each):
                needs[names[skills]] = sum(people.get(skill, 0) for skill in skills)
        if calendars and overtime:
            self._account.doubt("no crew works in extra time, so only steps that need nobody do")

    def _take_off(self, row: Row) -> None:
        """Someone who is not listed is one of the operators, if there is just a number of those."""
        name = row.name("person") or row.name("name")
        if not (period := period_in(row)):
            return
        teams = [team for team in self._teams if team.name == name]
        if not teams and self.counts.get(OPERATORS, 0) >= 1 and self._used == {OPERATORS}:
            teams = self._one_of_the_operators(name)
        for team in teams:
            team.away.append(period)
            self._account.note("Crew", "absent", f"{name} from {period.start}".strip())
        if not teams:
            cause = "an absence closes nothing, and counts only for someone on a sheet of operators"
            self._account.doubt(cause, str(row))

    def _one_of_the_operators(self, name: str) -> list[Team]:
        if OPERATORS not in self._skills:
            self._skills.add(OPERATORS)
            self._teams = [Team("", (OPERATORS,), self.counts[OPERATORS], "all days", _ALL_WEEK)]
        if (rest := self._teams[0]).shifts != _ALL_WEEK or rest.count < 1:
            return []
        rest.count -= 1
        self._teams.append(Team(name, rest.skills, 1, rest.label, rest.shifts))
        return self._teams[-1:]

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


def _team_in(row: Row, calendar: list[Row]) -> Team:
    """Beside a person's id, a column Name is that person's, and no skill."""
    personal = row.table.has("person") and row.table.label("name").lower() == "name"
    cells = "" if personal else row.text("name"), row.text("second skill")
    skills = filter(None, map(str.strip, re.split("[,;|]", ";".join(cells))))
    count = row.number("count")
    return Team(
        row.name("person"),
        tuple(dict.fromkeys([*skills, OPERATORS])),
        1 if count is None else count,
        row.name("shift"),
        shifts_named(row, calendar),
    )
