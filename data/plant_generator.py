"""Seeded bearing plants, with component orders, loads and crews. Every figure is invented.

Each has a schedule: due dates are soft, the furnaces never close, and on every shift there are
enough people for any one task.
"""

import random
from typing import Any

from greenshop.data.week_generator import day_of, moment
from greenshop.model.shop.records import Shop
from greenshop.model.validation.stages import validate

BEARINGS_A_WEEK = 20

_Record = dict[str, Any]
# How many there are, their kilowatts, and what else each has.
_MACHINES: dict[str, tuple[int, float, _Record]] = {
    "lathe": (3, 22, {"needs": {"turner": 0.5}, "calendar": "three shifts", "preheat_time": 15}),
    "furnace": (2, 70, {"capacity": 400, "calendar": "always", "preheat_time": 90}),
    "grinder": (4, 17, {"needs": {"grinder": 0.5}, "preheat_time": 20}),
    "washer": (1, 12, {"capacity": 250, "preheat_time": 25}),
    "bench": (2, 2, {"needs": {"fitter": 1}}),
}
_SHIFTS = {"early": ("06:00", "14:00"), "late": ("14:00", "22:00"), "night": ("22:00", "06:00")}
_CREWS = {"turner": (2, 1, 1), "grinder": (2, 2, 0), "fitter": (2, 1, 0)}
_HARDENING = {"through hardened": 240, "case hardened": 420}
_QUANTITIES = (40, 50, 60, 80, 100, 120)


def invented_plant(seed: int, bearings: int, weeks: int) -> Shop:
    """Each order for bearings awaits two for rings, and some await bought rollers too."""
    rng = random.Random(f"plant {seed}")
    hours = _SHIFTS | {"two shifts": ("06:00", "22:00"), "three shifts": ("06:00", "06:00")}
    calendars: list[_Record] = [
        {"id": name, "shifts": [{"days": "Mon-Fri", "from": begin, "to": end}]}
        for name, (begin, end) in hours.items()
    ]
    data: _Record = {
        "name": f"plant-{seed}",
        "description": "A bearing plant with component orders, furnace loads and crews by shift, "
        f"generated with seed {seed}. Every figure is invented.",
        "time_unit": "min",
        "time_step": 1,
        "start": moment(0, 6),
        "carbon_factor": 0.35,
        "auxiliary_kw": rng.randint(9, 14),
        "calendar": "two shifts",
        "calendars": [*calendars, {"id": "always"}],
        "changeovers": [{"machines": _names("lathe") + _names("grinder"), "default": 25}],
        "resources": [_people(rng, name, counts) for name, counts in _CREWS.items()],
        "machines": [_machine(rng, name, kind) for kind in _MACHINES for name in _names(kind)],
        "products": [
            order for n in range(bearings) for order in _orders(rng, n, n * weeks // bearings)
        ],
    }
    validate(shop := Shop(**data))
    return shop


def _names(kind: str) -> list[str]:
    return [f"{kind}-{n}" for n in range(1, _MACHINES[kind][0] + 1)]


def _machine(rng: random.Random, name: str, kind: str) -> _Record:
    _, usual, fields = _MACHINES[kind]
    power = round(usual * rng.uniform(0.85, 1.15), 1)
    return {"id": name, "power_kw": power, "idle_kw": round(power / 5, 1), **fields}


def _people(rng: random.Random, name: str, counts: tuple[int, ...]) -> _Record:
    """One of the early shift has a day off."""
    day = rng.randint(1, 4)
    away = {"calendar": "early", "closed": [{"from": moment(day, 6), "to": moment(day, 14)}]}
    others = zip(_SHIFTS, (counts[0] - 1, *counts[1:]), strict=True)
    crews = [{"calendar": shift, "count": count} for shift, count in others if count]
    return {"id": name, "crews": [*crews, away]}


def _orders(rng: random.Random, n: int, week: int) -> list[_Record]:
    quantity, size = rng.choice(_QUANTITIES), rng.choice((30, 40, 50, 60))
    treatment, due = rng.choice([*_HARDENING]), 5 * week + rng.choices((2, 3, 4), (3, 4, 3))[0]
    released = moment(7 * week, 6) if week else 0
    lot = {"quantity": quantity, "lot_size": quantity, "release": released}

    def step(name: str, kind: str, minutes: float, **fields: object) -> _Record:
        times = dict.fromkeys(_names(kind), round(minutes, 2))
        return {"id": name, "times": times, "family": f"size {size}", **fields}

    def ring(side: str, kilograms: float) -> _Record:
        operations = [
            step("turn", "lathe", rng.uniform(0.04, 0.07) * size, install_time=20),
            step("harden", "furnace", _HARDENING[treatment], family=treatment, size=kilograms),
            step("grind", "grinder", rng.uniform(0.03, 0.06) * size, install_time=20, min_wait=120),
            step("wash", "washer", 30, family="rings", size=kilograms),
        ]
        parts = [{"id": f"{side} ring {size}", "operations": operations}]
        return {"id": f"{side}-{n + 1:03}", **lot, "parts": parts}

    rings = [ring("inner", size / 50), ring("outer", size / 40)]
    rollers = moment(day_of(due - rng.choice((0, 1))), 10) if rng.random() < 0.4 else 0
    fitting = step("assemble", "bench", rng.uniform(1.2, 2.2), install_time=15, release=rollers)
    bearing = {
        "id": f"bearing-{n + 1:03}",
        **lot,
        "due": moment(day_of(due), rng.choice([14, 22])),
        "priority": rng.choice([1, 1, 2, 4]),
        "awaits": [each["id"] for each in rings],
        "parts": [{"id": f"bearing {size}", "operations": [fitting]}],
    }
    return [*rings, bearing]
