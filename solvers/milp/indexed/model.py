"""The time-indexed MILP put together, with its objectives. It shares no constraint with CP-SAT."""

from collections.abc import Sequence

from greenshop.model.objectives import MAKESPAN, TARDINESS, WASTE, Vector
from greenshop.model.problem.front import Goal, replaced
from greenshop.model.problem.integers import UNLIMITED, Phase, Problem, Switch
from greenshop.model.problem.plan import Plan
from greenshop.solvers.milp.engine import INDEXED
from greenshop.solvers.milp.indexed.bill import Bill
from greenshop.solvers.milp.indexed.machines import Machine
from greenshop.solvers.milp.indexed.matrix import Matrix, Steps, Sum, constant, times, total
from greenshop.solvers.milp.indexed.moments import Moments
from greenshop.solvers.milp.indexed.network import Job, Network, Resource
from greenshop.solvers.milp.indexed.size import needs_network
from greenshop.solvers.milp.indexed.tasks import Tasks
from greenshop.solvers.milp.indexed.trips import Trips
from greenshop.solvers.runs.clock import Clock


class IndexedMilp:
    """`objective` is at least a solution's value in objective k. The zone limits the others."""

    def __init__(
        self, problem: Problem, k: int, zone: Vector, moments: Moments, clock: Clock
    ) -> None:
        INDEXED.admit(problem.rules)
        goal = Goal((k,), replaced(zone, MAKESPAN, UNLIMITED))  # the horizon sees to that limit
        self._problem, self._clock = problem, clock
        self.matrix = matrix = Matrix()
        self._bill = bill = Bill(problem, goal, moments.horizon)
        self._tasks = Tasks(matrix, problem, moments, clock)
        self._trips = Trips(matrix, problem, moments, self._tasks, clock)
        self._until_the_end = bool(bill.totals) and not problem.span
        self._finish: Steps | None = None
        objectives = bill.totals.copy()
        if (
            goal.counts(MAKESPAN)
            or self._until_the_end
            or (bill.totals and problem.auxiliary_power)
        ):
            objectives[MAKESPAN] = self._makespan()
        self._ordering: list[Network] = []
        for m in range(len(problem.machines)):
            self._add_machine(m)
        self._fleets = [
            self._network(self._trips.vehicles(f), list(self._trips.jobs(f, bill)))
            for f in range(len(problem.fleets))
        ]
        others = {WASTE: self._waste, TARDINESS: self._tardiness}
        objectives |= {j: each() for j, each in others.items() if goal.counts(j)}
        self.objective = objectives.pop(k)
        for j in (j for j in objectives if goal.counts(j)):
            matrix.at_most(objectives[j], constant(zone[j]))

    def _makespan(self) -> Sum:
        problem = self._problem
        earlier = {p for task in problem.tasks for p in task.predecessors}
        last = (t for t in range(len(problem.tasks)) if t not in earlier)
        self._finish = finish = self._tasks.last_end(last, problem.past[MAKESPAN])
        for time, taken in finish.each():
            lit = Phase(problem.calendars[problem.calendar].working(time), problem.auxiliary_power)
            self._bill.draw(problem.calendar, 0, [lit], taken)
        return total(times(time, taken) for time, taken in finish.each())

    def _waste(self) -> Sum:
        ways = (way for ways in self._tasks.ways.values() for way in ways)
        wasted = total(times(way.option.waste, way.steps.ever) for way in ways)
        return constant(self._problem.past[WASTE]) + wasted

    def _tardiness(self) -> Sum:
        late = constant(self._problem.past[TARDINESS])
        for tasks, due, weight in self._problem.orders:
            for time, taken in self._tasks.last_end(tasks, due).each():
                late += times(weight * (time - due), taken)
        return late

    def _add_machine(self, m: int) -> None:
        self._clock.check()
        problem, ways = self._problem, self._tasks.on_machine[m]
        machine = Machine(self.matrix, self._bill, problem, m, ways)
        options = [way.option for way in ways]
        if self._finish:
            machine.add_no_work_after(self._finish)
        if needs_network(problem, problem.machines[m], options, bool(self._bill.totals)):
            network = self._network(machine.resource(), machine.jobs)
            if not all(option.block for option in options):
                self._ordering.append(network)
        else:
            machine.add_one_task_at_a_time(self._finish)
            if self._finish and self._until_the_end:
                machine.add_standby_until(self._finish)

    def _network(self, resource: Resource, jobs: list[Job]) -> Network:
        network = Network(self.matrix, self._bill, resource, jobs, self._clock)
        if self._finish and self._until_the_end and resource.switch.idle_power:
            self._add_last_wait(resource.switch, resource.units, network, self._finish)
        return network

    def _add_last_wait(self, switch: Switch, units: int, network: Network, finish: Steps) -> None:
        """Whatever has had its last release stays on until the makespan."""
        matrix, calendar = self.matrix, self._problem.calendars[switch.calendar]
        done: Sum = []
        last = calendar.working(finish.ends[-1])
        for step in range(min(network.finishing, default=last), last):
            before, done = done, matrix.column(units, whole=False)
            matrix.equal(done, before + network.finishing.get(step, []))
            waits = matrix.column(units, whole=False)
            matrix.at_most(done, waits + times(units, finish.ended(calendar.clock(step))))
            self._bill.draw(switch.calendar, step, [Phase(1, switch.idle_power)], waits)

    def read(self, solution: Sequence[float]) -> Plan:
        """The plan, unpriced."""
        options, starts = self._tasks.read(solution)
        routes = tuple(route for fleet in self._fleets for route in fleet.routes(solution))
        queues = (queue for network in self._ordering for queue in network.routes(solution))
        position_of = {t: position for queue in queues for position, t in enumerate(queue)}
        turns = tuple(position_of.get(t, 0) for t in range(len(starts)) if position_of)
        return Plan(options, starts, routes, self._trips.read(solution), turns=turns)
