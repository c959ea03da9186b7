"""The shop with a run's own number of vehicles or chance of rework."""

from collections.abc import Iterator
from typing import Any

from greenshop.model.errors import InputError
from greenshop.model.shop.records import DEFAULT_VEHICLE, Layout, Shop


def with_vehicle_count(shop: Shop, count: int) -> Shop:
    """The shop with `count` vehicles of each type. With 0, parts move at once, on no layout."""
    data = shop.model_dump()
    if count:
        types = data["vehicles"] or [_plain_vehicle(shop.layout or Layout())]
        data["vehicles"] = [{**vehicle, "count": count} for vehicle in types]
    else:
        data |= {"vehicles": [], "layout": None}
        for work in _work_in(data):
            work["vehicles"] = None
    return Shop(**data)


def _plain_vehicle(layout: Layout) -> dict[str, Any]:
    """A table of travel times is all that a vehicle needs. Aisles need its speed too."""
    if not layout.travel_times:
        needs = "with its speed_kmh" if layout.aisles else "and travel_times or aisles"
        raise InputError(f"the shop has no vehicle type whose count could be set; add one, {needs}")
    return {"id": DEFAULT_VEHICLE}


def uncounted_travel(shop: Shop) -> str | None:
    """What to tell the owner of a layout on which nothing drives."""
    if shop.vehicles or not shop.layout or not (shop.layout.travel_times or shop.layout.aisles):
        return None
    if shop.layout.travel_times:
        ways, cure = "travel times", "give --vehicles 1 (or more), or list a type under vehicles"
    else:
        ways, cure = "aisles", "list a type under vehicles, with an id and a speed_kmh"
    return (
        f"the {ways} are not counted: there is no vehicle, so parts move at once. "
        f"To have them counted, {cure}; to do without them, give --vehicles 0"
    )


def with_rework_probability(shop: Shop, probability: float) -> Shop:
    """The shop with that probability wherever it has none."""
    if not 0 <= probability <= 1:
        raise InputError(f"the probability must be from 0 to 1, not {probability}")
    data = shop.model_dump()
    for work in _work_in(data):
        work["rework_probability"] = work["rework_probability"] or probability
    return Shop(**data)


def _work_in(data: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for product in data["products"]:
        yield from (step for part in product["parts"] for step in part["operations"])
        if product["assembly"]:
            yield product["assembly"]
