"""The public encoding: a row of numbers from 0 to 1, each of which is a valid chromosome.

docs/python.md defines it, and users' programs rest on that definition.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.edits import is_allowed
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE, Genome, genome_in
from greenshop.heuristics.chromosome.tables import Indices, Record, Records, Tables, record_type
from greenshop.heuristics.kernels.jit import inner, kernel
from greenshop.model.problem.integers import Problem

Keys = NDArray[np.float64]

_RANKS_PER_NODE = 2
_NEED = record_type("", "line first end", "")


class Layout(NamedTuple):
    """Where the segments begin, and what translation needs to know.

    A need is a line's task that only dedicated machines can do: a range of `needed` lists them.
    `spare_lines` is a split that meets all needs. `forward` is an order that precedence allows.
    """

    machine: int
    vehicle: int
    line: int
    length: int
    dedicated: Indices
    needs: Records
    needed: Indices
    spare_lines: Indices
    forward: Indices


def layout_of(problem: Problem, tables: Tables, template: Indices) -> Layout:
    dedicated = [m for m, machine in enumerate(problem.machines) if machine.dedicated]
    sets = ((task.line, tuple(o.machine for o in task.options)) for task in problem.tasks)
    needs, needed = [], list[int]()
    for line, machines in dict.fromkeys(sets):
        if set(machines).issubset(dedicated):
            needs.append((line, len(needed), len(needed) + len(machines)))
            needed += machines
    nodes, tasks = len(tables.nodes), tables.tasks
    forward = [
        n
        for t, transfers in enumerate(problem.transfers_into)
        for n in (*(tasks + j for j in transfers), t)
    ]
    return Layout(
        machine=nodes,
        vehicle=nodes + tasks,
        line=2 * nodes,
        length=2 * nodes + len(dedicated),
        dedicated=np.array(dedicated, np.int32),
        needs=np.array(needs, _NEED),
        needed=np.array(needed, np.int32),
        spare_lines=genome_in(tables, template).line.copy(),
        forward=np.array(forward, np.int32),
    )


def new_tally(tables: Tables) -> Indices:
    """The work space of `translate`."""
    return np.zeros(_RANKS_PER_NODE * len(tables.nodes) + 1, np.int32)


def keys_of(tables: Tables, layout: Layout, row: Indices) -> Keys:
    """The middle of each gene's range, so that small changes leave it as it is."""
    genome, nodes = genome_in(tables, row), tables.nodes
    choices = nodes["end_choice"] - nodes["first_choice"]
    options = genome.option - nodes["first_choice"][: tables.tasks]
    vehicles = genome.vehicle[: len(nodes)]  # with side constraints the row is longer
    drivers = [
        0 if r == ANY_VEHICLE else 1 + tables.links[first : first + count].tolist().index(r)
        for r, first, count in zip(vehicles, nodes["first_choice"], choices, strict=True)
    ]
    segments = (
        (genome.position + 0.5) / len(nodes),
        (options + 0.5) / choices[: tables.tasks],
        (np.array(drivers) + 0.5)[tables.tasks :] / (choices[tables.tasks :] + 1),
        (genome.line[layout.dedicated] + 0.5) / tables.lines,
    )
    return np.concatenate(segments)


@kernel
def translate(tables: Tables, layout: Layout, keys: Keys, rows: Indices, tally: Indices) -> None:
    """The keys must lie from 0 to 1."""
    for i in range(len(keys)):
        genome, own = genome_in(tables, rows[i]), keys[i]
        _set_lines(tables, layout, own, genome)
        for t in range(tables.tasks):
            node = tables.nodes[t]
            option = node.first_choice + _pick(own[uint32(layout.machine + t)], _choices(node))
            while len(layout.dedicated) and not is_allowed(tables, genome, t, option):
                option = option + 1 if option + 1 < node.end_choice else node.first_choice
            genome.option[t] = option
        for n in range(tables.tasks, len(tables.nodes)):
            node = tables.nodes[uint32(n)]
            pick = _pick(own[uint32(layout.vehicle + n - tables.tasks)], _choices(node) + 1)
            vehicle = tables.links[uint32(node.first_choice + max(0, pick - 1))]
            genome.vehicle[uint32(n)] = vehicle if pick else ANY_VEHICLE
        _set_order(tables, layout, own, genome, tally)


@inner
def _pick(key: float, count: int) -> int:
    return min(int(key * count), count - 1)


@inner
def _choices(node: Record) -> int:
    return int(node.end_choice - node.first_choice)


@inner
def _set_order(tables: Tables, layout: Layout, keys: Keys, genome: Genome, tally: Indices) -> None:
    """A counting sort, since one by comparisons would take longer than decoding."""
    ranks = genome.position
    for rank in range(len(tally)):
        tally[rank] = 0
    for i in range(len(layout.forward)):
        n = uint32(layout.forward[i])
        node, rank = tables.nodes[n], _pick(keys[n], len(tally) - 1)
        for link in range(node.first_before, node.end_before):
            rank = max(rank, ranks[uint32(tables.links[uint32(link)])])
        ranks[n] = rank
        tally[uint32(rank + 1)] += 1
    total = 0
    for rank in range(len(tally)):
        total += tally[rank]
        tally[rank] = total
    for i in range(len(layout.forward)):
        n = uint32(layout.forward[i])
        position = tally[uint32(ranks[n])]
        tally[uint32(ranks[n])] = position + 1
        genome.order[uint32(position)], genome.position[n] = n, position


@inner
def _set_lines(tables: Tables, layout: Layout, keys: Keys, genome: Genome) -> None:
    for i in range(len(layout.dedicated)):
        genome.line[layout.dedicated[i]] = _pick(keys[layout.line + i], tables.lines)
    for k in range(len(layout.needs)):
        if not _is_met(layout, genome, k) and not _take_over(layout, genome, k):
            for m in layout.dedicated:
                genome.line[m] = layout.spare_lines[m]
            return


@inner
def _is_met(layout: Layout, genome: Genome, k: int) -> bool:
    need, met = layout.needs[k], False
    for link in range(need.first, need.end):
        met |= genome.line[uint32(layout.needed[uint32(link)])] == need.line
    return met


@inner
def _take_over(layout: Layout, genome: Genome, k: int) -> bool:
    """Give the need its first machine that no earlier need depends on."""
    need = layout.needs[k]
    for link in range(need.first, need.end):
        m = layout.needed[link]
        before, genome.line[m], kept = genome.line[m], need.line, True
        for earlier in range(k):
            kept &= layout.needs[earlier].line != before or _is_met(layout, genome, earlier)
        if kept:
            return True
        genome.line[m] = before
    return False
