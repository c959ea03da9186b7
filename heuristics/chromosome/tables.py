"""The integer problem laid out for kernels.

A node is a task, or, after all tasks, a transfer. A resource is a machine, or, after all machines,
a vehicle. Ranges such as `first_before:end_before` index `links`.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.engine import DECODER
from greenshop.model.objectives import Vector
from greenshop.model.problem.integers import Problem

Records = NDArray[Any]
Record = Any
"""One of `Records`. Compiled code reaches its fields as attributes."""
Indices = NDArray[np.int32]

NONE = -1


def record_type(amounts: str, signed: str, unsigned: str, reals: str = "") -> np.dtype[Any]:
    """A record of amounts, of indices that may be `NONE`, of other indices, and of reals."""
    groups = (amounts, "i8"), (signed, "i4"), (unsigned, "u4"), (reals, "f4")
    return np.dtype([(name, kind) for names, kind in groups for name in names.split()], align=True)


# `before` and `after` repeat the first of a node's links, which is all there is unless it `joins`
# or `splits`. With no such link they point past the last node, where there is a slot for each
# place; for a transfer from a source, `before` is the slot of that place, and its links are
# the tasks that it awaits. The slots of the orders follow, and are `after` their last tasks.
# A task's choices are a range of `options`, a transfer's a range of `links` that lists vehicles.
_NODE = record_type(
    "release",
    "first_before end_before first_after end_after first_choice end_choice line",
    "before after joins splits",
)
_OPTION = record_type("duration block energy waste", "", "machine place")
# `ways` is where the vehicle's travel table begins; the row after the last place is all zeros.
_RESOURCE = record_type(
    "ready since idle_power preheat_energy "
    "handling handling_energy loaded_power empty_power ways set_off",
    "heading",
    "start dedicated stays_on",
)
_ORDER = record_type("due weight", "first_task end_task", "slot")


class Tables(NamedTuple):
    nodes: Records
    options: Records
    resources: Records
    orders: Records
    links: Indices
    travel: NDArray[np.int64]
    tasks: int
    machines: int
    places: int
    lines: int
    auxiliary_power: int
    span: bool
    past: Vector


@lru_cache(maxsize=4)
def tables_of(problem: Problem) -> Tables:
    DECODER.admit(problem.rules)
    nodes, links = _nodes(problem)
    resources, orders = _resources(problem), _orders(problem, nodes, links)
    options = [
        (o.duration, o.block, o.energy, o.waste, o.machine, o.place)
        for task in problem.tasks
        for o in task.options
    ]
    anywhere = (0,) * len(problem.places)
    travel = [(*fleet.travel, anywhere) for fleet in problem.fleets]
    return Tables(
        nodes=nodes,
        options=np.array(options, _OPTION),
        resources=resources,
        orders=orders,
        links=np.array(links, np.int32),
        travel=np.array(travel, np.int64).ravel(),
        tasks=len(problem.tasks),
        machines=len(problem.machines),
        places=len(problem.places),
        lines=len(problem.lines),
        auxiliary_power=problem.auxiliary_power,
        span=problem.span and bool(resources["idle_power"].any()),
        past=problem.past,
    )


def _nodes(problem: Problem) -> tuple[Records, list[int]]:
    links: list[int] = []

    def link(items: list[int]) -> tuple[int, int]:
        links.extend(items)
        return len(links) - len(items), len(links)

    before, after = problem.node_graph
    nodes = np.zeros(len(before), _NODE)
    for side, neighbours, several in (("before", before, "joins"), ("after", after, "splits")):
        nodes[[f"first_{side}", f"end_{side}"]] = [link(others) for others in neighbours]
        nodes[side] = [others[0] if others else len(nodes) for others in neighbours]
        nodes[several] = [len(others) > 1 for others in neighbours]
    nodes["release"] = problem.releases

    tasks, transfers = nodes[: len(problem.tasks)], nodes[len(problem.tasks) :]
    tasks["line"] = [task.line for task in problem.tasks]
    tasks["end_choice"] = np.cumsum([len(task.options) for task in problem.tasks])
    tasks["first_choice"][1:] = tasks["end_choice"][:-1]
    carriers = {
        fleets: link(
            [len(problem.machines) + v for f in fleets for v in problem.fleets[f].vehicles]
        )
        for fleets in dict.fromkeys(transfer.fleets for transfer in problem.transfers)
    }
    for node, transfer in zip(transfers, problem.transfers, strict=True):
        node["first_choice"], node["end_choice"] = carriers[transfer.fleets]
        if transfer.previous is None:
            node["before"], node["joins"] = len(nodes) + transfer.origins[0], bool(transfer.awaits)
    return nodes, links


def _orders(problem: Problem, nodes: Records, links: list[int]) -> Records:
    orders = []
    for slot, (tasks, due, weight) in enumerate(problem.orders, len(nodes) + len(problem.places)):
        orders.append((due, weight, len(links), len(links) + len(tasks), slot))
        links += tasks
        nodes["after"][list(tasks)] = slot
    return np.array(orders, _ORDER)


def _resources(problem: Problem) -> Records:
    places = len(problem.places)
    fleets = [problem.fleets[f] for f in problem.vehicle_fleets]
    resources = np.zeros(len(problem.machines) + len(fleets), _RESOURCE)
    resources[["ready", "since", "idle_power", "stays_on"]] = [
        (s.ready, NONE if s.since is None else s.since, s.idle_power, s.stays_on)
        for s in problem.switches
    ]
    machines, vehicles = resources[: len(problem.machines)], resources[len(problem.machines) :]
    machines["preheat_energy"] = [machine.preheat_energy for machine in problem.machines]
    machines["dedicated"] = [machine.dedicated for machine in problem.machines]
    for vehicle, fleet, f in zip(vehicles, fleets, problem.vehicle_fleets, strict=True):
        for field in ("handling", "loaded_power", "empty_power"):
            vehicle[field] = getattr(fleet, field)
        vehicle["handling_energy"] = fleet.handling * fleet.handling_power
        vehicle["ways"] = f * (places + 1) * places
        vehicle["start"] = places if fleet.start is None else fleet.start
        vehicle["heading"], vehicle["set_off"] = fleet.under_way or (NONE, 0)
    return resources
