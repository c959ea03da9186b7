"""The time-indexed MILP's trips: which are needed, and when a part is picked up and arrives."""

from collections.abc import Iterator, Sequence
from itertools import product

from greenshop.model.problem.integers import Leg, Phase, Problem
from greenshop.solvers.milp.indexed.bill import Bill
from greenshop.solvers.milp.indexed.matrix import Matrix, Steps, constant, total, value
from greenshop.solvers.milp.indexed.moments import Moments, Span
from greenshop.solvers.milp.indexed.network import Job, Resource
from greenshop.solvers.milp.indexed.tasks import Tasks
from greenshop.solvers.runs.clock import Clock


class Trips:
    def __init__(
        self, matrix: Matrix, problem: Problem, moments: Moments, tasks: Tasks, clock: Clock
    ) -> None:
        self._matrix, self._problem, self._tasks = matrix, problem, tasks
        self._horizon = moments.horizon
        self._legs: list[dict[Leg, Steps]] = []
        for j, (transfer, spans) in enumerate(zip(problem.transfers, moments.trips, strict=True)):
            clock.check()
            legs = zip(transfer.legs, spans, strict=True)
            self._legs.append({leg: self._steps(leg, span) for leg, span in legs})
            self._add_choice(j)
            self._add_times(j)

    def _steps(self, leg: Leg, span: Span) -> Steps:
        calendar = self._problem.calendar_of(self._problem.fleets[leg.fleet])
        pickups = [calendar.clock(step) for step in range(span.first, span.last + 1)]
        return Steps(self._matrix, pickups, [calendar.end(p, leg.duration) for p in pickups])

    def _add_choice(self, j: int) -> None:
        """The part leaves the place where it is for that of its task, unless they are the same."""
        transfer, legs, matrix = self._problem.transfers[j], self._legs[j], self._matrix
        goals = {option.place for option in self._problem.tasks[transfer.task].options}
        stays = {place: matrix.column(whole=False) for place in transfer.origins if place in goals}
        for place in transfer.origins:
            leaves = total(steps.ever for leg, steps in legs.items() if leg.origin == place)
            there = constant(1)
            if transfer.previous is not None:
                there = self._tasks.begun(transfer.previous, self._horizon, place)
            matrix.equal(leaves + stays.get(place, []), there)
        for place in sorted(goals):
            comes = total(steps.ever for leg, steps in legs.items() if leg.destination == place)
            there = self._tasks.begun(transfer.task, self._horizon, place)
            matrix.equal(comes + stays.get(place, []), there)

    def _add_times(self, j: int) -> None:
        transfer, legs, tasks = self._problem.transfers[j], self._legs[j], self._tasks
        for place in transfer.origins if transfer.previous is not None else ():
            leaving = [steps for leg, steps in legs.items() if leg.origin == place]
            for time in sorted({pickup for steps in leaving for pickup in steps.starts}):
                assert transfer.previous is not None
                gone = total(steps.begun(time) for steps in leaving)
                self._matrix.at_most(gone, tasks.ended(transfer.previous, time, place))
        pickups = sorted({pickup for steps in legs.values() for pickup in steps.starts})
        for other, time in product(transfer.awaits, pickups):
            gone = total(steps.begun(time) for steps in legs.values())
            self._matrix.at_most(gone, tasks.ended(other, time))
        for place in sorted({leg.destination for leg in legs}):
            coming = [steps for leg, steps in legs.items() if leg.destination == place]
            for time in tasks.starts(transfer.task, place):
                there = total(steps.ended(time) for steps in coming)
                if transfer.previous is not None:
                    there += tasks.ended(transfer.previous, time, place)
                self._matrix.at_most(tasks.begun(transfer.task, time, place), there)

    def vehicles(self, f: int) -> Resource:
        fleet = self._problem.fleets[f]

        def drive(place: int | None, origin: int) -> Phase:
            return Phase(0 if place is None else fleet.travel[place][origin], fleet.empty_power)

        return Resource(len(fleet.vehicles), fleet.switch, fleet.start, drive, fleet.under_way)

    def jobs(self, f: int, bill: Bill) -> Iterator[Job]:
        """The fleet's possible trips, each of which is put on the bill."""
        fleet = self._problem.fleets[f]
        working = self._problem.calendar_of(fleet).working
        handling = Phase(fleet.handling, fleet.handling_power)
        for j, legs in enumerate(self._legs):
            for leg in (leg for leg in legs if leg.fleet == f):
                phases = handling, Phase(leg.duration - fleet.handling, fleet.loaded_power)
                for pickup, taken in legs[leg].each():
                    begin = working(pickup)
                    bill.draw(fleet.switch.calendar, begin, phases, taken)
                    yield Job(j, begin, begin + leg.duration, leg.origin, leg.destination, taken)

    def read(self, solution: Sequence[float]) -> tuple[int, ...]:
        """Each transfer's pickup."""
        return tuple(
            sum(time * value(taken, solution) for s in legs.values() for time, taken in s.each())
            for legs in self._legs
        )
