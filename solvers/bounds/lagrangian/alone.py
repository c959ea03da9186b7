"""The cheapest plan of each order that has the shop to itself, by dynamic programming."""

from typing import NamedTuple

import numpy as np
from numpy import uintp  # as an index, it spares the compiled code a test for being negative

from greenshop.heuristics.chromosome.tables import Record
from greenshop.heuristics.kernels.jit import inner, kernel
from greenshop.solvers.bounds.lagrangian.tables import Amounts, Tables

NEVER = 2**61
"""The cost of what cannot be done. Sums are cut off here, which can only lower a bound."""


class Charges(NamedTuple):
    """What an order pays. `multipliers` are sums over clock time, and `rates` over working time.

    `options` pay their energy at the least rate, so `rates` have only what lies above that, if any
    goes `by_the_hour`.
    `last` is the latest end that is looked at; the cell after it stands for all later ones.
    """

    options: Amounts
    rates: Amounts
    multipliers: Amounts
    by_the_hour: bool
    lateness: int
    last: int


class Sheet(NamedTuple):
    """`by_then` is each order's least cost if it ends by `last`, and `at_all` if it need not.

    `ends`, `options` and `starts` are the plan of the former, with starts in working time.
    `windows` has the latest end that was worth looking at, as a guess for the next time.
    The rest is work space, with a row for each task of an order and a column for each cell.
    """

    by_then: Amounts
    at_all: Amounts
    ends: Amounts
    windows: Amounts
    options: Amounts
    starts: Amounts
    ready: Amounts
    best: Amounts
    picks: Amounts


def new_sheet(tables: Tables) -> Sheet:
    orders, tasks = len(tables.orders), len(tables.tasks)
    rows = 1 + int((tables.orders["end"] - tables.orders["first"]).max())
    cells = tables.worked.shape[1]
    shapes = *[orders] * 4, tasks, tasks, (rows, cells), cells, (rows, cells)
    return Sheet(*(np.zeros(shape, np.int64) for shape in shapes))


@kernel
def plan_alone(tables: Tables, charges: Charges, sheet: Sheet) -> None:
    """An order is planned within a window, which is widened until no later end could be cheaper."""
    for j in range(len(tables.orders)):
        order, last = tables.orders[j], charges.last
        rate, first = charges.lateness * order.weight, min(order.head, last)
        end = min(last, max(first, order.due, sheet.windows[j])) if rate else last
        while True:
            _plan_within(tables, charges, sheet, order, first, end)
            _finish(sheet, order, j, rate, first, end)
            if end == last or sheet.at_all[j] == sheet.by_then[j] < NEVER:
                break
            end = min(last, end + (end - first) // 2 + 1)
        if sheet.by_then[j] < NEVER:
            _trace(tables, sheet, order, j)
            worth = (sheet.by_then[j] - sheet.ready[order.end - order.first, end + 1]) // max(
                1, rate
            )
            sheet.windows[j] = order.due + min(last, worth + worth // 8)


@inner
def _plan_within(
    tables: Tables, charges: Charges, sheet: Sheet, order: Record, first: int, last: int
) -> None:
    """A task that ends beyond `last` pays nothing for its resources."""
    best = sheet.best
    for row in range(order.end - order.first + 1):
        ready = sheet.ready[row]
        for cell in range(first, last + 2):
            ready[uintp(cell)] = 0
    for t in range(order.first, order.end):
        task, row = tables.tasks[t], t - order.first
        for cell in range(first, last + 2):
            best[uintp(cell)] = NEVER
        for o in range(task.first, task.end):
            _try_each_start(tables, charges, sheet, task, row, o, last)
            if task.deadline > last:
                best[last + 1] = min(
                    best[last + 1], sheet.ready[row, last + 1] + charges.options[o]
                )
        picks = sheet.picks[row]
        least, pick = best[first], picks[first]
        for cell in range(first + 1, last + 2):
            if best[uintp(cell)] < least:
                least, pick = best[uintp(cell)], picks[uintp(cell)]
            best[uintp(cell)], picks[uintp(cell)] = least, pick
        _pass_on(sheet, task, first, last)


@inner
def _try_each_start(
    tables: Tables, charges: Charges, sheet: Sheet, task: Record, row: int, o: int, last: int
) -> None:
    option, ready, cells = tables.options[o], sheet.ready[row], tables.worked.shape[1]
    opens, worked = tables.opens[option.calendar], tables.worked[option.calendar]
    rates, latest = charges.rates[option.calendar], min(last, task.deadline)
    best, picks, duration = sheet.best, sheet.picks[row], option.duration
    machine, own = charges.multipliers[tables.uses[option.first_use].resource], charges.options[o]
    latest_start, unbroken, first_use, end_use = (
        task.latest_start,
        task.unbroken,
        option.first_use + 1,
        option.end_use,
    )
    share = tables.uses[option.first_use].amount
    first_phase, end_phase = option.first_phase, option.end_phase * charges.by_the_hour
    for begins in range(
        worked[min(option.head, cells - 1)], worked[last + 1] - max(0, duration - 1)
    ):
        start = opens[uintp(begins)]
        end = opens[uintp(begins + duration - 1)] + 1 if duration else start
        if end > latest or start > latest_start:
            break
        if unbroken and end - start > duration:
            continue
        cost = ready[uintp(start)] + own + share * (machine[uintp(end)] - machine[uintp(start)])
        for u in range(first_use, end_use):
            use = tables.uses[u]
            paid = charges.multipliers[use.resource, end] - charges.multipliers[use.resource, start]
            cost += use.amount * paid
        for p in range(first_phase, end_phase):
            phase = tables.phases[p]
            cost += phase.power * (rates[begins + phase.end] - rates[begins + phase.begin])
        if cost < best[uintp(end)]:
            best[uintp(end)], picks[uintp(end)] = cost, o * cells + begins


@inner
def _pass_on(sheet: Sheet, task: Record, first: int, last: int) -> None:
    """Add the task's cost to that of its successor being ready at each time."""
    ready, best, lag = sheet.ready[task.after], sheet.best, task.lag
    for cell in range(first, min(first + lag, last + 1)):
        ready[uintp(cell)] = NEVER
    for cell in range(first + lag, last + 1):
        ready[uintp(cell)] = min(NEVER, ready[uintp(cell)] + best[uintp(cell - lag)])
    ready[last + 1] = min(NEVER, ready[last + 1] + best[last + 1])


@inner
def _finish(sheet: Sheet, order: Record, j: int, rate: int, first: int, last: int) -> None:
    done = sheet.ready[order.end - order.first]
    sheet.by_then[j] = NEVER
    for cell in range(first, last + 1):
        cost = done[cell] + rate * max(0, cell - order.due)
        if cost < sheet.by_then[j]:
            sheet.by_then[j], sheet.ends[j] = cost, cell
    sheet.at_all[j] = min(sheet.by_then[j], done[last + 1] + rate * max(0, last + 1 - order.due))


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
