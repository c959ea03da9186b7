"""Where the CP-SAT model keeps each rule."""

from greenshop.model.rules import Engine

CPSAT = Engine(
    "the CP-SAT model",
    {
        "routings": "tasks:Tasks.add_precedence",
        "machines": "tasks:Tasks.add_one_task_at_a_time",
        "preheating": "tasks:Tasks.add_preheating",
        "rework": "tasks:Tasks.add_one_task_at_a_time",
        "lines": "tasks:Tasks.add_lines",
        "transport": "routes:Routes",
        "energy": "tasks:Tasks.energy",
        "standby": "tasks:Tasks._standby",
        "waste": "tasks:Tasks.waste",
        "mid-run": "routes:Routes._add_empty_drive",
        "releases": "tasks:Tasks.add_preheating",
        "due dates": "tasks:Tasks.tardiness",
    },
)
