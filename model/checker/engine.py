"""Where the checker keeps each rule."""

from greenshop.model.rules import Engine

CHECKER = Engine(
    "the checker",
    {
        "routings": "rules:_precedence",
        "machines": "rules:_overlap",
        "preheating": "rules:_preheat",
        "rework": "matching:_add_tasks",
        "lines": "rules:_lines",
        "transport": "matching:_add_trips",
        "energy": "pricing:price",
        "standby": "phases:_machine_phases",
        "waste": "pricing:price",
        "mid-run": "past:broken_past",
        "due dates": "pricing:_tardiness",
        "releases": "rules:_releases",
        "deadlines": "limits:_deadlines",
        "calendars": "working_time:working_time",
        "changeovers": "rules:_changeovers",
        "minimum waits": "limits:_waits",
        "maximum waits": "limits:_waits",
        "energy price": "pricing:_charge",
        "shared resources": "limits:_resources",
        "pins": "limits:_pins",
        "awaited orders": "rules:_awaited_pickups",
        "loads": "rules:_machine_loads",
        "crews": "limits:_crews",
        "switching off": "phases:_waiting",
        "series": "meters:Meter",
    },
)
