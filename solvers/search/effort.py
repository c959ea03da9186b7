"""How large the CP-SAT models of a problem are, and so what they are worth trying for."""

import math

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.front import Goal
from greenshop.model.problem.horizon import last_deadline
from greenshop.model.problem.integers import Problem
from greenshop.solvers.branching.engine import refusal
from greenshop.solvers.cpsat.size import (
    MOST_CONVERSIONS,
    conversions,
    exact_literals,
    only_packs,
    suits_pairs,
)
from greenshop.solvers.reductions.counting import counting_bounds
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.search import parameters


class Size:
    def __init__(self, problem: Problem, goal: Goal) -> None:
        self.tasks, self._transfers = len(problem.tasks), len(problem.transfers)
        self.nodes = self.tasks + self._transfers
        self.single = len(goal.objectives) == 1
        self._packing = only_packs(problem) and goal.objectives == (MAKESPAN,)
        self._choices = sum(len(task.options) for task in problem.tasks)
        self._choices += sum(len(transfer.legs) for transfer in problem.transfers)
        loads = [
            sum(f in transfer.fleets for transfer in problem.transfers)
            for f in range(len(problem.fleets))
        ]
        self._arcs = sum(load * load for load in loads)
        possible = not problem.obstacles and all(task.options for task in problem.tasks)
        self.shortest = shortest = (
            min(counting_bounds(problem)[MAKESPAN], last_deadline(problem)) if possible else 0
        )
        self._conversions = conversions(problem, shortest)
        self._in_pairs = possible and suits_pairs(problem, goal)
        self._problem, self._goal = problem, goal
        self._side = exact_literals(problem, goal, shortest)

    def fits(self, seconds: float, routed: bool, milp: bool = False) -> bool:
        """Whether the model can be built and searched in that time. Small ones always can.

        The `milp` has its own measure of what side constraints add.
        """
        literals, (most, to_one) = self._choices + routed * self._arcs, parameters.SIDE_LITERALS
        if not milp:
            if self._conversions > MOST_CONVERSIONS or routed * self._side > most:
                return False
            literals += self._conversions + routed * self._side // to_one
        in_time = max(1.0, seconds) * parameters.LITERALS_A_SECOND
        return literals <= min(parameters.MOST_LITERALS, in_time)

    def opening_seconds(self) -> float:
        """About what the annealing needs to find the front, if the shop is small."""
        return self.nodes**2 / (3000 if self.single else 1000) + 0.05

    def proof_effort(self) -> float:
        """The time for the exact model, for each second of the other strategies."""
        if not self.single:
            whole = self.tasks <= parameters.WHOLE_FRONT_TASKS
            return 40 if whole else float(self.nodes <= parameters.SOME_FRONTS_NODES)
        if self._transfers:
            mostly, at_times = parameters.ROUTED_TRANSFERS
            return 15 if self._transfers <= mostly else 0.1 * (self._transfers <= at_times)
        # There CP-SAT is also the better search for schedules, if its slices are long.
        in_pairs = self._in_pairs and self.tasks <= parameters.SEQUENCING_TASKS[0]
        return 8 if in_pairs else self.unrouted_effort()

    def suits_the_tree(self, seconds: float) -> bool:
        """Whether the branch and bound takes the shop, and may finish in that time."""
        tasks, more = parameters.TREE_TASKS
        reach = tasks + more * math.log2(max(1.0, seconds) / 60)
        return self.tasks <= reach and not refusal(self._problem, self._goal)

    def unrouted_effort(self) -> float:
        """The same for one objective, where no vehicle is routed."""
        return 0.7 * (self.can_be_sequenced() and self.tasks <= parameters.SEQUENCING_TASKS[2])

    def neighbourhood_effort(self) -> float:
        """The same for CP-SAT's large neighbourhood search.

        Where machines and a shared resource are both tight, it gets further than the annealing.
        """
        sized = parameters.SMALL_SHOP_TASKS < self.tasks <= parameters.SEQUENCING_TASKS[1]
        return 4 * (self._packing and sized and not self._conversions + self._side)

    def front_may_be_proved(self) -> bool:
        """Whether it is a front that is neither sure to be finished, nor sure not to be."""
        return not self.single and 0 < self.proof_effort() <= 1

    def can_be_sequenced(self) -> bool:
        """With side constraints, CP-SAT neither bounds nor improves a larger shop."""
        return self.tasks <= parameters.SEQUENCING_TASKS[1] or not self._conversions + self._side


def uses_the_tree(size: Size, settings: Settings, seconds: float) -> bool:
    """Whether `auto` does. For one objective CP-SAT needs only one call, and is mostly quicker."""
    return not (size.single or settings.cpsat_only) and size.suits_the_tree(seconds)
