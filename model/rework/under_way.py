"""What a plan has under way at some moment besides tasks and trips, and which machines are off."""

from collections.abc import Iterator, Mapping

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.phases import Phase, uses
from greenshop.model.checker.timeline import TimedTask, Timeline, by_machine
from greenshop.model.shop.state import BegunChangeover, EmptyDrive
from greenshop.model.shop.tasks import TaskKey
from greenshop.model.shop.units import watts


class UnderWay:
    """A valid timeline at the step `now`. `late` has the end of each task that overran."""

    def __init__(
        self, floor: Floor, timeline: Timeline, now: int, late: Mapping[TaskKey, int]
    ) -> None:
        self._floor, self._timeline, self._now, self._late = floor, timeline, now, late
        self._queues = by_machine(timeline)
        self._phases: dict[TaskKey | None, dict[str, Phase]] = {}
        for phase in (phase for use in uses(floor, timeline) for phase in use.phases):
            self._phases.setdefault(phase.task, {})[phase.kind] = phase

    def drives(self) -> Iterator[EmptyDrive]:
        for trip in (trip for route in self._timeline.routes.values() for trip in route):
            if trip.departure < self._now <= trip.pickup:
                departure = self._floor.grid.time(trip.departure)
                yield EmptyDrive(
                    vehicle=trip.vehicle.id, number=trip.number, to=trip.origin, departure=departure
                )

    def changeovers(self) -> Iterator[BegunChangeover]:
        for name, queue in self._queues.items():
            last, following = self._around_now(queue)
            if following and (phase := self._phases.get(following.key, {}).get("changeover")):
                begins = max(phase.begin, self._free_after(last) if last else 0)
                if begins < following.hours.worked(self._now):
                    start = self._floor.grid.time(following.hours.step(begins))
                    family = self._floor.family_of(following.key)
                    yield BegunChangeover(machine=name, family=family, start=start)

    def warming(self) -> Iterator[tuple[str, int]]:
        """The machines that are preheating or off, each with the open steps until it is warm."""
        for name, queue in self._queues.items() if self._floor.shop.standby != "horizon" else ():
            last, following = self._around_now(queue)
            worked = queue[0].hours.worked(self._now)
            if last is None:
                preheat = self._phases[queue[0].key]["preheat"]
                if preheat.begin < min(worked, preheat.end):
                    yield name, max(0, preheat.end - worked)
            elif (warm := self._warm_again(last, following)) > worked:
                yield name, warm - worked

    def _warm_again(self, last: TimedTask, following: TimedTask | None) -> int:
        """In working time. Under `switch`, a machine is off in a long wait and after its work."""
        floor, machine, worked = self._floor, last.machine, last.hours.worked(self._now)
        if floor.shop.standby != "switch" or not watts(machine.idle_kw):
            return 0
        if (free := self._free_after(last)) >= worked:
            return 0
        time = machine.preheat_time if machine.restart_time is None else machine.restart_time
        soonest = max(
            worked + floor.grid.steps(time), free + floor.grid.steps(machine.min_off_time)
        )
        if following is None:
            return soonest
        if restart := self._phases.get(following.key, {}).get("restart"):
            return min(soonest, restart.end)
        # A wait too short to count as off may still be the restart that an earlier replan found.
        earlier = floor.state.preheating.get(machine.id, 0) if last.start < floor.now else 0
        return last.hours.worked(floor.grid.nearest(earlier))

    def _around_now(self, queue: list[TimedTask]) -> tuple[TimedTask | None, TimedTask | None]:
        """A machine's last task that has begun, and its first that has not."""
        position = sum(task.start < self._now for task in queue)
        return queue[position - 1] if position else None, queue[position] if position < len(
            queue
        ) else None

    def _free_after(self, task: TimedTask) -> int:
        return max(task.frees, task.hours.worked(self._late.get(task.key, 0)) + task.restoration)
