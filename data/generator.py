"""Seeded shops: bearing shops in the paper's manner, and small random ones."""

import random
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from greenshop.data.shops import read_shop
from greenshop.model.errors import InputError
from greenshop.model.shop.records import SHARED, Shop
from greenshop.model.validation.stages import validate

Range = tuple[int, int]


def bearing_shop(
    seed: int, batches: Sequence[Range], fleets: Sequence[Range], rework: float, max_passes: int
) -> Shop:
    """The bundled bearing shop with other quantities, fleets and rework.

    `batches` and `fleets` hold one range for all types, or one for each. Each pass is followed by
    another with probability `rework`, the same for all units of a type.
    """
    rng, data = random.Random(seed), read_shop("bearing-shop").model_dump()

    def extra_passes() -> int:
        return next((n for n in range(max_passes - 1) if rng.random() >= rework), max_passes - 1)

    for field, kind, ranges in (("quantity", "products", batches), ("count", "vehicles", fleets)):
        if len(ranges) not in (1, len(data[kind])):
            raise InputError(f"give one {field} for all types of {kind}, or {len(data[kind])}")
        for i, record in enumerate(data[kind]):
            record[field] = rng.randint(*ranges[i % len(ranges)])
    for product in data["products"]:
        for operation in (step for part in product["parts"] for step in part["operations"]):
            operation["reworks"] = extra_passes()
        product["assembly"]["reworks"] = [{}] * extra_passes()
    sizes = [product["quantity"] for product in data["products"]]
    counts = [vehicle["count"] for vehicle in data["vehicles"]]
    about = (
        f"Generated with seed {seed} from the reconstructed bearing shop: batches {sizes}, "
        f"fleets {counts}, rework probability {rework:g}. It is not one of the paper's instances."
    )
    return _valid(
        {**data, "name": f"bearing-{seed}", "description": about, "max_passes": max_passes}
    )


def random_shop(
    seed: int, products: int, machines: int, fleets: Sequence[Range], rework: float, max_passes: int
) -> Shop:
    """Products of one or two parts with one or two operations each, on a ring of aisles."""
    rng = random.Random(seed)
    names = [f"M{m}" for m in range(1, machines + 1)]
    stops = ["store", *names, "A1"]
    rng.shuffle(stops)

    def operation(name: str) -> dict[str, Any]:
        times = {machine: rng.randint(3, 12) for machine in rng.sample(names, min(2, machines))}
        reworks = int(max_passes > 1 and rng.random() < rework)
        return {"id": name, "times": times, "install_time": rng.randint(0, 1), "reworks": reworks}

    def product(name: str) -> dict[str, Any]:
        parts = [
            {
                "id": f"part{p}",
                "source": rng.choice(["store", None]),
                "operations": [operation(f"O{p}{o}") for o in range(1, rng.randint(2, 3))],
            }
            for p in range(1, rng.randint(2, 3))
        ]
        assembly = {"times": {"A1": rng.randint(5, 9)}} if len(parts) > 1 else None
        return {"id": name, "parts": parts, "assembly": assembly}

    def machine(name: str) -> dict[str, Any]:
        return {
            "id": name,
            "power_kw": rng.choice([12, 22, 36, 45, 76, 88]),
            "idle_kw": rng.randint(2, 8),
            "preheat_time": rng.choice([0, 2, 4]),
            "restore_time": rng.randint(0, 3),
            "fluid_kg": rng.choice([0.25, 0.3, 0.4, 0.5]),
            "fluid_cycle": 60,
            "line": SHARED if name == "A1" else None,
        }

    vehicles = [
        {"id": f"AGV{v}", "count": rng.randint(*counts), "speed_kmh": 3.6 * v, "handling_time": 1}
        | {"handling_kw": 15 + 5 * v, "loaded_kw": 15 + 5 * v, "empty_kw": 10 + 5 * v, "idle_kw": 2}
        for v, counts in enumerate(fleets, 1)
    ]
    ring = pairwise([*stops, stops[0]])
    return _valid(
        {
            "name": f"random-{seed}",
            "description": f"A random shop, generated with seed {seed}.",
            "time_unit": "min",
            "time_step": 1,
            "auxiliary_kw": rng.choice([5, 20]),
            "max_passes": max_passes,
            "machines": [machine(name) for name in (*names, "A1")],
            "vehicles": [vehicle for vehicle in vehicles if vehicle["count"]],
            "layout": {
                "aisles": [{"from": a, "to": b, "metres": rng.randint(40, 120)} for a, b in ring]
            },
            "products": [product(f"P{p}") for p in range(1, products + 1)],
        }
    )


def _valid(data: dict[str, Any]) -> Shop:
    validate(shop := Shop(**data))
    return shop
