"""Two orders from a Friday to a Monday, with a plan that can be followed by hand.

lathe   A Fri 06-16, changeover 16-17, B Fri 17-22 and Mon 06-08
mill    preheat Fri 15-16, A 16-18, off, restart Mon 07-08, B 08-10
"""

from greenshop import Result, Schedule, ScheduledTask, Shop, check

NAMES = "=1+1", "<b>"


def _order(texts, hours, family, due):
    name, customer, part, description = texts
    steps = [
        {"id": "turn", "times": {"lathe": hours / 5}, "family": family},
        {"id": "mill", "times": {"mill": 2 / 5}},
    ]
    about = {"id": name, "customer": customer, "description": description, "due": due}
    return about | {"quantity": 5, "lot_size": 5, "parts": [{"id": part, "operations": steps}]}


def weekend_shop(names=None, **fields):
    """`names` stand in for all the texts of the two orders."""
    usual = ("A", "C-17", "4471", "Shaft"), ("B", "C-08", "0450", "Flange")
    a, b = [(name,) * 4 for name in names] if names else usual
    hours = ("06:00", "14:00"), ("14:00", "22:00")
    shifts = [{"days": "Mon-Fri", "from": begin, "to": end} for begin, end in hours]
    crew = {"needs": {"crew": 1}}
    shop = {
        "start": "2026-03-06 06:00",
        "time_step": 1,
        "standby": "switch",
        "calendar": "two",
        "calendars": [{"id": "two", "shifts": shifts}],
        "energy_price": {"every": 1, "values": [0.1] * 2 + [0.3] * 2 + [0.1] * 20},
        "resources": [{"id": "crew", "count": 2}],
        "changeovers": [{"machines": ["lathe"], "default": 1}],
        "machines": [
            {"id": "lathe", "power_kw": 10, "idle_kw": 2, **crew},
            {"id": "mill", "power_kw": 5, "idle_kw": 4, "preheat_time": 1, **crew},
        ],
        "products": [
            _order(a, 10, "steel", "2026-03-06 20:00"),
            _order(b, 7, "brass", "2026-03-06"),
        ],
    }
    return Shop(**shop | fields)


def planned(shop, b_milled=74):
    a, b = (product.id for product in shop.products)
    starts = (a, "turn", 0), (a, "mill", 10), (b, "turn", 11), (b, "mill", b_milled)
    machines = {"turn": "lathe", "mill": "mill"}
    tasks = tuple(ScheduledTask(name, 1, step, 1, machines[step], at) for name, step, at in starts)
    unpriced = Result(schedules=(Schedule(makespan=0, carbon=0, waste=0, tasks=tasks),))
    priced = check(shop, unpriced).schedules[0].repriced
    return Result(schedules=(priced,), objectives=tuple(shop.default_objectives))
