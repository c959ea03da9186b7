"""What is left of the rules once machines, vehicles and sequences are fixed: links in time."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.integers import UNLIMITED, Problem, Switch
from greenshop.model.problem.plan import Plan, chosen_options, ends_of, queues_of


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
        free = machine.switch.since
        for t in queue:
            prepares = plan.starts[t] - problem.changeover(m, before, t)
            if free is not None and machine.restart and prepares - free >= machine.restart.after:
                yield t
            before, free = t, plan.starts[t] + options[t].block


class Links:
    """The nodes are the tasks, the transfers, and last the makespan.

    Each starts from its `earliest` to its `latest`, and `costs` that much energy for each step
    later. `lags` has two nodes, and the least time from the start of one to that of the other.
    """

    def __init__(
        self, problem: Problem, plan: Plan, choices: Choices, makespan: int, ends: Mapping[int, int]
    ) -> None:
        self._problem, self._options = problem, chosen_options(problem, plan)
        self.earliest = [*problem.releases, problem.past[MAKESPAN]]
        self.latest = [
            min(task.latest_start, min(task.deadline, ends.get(t, makespan)) - option.duration)
            for t, (task, option) in enumerate(zip(problem.tasks, self._options, strict=True))
        ]
        self.latest += [UNLIMITED] * len(problem.transfers) + [makespan]
        self.costs = [0] * (len(self.earliest) - 1) + [problem.auxiliary_power]
        self.lags: list[tuple[int, int, int]] = []
        self._add_tasks(choices)
        self.queues = queues_of(problem, plan)
        for m, queue in self.queues.items():
            self._add_machine(m, queue, choices.restarts)
        for f, route in zip(problem.vehicle_fleets, plan.routes, strict=True):
            self._add_route(f, route)

    def _after(self, t: int, later: int, wait: int = 0) -> None:
        self.lags.append((t, later, self._options[t].duration + wait))

    def _not_before(self, node: int, time: int) -> None:
        self.earliest[node] = max(self.earliest[node], time)

    def _add_tasks(self, choices: Choices) -> None:
        for t, task in enumerate(self._problem.tasks):
            for p in task.predecessors:
                self._after(p, t)
            for p, least, most in task.waits:
                self._after(p, t, least)
                if most < UNLIMITED:
                    self.lags.append((t, p, -self._options[p].duration - most))
            self._after(t, len(self.earliest) - 1)
        for t, u in choices.handovers:
            self._after(t, u)
        for time, t in choices.floors:
            self._not_before(t, time)

    def _add_machine(self, m: int, queue: list[int], restarts: frozenset[int]) -> None:
        problem, machine = self._problem, self._problem.machines[m]
        self._not_before(queue[0], problem.ready_for(m, queue[0]))
        for before, t in zip([None, *queue], queue, strict=False):
            lead = problem.changeover(m, before, t)
            if machine.restart and t in restarts:
                lead += machine.restart.after
                if before is None:
                    self._not_before(t, (machine.switch.since or 0) + lead)
            else:
                self._add_wait(machine.switch, before, t)
            if before is not None:
                self.lags.append((before, t, self._options[before].block + lead))

    def _add_route(self, f: int, route: Sequence[int]) -> None:
        fleet, before = self._problem.fleets[f], None
        at, free = fleet.start, fleet.switch.ready
        for j in route:
            transfer, pickup = self._problem.transfers[j], len(self._problem.tasks) + j
            origin, goal = transfer.origins[0], self._options[transfer.task].place
            for other in transfer.awaits:
                self._after(other, pickup)
            if transfer.previous is not None:
                origin = self._options[transfer.previous].place
                self._after(transfer.previous, pickup)
            empty = 0 if at is None else fleet.travel[at][origin]
            if before is None:
                heading, begun = fleet.under_way or (None, 0)
                self._not_before(pickup, (begun if heading == origin else free) + empty)
            else:
                self.lags.append((before, pickup, free + empty))
            self._add_wait(fleet.switch, before, pickup)
            before, at, free = pickup, goal, fleet.handling + fleet.travel[origin][goal]
            self.lags.append((pickup, transfer.task, free))

    def _add_wait(self, switch: Switch, before: int | None, node: int) -> None:
        """The resource idles up to the node: from the one before, or since it is on."""
        if before is not None:
            self.costs[before] -= switch.idle_power
        if before is not None or switch.since is not None:
            self.costs[node] += switch.idle_power
