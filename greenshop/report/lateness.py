"""Due dates and deadlines that no plan can meet, as far as counting shows it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice

from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.problem.integers import UNLIMITED, Problem
from greenshop.model.shop.records import with_due_dates, work_of
from greenshop.report.capacity import duration, open_steps
from greenshop.report.inspection import moment, shortened
from greenshop.report.wording import some

_SETS_TRIED = 100


def impossible_lines(problem: Problem) -> Iterator[str]:
    lines = list(problem.obstacles)
    if all(task.options for task in problem.tasks):
        limits = {t.key.product: t.deadline for t in problem.tasks if t.deadline < UNLIMITED}
        lines += [
            f"{name} must end by {moment(problem, limits[name])}, but cannot before "
            f"{moment(problem, end)}{_supply_text(problem, name)}"
            for name, end in _too_late(problem, limits)
        ]
        lines += [f"{overload} must end by then" for overload in _overloads(problem, limits)]
    return shortened(lines)


def late_lines(problem: Problem) -> Iterator[str]:
    if not all(task.options for task in problem.tasks):
        return
    dues = {product.id: problem.grid.last_by(due) for product, due in with_due_dates(problem.shop)}
    late = _too_late(problem, dues)
    yield from shortened(
        [
            f"{name} is due at {moment(problem, dues[name])}, but cannot end before "
            f"{moment(problem, end)}{_supply_text(problem, name)}"
            for name, end in late
        ]
    )
    others = {name: dues[name] for name in dues.keys() - dict(late).keys()}
    for overload in islice(_overloads(problem, others), 3):
        yield f"{overload} are due by then, so at least one of them is late"


def _too_late(problem: Problem, limits: Mapping[str, int]) -> list[tuple[str, int]]:
    """The orders that miss their limit even alone in the shop, the worst first, with their ends."""
    late = [
        each for each in earliest_ends(problem).items() if each[1] > limits.get(each[0], UNLIMITED)
    ]
    return sorted(late, key=lambda found: limits[found[0]] - found[1])


def earliest_ends(problem: Problem) -> dict[str, int]:
    """For each order with work left, a step before which no plan ends it."""
    ends = dict[str, int]()
    for task, each in zip(problem.tasks, windows_of(problem).ends, strict=True):
        ends[task.key.product] = max(ends.get(task.key.product, 0), min(each))
    return ends


def _supply_text(problem: Problem, name: str) -> str:
    """Names the last component or material that comes later than the order could use it."""
    ends, supplies = [*map(min, windows_of(problem).ends)], []
    product = next(each for each in problem.shop.products if each.id == name)
    delivered = {problem.grid.first_from(work.release) for work in work_of(product)}
    for t in (t for t, task in enumerate(problem.tasks) if task.key.product == name):
        task, own = problem.tasks[t], problem.own_predecessors(t)
        ready = max([problem.grid.first_from(product.release), *(ends[p] for p in own)])
        wanted = [(ends[p], problem.tasks[p].key.product) for p in task.predecessors]
        wanted += [(task.release, "its material")] * (task.release in delivered)
        supplies += [(*each, task.key.operation) for each in wanted if each[0] > ready]
    if not supplies:
        return ""
    time, what, step = max(supplies)
    return f": step {step} waits for {what} until {moment(problem, time)} at least"


def _overloads(problem: Problem, limits: Mapping[str, int]) -> Iterator[str]:
    """For a set of machines, the moment by which its orders' work most exceeds its open time."""
    work: dict[frozenset[int], Counter[str]] = defaultdict(Counter)
    for task in (task for task in problem.tasks if task.key.product in limits):
        machines = frozenset(option.machine for option in task.options)
        work[machines][task.key.product] += min(o.share(o.duration) for o in task.options)
    found = []
    for machines in sorted(work, key=lambda each: -work[each].total() / len(each))[:_SETS_TRIED]:
        within = Counter[str]()
        for each in (each for each in work if each <= machines):
            within.update(work[each])
        if overload := _worst_overload(problem, machines, within, limits):
            found.append(overload)
    return (text for _, text in sorted(found, reverse=True))


def _worst_overload(
    problem: Problem, machines: frozenset[int], work: Counter[str], limits: Mapping[str, int]
) -> tuple[int, str] | None:
    orders, total, totals = sorted(work, key=lambda name: (limits[name], name)), 0, {}
    for name in orders:
        totals[limits[name]] = total = total + work[name]
    stations = [problem.machines[m] for m in sorted(machines)]
    available = {by: sum(open_steps(problem, each, by) for each in stations) for by in totals}
    by = max(totals, key=lambda each: totals[each] - available[each])
    if totals[by] <= available[by]:
        return None
    names = some([name for name in orders if limits[name] <= by])
    return totals[by] - available[by], (
        f"{some([each.name for each in stations])}: {duration(problem, available[by])} open up to "
        f"{moment(problem, by)}, for at least {duration(problem, totals[by])} of work; "
        f"its orders {names}"
    )
