"""The epsilon-constraint search for a complete front.

It follows Tamby and Vanderpooten (2021): take a box that no known point covers, and minimise one
objective in it. The answer is a new point, or the proof that the box is empty.
"""

import time
from collections import Counter
from collections.abc import Sequence

from greenshop.model.objectives import Vector
from greenshop.model.problem.front import boxes_outside, replaced, within
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.runs.oracle import Oracle, Query
from greenshop.solvers.runs.threads import side_by_side

_MOST_FAILURES = 3
_LONGEST_TURN = 3600.0


class FrontSearch:
    """Closes boxes until the front is complete. It can be run again, and goes on where it was."""

    def __init__(self, ledger: Ledger, oracle: Oracle, alone: bool = False) -> None:
        """Workers take a box in pairs, which suits CP-SAT, unless each must work `alone`."""
        self._ledger, self._oracle, self._alone = ledger, oracle, alone
        self._boxes = [ledger.goal.limits]
        self._seen: set[Vector] = set()
        self._tries: Counter[Vector] = Counter()
        self._failures: Counter[Vector] = Counter()
        self._busy: set[Vector] = set()
        # The optimum of the finest objective is mostly a point of the front already.
        self._order = ledger.goal.finest_first

    def run(self, seconds: float, workers: int) -> None:
        until = self._ledger.clock.elapsed() + seconds
        self._ledger.activity = f"proving with {self._oracle.name}"
        lanes = 1 if len(self._order) == 1 else workers if self._alone else max(1, workers // 2)
        team = 1 if self._alone else workers // lanes
        side_by_side(self._ledger.clock, [lambda: self._work(until, team)] * lanes)

    def settle(self, plans: Sequence[Plan], seconds: float, workers: int) -> None:
        """For each plan, prove that none dominates it, or find one that does."""
        ledger = self._ledger
        ledger.activity = f"proving with {self._oracle.name}"
        clock = ledger.clock.branch(seconds)
        for done, plan in enumerate(plans):
            if left := clock.remaining():
                self._descend(
                    plan, self._order, left / min(3, len(plans) - done) / len(self._order), workers
                )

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

    def _work(self, until: float, workers: int) -> None:
        ledger = self._ledger
        while ledger.running() and (left := until - ledger.clock.elapsed()) > 0:
            with ledger.lock:
                boxes = self.open_boxes()
                free = [
                    b for b in boxes if b not in self._busy and self._failures[b] < _MOST_FAILURES
                ]
                if not free and not self._busy:
                    return
                box = min(free, key=self._priority, default=None)
                if box is not None:
                    self._busy.add(box)
            if box is None:
                time.sleep(0.005)
                continue
            # A hard box must not keep all others from their turn, but gets longer when it returns.
            left = min(left, ledger.clock.remaining())
            share = 1 if len(self._order) == 1 else min(1, 0.25 * 2 ** self._tries[box])
            seconds, began = max(left * share, min(left, 1.0)), ledger.clock.elapsed()
            self._search(box, min(seconds, _LONGEST_TURN * 2 ** self._tries[box]), workers)
            with ledger.lock:
                self._busy.discard(box)
                self._tries[box] += 1
                # A box still open after a call that gave up early will not gain from more time.
                self._failures[box] += (
                    ledger.clock.elapsed() - began < min(seconds, _LONGEST_TURN) / 2
                )

    def _priority(self, box: Vector) -> tuple[int, ...]:
        # The proof for a wide box often settles narrower ones too.
        return self._tries[box], *(-box[k] for k in reversed(self._order))

    def _search(self, box: Vector, seconds: float, workers: int) -> None:
        k = self._order[0]
        wider = replaced(box, k, min(box[k] + 1, self._ledger.goal.limits[k]))
        hint = next((p for p in self._ledger.plans() if within(p.values, wider)), None)
        best = self._minimise(Query(k, wider if hint else box, seconds, workers, hint))
        if best and within(best.values, box):
            self._descend(best, self._order[1:], seconds, workers)

    def _descend(self, best: Plan, objectives: list[int], seconds: float, workers: int) -> None:
        """Improve one objective after another at no cost in the rest.

        After a new optimum this settles its ties, to which other boxes would creep step by step.
        """
        for k in objectives:
            box = self._ledger.goal.box_of(best.values)
            if self._ledger.bounds.meets(replaced(box, k, box[k] - 1)):
                best = self._minimise(Query(k, box, seconds, workers, best)) or best

    def _minimise(self, query: Query) -> Plan | None:
        """The optimum, if it was proved."""
        plans: list[Plan] = []
        bound = self._ledger.ask(
            self._oracle, query, lambda plan: plans.append(self._ledger.add_checked(plan))
        )
        return next((p for p in reversed(plans) if p.values[query.objective] == bound), None)
