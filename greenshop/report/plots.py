"""The report's charts as matplotlib figures. Names are drawn as text, never read as formulas."""

import io
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from greenshop.model.objectives import stated
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import SHARED, Shop, location_of
from greenshop.report.bars import (
    KIND_COLOURS,
    KIND_NAMES,
    PALETTE,
    Bar,
    bars_of,
    lines_served,
    rows_of,
    utilisation,
)
from greenshop.report.floor_plan import floor_plan
from greenshop.report.wording import heading

_MOVED = "#e69f00"


class Chart(Figure):
    """A figure that a notebook shows without pyplot."""

    def content(self, path: Path) -> bytes:
        self.savefig(buffer := io.BytesIO(), format=path.suffix[1:].lower(), dpi=150)
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        return self.content(Path("chart.png"))


def _text(name: str) -> str:
    return name.replace("$", r"\$")


def _colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def _chart(width: float, height: float) -> tuple[Chart, Axes]:
    chart = Chart(figsize=(width, height), layout="constrained")
    return chart, chart.add_subplot()


def _legend(chart: Chart, entries: dict[str, dict[str, Any]]) -> None:
    # A leading space keeps a name that begins with an underscore in the legend.
    patches = [Patch(label=f" {_text(label)}", **style) for label, style in entries.items()]
    chart.legend(
        handles=patches, loc="outside upper center", ncols=min(6, len(patches)), frameon=False
    )


def front(shop: Shop, result: Result, chosen: Schedule) -> Chart:
    chart, axes = _chart(7, 4.5)
    across, up, third, *_ = dict.fromkeys([*result.objectives, *stated(chosen)])
    x, y, shade = ([getattr(s, name) for s in result.schedules] for name in (across, up, third))
    dots = axes.scatter(
        x, y, c=shade, cmap="GnBu", edgecolors="#1f2933", linewidths=0.5, label="plans"
    )
    chart.colorbar(dots, label=heading(shop, third))
    if corners := [c for c in result.bound_set if up in c and result.status != "optimal"]:
        xs, ys = ([corner[name] for corner in corners] for name in (across, up))
        axes.scatter(xs, ys, marker="+", color="#b5485d", label="bound set")
    ring = [getattr(chosen, across)], [getattr(chosen, up)]
    axes.scatter(*ring, s=160, facecolors="none", edgecolors=_MOVED, linewidths=2, label="chosen")
    axes.set(xlabel=heading(shop, across), ylabel=heading(shop, up), title=_text(shop.name))
    axes.legend()
    return chart


def gantt(shop: Shop, _: Result, schedule: Schedule) -> Chart:
    rows, bars = rows_of(shop), bars_of(shop, schedule)
    chart, axes = _chart(12, min(60, 1.6 + len(rows) * (0.18 if len(rows) > 30 else 0.35)))
    colours = {product.id: _colour(p) for p, product in enumerate(shop.products)}

    def draw(some: list[Bar], **style: Any) -> None:
        axes.add_collection(PolyCollection([_outline(bar) for bar in some], **style))

    faces = [KIND_COLOURS.get(bar.kind, colours[bar.task.product]) for bar in bars]
    draw(bars, facecolors=faces, edgecolors="white", linewidths=0.2)
    draw(
        [b for b in bars if b.kind == "rework"], facecolors="none", edgecolors="white", hatch="////"
    )
    entries: dict[str, dict[str, Any]] = {name: {"color": c} for name, c in [*colours.items()][:16]}
    entries["rework"] = {"facecolor": "#88909a", "edgecolor": "white", "hatch": "////"}
    entries |= {
        name: {"color": KIND_COLOURS[k]} for k, name in KIND_NAMES.items() if k in KIND_COLOURS
    }
    if shop.state:
        draw([bar for bar in bars if bar.moved], facecolors="none", edgecolors=_MOVED, linewidths=2)
        axes.axvspan(0, shop.state.now, color="#1f2933", alpha=0.12)
        axes.axvline(shop.state.now, color="#c0392b")
        entries |= {
            "moved": {"facecolor": "none", "edgecolor": _MOVED},
            "now": {"color": "#c0392b"},
        }
    axes.set_yticks(range(len(rows)), [_text(row.name) for row in rows], fontsize=8)
    axes.set(xlim=(0, max(bar.end for bar in bars) or 1), ylim=(len(rows) - 0.5, -0.5))
    axes.set_xlabel(f"time ({shop.time_unit})")
    _legend(chart, entries)
    return chart


def _outline(bar: Bar) -> list[tuple[float, float]]:
    half = 0.27 if bar.kind in ("loaded", "empty") else 0.42
    low, high = bar.row - half, bar.row + half
    return [(bar.start, low), (bar.end, low), (bar.end, high), (bar.start, high)]


def carbon(shop: Shop, _: Result, schedule: Schedule) -> Chart:
    terms = {
        term.replace("_", " "): kwh * shop.carbon_factor for term, kwh in schedule.energy.items()
    }
    return _meters(list(terms), list(terms.values()), heading(shop, "carbon"))


def utilisation_chart(shop: Shop, _: Result, schedule: Schedule) -> Chart:
    rows = rows_of(shop)
    shares = utilisation(len(rows), bars_of(shop, schedule), schedule.makespan)
    return _meters([row.name for row in rows], [100 * share for share in shares], "utilisation (%)")


def _meters(labels: list[str], values: list[float], title: str) -> Chart:
    chart, axes = _chart(7, min(60, 1 + 0.22 * len(labels)))
    axes.bar_label(axes.barh(range(len(labels)), values, color=PALETTE[1]), fmt=" %.4g", fontsize=8)
    axes.set_yticks(range(len(labels)), map(_text, labels), fontsize=8)
    axes.set(xlabel=title, ylim=(len(labels) - 0.5, -0.5), xlim=(0, 1.12 * max(values) or 1))
    return chart


def floor(shop: Shop, _: Result, schedule: Schedule) -> Chart:
    chart, axes = _chart(10, 7)
    plan, served = floor_plan(shop), lines_served(shop, schedule)
    lines = sorted({*filter(None, served)}, key=lambda line: (line == SHARED, line))
    colours = {line: _colour(i) for i, line in enumerate(lines)} | {"not used": "#b9c0c7"}
    for a, b, one_way in plan.ways:
        arrow = {"arrowstyle": "->" if one_way else "-", "color": "#c3c9cf", "linewidth": 2}
        axes.annotate("", plan.places[b], plan.places[a], arrowprops=arrow, zorder=1)
    for name, position in plan.places.items():
        here = [m for m, machine in enumerate(shop.machines) if location_of(machine) == name]
        axes.plot(*position, "o", color="#88909a", markersize=3)
        labels = [(shop.machines[m].id, colours[served[m] or "not used"]) for m in here]
        for turn, (label, colour) in enumerate(labels or [(name, "")]):
            box = {"boxstyle": "round", "color": colour} if colour else None
            style: dict[str, Any] = {
                "color": "white" if colour else "black",
                "fontsize": 8,
                "bbox": box,
            }
            offset = (0, -14 * turn - 3 if colour else 5)
            axes.annotate(
                _text(label), position, offset, textcoords="offset points", ha="center", **style
            )
    axes.invert_yaxis()
    axes.set_axis_off()
    _legend(chart, {line: {"color": colour} for line, colour in colours.items()})
    return chart


CHARTS = {
    "front": front,
    "gantt": gantt,
    "carbon": carbon,
    "utilisation": utilisation_chart,
    "floor": floor,
}
