"""What a tabu search starts from and ends with, and the way to and from plans."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE, blank_rows, genome_in
from greenshop.heuristics.chromosome.tables import Indices
from greenshop.model.problem.plan import Plan


class Solution(NamedTuple):
    """The nodes in an order that precedence allows, and each node's choice and start.

    A choice is a task's option, or the vehicle that a transfer has if it needs a trip. With the
    order they settle the schedule. The starts only guide the blending of two solutions.
    """

    order: Indices
    choices: Indices
    starts: NDArray[np.float64]


def solution_of(coder: Coder, plan: Plan) -> Solution:
    tables = coder.tables
    genome = genome_in(tables, coder.row(plan))
    vehicles = genome.vehicle[tables.tasks :]
    first = tables.links[tables.nodes["first_choice"][tables.tasks :]]
    choices = np.concatenate([genome.option, np.where(vehicles == ANY_VEHICLE, first, vehicles)])
    return Solution(genome.order, choices, np.array(plan.starts + plan.pickups, np.float64))


def plan_from(coder: Coder, solution: Solution) -> Plan:
    row = blank_rows(coder.tables, 1)[0]
    genome = genome_in(coder.tables, row)
    genome.order[:], genome.vehicle[:] = solution.order, solution.choices
    genome.option[:] = solution.choices[: coder.tables.tasks]
    return coder.plan(row)
