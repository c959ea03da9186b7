"""Timing what a change has woken, and what that moves in turn. Shared resources play no part."""

from numpy import uint32

from greenshop.heuristics.chromosome.side_constraints.placing import changeover
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.local_search.levelling.timetable import (
    Timetable,
    clock,
    has_needs,
    is_task,
    next_awake,
    relink,
    wake,
    working,
)

_MOST_VISITS = 50
_MOST_VISITS_OF_ONE = 4  # which also ends a cycle


@shared
def settle(table: Timetable, give: int, latest: int) -> bool:
    """Returns False if the change spreads too far, or newly makes a part end after `latest`."""
    counts = table.counts[0]
    for _ in range(_MOST_VISITS):
        if counts.head == counts.tail:
            return True
        n = next_awake(table)
        slot = table.slots[n]
        slot.visits += 1
        time_task(table, n, give)
        late = (slot.end + table.layout.tasks[n].tail > latest) & (slot.end > table.kept[n].end)
        if late | (slot.visits > _MOST_VISITS_OF_ONE):
            break
    return False


@inner
def parts_ready(table: Timetable, n: uint32) -> int:
    task, links = table.layout.tasks[n], table.layout.links
    ready = int(task.release)
    for i in range(task.first_before, task.end_before):
        ready = max(ready, table.slots[links[i].task].end + links[i].least)
    return ready


@inner
def time_task(table: Timetable, n: uint32, give: int) -> None:
    """A task without needs takes the first gap, or keeps its turn if that pushes only by `give`."""
    layout, slot = table.layout, table.slots[n]
    o, option = slot.option, layout.options[slot.option]
    wanted = max(slot.hold, working(layout, o, parts_ready(table, n)))
    if not (has_needs(layout, o) | slot.placed):
        relink(table, n, _first_gap(table, n, wanted, give))
    slot.begins = _earliest(table, n, slot.previous, wanted)
    slot.start = end = clock(layout, o, slot.begins)
    if option.duration:
        end = clock(layout, o, slot.begins + option.duration - 1) + 1
    if end != slot.end:
        slot.end = end
        _wake_successors(table, n)
    frees, following = slot.begins + option.block, table.slots[slot.next]
    if frees != slot.frees and is_task(table, slot.next):
        pushed = frees + _changeover(table, n, n, slot.next) > following.begins
        if pushed | (following.begins > following.hold):
            wake(table, slot.next)
    slot.frees = frees


@inner
def _wake_successors(table: Timetable, n: uint32) -> None:
    """One that sits at its hold stays there, unless it is pushed. Its wait may still change."""
    layout = table.layout
    for i in range(layout.tasks[n].first_after, layout.tasks[n].end_after):
        edge = layout.links[i]
        other = table.slots[edge.task]
        pushed = table.slots[n].end + edge.least > other.start
        if pushed | (other.begins > other.hold) | (edge.most < layout.last):
            wake(table, edge.task)


@inner
def _changeover(table: Timetable, n: uint32, first: uint32, second: uint32) -> int:
    """Between two tasks, on the machine of task `n`."""
    week, option = table.layout.week, table.layout.options[table.slots[n].option]
    return changeover(week, week.resources[option.machine], first, second)


@inner
def _earliest(table: Timetable, n: uint32, previous: uint32, wanted: int) -> int:
    layout = table.layout
    option = layout.options[table.slots[n].option]
    free = int(option.first_begin)
    if is_task(table, previous):
        free = table.slots[previous].frees + _changeover(table, n, previous, n)
    begins = min(max(wanted, free), layout.last)
    if layout.tasks[n].unbroken:
        while begins + option.duration > layout.steps[uint32(option.steps + begins)].until:
            begins = layout.steps[uint32(option.steps + begins)].until
    return begins


@inner
def _first_gap(table: Timetable, n: uint32, wanted: int, give: int) -> uint32:
    """The slot to follow."""
    slots, block = table.slots, table.layout.options[table.slots[n].option].block
    own = previous = uint32(slots[n].previous)
    while is_task(table, previous) and slots[previous].begins >= wanted + block:
        previous = slots[previous].previous
    while True:
        following = slots[n if previous == own else previous].next
        if not is_task(table, following):
            return previous
        frees = _earliest(table, n, previous, wanted) + block + _changeover(table, n, n, following)
        if frees <= slots[following].begins + give * (previous == own):
            return previous
        previous = following
