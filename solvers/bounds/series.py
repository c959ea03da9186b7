"""A machine's load cannot all fall in the cleanest, or the cheapest, hours.

For any rate r, L open steps before the makespan cost at least r times L, less all that the open
steps before the makespan fall short of r. The best r makes that the sum of the L lowest rates.
"""

from collections import defaultdict
from functools import cache
from itertools import pairwise

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT

from greenshop.model.problem.integers import Option, Phase
from greenshop.solvers.bounds.choices import Choice, Choices
from greenshop.solvers.bounds.open_time import OpenTime, Weights

_MOST_RATES = 14
_MOST_POWERS = 4


def above_the_least_rate(model: CpModel, choices: Choices, time: OpenTime, k: int) -> LinearExpr:
    """What tasks and auxiliary power add to objective k, beyond their energy at the least rate."""
    problem = choices.problem
    above = time.rates(k) - problem.tariffs[k].least

    @cache
    def shortfalls(c: int) -> dict[int, IntVar]:
        is_open, found = time.is_open(c), {}
        for rate in _spread(above, time.lengths * is_open, _MOST_RATES):
            short = np.maximum(0, rate - above) * is_open
            found[rate] = model.new_int_var(0, int(short @ time.lengths), "")
            model.add(found[rate] <= time.at_most(short, rate))
        return found

    terms: list[LinearExprT] = []
    for m, own in choices.on.items():
        rates = shortfalls(problem.machines[m].switch.calendar)
        for power, amounts in _layers(choices, own):
            charge = model.new_int_var(0, max([0, *rates]) * choices.most(amounts.items()), "")
            steps = model.new_int_var(0, choices.most(amounts.items()), "")
            model.add(steps == choices.total(amounts.items()))
            for rate, short in rates.items():
                model.add(charge >= rate * steps - short)
            terms.append(power * charge)
    terms.append(problem.auxiliary_power * time.at_least(above * time.is_open(problem.calendar)))
    return LinearExpr.sum(terms)


def _layers(choices: Choices, own: list[Choice]) -> list[tuple[int, dict[Choice, int]]]:
    """The machine's power in slices, each with the steps in which all of that slice is drawn."""
    phases = [(each, phase) for each in own for phase in _before_restoration(choices.option(each))]
    powers, steps = ([getattr(phase, field) for _, phase in phases] for field in ("power", "steps"))
    layers = []
    for lower, upper in pairwise([0, *_spread(np.array(powers), np.array(steps), _MOST_POWERS)]):
        amounts: dict[Choice, int] = defaultdict(int)
        for each, phase in phases:
            amounts[each] += choices.option(each).share(phase.steps) * (phase.power >= upper)
        layers.append((upper - lower, amounts))
    return layers


def _before_restoration(option: Option) -> tuple[Phase, ...]:
    return option.phases[:-1] if option.block > option.duration else option.phases


def _spread(values: Weights, weights: Weights, count: int) -> list[int]:
    """Up to `count` of the values above 0, rising, evenly spread over their weights."""
    kept = np.flatnonzero((values > 0) & (weights > 0))
    if len(distinct := np.unique(values[kept])) <= count:
        return [*map(int, distinct)]
    order = kept[np.argsort(values[kept])]
    passed = np.cumsum(weights[order])
    shares = (np.arange(count) + 0.5) / count * passed[-1]
    return [*map(int, np.unique(values[order[np.searchsorted(passed, shares)]]))]
