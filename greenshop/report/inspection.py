"""A shop at a glance: its size, its lines, its bottlenecks, and values that look like slips."""

from collections import Counter
from collections.abc import Iterator
from statistics import median

from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.integers import Problem
from greenshop.model.shop.grid import roundings
from greenshop.model.shop.records import SHARED, Operation, Shop, all_work, uncounted_travel
from greenshop.report.wording import bound_figure, count, figure
from greenshop.solvers.reductions.counting import counting_bounds

_FAR_OFF = 30


def size_lines(problem: Problem) -> Iterator[str]:
    shop, unit = problem.shop, problem.shop.time_unit
    units = sum(product.quantity for product in shop.products)
    reworks = sum(task.key.pass_ > 1 for task in problem.tasks)
    yield f"{count(len(shop.machines), 'machine')}, {count(len(problem.vehicle_fleets), 'vehicle')}"
    yield f"{count(len(shop.products), 'product')}, {count(units, 'unit')}"
    tasks, trips = count(len(problem.tasks), "task"), count(len(problem.moves), "trip")
    yield f"{tasks} to plan ({reworks} of them rework), up to {trips}"
    yield f"time step {float(problem.grid.step):g} {unit}, standby policy {shop.standby}"
    if shop.state:
        begun = count(len(shop.state.tasks), "task")
        yield f"in mid-run at {figure(shop.state.now)} {unit}, with {begun} begun"
    if all(task.options for task in problem.tasks):
        least = problem.value(MAKESPAN, counting_bounds(problem)[MAKESPAN])
        yield f"no plan takes less than {bound_figure(least)} {unit}"


def line_lines(problem: Problem) -> Iterator[str]:
    for number, line in enumerate(problem.lines):
        products = [product.id for product in problem.shop.products if product.line == line]
        tasks = sum(task.line == number for task in problem.tasks)
        yield f"{line}: {_some(products)} ({count(tasks, 'task')})"
    if problem.shop.dedicated_lines:
        contested = sum(machine.dedicated for machine in problem.machines)
        yield f"{count(contested, 'machine')} to be split between the lines"
    else:
        yield "every machine may serve every line"


def bottleneck_lines(problem: Problem) -> Iterator[str]:
    """The resources with the most work each, if every task took its quickest option."""
    work: Counter[tuple[str, ...]] = Counter()
    for task in (task for task in problem.tasks if task.options):
        machines = sorted(option.machine for option in task.options)
        work[tuple(problem.machines[m].name for m in machines)] += min(
            o.block for o in task.options
        )
    loads = [(steps / len(names), _some(list(names))) for names, steps in work.items()]
    if driving := sum(min(leg.duration for leg in m.legs) for m in problem.moves if not m.optional):
        loads.append((driving / len(problem.vehicle_fleets), "the vehicles"))
    for steps, names in sorted(loads, reverse=True)[:4]:
        time = steps * problem.grid.time(1)
        yield f"{names}: {time:.4g} {problem.shop.time_unit} of work each, on average"


def doubts(shop: Shop) -> Iterator[str]:
    yield from map(str, roundings(shop))
    used = {name for _, work in all_work(shop) for name in work.times}
    lines, powered = (
        {product.line for product in shop.products},
        any(m.power_kw for m in shop.machines),
    )
    for machine in shop.machines:
        if machine.id not in used:
            yield f"no operation uses machine {machine.id}"
        elif powered and not machine.power_kw:
            yield f"machine {machine.id} has no power_kw"
        elif machine.idle_kw > machine.power_kw:
            yield f"machine {machine.id} draws more when idle than when cutting"
        if machine.line not in (None, SHARED, *lines):
            yield f"machine {machine.id} is fixed to line {machine.line}, which no product has"
        elif machine.line not in (None, SHARED) and not shop.dedicated_lines:
            yield f"machine {machine.id} has a line, which is ignored without dedicated_lines"
    usual = median([t for _, work in all_work(shop) for t in work.times.values() if t] or [0])
    for (_, p, *_), work in all_work(shop):
        name = (
            f"{shop.products[int(p)].id} {work.id if isinstance(work, Operation) else 'assembly'}"
        )
        for machine_id, time in work.times.items():
            if not usual / _FAR_OFF <= time <= usual * _FAR_OFF:
                yield f"{name} takes {time:g} on {machine_id}, where {usual:g} is usual"
    for product in shop.products:
        if not product.quantity:
            yield f"product {product.id} has quantity 0"
        for part in (part for part in product.parts if not part.operations and not part.source):
            yield f"{product.id}'s {part.id} has neither an operation nor a source"
    if advice := uncounted_travel(shop):
        yield advice
    if shop.carbon_factor > 2:
        yield f"carbon_factor is {shop.carbon_factor:g} kg for each kWh: is it in grams?"


def _some(names: list[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
