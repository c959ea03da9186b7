"""Generating shops, and the machine sets of their lines."""

import re
from typing import Literal, get_args

from greenshop.api.arguments import as_shop, at_least, one_of
from greenshop.data.files import StrPath
from greenshop.data.generator import Range, bearing_shop, random_shop
from greenshop.heuristics.construction.machine_sets import PartFamily, part_families
from greenshop.model.errors import InputError
from greenshop.model.shop.records import Shop
from greenshop.model.validation.size import MAX_MACHINES, MAX_TASKS

ShopKind = Literal["bearing", "random"]

_MOST_PASSES = 20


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
) -> Shop:
    """A bearing shop in the paper's manner, or a small random shop. The same seed gives the same.

    `batches` (bearing shops) and `fleets` are a number, a range such as `"1-10"`, or one for each
    type, as in `"2,2,1-3"`. Fleets default to 1 to 6, or for a random shop to one type of 1 or 2.
    `rework` is the chance that a pass is followed by another. `products` and `machines` size a
    random shop.
    """
    at_least("the seed", seed, 0)
    for name, value, low, high in (
        ("the rework probability", rework, 0, 1),
        ("max_passes", max_passes, 1, _MOST_PASSES),
        ("the number of products", products, 1, MAX_TASKS),
        ("the number of machines", machines, 1, MAX_MACHINES),
    ):
        if not low <= value <= high:
            raise InputError(f"{name} must be from {low} to {high}, not {value}")
    if one_of(kind, get_args(ShopKind), "kind of shop") == "bearing":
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
