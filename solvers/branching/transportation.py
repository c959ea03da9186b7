"""The transportation problem, by successive shortest paths. Kernels solve it millions of times."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import Records, record_type
from greenshop.heuristics.kernels.jit import inner, shared

FORBIDDEN = 2**55

# Row i supplies `amount`, and column i demands the same. Their `price`s are the dual solution.
_END = record_type("amount left price distance", "", "via reached")


class Transportation(NamedTuple):
    costs: NDArray[np.int64]
    flows: NDArray[np.int64]
    rows: Records
    columns: Records


def new_transportation(size: int) -> Transportation:
    costs, flows = np.zeros((2, size, size), np.int64)
    return Transportation(costs, flows, np.zeros(size, _END), np.zeros(size, _END))


@shared
def least_cost(problem: Transportation, size: int) -> int:
    """Of the first `size` rows and columns, given their `costs` and the rows' amounts."""
    costs, flows, rows, columns = problem.costs, problem.flows, problem.rows, problem.columns
    for j in range(size):
        rows[j].left = columns[j].left = rows[j].amount
        rows[j].price, columns[j].price = 0, FORBIDDEN
        for i in range(size):
            flows[i, j], columns[j].price = 0, min(columns[j].price, costs[i, j])
    for source in range(size):
        while rows[source].left:
            _augment(problem, source, _shortest_path(problem, size, source))
    total = 0
    for i in range(size):
        total += rows[i].amount * (rows[i].price + columns[i].price)
    return total


@inner
def _shortest_path(problem: Transportation, size: int, source: int) -> int:
    """To the nearest column with demand left, which it returns. The prices keep the path tight."""
    costs, flows, rows, columns = problem.costs, problem.flows, problem.rows, problem.columns
    for j in range(size):
        rows[j].reached = columns[j].reached = 0
        columns[j].distance = costs[source, j] - rows[source].price - columns[j].price
        columns[j].via = source
    rows[source].reached, rows[source].distance = 1, 0
    while True:
        sink, least = 0, 2**62
        for j in range(size):
            # Of equally near columns, one with demand ends the search.
            key = 2 * columns[j].distance + (columns[j].left == 0)
            if key < least and not columns[j].reached:
                sink, least = j, key
        columns[sink].reached, least = 1, columns[sink].distance
        if columns[sink].left:
            break
        for i in range(size):
            if flows[i, sink] and not rows[i].reached:
                rows[i].reached, rows[i].distance, rows[i].via = 1, least, sink
                for j in range(size):
                    distance = least + costs[i, j] - rows[i].price - columns[j].price
                    if distance < columns[j].distance:
                        columns[j].distance, columns[j].via = distance, i
    for j in range(size):
        rows[j].price += rows[j].reached * (least - rows[j].distance)
        columns[j].price -= columns[j].reached * (least - columns[j].distance)
    return sink


@inner
def _augment(problem: Transportation, source: int, sink: int) -> None:
    flows, rows, columns = problem.flows, problem.rows, problem.columns
    amount, i = min(rows[source].left, columns[sink].left), columns[sink].via
    while i != source:
        amount, i = min(amount, flows[i, rows[i].via]), columns[rows[i].via].via
    rows[source].left -= amount
    columns[sink].left -= amount
    i = columns[sink].via
    flows[i, sink] += amount
    while i != source:
        j = rows[i].via
        flows[i, j] -= amount
        i = columns[j].via
        flows[i, j] += amount
