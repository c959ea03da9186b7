"""The epsilon-constraint search for a complete front.

It follows Tamby and Vanderpooten (2021): take a box that no known point covers, and minimise one
objective in it. The answer is a new point, or the proof that the box is empty. The known points cut
the space into boxes that can be searched side by side. Where they are too few, boxes are sliced.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import cycle, product

from greenshop.model.objectives import MAKESPAN, Vector
from greenshop.model.problem.front import boxes_outside, replaced, within
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.runs.oracle import Oracle, Query, Search
from greenshop.solvers.runs.threads import side_by_side

_MOST_FAILURES = 3
_LONGEST_TURN = 3600.0
_LEARNING_SECONDS = 4.0
_LEEWAY = 1.15


class FrontSearch:
    """Closes boxes until the front is complete. It can be run again, and goes on where it was."""

    def __init__(self, ledger: Ledger, oracle: Oracle, alone: bool = False) -> None:
        """Workers take a hard box in pairs, which suits CP-SAT, unless each must work `alone`."""
        self._ledger, self._oracle, self._alone = ledger, oracle, alone
        self._boxes = [ledger.goal.limits]
        self._seen: set[Vector] = set()
        self._tries: Counter[Vector] = Counter()
        self._failures: Counter[Vector] = Counter()
        self._busy: set[Vector] = set()
        self._descended: set[Vector] = set()
        self._solo = oracle.name == "CP-SAT" and len(ledger.goal.objectives) > 1
        tariffs = ledger.problem.tariffs.items()
        self._series = self._solo and any(t.varies and ledger.goal.counts(k) for k, t in tariffs)
        """Its model grows with the horizon, and its LP is slow. So short boxes go first."""
        self._spent, self._settled = 0.0, 0
        self._afresh = cycle((True, False))
        self._learning_lead = 2
        """How many more boxes the search with no LP has closed than not. At 0 it is given up."""
        # The optimum of the finest objective is mostly a point of the front already.
        self._order = ledger.goal.finest_first

    def run(self, seconds: float, workers: int) -> None:
        """Each box first gets one worker, for one search and then another, and later a team."""
        ledger, until = self._ledger, self._ledger.clock.elapsed() + seconds
        ledger.activity = f"proving with {self._oracle.name}"
        lanes = 1 if len(self._order) == 1 else workers if self._alone else max(1, workers // 2)
        team = 1 if self._alone else workers // lanes
        while ledger.running() and ledger.clock.elapsed() < until and self._free_boxes():
            if team > 1 and any(map(self._is_solo, self._free_boxes())):
                work = [lambda: self._work(until, 1, lambda free: filter(self._is_solo, free))]
                side_by_side(ledger, work * workers)
            else:
                wanted = self._none_solo if team > 1 else iter
                side_by_side(ledger, [partial(self._work, until, team, wanted)] * lanes)

    def _is_solo(self, box: Vector) -> bool:
        return self._solo and self._tries[box] < 2

    def _none_solo(self, free: list[Vector]) -> Iterable[Vector]:
        return () if any(map(self._is_solo, free)) else free

    def settle(self, plans: Sequence[Plan], seconds: float, workers: int) -> None:
        """For each plan, prove that none dominates it, or find one that does."""
        ledger = self._ledger
        ledger.activity = f"proving with {self._oracle.name}"
        clock = ledger.clock.branch(seconds)
        for done, plan in enumerate(plans):
            if left := clock.remaining():
                each = left / min(3, len(plans) - done) / len(self._order)
                self._descend(plan, self._order, Query(self._order[0], plan.values, each, workers))

    def settle_fastest(self, seconds: float, workers: int) -> bool:
        """Under a series, price the fastest plan's makespan exactly. False if there was no need.

        With no slack a local search can hardly move, while the model is at its smallest.
        """
        ledger, k = self._ledger, self._order[0]
        plan = min(ledger.plans(), key=lambda plan: plan.values[MAKESPAN], default=None)
        if not plan or not self._series or MAKESPAN not in self._order[1:]:
            return False
        box = ledger.goal.box_of(plan.values)
        if needed := ledger.bounds.meets(replaced(box, k, box[k] - 1)):
            ledger.activity = f"proving with {self._oracle.name}"
            self._minimise(Query(k, box, seconds, workers, plan))
        return needed

    def improve(self, seconds: float, workers: int) -> None:
        """Search the neighbourhoods of good plans, for a single objective.

        The box also holds worse plans, through which CP-SAT leaves a local optimum. Every other
        turn begins afresh, since the best plan may lie in one that is too deep to leave.
        """
        ledger, (k,) = self._ledger, self._order
        for plan in ledger.plans()[:1]:
            ledger.activity = f"improving with {self._oracle.name}"
            limits, team = ledger.goal.limits, 1 if self._alone else workers
            box = replaced(limits, k, min(limits[k], int(_LEEWAY * plan.values[k])))
            hint = None if next(self._afresh) else plan
            self._minimise(Query(k, box, seconds, team, hint, "neighbourhoods"))

    def open_boxes(self) -> list[Vector]:
        ledger = self._ledger
        with ledger.lock:
            for point in sorted(ledger.front.plans.keys() - self._seen):
                self._seen.add(point)
                boxes = boxes_outside(ledger.goal, self._boxes, point)
                self._boxes = [
                    box for box in boxes if box in self._boxes or ledger.bounds.meets(box)
                ]
            self._boxes = [box for box in self._boxes if ledger.bounds.meets(box)]
            return list(self._boxes)

    def seconds_needed(self) -> float:
        """One worker's time for the open boxes, at the pace so far. 0 before the first turn."""
        return len(self.open_boxes()) * self._spent / (self._settled + 0.5)

    def _free_boxes(self) -> list[Vector]:
        boxes = self.open_boxes()
        return [b for b in boxes if b not in self._busy and self._failures[b] < _MOST_FAILURES]

    def _slices(self) -> Iterator[Vector]:
        """The lower half, in one objective, of each box being searched for a first time."""
        ledger = self._ledger
        for box, k in product(sorted(self._busy), self._order[1:]):
            corners = [corner[k] for corner in ledger.bounds.corners if within(corner, box)]
            top = min(box[k], max((point[k] for point in ledger.front.plans), default=0))
            if corners and min(corners) < top and box in self._boxes and not self._tries[box]:
                half = replaced(box, k, (min(corners) + top) // 2)
                if half not in self._busy and not self._tries[half]:
                    yield half

    def _work(
        self, until: float, workers: int, wanted: Callable[[list[Vector]], Iterable[Vector]]
    ) -> None:
        ledger = self._ledger
        while ledger.running() and (left := until - ledger.clock.elapsed()) > 0:
            with ledger.lock:
                box = min(wanted(self._free_boxes()), key=self._priority, default=None)
                if box is None and not self._busy:
                    return
                if box := box or next(self._slices(), None):
                    self._busy.add(box)
            if box is None:
                time.sleep(0.005)
            else:
                self._take_turn(box, min(left, ledger.clock.remaining()), workers)

    def _take_turn(self, box: Vector, left: float, workers: int) -> None:
        """A hard box must not keep all others from their turn, but gets longer when it returns."""
        ledger, tries, search = self._ledger, self._tries[box], self._search_for(box)
        share = 1 if len(self._order) == 1 else min(1, 0.25 * 2 ** (tries - self._solo))
        seconds = min(max(left * share, min(left, 1.0)), _LONGEST_TURN * 2**tries)
        if search == "learning":
            seconds = min(left, _LEARNING_SECONDS)
        began = ledger.clock.elapsed()
        settled = self._search(Query(self._order[0], box, seconds, workers, search=search))
        took = ledger.clock.elapsed() - began
        with ledger.lock:
            self._busy.discard(box)
            self._tries[box] += 1
            self._spent, self._settled = self._spent + took * workers, self._settled + settled
            if search == "learning":
                self._learning_lead += 1 if took < _LEARNING_SECONDS / 4 else -1
            # A box still open after a call that gave up early will not gain from more time.
            self._failures[box] += took < min(seconds, _LONGEST_TURN) / 2

    def _search_for(self, box: Vector) -> Search | None:
        if not self._is_solo(box):
            return None
        learns = self._series or self._learning_lead > 0
        return "learning" if learns and not self._tries[box] else "linear"

    def _priority(self, box: Vector) -> tuple[int, ...]:
        # The proof for a wide box often settles narrower ones too. Boxes that share a face with one
        # being searched tend to hold the same point.
        shared = sum(box[k] == other[k] for other in self._busy for k in self._order)
        length = box[MAKESPAN] * self._series
        return self._tries[box], shared, length, *(-box[k] for k in reversed(self._order))

    def _search(self, query: Query) -> bool:
        """Returns whether the box was closed, or gave a point of the front."""
        k, box = query.objective, query.box
        wider = replaced(box, k, min(box[k] + 1, self._ledger.goal.limits[k]))
        hint = next((p for p in self._ledger.plans() if within(p.values, wider)), None)
        best = self._minimise(query._replace(box=wider, hint=hint) if hint else query)
        if best and within(best.values, box) and best.values not in self._descended:
            self._descended.add(best.values)
            self._descend(best, self._order[1:], query)
        return best is not None or not self._ledger.bounds.meets(box)

    def _descend(self, best: Plan, objectives: list[int], like: Query) -> None:
        """Improve one objective after another at no cost in the rest.

        After a new optimum this settles its ties, to which other boxes would creep step by step.
        """
        for k in objectives:
            box = self._ledger.goal.box_of(best.values)
            if self._ledger.bounds.meets(replaced(box, k, box[k] - 1)):
                best = self._minimise(like._replace(objective=k, box=box, hint=best)) or best

    def _minimise(self, query: Query) -> Plan | None:
        """The optimum, if it was proved."""
        plans: list[Plan] = []
        bound = self._ledger.ask(
            self._oracle, query, lambda plan: plans.append(self._ledger.add_checked(plan))
        )
        return next((p for p in reversed(plans) if p.values[query.objective] == bound), None)
