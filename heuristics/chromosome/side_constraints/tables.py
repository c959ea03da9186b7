"""The side constraints laid out for kernels, beside the `Tables` that every shop has."""

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.engine import has_side_constraints
from greenshop.heuristics.chromosome.side_constraints.curves import Curves, curves_of
from greenshop.heuristics.chromosome.tables import NONE, Records, record_type
from greenshop.heuristics.construction.list_scheduling import list_schedule
from greenshop.model.objectives import CARBON, COST
from greenshop.model.problem.horizon import last_deadline, sufficient_horizon
from greenshop.model.problem.integers import UNLIMITED, Option, Problem
from greenshop.model.problem.plan import ends_of

MOMENTS_A_STEP = 1024

# How far the curves are laid out, at least.
_FIRST_PLANS = 4
_WEEKS = 50
_RATES = 1000

# `opens` is the number of maximum waits that begin at the node less those that end there.
# `leader` is the task that its first maximum wait follows. Families that no table of changeovers
# names are of `kind` 0. `order` is the one that it is a last task of.
_NODE = record_type(
    "deadline latest_start", "order leader opens", "first_wait end_wait family kind unbroken"
)
# As its machine's first task it begins from `first_begin`, after a changeover of `first_lead`.
# It takes `load` thousandths of the busiest shared resource.
# In a load of its `kind` (0 on other machines) it takes `size`, and holds only its own needs.
_OPTION = record_type(
    "first_begin first_lead",
    "first_need end_need load first_own end_own kind size",
    "first_phase end_phase",
)
# `changeovers` is where the machine's table begins. `worked` is its working time at the reach.
_RESOURCE = record_type(
    "preheat preheat_power off_after restart restart_power changeover_power handling_power worked",
    "changeovers capacity",
    "calendar",
)
_WAIT = record_type("least most", "", "previous")
_PHASE = record_type("steps power", "", "")
# Of people, `attendance` is the curve. They are held in up to so many `spans` of the `calendar`.
_NEED = record_type("amount spare", "", "pool attendance calendar spans")
_HELD = record_type("end amount", "", "pool")


class SideConstraints(NamedTuple):
    """`nodes`, `options` and `resources` run parallel to those of the `Tables`.

    `reach`: the curves are exact up to this time, and what lies beyond it counts as violation.
    `stride`: the steps in one unit of a gene for a time. `tight`: some wait has a maximum.
    `hourly`: a tariff varies. Otherwise `carbon_rate` and `cost_rate` hold throughout.
    `timed`: waiting can pay before any task, not only before a resource's first.
    `per_moment` scales the tasks' moments so that their sum is the mean time of the load.
    """

    nodes: Records
    options: Records
    resources: Records
    waits: Records
    phases: Records
    needs: Records
    held: Records
    changeovers: NDArray[np.int64]
    curves: Curves
    kinds: int
    calendar: int
    reach: int
    stride: int
    carbon_rate: int
    cost_rate: int
    per_moment: float
    tight: bool
    hourly: bool
    timed: bool


class _Listing(list[tuple[int, ...]]):
    def range_of(self, entries: Iterable[tuple[int, ...]]) -> tuple[int, int]:
        first = len(self)
        self.extend(entries)
        return first, len(self)


@lru_cache(maxsize=4)
def side_constraints_of(problem: Problem) -> SideConstraints:
    every = [range(len(task.options)) for task in problem.tasks]
    needed = has_side_constraints(problem)
    length = max(ends_of(problem, list_schedule(problem, every))) if needed else 0
    reach = _reach(problem, length)
    named = {family for table in problem.changeovers for pair in table.times for family in pair}
    kinds = {family: kind for kind, family in enumerate(sorted(named), 1)}
    waits, phases, needs = _Listing(), _Listing(), _Listing()
    held = [(*each, p) for p, pool in enumerate(problem.pools) for each in pool.held]
    nodes, options = _nodes(problem, kinds, waits), _options(problem, phases, needs, reach)
    hourly = any(tariff.varies for tariff in problem.tariffs.values())
    return SideConstraints(
        nodes=nodes,
        options=options,
        resources=_resources(problem, len(kinds) + 1, reach),
        waits=np.array(waits, _WAIT),
        phases=np.array(phases, _PHASE),
        needs=np.array(needs, _NEED),
        held=np.array(held, _HELD),
        changeovers=_changeovers(problem, kinds),
        curves=curves_of(problem, reach),
        kinds=len(kinds) + 1,
        calendar=problem.calendar,
        reach=reach,
        stride=1 + ((reach if hourly else _FIRST_PLANS * length) >> 30),
        carbon_rate=problem.tariffs[CARBON].least,
        cost_rate=problem.tariffs[COST].least,
        per_moment=MOMENTS_A_STEP / (2000 * max([1, *pool_loads(problem)])),
        tight=bool((nodes["leader"] != NONE).any()),
        hourly=hourly,
        timed=hourly or any(machine.restart for machine in problem.machines),
    )


@lru_cache(maxsize=4)
def with_overtime(problem: Problem, time: int) -> SideConstraints:
    """The rules as if nothing closed from that time on. They hold for plans that end by then."""
    rules = side_constraints_of(problem)
    if time >= rules.reach:
        return rules
    return rules._replace(curves=curves_of(problem, rules.reach, time))


def _reach(problem: Problem, length: int) -> int:
    """Well past a first plan of that length. Only what repeats has to end somewhere."""
    series = [int(_RATES * each.every) for each in problem.tariffs.values() if each.varies]
    weeks = [_WEEKS * calendar.cycle for calendar in problem.calendars if calendar.weekly]
    if not series and not weeks:
        crewed = "crews" in problem.rules
        return max(_FIRST_PLANS * length, sufficient_horizon(problem)) if crewed else UNLIMITED
    # A restoration may go on, and be priced, after the last task has ended.
    longest = max(option.block for task in problem.tasks for option in task.options)
    reach = max(_FIRST_PLANS * length, min(*series or weeks, last_deadline(problem)))
    ends = (calendar.clock(calendar.working(reach) + longest) for calendar in problem.calendars)
    return max(ends) if series else reach


def _nodes(problem: Problem, kinds: dict[int, int], waits: _Listing) -> Records:
    nodes = np.zeros(len(problem.tasks) + len(problem.transfers), _NODE)
    nodes["order"] = nodes["leader"] = NONE
    for node, task in zip(nodes, problem.tasks, strict=False):
        node["deadline"], node["latest_start"] = task.deadline, task.latest_start
        node["family"], node["kind"] = task.family, kinds.get(task.family, 0)
        node["unbroken"] = task.unbroken
        own = ((wait.least, wait.most, wait.previous) for wait in task.waits)
        node["first_wait"], node["end_wait"] = waits.range_of(own)
        for wait in (wait for wait in reversed(task.waits) if wait.most < UNLIMITED):
            node["leader"] = wait.previous
            node["opens"] -= 1
            nodes["opens"][wait.previous] += 1
    for o, order in enumerate(problem.orders):
        nodes["order"][list(order.last_tasks)] = o
    return nodes


def pool_loads(problem: Problem) -> list[float]:
    """For each shared resource, the steps for which the tasks fill it at least."""
    return [
        sum(min(o.duration * dict(o.needs).get(p, 0) for o in t.options) for t in problem.tasks)
        / max(1, pool.capacity)
        for p, pool in enumerate(problem.pools)
    ]


def _options(problem: Problem, phases: _Listing, needs: _Listing, reach: int) -> Records:
    capacities = [pool.capacity for pool in problem.pools]
    loads = pool_loads(problem)
    busiest = max(range(len(loads)), key=loads.__getitem__, default=NONE)
    kinds: dict[tuple[int, int], int] = {}

    @cache
    def spans(c: int, duration: int) -> int:
        """The most open periods that work of that length can touch."""
        worked = np.array([period.worked for period in problem.calendars[c].periods(reach)])
        return int(
            2 + (np.searchsorted(worked, worked + duration) - np.arange(len(worked))).max(initial=0)
        )

    def listed(option: Option, amounts: Iterable[tuple[int, int]]) -> tuple[int, int]:
        c = problem.machines[option.machine].switch.calendar
        return needs.range_of(
            (
                amount,
                capacities[p] - amount,
                p,
                3 * len(problem.calendars) + p,
                c,
                spans(c, option.duration),
            )
            if problem.pools[p].crews
            else (amount, capacities[p] - amount, p, 0, 0, 1)
            for p, amount in amounts
        )

    def in_a_load(option: Option) -> tuple[int, ...]:
        if (load := option.load) is None:
            return 0, 0, 0, 0
        kind = kinds.setdefault((load.kind, option.waste), len(kinds) + 1)
        return *listed(option, load.needs), kind, min(load.size, load.capacity + 1)

    options = [
        (
            problem.ready_for(option.machine, t),
            problem.changeover(option.machine, None, t),
            *listed(option, option.needs),
            sum(
                1000 * amount // max(1, capacities[p]) for p, amount in option.needs if p == busiest
            ),
            *in_a_load(option),
            *phases.range_of(option.phases),
        )
        for t, task in enumerate(problem.tasks)
        for option in task.options
    ]
    return np.array(options, _OPTION)


def _resources(problem: Problem, kinds: int, reach: int) -> Records:
    switches = problem.switches
    resources = np.zeros(len(switches), _RESOURCE)
    resources["calendar"] = [switch.calendar for switch in switches]
    resources["worked"] = [problem.calendars[each.calendar].working(reach) for each in switches]
    resources["off_after"], resources["changeovers"] = UNLIMITED, NONE
    for resource, machine in zip(resources, problem.machines, strict=False):
        resource["preheat"], resource["preheat_power"] = machine.preheat
        resource["changeover_power"] = machine.changeover_power
        if machine.restart:
            resource["off_after"] = machine.restart.after
            resource["restart"], resource["restart_power"] = machine.restart.phase
        if machine.changeovers is not None:
            resource["changeovers"] = machine.changeovers * kinds * kinds
    for option in (option for task in problem.tasks for option in task.options):
        resources["capacity"][option.machine] = option.load.capacity if option.load else 0
    handling = [problem.fleets[f].handling_power for f in problem.vehicle_fleets]
    resources["handling_power"][len(problem.machines) :] = handling
    return resources


def _changeovers(problem: Problem, kinds: dict[int, int]) -> NDArray[np.int64]:
    times = np.zeros((len(problem.changeovers), len(kinds) + 1, len(kinds) + 1), np.int64)
    for own, table in zip(times, problem.changeovers, strict=True):
        own[:] = table.default
        np.fill_diagonal(own[1:, 1:], 0)
        for (before, after), steps in table.times.items():
            own[kinds[before], kinds[after]] = steps
    return times.ravel()
