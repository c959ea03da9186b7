"""How much of each shared resource a plan holds, and how much is there."""

from collections import Counter

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.limits import resource_use
from greenshop.report.energy import Curve, in_thousands
from greenshop.report.laid_out import LaidOut


def held_curves(plan: LaidOut) -> list[Curve]:
    if not plan.floor.shop.resources:
        return []
    curves = []
    for events in resource_use(plan.floor, plan.timeline).values():
        changes = Counter({0: 0, plan.makespan: 0})
        for time, amount, _ in events:
            changes[time] += amount
        curves.append(in_thousands(changes))
    return curves


def available_curves(floor: Floor, until: int) -> list[Curve]:
    curves = []
    for resource in floor.shop.resources:
        if resource.crews:
            levels = [*floor.attendance[resource.id].levels((), 0, until)]
            edges = [*(level.time for level in levels), until]
            curves.append(Curve(edges, [level.there / 1000 for level in levels]))
        else:
            curves.append(Curve([0, until], [resource.count]))
    return curves
