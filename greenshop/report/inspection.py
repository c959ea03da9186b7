"""A shop at a glance: its size, dates, lines and bottlenecks, and values that look like slips."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean, median

from greenshop.data.erp.products import OUTSIDE_MACHINE
from greenshop.model.errors import InputError, suggestion
from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.integers import Problem
from greenshop.model.shop.awaiting import awaited_by
from greenshop.model.shop.grid import roundings
from greenshop.model.shop.overrides import uncounted_travel
from greenshop.model.shop.records import (
    SHARED,
    Operation,
    Shop,
    all_work,
    on_machine,
    pieces_in,
    unit_count,
    with_due_dates,
    work_of,
)
from greenshop.model.shop.stated import series_of
from greenshop.model.shop.units import thousandths
from greenshop.model.shop.week import Series
from greenshop.model.validation import week
from greenshop.report.wording import bound_figure, count, figure, some
from greenshop.solvers.reductions.counting import counting_bounds

_FAR_OFF = 30
_A_HABIT = 5


def size_lines(problem: Problem) -> Iterator[str]:
    shop, unit = problem.shop, problem.shop.time_unit
    units, pieces = sum(map(unit_count, shop.products)), sum(p.quantity for p in shop.products)
    made = count(units, "unit")
    if units < pieces:
        made = f"{count(pieces, 'piece')} in {count(units, 'lot')}"
    reworks = sum(task.key.pass_ > 1 for task in problem.tasks)
    yield f"{count(len(shop.machines), 'machine')}, {count(len(problem.vehicle_fleets), 'vehicle')}"
    yield f"{count(len(shop.products), 'product')}, {made}"
    tasks, trips = count(len(problem.tasks), "task"), count(len(problem.transfers), "trip")
    yield f"{tasks} to plan ({reworks} of them rework), up to {trips}"
    yield f"time step {float(problem.grid.step):g} {unit}, standby policy {shop.standby}"
    if shop.state:
        begun, now = count(len(shop.state.tasks), "task"), problem.grid.nearest(shop.state.now)
        yield f"in mid-run at {moment(problem, now)}, with {begun} begun"
    if all(task.options for task in problem.tasks):
        steps = counting_bounds(problem)[MAKESPAN]
        date = f", which is until {moment(problem, steps)}" if shop.start else ""
        yield f"no plan takes less than {bound_figure(problem.value(MAKESPAN, steps))} {unit}{date}"


def moment(problem: Problem, step: int) -> str:
    """Its date, or its time with the unit."""
    if problem.shop.start:
        return problem.grid.text(step)
    return f"{figure(problem.grid.time(step))} {problem.shop.time_unit}"


def week_lines(problem: Problem) -> Iterator[str]:
    """How the dates were understood, and which side constraints are in use."""
    shop, grid = problem.shop, problem.grid
    if begin := grid.dates.date_of(0):
        zone = f"in {shop.time_zone}" if shop.time_zone else "with no time zone or clock change"
        yield f"time 0 is {begin:%A} {grid.text(0)}, {zone}"
    for noun, steps in (
        ("release", [grid.first_from(p.release) for p in shop.products if p.release]),
        ("due date", [grid.last_by(due) for _, due in with_due_dates(shop)]),
        ("deadline", [grid.last_by(p.deadline) for p in shop.products if p.deadline is not None]),
    ):
        if steps:
            span = dict.fromkeys(moment(problem, each) for each in (min(steps), max(steps)))
            yield f"{count(len(steps), noun)}: {' to '.join(span)}"
    if shop.finish_by is not None:
        yield f"all work ends by {moment(problem, grid.last_by(shop.finish_by))}"
    if changing := [m.name for m in problem.machines if m.changeovers is not None]:
        yield f"changeovers on {some(changing)}"
    if switching := [machine.name for machine in problem.machines if machine.restart]:
        yield f"switched off in a long wait: {some(switching)}"
    if taking := [machine.id for machine in shop.machines if machine.capacity]:
        yield f"loads on {some(taking)}"
    if awaiting := [product.id for product in shop.products if awaited_by(product)]:
        yield f"waiting for other orders: {some(awaiting)}"
    if supplied := [p.id for p in shop.products if any(work.release for work in work_of(p))]:
        yield f"waiting for material: {some(supplied)}"
    if crewed := [resource.id for resource in shop.resources if resource.crews]:
        yield f"crews by shift: {some(crewed)}"
    if shop.pins:
        yield count(len(shop.pins), "pinned task")
    for field, series in series_of(shop).items():
        first, values = grid.dates.time_of(series.from_), series.values
        last = first + len(values) * grid.dates.time_of(series.every)
        span_text = " to ".join(moment(problem, each // grid.step) for each in (first, last))
        ended = shop.finish_by is not None and last >= grid.dates.time_of(shop.finish_by, True)
        yield (
            f"{field}: {count(len(values), 'value')} of {series.every:g} {shop.time_unit} each, "
            f"{span_text}{'' if ended and first <= 0 else ', repeated'}; "
            f"from {min(values):g} to {max(values):g}, mean {fmean(values):.4g}"
        )


def line_lines(problem: Problem) -> Iterator[str]:
    for number, line in enumerate(problem.lines):
        products = [product.id for product in problem.shop.products if product.line == line]
        tasks = sum(task.line == number for task in problem.tasks)
        yield f"{line}: {some(products)} ({count(tasks, 'task')})"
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
            o.share(o.block) for o in task.options
        )
    loads = [(steps / len(names), some(list(names))) for names, steps in work.items()]
    if driving := sum(
        min(leg.duration for leg in each.legs) for each in problem.transfers if not each.optional
    ):
        loads.append((driving / len(problem.vehicle_fleets), "the vehicles"))
    for steps, names in sorted(loads, reverse=True)[:4]:
        time = steps * problem.grid.time(1)
        yield f"{names}: {time:.4g} {problem.shop.time_unit} of work each, on average"


def doubts(shop: Shop) -> Iterator[str]:
    yield from shortened([str(each) for each in roundings(shop)], 5, "rounded to the time step")
    yield from week.doubts(shop)
    yield from _doubtful_machines(shop)
    yield from _doubtful_times(shop)
    for product in shop.products:
        if not product.quantity:
            yield f"product {product.id} has quantity 0"
        for part in (part for part in product.parts if not part.operations and not part.source):
            yield f"{product.id}'s {part.id} has neither an operation nor a source"
    if advice := uncounted_travel(shop):
        yield advice
    factor = shop.carbon_factor
    if (usual := median(factor.values) if isinstance(factor, Series) else factor) > 2:
        yield f"carbon_factor is {usual:g} kg for each kWh: is it in grams?"


def _doubtful_machines(shop: Shop) -> Iterator[str]:
    used = {name for _, work in all_work(shop) for name in work.times}
    at_own_power = {
        name
        for _, work in all_work(shop)
        for name in work.times
        if on_machine(work.power_kw, name, -1) < 0
    }
    lines, powered = (
        {product.line for product in shop.products},
        any(m.power_kw for m in shop.machines),
    )
    for machine in (each for each in shop.machines if each.id != OUTSIDE_MACHINE):
        if machine.id not in used:
            yield f"no operation uses machine {machine.id}"
        elif machine.id in at_own_power and powered and not machine.power_kw:
            yield f"machine {machine.id} has no power_kw"
        elif machine.id in at_own_power and machine.idle_kw > machine.power_kw:
            yield f"machine {machine.id} draws more when idle than when cutting"
        if machine.line not in (None, SHARED, *lines):
            yield f"machine {machine.id} is fixed to line {machine.line}, which no product has"
        elif machine.line not in (None, SHARED) and not shop.dedicated_lines:
            yield f"machine {machine.id} has a line, which is ignored without dedicated_lines"


def _doubtful_times(shop: Shop) -> Iterator[str]:
    """A lot counts whole. Work that is all in the install time, as in a furnace, is no slip."""
    times, by_cycle = [], {machine.id for machine in shop.machines if machine.capacity}
    for (_, p, *_), work in all_work(shop):
        product = shop.products[int(p)]
        name = f"{product.id} {work.id if isinstance(work, Operation) else 'assembly'}"
        for machine, time in work.times.items():
            if time or not (on_machine(work.install_time, machine) or machine == OUTSIDE_MACHINE):
                pieces = 1 if machine in by_cycle else max(1, pieces_in(product, 1))
                times.append((name, machine, time * pieces))
    usual, on = median([time for *_, time in times if time] or [0]), defaultdict(list)
    for _, machine, time in times:
        on[machine].append(time)
    # A machine may be quick or slow at everything.
    own = {machine: median(each) for machine, each in on.items() if len(each) >= _A_HABIT}
    for name, machine, time in times:
        if not any(x / _FAR_OFF <= time <= x * _FAR_OFF for x in (usual, own.get(machine, usual))):
            yield f"{name} takes {time:g} on {machine}, where {usual:g} is usual"


def shortened(lines: list[str], most: int = 20, others: str = "") -> Iterator[str]:
    yield from lines[:most]
    if len(lines) > most:
        yield f"and {len(lines) - most} more {others}".rstrip()


def order_lines(shop: Shop, order: str) -> Iterator[str]:
    """How long each step of the order's first unit takes on each of its machines."""
    products = {product.id: product for product in shop.products}
    if order not in products:
        raise InputError(f"the shop has no order {order!r} to plan{suggestion(order, products)}")
    product, unit = products[order], shop.time_unit
    pieces = min(product.quantity, product.lot_size)
    machines = {machine.id: machine for machine in shop.machines}
    yield f"{product.quantity} to make, in lots of {product.lot_size}"
    steps = [(step.id, step) for part in product.parts for step in part.operations]
    for name, work in [*steps, *([("assembly", product.assembly)] if product.assembly else [])]:
        for machine, time in work.times.items():
            added = {
                "setup": on_machine(work.install_time, machine),
                "air cut": 0 if work is product.assembly else machines[machine].air_cut_time,
                "teardown": on_machine(work.remove_time, machine),
            }
            terms = "".join(f" + {each:g} {unit} {what}" for what, each in added.items() if each)
            times, counted = pieces, str(pieces)
            if room := thousandths(machines[machine].capacity or 0):
                times = max(1, -(-pieces * thousandths(work.size) // room))
                counted = count(times, "cycle")
            total = f"{times * time + sum(added.values()):g} {unit}"
            yield f"step {name} on {machine}: {counted} \u00d7 {time:g} {unit}{terms} = {total}"
