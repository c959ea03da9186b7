"""The problem laid out for the kernels. An objective that does not count is all zeros.

A node is a task or a transfer, and comes after all that it waits for. A set of nodes is a bit mask.
A resource is a machine or, after all machines, a vehicle.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import NONE, Records, record_type
from greenshop.model.objectives import TARDINESS, WASTE
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import Problem, Transfer
from greenshop.solvers.branching.engine import LONGEST, counts_energy
from greenshop.solvers.reductions.symmetry import twin_machines, twin_tasks

Integers = NDArray[np.int64]

_SUMS = 16  # kept of the trade-off between the remaining tasks' energy and waste

# `before`: the tasks that must end first. `least` and `tail` hold for any machines. A transfer
# brings a part from node `previous`, or from the place `source`, to node `task` on one of its
# `vehicles`. `twin` is the same task of the previous interchangeable unit. `unit` names a unit by
# its first task.
_NODE = record_type(
    "release before vehicles least tail",
    "previous source twin",
    "task is_task first_option end_option line unit",
)
_OPTION = record_type("duration block energy waste", "", "machine place")
# `twin` is the previous resource that is just like it. `start` is a row of the travel tables.
_RESOURCE = record_type("ready idle preheat empty_power", "twin", "dedicated start fleet")
_ORDER = record_type("due weight tasks", "", "")


class Tables(NamedTuple):
    """`drives`, `trips` and `trip_energy` are by fleet, origin and destination. The last origin is
    that of a vehicle which starts anywhere. `shortest` are drives by way of any places, and
    `quickest` those of any fleet.

    The tasks from number t on, with their trips, have at least the energy and waste of one of
    `sums[t]`. Under `span`, resources are on from first to last use.
    """

    nodes: Records
    options: Records
    resources: Records
    orders: Records
    task_nodes: Integers
    drives: Integers
    shortest: Integers
    quickest: Integers
    trips: Integers
    trip_energy: Integers
    sums: Integers
    machines: int
    auxiliary: int
    span: bool


def numbered(problem: Problem) -> tuple[list[int], list[int]]:
    """The node of each task, and of each transfer."""
    tasks = [t + sum(x.task <= t for x in problem.transfers) for t in range(len(problem.tasks))]
    return tasks, [j + transfer.task for j, transfer in enumerate(problem.transfers)]


def tables_of(problem: Problem, goal: Goal) -> Tables:
    energy, waste = counts_energy(problem, goal), goal.counts(WASTE)
    task_nodes, places = numbered(problem)[0], len(problem.places)
    options = [
        (o.duration, o.block, o.energy * energy, o.waste * waste, o.machine, o.place)
        for task in problem.tasks
        for o in task.options
    ]
    orders = [
        (order.due, order.weight, sum(1 << task_nodes[t] for t in order.last_tasks))
        for order in problem.orders * goal.counts(TARDINESS)
    ]
    drives, trips, trip_energy = np.zeros((3, len(problem.fleets), places + 1, places), np.int64)
    for f, fleet in enumerate(problem.fleets):
        drives[f, :places] = fleet.travel
    for leg in (leg for transfer in problem.transfers for leg in transfer.legs):
        way = leg.fleet, leg.origin, leg.destination
        trips[way], trip_energy[way] = leg.duration, leg.energy * energy
    shortest = drives.copy()
    for via in range(places):
        shortest = np.minimum(shortest, shortest[:, :, via, None] + shortest[:, None, via])
    return Tables(
        _nodes(problem),
        np.array(options, _OPTION),
        _resources(problem, energy),
        np.array(orders, _ORDER),
        np.array(task_nodes, np.int64),
        drives,
        shortest,
        drives.min(axis=0, initial=LONGEST),
        trips,
        trip_energy,
        _sums(problem, energy, waste),
        len(problem.machines),
        problem.auxiliary_power * energy,
        problem.span,
    )


def _nodes(problem: Problem) -> Records:
    (task_nodes, transfer_nodes), first = numbered(problem), 0
    nodes, units = np.zeros(len(task_nodes + transfer_nodes), _NODE), dict[object, int]()
    nodes["twin"] = nodes["previous"] = NONE
    for n, task in zip(task_nodes, problem.tasks, strict=True):
        node = nodes[n]
        node["release"], node["task"], node["is_task"], node["line"] = task.release, n, 1, task.line
        node["before"] = sum({1 << task_nodes[t] for t in task.predecessors})
        node["first_option"], node["end_option"] = first, (first := first + len(task.options))
        node["least"] = min(option.duration for option in task.options)
        node["unit"] = units.setdefault(task.key[:2], n)
    for n, transfer in zip(transfer_nodes, problem.transfers, strict=True):
        node, into = nodes[n], task_nodes[transfer.task]
        node["release"], node["task"], node["unit"] = transfer.release, into, nodes[into]["unit"]
        node["source"] = transfer.origins[0]
        if transfer.previous is not None:
            node["previous"] = task_nodes[transfer.previous]
            node["before"] = 1 << task_nodes[transfer.previous]
        vehicles = (v for f in transfer.fleets for v in problem.fleets[f].vehicles)
        node["vehicles"] = sum(1 << len(problem.machines) + v for v in vehicles)
        node["least"] = 0 if transfer.optional else min(leg.duration for leg in transfer.legs)
    for n, node in reversed(list(enumerate(nodes))):
        for other in range(n):
            if node["before"] >> other & 1 or nodes[other]["task"] == n:
                nodes[other]["tail"] = max(nodes[other]["tail"], node["least"] + node["tail"])
    pairs = sorted((t, twin) for tasks in twin_tasks(problem) for twin, t in pairwise(tasks))
    unit_of = [task.key[:2] for task in problem.tasks]
    if all(a[1] < b[1] for a, b in pairwise(pairs) if unit_of[a[0]] == unit_of[b[0]]):
        for t, twin in pairs:
            nodes[task_nodes[t]]["twin"] = task_nodes[twin]
    return nodes


def _resources(problem: Problem, energy: bool) -> Records:
    twins = {m: twin for group in twin_machines(problem) for twin, m in pairwise(group)}
    rows = []
    for m, machine in enumerate(problem.machines):
        powers = machine.switch.idle_power * energy, machine.preheat_energy * energy, 0
        rows.append((machine.switch.ready, *powers, twins.get(m, NONE), machine.dedicated, 0, 0))
    for f, fleet in enumerate(problem.fleets):
        start = len(problem.places) if fleet.start is None else fleet.start
        powers = fleet.switch.idle_power * energy, 0, fleet.empty_power * energy
        for i in range(len(fleet.vehicles)):
            rows.append(
                (fleet.switch.ready, *powers, len(rows) - 1 if i else NONE, False, start, f)
            )
    return np.array(rows, _RESOURCE)


def _sums(problem: Problem, energy: bool, waste: bool) -> Integers:
    def trip(transfer: Transfer, place: int) -> int:
        legs = [leg.energy for leg in transfer.legs if leg.destination == place]
        return 0 if place in transfer.origins else min(legs, default=0)

    sums = np.zeros((len(problem.tasks) + 1, _SUMS, 2), np.int64)
    for t in reversed(range(len(problem.tasks))):
        into = [problem.transfers[j] for j in problem.transfers_into[t]]
        own = [
            ((o.energy + sum(trip(each, o.place) for each in into)) * energy, o.waste * waste)
            for o in problem.tasks[t].options
        ]
        pairs = np.unique((sums[t + 1][:, None] + own).reshape(-1, 2), axis=0)
        pairs = pairs[pairs[:, 1] == np.minimum.accumulate(pairs[:, 1])]
        groups = [group.min(axis=0) for group in np.array_split(pairs, _SUMS) if len(group)]
        sums[t] = groups + groups[-1:] * (_SUMS - len(groups))
    return sums
