"""The method `auto`: heuristics, relaxations and the exact model, each given time by its gains."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.construction.list_scheduling import list_schedule
from greenshop.heuristics.local_search.cooling import Budget, load_kernels
from greenshop.heuristics.population.methods import Evolution, evolve, load_population_kernels
from greenshop.model.objectives import MAKESPAN, OBJECTIVES, TARDINESS
from greenshop.model.problem.front import gaps
from greenshop.model.problem.plan import Plan
from greenshop.solvers.bounds.lagrangian.oracle import load_lagrangian_kernels
from greenshop.solvers.milp.choice import beats_cpsat
from greenshop.solvers.runs.oracle import Model
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.runs.threads import side_by_side
from greenshop.solvers.search.bound_search import BoundSearch
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.front_search import FrontSearch
from greenshop.solvers.search.makespan_search import MakespanSearch, load_tabu_kernels
from greenshop.solvers.search.oracles import oracle_for
from greenshop.solvers.search.schedule_search import ScheduleSearch
from greenshop.solvers.search.starting_plans import StartingPlans

_LONGEST_ROUND = 3600.0
_MILP_EFFORT = 10  # where it suits, its optima are also the best source of schedules
_FASTEST_EFFORT = 0.7
_AFRESH = 0.22  # of a round; a melted week needs several turns to settle
_LEVELLING = 0.08  # of a round, for each try
_MOST_TRIES = 9
_PATIENCE = 1.5  # seconds for each first bound, however short the round


@dataclass
class _Arm:
    """One kind of work. `run` takes a worker and seconds, and says whether it had any to do.

    `gain` is the gap that it has lately closed in a second. `single`: one worker at a time.
    """

    run: Callable[[int, float], bool]
    share: float
    lifts_bounds: bool = False
    single: bool = True
    spent: float = 0.0
    gain: float = 0.0
    busy: bool = False
    idle: bool = False
    """It had nothing to do, and the front has not been worked on since."""


def _bounding(search: BoundSearch, share: float, part: float = 1.0) -> _Arm:
    """A query gets that `part` of a long turn."""

    def run(_: int, seconds: float) -> bool:
        return search.climb(max(part * seconds, min(seconds, _PATIENCE)))

    return _Arm(run, share, lifts_bounds=True)


def _melts(size: Size, bounds_first: bool) -> bool:
    """Whether later rounds begin with the levelling and a fresh run."""
    return size.is_crewed_week() and not bounds_first


def load_auto_kernels(
    shared: SharedState, first: Plan, settings: Settings, bounds_first: bool
) -> None:
    """Those that such a run will use, and no others."""
    problem, goal = shared.problem, shared.goal
    size, by_the_clock = Size(problem, goal), settings.evaluations is None
    load_kernels(problem, first, levelling=by_the_clock and _melts(size, bounds_first))
    if by_the_clock and MakespanSearch.suits(problem, goal):
        load_tabu_kernels(problem, first)
    if len(goal.objectives) > 1:
        load_population_kernels(problem, first, "mooa-ls")
    if size.suits_lagrangian():
        load_lagrangian_kernels(problem)


class Auto:
    """`bounds_first` gives the relaxations most of the time, for when only bounds are wanted."""

    def __init__(
        self, shared: SharedState, first: Plan, settings: Settings, bounds_first: bool
    ) -> None:
        problem, goal, seed = shared.problem, shared.goal, settings.seed
        self._shared, self._settings, self._first = shared, settings, first
        self._size = Size(problem, goal)
        self._rng = rng = np.random.default_rng(seed)
        self._starts = starts = StartingPlans(shared, first)
        self._searches = [
            ScheduleSearch(shared, starts, own, settings.remote)
            for own in rng.spawn(settings.workers)
        ]
        self._by_milp = beats_cpsat(problem, goal)
        exact = oracle_for(shared, "MILP" if self._by_milp else "CP-SAT", seed)
        self._exact = FrontSearch(shared, exact, alone=settings.remote or self._by_milp)
        self._closing = min(5.0, shared.clock.remaining() / 20) * (len(goal.objectives) > 1)
        # One objective gains from one long cooling, a front from many aims.
        self._turns = 1 if len(goal.objectives) == 1 else 18 if problem.pools else 8
        self._melts = _melts(self._size, bounds_first)
        patience = min(_PATIENCE, shared.clock.remaining() * min(2, settings.workers) / 8)
        self._assignment = self._bound_search(
            "assignment relaxation", patience=patience, to_the_optimum=True
        )
        # With no trips this is the exact model, and the front search already works it from above.
        self._sequencing = self._bound_search(
            "sequencing relaxation",
            # With no series to price, it finds the fastest plan far sooner than the exact model.
            patience=patience * (self._size.front_may_be_proved() and "series" in problem.rules),
            hopeful=not problem.transfers and goal.objectives == (MAKESPAN,),
            # It is strongest on the objectives that are times.
            extremes=[k for k, each in enumerate(OBJECTIVES) if each.unit is None],
            zones=False,
        )
        primal, seconds = 0.15 if bounds_first else 1.0, shared.clock.remaining()
        # In a large week a query proves what it can early, and the rest of its turn is lost.
        share, part = (0.05, 0.25) if self._size.is_large_week() else (0.3, 1.0)
        self._opening = _bounding(self._assignment, share, part)
        annealing = _Arm(self._anneal, primal, single=False)
        self._arms = [self._opening, annealing]
        if not settings.remote and MakespanSearch.suits(problem, goal):
            self._add_tabu_search(annealing)
        if problem.transfers and MAKESPAN in goal.objectives:
            loads = self._bound_search("load relaxation", extremes=[MAKESPAN], zones=False)
            self._arms.append(_bounding(loads, 0.05))
        if self._size.fits(seconds, routed=False) and not self._size.is_large_week():
            self._arms.append(_bounding(self._sequencing, 0.05))
            if self._size.suits_fleet_relaxation():
                self._arms.append(
                    _bounding(self._bound_search("fleet relaxation", extremes=()), 0.05)
                )
        if self._size.front_may_be_proved():
            self._arms.append(_bounding(self._bound_search("CP-SAT", extremes=()), 0.1))
        if not settings.remote and self._size.suits_lagrangian():
            self._add_multipliers(patience)
        if len(goal.objectives) > 1 and not settings.remote:
            self._arms.append(_Arm(self._evolve, 0.03 * primal, spent=0.01))

    def _add_multipliers(self, patience: float) -> None:
        """A crewed week's first turns are too short for a first bound."""
        crewed = self._size.is_crewed_week()
        multipliers = self._bound_search(
            "toll relaxation",
            patience=patience * crewed,
            extremes=[TARDINESS, MAKESPAN] if crewed else [TARDINESS],
            stride=0.12,
        )
        self._arms.append(_bounding(multipliers, 0.12 if self._shared.problem.pools else 0.05))

    def _add_tabu_search(self, annealing: _Arm) -> None:
        """It takes over part of the annealing's share: nearly all, where it is the stronger."""
        shared = self._shared
        search = MakespanSearch(shared, self._starts, self._rng.spawn(1)[0], len(self._searches))
        part = self._size.tabu_share()

        def run(worker: int, seconds: float) -> bool:
            search.run(worker, Budget(seconds=seconds))
            return not search.finished()

        self._arms.append(_Arm(run, part * annealing.share, single=False))
        annealing.share *= 1 - part
        if part > 0.5:
            self._turns = 4  # it goes on where it stopped, so loses nothing by short turns

    def run(self) -> None:
        """Rounds of growing length: all kinds of search together, then proof by all workers."""
        shared, size = self._shared, self._size
        seconds, afresh = min(size.opening_seconds(), shared.clock.remaining() / 6), False
        while shared.running():
            found_before = shared.seconds_to_best
            self._explore(seconds, afresh)
            afresh = self._melts
            effort = self._improve(seconds)
            effort += self._prove(seconds, 3 if shared.seconds_to_best == found_before else 1)
            # A last round that would be cut short is joined to this one.
            left, longer = shared.clock.remaining(), size.growth() * seconds
            seconds = min(longer if 2.5 * longer < left else left / (1 + effort), _LONGEST_ROUND)
            seconds = max(seconds, min(left, 0.2))

    def _improve(self, searched: float) -> float:
        """Search neighbourhoods with all workers. Returns its time, as a share of `searched`."""
        effort = 0 if self._by_milp else self._size.neighbourhood_effort()
        seconds = min(searched * effort, self._shared.clock.remaining())
        if not effort or not self._size.fits(seconds, routed=True):
            return 0
        self._exact.improve(seconds, self._settings.workers)
        return effort

    def _prove(self, searched: float, haste: float) -> float:
        """Try for a proof with all workers. Returns its time, as a share of `searched`."""
        shared, size, workers = self._shared, self._size, self._settings.workers
        single = len(shared.goal.objectives) == 1
        # With fewer constraints, a relaxation that nothing has refuted is the quicker proof.
        if single and shared.problem.transfers and self._sequencing.could_prove():
            effort = haste * max(size.proof_effort(), size.unrouted_effort())
            if effort and size.fits(min(searched * effort, shared.clock.remaining()), routed=False):
                self._sequencing.prove(searched * effort, 1 if self._settings.remote else workers)
            if self._sequencing.could_prove():
                return effort
        effort, fastest = haste * size.proof_effort(), 0.0
        if self._by_milp:
            effort = _MILP_EFFORT
        # A front that cannot be finished gains more from the work on its widest gap.
        elif size.front_may_be_proved():
            self._settle_the_fastest(searched)
            needed = self._exact.seconds_needed() / workers
            effort = 0.5 if not needed else 4 if needed < shared.clock.remaining() else 0.1
            if size.fits(turn := _FASTEST_EFFORT * searched, routed=True):
                fastest = _FASTEST_EFFORT * self._exact.settle_fastest(turn, workers)
        seconds = min(searched * effort, shared.clock.remaining())
        if effort and size.fits(seconds, routed=True, milp=self._by_milp):
            self._exact.run(searched * effort, workers)
        return effort + fastest

    def _settle_the_fastest(self, seconds: float) -> None:
        """Under a series its zone is the easiest, since tasks have the fewest hours to pick from."""
        shared = self._shared
        wanted = "series" in shared.problem.rules and MAKESPAN in shared.goal.objectives
        if wanted and self._size.fits(seconds, routed=True):
            fastest = sorted(shared.plans(), key=lambda plan: plan.values)[:1]
            self._exact.settle(fastest, seconds, self._settings.workers)

    def search_only(self, evaluations: int) -> None:
        """Local search by count and not by the clock, so that on one worker it repeats exactly."""
        self._shared.activity = "searching"
        runs = 2 if len(self._shared.goal.objectives) == 1 else 12

        def work(search: ScheduleSearch) -> None:
            for _ in range(runs):
                if self._shared.running():
                    search.run(Budget(evaluations).part(1 / (runs * len(self._searches))))

        side_by_side(self._shared, [partial(work, each) for each in self._searches])

    def attempts(self) -> list[Plan]:
        """The front, or else the plans that come nearest to being schedules within the limits."""
        return self._starts.plans()

    def _bound_search(self, name: Model, **options: Any) -> BoundSearch:
        shared, rng = self._shared, self._rng.spawn(1)[0]
        oracle = oracle_for(shared, name, self._settings.seed)
        takers: dict[Model, Callable[[Plan, int | None], object]] = {
            "CP-SAT": lambda plan, _: shared.add_checked(plan),
            "toll relaxation": lambda *_: None,
        }
        return BoundSearch(shared, oracle, rng, takers.get(name, self._sow), **options)

    def _explore(self, seconds: float, afresh: bool) -> None:
        """`afresh`: each worker begins with one long run, which owes little to earlier ones."""
        shared = self._shared
        shared.activity = "searching and bounding"
        clock = shared.clock.branch(seconds)
        longest = seconds / self._turns

        def work(worker: int) -> None:
            if afresh:
                self._begin_afresh(worker, seconds)
            while (left := clock.remaining()) > longest / 50:
                turn = left if left < 1.5 * longest else longest
                if self._closing and not worker:
                    turn = min(turn, max(self._until_closing(), self._closing / 5))
                self._pull(self._choose_arm(turn), worker, turn)
            while self._opening.busy and shared.running():  # a first bound outlasts the round
                self._anneal(worker, min(longest, _PATIENCE / 8))

        side_by_side(shared, [partial(work, w) for w in range(len(self._searches))])

    def _begin_afresh(self, worker: int, seconds: float) -> None:
        """Nothing narrows the gap like a plan that keeps out of a weekend, so that comes first."""
        search, tries, each = self._searches[worker], 0, Budget(seconds=_LEVELLING * seconds)
        while tries < _MOST_TRIES and self._shared.running() and search.level(each, tries > 1):
            tries += 1
        if tries < _MOST_TRIES / 2:
            search.run_afresh(Budget(seconds=_AFRESH * seconds))

    def _until_closing(self) -> float:
        """In a run's last moments, the bound set must catch up with the front."""
        return self._shared.clock.remaining() - self._closing

    def _choose_arm(self, seconds: float) -> _Arm:
        """The arm furthest behind its share, which recent gains raise.

        The assignment relaxation goes first until it has its first bounds, and again at the close.
        """
        with self._shared.lock:
            free = [arm for arm in self._arms if not (arm.busy and arm.single) and not arm.idle]
            best = max(arm.gain for arm in self._arms) or 1.0
            urgent = self._assignment.extremes or self._until_closing() <= 0
            opening = self._opening if urgent else None
            arm = min(
                free, key=lambda a: (a is not opening, a.spent / (a.share + 0.4 * a.gain / best))
            )
            arm.busy, arm.spent = True, arm.spent + seconds
            return arm

    def _pull(self, arm: _Arm, worker: int, seconds: float) -> None:
        shared = self._shared
        with shared.lock:
            local_bounds, points = list(shared.bounds.local_bounds), list(shared.front.plans)
        began = shared.clock.elapsed()
        worked = arm.run(worker, seconds)
        took = max(1e-3, shared.clock.elapsed() - began)
        # The other side is held as it was, since other workers move it meanwhile.
        with shared.lock:
            now = (
                (shared.bounds.local_bounds, points)
                if arm.lifts_bounds
                else (local_bounds, [*shared.front.plans])
            )
            if points and now[0]:
                allowances = shared.problem.allowances
                before, after = (
                    max(gaps(*then, allowances)) for then in ((local_bounds, points), now)
                )
                closed = before.size - after.size
                arm.gain = 0.3 * arm.gain + closed / max(took, seconds / 4)
            arm.spent += took - seconds
            for other in self._arms if worked and not arm.lifts_bounds else ():
                other.idle = False
            arm.busy, arm.idle = False, not worked

    def _anneal(self, worker: int, seconds: float) -> bool:
        self._searches[worker].run(Budget(seconds=seconds))
        return True

    def _evolve(self, _: int, seconds: float) -> bool:
        """MOOA-LS on the front so far, exact plans included. It fills in between the aims."""
        shared, plans = self._shared, self._starts.plans()
        seeds = [plans[i] for i in self._rng.permutation(len(plans))[:50]]
        seed, size = int(self._rng.integers(2**31)), max(20, len(seeds))
        run = Evolution("mooa-ls", shared.goal, self._first, seeds, seed, size=size)
        for plan in evolve(shared.problem, run, shared.clock.branch(seconds / 3).remaining):
            self._starts.add(plan)
        return True

    def _sow(self, relaxed: Plan, objective: int | None) -> None:
        """Turn a relaxation's solution into a real plan for the local search to start from."""
        problem = self._shared.problem
        seed = relaxed if relaxed.starts else list_schedule(problem, [[i] for i in relaxed.options])
        coder = Coder(problem)
        seed = coder.plan(coder.row(seed))
        self._starts.sow(seed, relaxed, objective)
