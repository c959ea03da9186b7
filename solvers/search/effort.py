"""How large the CP-SAT models of a problem are, and so what they are worth trying for."""

from greenshop.model.objectives import MAKESPAN, TARDINESS
from greenshop.model.problem.front import Goal
from greenshop.model.problem.horizon import last_deadline
from greenshop.model.problem.integers import Problem
from greenshop.solvers.bounds.lagrangian.reach import reach_of
from greenshop.solvers.cpsat.size import (
    MOST_CONVERSIONS,
    conversions,
    exact_literals,
    only_packs,
    suits_pairs,
)
from greenshop.solvers.reductions.counting import counting_bounds

# Literals that one core builds and presolves in a second, with time left to search among them.
_LITERALS_PER_SECOND = 2_500
_MOST_LITERALS = 1_500_000
_MOST_WEEK_LITERALS = 400_000
_WEEK_LITERALS_TO_ONE = 4  # they presolve faster than those of routes


class Size:
    def __init__(self, problem: Problem, goal: Goal) -> None:
        self._tasks, self._transfers = len(problem.tasks), len(problem.transfers)
        self._single = len(goal.objectives) == 1
        self._dedicated = any(machine.dedicated for machine in problem.machines)
        self._packing = only_packs(problem) and goal.objectives == (MAKESPAN,)
        self._choices = sum(len(task.options) for task in problem.tasks)
        self._choices += sum(len(transfer.legs) for transfer in problem.transfers)
        loads = [
            sum(f in transfer.fleets for transfer in problem.transfers)
            for f in range(len(problem.fleets))
        ]
        self._arcs = sum(load * load for load in loads)
        possible = not problem.obstacles and all(task.options for task in problem.tasks)
        shortest = (
            min(counting_bounds(problem)[MAKESPAN], last_deadline(problem)) if possible else 0
        )
        self._conversions = conversions(problem, shortest)
        self._in_pairs = possible and suits_pairs(problem, goal)
        self._week = exact_literals(problem, goal, shortest)
        self._timed = bool(problem.orders and goal.counts(TARDINESS)) or any(
            tariff.varies and goal.counts(k) for k, tariff in problem.tariffs.items()
        )
        self._crewed = bool(problem.pools) and MAKESPAN in goal.objectives
        self._in_reach = possible and 1.2 * shortest < reach_of(problem, goal)

    def fits(self, seconds: float, routed: bool, milp: bool = False) -> bool:
        """Whether the model can be built and searched in that time. Small ones always can.

        The `milp` has its own measure of what a week's rules add.
        """
        literals = self._choices + routed * self._arcs
        if not milp:
            if self._conversions > MOST_CONVERSIONS or routed * self._week > _MOST_WEEK_LITERALS:
                return False
            literals += self._conversions + routed * self._week // _WEEK_LITERALS_TO_ONE
        return literals <= min(_MOST_LITERALS, max(1.0, seconds) * _LITERALS_PER_SECOND)

    def opening_seconds(self) -> float:
        """About what the local search needs to find the front, if the shop is small."""
        return (self._tasks + self._transfers) ** 2 / (3000 if self._single else 1000) + 0.05

    def growth(self) -> float:
        """A round's length over the last one's.

        Where a single proof takes nearly all of a round, one that fails hints at a shop too hard
        to prove, whose value then rests on the local search.
        """
        return 8 if self._single and self.proof_effort() > 1 else 2

    def proof_effort(self) -> float:
        """The time for the exact model, for each second of local search."""
        if not self._single:
            return 40 if self._tasks <= 16 else 1 if self._tasks + self._transfers <= 60 else 0
        if self._transfers:
            return 15 if self._transfers <= 40 else 0.1 if self._transfers <= 70 else 0
        # There CP-SAT is also the better search for schedules, if its turns are long.
        return 8 if self._in_pairs and self._tasks <= 100 else self.unrouted_effort()

    def neighbourhood_effort(self) -> float:
        """The same for CP-SAT's search of neighbourhoods.

        Where machines and a shared resource are both tight, it gets further than the annealing.
        """
        plain = not self._conversions + self._week
        return 4 if self._packing and plain and 40 < self._tasks <= 150 else 0

    def front_may_be_proved(self) -> bool:
        """Whether it is a front that is neither sure to be finished, nor sure not to be."""
        return not self._single and 0 < self.proof_effort() <= 1

    def suits_fleet_relaxation(self) -> bool:
        """In larger shops it proves no more than the assignment relaxation, and far more slowly."""
        return bool(self._transfers or not self._single) and self._tasks + self._transfers <= 120

    def suits_lagrangian(self) -> bool:
        """It is for objectives that go by the clock, where the exact model is too weak."""
        return (self._timed or self.is_crewed_week()) and self._in_reach and self._tasks > 40

    def is_crewed_week(self) -> bool:
        """A large week whose makespan counts, and may be set by a shared resource.

        Only the multipliers see how that and the machines hold each other up over the shifts.
        """
        return self._crewed and self.is_large_week()

    def tabu_share(self) -> float:
        """The part of the search for schedules that goes to the tabu search for the makespan.

        The annealing is the better at splitting lines, and as good where trips are few.
        """
        if not self._single:
            return 0.12
        return 0.3 if self._dedicated or 0 < self._transfers <= 50 else 0.9

    def unrouted_effort(self) -> float:
        """The same for one objective, where no vehicle is routed."""
        if self._tasks > 500:
            return 0
        return 0.1 if self.is_large_week() else 0.7

    def is_large_week(self) -> bool:
        """With a week's rules, CP-SAT neither proves nor improves a shop of this size."""
        return self._tasks > 150 and bool(self._conversions + self._week)
