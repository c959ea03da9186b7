"""Changes to a timetable. Most fill what they vacate, and so change the pools' use but little."""

from numpy import uint32

from greenshop.heuristics.chromosome.tables import NONE
from greenshop.heuristics.kernels.jit import inner, shared
from greenshop.heuristics.kernels.random_numbers import between, log_uniform, uniform
from greenshop.heuristics.local_search.levelling.settling import parts_ready
from greenshop.heuristics.local_search.levelling.timetable import (
    Timetable,
    clock,
    has_needs,
    is_task,
    relink,
    wake,
    working,
)

_PULLING = 0.3  # of the changes take the part's earlier tasks along
_BY_THE_END = 0.2  # of the trades give a task the other's end, and not its start
_LONGEST_RUN = 4
_FURTHEST_EDGE = 100


@inner
def any_span(table: Timetable, least: float, most: float) -> int:
    return int(log_uniform(table.stream, least, most))


@inner
def _either_way(table: Timetable, steps: int) -> int:
    return steps if uniform(table.stream) < 0.5 else -steps


@shared
def shift(table: Timetable, n: uint32, usual: float) -> None:
    """Move the task, and some that it touches, by some steps."""
    steps = _either_way(table, any_span(table, 1, usual))
    if uniform(table.stream) < 0.4:
        steps = _to_an_edge(table, n, steps)
    backwards = (steps < 0) == (uniform(table.stream) < 0.7)
    _shift_run(table, n, steps, 1 + between(table.stream, 0, 2) * any_span(table, 1, 5), backwards)
    if steps < 0:
        _pull_part(table, n)


@inner
def _to_an_edge(table: Timetable, n: uint32, steps: int) -> int:
    """The steps that way until the task's start or end meets a change in its pool's use, if few."""
    layout, slot = table.layout, table.slots[n]
    pool = layout.needs[layout.options[slot.option].first_need].cells
    edge, way = slot.start if uniform(table.stream) < 0.5 else slot.end, 1 if steps > 0 else -1
    for gone in range(1, min(_FURTHEST_EDGE, edge - 1 if steps < 0 else layout.last - edge)):
        cell = pool + layout.cells[uint32(edge + way * gone)]
        if table.profile[uint32(cell)] != table.profile[uint32(max(0, cell - 1))]:
            return way * gone
    return steps


@shared
def reorder(table: Timetable, n: uint32) -> None:
    """Put the task at the other end of a few neighbours, which close up."""
    slots, slot = table.slots, table.slots[n]
    backwards, block = uniform(table.stream) < 0.5, slot.frees - slot.begins
    far = n
    for _ in range(any_span(table, 1, _LONGEST_RUN + 1)):
        other = slots[far].previous if backwards else slots[far].next
        if not is_task(table, other):
            break
        far = other
        _hold(table, far, slots[far].begins + (block if backwards else -block))
    if far == n:
        return
    old = table.kept[far]
    if backwards:
        _put(table, n, slot.option, old.previous, old.begins)
        _pull_part(table, n)
    else:
        _put(table, n, slot.option, far, old.frees - block)


@shared
def reinsert(table: Timetable, n: uint32, usual: float) -> None:
    """Give the task any machine and another time. Those after its old turn may close up."""
    slot, o = table.slots[n], _any_option(table, n)
    begins = working(table.layout, o, _any_time(table, n, usual))
    previous = _last_before(table, n, o, begins)
    if uniform(table.stream) < 0.7:
        _shift_run(table, slot.next, slot.begins - slot.frees, any_span(table, 1, 6), False)
    if is_task(table, previous) and uniform(table.stream) < 0.9:
        begins = table.slots[previous].frees
    _put(table, n, o, previous, begins)
    _pull_part(table, n)


@shared
def swap(table: Timetable, n: uint32, usual: float, whole: bool) -> None:
    """Trade places with another task. If `whole`, so do the two parts' tasks before and after."""
    layout, o = table.layout, _any_option(table, n)
    other = _last_before(table, n, o, working(layout, o, _any_time(table, n, usual)))
    if not is_task(table, other) or not _trade(table, n, other):
        return
    if not whole:
        _pull_part(table, n if table.kept[n].start > table.kept[other].start else other)
        return
    for backwards in range(2):
        a, b = _neighbour(table, n, backwards), _neighbour(table, other, backwards)
        while a >= 0 and b >= 0 and a != b:
            _trade(table, uint32(a), uint32(b))
            a, b = _neighbour(table, uint32(a), backwards), _neighbour(table, uint32(b), backwards)


@shared
def hurry(table: Timetable, n: uint32) -> None:
    """Let the task go first on some machine as soon as its parts are there."""
    o = _any_option(table, n)
    begins = working(table.layout, o, parts_ready(table, n))
    _put(table, n, o, _last_before(table, n, o, begins), begins)


@inner
def _any_option(table: Timetable, n: uint32) -> uint32:
    task = table.layout.tasks[n]
    return uint32(between(table.stream, int(task.first_option), int(task.end_option)))


@inner
def _any_time(table: Timetable, n: uint32, usual: float) -> int:
    """Mostly near the task's own, and not before its release."""
    slot = table.slots[n]
    time = (slot.start + slot.end) // 2 + _either_way(table, any_span(table, usual / 4, 35 * usual))
    if time < parts_ready(table, n) and uniform(table.stream) < 0.4:
        time = between(table.stream, parts_ready(table, n), slot.end + int(usual))
    return int(max(time, table.layout.tasks[n].release))


@inner
def _neighbour(table: Timetable, n: uint32, backwards: int) -> int:
    """A task of the same part directly before or after it, or `NONE`."""
    task = table.layout.tasks[n]
    first = task.first_before if backwards else task.first_after
    end = task.end_before if backwards else task.end_after
    return int(table.layout.links[first].task) if first < end else NONE


@shared
def _last_before(table: Timetable, n: uint32, o: uint32, worked: int) -> uint32:
    """On the option's machine, the last slot but `n` that begins before that time."""
    slots = table.slots
    previous = uint32(len(table.layout.tasks) + table.layout.options[o].machine)
    while is_task(table, slots[previous].next) and slots[slots[previous].next].begins < worked:
        previous = slots[previous].next
    return uint32(slots[n].previous) if previous == n else previous


@inner
def _hold(table: Timetable, n: uint32, begins: int) -> None:
    wake(table, n)
    slot = table.slots[n]
    slot.hold = min(max(0, begins), table.layout.last) * has_needs(table.layout, slot.option)
    slot.placed = 1


@shared
def _shift_run(table: Timetable, n: uint32, steps: int, count: int, backwards: bool) -> None:
    for _ in range(count):
        if not is_task(table, n):
            return
        _hold(table, n, table.slots[n].begins + steps)
        n = table.slots[n].previous if backwards else table.slots[n].next


@shared
def _put(table: Timetable, n: uint32, o: uint32, previous: uint32, begins: int) -> None:
    """Until it is timed, the task is taken to begin as it is meant to."""
    slot = table.slots[n]
    wake(table, n)
    relink(table, n, previous)
    slot.option = o
    _hold(table, n, begins)
    slot.begins, slot.frees = begins, begins + table.layout.options[o].block
    wake(table, slot.next)


@shared
def _trade(table: Timetable, a: uint32, b: uint32) -> bool:
    """Each takes the other's turn, and its start or its end. Returns whether the machines allow."""
    layout, first, second = table.layout, table.slots[a], table.slots[b]
    for_a, for_b = _option_like(table, a, second.option), _option_like(table, b, first.option)
    if for_a < 0 or for_b < 0:
        return False
    a_begins, b_begins = int(second.begins), int(first.begins)
    before_a, before_b = uint32(first.previous), uint32(second.previous)
    if before_b == a or (before_a != b and uniform(table.stream) < _BY_THE_END):
        a_begins = second.frees - layout.options[uint32(for_a)].block
    if before_a == b or (before_b != a and uniform(table.stream) < _BY_THE_END):
        b_begins = first.frees - layout.options[uint32(for_b)].block
    _put(table, a, uint32(for_a), b if before_b == a else before_b, a_begins)
    _put(table, b, uint32(for_b), a if before_a == b else before_a, b_begins)
    return True


@inner
def _option_like(table: Timetable, n: uint32, like: uint32) -> int:
    """The task's option on the same machine, or `NONE`."""
    task, options = table.layout.tasks[n], table.layout.options
    for o in range(task.first_option, task.end_option):
        if options[o].machine == options[like].machine:
            return int(o)
    return NONE


@shared
def _pull_part(table: Timetable, n: uint32) -> None:
    """Now and then, bring the part's earlier tasks forward so that the task can keep its hold."""
    layout, slots = table.layout, table.slots
    if uniform(table.stream) > _PULLING or not has_needs(layout, slots[n].option):
        return
    start = clock(layout, slots[n].option, slots[n].hold)
    while layout.tasks[n].first_before < layout.tasks[n].end_before:
        edge = layout.links[layout.tasks[n].first_before]
        n, o = edge.task, slots[edge.task].option
        if slots[n].end + edge.least <= start:
            return
        begins = max(0, working(layout, o, start - edge.least) - layout.options[o].duration)
        if has_needs(layout, o):
            previous = uint32(slots[n].previous)
            while is_task(table, previous) and slots[previous].frees > begins:
                previous = slots[previous].previous
            _put(table, n, o, previous, begins)
        start = clock(layout, o, begins)
