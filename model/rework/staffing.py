"""A resource after a change of its numbers."""

from greenshop.model.errors import InputError
from greenshop.model.rework.records import CrewChange
from greenshop.model.shop.fields import Moment
from greenshop.model.shop.units import exact
from greenshop.model.shop.week import Crew, Period, Resource


def restaffed(resource: Resource, change: CrewChange, since: Moment | None) -> Resource:
    """`since` is when the change takes effect, or None if that is at time 0."""
    if not resource.crews:
        if change.calendar or change.from_ is not None or change.until is not None:
            raise InputError(f"{resource.id} has no crews, so only its count can change, for good")
        if (count := exact(resource.count) + exact(change.count)) < 0:
            raise InputError(f"there are only {resource.count:g} of {resource.id}")
        return resource.model_copy(update={"count": float(count)})
    calendars = list(dict.fromkeys(crew.calendar for crew in resource.crews))
    if change.calendar is None and len(calendars) > 1:
        shown = ", ".join(filter(None, calendars))
        raise InputError(f"{resource.id} has several crews; name a calendar: one of {shown}")
    calendar = change.calendar or calendars[0]
    if change.count < 0:
        if change.until is None:
            raise InputError("say until when they are away")
        away = Period(from_=since or 0, to=change.until)
        crews = _with_absence(resource, calendar, -change.count, away)
    elif change.until is not None:
        raise InputError("more people stay for good; an until is for those who are away")
    else:
        before = [] if since is None else [Period(from_=0, to=since)]
        crews = [*resource.crews, Crew(calendar=calendar, count=change.count, closed=before)]
    return resource.model_copy(update={"crews": crews})


def _with_absence(
    resource: Resource, calendar: str | None, count: float, away: Period
) -> list[Crew]:
    """Those go first who have the fewest absences already."""
    crews, left = [], exact(count)
    for crew in sorted(resource.crews, key=lambda crew: len(crew.closed)):
        gone = min(left, exact(crew.count)) if crew.calendar == calendar else 0
        if gone < exact(crew.count):
            crews.append(crew.model_copy(update={"count": float(exact(crew.count) - gone)}))
        if gone:
            crews.append(Crew(calendar=calendar, count=float(gone), closed=[*crew.closed, away]))
        left -= gone
    if left:
        there = f"{float(exact(count) - left):g}{f' on {calendar}' if calendar else ''}"
        raise InputError(f"{count:g} of {resource.id} cannot be away, since there are only {there}")
    return crews
