"""A problem as arrays, on its own grid or on a coarser one."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import Records, record_type
from greenshop.model.problem.calendars import Calendar
from greenshop.model.problem.heads_and_tails import least_lag, windows_of
from greenshop.model.problem.integers import Option, Problem
from greenshop.solvers.bounds.lagrangian.reach import tasks_by_product

Amounts = NDArray[np.int64]

_PARTS = 256  # of a load
_ORDER = record_type("first end head due weight", "", "")
# `after` is the row of the one successor that is kept; a last task has the row after its order's.
_TASK = record_type("first end after lag latest_start deadline unbroken", "", "")
_OPTION = record_type(
    "calendar head duration energy waste first_phase end_phase first_use end_use", "", ""
)
_PHASE = record_type("begin end power", "", "")
_USE = record_type("option resource amount", "", "")


class Tables(NamedTuple):
    """Times are in cells. Resources are the machines, then the pools.

    For each calendar, `opens` has its open cells in turn, and `worked` how many lie before a cell.
    """

    orders: Records
    tasks: Records
    options: Records
    phases: Records
    uses: Records
    opens: Amounts
    worked: Amounts


def open_cells(calendar: Calendar, cells: int, width: int) -> NDArray[np.bool_]:
    is_open = np.zeros(cells * width, bool)
    for opens, closes, _ in calendar.periods(len(is_open)):
        is_open[opens : min(closes, len(is_open))] = True
    return is_open[width // 2 :: width]


def tables_of(problem: Problem, cells: int, width: int) -> Tables:
    """Cells of one step keep every time exact. Wider ones round it to the nearest."""
    builder = _Builder(problem, width)
    for tasks in tasks_by_product(problem):
        builder.add_order(tasks)
    is_open = np.array([open_cells(calendar, cells, width) for calendar in problem.calendars])
    return Tables(
        np.array(builder.orders, _ORDER),
        np.array(builder.tasks, _TASK),
        np.array(builder.options, _OPTION),
        np.array(builder.phases, _PHASE),
        np.array(builder.uses, _USE),
        np.argsort(~is_open, kind="stable"),
        sums_before(is_open),
    )


def sums_before(amounts: NDArray[np.generic]) -> Amounts:
    """Along each row, from 0 to the sum of all."""
    sums = np.zeros((len(amounts), amounts.shape[1] + 1), np.int64)
    np.cumsum(amounts, axis=1, out=sums[:, 1:])
    return sums


def capacities_of(problem: Problem) -> list[int]:
    """Of the machines, then the pools."""
    loaded = {o.machine for task in problem.tasks for o in task.options if o.load}
    machines = [_PARTS if m in loaded else 1 for m in range(len(problem.machines))]
    return machines + [pool.capacity for pool in problem.pools]


def holds_of(problem: Problem, option: Option) -> list[tuple[int, int]]:
    """What it holds from start to end, with amounts: its machine first, and no crew."""
    pools = ((r, n) for r, n in option.least_needs.items() if not problem.pools[r].crews)
    machine = option.machine, option.share(_PARTS) if option.load else 1
    return [machine, *((len(problem.machines) + r, amount) for r, amount in pools)]


class _Builder:
    def __init__(self, problem: Problem, width: int) -> None:
        self._problem, self._width = problem, width
        self._dated = {order.last_tasks[0]: order for order in problem.orders}
        self.orders: list[tuple[int, ...]] = []
        self.tasks: list[tuple[int, ...]] = []
        self.options: list[tuple[int, ...]] = []
        self.phases: list[tuple[int, ...]] = []
        self.uses: list[tuple[int, ...]] = []

    def _cells(self, steps: int) -> int:
        return (steps + self._width // 2) // self._width

    def add_order(self, tasks: list[int]) -> None:
        problem, cells = self._problem, self._cells
        due, weight = next((self._dated[t][1:] for t in tasks if t in self._dated), (0, 0))
        head = min(min(windows_of(problem).heads[t]) for t in tasks)
        rows = len(self.tasks), len(self.tasks) + len(tasks)
        self.orders.append((*rows, cells(head), cells(due), weight))
        successors = {
            before: (row, cells(least_lag(problem, before, t)))
            for row, t in enumerate(tasks)
            for before in problem.tasks[t].predecessors
        }
        for t in tasks:
            task, first = problem.tasks[t], len(self.options)
            for option, head in zip(task.options, windows_of(problem).heads[t], strict=True):
                self._add_option(option, head)
            limits = cells(task.latest_start), cells(task.deadline), task.unbroken
            after = successors.get(t, (len(tasks), 0))
            self.tasks.append((first, len(self.options), *after, *limits))

    def _add_option(self, option: Option, head: int) -> None:
        """Its phases leave out restoration, which may outlast the makespan."""
        machines, first_phase, first_use = self._problem.machines, len(self.phases), len(self.uses)
        ends = accumulate(phase.steps for phase in option.phases)
        for (steps, power), end in zip(option.phases, ends, strict=True):
            if end <= option.duration:
                self.phases.append(
                    (self._cells(end - steps), self._cells(end), option.share(power))
                )
        self.uses += [(len(self.options), *each) for each in holds_of(self._problem, option)]
        timing = (
            machines[option.machine].switch.calendar,
            *map(self._cells, (head, option.duration)),
        )
        ranges = first_phase, len(self.phases), first_use, len(self.uses)
        self.options.append((*timing, *map(option.share, (option.energy, option.waste)), *ranges))
