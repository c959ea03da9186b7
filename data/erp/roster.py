"""People by shift and skill, as resources with crews.

Someone with two skills can use only one at a time. So each set of skills that share people is a
resource too, of all who have any of them. By Hall's theorem these limits are just enough.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from greenshop.data.erp.account import Account, listed
from greenshop.data.erp.closures import Period
from greenshop.data.erp.measures import words_of
from greenshop.data.erp.rows import Row
from greenshop.data.erp.shifts import Shift, is_break, is_dated, shifts_in

Record = dict[str, Any]

_MOST_SETS = 40
_TIMES_OF_DAY = {
    "e|early|morning|am|f|frue?h(schicht)?": range(4, 10),
    "l|late|afternoon|evening|pm|s|spae?t(schicht)?": range(12, 18),
    "n|nights?|nacht(schicht)?": range(20, 24),
}
"""The hours at which a shift of such a name begins."""


@dataclass(eq=False)
class Team:
    """So many people with the same skills and hours. With no `shifts` they keep the shop's."""

    name: str
    skills: tuple[str, ...]
    count: float
    label: str = ""
    shifts: tuple[Shift, ...] = ()
    away: list[Period] = field(default_factory=list)


def weekly(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if not is_break(row) and not is_dated(row)]


def shifts_named(row: Row, calendar: list[Row]) -> tuple[Shift, ...]:
    """Those of the row's shift: by its name, by a calendar's, or by when in the day it begins."""
    if not (name := row.name("shift")):
        return ()
    rows = [each for each in calendar if name == each.name("shift")]
    rows = rows or [each for each in calendar if name == each.name("calendar")]
    shifts = [shift for each in rows for shift in shifts_in(each)]
    for words, hours in _TIMES_OF_DAY.items() if not shifts else ():
        if re.fullmatch(f"({words})( shift)?", words_of(name)):
            every = (shift for each in calendar for shift in shifts_in(each))
            shifts = [shift for shift in every if shift.span()[0] // 3600 in hours]
            shifts *= len({shift.span() for shift in shifts}) == 1
            for shift in shifts[:1]:
                taken = f"{name!r} as {shift.start}-{shift.end}"
                row.table.account.doubt(
                    "shifts that the calendar does not name are taken by their time of day", taken
                )
    if not shifts:
        row.complain(
            "shift", f"{name!r} is no shift of the calendar: name it there, in a column Shift"
        )
    return tuple(dict.fromkeys(shifts))


def teams_of_shifts(calendar: list[Row], skill: str, account: Account) -> list[Team]:
    """A shift that stands in several calendars has its people only once."""
    teams: dict[tuple[Shift, ...], Team] = {}
    for row in calendar:
        shifts, count = tuple(shifts_in(row)), row.number("crew")
        if count is None:
            account.doubt("a shift with no crew given has nobody", str(row))
        elif shifts:
            label = row.name("shift") or str(shifts[0])
            team = teams.setdefault(shifts, Team("", (skill,), count, label, shifts))
            if team.count != count:
                account.doubt("a shift with two sizes of crew has the smaller", str(row))
                team.count = min(team.count, count)
    return list(teams.values())


def pools_of(
    teams: list[Team], skills: Iterable[str], account: Account
) -> dict[tuple[str, ...], list[Team]]:
    """Each set of skills that limits something, with those who have any of them."""
    able = {skill: frozenset(team for team in teams if skill in team.skills) for skill in skills}
    sets = list(dict.fromkeys(able.values()))
    while new := [a | b for a, b in combinations(sets, 2) if a & b and a | b not in sets]:
        sets = list(dict.fromkeys([*sets, *new]))
        if len(sets) > _MOST_SETS + len(able):
            account.doubt(
                "skills overlap in too many ways, so each person counts for the first only"
            )
            for team in teams:
                team.skills = tuple(skill for skill in team.skills if skill in able)[:1]
            return pools_of(teams, able, account)
    return {
        tuple(skill for skill, own in able.items() if own <= people): [
            t for t in teams if t in people
        ]
        for people in sets
    }


def crews_of(teams: list[Team], calendars: dict[tuple[Shift, ...], str]) -> list[Record]:
    """`calendars` gains a name for each set of shifts that is new."""
    counts: dict[tuple[str | None, tuple[Period, ...]], float] = defaultdict(float)
    for team in teams:
        if team.shifts and team.shifts not in calendars:
            name = f"crew {team.label}"
            calendars[team.shifts] = name + f" ({len(calendars) + 1})" * (
                name in calendars.values()
            )
        counts[calendars.get(team.shifts), tuple(team.away)] += team.count
    return [
        {"calendar": calendar, "count": count, "closed": [period.record() for period in away]}
        for (calendar, away), count in counts.items()
    ]


def in_words(teams: list[Team]) -> str:
    counts: dict[str, float] = defaultdict(float)
    for team in teams:
        counts[team.label] += team.count
    return listed(f"{count:g}{f' on {label}' * bool(label)}" for label, count in counts.items())
