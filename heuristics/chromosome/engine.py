"""Where the decoders keep each rule."""

from greenshop.model.problem.integers import Problem
from greenshop.model.rules import Engine

_IN_BOTH = {
    "routings": "decoder:place_task",
    "machines": "decoder:_occupy",
    "preheating": "tables:_resources",
    "rework": "decoder:place_task",
    "lines": "edits:is_allowed",
    "transport": "decoder:place_trip",
    "energy": "decoder:schedule_early",
    "standby": "decoder:standby_energy",
    "waste": "decoder:schedule_early",
    "mid-run": "tables:_resources",
    "releases": "decoder:place_task",
    "due dates": "decoder:_tardiness",
}
_SIDE_CONSTRAINTS = {
    **dict.fromkeys(("deadlines", "pins"), "side_constraints.timing:_update_violation"),
    "calendars": "side_constraints.curves:stretch",
    "changeovers": "side_constraints.placing:changeover",
    "minimum waits": "side_constraints.placing:parts_ready",
    "maximum waits": "side_constraints.timing:_push_back",
    "shared resources": "side_constraints.placing:_with_needs_met",
    "awaited orders": "side_constraints.placing:parts_ready",
    "loads": "side_constraints.placing:_joins",
    "crews": "side_constraints.needs:_people_from",
    "switching off": "side_constraints.pricing:_task_bill",
    **dict.fromkeys(("energy price", "series"), "side_constraints.pricing:_drawn"),
}

DECODER = Engine("the decoder", _IN_BOTH | _SIDE_CONSTRAINTS)


def has_side_constraints(problem: Problem) -> bool:
    return not problem.rules.isdisjoint(_SIDE_CONSTRAINTS)
