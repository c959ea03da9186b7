"""A plan's power over time, its carbon and cost by term, and what its timing saves."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.phases import TERMS
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.stated import series_of
from greenshop.model.shop.units import watts
from greenshop.report.laid_out import RATES, LaidOut
from greenshop.report.wording import count, unit_of

_MOST_MEANS = 1000
_MOST_RATES = 5000
_ROUND_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 1440)


class Curve(NamedTuple):
    """`values[i]` holds from the step `edges[i]` to `edges[i + 1]`."""

    edges: list[int]
    values: list[float]


def power_curve(plan: LaidOut) -> Curve:
    """What the whole shop draws, in kW."""
    changes = Counter({0: 0, plan.makespan: 0})
    for _, power, begin, end in _draws(plan):
        changes[begin] += power
        changes[end] -= power
    return in_thousands(changes)


def rate_curves(floor: Floor, until: int) -> dict[str, Curve]:
    """The series, by their objectives. One with too many values to draw is given as means."""
    curves, series = {}, series_of(floor.shop)
    for name, field in RATES.items():
        if meter := floor.meters.get(field):
            every = meter.every * math.ceil(until / meter.every / _MOST_RATES)
            first = floor.grid.unrounded(series[field].from_) % every
            inner = (first + n * every for n in range(math.ceil((until - first) / every)))
            edges = sorted({0, until, *map(math.ceil, inner)})
            means = [meter.between(a, b) / (b - a) / 10**6 for a, b in pairwise(edges)]
            curves[name] = Curve(edges, means)
    return curves


def averaging_steps(floor: Floor, until: int) -> int:
    """A round length of time, of which up to that step there are few enough to draw."""
    least = -(-until // _MOST_MEANS)
    lengths = (minutes / (60 * floor.grid.hours) for minutes in _ROUND_MINUTES)
    fitting = (int(steps) for steps in lengths if steps.denominator == 1 and steps >= least)
    return 1 if least <= 1 else next(fitting, least)


def averaged(curve: Curve, steps: int) -> Curve:
    """The mean over every so many steps. The last may be over fewer."""
    edges = [*range(0, curve.edges[-1], steps), curve.edges[-1]]
    areas = np.cumsum([0, *(np.diff(curve.edges) * curve.values)])
    return Curve(edges, (np.diff(np.interp(edges, curve.edges, areas)) / np.diff(edges)).tolist())


def by_term(plan: LaidOut, schedule: Schedule, objective: str) -> dict[str, float]:
    """The carbon or the cost of each energy term."""
    floor, field = plan.floor, RATES[objective]
    meter = floor.meters.get(field)
    if meter is None:
        return {term: kwh * getattr(floor.shop, field) for term, kwh in schedule.energy.items()}
    sums: Counter[str] = Counter()
    for kind, power, begin, end in _draws(plan):
        sums[TERMS[kind]] += power * meter.between(begin, end)
    return {term: float(sums[term] * floor.grid.hours / 10**9) for term in schedule.energy}


def untimed(plan: LaidOut, objective: str) -> float:
    """The objective if each machine and vehicle drew the same energy evenly over its open time.

    The series' mean over day and night would credit the plan with what its shifts save anyway.
    """
    meter, total = plan.floor.meters[RATES[objective]], 0.0
    for _, hours, phases in plan.uses:
        if energy := sum(phase.watts * (phase.end - phase.begin) for phase in phases):
            steps = max(hours.worked(plan.makespan), phases[-1].end)
            total += (
                energy * sum(meter.between(*each) for each in hours.stretches(0, steps)) / steps
            )
    return total * float(plan.floor.grid.hours) / 10**9


def savings_text(plan: LaidOut, schedule: Schedule) -> list[str]:
    """What placing the work in time saves, and what switching off does."""
    shop, sentences = plan.floor.shop, []
    for name in (name for name, field in RATES.items() if field in plan.floor.meters):
        if even := untimed(plan, name):
            saved, unit = even - getattr(schedule, name), unit_of(shop, name)
            effect = "adds" if round(saved / even, 9) < 0 else "saves"
            sentences.append(
                f"The timing {effect} {_rough(abs(saved))} {unit} ({abs(saved) / even:.1%}): "
                "spread evenly over the open hours, the same energy would come to "
                f"{_rough(even)}."
            )
    times, kwh = _switching_off(plan)
    if times:
        sentences.append(
            f"Switching off {count(times, 'time')} saves {_rough(kwh)} kWh against standing by, "
            "restarts included."
        )
    return sentences


def _rough(value: float) -> str:
    return f"{value:,.{0 if value >= 1000 else 1 if value >= 10 else 3}f}"


def _switching_off(plan: LaidOut) -> tuple[int, float]:
    times = saved = 0
    for name, _, phases in plan.uses:
        for phase in (phase for phase in phases if phase.kind in ("off", "restart")):
            idle = watts(plan.floor.machines[name].idle_kw)
            times += phase.kind == "off"
            saved += (idle - phase.watts) * (phase.end - phase.begin)
    return times, float(saved * plan.floor.grid.hours / 1000)


def _draws(plan: LaidOut) -> Iterator[tuple[str, int, int, int]]:
    """Each phase's kind and watts, with each of its stretches of clock time."""
    for _, hours, phases in plan.uses:
        for phase in phases:
            for begin, end in hours.stretches(phase.begin, phase.end) if phase.watts else ():
                yield phase.kind, phase.watts, begin, end


def in_thousands(changes: Counter[int]) -> Curve:
    """From the steps at which a level changes, with the change in thousandths."""
    last = max(changes)
    edges = sorted(time for time, change in changes.items() if change or time in (0, last))
    return Curve(edges, [level / 1000 for level in accumulate(changes[t] for t in edges[:-1])])
