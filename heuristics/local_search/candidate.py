"""A chromosome being changed, and the ways to look around in it."""

from typing import NamedTuple

from greenshop.heuristics.chance import Dice, between, uniform
from greenshop.heuristics.edits import free_range, shift
from greenshop.heuristics.genome import Genome
from greenshop.heuristics.jit import inner
from greenshop.heuristics.tables import NONE, Indices, Records, Tables


class Trial(NamedTuple):
    """A chromosome to change, the slots it had when last decoded, and work space."""

    tables: Tables
    genome: Genome
    slots: Records
    stack: Indices
    dice: Dice


@inner
def move_to(trial: Trial, n: int, to: int, rigid: bool) -> None:
    shift(trial.tables, trial.genome, n, to, trial.slots, trial.stack, rigid)


@inner
def reposition(trial: Trial, n: int) -> None:
    first, end = free_range(trial.tables, trial.genome, n)
    move_to(trial, n, between(trial.dice, first, end), False)


@inner
def neighbour(trial: Trial, n: int, earlier: bool) -> int:
    """A node near `n` on its resource, or `n` itself if there is none on that side."""
    while True:
        further = trial.slots[n].previous if earlier else trial.slots[n].next
        if further == NONE:
            return n
        n = int(further)
        if uniform(trial.dice) < 0.5:
            return n


@inner
def nearest_on(trial: Trial, n: int, resource: int) -> int:
    """A node of that resource a little before or after `n` in the order, or `NONE`."""
    order = trial.genome.order
    step = 1 if uniform(trial.dice) < 0.5 else -1
    found = NONE
    for i in range(trial.genome.position[n] + step, len(order) if step > 0 else -1, step):
        if trial.slots[order[i]].resource == resource:
            found = order[i]
            if uniform(trial.dice) < 0.6:
                break
    return found
