"""Better times for given sequences under calendars and series, where waiting is not convex.

Each task and trip picks one of a few starts around its own. Its energy depends on that start
alone, and each link says that if one node is this late, another is that late. So the best picks
are a closure of least weight (Moehring, Schulz, Stork and Uetz 2003), which an LP finds in whole
numbers. Machines stay off in the same waits. The result is a schedule, and never a proof.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import pairwise

from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED, Phase, Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.milp.engine import PLACING
from greenshop.solvers.milp.indexed.bill import Bill
from greenshop.solvers.milp.indexed.highs import least_vertex
from greenshop.solvers.milp.indexed.matrix import Matrix, Steps, constant, value
from greenshop.solvers.milp.links import Link, Links, Mark, Queue, choices_of
from greenshop.solvers.milp.timing import at_times
from greenshop.solvers.runs.clock import Clock

_MOST_STARTS = 12_000
_FEWEST_EACH_WAY = 2
_STRIDE_SHRINKS = 4


def placed(
    problem: Problem, plan: Plan, k: int, makespan: int, ends: Mapping[int, int], clock: Clock
) -> Plan:
    """A valid plan at times with no more of objective k, unpriced. Strides go from wide to fine."""
    PLACING.admit(problem.rules)
    links = Links(problem, plan, choices_of(problem, plan), makespan, ends)
    times = [*plan.starts, *plan.pickups, makespan]
    reach = max(_FEWEST_EACH_WAY, _MOST_STARTS // len(times) // 2)
    stride = max(1, -(-makespan // reach))
    while clock.remaining():
        offsets = range(-reach * stride, reach * stride + 1, stride)
        bill = Bill(problem, Goal((k,)), makespan)
        times = _Placing(problem, links, bill, times, offsets).best(k, clock) or times
        if stride == 1:
            break
        stride, reach = max(1, stride // _STRIDE_SHRINKS), min(reach, 2 * _STRIDE_SHRINKS)
    return at_times(problem, plan, links, times)


class _Placing:
    """Offsets are in working time, so that tasks which follow each other can move together."""

    def __init__(
        self, problem: Problem, links: Links, bill: Bill, times: list[int], offsets: range
    ) -> None:
        self._problem, self._links, self._bill, self._matrix = problem, links, bill, Matrix()
        timed = {turn.node for queue in links.queues for turn in queue.turns} | {len(times) - 1}
        self._marks = [
            self._starts(node, time, offsets) if node in timed else {m: [time] for m in Mark}
            for node, time in enumerate(times)
        ]
        self._steps = [Steps(self._matrix, m[Mark.START], m[Mark.END]) for m in self._marks]
        for steps in self._steps:
            self._matrix.equal(steps.ever, constant(1))
        for link in links.links:
            self._add_link(link)
        for queue in links.queues:
            self._add_short_waits(queue)
            self._add_energy(queue)
        self._until_the_end(problem.calendar, problem.auxiliary_power)
        for switch in problem.switches if not problem.span else ():
            if switch.stays_on and not any(queue.switch is switch for queue in links.queues):
                self._until_the_end(switch.calendar, switch.idle_power)

    def _starts(self, node: int, time: int, offsets: range) -> dict[Mark, list[int]]:
        links, tasks = self._links, self._problem.tasks
        calendar, duration = self._problem.calendars[links.calendars[node]], links.durations[node]
        unbroken = node < len(tasks) and tasks[node].unbroken
        first, own = calendar.working(links.earliest[node]), calendar.working(time)
        marks: dict[Mark, list[int]] = {mark: [] for mark in Mark}
        for worked in (own + offset for offset in offsets if own + offset >= first):
            start = calendar.clock(worked)
            end = calendar.end(start, duration)
            if start > links.latest[node] or end > min(links.ends[node], links.ends[-1]):
                break
            if not unbroken or end == start + duration:
                for mark, moment in zip(Mark, (start, end, worked), strict=True):
                    marks[mark].append(moment)
        return marks

    def _add_link(self, link: Link) -> None:
        """If the later node has begun by one of its starts, the other has by the last that fits."""
        node, later = self._steps[link.node], self._steps[link.later]
        marks = self._marks[link.node][link.mark]
        for start, mark in zip(later.starts, self._marks[link.later][link.later_mark], strict=True):
            fitting = bisect_left(marks, mark - link.lag + 1)
            if fitting < len(marks):
                begun = node.begun(node.starts[fitting - 1]) if fitting else []
                self._matrix.at_most(later.begun(start), begun)

    def _add_short_waits(self, queue: Queue) -> None:
        """A machine that stays on must not wait for so long that it would be off."""
        if queue.off_after == UNLIMITED:
            return
        for a, b in pairwise(queue.turns):
            if not b.restart:
                most = a.hold + b.lead.steps + queue.off_after - 1
                self._add_link(Link(b.node, Mark.WORKED, -most, a.node, Mark.WORKED))
        first, since = queue.turns[0], queue.switch.since
        if since is not None and not first.restart:
            last = since + first.lead.steps + queue.off_after - 1
            moment = self._problem.calendars[queue.switch.calendar].clock(last)
            self._matrix.equal(self._steps[first.node].begun(moment), constant(1))

    def _add_energy(self, queue: Queue) -> None:
        """A wait is all idling up to the next turn, less all idling up to the last one's end."""
        switch, turns, span = queue.switch, queue.turns, self._problem.span
        for i, turn in enumerate(turns):
            cold = not i and switch.since is None
            warming = queue.preheat if cold else turn.restart
            idles_on = not turns[i + 1].restart if i + 1 < len(turns) else not span
            starts = zip(
                self._marks[turn.node][Mark.WORKED], self._steps[turn.node].each(), strict=True
            )
            for worked, (_, taken) in starts:
                prepares = worked - turn.lead.steps
                before = warming or Phase(prepares, switch.idle_power)
                phases = before, turn.lead, *turn.phases
                self._bill.draw(switch.calendar, prepares - before.steps, phases, taken)
                saved = Phase(worked + turn.hold, -switch.idle_power * idles_on)
                self._bill.draw(switch.calendar, 0, [saved], taken)
        if not span:
            self._until_the_end(switch.calendar, switch.idle_power)

    def _until_the_end(self, calendar: int, power: int) -> None:
        working = self._problem.calendars[calendar].working
        for time, taken in self._steps[-1].each():
            self._bill.draw(calendar, 0, [Phase(working(time), power)], taken)

    def best(self, k: int, clock: Clock) -> list[int] | None:
        solution = least_vertex(self._matrix, self._bill.totals[k], clock)
        return [_start_in(steps, solution) for steps in self._steps] if solution else None


def _start_in(steps: Steps, solution: Sequence[float]) -> int:
    return sum(start * value(taken, solution) for start, taken in steps.each())
