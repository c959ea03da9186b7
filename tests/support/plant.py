"""Two rings and their bearing, with a plan that can be followed by hand. Times are hours.

lathe    inner 0-2, outer 2-5          (a turner, who is there from 0 to 8 and from 24 on)
furnace  both rings in one load, 5-9   (6 and 3 of 12)
bench    bearing 12-13                 (it awaits both rings, and rollers that come at 12)
"""

from greenshop import Result, Schedule, ScheduledTask, Shop, check


def _ring(name, hours, size):
    steps = [
        {"id": "turn", "times": {"lathe": hours}},
        {"id": "harden", "times": {"furnace": 4}, "family": "steel", "size": size},
    ]
    return {"id": name, "parts": [{"id": f"{name} ring", "operations": steps}]}


def plant_shop(due=11):
    fit = {"id": "fit", "times": {"bench": 1}, "release": 12}
    bearing = {"id": "bearing", "due": due, "awaits": ["inner", "outer"]}
    return Shop(
        start="2026-03-02 06:00",
        time_step=1,
        carbon_factor=1,
        calendars=[
            {"id": "early", "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]}
        ],
        resources=[{"id": "turner", "crews": [{"calendar": "early"}]}],
        machines=[
            {"id": "lathe", "power_kw": 10, "needs": {"turner": 1}},
            {"id": "furnace", "power_kw": 30, "capacity": 12},
            {"id": "bench", "power_kw": 1},
        ],
        products=[
            _ring("inner", 2, 6),
            _ring("outer", 3, 3),
            bearing | {"parts": [{"id": "6205", "operations": [fit]}]},
        ],
    )


def plant_plan(shop, **starts):
    """`starts` are others than the usual, as in `outer_turn=24`."""
    usual = {"inner_turn": 0, "outer_turn": 2, "inner_harden": 5, "outer_harden": 5}
    machines = {"turn": "lathe", "harden": "furnace", "fit": "bench"}
    tasks = tuple(
        ScheduledTask(order, 1, step, 1, machines[step], start)
        for name, start in (usual | {"bearing_fit": 12} | starts).items()
        for order, step in [name.split("_")]
    )
    plan = check(shop, Schedule(makespan=0, tasks=tasks)).schedules[0].repriced
    return Result(schedules=(plan,), objectives=tuple(shop.default_objectives))
