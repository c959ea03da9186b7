"""What given Lagrangian multipliers prove of a weighted sum of the objectives."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.model.objectives import MAKESPAN, TARDINESS, WASTE
from greenshop.model.problem.calendars import Tariff
from greenshop.model.problem.integers import Problem
from greenshop.solvers.bounds.lagrangian.alone import NEVER, Charges, new_sheet, plan_alone
from greenshop.solvers.bounds.lagrangian.tables import (
    Amounts,
    capacities_of,
    sums_before,
    tables_of,
)
from greenshop.solvers.reductions.counting import counting_bounds, energy_beside_tasks

Reals = NDArray[np.float64]
Weights = Mapping[int, int]


class Slope(NamedTuple):
    """Of the orders' own plans: by what share each resource is overbooked, and their values."""

    overbooked: Reals
    values: dict[int, float]


class Relaxed:
    """Time is cut into `cells` of `width` steps. Only with a `width` of 1 is the bound a proof.

    A resource has one multiplier for each period, which is a whole number of cells.
    `prices` are those of the last bound, for 1 of each resource in each cell.
    """

    def __init__(self, problem: Problem, cells: int, width: int) -> None:
        self._problem, self._width, self._cells = problem, width, 1
        self._tables = tables = tables_of(problem, cells, width)
        self._sheet, self._makespan = new_sheet(tables), 0
        is_open = np.diff(tables.worked)
        calendars = [machine.switch.calendar for machine in problem.machines]
        self._open = np.vstack([is_open[calendars], _contested(problem, is_open[calendars])])
        self._capacity = np.array(capacities_of(problem))
        self._lit = is_open[problem.calendar]
        self._rates = {
            k: _rates(each, is_open.shape[1], width) for k, each in problem.tariffs.items()
        }
        self._above = {
            k: sums_before((self._rates[k] - width * tariff.least)[tables.opens])
            for k, tariff in problem.tariffs.items()
        }
        beside = energy_beside_tasks(problem)
        self._fixed = list(problem.past)
        for k, tariff in problem.tariffs.items():
            self._fixed[k] += tariff.least * beside
        self._shortest = counting_bounds(problem)[MAKESPAN] // width

    def bound(
        self, weights: Weights, multipliers: Reals, horizon: int, longer: bool = False
    ) -> int:
        """On the weighted sum, for schedules that end by the horizon, or if `longer` for all.

        A multiplier is the price of a whole resource for a whole period, and is not negative.
        """
        last, sheet = horizon // self._width, self._sheet
        if not 0 <= last < self._open.shape[1]:  # the kernel checks no index
            raise ValueError(f"the horizon {horizon} lies outside the tables")
        self._cells = self._open.shape[1] // multipliers.shape[1]
        each = (multipliers / np.maximum(1, self._capacity[:, None]) / self._cells).astype(np.int64)
        self.prices = per_cell = np.repeat(each, self._cells, axis=1) * self._open
        per_cell[:, last:] = 0
        plan_alone(self._tables, self._charges(weights, per_cell, last), sheet)
        # The shop gets back all prices up to the makespan, and pays for its auxiliary power.
        lighting = self._problem.auxiliary_power * self._lit * self._weighted(weights, self._rates)
        (shop,) = sums_before((lighting - self._capacity @ per_cell)[None])
        first = min(self._shortest, last)
        self._makespan = first + int(shop[first : last + 1].argmin())
        least = sum(sheet.by_then.tolist()) + int(shop[self._makespan])
        if longer:
            least = min(least, sum(sheet.at_all.tolist()) + int(shop[last + 1]))
        return least + sum(weight * self._fixed[k] for k, weight in weights.items())

    def open_shares(self, horizon: int, cells: int) -> Reals:
        """For each resource and period of that many cells, the share priced up to the horizon."""
        priced = self._open * (np.arange(self._open.shape[1]) < horizon // self._width)
        return _by_period(priced, cells)

    def _charges(self, weights: Weights, multipliers: Amounts, last: int) -> Charges:
        options, tariffs = self._tables.options, self._problem.tariffs
        least = sum(weights.get(k, 0) * tariff.least for k, tariff in tariffs.items())
        return Charges(
            least * options["energy"] + weights.get(WASTE, 0) * options["waste"],
            self._weighted(weights, self._above),
            sums_before(multipliers),
            any(weights.get(k) and tariff.varies for k, tariff in tariffs.items()),
            weights.get(TARDINESS, 0) * self._width,
            last,
        )

    @staticmethod
    def _weighted(weights: Weights, parts: dict[int, Amounts]) -> Amounts:
        first, *others = (weights.get(k, 0) * part for k, part in parts.items())
        return sum(others, first)

    def slope(self) -> Slope | None:
        """Where the last `bound` rises. None if an order had no plan within its horizon."""
        tables, sheet = self._tables, self._sheet
        if sheet.by_then.max() >= NEVER:
            return None
        chosen = tables.options[sheet.options]
        calendars, begins, lengths = chosen["calendar"], sheet.starts, chosen["duration"]
        starts, ends = np.zeros((2, len(tables.options)), np.int64)
        lasting = lengths > 0
        starts[sheet.options] = tables.opens[calendars, begins] * lasting
        ends[sheet.options] = (tables.opens[calendars, begins + lengths - 1] + 1) * lasting
        late = np.maximum(0, sheet.ends - tables.orders["due"]) * self._width
        values = {TARDINESS: late @ tables.orders["weight"], WASTE: chosen["waste"].sum()}
        powers = chosen["energy"] / np.maximum(1, lengths * self._width)
        for k, above in self._above.items():
            values[k] = powers @ (above[calendars, begins + lengths] - above[calendars, begins])
            values[k] += self._problem.tariffs[k].least * chosen["energy"].sum(dtype=float)
            lit = (self._lit * self._rates[k])[: self._makespan].sum(dtype=float)
            values[k] += self._problem.auxiliary_power * lit
        totals = {k: float(value) + self._fixed[k] for k, value in values.items()}
        return Slope(self._overbooked(starts, ends), totals)

    def _overbooked(self, starts: Amounts, ends: Amounts) -> Reals:
        """From each option's start and end, which are 0 if it is not chosen."""
        uses, (count, cells) = self._tables.uses, self._open.shape
        shares = uses["amount"] / np.maximum(1, self._capacity[uses["resource"]])
        taken, left = (
            np.bincount(uses["resource"] * cells + times[uses["option"]], shares, count * cells)
            for times in (starts, ends)
        )
        booked = (taken - left).reshape(count, cells).cumsum(axis=1)
        booked[:, : self._makespan] -= 1
        return _by_period(booked * self._open, self._cells)


def _by_period(amounts: NDArray[np.generic], cells: int) -> Reals:
    return np.asarray(amounts.reshape(len(amounts), -1, cells) @ np.full(cells, 1 / cells))


def _contested(problem: Problem, is_open: Amounts) -> Amounts:
    """For each shared resource, the cells in which the open machines could need more than there is.

    Only these are priced. A price that reached into the night would be paid back, but hardly paid.
    """
    needs = np.zeros((len(problem.pools), len(problem.machines)), np.int64)
    for option in (option for task in problem.tasks for option in task.options):
        for r, amount in (need for need in option.needs if not problem.pools[need[0]].crews):
            needs[r, option.machine] = max(needs[r, option.machine], amount)
    capacities = np.array([pool.capacity for pool in problem.pools], np.int64)
    return (needs @ is_open > capacities[:, None]).astype(np.int64)


def _rates(tariff: Tariff, cells: int, width: int) -> Amounts:
    """Each cell's sum of its steps' rates."""
    pieces = list(tariff.pieces(0, cells * width))
    steps = np.repeat([piece.rate for piece in pieces], [end - begin for begin, end, _ in pieces])
    return np.asarray(steps.reshape(cells, width).sum(axis=1), np.int64)
