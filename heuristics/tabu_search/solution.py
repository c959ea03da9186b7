"""What a tabu search starts from and ends with, and the way to and from plans."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.genome import blank_rows, genome_in
from greenshop.heuristics.chromosome.tables import Indices
from greenshop.model.problem.plan import Plan


class Solution(NamedTuple):
    """The tasks in an order that precedence allows, and each task's option and start.

    The order and the options settle the schedule. The starts only guide the blending of two.
    """

    order: Indices
    options: Indices
    starts: NDArray[np.float64]


def solution_of(coder: Coder, plan: Plan) -> Solution:
    genome = genome_in(coder.tables, coder.row(plan))
    return Solution(genome.order, genome.option, np.array(plan.starts, np.float64))


def plan_from(coder: Coder, solution: Solution) -> Plan:
    row = blank_rows(coder.tables, 1)[0]
    genome = genome_in(coder.tables, row)
    genome.order[:], genome.option[:] = solution.order, solution.options
    return coder.plan(row)
