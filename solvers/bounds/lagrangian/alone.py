"""The cheapest plan of each order that has the shop to itself, by dynamic programming."""

from typing import NamedTuple

import numpy as np

from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner, kernel
from greenshop.solvers.bounds.lagrangian.tables import Amounts, Tables

NEVER = 2**61
"""The cost of what cannot be done. Sums are cut off here, which can only lower a bound."""


class Charges(NamedTuple):
    """What an order pays. `multipliers` are sums over clock time, and `rates` over working time.

    `options` pay their energy at the least rate, so `rates` have only what lies above that.
    `last` is the latest end that is looked at; the cell after it stands for all later ones.
    """

    options: Amounts
    rates: Amounts
    multipliers: Amounts
    lateness: int
    last: int


class Sheet(NamedTuple):
    """`by_then` is each order's least cost if it ends by `last`, and `at_all` if it need not.

    `ends`, `options` and `starts` are the plan of the former, with starts in working time.
    The rest is work space, with a row for each task of an order and a column for each cell.
    """

    by_then: Amounts
    at_all: Amounts
    ends: Amounts
    options: Amounts
    starts: Amounts
    ready: Amounts
    best: Amounts
    picks: Amounts


def new_sheet(tables: Tables) -> Sheet:
    orders, tasks = len(tables.orders), len(tables.tasks)
    rows = 1 + int((tables.orders["end"] - tables.orders["first"]).max())
    cells = tables.worked.shape[1]
    shapes = orders, orders, orders, tasks, tasks, (rows, cells), cells, (rows, cells)
    return Sheet(*(np.zeros(shape, np.int64) for shape in shapes))


@kernel
def plan_alone(tables: Tables, charges: Charges, sheet: Sheet) -> None:
    for j in range(len(tables.orders)):
        order = tables.orders[j]
        for row in range(order.end - order.first + 1):
            for cell in range(charges.last + 2):
                sheet.ready[row, cell] = 0
        for t in range(order.first, order.end):
            _cheapest_by_each_end(tables, charges, sheet, tables.tasks[t], t - order.first)
            _pass_on(sheet, tables.tasks[t], charges.last)
        _finish(charges, sheet, order, j)
        if sheet.by_then[j] < NEVER:
            _trace(tables, sheet, order, j)


@inner
def _cheapest_by_each_end(
    tables: Tables, charges: Charges, sheet: Sheet, task: Record, row: int
) -> None:
    """With all tasks before it. One that ends beyond `last` pays nothing for its resources."""
    best, picks, beyond = sheet.best, sheet.picks[row], charges.last + 1
    for cell in range(beyond + 1):
        best[cell] = NEVER
    for o in range(task.first, task.end):
        _try_each_start(tables, charges, sheet, task, row, o)
        if task.deadline >= beyond:
            best[beyond] = min(best[beyond], sheet.ready[row, beyond] + charges.options[o])
    for cell in range(1, beyond + 1):
        if best[cell - 1] <= best[cell]:
            best[cell], picks[cell] = best[cell - 1], picks[cell - 1]


@inner
def _try_each_start(
    tables: Tables, charges: Charges, sheet: Sheet, task: Record, row: int, o: int
) -> None:
    option, ready, cells = tables.options[o], sheet.ready[row], tables.worked.shape[1]
    opens, worked = tables.opens[option.calendar], tables.worked[option.calendar]
    rates, latest = charges.rates[option.calendar], min(charges.last, task.deadline)
    first = worked[min(option.head, cells - 1)]
    for begins in range(first, worked[charges.last + 1] - max(0, option.duration - 1)):
        start = opens[begins]
        end = opens[begins + option.duration - 1] + 1 if option.duration else start
        if end > latest or start > task.latest_start:
            break
        if task.unbroken and end - start > option.duration:
            continue
        cost = ready[start] + charges.options[o]
        for u in range(option.first_use, option.end_use):
            use = tables.uses[u]
            paid = charges.multipliers[use.resource, end] - charges.multipliers[use.resource, start]
            cost += use.amount * paid
        for p in range(option.first_phase, option.end_phase):
            phase = tables.phases[p]
            cost += phase.power * (rates[begins + phase.end] - rates[begins + phase.begin])
        if cost < sheet.best[end]:
            sheet.best[end], sheet.picks[row, end] = cost, o * cells + begins


@inner
def _pass_on(sheet: Sheet, task: Record, last: int) -> None:
    """Add the task's cost to that of its successor being ready at each time."""
    ready, best = sheet.ready[task.after], sheet.best
    for cell in range(last + 1):
        before = best[cell - task.lag] if cell >= task.lag else NEVER
        ready[cell] = min(NEVER, ready[cell] + before)
    ready[last + 1] = min(NEVER, ready[last + 1] + best[last + 1])


@inner
def _finish(charges: Charges, sheet: Sheet, order: Record, j: int) -> None:
    done, rate = sheet.ready[order.end - order.first], charges.lateness * order.weight
    sheet.by_then[j] = NEVER
    for cell in range(charges.last + 1):
        cost = done[cell] + rate * max(0, cell - order.due)
        if cost < sheet.by_then[j]:
            sheet.by_then[j], sheet.ends[j] = cost, cell
    later = done[charges.last + 1] + rate * max(0, charges.last + 1 - order.due)
    sheet.at_all[j] = min(sheet.by_then[j], later)


@inner
def _trace(tables: Tables, sheet: Sheet, order: Record, j: int) -> None:
    cells = tables.worked.shape[1]
    for t in range(order.end - 1, order.first - 1, -1):
        task = tables.tasks[t]
        after, limit = order.first + task.after, sheet.ends[j]
        if after < order.end:
            calendar = tables.options[sheet.options[after]].calendar
            limit = tables.opens[calendar, sheet.starts[after]] - task.lag
        pick = sheet.picks[t - order.first, limit]
        sheet.options[t], sheet.starts[t] = pick // cells, pick % cells
