"""Generating shops, and the machine sets of their lines."""

import re
from typing import Literal, get_args

from greenshop.api.arguments import as_shop, at_least, one_of
from greenshop.data.files import StrPath
from greenshop.data.generator import Range, bearing_shop, random_shop
from greenshop.data.plant_generator import BEARINGS_A_WEEK, invented_plant
from greenshop.data.week_generator import ORDERS_A_WEEK, invented_week
from greenshop.heuristics.construction.machine_sets import PartFamily, part_families
from greenshop.model.errors import InputError
from greenshop.model.shop.records import Shop
from greenshop.model.validation.size import MAX_MACHINES, MAX_TASKS

ShopKind = Literal["bearing", "random", "week", "plant"]

_MOST_PASSES = 20
_MOST_WEEKS = 52
_MOST_ORDERS = MAX_TASKS // 6


def generate(
    kind: ShopKind = "bearing",
    *,
    seed: int = 0,
    batches: int | str = "1-10",
    fleets: int | str | None = None,
    rework: float = 0.25,
    max_passes: int = 3,
    products: int = 2,
    machines: int = 4,
    orders: int | None = None,
    weeks: int = 1,
    series: bool = False,
    crew: bool = False,
) -> Shop:
    """An invented shop: of bearings, small and random, a week or a plant. A seed repeats it.

    `batches` (bearing shops) and `fleets` are a number, a range such as `"1-10"`, or one for each
    type, as in `"2,2,1-3"`. Fleets default to 1 to 6, or for a random shop to one type of 1 or 2.
    `rework` is the chance that a pass is followed by another. `products` and `machines` size a
    random shop.

    A week is a machine shop with shifts, changeovers and due dates: 50 `orders` for each of its
    `weeks` by default. `fleets` gives it vehicles; `series`, carbon and price by the hour and
    machines that switch off; `crew`, operators and maximum waits.

    A plant has component orders, furnace loads and crews by shift: 20 `orders` for bearings in each
    of its `weeks` by default, and two orders for rings with each.
    """
    at_least("the seed", seed, 0)
    kind = one_of(kind, get_args(ShopKind), "kind of shop")
    for name, value, low, high in (
        ("the rework probability", rework, 0, 1),
        ("max_passes", max_passes, 1, _MOST_PASSES),
        ("the number of products", products, 1, MAX_TASKS),
        ("the number of machines", machines, 1, MAX_MACHINES),
        ("the number of weeks", weeks, 1, _MOST_WEEKS),
        ("the number of orders", 1 if orders is None else orders, 1, _MOST_ORDERS),
    ):
        if not low <= value <= high:
            raise InputError(f"{name} must be from {low} to {high}, not {value}")
    if kind in ("week", "plant"):
        if (batches, rework, max_passes, products, machines) != ("1-10", 0.25, 3, 2, 4):
            raise InputError(
                f"a {kind} is sized by orders and weeks, and takes no batches, rework, max_passes, "
                "products or machines"
            )
        if kind == "plant":
            if fleets or series or crew:
                raise InputError("fleets, series and crew are for a week, not for a plant")
            return invented_plant(seed, orders or BEARINGS_A_WEEK * weeks, weeks)
        vehicles, *others = _ranges("fleets", fleets or 0)
        if others:
            raise InputError("a week has one type of vehicle, so fleets is one number or range")
        return invented_week(seed, orders or ORDERS_A_WEEK * weeks, weeks, vehicles, series, crew)
    if orders or weeks > 1 or series or crew:
        raise InputError(f"orders, weeks, series and crew are for a week, not for a {kind} shop")
    if kind == "bearing":
        counts = _ranges("fleets", "1-6" if fleets is None else fleets)
        return bearing_shop(seed, _ranges("batches", batches), counts, rework, max_passes)
    counts = _ranges("fleets", "1-2" if fleets is None else fleets)
    return random_shop(seed, products, machines, counts, rework, max_passes)


def lines(shop: Shop | StrPath) -> list[PartFamily]:
    """For each line's families of parts, the common routes (SLCMR) and machine sets (SSRMC)."""
    return part_families(as_shop(shop))


def _ranges(name: str, given: int | str) -> list[Range]:
    matches = [
        re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", x) for x in str(given).split(",")
    ]
    ranges = [(int(match[1]), int(match[2] or match[1])) for match in matches if match]
    if len(ranges) < len(matches) or any(low > high for low, high in ranges):
        raise InputError(f"{name} must be numbers or ranges, such as 2 or 1-10, not {given!r}")
    return ranges
