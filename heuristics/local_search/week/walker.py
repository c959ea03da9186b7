"""The annealing kernel for weeks from Python, and what it learns between calls."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from greenshop.heuristics.chromosome.decoder import Dispatch
from greenshop.heuristics.chromosome.side_constraints.coding import FullDecoder
from greenshop.heuristics.chromosome.side_constraints.state import KEPT, blank_full_rows
from greenshop.heuristics.chromosome.side_constraints.tables import MOMENTS_A_STEP, with_overtime
from greenshop.heuristics.kernels.random_numbers import new_stream
from greenshop.heuristics.local_search.annealing import BEST, CURRENT, Aim, Mix
from greenshop.heuristics.local_search.archive import Archive, new_archive
from greenshop.heuristics.local_search.week import choosing
from greenshop.heuristics.local_search.week.annealing import KIND, RECORD, Stage, Walk, anneal_week
from greenshop.heuristics.local_search.week.draft import EDIT, LONGEST_WAY, Scratch
from greenshop.heuristics.local_search.week.steering import Steering
from greenshop.heuristics.local_search.week.urging import Urging
from greenshop.heuristics.local_search.week.worth import usual_task, worth_of
from greenshop.model.objectives import NAMES, TARDINESS, Vector
from greenshop.model.problem.integers import UNLIMITED, Problem

_MEMORY = 0.9
_BY_MERIT = 0.7  # the share of the time that goes to the kinds of change that move the cost most
_PACKING = 1.2  # the price of the mean time of a shared resource's load, against that of time
_PATIENCE = 0.3  # the lag, in usual tasks, at which a change is given up in the cold
_SLOWNESS = 2  # of timing a node, against the decoder for other shops


class WeekWalker:
    def __init__(self, problem: Problem, decoder: FullDecoder, rng: np.random.Generator) -> None:
        self._problem, self._decoder, self._task = problem, decoder, usual_task(problem)
        tables = decoder.tables
        self.overtime = UNLIMITED
        """The time from which the walk takes nothing to close."""
        self.rows = blank_full_rows(tables, 3)
        self.effort = _SLOWNESS * (len(tables.nodes) + len(tables.resources))
        scratch = Scratch(
            np.zeros(1, EDIT),
            np.zeros(len(tables.nodes), np.int32),
            np.zeros((2, LONGEST_WAY + 1), np.int32),
            np.zeros(len(tables.resources), np.int32),
        )
        record, kinds = np.zeros(1, RECORD), np.zeros(len(choosing.KINDS), KIND)
        path = np.zeros(choosing.PATH, np.int32)
        self._walk = Walk(self.rows, record, kinds, decoder.timing, scratch, path, new_stream(rng))

    def new_archive(self, objectives: Sequence[int], known: Sequence[Vector]) -> Archive:
        archive = new_archive(self._decoder.tables, objectives, known)
        return archive._replace(rows=blank_full_rows(self._decoder.tables, len(archive.rows)))

    def best_starts(self, dispatch: Dispatch) -> np.ndarray:
        self._decoder.scores(self.rows[BEST : BEST + 1], dispatch)
        return self._decoder.timing.slots["start"]

    def begin(self, aim: Aim, dispatch: Dispatch) -> None:
        self.rows[CURRENT] = self.rows[BEST]
        self._aim, self._dispatch, self._worth = aim, dispatch, worth_of(self._problem, aim)
        self._walk.record[0] = UNLIMITED, np.inf
        self._walk.kinds[["tried", "work", "moved"]] = 1, 100, 0
        self._steering, self._heat = Steering(aim), 0.0
        self._urging = Urging(self._decoder.tables, self._task)
        self._shares, self._sternness = self._first_shares(), 1.0

    def advance(self, archive: Archive, heat: float, mix: Mix, evaluations: int) -> None:
        decoder, worth = self._decoder, self._worth
        cooled, self._heat = math.log(max(1.0, self._heat / heat)), heat
        aim = self._steering.aim
        # Held to a time, the makespan matters whatever its weight.
        timely = worth if self.overtime < UNLIMITED else worth_of(self._problem, aim)
        pace = (timely.makespan + timely.tardiness) / self._task
        self._set_odds()
        stage = Stage(
            aim=aim,
            temperature=heat,
            penalty=self._sternness * (worth.total + heat) / self._task,
            tardiness=aim.weight[TARDINESS],
            hope=0.3 * (worth.total - worth.tardiness),
            packing=_PACKING * pace / MOMENTS_A_STEP,
            patience=_PATIENCE * self._task,
            slack=1 / (pace or 1e-30),
            focus=mix.focus if self._sternness == 1 else max(0.5, mix.focus),
            lateness=mix.lateness,
            task=self._task,
            evaluations=evaluations,
        )
        rules = with_overtime(self._problem, self.overtime)
        tables = decoder.tables
        # Nothing of a first cooling is kept but its end, so its tardiness need not be true.
        if self._dispatch.unlimited and mix.urging:
            self._urging.turn(decoder.timing.slots, cooled)
            tables, self._walk.record[0] = self._urging.tables, (UNLIMITED, np.inf)
        anneal_week(tables, rules, self._walk, self._aim, self._dispatch, archive, stage)
        tally = decoder.timing.tallies[KEPT]
        self._steering.turn([tally[name] for name in NAMES], cooled)
        outside = any(tally[each] for each in ("violation", "beyond"))
        self._sternness = min(1e6, max(1.0, self._sternness * (1.5 if outside else 0.8)))

    def _first_shares(self) -> np.ndarray:
        """Of the time, for each kind of change that can do anything in this shop."""
        problem, rules = self._problem, self._decoder.rules
        choice = fmean(len(task.options) > 1 for task in problem.tasks)
        chains = any(task.predecessors for task in problem.tasks)
        waiting = rules.timed or (self._decoder.tables.span and self._worth.energy > 0)
        shares = {
            choosing.TURN: 2.0,
            choosing.SWAP: 1.0,
            choosing.MACHINE: 2.0 * bool(choice),
            choosing.WAY: 1.5,
            choosing.WAYS: 0.5 * chains,
            choosing.OVERTAKE: 1.0 * chains,
            choosing.BATCH: 0.5,
            choosing.JOIN: 0.7 * bool(problem.changeovers),
            choosing.HOLD: 2.0 if rules.timed else 0.2 if waiting else 0.02,
            choosing.TRIP: 2.0 * (bool(problem.transfers) and not self._dispatch.unlimited),
            choosing.CLAIM: 2.0 * bool(problem.pools),
            choosing.LINES: 0.1 * any(machine.dedicated for machine in problem.machines),
        }
        total = sum(shares.values())
        return np.array([shares[kind] / total for kind in choosing.KINDS])

    def _set_odds(self) -> None:
        kinds = self._walk.kinds
        merits = self._shares * kinds["moved"] / kinds["work"]
        time = (1 - _BY_MERIT) * self._shares + _BY_MERIT * merits / (merits.sum() or 1)
        odds = np.cumsum(time * kinds["tried"] / kinds["work"])
        kinds["odds"] = odds / odds[-1]
        for field, least in ("tried", 1), ("work", 100), ("moved", 0):
            kinds[field] = np.maximum(least, _MEMORY * kinds[field])
