"""The HTML report: one file with its data, style and script, that asks the network for nothing."""

import html
import json
import math
import re
from bisect import bisect_left
from datetime import datetime, timedelta
from pathlib import Path

from greenshop.model.checker.floor import Floor
from greenshop.model.objectives import BY_NAME
from greenshop.model.results.result import Event, Result
from greenshop.model.rules import objectives_under
from greenshop.model.shop.awaiting import awaited_by
from greenshop.model.shop.grid import Grid
from greenshop.model.shop.records import Product, Shop, location_of, work_of
from greenshop.report.bars import KIND_COLOURS, KIND_NAMES, LOAD, PALETTE, rows_of
from greenshop.report.choosing import preferred, settled_on
from greenshop.report.energy import rate_curves
from greenshop.report.floor_plan import floor_plan
from greenshop.report.orders import due_step, has_orders, part_numbers
from greenshop.report.page_plans import Packer, packed_curve
from greenshop.report.resources import available_curves
from greenshop.report.wording import bound_figure, count, decimals_of, unit_of, verdict

_HERE = Path(__file__).parent
_SCRIPTS = "draw time plan front view gantt keyboard events curves orders load panels main"
_REACH = 1.3  # how far past a plan's end its chart goes on, to show a due date
_WEEK = 7 * 24 * 3600


def page(shop: Shop, result: Result) -> str:
    """`result` must hold schedules that the checker has priced."""
    data = json.dumps(_data(shop, result), separators=(",", ":"), allow_nan=False)
    parts = {
        "title": html.escape(shop.name),
        "style": (_HERE / "report.css").read_text("utf-8"),
        "script": "\n".join((_HERE / f"{n}.js").read_text("utf-8") for n in _SCRIPTS.split()),
        # No name can close the script element or open a comment in it.
        "data": data.replace("<", "\\u003c"),
    }
    template = (_HERE / "report.html").read_text("utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], template)


def _data(shop: Shop, result: Result) -> dict[str, object]:
    """Times are in steps, and `step` is one in the shop's time unit."""
    floor = Floor(shop)
    packer, parts = Packer(floor), part_numbers(shop)
    plans = [packer.plan(schedule) for schedule in result.schedules]
    until = math.ceil(packer.end * _REACH * 1.01)
    return {
        **_front(floor, result),
        **_rows(floor, until),
        "step": floor.grid.time(1),
        "clock": _clock(floor.grid, until),
        "reach": _REACH,
        "now": floor.now if shop.state else None,
        "events": [_event(floor, each) for each in result.events or ()],
        "hasOrders": has_orders(shop),
        "orders": [_order(floor.grid, each, parts.get(each.id, "")) for each in shop.products],
        "rates": {name: packed_curve(curve) for name, curve in rate_curves(floor, until).items()},
        "resources": [
            [resource.id, bool(resource.crews), packed_curve(curve)]
            for resource, curve in zip(shop.resources, available_curves(floor, until), strict=True)
        ],
        "palette": PALETTE,
        "kindNames": KIND_NAMES,
        "kindColours": KIND_COLOURS,
        "loadKinds": LOAD,
        "floor": _floor_plan(shop),
        "schedules": plans,
        "tasks": packer.tasks(),
        "names": list(packer.names),
    }


def _front(floor: Floor, result: Result) -> dict[str, object]:
    shop, schedules, objectives = floor.shop, result.schedules, objectives_under(floor.rules)
    picks = [*(BY_NAME[name].pick for name in objectives), "knee"]
    decimals = {  # enough for six significant digits
        name: decimals_of(float(f"{getattr(schedule, name):.6g}") for schedule in schedules)
        for name in objectives
        if schedules
    }
    named = {label: n for n, each in enumerate(schedules) if (label := each.label)}
    named = named or {each: preferred(schedules, each) for each in picks if schedules}
    named |= {"dispatched": result.dispatched - 1} if result.dispatched else {}
    bounds = [
        f"{name} below {bound_figure(value, decimals.get(name))} {unit_of(shop, name)}"
        for name, value in result.lower_bounds.items()
        if value > 0
    ]
    return {
        "summary": f"{count(len(schedules), 'plan')}. {verdict(shop, result)}",
        "bounds": f"No plan can have {', or '.join(bounds)}." if bounds else "",
        "notes": result.notes,
        "objectives": [name for name in result.objectives if name in objectives],
        "units": {name: unit_of(shop, name) for name in objectives},
        "decimals": decimals,
        "boundSet": result.bound_set if result.status != "optimal" else [],
        "picks": named,
        "first": number - 1 if (number := settled_on(result)) else named.get("knee"),
    }


def _rows(floor: Floor, until: int) -> dict[str, object]:
    """Rows that are open at the same times share a list of closed periods."""
    rows = rows_of(floor)
    alike = {row.hours: row for row in rows}
    places = {hours: n for n, hours in enumerate(alike)}
    return {
        "rows": [[row.name, row.is_vehicle, places[row.hours]] for row in rows],
        "closed": [row.closed_before(until) for row in alike.values()],
    }


def _event(floor: Floor, event: Event) -> dict[str, object]:
    names, steps = [*floor.machines], floor.grid.nearest
    row = names.index(event.machine) if event.machine in names else None
    return {
        "time": steps(event.time),
        "text": event.text,
        "row": row,
        "until": steps(event.until or 0),
    }


def _order(grid: Grid, product: Product, part: str) -> dict[str, object]:
    return {
        **product.model_dump(include={"id", "customer", "description", "quantity", "priority"}),
        "part": part,
        "cancelled": product.cancelled,
        "release": grid.first_from(product.release),
        "awaits": awaited_by(product),
        "material": max((grid.first_from(w.release) for w in work_of(product)), default=0) or None,
        "due": due_step(grid, product),
        "deadline": None if product.deadline is None else grid.last_by(product.deadline),
    }


def _clock(grid: Grid, until: int) -> dict[str, object] | None:
    """What the shop's clocks show, so that the browser's own time zone plays no part.

    Each of `zeros` has a second of the plan, and what to add from then on for seconds since 1970.
    """
    dates, seconds = grid.dates, float(grid.hours * 3600)
    if dates.origin is None or until * seconds > 5000 * 52 * _WEEK:  # past the calendar's end
        return None

    def zero(second: int) -> float:
        shown = dates.date_of(second / dates.seconds) or datetime.min
        return (shown - datetime(1970, 1, 1)) / timedelta(seconds=1) - second

    zeros = [(0, zero(0))]
    # Two years more, for due dates that lie past the plan's end.
    for second in range(0, int(until * seconds) + 104 * _WEEK, _WEEK) if dates.zone else ():
        if (later := zero(second + _WEEK)) != zeros[-1][1]:
            change = bisect_left(
                range(second + _WEEK), True, second, key=lambda s: zero(s) == later
            )
            zeros.append((change, later))
    return {"seconds": seconds, "zeros": zeros}


def _floor_plan(shop: Shop) -> dict[str, object]:
    plan = floor_plan(shop)
    return {
        "places": [[name, *position] for name, position in plan.places.items()],
        "ways": plan.ways,
        "toScale": plan.to_scale,
        "machines": [location_of(machine) for machine in shop.machines],
    }
