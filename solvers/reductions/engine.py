"""What the reductions and relaxations make of each rule.

A rule that can make a schedule cheaper, or force it to wait, must have a place here.
"""

from greenshop.model.rules import Engine

BOUNDS = Engine(
    "the bounds",
    {
        **dict.fromkeys(("routings", "machines", "rework"), "combinatorial:_machine_load"),
        **dict.fromkeys(("energy", "waste", "mid-run"), "combinatorial:combinatorial_bounds"),
        **dict.fromkeys(("lines", "standby")),
        "preheating": "combinatorial:_preheating",
        "transport": "combinatorial:_fleet_load",
    },
)
