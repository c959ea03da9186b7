"""Where the MILP, and the linear program that times its sequences, keep each rule."""

from greenshop.model.rules import Engine

MILP = Engine(
    "the MILP",
    {
        "routings": "model:Milp._add_task",
        "machines": "model:Milp._add_one_task_at_a_time",
        "preheating": "model:Milp._add_task",
        "rework": "model:Milp._add_one_task_at_a_time",
        "lines": "model:Milp._add_line",
        "transport": "transport:Transport",
        "energy": "model:Milp._energy",
        "standby": "model:Milp._machine_energy",
        "waste": "model:Milp._waste",
        "mid-run": "transport:Transport._add_empty_drive",
        "releases": "model:Milp._add_task",
        "due dates": "model:Milp._tardiness",
    },
)

TIMING = Engine(
    "exact timing",
    {
        **dict.fromkeys(("routings", "energy", "mid-run", "releases"), "timing:_Program.__init__"),
        **dict.fromkeys(
            ("machines", "preheating", "rework", "standby"), "timing:_Program._add_sequence"
        ),
        **dict.fromkeys(("lines", "waste")),  # they do not depend on times
        "transport": "timing:_Program._add_route",
        "due dates": "timing:_Program.solve",
    },
)
