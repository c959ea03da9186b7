"""From an assignment of machines to whole chromosomes, by a dispatching rule with random weights.

The rule's times are estimates that know only precedence, durations and travel. They decide the
order and the vehicles; the decoder then times the chromosome under every rule of the shop.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.genome import ANY_VEHICLE, Genome, genome_in
from greenshop.heuristics.chromosome.tables import (
    NONE,
    Indices,
    Record,
    Records,
    Tables,
    record_type,
)
from greenshop.heuristics.kernels.jit import inner, kernel
from greenshop.heuristics.kernels.random_numbers import RandomStream, uniform
from greenshop.model.problem.integers import Problem

Weights = NDArray[np.float64]

# What a step of each adds to a node's earliest start, when the rule picks the next node.
_EMPTY, _URGENCY, _QUEUE, _ENERGY, _WAIT, _NOISE, _DUE = range(7)
_MOST = np.array([6.0, 1.0, 1.0, 5.0, 1.5, 1.0, 2.0])

_NODE = record_type("free tail duration noise due", "waiting", "origin goal")
_RESOURCE = record_type("free", "", "at")


class Board(NamedTuple):
    """The rule's work space. `ready` lists the nodes whose predecessors are all placed."""

    nodes: Records
    resources: Records
    ready: Indices
    stream: RandomStream


def new_board(problem: Problem, tables: Tables, stream: RandomStream) -> Board:
    nodes, resources = (
        np.zeros(len(tables.nodes), _NODE),
        np.zeros(len(tables.resources), _RESOURCE),
    )
    due = np.full(len(nodes), max((order.due for order in problem.orders), default=0))
    for order in problem.orders:
        waiting = list(order.last_tasks)
        while waiting:
            if due[n := waiting.pop()] > order.due:
                due[n] = order.due
                waiting += problem.node_graph[0][n]
    nodes["due"] = due
    return Board(nodes, resources, np.zeros(len(nodes), np.int32), stream)


def random_rules(rng: np.random.Generator, count: int) -> Weights:
    """Small weights are drawn most often."""
    rules: Weights = _MOST * rng.random((count, len(_MOST))) ** 2.5
    return rules


@kernel
def dispatch(tables: Tables, rows: Indices, rules: Weights, board: Board, power: float) -> None:
    """Give each chromosome a new order and vehicles. `power` turns energy into steps."""
    for i in range(len(rows)):
        genome, rule = genome_in(tables, rows[i]), rules[i]
        count = _set_up(tables, genome, board, rule[_NOISE])
        for position in range(len(genome.order)):
            pick, vehicle, lowest = 0, NONE, np.inf
            for candidate in range(count):
                key, by = _key(tables, genome, board, rule, power, board.ready[candidate], lowest)
                if key < lowest:
                    pick, vehicle, lowest = candidate, by, key
            n = board.ready[pick]
            count -= 1
            board.ready[pick] = board.ready[count]
            genome.order[position], genome.position[n] = n, position
            count = _release(tables, board, n, _place(tables, genome, board, n, vehicle), count)


@inner
def _set_up(tables: Tables, genome: Genome, board: Board, noise: float) -> int:
    """Returns how many nodes are ready."""
    for r in range(len(tables.resources)):
        own = board.resources[r]
        own.free, own.at = tables.resources[r].ready, tables.resources[r].start
    count = 0
    for position in range(len(genome.order) - 1, -1, -1):
        n = genome.order[position]
        node, own = tables.nodes[n], board.nodes[n]
        own.duration = _duration(tables, genome, own, n)
        own.free, own.waiting, own.tail = node.release, node.end_before - node.first_before, 0
        for link in range(node.first_after, node.end_after):
            own.tail = max(own.tail, board.nodes[tables.links[link]].tail)
        own.tail += own.duration
        own.noise = int(noise * own.duration * uniform(board.stream))
        if not own.waiting:
            board.ready[count] = n
            count += 1
    return count


@inner
def _duration(tables: Tables, genome: Genome, own: Record, n: int) -> int:
    """For a transfer it also notes the places, and goes by its first vehicle."""
    if n < tables.tasks:
        return int(tables.options[genome.option[n]].duration)
    node = tables.nodes[n]
    own.goal = tables.options[genome.option[node.after]].place
    if node.before < tables.tasks:
        own.origin = tables.options[genome.option[node.before]].place
    else:
        own.origin = node.before - len(tables.nodes)
    vehicle = tables.resources[tables.links[node.first_choice]]
    if own.origin == own.goal:
        return 0
    return int(vehicle.handling + _drive(tables, vehicle, own.origin, own.goal))


@inner
def _drive(tables: Tables, vehicle: Record, origin: int, goal: int) -> int:
    return int(tables.travel[np.uint32(vehicle.ways + origin * tables.places + goal)])


@inner
def _key(
    tables: Tables, genome: Genome, board: Board, rule: Weights, power: float, n: int, lowest: float
) -> tuple[float, int]:
    """The node's rank, and for a trip the vehicle that gives it."""
    node, own = tables.nodes[n], board.nodes[n]
    bias = own.noise - rule[_URGENCY] * own.tail + rule[_DUE] * own.due
    if own.free + bias >= lowest:
        return np.inf, NONE
    if n < tables.tasks:
        machine = board.resources[tables.options[genome.option[n]].machine]
        return max(own.free, machine.free) + bias, NONE
    if own.origin == own.goal:
        return -np.inf, NONE
    best, chosen, least = np.inf, NONE, np.inf
    for link in range(node.first_choice, node.end_choice):
        r = tables.links[link]
        vehicle, state = tables.resources[r], board.resources[r]
        empty = _drive(tables, vehicle, state.at, own.origin)
        loaded = _drive(tables, vehicle, own.origin, own.goal)
        pickup = max(own.free, state.free + empty)
        carrying = vehicle.handling + loaded
        carrying += (
            rule[_ENERGY] * (vehicle.handling_energy + vehicle.loaded_power * loaded) / power
        )
        key = pickup + carrying + rule[_WAIT] * (pickup - empty - state.free)
        key += empty * (rule[_EMPTY] + rule[_ENERGY] * vehicle.empty_power / power)
        least = min(least, carrying)
        if key < best:
            best, chosen = key, r
    # A part that would only queue at its machine can let others ride first.
    machine = board.resources[tables.options[genome.option[node.after]].machine]
    queue = max(0, machine.free - own.free - own.duration)
    return best - least + rule[_QUEUE] * queue + bias, chosen


@inner
def _place(tables: Tables, genome: Genome, board: Board, n: int, r: int) -> int:
    """Returns the node's end."""
    own = board.nodes[n]
    if n < tables.tasks:
        option = tables.options[genome.option[n]]
        start = max(own.free, board.resources[option.machine].free)
        board.resources[option.machine].free = start + option.block
        return int(start + option.duration)
    if r == NONE:
        genome.vehicle[n] = ANY_VEHICLE
        return int(own.free)
    vehicle, state = tables.resources[r], board.resources[r]
    pickup = max(own.free, state.free + _drive(tables, vehicle, state.at, own.origin))
    state.free = pickup + vehicle.handling + _drive(tables, vehicle, own.origin, own.goal)
    state.at, genome.vehicle[n] = own.goal, r
    return int(state.free)


@inner
def _release(tables: Tables, board: Board, n: int, end: int, count: int) -> int:
    """Returns how many nodes are now ready."""
    for link in range(tables.nodes[n].first_after, tables.nodes[n].end_after):
        later = board.nodes[tables.links[link]]
        later.free, later.waiting = max(later.free, end), later.waiting - 1
        if not later.waiting:
            board.ready[count] = tables.links[link]
            count += 1
    return count
