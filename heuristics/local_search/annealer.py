"""The compiled annealing from Python, and what it learns from stage to stage."""

import math
from typing import NamedTuple

import numpy as np

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE, genome_in
from greenshop.heuristics.chromosome.side_constraints.placing import DecoderState
from greenshop.heuristics.chromosome.side_constraints.state import (
    KEPT,
    blank_full_rows,
    delays_in,
    new_full_timing,
)
from greenshop.heuristics.chromosome.side_constraints.tables import (
    MOMENTS_A_STEP,
    side_constraints_of,
    with_overtime,
)
from greenshop.heuristics.chromosome.tables import Records
from greenshop.heuristics.kernels.random_numbers import new_stream
from greenshop.heuristics.kernels.references import reference_type
from greenshop.heuristics.local_search import parameters
from greenshop.heuristics.local_search.adaptive_weights import ObjectiveWeights
from greenshop.heuristics.local_search.annealing import (
    BEST,
    CANDIDATE,
    CURRENT,
    MOVE,
    RECORD,
    Annealing,
    anneal,
)
from greenshop.heuristics.local_search.archive import Archive
from greenshop.heuristics.local_search.candidate import EDIT, Candidate, Prices
from greenshop.heuristics.local_search.costs import Guidance, Scalarisation
from greenshop.heuristics.local_search.evaluators import FULL, PLAIN, Trial, new_plain_state
from greenshop.heuristics.local_search.neighbourhoods import neighbourhoods_for
from greenshop.heuristics.local_search.rolling_horizon import Window
from greenshop.heuristics.local_search.scalarising import (
    lateness_in,
    price_of,
    usual_amounts,
    worth_of,
)
from greenshop.heuristics.local_search.stability import no_old_plan
from greenshop.model.objectives import CARBON, MAKESPAN, NAMES, WASTE
from greenshop.model.problem.integers import UNLIMITED, Problem


class Phase(NamedTuple):
    """One cooling from `hot` to `cold`, in that `share` of a run, with the `full` evaluator or not.

    With a `busy` fleet, driving is priced. The shop may be relaxed so that every trip finds a
    vehicle waiting, or nothing closes from `overtime` on. `kicks`: it is an iterated local search.
    """

    goal: Scalarisation
    share: float
    hot: float
    cold: float
    full: bool
    busy: bool = False
    unlimited_vehicles: bool = False
    overtime: int = UNLIMITED
    kicks: bool = False

    def heat(self, level: float) -> float:
        """The temperature so far from cold to hot, on a log scale."""
        return float(self.cold * (self.hot / self.cold) ** level)


class Annealer:
    """One thread's chromosomes and work space."""

    least_cost = math.inf
    """Of a schedule of the shop itself, with nothing relaxed."""

    def __init__(self, problem: Problem, coder: Coder, rng: np.random.Generator) -> None:
        self._problem, self._dispatch, self._stream = problem, coder.dispatch, new_stream(rng)
        self._tables = tables = coder.tables
        self._task, rules = usual_amounts(problem)[MAKESPAN], side_constraints_of(problem)
        self.rows, self.timing = blank_full_rows(tables, 3), new_full_timing(tables, rules)
        self._plain, self._record = new_plain_state(tables), np.zeros(1, RECORD)
        self._edit, self._tasks = (
            np.zeros(1, EDIT),
            np.zeros(parameters.TASKS_AT_ONE_PLACE, np.int32),
        )
        lists = np.zeros((4, len(tables.nodes) + 8), np.int32)
        self._lists, self._stamps = lists, np.zeros(len(tables.resources), np.int32)
        self.stability = no_old_plan()
        """Its promises count only with the full evaluator."""

    def begin(
        self, phase: Phase, window: Window, archive: Archive, orders: Records | None = None
    ) -> None:
        """Go on from the best chromosome, with those `orders` in place of the shop's."""
        self._phase, self._window, self._archive = phase, window, archive
        self.rows[CURRENT], self._record[0] = self.rows[BEST], (UNLIMITED, np.inf)
        self._objectives = ObjectiveWeights(phase.goal)
        self._orders = orders
        self._temperature, self._penalty_weight = 0.0, 1.0
        rules, energy = (
            side_constraints_of(self._problem),
            worth_of(self._problem, phase.goal).energy,
        )
        idle_time = phase.full and energy > 0 and (rules.timed or self._tables.span)
        old_plan = bool(len(self.stability.places))
        used = neighbourhoods_for(self._problem, not phase.unlimited_vehicles, idle_time, old_plan)
        self._shares = np.array([each.share for each in used]) / sum(each.share for each in used)
        self._moves = np.zeros(len(used), MOVE)
        candidate, trial = map(reference_type, self.candidate_and_trial(1.0))
        self._moves["address"] = [each.move.address(candidate) for each in used]
        self._evaluator = [each.address(trial) for each in (FULL if phase.full else PLAIN)]

    def advance(self, temperature: float, iterations: int) -> None:
        phase, window = self._phase, self._window
        cooled = math.log(max(1.0, self._temperature / temperature))
        self._temperature = temperature
        self._set_odds()
        worth = worth_of(self._problem, phase.goal)
        timely = (worth.makespan + worth.tardiness) / (sum(worth) or 1)
        relaxed = phase.unlimited_vehicles or self._orders is not None
        true = not relaxed and window.end == len(self._tables.nodes)
        annealing = Annealing(
            *self.candidate_and_trial(temperature),
            self.rows,
            delays_in(self._tables, self.rows[CURRENT]),
            phase.goal,
            self._record,
            self._archive,
            true,
            self._moves,
            self._evaluator[0],
            self._evaluator[1],
            self._tasks,
            (window.first, window.last),
            float(np.interp(timely, (0, 1), parameters.FOCUS)),
            lateness_in(worth),
        )
        anneal(annealing, temperature, iterations)
        if true and phase.overtime == UNLIMITED and not self.record[0]:
            self.least_cost = min(self.least_cost, self.record[1])
        tally = self.timing.tallies[KEPT]
        self._objectives.update([tally[name] for name in NAMES], cooled)
        growth = parameters.VIOLATION_GROWTH[not tally["violation"] + tally["beyond"]]
        self._penalty_weight = min(1e6, max(1.0, self._penalty_weight * growth))

    @property
    def record(self) -> tuple[int, float]:
        """The best chromosome's violation and cost."""
        return int(self._record[0]["violation"]), float(self._record[0]["cost"])

    def assign_vehicles(self) -> None:
        """After a phase with no routes: sort the best by time, for the decoder to choose them."""
        self.rows[CURRENT] = self.rows[BEST]
        self.advance(self._temperature or 1.0, 0)
        self.rows[BEST] = self.rows[CURRENT]
        genome = genome_in(self._tables, self.rows[BEST])
        genome.vehicle[genome.order[self._window.first : self._window.end]] = ANY_VEHICLE

    def candidate_and_trial(self, temperature: float) -> tuple[Candidate, Trial]:
        problem, phase, task, timing = self._problem, self._phase, self._task, self.timing
        tables, rules = self._tables, with_overtime(problem, phase.overtime)
        tables = tables if self._orders is None else tables._replace(orders=self._orders)
        genome, current = (genome_in(tables, self.rows[row]) for row in (CANDIDATE, CURRENT))
        genome = genome._replace(order=genome.order[: self._window.end])
        delays, weights = delays_in(tables, self.rows[CANDIDATE]), self._objectives.scalarisation
        # Held to a time, the makespan matters whatever its weight.
        worth = worth_of(problem, phase.goal if phase.overtime < UNLIMITED else weights)
        pace, total = (worth.makespan + worth.tardiness) / task, sum(worth_of(problem, phase.goal))
        prices = self._prices(weights)
        penalty = self._penalty_weight * (total + temperature) / task
        guidance = Guidance(
            setup=parameters.SETUP_PRICE * worth.tardiness / task * phase.full,
            driving=prices.driving / parameters.DRIVING_PRICE,
            moment=parameters.MOMENT_PRICE * pace / MOMENTS_A_STEP,
            violation=penalty,
            infeasible=0.1 * task * penalty,
        )
        dispatch = self._dispatch._replace(unlimited=phase.unlimited_vehicles)
        genes = tables, rules, genome, delays
        scratch = self._stream, self._edit, self._lists[0], self._lists[1:], self._stamps
        trial = Trial(
            DecoderState(*genes, timing, dispatch),
            current,
            self._plain,
            self._edit,
            self._stream,
            weights,
            guidance,
            hope=parameters.HOPE * (sum(worth) - worth.tardiness),
            patience=parameters.PATIENCE * task,
            slack=parameters.SLACK / (pace or 1e-30),
            carbon_counts=price_of(phase.goal, CARBON) > 0 or weights.limit[CARBON] < UNLIMITED,
        )
        arrays = tables, rules, genome, delays, timing.slots, prices, task, *scratch, self.stability
        return Candidate._make(arrays), trial

    def _prices(self, weights: Scalarisation) -> Prices:
        """Where vehicles are the bottleneck, less driving is the way to an earlier end."""
        problem, worth = self._problem, worth_of(self._problem, weights)
        time = (worth.makespan + worth.tardiness) / self._task
        time += weights.weight[CARBON] * problem.auxiliary_power
        driving = parameters.DRIVING_PRICE * time / len(problem.vehicle_fleets or [0])
        driving *= self._phase.busy
        waiting = parameters.WAITING_PRICE[self._phase.busy] * (driving or time)
        return Prices(driving, waiting, time, weights.weight[CARBON], weights.weight[WASTE])

    def _set_odds(self) -> None:
        """A neighbourhood's time goes by how far it has moved the cost for its work."""
        moves, by_success = self._moves, parameters.BY_SUCCESS
        for field, least in ("tried", 1), ("work", 100), ("moved", 0):
            moves[field] = np.maximum(least, parameters.MEMORY * moves[field])
        success = self._shares * moves["moved"] / moves["work"]
        time = (1 - by_success) * self._shares + by_success * success / (success.sum() or 1)
        odds = np.cumsum(time * moves["tried"] / moves["work"])
        moves["odds"] = odds / odds[-1]
