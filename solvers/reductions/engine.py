"""What the reductions and relaxations make of each rule.

A rule that can make a schedule cheaper, or force it to wait, must have a place here.
"""

from greenshop.model.rules import Engine

BOUNDS = Engine(
    "the bounds",
    {
        **dict.fromkeys(("routings", "machines", "rework"), "counting:_machine_load"),
        **dict.fromkeys(("energy", "waste", "mid-run"), "counting:counting_bounds"),
        **dict.fromkeys(("lines", "standby")),
        "preheating": "counting:_preheating",
        "transport": "counting:_fleet_load",
        "due dates": "counting:_tardiness",
        **dict.fromkeys(
            ("releases", "calendars", "energy price", "series"), "counting:counting_bounds"
        ),
        **dict.fromkeys(("deadlines", "minimum waits", "pins"), "counting:misses_a_limit"),
        **dict.fromkeys(("changeovers", "maximum waits")),
        "switching off": None,
        **dict.fromkeys(("shared resources", "crews"), "counting:_pool_load"),
        "awaited orders": "counting:order_ends",
        "loads": "counting:_machine_load",
    },
)
