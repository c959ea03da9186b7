"""The matplotlib figures that have a time axis: the Gantt chart, power, and shared resources."""

import re
from collections.abc import Iterable
from datetime import UTC
from typing import Any

from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from greenshop.model.checker.floor import Floor
from greenshop.model.errors import InputError
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.grid import Grid
from greenshop.model.shop.records import Shop
from greenshop.report import energy
from greenshop.report.bars import KIND_COLOURS, KIND_NAMES, Bar, Row, bars_of, moved_tasks, rows_of
from greenshop.report.figures import MARKED, Chart, add_legend, as_text, colour_of, new_chart
from greenshop.report.laid_out import laid_out
from greenshop.report.orders import Order, has_orders, orders_of
from greenshop.report.resources import available_curves, held_curves

_LATE, _NEUTRAL, _CLOSED, _AREA = "#c0392b", "#88909a", "#ebecee", "#9fc6de"
_HALF_HEIGHTS = {"loaded": 0.27, "empty": 0.27, "changeover": 0.2, "off": 0.1}
_RATES = {"carbon": ("carbon factor (kg CO2/kWh)", "#117733"), "cost": ("price per kWh", "#882255")}
_MOST_IN_LEGEND = 16
_LETTERS_ACROSS, _LETTERS_UP = 190, 5

_Key = dict[str, dict[str, Any]]
_Box = tuple[float, float, int, int]


class _TimeAxis:
    """From step 0 to `end`: in dates if the shop has a `start`, or else in its time unit."""

    def __init__(self, shop: Shop, grid: Grid, end: int) -> None:
        self._grid, self._unit, self.end = grid, shop.time_unit, max(1, end)
        origin = grid.dates.origin
        self._zero = None if origin is None else float(dates.date2num(origin))

    def at(self, step: int) -> float:
        if self._zero is None:
            return self._grid.time(step)
        return self._zero + step * float(self._grid.hours) / 24

    def label(self, axes: Axes) -> None:
        axes.set_xlim(self.at(0), self.at(self.end))
        if self._zero is None:
            axes.set_xlabel(f"time ({self._unit})")
            return
        zone = self._grid.dates.zone or UTC
        locator = dates.AutoDateLocator(zone, maxticks=14)
        formats = ["%Y", "%b", "%a %d %b", "%H:%M", "%H:%M", "%H:%M:%S"]
        firsts = ["%Y", "%b %Y", "%a %d %b", "%a %d %b", "%H:%M", "%H:%M:%S"]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(
            dates.ConciseDateFormatter(locator, zone, formats, zero_formats=firsts)
        )

    def boxes(self, axes: Axes, boxes: Iterable[_Box], **style: Any) -> None:
        """Each is a row, half its height, a start and an end."""
        corners = [
            [(self.at(x), row + y) for x, y in ((a, -half), (b, -half), (b, half), (a, half))]
            for row, half, a, b in boxes
        ]
        axes.add_collection(PolyCollection(corners, **style))

    def stairs(self, axes: Axes, curve: energy.Curve, **style: Any) -> None:
        if curve.values:
            axes.stairs(curve.values, [self.at(edge) for edge in curve.edges], **style)


def gantt(shop: Shop, _: Result, schedule: Schedule) -> Chart:
    plan = laid_out(Floor(shop), schedule)
    grid, rows, bars = plan.floor.grid, rows_of(plan.floor), bars_of(plan)
    chart, axes = new_chart(12, min(60, 1.6 + len(rows) * (0.18 if len(rows) > 30 else 0.35)))
    time = _TimeAxis(shop, grid, max(bar.end for bar in bars))
    colours = {product.id: colour_of(p) for p, product in enumerate(shop.products)}
    key: _Key = {n: {"color": c} for n, c in colours.items() if len(colours) <= _MOST_IN_LEGEND}
    closed = [(r, 0.5, *each) for r, row in enumerate(rows) for each in row.closed_before(time.end)]
    if closed:
        time.boxes(axes, closed, facecolors=_CLOSED, linewidths=0)
        key["closed"] = {"color": _CLOSED}
    key |= _draw_bars(axes, time, rows, bars, colours, has_orders(shop))
    key |= _mark_due_dates(axes, time, orders_of(shop, grid, schedule))
    if shop.state:
        moved, now = moved_tasks(schedule), time.at(plan.floor.now)
        own = [bar for bar in bars if bar.task in moved and bar.kind in ("task", "rework")]
        outlines = [(bar.row, 0.42, bar.start, bar.end) for bar in own]
        time.boxes(axes, outlines, facecolors="none", edgecolors=MARKED, linewidths=2)
        axes.axvspan(time.at(0), now, color="#1f2933", alpha=0.12)
        axes.axvline(now, color=_LATE)
        key |= {"moved": {"facecolor": "none", "edgecolor": MARKED}, "now": {"color": _LATE}}
    axes.set_yticks(range(len(rows)), [as_text(row.name) for row in rows], fontsize=8)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    time.label(axes)
    add_legend(chart, key or {"task": {"color": colour_of(1)}})
    return chart


def _draw_bars(
    axes: Axes,
    time: _TimeAxis,
    rows: list[Row],
    bars: list[Bar],
    colours: dict[str, str],
    by_order: bool,
) -> _Key:
    pieces = [
        (bar, (*_middle_and_half(bar), *stretch))
        for bar in bars
        for stretch in rows[bar.row].open_between(bar.start, bar.end)
    ]
    faces = {bar: KIND_COLOURS.get(bar.kind, colours[bar.task.product]) for bar in bars}
    paused = list(dict.fromkeys(bar for bar, box in pieces if box[2] > bar.start))
    pauses = [(bar.row, 0.03, bar.start, bar.end) for bar in paused]
    time.boxes(axes, pauses, facecolors=[faces[bar] for bar in paused], linewidths=0)
    style: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.2}
    time.boxes(axes, [b for _, b in pieces], facecolors=[faces[b] for b, _ in pieces], **style)
    loads = [(bar.row, 0.42, *box[2:]) for bar, box in pieces if bar.load and not bar.joined]
    time.boxes(axes, loads, facecolors="none", edgecolors=_NEUTRAL, linewidths=0.5)
    reworks = [box for bar, box in pieces if bar.kind == "rework"]
    time.boxes(axes, reworks, facecolors="none", edgecolors="white", hatch="////")
    if by_order:
        tasks = [(bar, box) for bar, box in pieces if bar.kind == "task" and bar.band[1] > 0.5]
        _label(axes, time, [(bar.task.product, box) for bar, box in tasks])
    key: _Key = {"rework": {"facecolor": _NEUTRAL, "edgecolor": "white", "hatch": "////"}}
    kinds = {bar.kind for bar in bars}
    return (key if reworks else {}) | {
        name: {"color": KIND_COLOURS[kind]}
        for kind, name in KIND_NAMES.items()
        if kind in kinds and kind in KIND_COLOURS
    }


def _middle_and_half(bar: Bar) -> tuple[float, float]:
    """A load fills its row from below."""
    half, (below, share) = _HALF_HEIGHTS.get(bar.kind, 0.42), bar.band
    return bar.row + half * (1 - 2 * below - share), half * share


def _label(axes: Axes, time: _TimeAxis, tasks: list[tuple[str, _Box]]) -> None:
    """A short bar goes without what all names begin with, such as `WO-`."""
    prefixes = {re.split(r"\d", name)[0] for name, _ in tasks}
    prefix = prefixes.pop() if len(prefixes) == 1 else ""
    for name, (row, _, start, end) in tasks:
        room, short = (
            (end - start) * _LETTERS_ACROSS / time.end - 1,
            name.removeprefix(prefix) or name,
        )
        label = name if room > len(name) else short
        if room > len(label) or (room > 0.6 and len(label) <= _LETTERS_UP):
            axes.text(
                (time.at(start) + time.at(end)) / 2,
                row,
                as_text(label),
                color="white",
                size=6,
                ha="center",
                va="center",
                rotation=0 if room > len(label) else 90,
            )


def _mark_due_dates(axes: Axes, time: _TimeAxis, orders: list[Order]) -> _Key:
    key: _Key = {}
    for late, label, colour in ((False, "due", _NEUTRAL), (True, "due, and missed", _LATE)):
        dues = {o.due for o in orders if o.due is not None and bool(o.lateness) == late}
        if shown := [time.at(due) for due in dues if 0 <= due <= time.end]:
            axes.plot(shown, [-0.5] * len(shown), marker=7, ls="", color=colour, clip_on=False)
            key[label] = {"color": colour}
    return key


def power(shop: Shop, _: Result, schedule: Schedule) -> Chart:
    plan = laid_out(Floor(shop), schedule)
    exact = energy.power_curve(plan)
    time = _TimeAxis(shop, plan.floor.grid, exact.edges[-1])
    means = energy.averaged(exact, energy.averaging_steps(plan.floor, time.end))
    rates = list(energy.rate_curves(plan.floor, time.end).items())
    chart, strips = _strips(max(1, len(rates)), time)
    for axes in strips:
        time.stairs(axes, means, fill=True, color=_AREA)
        axes.set_ylabel("power (kW)")
    for axes, (name, curve) in zip(strips, rates, strict=False):
        (label, colour), beside = _RATES[name], axes.twinx()
        time.stairs(beside, curve, baseline=None, color=colour)
        beside.set_ylim(0, 1.05 * max(curve.values) or 1)
        beside.set_ylabel(label, color=colour)
    return chart


def resources(shop: Shop, _: Result, schedule: Schedule) -> Chart:
    if not shop.resources:
        raise InputError("the shop has no shared resources to plot")
    plan = laid_out(Floor(shop), schedule)
    time = _TimeAxis(shop, plan.floor.grid, plan.makespan)
    chart, strips = _strips(len(shop.resources), time)
    curves = held_curves(plan), available_curves(plan.floor, time.end)
    for axes, each, held, there in zip(strips, shop.resources, *curves, strict=True):
        time.stairs(axes, held, fill=True, color=_AREA)
        time.stairs(axes, there, baseline=None, color=_LATE)
        axes.set(ylabel=as_text(each.id), ylim=(0, 1.1 * max(there.values + held.values) or 1))
    add_legend(chart, {"held": {"color": _AREA}, "count": {"color": _LATE}})
    return chart


def _strips(number: int, time: _TimeAxis) -> tuple[Chart, list[Axes]]:
    chart = Chart(figsize=(12, min(60, 0.8 + 2.4 * number)), layout="constrained")
    strips = list(chart.subplots(number, sharex=True, squeeze=False)[:, 0])
    time.label(strips[-1])
    return chart, strips
