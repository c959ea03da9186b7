"""Incremental evaluation: judge a change by decoding only the stretch of the order that it touches.

Nodes before the stretch keep their times, and nodes after it keep their tails: the longest chain
from a node's start to the end of the schedule. Waste, driving time and the energy of tasks, trips
and preheating come out exact. The makespan is a lower bound, since a chain of precedence may pass
the stretch by. Standby and tardiness are left out.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.decoder import (
    Dispatch,
    Score,
    Timing,
    drive,
    new_timing,
    place_task,
    place_trip,
    trip_energy,
)
from greenshop.heuristics.chromosome.genome import Genome
from greenshop.heuristics.chromosome.tables import NONE, Indices, Tables
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.model.objectives import CARBON, MAKESPAN, WASTE

_ENERGY, _WASTE, _DRIVING = range(3)


class Survey(NamedTuple):
    """What a decoded chromosome holds beyond each mark. There is a mark every `stride` positions.

    `firsts`: each resource's next node. `sums`: the energy, waste and driving time still to come.
    """

    tails: NDArray[np.int64]
    firsts: Indices
    sums: NDArray[np.int64]
    stride: int


def new_survey(tables: Tables) -> Survey:
    nodes, resources = len(tables.nodes), len(tables.resources)
    stride = max(4, resources // 5)
    marks = -(-nodes // stride) + 1
    firsts = np.full((marks, resources), NONE, np.int32)
    return Survey(
        np.zeros(len(new_timing(tables).slots), np.int64),
        firsts,
        np.zeros((marks, 3), np.int64),
        stride,
    )


@shared
def take_survey(tables: Tables, genome: Genome, timing: Timing, survey: Survey) -> None:
    tails, firsts, sums, stride = survey
    energy = waste = driving = 0
    for mark in range(len(firsts) - 2, -1, -1):
        here, beyond = firsts[mark], firsts[mark + 1]
        for r in range(len(here)):
            here[r] = beyond[r]
        for i in range(min(len(genome.order), (mark + 1) * stride) - 1, mark * stride - 1, -1):
            n = uint32(genome.order[uint32(i)])
            node, slot = tables.nodes[n], timing.slots[n]
            tail = tails[node.after]
            if node.splits:
                for link in range(node.first_after, node.end_after):
                    tail = max(tail, tails[tables.links[link]])
            tail += slot.end - slot.start
            if slot.next >= 0:
                following = uint32(slot.next)
                tail = max(tail, slot.block + timing.slots[following].lead + tails[following])
            tails[n] = tail
            if slot.resource >= 0:
                here[uint32(slot.resource)] = n
            if n < tables.tasks:
                option = tables.options[uint32(genome.option[n])]
                energy += option.energy
                waste += option.waste
            elif timing.slots[node.before].place != timing.slots[node.after].place:
                vehicle, empty = tables.resources[uint32(genome.vehicle[n])], 0
                if slot.resource >= 0:
                    empty = slot.lead
                    driving += empty + slot.block
                energy += trip_energy(vehicle, empty, slot.end - slot.start - vehicle.handling)
        sums[mark, _ENERGY], sums[mark, _WASTE], sums[mark, _DRIVING] = energy, waste, driving


@shared
def estimate(
    tables: Tables,
    genome: Genome,
    first: int,
    last: int,
    timing: Timing,
    survey: Survey,
    spare: Timing,
    dispatch: Dispatch,
) -> tuple[Score, int]:
    """The score and driving time of `genome`, whose genes are new from position `first` to `last`.

    `timing` and `survey` are from before the change.
    """
    tails, firsts, sums, stride = survey
    low, high = first // stride, last // stride + 1
    begin, end = low * stride, min(len(genome.order), high * stride)
    makespan, energy, waste = tables.past[MAKESPAN], tables.past[CARBON], tables.past[WASTE]
    energy += sums[0, _ENERGY] - sums[low, _ENERGY] + sums[high, _ENERGY]
    waste += sums[0, _WASTE] - sums[low, _WASTE] + sums[high, _WASTE]
    driving = sums[0, _DRIVING] - sums[low, _DRIVING] + sums[high, _DRIVING]
    makespan = max(makespan, _rewind(tables, timing, firsts[low], spare))
    for i in range(begin, end):
        n = uint32(genome.order[uint32(i)])
        node = tables.nodes[n]
        for link in range(node.first_before, node.end_before):
            other = uint32(tables.links[uint32(link)])
            if genome.position[other] < begin:
                known, slot = timing.slots[other], spare.slots[other]
                slot.end, slot.place = known.end, known.place
        if n < tables.tasks:
            option = tables.options[uint32(genome.option[n])]
            makespan = max(makespan, place_task(tables, spare, n, option))
            energy += option.energy
            waste += option.waste
        else:
            energy += place_trip(tables, genome, spare, dispatch, n)
        for link in range(node.first_after, node.end_after):
            other = uint32(tables.links[uint32(link)])
            if genome.position[other] >= end:
                makespan = max(makespan, spare.slots[n].end + tails[other])
    for r in range(len(tables.resources)):
        usage, resource, n = spare.usage[r], tables.resources[r], firsts[high, r]
        lead = 0
        if r >= tables.machines:
            driving += usage.busy
            if n >= 0:
                lead = drive(tables, resource, usage.at, timing.slots[tables.nodes[n].before].place)
                driving += lead - timing.slots[n].lead
                energy += resource.empty_power * (lead - timing.slots[n].lead)
        elif usage.last >= 0 or n >= 0:
            energy += resource.preheat_energy
        if usage.last >= 0 and n >= 0:
            makespan = max(makespan, usage.free + lead + tails[uint32(n)])
    return Score(makespan, energy + tables.auxiliary_power * makespan, waste, 0, 0), driving


@inner
def _rewind(tables: Tables, timing: Timing, firsts: Indices, spare: Timing) -> int:
    """Put the resources of `spare` as they were before `firsts`, and return the latest end."""
    latest = 0
    for r in range(len(tables.resources)):
        usage, resource = spare.usage[r], tables.resources[r]
        last = timing.usage[r].last if firsts[r] < 0 else timing.slots[uint32(firsts[r])].previous
        usage.free, usage.busy, usage.at, usage.last = resource.ready, 0, resource.start, last
        if last >= 0:
            slot = timing.slots[uint32(last)]
            usage.free, latest = slot.start + slot.block, max(latest, slot.end)
            if r >= tables.machines:
                usage.at = timing.slots[tables.nodes[uint32(last)].after].place
    return latest
