"""The time-indexed MILP's machines: one task at a time, lines, and the energy between tasks."""

from greenshop.model.problem.integers import Phase, Problem
from greenshop.solvers.milp.indexed.bill import Bill
from greenshop.solvers.milp.indexed.matrix import Matrix, Steps, Sum, constant, times, total
from greenshop.solvers.milp.indexed.network import Job, Resource
from greenshop.solvers.milp.indexed.tasks import Way


class Machine:
    """Its tasks go on the bill. The `finish` that its methods take is the makespan."""

    def __init__(
        self, matrix: Matrix, bill: Bill, problem: Problem, m: int, ways: list[Way]
    ) -> None:
        self._matrix, self._bill, self._problem, self._ways = matrix, bill, problem, ways
        self._station = station = problem.machines[m]
        self._calendar = problem.calendar_of(station)
        self.jobs = [job for way in ways for job in self._jobs_of(way)]
        if station.dedicated:
            self._add_line()

    def _jobs_of(self, way: Way) -> list[Job]:
        task, jobs = self._problem.tasks[way.task], []
        family = 0 if self._station.changeovers is None else task.family
        for start, taken in way.steps.each():
            begin = self._calendar.working(start)
            self._bill.draw(self._station.switch.calendar, begin, way.option.phases, taken)
            jobs.append(Job(way.task, begin, begin + way.option.block, family, family, taken))
        return jobs

    def _add_line(self) -> None:
        lines = [self._problem.tasks[way.task].line for way in self._ways]
        serves = {line: self._matrix.column() for line in sorted(set(lines))}
        self._matrix.at_most(total(serves.values()), constant(1))
        for line, way in zip(lines, self._ways, strict=True):
            self._matrix.at_most(way.steps.ever, times(way.alike, serves[line]))

    def resource(self) -> Resource:
        station, tables = self._station, self._problem.changeovers

        def change_over(before: int | None, after: int) -> Phase:
            if station.changeovers is None:
                return Phase(0, 0)
            return Phase(
                tables[station.changeovers].between(before, after), station.changeover_power
            )

        restart = station.restart if self._bill.totals else None
        return Resource(
            1,
            station.switch,
            station.family,
            change_over,
            station.under_way,
            station.preheat,
            restart,
        )

    def _steps(self) -> range:
        begins = [job.begin for job in self.jobs]
        return range(min(begins, default=0), max((job.end for job in self.jobs), default=0))

    def _blocked(self, step: int) -> Sum:
        time, blocked = self._calendar.clock(step), []
        for _, _, option, steps in self._ways:
            blocked += steps.begun(time)
            if step >= option.block:
                blocked += times(-1, steps.begun(self._calendar.clock(step - option.block)))
        return blocked

    def add_one_task_at_a_time(self, finish: Steps | None) -> None:
        """For a machine with no network."""
        if finish is None or any(way.option.block > way.option.duration for way in self._ways):
            for step in self._steps():
                self._matrix.at_most(self._blocked(step), constant(1))

    def add_no_work_after(self, finish: Steps) -> None:
        """Whole solutions keep this anyway, but it ties the makespan to the machine's load."""
        for time in map(self._calendar.clock, self._steps()):
            working = total(way.steps.under_way(time) for way in self._ways)
            self._matrix.at_most(working + finish.ended(time), constant(1))

    def add_standby_until(self, finish: Steps) -> None:
        """For a machine with no network, which if it is used is on until the makespan."""
        matrix, switch, preheat = self._matrix, self._station.switch, self._station.preheat
        since, sure = switch.since or 0, switch.stays_on or self._is_needed()
        on = constant(1) if sure else matrix.column()
        for way in self._ways:
            matrix.at_most(way.steps.ever, times(way.alike, on))
        self._bill.draw(switch.calendar, since - preheat.steps, [preheat], on)
        exact = sure and all(way.option.block == way.option.duration for way in self._ways)
        for step in range(since, self._calendar.working(finish.ends[-1]) * (switch.idle_power > 0)):
            waits = on + times(-1, finish.ended(self._calendar.clock(step)) + self._blocked(step))
            if not exact:
                least, waits = waits, matrix.column(whole=False)
                matrix.at_most(least, waits)
            self._bill.draw(switch.calendar, step, [Phase(1, switch.idle_power)], waits)

    def _is_needed(self) -> bool:
        return any(len(self._problem.tasks[way.task].options) == 1 for way in self._ways)
