"""Due dates in the integer problem's terms."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from greenshop.model.problem.integers import Order, Task
from greenshop.model.shop.grid import Grid
from greenshop.model.shop.records import Shop, with_due_dates
from greenshop.model.shop.tasks import TaskKey
from greenshop.model.shop.units import thousandths


class DueDates(NamedTuple):
    """`past` is the tardiness of begun work. An order's `due` is put off to that work's end."""

    orders: tuple[Order, ...]
    unit: Fraction
    past: int
    allowance: int


def due_dates(
    shop: Shop, grid: Grid, tasks: Sequence[Task], begun_ends: Mapping[TaskKey, int]
) -> DueDates:
    dated = [(p, grid.last_by(due), thousandths(p.priority)) for p, due in with_due_dates(shop)]
    unit = math.gcd(*(weight for _, _, weight in dated)) or 1
    ended = {key.product: end for key, end in sorted(begun_ends.items(), key=lambda e: e[1])}
    last = defaultdict(list)
    followed = {p for t in tasks for p in t.predecessors if tasks[p].key.product == t.key.product}
    for t in sorted(set(range(len(tasks))) - followed):
        last[tasks[t].key.product].append(t)
    orders, past, allowance = [], 0, 0
    for product, due, weight in dated:
        name = product.id
        late = max(0, ended.get(name, due) - due)
        past += weight // unit * late
        allowance += weight // unit * max(0, due - grid.first_from(product.release))
        if last[name] and weight:
            orders.append(Order(tuple(last[name]), due + late, weight // unit))
    return DueDates(tuple(orders), unit * grid.step / 1000, past, allowance)
