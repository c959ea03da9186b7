"""The epsilon-constraint search for a complete front.

It follows Tamby and Vanderpooten (2021): take a zone that no known point covers, and minimise one
objective in it. The answer is a new point, or the proof that the zone is empty. The known points
cut the space into zones that can be searched side by side. If they are too few, zones are sliced.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import cycle, product

from greenshop.model.objectives import MAKESPAN, Vector
from greenshop.model.problem.criteria import Lexicographic
from greenshop.model.problem.front import replaced, within, zones_outside
from greenshop.model.problem.plan import Plan
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.oracle import Oracle, Query, Search
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.runs.threads import side_by_side

_MOST_FAILURES = 3
_LONGEST_TURN = 3600.0
_LEARNING_SECONDS = 4.0
_LEEWAY = 1.15
_CLOSING_SHARE = 0.25


class FrontSearch:
    """Closes zones until the front is complete. It can be run again, and goes on where it was."""

    def __init__(self, shared: SharedState, oracle: Oracle, alone: bool = False) -> None:
        """Workers take a hard zone in pairs, which suits CP-SAT, unless each must work `alone`."""
        self._shared, self._oracle, self._alone = shared, oracle, alone
        self._zones = [shared.goal.limits]
        self._seen: set[Vector] = set()
        self._tries: Counter[Vector] = Counter()
        self._failures: Counter[Vector] = Counter()
        self._busy: set[Vector] = set()
        self._descended: set[Vector] = set()
        self._solo = oracle.name == "CP-SAT" and len(shared.goal.objectives) > 1
        tariffs = shared.problem.tariffs.items()
        self._series = self._solo and any(t.varies and shared.goal.counts(k) for k, t in tariffs)
        """Its model grows with the horizon, and its LP is slow. So short zones go first."""
        self._spent, self._settled = 0.0, 0
        self._afresh = cycle((True, False))
        self._learning_lead = 2
        """How many more zones the search with no LP has closed than not. At 0 it is given up."""
        # The optimum of the finest objective is mostly a point of the front already.
        ranked = isinstance(shared.criterion, Lexicographic)
        self._order = list(shared.goal.objectives) if ranked else shared.goal.finest_first

    def run(self, seconds: float, workers: int) -> None:
        """Each zone first gets one worker, for one search and then another, and later a team."""
        shared, until = self._shared, self._shared.clock.elapsed() + seconds
        if shared.starts and not self._spent:  # a front that was given may well be whole
            self.close(_CLOSING_SHARE * seconds, workers)
        shared.activity = f"proving with {self._oracle.name}"
        lanes = 1 if len(self._order) == 1 else workers if self._alone else max(1, workers // 2)
        team = 1 if self._alone else workers // lanes
        while shared.running() and shared.clock.elapsed() < until and self._free_zones():
            if team > 1 and any(map(self._is_solo, self._free_zones())):
                work = [lambda: self._work(until, 1, lambda free: filter(self._is_solo, free))]
                side_by_side(shared, work * workers)
            else:
                wanted = self._none_solo if team > 1 else iter
                side_by_side(shared, [partial(self._work, until, team, wanted)] * lanes)

    def _is_solo(self, zone: Vector) -> bool:
        return self._solo and self._tries[zone] < 2

    def _none_solo(self, free: list[Vector]) -> Iterable[Vector]:
        return () if any(map(self._is_solo, free)) else free

    def close(self, seconds: float, workers: int) -> None:
        """Search all open zones in one call, which is quicker if the front is whole already.

        It ends at the first new point, since it would only creep to the others.
        """
        shared, k = self._shared, self._order[0]
        with shared.lock:
            zones, known = self.open_zones(), tuple(shared.front.plans)
        if self._solo and zones and len(known) > 1:
            shared.activity = f"proving with {self._oracle.name}"
            horizon = max(horizon_for(shared.problem, Query(k, zone, 0)) for zone in zones)
            around = replaced(tuple(map(max, zip(*zones, strict=True))), MAKESPAN, horizon)
            query = Query(k, around, seconds, 1 if self._alone else workers, None, "linear", known)
            bound = shared.ask(self._oracle, query, shared.add_checked)
            for zone in zones:
                shared.exclude(replaced(zone, k, min(zone[k], bound - 1)), self._oracle.name)

    def settle(self, plans: Sequence[Plan], seconds: float, workers: int) -> None:
        """For each plan, prove that none dominates it, or find one that does."""
        shared = self._shared
        shared.activity = f"proving with {self._oracle.name}"
        clock = shared.clock.branch(seconds)
        for done, plan in enumerate(plans):
            if left := clock.remaining():
                each = left / min(3, len(plans) - done) / len(self._order)
                self._descend(plan, self._order, Query(self._order[0], plan.values, each, workers))

    def settle_fastest(self, seconds: float, workers: int) -> bool:
        """Under a series, price the fastest plan's makespan exactly. False if there was no need.

        With no slack a local search can hardly move, while the model is at its smallest.
        """
        shared, k = self._shared, self._order[0]
        plan = min(shared.plans(), key=lambda plan: plan.values[MAKESPAN], default=None)
        if not plan or not self._series or MAKESPAN not in self._order[1:]:
            return False
        zone = shared.goal.zone_of(plan.values)
        if needed := shared.bounds.meets(replaced(zone, k, zone[k] - 1)):
            shared.activity = f"proving with {self._oracle.name}"
            self._minimise(Query(k, zone, seconds, workers, plan))
        return needed

    def improve(self, seconds: float, workers: int) -> None:
        """Search the neighbourhoods of good plans, for a single objective.

        The zone also holds worse plans, through which CP-SAT leaves a local optimum. Every other
        turn begins afresh, since the best plan may lie in one that is too deep to leave.
        """
        shared, (k,) = self._shared, self._order
        for plan in shared.plans()[:1]:
            shared.activity = f"improving with {self._oracle.name}"
            limits, team = shared.goal.limits, 1 if self._alone else workers
            zone = replaced(limits, k, min(limits[k], int(_LEEWAY * plan.values[k])))
            hint = None if next(self._afresh) else plan
            self._minimise(Query(k, zone, seconds, team, hint, "neighbourhoods"))

    def open_zones(self) -> list[Vector]:
        shared = self._shared
        with shared.lock:
            for point in sorted(shared.front.plans.keys() - self._seen):
                self._seen.add(point)
                zones = zones_outside(shared.goal, self._zones, point)
                self._zones = [
                    zone for zone in zones if zone in self._zones or shared.bounds.meets(zone)
                ]
            wanted = shared.wanted_bounds()
            self._zones = [z for z in self._zones if any(within(each, z) for each in wanted)]
            return list(self._zones)

    def seconds_needed(self) -> float:
        """One worker's time for the open zones, at the pace so far. 0 before the first turn."""
        return len(self.open_zones()) * self._spent / (self._settled + 0.5)

    def _free_zones(self) -> list[Vector]:
        zones = self.open_zones()
        return [b for b in zones if b not in self._busy and self._failures[b] < _MOST_FAILURES]

    def _slices(self) -> Iterator[Vector]:
        """The lower half, in one objective, of each zone being searched for a first time."""
        shared = self._shared
        for zone, k in product(sorted(self._busy), self._order[1:]):
            local_bounds = [
                local_bound[k]
                for local_bound in shared.bounds.local_bounds
                if within(local_bound, zone)
            ]
            top = min(zone[k], max((point[k] for point in shared.front.plans), default=0))
            if (
                local_bounds
                and min(local_bounds) < top
                and zone in self._zones
                and not self._tries[zone]
            ):
                half = replaced(zone, k, (min(local_bounds) + top) // 2)
                if half not in self._busy and not self._tries[half]:
                    yield half

    def _work(
        self, until: float, workers: int, wanted: Callable[[list[Vector]], Iterable[Vector]]
    ) -> None:
        shared = self._shared
        while shared.running() and (left := until - shared.clock.elapsed()) > 0:
            with shared.lock:
                zone = min(wanted(self._free_zones()), key=self._priority, default=None)
                if zone is None and not self._busy:
                    return
                if zone := zone or next(self._slices(), None):
                    self._busy.add(zone)
            if zone is None:
                time.sleep(0.005)
            else:
                self._take_turn(zone, min(left, shared.clock.remaining()), workers)

    def _take_turn(self, zone: Vector, left: float, workers: int) -> None:
        """A hard zone must not keep all others from their turn, but gets longer when it returns."""
        shared, tries, search = self._shared, self._tries[zone], self._search_for(zone)
        share = 1 if len(self._order) == 1 else min(1, 0.25 * 2 ** (tries - self._solo))
        seconds = min(max(left * share, min(left, 1.0)), _LONGEST_TURN * 2**tries)
        if search == "learning":
            seconds = min(left, _LEARNING_SECONDS)
        began = shared.clock.elapsed()
        part = shared.wanted_part(zone)
        settled = self._search(Query(self._order[0], part, seconds, workers, search=search))
        took = shared.clock.elapsed() - began
        with shared.lock:
            self._busy.discard(zone)
            self._tries[zone] += 1
            self._spent, self._settled = self._spent + took * workers, self._settled + settled
            if search == "learning":
                self._learning_lead += 1 if took < _LEARNING_SECONDS / 4 else -1
            # A zone still open after a call that gave up early will not gain from more time.
            self._failures[zone] += took < min(seconds, _LONGEST_TURN) / 2

    def _search_for(self, zone: Vector) -> Search | None:
        if not self._is_solo(zone):
            return None
        learns = self._series or self._learning_lead > 0
        return "learning" if learns and not self._tries[zone] else "linear"

    def _priority(self, zone: Vector) -> tuple[int, ...]:
        # The proof for a wide zone often settles narrower ones too. Zones that share a face with
        # one being searched tend to hold the same point.
        shared = sum(zone[k] == other[k] for other in self._busy for k in self._order)
        length = zone[MAKESPAN] * self._series
        return self._tries[zone], shared, length, *(-zone[k] for k in reversed(self._order))

    def _search(self, query: Query) -> bool:
        """Returns whether the zone was closed, or gave a point of the front."""
        k, zone = query.objective, query.zone
        wider = replaced(zone, k, min(zone[k] + 1, self._shared.goal.limits[k]))
        hint = next((p for p in self._shared.plans() if within(p.values, wider)), None)
        best = self._minimise(query._replace(zone=wider, hint=hint) if hint else query)
        if best and within(best.values, zone) and best.values not in self._descended:
            self._descended.add(best.values)
            self._descend(best, self._order[1:], query)
        return best is not None or not self._shared.bounds.meets(zone)

    def _descend(self, best: Plan, objectives: list[int], like: Query) -> None:
        """Improve one objective after another at no cost in the rest.

        After a new optimum this settles its ties, to which other zones would creep step by step.
        """
        for k in objectives:
            zone = self._shared.goal.zone_of(best.values)
            if self._shared.bounds.meets(replaced(zone, k, zone[k] - 1)):
                best = self._minimise(like._replace(objective=k, zone=zone, hint=best)) or best

    def _minimise(self, query: Query) -> Plan | None:
        """The optimum, if it was proved."""
        plans: list[Plan] = []
        bound = self._shared.ask(
            self._oracle, query, lambda plan: plans.append(self._shared.add_checked(plan))
        )
        return next((p for p in reversed(plans) if p.values[query.objective] == bound), None)
