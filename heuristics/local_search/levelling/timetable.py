"""The times and the machines' queues, as they are kept and as a change would have them."""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import Indices, Records, record_type
from greenshop.heuristics.kernels.jit import inner
from greenshop.heuristics.kernels.random_numbers import RandomStream, new_stream
from greenshop.heuristics.local_search.levelling.layout import FULL, Layout, share_of
from greenshop.model.problem.integers import Problem

# `start` and `end` are clock times. In working time, the machine `begins` the task, not before its
# `hold`, and `frees` itself of it. Only a task with needs keeps a hold. `placed`: the change has
# chosen its turn. Each machine's queue is a ring, closed by a slot after those of the tasks.
_SLOT = record_type(
    "", "hold begins frees start end", "option previous next noted waiting visits placed"
)
# So many slots are `noted` in the log. Those from `head` to `tail` of the agenda are to be timed.
_COUNTS = record_type("", "", "noted head tail")
_EVENT = record_type("", "cell amount", "")

_AGENDA = 2048  # more than there are tasks


class Timetable(NamedTuple):
    """`profile` has, for each pool and cell, by how much the kept tasks exceed the capacity."""

    layout: Layout
    slots: Records
    kept: Records
    log: NDArray[np.uint32]
    agenda: NDArray[np.uint32]
    counts: Records
    profile: Indices
    events: Records
    stream: RandomStream


def empty_timetable(problem: Problem, layout: Layout, rng: np.random.Generator) -> Timetable:
    slots = np.zeros(len(problem.tasks) + len(problem.machines), _SLOT)
    slots["previous"] = slots["next"] = np.arange(len(slots))
    profile = np.full((len(problem.pools), layout.cells[-1] + 1), -FULL, np.int32)
    for p, pool in enumerate(problem.pools):
        for end, amount in pool.held:
            profile[p, : layout.cells[min(end, layout.last)]] += share_of(problem, p, amount)
    return Timetable(
        layout=layout,
        slots=slots,
        kept=slots.copy(),
        log=np.zeros(len(slots), np.uint32),
        agenda=np.zeros(_AGENDA, np.uint32),
        counts=np.zeros(16, _COUNTS),  # padded, so that two threads share no cache line
        profile=profile.ravel(),
        events=np.zeros(4 * len(problem.tasks) * len(problem.pools), _EVENT),
        stream=new_stream(rng),
    )


@inner
def is_task(table: Timetable, n: uint32) -> bool:
    return bool(n < len(table.layout.tasks))


@inner
def has_needs(layout: Layout, o: uint32) -> bool:
    return bool(layout.options[o].first_need < layout.options[o].end_need)


@inner
def working(layout: Layout, o: uint32, time: int) -> int:
    """The open steps of the option's machine before that time."""
    return int(
        layout.steps[uint32(layout.options[o].steps + min(max(time, 0), layout.last))].working
    )


@inner
def clock(layout: Layout, o: uint32, worked: int) -> int:
    return int(min(layout.steps[uint32(layout.options[o].steps + worked)].clock, layout.last - 1))


@inner
def note(table: Timetable, n: uint32) -> None:
    """Call it before any change to the slot."""
    if not table.slots[n].noted:
        counts = table.counts[0]
        table.slots[n].noted, table.log[counts.noted] = 1, n
        counts.noted += 1


@inner
def wake(table: Timetable, n: uint32) -> None:
    """Put it on the agenda, if it is a task."""
    if is_task(table, n) and not table.slots[n].waiting:
        note(table, n)
        counts = table.counts[0]
        table.slots[n].waiting, table.agenda[counts.tail] = 1, n
        counts.tail = (counts.tail + 1) & (_AGENDA - 1)


@inner
def next_awake(table: Timetable) -> uint32:
    counts = table.counts[0]
    n = uint32(table.agenda[counts.head])
    table.slots[n].waiting, counts.head = 0, (counts.head + 1) & (_AGENDA - 1)
    return n


@inner
def relink(table: Timetable, n: uint32, previous: uint32) -> None:
    """Give a task that is in a queue the turn after `previous`."""
    left, following = table.slots[n].previous, table.slots[n].next
    if previous != left:
        _join(table, left, following)
        wake(table, following)
        link(table, n, previous)


@inner
def link(table: Timetable, n: uint32, previous: uint32) -> None:
    following = table.slots[previous].next
    _join(table, previous, n)
    _join(table, n, following)


@inner
def _join(table: Timetable, first: uint32, second: uint32) -> None:
    note(table, first)
    note(table, second)
    table.slots[first].next, table.slots[second].previous = second, first


@inner
def keep(table: Timetable) -> None:
    """A task that was pushed stays where it is, so that the next change does not move it back."""
    counts = table.counts[0]
    for i in range(counts.noted):
        n = table.log[i]
        slot = table.slots[n]
        slot.noted = slot.visits = slot.placed = 0
        slot.hold = slot.begins * has_needs(table.layout, slot.option)
        table.kept[n] = slot
    counts.noted = 0


@inner
def undo(table: Timetable) -> None:
    counts = table.counts[0]
    for i in range(counts.noted):
        table.slots[table.log[i]] = table.kept[table.log[i]]
    counts.noted = counts.head = counts.tail = 0
