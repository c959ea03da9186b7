"""The four-segment chromosome, stored as one row of whole numbers."""

from typing import NamedTuple

import numpy as np

from greenshop.heuristics.chromosome.tables import Indices, Tables
from greenshop.heuristics.kernels.jit import inner

ANY_VEHICLE = -1
"""A vehicle gene that the decoder fills in with the vehicle best placed for the trip."""


class Genome(NamedTuple):
    """Views of one row.

    `line`: for each machine, the line it serves if it is dedicated.
    `order`: all nodes, in an order that precedence allows. `position` is its inverse.
    `option`: for each task, its machine, as an index into the options.
    `vehicle`: for each node that is a transfer, the resource that makes its trip if it needs one.
    """

    line: Indices
    order: Indices
    position: Indices
    option: Indices
    vehicle: Indices


def blank_rows(tables: Tables, count: int) -> Indices:
    return np.zeros((count, tables.machines + 3 * len(tables.nodes) + tables.tasks), np.int32)


@inner
def genome_in(tables: Tables, row: Indices) -> Genome:
    order = tables.machines
    position = order + len(tables.nodes)
    option = position + len(tables.nodes)
    vehicle = option + tables.tasks
    end = vehicle + len(tables.nodes)
    return Genome(
        row[:order],
        row[order:position],
        row[position:option],
        row[option:vehicle],
        row[vehicle:end],
    )


@inner
def copy_row(source: Indices, target: Indices) -> None:
    for i in range(len(source)):
        target[i] = source[i]
