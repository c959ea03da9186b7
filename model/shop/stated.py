"""Every duration and moment that a shop states, with its place in the instance file."""

from collections.abc import Iterator
from typing import NamedTuple

from greenshop.model.errors import FieldPath
from greenshop.model.shop.fields import Moment
from greenshop.model.shop.records import Shop, all_work, pieces_in, unit_count
from greenshop.model.shop.units import for_pieces
from greenshop.model.shop.week import Period, Series

_OF_A_MACHINE = "preheat_time", "restore_time", "air_cut_time", "restart_time", "min_off_time"


class Stated(NamedTuple):
    """`up`: it rounds up to the grid, not down. `end_of_day`: a bare date means its end."""

    path: FieldPath
    value: Moment
    up: bool = True
    end_of_day: bool = False


def series_of(shop: Shop) -> dict[str, Series]:
    both = {"carbon_factor": shop.carbon_factor, "energy_price": shop.energy_price}
    return {field: value for field, value in both.items() if isinstance(value, Series)}


def stated_periods(shop: Shop) -> Iterator[tuple[FieldPath, Period]]:
    for kind in ("calendars", "machines", "vehicles"):
        for i, record in enumerate(getattr(shop, kind)):
            for field in ("extra", "closed"):
                for n, period in enumerate(getattr(record, field, ())):
                    yield (kind, i, field, n), period
    for r, resource in enumerate(shop.resources):
        for c, crew in enumerate(resource.crews):
            for n, period in enumerate(crew.closed):
                yield ("resources", r, "crews", c, "closed", n), period


def stated_moments(shop: Shop) -> Iterator[Stated]:
    if shop.finish_by is not None:
        yield Stated(("finish_by",), shop.finish_by, up=False, end_of_day=True)
    for p, product in enumerate(shop.products):
        if product.release:
            yield Stated(("products", p, "release"), product.release)
        for field in ("due", "deadline"):
            if (moment := getattr(product, field)) is not None:
                yield Stated(("products", p, field), moment, up=False, end_of_day=True)
    yield from (Stated((*path, "release"), w.release) for path, w in all_work(shop) if w.release)
    for path, period in stated_periods(shop):
        opens = "extra" in path
        yield Stated((*path, "from"), period.from_, up=opens)
        yield Stated((*path, "to"), period.to, up=not opens, end_of_day=True)
    for n, pin in enumerate(shop.pins):
        if pin.start is not None:
            yield Stated(("pins", n, "start"), pin.start)


def stated_durations(shop: Shop) -> Iterator[Stated]:
    for m, machine in enumerate(shop.machines):
        yield from (Stated(("machines", m, f), getattr(machine, f) or 0) for f in _OF_A_MACHINE)
    for v, vehicle in enumerate(shop.vehicles):
        yield Stated(("vehicles", v, "handling_time"), vehicle.handling_time)
    if shop.vehicles and shop.layout:
        for origin, row in (shop.layout.travel_times or {}).items():
            for to, time in row.items():
                if to != origin:
                    yield Stated(("layout", "travel_times", origin, to), time)
    for n, table in enumerate(shop.changeovers):
        yield Stated(("changeovers", n, "default"), table.default)
        for a, times in table.times.items():
            yield from (Stated(("changeovers", n, "times", a, b), t) for b, t in times.items())
    yield from _durations_of_work(shop)


def _durations_of_work(shop: Shop) -> Iterator[Stated]:
    lots = [
        {pieces_in(each, 1) or 1, pieces_in(each, max(1, unit_count(each))) or 1}
        for each in shop.products
    ]
    loaded = {machine.id for machine in shop.machines if machine.capacity}
    for path, work in all_work(shop):
        for field in ("install_time", "remove_time", "min_wait"):
            if isinstance(value := getattr(work, field), dict):
                yield from (Stated((*path, field, name), time) for name, time in value.items())
            elif value:
                yield Stated((*path, field), value)
        if work.max_wait:
            yield Stated((*path, "max_wait"), work.max_wait, up=False)
        for pieces in lots[int(path[1])]:
            for name, time in work.times.items():
                yield Stated(
                    (*path, "times", name), for_pieces(time, 1 if name in loaded else pieces)
                )
