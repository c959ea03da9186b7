"""A valid schedule as the checker timed it. Nothing in this folder times anything again."""

from typing import NamedTuple

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.matching import lay_out
from greenshop.model.checker.phases import Use, uses
from greenshop.model.checker.timeline import Timeline
from greenshop.model.results.schedule import Schedule

RATES = {"carbon": "carbon_factor", "cost": "energy_price"}
"""For each objective of energy, the shop's field that has its rate for a kWh."""


class LaidOut(NamedTuple):
    """Times are in steps."""

    floor: Floor
    timeline: Timeline
    uses: list[Use]
    makespan: int


def laid_out(floor: Floor, schedule: Schedule) -> LaidOut:
    timeline = lay_out(floor, schedule)
    used = list(uses(floor, timeline)) if timeline.tasks else []
    return LaidOut(floor, timeline, used, floor.grid.nearest(schedule.makespan))
