"""Branching on machines: the tasks get theirs one by one."""

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import inner, kernel, shared
from greenshop.heuristics.kernels.references import reference
from greenshop.solvers.branching.bounds import is_promising, tardiness_of
from greenshop.solvers.branching.front import is_cut_off
from greenshop.solvers.branching.graph import describe, set_up
from greenshop.solvers.branching.state import NEVER, Search
from greenshop.solvers.branching.vectors import ENERGY, LATENESS, SCRAP, TIME, Points

Choices = NDArray[np.uint8]
"""For each task, the index of its option."""


@kernel
def branch(
    whole: Search, choices: Choices, first: int, end: int, children: Choices, bounds: Points
) -> int:
    """List the ways to assign tasks `first` to `end` that are not cut off, and count them."""
    search, count, t = reference(whole), 0, first
    fixed, task_nodes = search.tables.nodes, search.tables.task_nodes
    take(search, choices)
    for n in range(task_nodes[first - 1] + 1 if first else 0):
        describe(search, n)
    search.nodes[task_nodes[t]].option = fixed[task_nodes[t]].first_option
    while t >= first:
        n = task_nodes[t]
        if search.nodes[n].option == fixed[n].end_option:
            t -= 1
        elif _is_allowed(search, t) and _may_improve(search, t + 1):
            if t + 1 < end:
                t += 1
                search.nodes[task_nodes[t]].option = fixed[task_nodes[t]].first_option
                continue
            if end == len(task_nodes):
                set_up(search)
            if end < len(task_nodes) or is_promising(search, 0):
                for i, each in enumerate(task_nodes):
                    children[count, i] = (search.nodes[each].option - fixed[each].first_option) * (
                        i < end
                    )
                for k in range(4):
                    bounds[count, k] = search.bound[k]
                count += 1
        if t >= first:
            search.nodes[task_nodes[t]].option += 1
    return count


@inner
def take(search: Search, choices: Choices) -> None:
    for t, n in enumerate(search.tables.task_nodes):
        search.nodes[n].option = search.tables.nodes[n].first_option + choices[t]


@inner
def _is_allowed(search: Search, t: int) -> bool:
    """By the lines, and by the numbering of like machines and units that is lexically least."""
    tables, nodes, n = search.tables, search.nodes, search.tables.task_nodes[t]
    fixed, m = tables.nodes[n], tables.options[nodes[n].option].machine
    machine = tables.resources[m]
    twin_used, tied = machine.twin == NONE, fixed.twin != NONE
    for other in tables.task_nodes[:t]:
        earlier, used = tables.nodes[other], nodes[other].resource
        if used == m and machine.dedicated and earlier.line != fixed.line:
            return False
        twin_used |= used == machine.twin
        if tied and earlier.unit == fixed.unit:
            tied = nodes[earlier.twin].resource == used
    return bool(twin_used and not (tied and m < nodes[fixed.twin].resource))


@shared
def _may_improve(search: Search, assigned: int) -> bool:
    """Whether any assignment that begins so escapes the front. It leaves their `bound`."""
    tables, nodes, bound = search.tables, search.nodes, search.bound
    newest = tables.task_nodes[assigned - 1]
    for n in range(tables.task_nodes[assigned - 2] + 1 if assigned > 1 else 0, newest + 1):
        describe(search, n)
    makespan, energy, waste, used = _least_makespan(search, newest), 0, 0, 0
    for n in range(newest + 1):
        energy += nodes[n].energy
        if tables.nodes[n].is_task:
            m = nodes[n].resource
            energy += tables.resources[m].preheat * (not used >> m & 1)
            waste, used = waste + tables.options[nodes[n].option].waste, used | 1 << m
    energy += tables.auxiliary * makespan
    sums, tardiness = tables.sums[assigned], tardiness_of(search)
    bound[TIME], bound[LATENESS] = makespan, tardiness
    bound[ENERGY], bound[SCRAP] = energy + sums[0, 0], waste + sums[-1, 1]
    for i in range(len(sums)):
        if i and sums[i, 0] == sums[i - 1, 0] and sums[i, 1] == sums[i - 1, 1]:
            continue
        if not is_cut_off(search, makespan, energy + sums[i, 0], waste + sums[i, 1], tardiness):
            return True
    return False


@inner
def _least_makespan(search: Search, newest: int) -> int:
    """By chains, machine loads and the fleet's load. Nodes after `newest` take their least time."""
    tables, nodes, ends, sooner = search.tables, search.nodes, search.ends, search.sooner
    makespan, driving, carried = 0, 0, 0
    for m in range(tables.machines):
        search.resources[m].load, search.resources[m].tail, sooner[m, 0] = 0, NEVER, NEVER
    for n in range(len(nodes)):
        fixed, node, start = tables.nodes[n], nodes[n], 0
        duration = node.duration if n <= newest else fixed.least
        p = n - 1
        while fixed.before & (1 << p + 1) - 1:
            start, p = max(start, ends[p, 0] * (fixed.before >> p & 1)), p - 1
        if not fixed.is_task:
            carried, driving = max(carried, start + duration), driving + duration
            continue
        start, carried = max(start, carried, fixed.release), 0
        if n <= newest:
            m, own = node.resource, search.resources[node.resource]
            start = max(start, tables.resources[m].ready)
            sooner[m, 0], own.load = min(sooner[m, 0], start), own.load + node.block
            own.tail = min(own.tail, fixed.tail + duration - node.block)
            makespan = max(makespan, sooner[m, 0] + own.load + own.tail)
        ends[n, 0] = start + duration
        makespan = max(makespan, start + duration)
    vehicles = len(tables.resources) - tables.machines
    return max(makespan, -(-driving // max(1, vehicles)))
