"""Where the CP-SAT model keeps each rule."""

from greenshop.model.rules import Engine

CPSAT = Engine(
    "the CP-SAT model",
    {
        "routings": "tasks:Tasks.add_precedence",
        "machines": "overlap:add_intervals",
        "preheating": "tasks:Tasks.add_preheating",
        "rework": "overlap:add_intervals",
        "lines": "tasks:Tasks.add_lines",
        "transport": "routes:Routes",
        "energy": "machine_energy:shop_energy",
        "standby": "machine_energy:MachineEnergy._standby",
        "waste": "tasks:Tasks.waste",
        "mid-run": "routes:Routes._add_empty_drive",
        "releases": "tasks:Tasks.add_preheating",
        "due dates": "tasks:Tasks.tardiness",
        "deadlines": "tasks:Tasks.add_deadlines",
        "pins": "tasks:Tasks.add_deadlines",
        "minimum waits": "tasks:Tasks.add_waits",
        "maximum waits": "tasks:Tasks.add_waits",
        "calendars": "working_time:WorkingTimes",
        "changeovers": "sequences:Queue",
        "switching off": "machine_energy:MachineEnergy._waiting",
        "series": "meters:SeriesMeter",
        "energy price": "model:ShopModel._charge",
        "shared resources": "pools:add_pools",
        "awaited orders": "trips:Trips._add_times",
        "loads": "loads:leaders",
        "crews": "pools:_at_work",
    },
)
