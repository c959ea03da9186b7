"""Between chromosomes and plans, in both directions."""

import numpy as np

from greenshop.heuristics.chromosome.decoder import Dispatch, evaluate, new_scores, new_timing
from greenshop.heuristics.chromosome.engine import has_side_constraints
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE, blank_rows, genome_in
from greenshop.heuristics.chromosome.side_constraints.coding import FullDecoder
from greenshop.heuristics.chromosome.side_constraints.decoder import VIOLATION
from greenshop.heuristics.chromosome.tables import NONE, Indices, tables_of
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan


class Coder:
    """Encodes and decodes for one problem. It has a work space, so each thread needs its own."""

    def __init__(self, problem: Problem) -> None:
        self.tables = tables = tables_of(problem)
        self._timing = new_timing(tables)
        powers = [fleet.handling_power + fleet.loaded_power for fleet in problem.fleets]
        self.dispatch = Dispatch(haste=float(max([1, *powers])), unlimited=False)
        self.full = FullDecoder(problem, self.dispatch) if has_side_constraints(problem) else None
        self._turns_count = bool(problem.changeovers)
        # Each transfer just before its task: an order that precedence allows.
        self._rank = np.concatenate(
            [2 * np.arange(tables.tasks) + 1, 2 * tables.nodes["after"][tables.tasks :]]
        )

    def plan(self, row: Indices) -> Plan:
        tables, genome = self.tables, genome_in(self.tables, row)
        if self.full:
            score, slots = self.full.score(row), self.full.timing.slots
            starts, violation = slots["start"], int(score[VIOLATION])
        else:
            scores, slots = new_scores(1), self._timing.slots
            evaluate(tables, row[np.newaxis], scores, self._timing, self.dispatch)
            score, starts, violation = scores[0], slots["shifted"], 0
        transfers = genome.order[genome.order >= tables.tasks]
        drivers = slots["resource"][transfers]
        return Plan(
            options=tuple((genome.option - tables.nodes["first_choice"][: tables.tasks]).tolist()),
            starts=tuple(starts[: tables.tasks].tolist()),
            routes=tuple(
                tuple((transfers[drivers == r] - tables.tasks).tolist())
                for r in range(tables.machines, len(tables.resources))
            ),
            pickups=tuple(starts[tables.tasks : len(tables.nodes)].tolist()),
            values=tuple(score[:VIOLATION].tolist()),
            turns=tuple(genome.position[: tables.tasks].tolist()) if self._turns_count else (),
            violation=violation,
        )

    def row(self, plan: Plan) -> Indices:
        """A chromosome with the plan's machines, vehicles and sequences.

        Should a transfer that is on no route come to need a vehicle, the decoder chooses one.
        """
        tables = self.tables
        row: Indices = blank_rows(tables, 1)[0]
        genome = genome_in(tables, row)
        genome.option[:] = tables.nodes["first_choice"][: tables.tasks] + np.array(plan.options)
        chosen = tables.options[genome.option]
        genome.line[chosen["machine"]] = tables.nodes["line"][: tables.tasks]
        genome.vehicle[:] = ANY_VEHICLE
        starts = np.array(plan.starts + plan.pickups)
        turn = np.zeros(len(starts), np.int64)
        turn[: len(plan.turns)] = plan.turns
        follows: dict[int, int] = {}
        for r, route in enumerate(plan.routes, tables.machines):
            nodes = np.array(route, np.int64) + tables.tasks
            genome.vehicle[nodes] = r
            turn[nodes] = np.arange(len(route))
            follows.update(zip(nodes[1:].tolist(), nodes.tolist(), strict=False))
        idle = np.flatnonzero(genome.vehicle[tables.tasks :] == ANY_VEHICLE) + tables.tasks
        starts[idle] = starts[tables.nodes["after"][idle]]
        # What takes no time goes first among equal starts.
        lasts = np.concatenate([chosen["block"] > 0, genome.vehicle[tables.tasks :] != NONE])
        # A load's tasks stay together.
        loads = np.zeros(len(starts), np.int64)
        if self.full:
            loads[: tables.tasks] = self.full.rules.options["kind"][genome.option]
        wanted = np.lexsort((self._rank, turn, loads, lasts, starts))
        genome.order[:] = self._keeping_precedence(wanted.tolist(), follows)
        genome.position[genome.order] = np.arange(len(genome.order))
        return self.full.with_delays(row, plan) if self.full else row

    def _keeping_precedence(self, wanted: list[int], follows: dict[int, int]) -> list[int]:
        """The wanted order, with any node that comes too late pulled forward.

        A trip takes along the one that it `follows`, but only once, in case they form a cycle.
        """
        links = self.tables.links.tolist()
        ranges = self.tables.nodes[["first_before", "end_before"]].tolist()
        order: dict[int, None] = {}
        stack = wanted[::-1]
        while stack:
            first, end = ranges[stack[-1]]
            before = links[first:end] + ([follows.pop(stack[-1])] if stack[-1] in follows else [])
            if waiting := [node for node in before if node not in order]:
                stack += waiting
            else:
                order[stack.pop()] = None
        return list(order)
