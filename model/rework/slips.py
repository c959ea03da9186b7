"""The limits that events have overtaken, and the shop that lets them slip."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.timeline import TimedTask, Timeline
from greenshop.model.shop.records import ASSEMBLY, Product, Shop
from greenshop.model.shop.tasks import TaskKey

_NAMED = 5


class Slip(NamedTuple):
    """The `field` that a task misses, and the steps that it would have to allow.

    `past`: it is no longer in the hands of any plan, and so no longer binds.
    `waiting`: it is a maximum wait after a task that has begun, which no plan can hold back.
    """

    field: str
    task: TaskKey
    needs: int
    past: bool
    waiting: bool = False

    def __str__(self) -> str:
        product, work = self.task.product, f"{self.task.product} {self.task.operation}"
        return {
            "finish_by": "the shop's finish_by",
            "deadline": f"the deadline of {product}",
            "max_wait": f"the longest wait before {work}",
            "unbroken": f"the rule that {work} may not pause",
            "start": f"the pinned start of {self.task}",
        }[self.field]


class Limits:
    """A shop's limits in time, to be held against timelines that may have further passes."""

    def __init__(self, floor: Floor) -> None:
        self._floor, grid, work = floor, floor.grid, floor.tasks.work
        self._deadlines = {
            name: grid.last_by(moment)
            for name, moment in (
                (None, floor.shop.finish_by),
                *((product.id, product.deadline) for product in floor.shop.products),
            )
            if moment is not None
        }
        self._waits = [
            (previous, key, grid.last_by(most))
            for _, previous, key in floor.tasks.transfers
            if previous and key.pass_ == 1 and key in work
            if (most := work[key].max_wait) is not None
        ]
        self._unbroken = {key[:3] for key, each in work.items() if each.unbroken}
        self._passes = Counter(key[:3] for key in work)
        self._starts = {
            TaskKey(*pin.key): grid.first_from(pin.start)
            for pin in floor.shop.pins
            if pin.start is not None
        }

    def slips(self, timeline: Timeline) -> list[Slip]:
        if not (self._deadlines or self._waits or self._unbroken or self._starts):
            return []
        passes: dict[tuple[str, int, str], list[TimedTask]] = defaultdict(list)
        for key, task in timeline.tasks.items():
            passes[key[:3]].append(task)
        return [*self._of_ends(timeline), *self._of_starts(timeline, passes)]

    def _of_ends(self, timeline: Timeline) -> Iterator[Slip]:
        floor, last, reached = self._floor, dict[str | None, TimedTask](), dict[str | None, int]()
        for task in sorted(timeline.tasks.values(), key=lambda task: task.end):
            last[None] = last[task.key.product] = task
            if begun := task.key in floor.begun_tasks:
                reached[None] = reached[task.key.product] = task.end
            if task.key[:3] in self._unbroken and task.end - task.start > task.duration:
                yield Slip("unbroken", task.key, 0, begun)
        for name, limit in self._deadlines.items():
            if name in last and last[name].end > limit:
                past = max(floor.now, reached.get(name, 0)) > limit
                yield Slip(
                    "deadline" if name else "finish_by", last[name].key, last[name].end, past
                )

    def _of_starts(
        self, timeline: Timeline, passes: dict[tuple[str, int, str], list[TimedTask]]
    ) -> Iterator[Slip]:
        floor = self._floor
        for previous, key, most in self._waits:
            start = timeline.tasks[key].start
            free = max((t.end for t in passes[previous[:3]] if t.end <= start), default=start)
            if start > free + most:
                begun = previous in floor.begun_tasks
                yield Slip("max_wait", key, start - free, begun and free + most < floor.now, begun)
        for key, start in self._starts.items():
            # Extra passes before a later one of the routing raise its number.
            extra = len(passes[key[:3]]) - self._passes[key[:3]] if key.pass_ > 1 else 0
            numbers = range(key.pass_, key.pass_ + extra + 1)
            if all(timeline.tasks[key._replace(pass_=n)].start != start for n in numbers):
                yield Slip("start", key, timeline.tasks[key].start, key in floor.begun_tasks)


def in_a_sentence(items: list[str]) -> str:
    more = f"; and {len(items) - _NAMED} more" if len(items) > _NAMED else ""
    return "; ".join(items[:_NAMED]) + more


def loosened(floor: Floor, timeline: Timeline, every: bool) -> tuple[Shop, list[str]]:
    """The shop with limits moved as far as this timeline needs, and how.

    They are `every` one that still binds, or else only the waits that the past has begun.
    """
    shop, grid, said = floor.shop, floor.grid, dict[str, str]()
    slips = (s for s in Limits(floor).slips(timeline) if not s.past and (every or s.waiting))
    for slip in sorted(slips, key=lambda slip: slip.needs):
        time, how = grid.time(slip.needs), f"moves to {floor.at(slip.needs)}"
        if slip.field == "finish_by":
            shop = shop.model_copy(update={"finish_by": time})
        elif slip.field == "start":
            pins = [
                pin.model_copy(update={"start": time}) if pin.key == slip.task else pin
                for pin in shop.pins
            ]
            shop = shop.model_copy(update={"pins": pins})
        else:
            products = [_allowing(p, slip, time) for p in shop.products]
            shop = shop.model_copy(update={"products": products})
            of_work = {
                "max_wait": f"grows to {time:.12g} {shop.time_unit}",
                "unbroken": "is lifted",
            }
            how = of_work.get(slip.field, how)
        said[str(slip)] = how
    return shop, [f"{what} {how}" for what, how in said.items()]


def _allowing(product: Product, slip: Slip, time: float) -> Product:
    if product.id != slip.task.product:
        return product
    update = {slip.field: False if slip.field == "unbroken" else time}
    if slip.field == "deadline":
        return product.model_copy(update=update)
    if product.assembly and slip.task.operation == ASSEMBLY:
        return product.model_copy(update={"assembly": product.assembly.model_copy(update=update)})
    parts = []
    for part in product.parts:
        steps = [
            step.model_copy(update=update) if step.id == slip.task.operation else step
            for step in part.operations
        ]
        parts.append(part.model_copy(update={"operations": steps}))
    return product.model_copy(update={"parts": parts})
