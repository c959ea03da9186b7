"""Where the two MILPs, and the linear program that times a plan's sequences, keep each rule."""

from greenshop.model.objectives import OF_ENERGY
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem
from greenshop.model.rules import Engine

SEQUENCING = Engine(
    "the sequencing MILP",
    {
        **dict.fromkeys(("routings", "preheating", "releases"), "model:Milp._add_task"),
        **dict.fromkeys(("machines", "rework"), "model:Milp._add_one_task_at_a_time"),
        **dict.fromkeys(
            ("deadlines", "minimum waits", "maximum waits", "pins"), "model:Milp._add_limits"
        ),
        **dict.fromkeys(("energy", "energy price"), "model:Milp._energy"),
        "lines": "model:Milp._add_line",
        **dict.fromkeys(("transport", "awaited orders"), "transport:Transport"),
        "standby": "model:Milp._machine_energy",
        "waste": "model:Milp._waste",
        "mid-run": "transport:Transport._add_empty_drive",
        "due dates": "model:Milp._tardiness",
        "changeovers": "succession:Succession",
        "switching off": "succession:Succession.add_time_off",
        "shared resources": "pools:Pools",
    },
)

INDEXED = Engine(
    "the time-indexed MILP",
    {
        **dict.fromkeys(
            ("routings", "minimum waits", "maximum waits"), "indexed.tasks:Tasks._add_precedence"
        ),
        **dict.fromkeys(("machines", "rework"), "indexed.model:IndexedMilp._add_machine"),
        **dict.fromkeys(("releases", "deadlines", "pins"), "indexed.moments:Moments"),
        **dict.fromkeys(("preheating", "mid-run"), "indexed.network:Network._add_beginnings"),
        **dict.fromkeys(("standby", "switching off"), "indexed.network:Network._ways_on"),
        **dict.fromkeys(("energy", "energy price", "series"), "indexed.bill:Bill"),
        "calendars": "indexed.tasks:Tasks._way",
        "changeovers": "indexed.network:Network._preparations",
        "lines": "indexed.machines:Machine._add_line",
        **dict.fromkeys(("transport", "awaited orders"), "indexed.trips:Trips"),
        "shared resources": "indexed.tasks:Tasks._add_pool",
        "waste": "indexed.model:IndexedMilp._waste",
        "due dates": "indexed.model:IndexedMilp._tardiness",
    },
)

MILP = Engine("the MILP", {**INDEXED.places, **SEQUENCING.places})
"""The method, which takes one of the two for each query."""

TIMING = Engine(
    "exact timing",
    {
        **dict.fromkeys(
            ("mid-run", "releases", "deadlines", "pins", "due dates"), "links:Links.__init__"
        ),
        **dict.fromkeys(
            ("routings", "minimum waits", "maximum waits", "shared resources"),
            "links:Links._add_tasks",
        ),
        **dict.fromkeys(
            ("machines", "preheating", "rework", "changeovers", "switching off"),
            "links:Links._add_machine",
        ),
        **dict.fromkeys(("energy", "energy price", "standby"), "links:Links._add_wait"),
        **dict.fromkeys(("lines", "waste")),  # they do not depend on times
        **dict.fromkeys(("transport", "awaited orders"), "links:Links._add_route"),
    },
)


def rules_at_stake(problem: Problem, goal: Goal) -> frozenset[str]:
    """A series is nothing to a goal that counts no objective in which it varies."""
    varies = any(problem.tariffs[k].varies for k in OF_ENERGY if goal.counts(k))
    return problem.rules if varies else problem.rules - {"series"}
