"""Seeded weeks of a machine shop. Every figure is invented.

Each has a schedule: due dates are soft, no work that must be unbroken meets a closed period, one
task never needs the whole crew, and a maximum wait is longer than any trip. For the same reason
there is no `finish_by`. The series end a few days after the last order, and so end a run.
"""

import math
import random
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from greenshop.model.shop.records import Shop
from greenshop.model.validation.stages import validate

ORDERS_A_WEEK = 50

_Record = dict[str, Any]
_START = datetime(2026, 6, 1, 6)  # a Monday
_LARGEST_LOT = 100
_COOLING = 120
_LONGEST_WAIT = 240


class _Cell(NamedTuple):
    """Machines of one kind. Each has a power, and a pace at which the quickest is 1."""

    machines: tuple[tuple[float, float], ...]
    preheat: int
    idle_share: float
    piece_minutes: tuple[float, float]
    install_minutes: tuple[int, int]
    fluid: bool = False
    operators: float = 0


_CELLS = {
    "saw": _Cell(((6, 1),), 0, 0.1, (0.2, 0.9), (5, 15)),
    "lathe": _Cell(((24, 1), (21, 1.05), (12, 1.4)), 15, 0.18, (1.5, 6.2), (15, 45), True, 0.5),
    "mill": _Cell(((36, 1), (26, 1.2), (15, 1.6)), 20, 0.2, (1.3, 6), (20, 50), True, 0.5),
    "drill": _Cell(((8, 1),), 0, 0.15, (0.6, 2.6), (10, 25), True, 1),
    "furnace": _Cell(((55, 1),), 90, 0.3, (0, 0), (90, 180)),
    "grinder": _Cell(((19, 1), (12, 1.25)), 20, 0.17, (1.6, 6.2), (15, 40), True, 1),
    "washer": _Cell(((13, 1),), 25, 0.3, (0.1, 0.4), (10, 20)),
    "gauge": _Cell(((2, 1),), 0, 0.25, (0.2, 0.8), (10, 20)),
}
_ROUTINGS = {
    "shaft": "saw lathe furnace grinder washer gauge",
    "gear": "lathe mill furnace grinder gauge",
    "flange": "saw lathe drill washer",
    "coupling": "saw lathe mill washer gauge",
    "bracket": "saw mill drill washer",
    "guide": "mill mill grinder washer gauge",
}
_MATERIALS = ("steel", "steel", "bronze", "aluminium")
_QUANTITIES = (20, 25, 30, 40, 50, 60, 75, 100, 140)
# Hours of the day by their price for a kWh.
_TARIFF = [0.11] * 6 + [0.22] * 4 + [0.16] * 7 + [0.29] * 4 + [0.16] * 3


def invented_week(
    seed: int, orders: int, weeks: int, vehicles: tuple[int, int], series: bool, crew: bool
) -> Shop:
    """The options add to a seed's plant and orders, and change nothing else in them."""

    def stream(purpose: str) -> random.Random:
        return random.Random(f"{purpose} {seed}")

    count = stream("fleet").randint(*vehicles)
    extras = [x for x, used in (("agv", count), ("grid", series), ("crew", crew)) if used]
    span = "a week" if weeks == 1 else f"{weeks} weeks"
    data = {
        "name": "-".join(["week", *extras, str(seed)]),
        "description": f"A machine shop's orders for {span}, generated with seed {seed}. "
        "Every figure is invented.",
        **_plant(stream("plant")),
        "products": _orders(stream("orders"), orders, weeks),
    }
    if count:
        data |= _transport(stream("aisles"), count)
    if series:
        data |= _grid(stream("grid"), days=7 * max(weeks, math.ceil(orders / ORDERS_A_WEEK)) + 3)
    if crew:
        _add_crew(stream("crew"), data)
    validate(shop := Shop(**data))
    return shop


def moment(day: int, hour: int) -> str:
    return (_START.replace(hour=hour) + timedelta(days=day)).isoformat(" ", "minutes")


def _names(kind: str) -> list[str]:
    return [f"{kind}-{n}" for n in range(1, len(_CELLS[kind].machines) + 1)]


def _plant(rng: random.Random) -> _Record:
    machines = {
        name: _machine(rng, name, kind, power)
        for kind, cell in _CELLS.items()
        for name, (power, _) in zip(_names(kind), cell.machines, strict=True)
    }
    machines["mill-1"]["calendar"] = "three shifts"
    machines["furnace-1"]["calendar"] = "always"
    day, hour = rng.randint(1, 3), rng.choice([6, 14])
    service = {"from": moment(day, hour), "to": moment(day, hour + 8)}
    machines[rng.choice(_names("lathe"))]["closed"] = [service]
    cleaning = {"steel": {"aluminium": 55}, "bronze": {"aluminium": 45, "steel": 25}}
    return {
        "time_unit": "min",
        "time_step": 1,
        "start": moment(0, _START.hour),
        "carbon_factor": 0.35,
        "auxiliary_kw": rng.randint(9, 14),
        "calendar": "two shifts",
        "calendars": [
            {"id": "two shifts", "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "22:00"}]},
            {"id": "three shifts", "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "06:00"}]},
            {"id": "always"},
        ],
        "changeovers": [
            {"machines": _names("lathe") + _names("mill"), "default": 30, "times": cleaning},
            {"machines": _names("furnace"), "default": 40},
        ],
        "machines": list(machines.values()),
    }


def _machine(rng: random.Random, name: str, kind: str, usual_kw: float) -> _Record:
    cell, power = _CELLS[kind], round(usual_kw * rng.uniform(0.9, 1.1))
    fluid = {"fluid_kg": rng.randint(5, 10) / 20, "fluid_cycle": 60} if cell.fluid else {}
    return {
        "id": name,
        "location": kind,
        "power_kw": power,
        "idle_kw": round(power * cell.idle_share, 1),
        "preheat_time": cell.preheat,
        **fluid,
    }


def _orders(rng: random.Random, count: int, weeks: int) -> list[_Record]:
    """Routings and quantities are dealt like cards, so that weeks are about equally full."""

    def dealt(cards: list[Any]) -> list[Any]:
        rounds = math.ceil(count / len(cards))
        return [card for _ in range(rounds) for card in rng.sample(cards, len(cards))][:count]

    orders = []
    hands = zip(dealt([*_ROUTINGS]), dealt([*_QUANTITIES]), strict=True)
    for n, (article, quantity) in enumerate(hands):
        kinds = _ROUTINGS[article].split()
        material = "steel" if "furnace" in kinds and rng.random() < 0.5 else rng.choice(_MATERIALS)
        released = 5 * (n * weeks // count) + rng.choices((0, 1, 2), (13, 3, 4))[0]
        due = released + rng.choices((1, 2, 3, 4), (44, 40, 12, 4))[0]
        operations = [
            {"id": str(10 * step), "family": material, **_work(rng, kind, before)}
            for step, (before, kind) in enumerate(pairwise(["", *kinds]), 1)
        ]
        orders.append(
            {
                "id": f"order-{n + 1:03}",
                "quantity": quantity,
                "lot_size": min(quantity, _LARGEST_LOT),
                "release": moment(day_of(released), 6) if released else 0,
                "due": moment(day_of(due), rng.choice([14, 22])),
                "priority": rng.choice([1, 1, 2, 4]),
                "parts": [{"id": article, "operations": operations}],
            }
        )
    return orders


def day_of(working_day: int) -> int:
    return working_day + 2 * (working_day // 5)


def _work(rng: random.Random, kind: str, before: str) -> _Record:
    cell = _CELLS[kind]
    minutes, (least, most) = rng.uniform(*cell.piece_minutes), cell.install_minutes
    paces = {name: pace for name, (_, pace) in zip(_names(kind), cell.machines, strict=True)}
    if len(paces) > 2:
        for name in rng.sample([*paces], rng.choices((0, 1, 2), (52, 40, 8))[0]):
            del paces[name]
    return {
        "times": {name: round(minutes * pace, 2) for name, pace in paces.items()},
        "install_time": rng.randrange(least, most + 1, 5),
        "unbroken": kind == "furnace",
        "min_wait": _COOLING if before == "furnace" else 0,
    }


def _transport(rng: random.Random, count: int) -> _Record:
    stops = [*_CELLS]
    ring = pairwise([*stops, stops[0]])
    vehicle = {"id": "AGV", "count": count, "start": stops[0], "speed_kmh": 3.6, "handling_time": 6}
    powers = {"handling_kw": 1.8, "loaded_kw": 2.4, "empty_kw": 1.4, "idle_kw": 0.2}
    aisles = [{"from": a, "to": b, "metres": rng.randint(60, 120)} for a, b in ring]
    return {"vehicles": [vehicle | powers], "layout": {"aisles": aisles}}


def _grid(rng: random.Random, days: int) -> _Record:
    """A level that drifts with the wind, less the sun at noon, plus a peak in the evening."""
    levels = [rng.uniform(0.29, 0.46) for _ in range(days + 1)]
    factors = []
    for today, tomorrow in pairwise(levels):
        sunshine = rng.uniform(0.35, 0.55)
        for hour in range(24):
            sun = sunshine * max(0, math.sin(math.pi * (hour - 7) / 11))
            peak = 0.16 * math.exp(-(((hour - 19) / 2.5) ** 2))
            factors.append(round((today + (tomorrow - today) * hour / 24) * (1 - sun + peak), 3))
    hourly = {"from": moment(0, 0), "every": 60}
    return {
        "carbon_factor": hourly | {"values": factors},
        "energy_price": hourly | {"values": _TARIFF},
        "standby": "switch",
        "default_objectives": ["tardiness", "carbon", "cost"],
    }


def _add_crew(rng: random.Random, data: _Record) -> None:
    """Four operators where all machines together would need six; some parts go in hot."""
    data["resources"] = [{"id": "operator", "count": 4}]
    for machine in data["machines"]:
        if operators := _CELLS[machine["location"]].operators:
            machine["needs"] = {"operator": operators}
    for order in data["products"]:
        for operation in order["parts"][0]["operations"]:
            if operation["unbroken"] and rng.random() < 0.55:
                operation["max_wait"] = _LONGEST_WAIT
