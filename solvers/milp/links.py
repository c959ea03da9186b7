"""What is left of the rules once machines, vehicles and sequences are fixed: links in time."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.integers import UNLIMITED, Phase, Problem, Switch
from greenshop.model.problem.plan import Plan, chosen_options, ends_of, queues_of

_NOTHING = Phase(0, 0)


class Choices(NamedTuple):
    """What a plan settles beyond its sequences.

    `restarts`: the tasks before which their machine is off. `handovers`: pairs of tasks of which
    the second takes over resources from the first. `floors`: a time, and a task that starts no
    sooner, since it takes over from a task that has begun.
    """

    restarts: frozenset[int] = frozenset()
    handovers: tuple[tuple[int, int], ...] = ()
    floors: tuple[tuple[int, int], ...] = ()


def choices_of(problem: Problem, plan: Plan) -> Choices:
    """Those of a valid plan, going by its times."""
    handovers, floors, ends = [], [], ends_of(problem, plan)
    options = chosen_options(problem, plan)
    for r, pool in enumerate(problem.pools):
        free = [(0, -1, pool.capacity - sum(amount for _, amount in pool.held))]
        free = sorted(free + [(end, -1, amount) for end, amount in pool.held])
        for u in sorted(range(len(ends)), key=plan.starts.__getitem__):
            need = lacking = dict(options[u].needs).get(r, 0)
            while lacking > 0:
                time, t, amount = heapq.heappop(free)
                floors += [(time, u)] * (t < 0)
                handovers += [(t, u)] * (t >= 0)
                if (lacking := lacking - amount) < 0:
                    heapq.heappush(free, (time, t, -lacking))
            if need:
                heapq.heappush(free, (ends[u], u, need))
    return Choices(frozenset(_restarting(problem, plan)), tuple(handovers), tuple(floors))


def _restarting(problem: Problem, plan: Plan) -> Iterator[int]:
    options = chosen_options(problem, plan)
    for m, queue in queues_of(problem, plan).items():
        machine, before = problem.machines[m], None
        free, working = machine.switch.since, problem.calendar_of(machine).working
        for t in queue if machine.restart else ():
            prepares = working(plan.starts[t]) - problem.changeover(m, before, t)
            if free is not None and machine.restart and prepares - free >= machine.restart.after:
                yield t
            before, free = t, working(plan.starts[t]) + options[t].block


class Mark(Enum):
    """A node's start or end in clock time, or its start in working time."""

    START = auto()
    END = auto()
    WORKED = auto()


class Link(NamedTuple):
    """The `mark` of `node`, plus `lag`, is at most the `later_mark` of `later`."""

    node: int
    mark: Mark
    lag: int
    later: int
    later_mark: Mark


class Turn(NamedTuple):
    """A node on its resource: a changeover or empty drive, and then its own `phases`.

    With a `restart` before them the resource was off, and waited for at least `least` steps.
    """

    node: int
    lead: Phase
    phases: Sequence[Phase]
    restart: Phase | None = None
    least: int = 0

    @property
    def hold(self) -> int:
        return sum(phase.steps for phase in self.phases)


class Queue(NamedTuple):
    """From a wait of `off_after` steps on, the resource would be off."""

    switch: Switch
    turns: list[Turn]
    preheat: Phase = _NOTHING
    off_after: int = UNLIMITED


class Links:
    """The nodes are the tasks, the moves, and last the makespan.

    Each has its `calendars` entry, its `durations`, its `earliest` and `latest` start, and its
    latest end in `ends`. A move on no route is linked to nothing.
    """

    def __init__(
        self, problem: Problem, plan: Plan, choices: Choices, makespan: int, ends: Mapping[int, int]
    ) -> None:
        self._problem, self._options = problem, chosen_options(problem, plan)
        others = len(problem.moves) + 1
        self.earliest = [*problem.releases, problem.past[MAKESPAN]]
        self.latest = [task.latest_start for task in problem.tasks] + [UNLIMITED] * others
        self.ends = [
            min(task.deadline, ends.get(t, makespan)) for t, task in enumerate(problem.tasks)
        ]
        self.ends += [UNLIMITED] * (others - 1) + [makespan]
        self.durations = [option.duration for option in self._options] + [0] * others
        self.calendars = [problem.machines[o.machine].switch.calendar for o in self._options]
        self.calendars += [0] * others
        self.links: list[Link] = []
        self.queues: list[Queue] = []
        self._add_tasks(choices)
        for m, queue in queues_of(problem, plan).items():
            self._add_machine(m, queue, choices.restarts)
        for f, route in zip(problem.vehicle_fleets, plan.routes, strict=True):
            if route:
                self._add_route(f, route)

    def _after(self, node: int, later: int, lag: int = 0) -> None:
        self.links.append(Link(node, Mark.END, lag, later, Mark.START))

    def _add_tasks(self, choices: Choices) -> None:
        for t, task in enumerate(self._problem.tasks):
            for p in task.predecessors:
                self._after(p, t)
            for p, least, most in task.waits:
                self._after(p, t, least)
                self.links += [Link(t, Mark.START, -most, p, Mark.END)] * (most < UNLIMITED)
            self._after(t, len(self.earliest) - 1)
        for t, u in choices.handovers:
            self._after(t, u)
        for time, t in choices.floors:
            self.earliest[t] = max(self.earliest[t], time)

    def _add_machine(self, m: int, queue: list[int], restarts: frozenset[int]) -> None:
        problem, machine, turns = self._problem, self._problem.machines[m], []
        for before, t in zip([None, *queue], queue, strict=False):
            lead = Phase(problem.changeover(m, before, t), machine.changeover_power)
            turns.append(Turn(t, lead, self._options[t].phases))
            if machine.restart and t in restarts:
                turns[-1] = turns[-1]._replace(
                    restart=machine.restart.phase, least=machine.restart.after
                )
        off_after = machine.restart.after if machine.restart else UNLIMITED
        queued = Queue(machine.switch, turns, machine.preheat, off_after)
        self._add_queue(queued, problem.ready_for(m, queue[0]))

    def _add_route(self, f: int, route: Sequence[int]) -> None:
        fleet, turns = self._problem.fleets[f], list[Turn]()
        at, ready = fleet.start, fleet.switch.ready
        for j in route:
            move, pickup = self._problem.moves[j], len(self._problem.tasks) + j
            origin, goal = move.origins[0], self._options[move.task].place
            if move.previous is not None:
                origin = self._options[move.previous].place
                self._after(move.previous, pickup)
            if not turns and fleet.under_way and fleet.under_way[0] == origin:
                ready = fleet.under_way[1]
            self._after(pickup, move.task)
            empty = Phase(0 if at is None else fleet.travel[at][origin], fleet.empty_power)
            loaded = Phase(fleet.travel[origin][goal], fleet.loaded_power)
            turns.append(Turn(pickup, empty, (Phase(fleet.handling, fleet.handling_power), loaded)))
            self.durations[pickup], self.calendars[pickup] = turns[-1].hold, fleet.switch.calendar
            at = goal
        self._add_queue(Queue(fleet.switch, turns), ready + turns[0].lead.steps)

    def _add_queue(self, queue: Queue, ready: int) -> None:
        """Its first turn can start at `ready`, in working time."""
        first, since = queue.turns[0], queue.switch.since
        if first.restart and since is not None:
            ready = max(ready, since + first.least + first.lead.steps)
        earliest = self._problem.calendars[queue.switch.calendar].clock(ready)
        self.earliest[first.node] = max(self.earliest[first.node], earliest)
        for a, b in pairwise(queue.turns):
            lag = a.hold + b.least + b.lead.steps
            self.links.append(Link(a.node, Mark.WORKED, lag, b.node, Mark.WORKED))
        self.queues.append(queue)
