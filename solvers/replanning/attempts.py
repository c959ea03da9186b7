"""The shops that a replan tries, from the one that keeps most to the one that keeps least.

A freeze gives way first, then the maximum wait of a part whose last task has begun, and any other
limit only if the user lets it. A repair that keeps all that is left shows that a plan exists, so no
attempt follows it.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from greenshop.model.checker.checking import Checker
from greenshop.model.checker.floor import Floor
from greenshop.model.checker.limits import broken_limits
from greenshop.model.checker.matching import lay_out
from greenshop.model.checker.rules import broken_rules
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import bare_schedule
from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.events import Aftermath, key_of
from greenshop.model.rework.pinning import frozen, thawed
from greenshop.model.rework.slips import Limits, in_a_sentence, loosened
from greenshop.model.shop.records import Shop
from greenshop.model.shop.tasks import TaskKey
from greenshop.solvers.replanning.repairing import simple_repair
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.jobs.processes import Processes
from greenshop.solvers.runs.jobs.protocol import JobFailed
from greenshop.solvers.search.lines import Inseparable

_OF_BEGUN_TASKS = "resource", "crew", "minimum wait"  # which a late end can break


class Attempt(NamedTuple):
    """`start` is a repair that is valid for the shop. `makespan` is the repair's, valid or not."""

    shop: Shop
    notes: list[str]
    start: Schedule | None = None
    makespan: float = 0


class Attempts:
    """`all` are to be tried in order. `advice` is for when the last finds no plan either."""

    def __init__(self, aftermath: Aftermath, let_slip: bool) -> None:
        self._aftermath, self._floor = aftermath, Floor(aftermath.shop)
        self._notes, self.advice = [*aftermath.notes], list[str]()
        self.all: list[Attempt] = []
        if repairs := self._repairs():
            self._take_stock(repairs[-1], let_slip)
        for attempt in self._attempts(repairs, let_slip):
            if all(attempt.shop != earlier.shop for earlier in self.all):
                self.all.append(attempt)
            elif attempt.start:
                self.all = [*(each for each in self.all if each.shop != attempt.shop), attempt]
            if attempt.start:
                break

    def _repairs(self) -> list[Schedule]:
        """That in which work gives way to the freeze, if there is one, and the plain one."""
        aftermath, problem = self._aftermath, lower(self._aftermath.shop)
        runner, near = Processes(problem, Clock(math.inf)), {task.key for task in aftermath.near}
        with suppress(Inseparable, JobFailed):  # the search meets the same, and reports it
            return [
                bare_schedule(problem, simple_repair(problem, runner, aftermath.carried, firm))
                for firm in ([near, set()] if near else [near])
            ]
        return []

    def _take_stock(self, repair: Schedule, let_slip: bool) -> None:
        timeline = lay_out(self._floor, repair)
        found = list(broken_limits(self._floor, timeline))
        past = [str(slip) for slip in Limits(self._floor).slips(timeline) if slip.past]
        past += [each.message for each, begun in found if begun and each.rule in _OF_BEGUN_TASKS]
        if past:
            broken = in_a_sentence([*dict.fromkeys(past)])
            self._notes.append(
                f"The plan goes on, though the past has already broken this: {broken}."
            )
        self.advice += self._against_pins(repair)
        if ahead := [breach.violation.message for breach in found if not breach.past]:
            cure = "" if let_slip else " Change those limits, or have them moved with --let-slip."
            self.advice.append(f"If the old plan is only repaired: {in_a_sentence(ahead)}.{cure}")

    def _against_pins(self, repair: Schedule) -> Iterator[str]:
        """The rule that keeps each task of the repair from its pinned start."""
        grid, pins = self._floor.grid, thawed(self._floor.shop.pins)
        starts = {p.key: grid.time(grid.first_from(p.start)) for p in pins if p.start is not None}
        missed = [t for t in repair.tasks if starts.get(key_of(t), t.start) != t.start]
        for task in [t for t in missed if key_of(t) not in self._floor.begun_tasks][:3]:
            tasks = (replace(t, start=starts[key_of(t)]) if t is task else t for t in repair.tasks)
            timeline = lay_out(self._floor, replace(repair, tasks=tuple(tasks)))
            own = [v for v in broken_rules(self._floor, timeline) if str(key_of(task)) in v.message]
            if own:  # other tasks could make way, so an overlap says least
                rule = min(own, key=lambda violation: "overlap" in violation.rule)
                yield f"At its pinned start in the repaired plan, a task breaks the rule {rule}."

    def _attempts(self, repairs: list[Schedule], let_slip: bool) -> Iterator[Attempt]:
        repairs = sorted(repairs, key=lambda repair: len(self._displaced(repair)))
        yield from self._thawing(self._aftermath.shop, repairs, [])
        if repairs:
            repair = min(repairs, key=lambda each: len(self._loosened(each, every=True)[1]))
            loose, slips = self._loosened(repair, every=let_slip)
            if slips:
                note = f"No plan was found that keeps all limits, so {in_a_sentence(slips)}."
                yield from self._thawing(loose, [repair], [note])

    def _thawing(self, shop: Shop, repairs: list[Schedule], notes: list[str]) -> Iterator[Attempt]:
        """The shop with the freeze that each repair keeps, and then with none."""
        for repair in repairs:
            yield self._attempt(shop, repair, notes)
        lifted = "No plan was found that keeps the freeze and all limits, so the freeze is lifted."
        notes = [*self._notes, *notes, *([lifted] if self._aftermath.near and repairs else [])]
        yield Attempt(shop, notes, None, max(map(self._makespan, repairs), default=0))

    def _attempt(self, shop: Shop, repair: Schedule, notes: list[str]) -> Attempt:
        """The shop with as much of the freeze as the repair keeps."""
        near, displaced = self._aftermath.near, self._displaced(repair)
        if displaced:
            notes = [
                *notes,
                f"The freeze lets go of {len(displaced)} of its {len(near)} tasks, which the "
                f"events push aside: {in_a_sentence([*map(str, displaced)])}.",
            ]
        if near:
            shop = frozen(shop, (task for task in near if task.key not in displaced))
        verdict = Checker(shop).schedule(repair)
        start = None if verdict.broken_rules else verdict.repriced
        makespan = verdict.repriced.makespan if verdict.repriced else 0
        return Attempt(shop, [*self._notes, *notes], start, makespan)

    def _displaced(self, repair: Schedule) -> dict[TaskKey, None]:
        """The tasks of the freeze that the repair has elsewhere or later, soonest first."""
        places = {key_of(task): (task.machine, task.start) for task in repair.tasks}
        near = sorted(self._aftermath.near, key=lambda task: task.start)
        keys = ((TaskKey(*task.key), (task.machine, task.start)) for task in near)
        return dict.fromkeys(key for key, place in keys if places[key] != place)

    def _makespan(self, repair: Schedule) -> float:
        return self._floor.grid.time(lay_out(self._floor, repair).makespan)

    def _loosened(self, repair: Schedule, every: bool) -> tuple[Shop, list[str]]:
        return loosened(self._floor, lay_out(self._floor, repair), every)
