"""Where the checker keeps each rule."""

from greenshop.model.rules import Engine

CHECKER = Engine(
    "the checker",
    {
        "routings": "rules:_precedence",
        "machines": "rules:_overlap",
        "preheating": "rules:_preheat",
        "rework": "timeline:_add_tasks",
        "lines": "rules:_lines",
        "transport": "timeline:_add_trips",
        "energy": "pricing:price",
        "standby": "pricing:_machine_energy",
        "waste": "pricing:price",
        "mid-run": "past:broken_past",
        "due dates": "pricing:_tardiness",
    },
)
