"""The portfolio's strategies. A new one is a function here, and a line in `STRATEGIES`.

Each function returns None for a shop that it cannot take, and else loads the kernels it needs.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.construction.list_scheduling import list_schedule
from greenshop.heuristics.local_search.search import Budget, LocalSearch
from greenshop.heuristics.population.methods import Evolution, evolve, load_population_kernels
from greenshop.model.objectives import MAKESPAN, OBJECTIVES, OF_ENERGY, TARDINESS
from greenshop.model.problem.front import Goal, replaced
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.plan import Plan
from greenshop.model.results.result import relative_gap
from greenshop.solvers.bounds.lagrangian.oracle import load_lagrangian_kernels
from greenshop.solvers.bounds.lagrangian.reach import reach_of
from greenshop.solvers.bounds.standby import may_be_kept_waiting
from greenshop.solvers.branching.brancher import Brancher
from greenshop.solvers.milp.choice import beats_cpsat
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.runs.oracle import Model, Query
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.runs.threads import side_by_side
from greenshop.solvers.search import parameters
from greenshop.solvers.search.bound_search import BoundSearch
from greenshop.solvers.search.effort import Size, uses_the_tree
from greenshop.solvers.search.front_search import FrontSearch
from greenshop.solvers.search.makespan_search import MakespanSearch, load_tabu_kernels
from greenshop.solvers.search.oracles import oracle_for
from greenshop.solvers.search.portfolio import Strategy, TeamStrategy
from greenshop.solvers.search.schedule_search import ScheduleSearch
from greenshop.solvers.search.start_solutions import StartSolutions
from greenshop.solvers.search.tree_search import TreeSearch


class Toolkit:
    """What several strategies use. `bounds_first` gives the relaxations most of the time."""

    def __init__(
        self, shared: SharedState, first: Plan, settings: Settings, bounds_first: bool
    ) -> None:
        self.shared, self.problem, self.goal = shared, shared.problem, shared.goal
        self.first, self.settings, self.size = first, settings, Size(shared.problem, shared.goal)
        self.rng, self.starts = np.random.default_rng(settings.seed), StartSolutions(shared, first)
        LocalSearch(self.problem, np.random.default_rng(0)).load_kernels(first, self.goal)
        streams = self.rng.spawn(settings.workers)
        self.searches = [
            ScheduleSearch(shared, self.starts, own, settings.remote) for own in streams
        ]
        self.primal, self.seconds = (
            parameters.BOUNDS_FIRST if bounds_first else 1.0,
            shared.clock.remaining(),
        )
        self.patience = min(parameters.PATIENCE[0], self.seconds * min(2, settings.workers) / 8)
        self.by_milp = beats_cpsat(self.problem, self.goal) and not settings.cpsat_only
        self.by_tree = uses_the_tree(self.size, settings, self.seconds)

    @cached_property
    def exact(self) -> FrontSearch:
        oracle = oracle_for(self.shared, "MILP" if self.by_milp else "CP-SAT", self.settings.seed)
        return FrontSearch(self.shared, oracle, alone=self.settings.remote or self.by_milp)

    @cached_property
    def sequencing(self) -> BoundSearch:
        """With no trips it is the exact model, which the front search works from above."""
        # With no series to price, it finds the fastest plan far sooner than the exact model.
        patient = self.size.front_may_be_proved() and "series" in self.problem.rules
        return self.bound_search(
            "sequencing relaxation",
            patience=self.patience * patient,
            hopeful=not self.problem.transfers and self.goal.objectives == (MAKESPAN,),
            extremes=[k for k, each in enumerate(OBJECTIVES) if each.unit is None],  # the times
            zones=False,
        )

    def bound_search(self, name: Model, found: Any = None, **options: Any) -> BoundSearch:
        oracle = oracle_for(self.shared, name, self.settings.seed)
        return BoundSearch(
            self.shared, oracle, self.rng.spawn(1)[0], found or self._seed, **options
        )

    def fits(self, seconds: float, routed: bool = True, milp: bool = False) -> bool:
        return self.size.fits(min(seconds, self.shared.clock.remaining()), routed, milp)

    def anneal_by_count(self, evaluations: int) -> None:
        """In place of the portfolio, which goes by the clock. On one worker it repeats exactly."""
        self.shared.activity, runs = "searching", 2 if self.size.single else 12

        def work(search: ScheduleSearch) -> None:
            for _ in range(runs):
                if self.shared.running():
                    search.run(Budget(evaluations).part(1 / (runs * len(self.searches))))

        side_by_side(self.shared, [partial(work, each) for each in self.searches])

    def _seed(self, relaxed: Plan, objective: int | None) -> None:
        """Turn a relaxation's solution into a real plan for the annealing to start from."""
        coder, machines = Coder(self.problem), [[i] for i in relaxed.options]
        seed = relaxed if relaxed.starts else list_schedule(self.problem, machines)
        self.starts.add_seed(coder.plan(coder.row(seed)), relaxed, objective)


def compile_ahead(shared: SharedState, first: Plan, settings: Settings) -> None:
    """Fill the cache with later strategies' kernels, while this process compiles the annealing."""
    by_tree = uses_the_tree(Size(shared.problem, shared.goal), settings, shared.clock.remaining())
    arguments = shared.goal, first, by_tree
    shared.call("the compiler", _compile, *arguments, seconds=parameters.COMPILING)


def _compile(context: Context, goal: Goal, first: Plan, by_tree: bool) -> None:
    if by_tree:  # it takes as long as all the others
        Brancher(context.problem, goal).load_kernels()
        return
    if MakespanSearch.suits(context.problem, goal):
        load_tabu_kernels(context.problem, first)
    if len(goal.objectives) > 1:
        load_population_kernels(context.problem, first, "mooa-ls")


def _annealing(kit: Toolkit) -> Strategy:
    def run(worker: int, seconds: float) -> bool:
        return kit.searches[worker].run(Budget(seconds=seconds))

    return Strategy(run, lambda: kit.primal, exclusive=False)


def _first_objective(kit: Toolkit) -> Strategy | None:
    """Long runs of the annealing for that end of the front."""
    k, (least, more) = kit.goal.objectives[0], parameters.FIRST_OBJECTIVE

    def run(worker: int, seconds: float) -> bool:
        return kit.searches[worker].run(Budget(seconds=seconds), k)

    def share() -> float:
        best = min((point[k] for point in kit.shared.front.plans), default=0)
        return kit.primal * (least + more * relative_gap(best, kit.shared.lower_bounds().get(k, 0)))

    return None if kit.size.single else Strategy(run, share, length=3, exclusive=False)


def _tabu_search(kit: Toolkit) -> Strategy | None:
    """It goes on where it stopped, and so loses nothing by short slices."""
    if kit.settings.remote or not MakespanSearch.suits(kit.problem, kit.goal):
        return None
    load_tabu_kernels(kit.problem, kit.first)
    search = MakespanSearch(kit.shared, kit.starts, kit.rng.spawn(1)[0], kit.settings.workers)
    weak = 0 < len(kit.problem.transfers) <= 50 or any(m.dedicated for m in kit.problem.machines)
    share = kit.primal * parameters.TABU_SHARE[kit.size.single * (2 - weak)]

    def run(worker: int, seconds: float) -> bool:
        search.run(worker, Budget(seconds=seconds))
        return not search.finished()

    return Strategy(run, lambda: share, length=0.25 if kit.size.single else 1, exclusive=False)


def _mooa_ls(kit: Toolkit) -> Strategy | None:
    """On the front so far, exact plans included."""
    if kit.settings.remote or kit.size.single:
        return None
    load_population_kernels(kit.problem, kit.first, "mooa-ls")

    def run(_: int, seconds: float) -> bool:
        plans, seed = kit.starts.plans(), int(kit.rng.integers(2**31))
        seeds = [plans[i] for i in kit.rng.permutation(len(plans))[:50]]
        evolution = Evolution("mooa-ls", kit.goal, kit.first, seeds, seed, size=max(20, len(seeds)))
        for plan in evolve(kit.problem, evolution, kit.shared.clock.branch(seconds).remaining):
            kit.starts.add(plan)
        return True

    return Strategy(run, lambda: parameters.MOOA_LS_SHARE * kit.primal, length=1 / 3, spent=0.01)


def _bounding(search: BoundSearch, share: float = parameters.RELAXATION_SHARE) -> Strategy:
    return Strategy(
        lambda _, seconds: search.raise_bound(seconds), lambda: share, lifts_bounds=True
    )


def _assignment_relaxation(kit: Toolkit) -> Strategy:
    """It goes first until it has its first bounds, and again at the close."""
    search = kit.bound_search("assignment relaxation", patience=kit.patience, to_the_optimum=True)
    share, most = parameters.CLOSING
    closing = min(most, share * kit.seconds) * (not kit.size.single)
    strategy = _bounding(search, parameters.ASSIGNMENT_SHARE)
    if not kit.size.can_be_sequenced():  # a query proves what it can early, and the rest is lost
        strategy = _bounding(search)
        strategy.length = 0.4
    strategy.urgent = lambda: bool(search.extremes) or kit.shared.clock.remaining() <= closing
    return strategy


def _load_relaxation(kit: Toolkit) -> Strategy | None:
    if not kit.problem.transfers or MAKESPAN not in kit.goal.objectives:
        return None
    options = {"patience": kit.patience, "extremes": [MAKESPAN]}
    return _bounding(kit.bound_search("load relaxation", **options))


def _standby_relaxation(kit: Toolkit) -> Strategy | None:
    problem, priced = kit.problem, [k for k in OF_ENERGY if k in kit.goal.objectives]
    waits = any(may_be_kept_waiting(problem, machine) for machine in problem.machines)
    few, many = parameters.STANDBY_TASKS
    if not (priced and waits and few < kit.size.tasks <= many):
        return None
    options = {"patience": 3 * kit.patience, "extremes": priced}
    strategy = _bounding(kit.bound_search("standby relaxation", **options))
    strategy.spent = kit.seconds * parameters.RELAXATION_SHARE / 4  # the others' bounds come first
    return strategy


def _sequencing_relaxation(kit: Toolkit) -> Strategy | None:
    suits = kit.fits(kit.seconds, routed=False) and kit.size.can_be_sequenced()
    return _bounding(kit.sequencing) if suits else None


def _fleet_relaxation(kit: Toolkit) -> Strategy | None:
    adds = bool(kit.problem.transfers) or not kit.size.single
    small = kit.size.nodes <= parameters.FLEET_FLOW_NODES and kit.fits(kit.seconds, routed=False)
    return _bounding(kit.bound_search("fleet relaxation", extremes=())) if adds and small else None


def _exact_bounds(kit: Toolkit) -> Strategy | None:
    """The exact model on the zones of the widest gap."""
    if not kit.size.front_may_be_proved():
        return None
    search = kit.bound_search("CP-SAT", lambda plan, _: kit.shared.add_checked(plan), extremes=())
    return _bounding(search, 2 * parameters.RELAXATION_SHARE)


def _lagrangian_relaxation(kit: Toolkit) -> Strategy | None:
    """For what goes by the clock: due dates, series, and a crew's hold on the makespan."""
    problem, goal, size = kit.problem, kit.goal, kit.size
    crewed = bool(problem.pools) and MAKESPAN in goal.objectives and not size.can_be_sequenced()
    series = any(tariff.varies and goal.counts(k) for k, tariff in problem.tariffs.items())
    traded = (
        problem.orders
        and goal.counts(TARDINESS)
        and sum(map(goal.counts, range(len(OBJECTIVES)))) > 1
    )
    wanted = crewed or series or traded
    if kit.settings.remote or not wanted or size.tasks <= parameters.SMALL_SHOP_TASKS:
        return None
    if 1.2 * size.shortest >= reach_of(problem, goal):
        return None
    load_lagrangian_kernels(problem)
    options = {"patience": kit.patience, "extremes": [MAKESPAN] * crewed, "stride": 0.12}
    strategy = _bounding(kit.bound_search("toll relaxation", lambda *_: None, **options))
    strategy.length = 0.4 if size.single else 1
    return strategy


def _tardiness_relaxation(kit: Toolkit) -> Strategy | None:
    """It goes on where it stopped, until its last stage or until the least tardiness is proved."""
    shared, problem = kit.shared, kit.problem
    wanted = problem.orders and TARDINESS in kit.goal.objectives and not kit.settings.remote
    if not wanted or kit.size.tasks <= parameters.SMALL_SHOP_TASKS:
        return None
    if 1.2 * kit.size.shortest >= reach_of(problem, kit.goal, windows=True):
        return None
    load_lagrangian_kernels(problem)
    oracle, ended = oracle_for(shared, "tardiness relaxation"), list[Plan]()

    def run(_: int, seconds: float) -> bool:
        best = min((plan.values[TARDINESS] for plan in shared.plans()), default=UNLIMITED)
        if ended or best <= shared.lower_bounds().get(TARDINESS, best):
            return False
        query = Query(TARDINESS, replaced(kit.goal.limits, TARDINESS, best - 1), seconds)
        shared.ask(oracle, query, ended.append)
        return True

    share = parameters.TARDINESS_SHARE / kit.primal
    return Strategy(run, lambda: share, length=0.4 if kit.size.single else 1, lifts_bounds=True)


def _neighbourhood_search(kit: Toolkit) -> TeamStrategy | None:
    effort = 0 if kit.by_milp else kit.size.neighbourhood_effort()

    def run(seconds: float, _: bool) -> float:
        if fits := kit.fits(seconds * effort):
            kit.exact.improve(seconds * effort, kit.settings.workers)
        return effort * fits

    return run if effort else None


def _relaxed_proof(kit: Toolkit) -> TeamStrategy | None:
    """With fewer constraints, a relaxation that nothing has refuted is the quicker proof."""
    usual = max(kit.size.proof_effort(), kit.size.unrouted_effort())

    def run(seconds: float, stalled: bool) -> float:
        effort = usual * (3 if stalled else 1) * kit.sequencing.could_prove()
        if effort and kit.fits(seconds * effort, routed=False):
            kit.sequencing.prove(
                seconds * effort, 1 if kit.settings.remote else kit.settings.workers
            )
        return effort * kit.sequencing.could_prove()

    return run if kit.size.single and kit.problem.transfers else None


def _fastest_plan(kit: Toolkit) -> TeamStrategy | None:
    """Under a series its zone is the easiest, since tasks have the fewest hours to pick from."""

    def run(seconds: float, _: bool) -> float:
        if not kit.fits(seconds):
            return 0
        fastest = sorted(kit.shared.plans(), key=lambda plan: plan.values)[:1]
        kit.exact.settle(fastest, seconds, kit.settings.workers)
        return 0.7 * kit.exact.settle_fastest(0.7 * seconds, kit.settings.workers)

    wanted = "series" in kit.problem.rules and MAKESPAN in kit.goal.objectives
    return run if wanted and kit.size.front_may_be_proved() and not kit.by_milp else None


def _branch_and_bound(kit: Toolkit) -> TeamStrategy | None:
    if not kit.by_tree:
        return None
    search = TreeSearch(kit.shared, kit.settings.workers, kit.settings.remote)

    def run(seconds: float, _: bool) -> float:
        search.run(seconds * parameters.TREE_EFFORT)
        return parameters.TREE_EFFORT

    return run


def _epsilon_constraint(kit: Toolkit) -> TeamStrategy:
    """The exact model, on all that is still open."""

    def run(seconds: float, stalled: bool) -> float:
        effort, workers = kit.size.proof_effort() * (3 if stalled else 1), kit.settings.workers
        if kit.size.single and kit.problem.transfers and kit.sequencing.could_prove():
            return 0
        if kit.by_milp:  # where it suits, its optima are also the best source of schedules
            effort = 10
        elif kit.size.front_may_be_proved():  # one that cannot be finished is left to the others
            needed = kit.exact.seconds_needed() / workers
            effort = 0.5 if not needed else 4 if needed < kit.shared.clock.remaining() else 0.1
        if kit.by_tree:
            effort = min(effort, parameters.TREE_EFFORT)
        if effort and kit.fits(seconds * effort, milp=kit.by_milp):
            kit.exact.run(seconds * effort, workers)
        return effort

    return run


STRATEGIES: list[Callable[[Toolkit], Strategy | TeamStrategy | None]] = [
    _assignment_relaxation,
    _first_objective,
    _annealing,
    _tabu_search,
    _load_relaxation,
    _standby_relaxation,
    _sequencing_relaxation,
    _fleet_relaxation,
    _exact_bounds,
    _lagrangian_relaxation,
    _tardiness_relaxation,
    _mooa_ls,
    _neighbourhood_search,
    _relaxed_proof,
    _fastest_plan,
    _branch_and_bound,
    _epsilon_constraint,
]


def strategies_for(kit: Toolkit) -> list[Strategy | TeamStrategy]:
    return [strategy for make in STRATEGIES if (strategy := make(kit))]
