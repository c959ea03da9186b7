"""The HTML report: one file with its data, style and script, that asks the network for nothing."""

import html
import json
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

from greenshop.model.objectives import BY_NAME, stated
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.rules import objectives_under, rules_of
from greenshop.model.shop.records import Shop, location_of
from greenshop.report.bars import (
    KIND_COLOURS,
    KIND_NAMES,
    PALETTE,
    bars_of,
    lines_served,
    rows_of,
    utilisation,
)
from greenshop.report.choosing import preferred
from greenshop.report.floor_plan import floor_plan
from greenshop.report.wording import bound_figure, count, decimals_of, unit_of, verdict

_HERE = Path(__file__).parent
_SCRIPTS = ("draw.js", "front.js", "gantt.js", "panels.js", "main.js")


def page(shop: Shop, result: Result) -> str:
    """`result` must hold schedules that the checker has priced."""
    data = json.dumps(_data(shop, result), separators=(",", ":"), allow_nan=False)
    parts = {
        "title": html.escape(shop.name),
        "style": (_HERE / "report.css").read_text("utf-8"),
        "script": "\n".join((_HERE / name).read_text("utf-8") for name in _SCRIPTS),
        # No name can close the script element or open a comment in it.
        "data": data.replace("<", "\\u003c"),
    }
    template = (_HERE / "report.html").read_text("utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], template)


def _data(shop: Shop, result: Result) -> dict[str, object]:
    names: dict[str, int] = {}
    plan, schedules = floor_plan(shop), result.schedules
    objectives = objectives_under(rules_of(shop))
    picks = [*(BY_NAME[name].pick for name in objectives), "knee"]
    decimals = {  # enough for six significant digits
        name: decimals_of(float(f"{getattr(schedule, name):.6g}") for schedule in schedules)
        for name in objectives
        if schedules
    }
    bounds = [
        f"{name} below {bound_figure(value, decimals.get(name))} {unit_of(shop, name)}"
        for name, value in result.lower_bounds.items()
    ]
    return {
        "summary": f"{count(len(schedules), 'plan')}. {verdict(result)}",
        "bounds": f"No plan can have {', or '.join(bounds)}." if bounds else "",
        "notes": result.notes,
        "objectives": result.objectives,
        "units": {name: unit_of(shop, name) for name in objectives},
        "decimals": decimals,
        "boundSet": result.bound_set if result.status != "optimal" else [],
        "now": shop.state.now if shop.state else None,
        "rows": rows_of(shop),
        "products": [product.id for product in shop.products],
        "palette": PALETTE,
        "kindNames": KIND_NAMES,
        "kindColours": KIND_COLOURS,
        "floor": {
            "places": [[name, *position] for name, position in plan.places.items()],
            "ways": plan.ways,
            "toScale": plan.to_scale,
            "machines": [location_of(machine) for machine in shop.machines],
        },
        "picks": {each: preferred(schedules, each) for each in picks if schedules},
        "schedules": [_schedule(shop, schedule, names) for schedule in schedules],
        "names": list(names),
    }


def _schedule(shop: Shop, schedule: Schedule, names: dict[str, int]) -> dict[str, Any]:
    """Bars are rows of numbers, with each name as its index in `names`."""

    def short(name: str) -> int:
        return names.setdefault(name, len(names))

    bars = bars_of(shop, schedule)
    return {
        **stated(schedule),
        "proved": schedule.proved,
        "changes": schedule.changes,
        "simulation": asdict(schedule.simulation) if schedule.simulation else None,
        "carbonTerms": {term: kwh * shop.carbon_factor for term, kwh in schedule.energy.items()},
        "utilisation": [
            round(x, 4) for x in utilisation(len(rows_of(shop)), bars, schedule.makespan)
        ],
        "lines": lines_served(shop, schedule),
        "bars": [
            [
                *(bar.row, bar.start, bar.end, bar.task.unit, bar.task.pass_, int(bar.moved)),
                *map(short, (bar.kind, bar.task.product, bar.task.operation)),
                *map(short, (bar.part, bar.origin, bar.destination)),
            ]
            for bar in bars
        ],
    }
