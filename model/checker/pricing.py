"""The objectives of a timeline, term by term and in exact arithmetic."""

from fractions import Fraction

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.phases import TERMS, Use, uses
from greenshop.model.checker.timeline import Timeline, joined_tasks
from greenshop.model.shop.fields import Moment
from greenshop.model.shop.records import ASSEMBLY, Product, with_due_dates
from greenshop.model.shop.units import exact, thousandths, waste_rate


def price(floor: Floor, timeline: Timeline) -> tuple[dict[str, float], dict[str, float]]:
    """Each objective that the shop has, and the energy terms in kWh."""
    shop, grid, used = floor.shop, floor.grid, list(uses(floor, timeline))
    energy = dict.fromkeys(TERMS.values(), 0)  # watt-steps
    for phase in (phase for use in used for phase in use.phases):
        energy[TERMS[phase.kind]] += phase.watts * (phase.end - phase.begin)
    kwh, total = grid.hours / 1000, sum(energy.values())
    values = {
        "makespan": grid.time(timeline.makespan),
        "carbon": float(_charge(floor, "carbon_factor", used, total) * kwh),
        "waste": _waste(floor, timeline),
    }
    if orders := with_due_dates(shop):
        values["tardiness"] = _tardiness(floor, timeline, orders)
    if shop.energy_price:
        values["cost"] = float(_charge(floor, "energy_price", used, total) * kwh)
    if not shop.changeovers:
        del energy["changeover"]
    return values, {term: float(amount * kwh) for term, amount in energy.items()}


def _charge(floor: Floor, field: str, used: list[Use], energy: int) -> Fraction:
    """The watts of each step, times that step's value of the field."""
    meter = floor.meters.get(field)
    if meter is None:
        return energy * exact(getattr(floor.shop, field))
    millionths = sum(
        phase.watts * meter.between(*stretch)
        for use in used
        for phase in use.phases
        for stretch in use.hours.stretches(phase.begin, phase.end)
    )
    return Fraction(millionths, 10**6)


def _waste(floor: Floor, timeline: Timeline) -> float:
    cutting = dict.fromkeys(floor.machines, 0)
    joined = joined_tasks(timeline)
    for task in (task for key, task in timeline.tasks.items() if key not in joined):
        cutting[task.machine.id] += task.cutting * (task.key.operation != ASSEMBLY)
    used = ((floor.machines[name], steps) for name, steps in cutting.items() if steps)
    total = sum(steps * waste_rate(machine, floor.shop.time_unit) for machine, steps in used)
    return float(total * floor.grid.hours / 10**6)


def _tardiness(floor: Floor, timeline: Timeline, orders: list[tuple[Product, Moment]]) -> float:
    ends = {
        task.key.product: task.end for task in sorted(timeline.tasks.values(), key=lambda t: t.end)
    }
    late = sum(
        thousandths(product.priority) * max(0, ends[product.id] - floor.grid.last_by(due))
        for product, due in orders
        if product.id in ends
    )
    return float(late * floor.grid.step / 1000)
