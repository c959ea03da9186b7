"""The report's charts as matplotlib figures."""

from typing import Any

from greenshop.model.checker.floor import Floor
from greenshop.model.objectives import stated
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import SHARED, Shop, location_of
from greenshop.report.bars import PALETTE, bars_of, lines_served, rows_of, utilisation
from greenshop.report.energy import by_term
from greenshop.report.figures import MARKED, Chart, add_legend, as_text, colour_of, new_chart
from greenshop.report.floor_plan import floor_plan
from greenshop.report.laid_out import laid_out
from greenshop.report.time_plots import gantt, power, resources
from greenshop.report.wording import heading


def front(shop: Shop, result: Result, chosen: Schedule) -> Chart:
    chart, axes = new_chart(7, 4.5)
    across, up, third, *_ = dict.fromkeys([*result.objectives, *stated(chosen)])
    x, y, shade = ([getattr(s, name) for s in result.schedules] for name in (across, up, third))
    dots = axes.scatter(
        x, y, c=shade, cmap="GnBu", edgecolors="#1f2933", linewidths=0.5, label="plans"
    )
    chart.colorbar(dots, label=heading(shop, third))
    local_bounds = [
        local_bound
        for local_bound in result.bound_set
        if across in local_bound and up in local_bound
    ]
    if local_bounds and result.status != "optimal":
        xs, ys = ([local_bound[name] for local_bound in local_bounds] for name in (across, up))
        axes.scatter(xs, ys, marker="+", color="#b5485d", label="bound set")
    ring = [getattr(chosen, across)], [getattr(chosen, up)]
    axes.scatter(*ring, s=160, facecolors="none", edgecolors=MARKED, linewidths=2, label="chosen")
    axes.set(xlabel=heading(shop, across), ylabel=heading(shop, up), title=as_text(shop.name))
    axes.legend()
    return chart


def carbon(shop: Shop, _: Result, schedule: Schedule) -> Chart:
    terms = by_term(laid_out(Floor(shop), schedule), schedule, "carbon")
    labels = [term.replace("_", " ") for term in terms]
    return _meters(labels, list(terms.values()), heading(shop, "carbon"))


def utilisation_chart(shop: Shop, _: Result, schedule: Schedule) -> Chart:
    plan = laid_out(Floor(shop), schedule)
    rows = rows_of(plan.floor)
    shares = utilisation(rows, bars_of(plan), plan.makespan)
    return _meters([row.name for row in rows], [100 * share for share in shares], "utilisation (%)")


def _meters(labels: list[str], values: list[float], title: str) -> Chart:
    chart, axes = new_chart(7, min(60, 1 + 0.22 * len(labels)))
    axes.bar_label(axes.barh(range(len(labels)), values, color=PALETTE[1]), fmt=" %.4g", fontsize=8)
    axes.set_yticks(range(len(labels)), map(as_text, labels), fontsize=8)
    axes.set(xlabel=title, ylim=(len(labels) - 0.5, -0.5), xlim=(0, 1.12 * max(values) or 1))
    return chart


def floor(shop: Shop, _: Result, schedule: Schedule) -> Chart:
    chart, axes = new_chart(10, 7)
    plan, served = floor_plan(shop), lines_served(shop, schedule)
    lines = sorted({*filter(None, served)}, key=lambda line: (line == SHARED, line))
    colours = {line: colour_of(i) for i, line in enumerate(lines)} | {"not used": "#b9c0c7"}
    for a, b, one_way in plan.ways:
        arrow = {"arrowstyle": "->" if one_way else "-", "color": "#c3c9cf", "linewidth": 2}
        axes.annotate("", plan.places[b], plan.places[a], arrowprops=arrow, zorder=1)
    for name, position in plan.places.items():
        here = [m for m, machine in enumerate(shop.machines) if location_of(machine) == name]
        axes.plot(*position, "o", color="#88909a", markersize=3)
        labels = [(shop.machines[m].id, colours[served[m] or "not used"]) for m in here]
        for row, (label, colour) in enumerate(labels or [(name, "")]):
            box = {"boxstyle": "round", "color": colour} if colour else None
            style: dict[str, Any] = {
                "color": "white" if colour else "black",
                "fontsize": 8,
                "bbox": box,
            }
            offset = (0, -14 * row - 3 if colour else 5)
            axes.annotate(
                as_text(label), position, offset, textcoords="offset points", ha="center", **style
            )
    axes.invert_yaxis()
    axes.set_axis_off()
    add_legend(chart, {line: {"color": colour} for line, colour in colours.items()})
    return chart


CHARTS = {
    "front": front,
    "gantt": gantt,
    "carbon": carbon,
    "utilisation": utilisation_chart,
    "floor": floor,
    "power": power,
    "resources": resources,
}
