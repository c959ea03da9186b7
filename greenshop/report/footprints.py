"""Each order's share of a plan's energy, carbon and cost.

An order bears its own tasks with their changeovers and restoration, and its own trips with their
empty drives. A load is shared by size. Preheating, standby and restarts of a machine, and the
waiting of a vehicle, are shared by the orders' time on it. Auxiliary power is shared by their
time on all machines.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from greenshop.model.checker.floor import Floor
from greenshop.model.checker.phases import Phase
from greenshop.model.checker.timeline import loads_by_machine
from greenshop.model.checker.working_time import WorkingTime
from greenshop.model.shop.tasks import TaskKey
from greenshop.report.laid_out import RATES, LaidOut

_SHARED = {"preheat", "standby", "off", "restart", "waiting", "auxiliary"}

_Shares = Mapping[str, float]


def footprints(plan: LaidOut) -> dict[str, list[float]]:
    """For each order that has a task or a trip: its kWh, its carbon and its cost."""
    floor, loads = plan.floor, _load_shares(plan)
    totals: dict[str, list[float]] = defaultdict(lambda: [0.0] * (1 + len(RATES)))
    on_machines: dict[str, float] = defaultdict(float)

    def charge(order: str, share: float, bill: list[float]) -> None:
        totals[order] = [old + share * each for old, each in zip(totals[order], bill, strict=True)]

    for name, hours, phases in plan.uses:  # auxiliary power comes last
        own: dict[TaskKey | None, list[Phase]] = defaultdict(list)
        for phase in phases:
            own[None if phase.kind in _SHARED else phase.task].append(phase)
        times: dict[str, float] = defaultdict(float)
        is_machine = name in floor.machines
        for key, some in ((key, some) for key, some in own.items() if key):
            bill, steps = _bill(floor, hours, some), sum(p.end - p.begin for p in some)
            for order, share in ((is_machine and loads.get(key)) or {key.product: 1}).items():
                charge(order, share, bill)
                times[order] += share * steps
                on_machines[order] += share * steps * is_machine
        users = {t.key.product for t in plan.timeline.tasks.values() if name in ("", t.machine.id)}
        users |= {trip.transfer.task.product for trip in plan.timeline.routes.get(name, ())}
        bill, weights = _bill(floor, hours, own[None]), times if name else on_machines
        for order, share in _shares({order: weights[order] for order in sorted(users)}).items():
            charge(order, share, bill)
    return dict(totals)


def _shares(weights: _Shares) -> _Shares:
    """They are equal where all weights are 0."""
    total = sum(weights.values())
    return {name: each / total if total else 1 / len(weights) for name, each in weights.items()}


def _load_shares(plan: LaidOut) -> dict[TaskKey, _Shares]:
    """By the task that stands for each load of several."""
    shares = {}
    for queue in loads_by_machine(plan.timeline).values():
        for load in (load for load in queue if len(load) > 1):
            sizes: dict[str, float] = defaultdict(float)
            for task in load:
                sizes[task.key.product] += plan.floor.tasks.work[task.key].size
            shares[load[0].key] = _shares(sizes)
    return shares


def _bill(floor: Floor, hours: WorkingTime, phases: Iterable[Phase]) -> list[float]:
    drawing = [phase for phase in phases if phase.watts]
    amounts: list[float] = [energy := sum(p.watts * (p.end - p.begin) for p in drawing)]
    for field in RATES.values():
        if meter := floor.meters.get(field):
            spans = ((p.watts, span) for p in drawing for span in hours.stretches(p.begin, p.end))
            amounts.append(sum(watts * meter.between(*span) for watts, span in spans) / 10**6)
        else:
            amounts.append(energy * getattr(floor.shop, field))
    return [amount * float(floor.grid.hours) / 1000 for amount in amounts]
