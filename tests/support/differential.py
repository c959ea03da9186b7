"""Every solver, relaxation and heuristic, and brute force, held against each other.

Each seed gives a shop and some questions about it: minimise this, under these limits. Every
schedule that anyone finds goes through the checker, and is then held against every bound.
Tiny shops are solved to the end. Larger ones are built around a planted schedule.

python tests/support/differential.py [--queries N] [--minutes M] [--first-seed S] [--rules R,R]
    [--planted SHARE] [--without-sentinels]
"""

import argparse
import multiprocessing
import random
import sys
import time
from collections import Counter
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import count, islice, product
from operator import add
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from brute_force import WITHOUT_A_WEEK, every_schedule
from every_start import TooMany, every_start
from planted import built_around, draw_larger_shop
from shops import flexible_job_shop, on_a_fine_grid, random_shop, with_orders
from warming import compile_kernels
from weeks import with_week

from greenshop import Failure, InputError, LateEnd, SolverError
from greenshop.heuristics.chromosome.engine import DECODER
from greenshop.heuristics.construction.list_scheduling import allowed_options, list_schedule
from greenshop.heuristics.local_search.scalarising import weighted
from greenshop.heuristics.local_search.search import Budget, LocalSearch, Run
from greenshop.heuristics.population.methods import Evolution, evolve
from greenshop.model.checker.checking import Checker
from greenshop.model.objectives import CARBON, MAKESPAN, NAMES, TARDINESS, WASTE
from greenshop.model.problem.front import NO_LIMITS, Front, Goal, replaced, within
from greenshop.model.problem.horizon import feasibility_horizon, last_deadline, sufficient_horizon
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import appraised, checked_schedule, plan_of, priced
from greenshop.model.rework.events import Aftermath, Events
from greenshop.model.rules import objectives_under
from greenshop.model.validation.stages import validate
from greenshop.solvers.bounds.lagrangian import tardiness
from greenshop.solvers.branching import brancher
from greenshop.solvers.branching.engine import NAME as TREE
from greenshop.solvers.branching.engine import refusal
from greenshop.solvers.cpsat import model as cpsat_model
from greenshop.solvers.milp.choice import is_too_large
from greenshop.solvers.reductions import horizon
from greenshop.solvers.reductions.counting import counting_bounds, misses_a_limit
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.jobs.protocol import Context, JobFailed
from greenshop.solvers.runs.oracle import Query
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.ending import with_an_end
from greenshop.solvers.search.lines import Inseparable, separate_lines
from greenshop.solvers.search.makespan_search import MakespanSearch
from greenshop.solvers.search.oracles import oracle_for
from greenshop.solvers.search.start_solutions import StartSolutions
from greenshop.solvers.search.tree_search import TreeSearch

EXACT = "CP-SAT", "MILP", TREE
_RELAXED = "load assignment standby sequencing fleet toll tardiness"
RELAXED = tuple(f"{name} relaxation" for name in _RELAXED.split())
SECONDS, PLANTED_SECONDS = 3, 0.25
_TRIES, _FURTHEST = 2_500, 24


class Here:
    """A runner with no process of its own, so that a test can change what the solvers do."""

    def __init__(self, problem, clock):
        self._problem, self._clock, self._cache = problem, clock, {}

    def call(self, job, *arguments, seconds, emit=None):
        try:
            return job(Context(self._problem, self._clock, emit, self._cache), *arguments)
        except ArithmeticError as doubt:
            raise JobFailed(str(doubt)) from None


class Claim(NamedTuple):
    solver: str
    query: Query
    bound: int


class Findings(NamedTuple):
    """`tally` counts each solver's queries, and those that an exact one left open."""

    tally: Counter
    disagreements: list


def draw_shop(seed, rules=None):
    """Odd seeds give a week with any mix of its rules. With `rules`, every seed gives those."""
    rng = random.Random(seed)
    while True:
        week = rules or seed % 2
        tasks = rng.choice([2, 3, 3, 3, 4, 5, 6] if week else [3, 3, 4, 4, 5, 5, 6, 7])
        flexible = rng.random() < (0.15 if week else 0.3)
        shop = (flexible_job_shop if flexible else random_shop)(rng.random(), tasks)
        if rng.random() < (0.2 if week else 1 if flexible else 0.6):
            shop = on_a_fine_grid(shop, rng.random())
        if rng.random() < 0.4:
            shop = with_orders(shop, rng.random())
        with suppress(InputError):  # too large for exact integers
            validate(shop)
            shop = with_week(shop, rng.random(), rules) if week else shop
            with_an_end(lower(shop), Goal(), ())
            return shop


def in_mid_run(shop, schedule, rng):
    """The shop after one task of the schedule has failed, or has overrun."""
    task = rng.choice(schedule.tasks)
    name = {"product": task.product, "unit": task.unit, "operation": task.operation}
    events = Events(now=task.end, failures=[Failure(**name)])
    if rng.random() < 0.3:
        events = Events(now=task.end, ends=[LateEnd(**name, end=task.end + 2 * shop.time_step)])
    try:
        return Aftermath(shop, schedule, events).shop
    except InputError:
        return shop


class Examination:
    """`plans` are all checked. `enumerated` are the objectives whose optima brute force has."""

    def __init__(self, shop, rng):
        self.shop, self.rng, self.problem = shop, rng, lower(shop)
        self.checker, self.clock = Checker(shop), Clock(600)
        self.plans, self.claims, self.brute, self.enumerated = [], [], [], set()
        self.bound_sets, self.findings = [], Findings(Counter(), [])

    def first_plan(self):
        """It may have a violation. None if the shop is claimed to have no schedule."""
        problem = self.problem
        with suppress(Inseparable):
            if not problem.obstacles:
                lines = separate_lines(problem, Here(problem, self.clock))
                if misses_a_limit(problem):
                    return None
                first = list_schedule(problem, allowed_options(problem, lines))
                first = appraised(problem, self.checker, first)
                return first if first.violation else self.admit(first)
        return None

    def admit(self, plan):
        """Raises `SolverError` if the plan is invalid, or costs more than it says."""
        checked = priced(self.problem, self.checker, replace(plan, values=()))
        if plan.values and not within(checked.values, plan.values):
            raise SolverError(f"priced at {plan.values}, but costs {checked.values}")
        self.plans.append(checked)
        return checked

    def run_heuristics(self, first):
        problem, goal, seed = self.problem, Goal(), self.rng.randrange(2**31)
        if problem.rules - DECODER.places.keys():
            return
        method = self.rng.choice(["mooa-ls", "nsga2", "pso", "tabu"])
        run = Evolution(method, goal, first, [], seed, evaluations=150, size=30)
        plans = list(evolve(problem, run, lambda: True))
        search = LocalSearch(problem, np.random.default_rng(seed))
        for shares in np.eye(len(first.values)).tolist():
            weights = weighted(goal, first.values, shares)
            plans += search.run(Run(first, weights, True, Budget(800), goal.objectives), lambda: 1)
        shared = SharedState(problem, goal, self.clock)
        if MakespanSearch.suits(problem, goal) or problem.rules <= WITHOUT_A_WEEK:
            starts = StartSolutions(shared, first)
            MakespanSearch(shared, starts, np.random.default_rng(seed), 1).run(0, Budget(100))
        plans += shared.plans()
        for plan in {plan.values: plan for plan in plans if not plan.violation}.values():
            checked_schedule(problem, self.checker, plan)
            self.plans.append(plan)

    def run_brute_force(self):
        problem = self.problem
        nodes = len(problem.tasks) + len(problem.transfers)
        if len(problem.tasks) > 4 or nodes > 6:
            return
        if problem.rules <= WITHOUT_A_WEEK:
            coarse = sufficient_horizon(problem) < 60 and nodes <= 5
            coarse &= all(task.options for task in problem.tasks)  # else the horizon says nothing
            schedules = every_schedule(self.shop, delays=coarse)
            enumerated = set(Goal().objectives) - {CARBON if problem.span and not coarse else None}
        else:
            # With no finish_by it is one more source of schedules, which knows of no horizon.
            end = last_deadline(problem)
            schedules = every_start(self.shop, _TRIES, min(end, _FURTHEST))
            enumerated = set(Goal().objectives if end <= _FURTHEST else ())
        front = Front(Goal())
        with suppress(TooMany):
            for schedule in schedules:
                front.add(plan_of(problem, schedule))
            self.enumerated = enumerated
            self.findings.tally["shops by brute force"] += bool(enumerated)
        self.brute = list(front.plans.values())
        self.plans += self.brute

    def question(self, first):
        """Limits lie at, just under or above a schedule's values, where mistakes show."""
        rng, near = self.rng, self.rng.choice(self.plans or [first])
        present = [NAMES.index(name) for name in objectives_under(self.problem.rules)]
        k, zone = rng.choice(present), list(NO_LIMITS)
        for j, value in ((j, near.values[j]) for j in present):
            if rng.random() < (0.25 if j == k else 0.6):
                zone[j] = max(0, value + rng.choice([0, 0, -1, 1, value // 30, value // 8]))
        if rng.random() < 0.4:
            j = rng.choice([j for j in present if j != k])
            values = [plan.values[j] for plan in self.plans or [first]]
            zone = list(replaced(NO_LIMITS, j, rng.randint(min(values), max(values))))
        others = [j for j in present if j != k and rng.random() < 0.3]
        hint = (
            near
            if within(near.values, zone) and not near.violation and rng.random() < 0.4
            else None
        )
        query = Query(
            k,
            tuple(zone),
            SECONDS,
            rng.choice([1, 1, 2]),
            hint,
            rng.choice([None, "learning", "linear"]),
        )
        return Goal((k, *others), tuple(zone)), query

    def question_around(self, planted):
        """Limits at or just above its values, so that the zone is known to hold a schedule."""
        rng, values = self.rng, planted.values
        present = [NAMES.index(name) for name in objectives_under(self.problem.rules)]
        k, zone = rng.choice(present), list(NO_LIMITS)
        for j in (j for j in present if not j or rng.random() < 0.7):
            zone[j] = values[j] + rng.choice([0, 0, 0, 1, values[j] // 100])
        others = [j for j in present if j != k and rng.random() < 0.3]
        workers, search = rng.choice([1, 1, 1, 1, 2, 4, 12]), rng.choice([None, None, "linear"])
        hint = planted if rng.random() < 0.15 else None
        query = Query(k, tuple(zone), PLANTED_SECONDS, workers, hint, search)
        return Goal((k, *others), tuple(zone)), query

    def branch(self, goal, query):
        """The branch and bound, on the goal's whole front. It starts from some plans, or none."""
        if refusal(self.problem, goal):
            self.findings.tally[f"refused by {TREE}"] += 1
            return
        shared, given = SharedState(self.problem, goal, self.clock), self.rng.choice([0, 0, 3, 99])
        for plan in self.rng.sample(self.plans, min(given, len(self.plans))):
            shared.add(plan)
        with patch.object(brancher, "_CHILDREN", self.rng.choice([8, 1024])):
            TreeSearch(shared, min(2, query.workers)).run(query.seconds)
        self.findings.tally[TREE] += 1
        self.plans += shared.plans()
        self.bound_sets.append(shared.bounds)
        bound = shared.lower_bounds().get(query.objective, UNLIMITED + 1)
        self.claims.append(Claim(TREE, query, bound))

    def ask(self, name, goal, query):
        if name == TREE:
            self.branch(goal, query)
            return
        shared = SharedState(self.problem, goal, self.clock)
        shared.open(runners=Here)
        try:
            oracle = oracle_for(shared, name, self.rng.randrange(1000))
        except InputError:
            self.findings.tally[f"refused by {name}"] += 1
            return
        if name == "tardiness relaxation" and query.objective != TARDINESS:
            return
        if name == "MILP" and is_too_large(self.problem, goal, query):
            self.findings.tally["too large for the MILP"] += 1
            return
        self.findings.tally[name] += 1
        try:
            with patch.object(tardiness, "_STEPS", 25):
                bound = oracle.minimise(query, self.admit if name in EXACT else bool)
        except (JobFailed, OutOfTime):
            bound = 0
        self.claims.append(Claim(name, query, bound))

    def question_all(self, first, solvers, questions):
        for turn in range(questions):
            goal, query = self.question(first)
            for name in (name for name in solvers if name != "MILP" or turn % 2):
                self.ask(name, goal, query)
            if "CP-SAT" in solvers and not turn % 4:  # does a longer horizon hold anything better?
                longer = 2 * sufficient_horizon(self.problem) + 1
                with patch.object(horizon, "sufficient_horizon", return_value=longer):
                    self.ask("CP-SAT", goal, query._replace(seconds=SECONDS / 3))
            if TREE in solvers and not turn:
                self.branch(Goal((MAKESPAN, CARBON, WASTE)), Query(MAKESPAN, NO_LIMITS, SECONDS))
            if "CP-SAT" in solvers and turn == 1:
                known = self.rng.sample(self.plans, len(self.plans) // 2)
                self.ask("CP-SAT", goal, query._replace(hint=None, known=_points(goal, known)))
            if "CP-SAT" in solvers and turn == questions - 1:
                self.ask("CP-SAT", goal, query._replace(search="neighbourhoods"))

    def question_planted(self, schedule, solvers):
        """CP-SAT gets each question, and two of the others get one each."""
        verdict = self.checker.schedule(schedule)
        assert not verdict.broken_rules, verdict.broken_rules
        self.plans.append(planted := plan_of(self.problem, verdict.repriced))
        if self.first_plan():
            for k, bound in enumerate(counting_bounds(self.problem)):
                self.claims.append(Claim("counting", Query(k, NO_LIMITS, 0), bound))
            others = self.rng.sample(solvers, min(2, len(solvers)))
            for name in ["CP-SAT"] * 3 * ("CP-SAT" in solvers) + others:
                self.ask(name, *self.question_around(planted))
        else:
            self.claims.append(Claim("the opening", Query(0, NO_LIMITS, 0), UNLIMITED + 1))
        self.judge()

    def judge(self):
        for bounds, plan in product(self.bound_sets, set(self.plans)):
            goal, values = bounds.goal, plan.values
            if within(values, goal.limits) and not bounds.meets(goal.point(values)):
                self.findings.disagreements.append(f"the {TREE} rules out {values}: {goal}")
        for solver, query, bound in self.claims:
            k, zone = query.objective, query.zone
            plans = [p for p in self.plans if not any(within(q, p.values) for q in query.known)]
            best = _least(plans, k, zone)
            what = f"objective {k} in {[None if b == UNLIMITED else b for b in zone]}"
            if bound > best:
                self.findings.disagreements.append(f"{solver} proves {bound} > {best}: {what}")
            elif query.known:
                continue
            elif solver in EXACT and bound < min(best, zone[k] + 1):
                self.findings.tally[f"left open by {solver}"] += 1
            if k == MAKESPAN and best <= UNLIMITED and solver in EXACT and bound == best:
                enough = feasibility_horizon(self.problem, replaced(zone, MAKESPAN, UNLIMITED))
                if best > enough:
                    self.findings.disagreements.append(f"{best} is past {enough}: {what}")
            counted = {j for j, limit in enumerate(zone) if j == k or limit < UNLIMITED}
            if counted <= self.enumerated and best < _least(self.brute, k, zone):
                self.findings.disagreements.append(f"brute force misses {best}: {what}")


def _points(goal, plans):
    return tuple({goal.point(plan.values) for plan in plans})


def _least(plans, k, zone):
    return min((p.values[k] for p in plans if within(p.values, zone)), default=UNLIMITED + 1)


def examine(seed, shop=None, solvers=(*EXACT, *RELAXED), questions=8, rules=None):
    rng = random.Random(seed)
    case = Examination(shop or draw_shop(seed, rules), rng)
    try:
        first = case.first_plan()
        if first and not first.violation and rng.random() < 0.2:
            schedule = checked_schedule(case.problem, case.checker, first)
            case = Examination(in_mid_run(case.shop, schedule, rng), rng)
            first = case.first_plan()
        case.run_brute_force()
        if first:
            case.run_heuristics(first)
            for k, bound in enumerate(counting_bounds(case.problem)):
                case.claims.append(Claim("counting", Query(k, NO_LIMITS, 0), bound))
            case.question_all(first, solvers, questions)
        else:
            case.claims.append(Claim("the opening", Query(0, NO_LIMITS, 0), UNLIMITED + 1))
        case.judge()
    except SolverError as error:
        case.findings.disagreements.append(str(error))
    tally, disagreements = case.findings
    return Findings(tally, [f"seed {seed}: {each}" for each in disagreements])


def examine_planted(seed, solvers=(*EXACT, *RELAXED), variants=3):
    """A heuristic's schedule, and several shops that are built around it."""
    rng, tally, disagreements = random.Random(seed), Counter(), []
    free = Examination(draw_larger_shop(rng), rng)
    try:
        if first := free.first_plan():
            free.run_heuristics(first)
        for plan in rng.choices(free.plans, k=variants) if free.plans else ():
            schedule = checked_schedule(free.problem, free.checker, plan)
            case = Examination(built_around(free.shop, schedule, rng), rng)
            case.question_planted(schedule, solvers)
            tally += case.findings.tally
            disagreements += case.findings.disagreements
    except SolverError as error:
        disagreements.append(str(error))
    tally = Counter({name: n for name, n in tally.items() if not name.startswith("left open")})
    tally["planted queries"] = sum(tally[name] for name in (*EXACT, *RELAXED))
    return Findings(tally, [f"planted seed {seed}: {each}" for each in disagreements])


def examine_front(seed):
    """A shop large enough for dominance and tours to cut much. CP-SAT seeks a point they lost."""
    rng = random.Random(seed)
    shop = random_shop(seed, rng.randint(7, 11))
    case = Examination(on_a_fine_grid(shop, seed) if rng.random() < 0.2 else shop, rng)
    goal = Goal(tuple(rng.sample([MAKESPAN, CARBON, WASTE], rng.choice([2, 3, 3]))))
    try:
        if first := case.first_plan():
            case.run_heuristics(first)
            case.branch(goal, query := Query(goal.objectives[0], NO_LIMITS, SECONDS / 2))
            for bounds in case.bound_sets:
                known = tuple(bounds.local_bounds)
                case.ask("CP-SAT", goal, query._replace(search="linear", known=known))
                case.findings.tally["fronts closed by CP-SAT"] += case.claims[-1].bound > UNLIMITED
            case.judge()
    except SolverError as error:
        case.findings.disagreements.append(str(error))
    tally, disagreements = case.findings
    return Findings(tally, [f"front seed {seed}: {each}" for each in disagreements])


def _timed(given, task):
    planted, seed = task
    began, guard = time.monotonic(), cpsat_model.add_sentinels
    with patch.object(cpsat_model, "add_sentinels", bool if given.without_sentinels else guard):
        if planted:
            findings = examine_planted(seed, given.solvers)
        else:
            findings = examine(seed, solvers=given.solvers, rules=given.rules)
            if TREE in given.solvers and not given.rules and not seed % 2:
                findings = Findings(*map(add, findings, examine_front(seed)))
    return findings, time.monotonic() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--queries", type=float, default=50_000, help="stop after this many")
    parser.add_argument("--minutes", type=float, default=float("inf"), help="or after this long")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--processes", type=int, default=None)
    parser.add_argument("--rules", type=lambda text: text.split(","), help="of weeks.WEEK")
    parser.add_argument("--solvers", type=lambda text: text.split(","), default=(*EXACT, *RELAXED))
    parser.add_argument("--planted", type=float, default=0.25, help="their share of the time")
    parser.add_argument("--without-sentinels", action="store_true", help="to see the guard's use")
    given = parser.parse_args()
    compile_kernels()
    seeds, spent = (count(given.first_seed), count(given.first_seed)), [0.0, 0.0]
    tally, wrong, began = Counter(), 0, time.monotonic()
    with closing(multiprocessing.get_context("spawn").Pool(given.processes)) as pool:
        while True:
            planted = spent[True] < given.planted * sum(spent) or given.planted >= 1
            batch = [(planted, seed) for seed in islice(seeds[planted], 20 if planted else 50)]
            for findings, seconds in pool.imap_unordered(partial(_timed, given), batch):
                spent[planted] += seconds
                tally += findings.tally
                wrong += len(findings.disagreements)
                print(*(f"{each}\n" for each in findings.disagreements), sep="", end="")
            queries = sum(tally[name] for name in (*EXACT, *RELAXED))
            minutes = (time.monotonic() - began) / 60
            last = f"{'planted ' * planted}seed {batch[-1][1]}"
            print(f"to {last}: {queries} queries, {wrong} disagreements", flush=True)
            if queries >= given.queries or minutes >= given.minutes:
                break
    pool.join()
    print(f"{minutes:.1f} min, {spent[True] / sum(spent):.0%} of them on planted schedules")
    print(", ".join(f"{name} {n}" for name, n in sorted(tally.items())))
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
