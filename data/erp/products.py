"""An order and its routing as a product: one lot, with outside steps as waits."""

import logging
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from greenshop.data.erp.account import ARITHMETIC, mapping_advice
from greenshop.data.erp.crews import Crews
from greenshop.data.erp.orders import Order
from greenshop.data.erp.progress import Amount, Progress
from greenshop.data.erp.steps import Step, minutes
from greenshop.data.erp.times import NO_TIME

Record = dict[str, Any]
_Waits = dict[str | None, Fraction]
"""How long a task waits after each operation. None stands for the order's release."""

OUTSIDE_MACHINE = "outside"
"""Where a wait ends that no step follows. Its tasks take no time, and it never closes."""


def product_of(order: Order, steps: list[Step], crews: Crews, families: bool) -> Record:
    """With `families`, a step that names none has its part's: like orders need no changeover."""

    def tasks(whole: bool) -> list[tuple[Record, _Waits]]:
        made: list[tuple[Record, _Waits]] = []
        onward: dict[Step, _Waits] = {}
        for step in steps:
            waits = _longest([onward[each] for each in step.follows])
            ordered, left = (Progress() if whole else step.progress).of(order.progress)
            if whole or step.is_open(order.progress):
                waits = _longer(waits, step.before if whole or step.back is None else step.back)
                if step.options:
                    operation = _operation(step, order.fields["quantity"], ordered, left)
                    family = step.row.name("family") or order.row.name("family")
                    operation["family"] = family or order.part * families or None
                    if any(option.capacity for option in step.options.values()):
                        operation["size"] = _size(order, step, left)
                        centre = step.row.name("work centre") or step.row.name("machine")
                        operation["any_family"] = None if family else centre
                    made.append((operation | {"needs": crews.needs(step.row)}, waits))
                    waits = {step.name: NO_TIME}
                waits = _longer(waits, step.after)
            onward[step] = waits
        followed = {each for step in steps for each in step.follows}
        ends = _longest([waits for step, waits in onward.items() if step not in followed])
        if any(ends.values()):
            last = steps[-1]
            name = f"{last.name} done" if last.options else last.name
            made.append((_marker(name) | {"description": last.description}, ends))
        return made

    left = tasks(whole=False)
    lead_in = min((waits[None] for _, waits in left if None in waits), default=NO_TIME)
    product = {**order.fields, "parts": _parts(order, left, lead_in), "lead_in": lead_in}
    if any(step.has_begun(order.progress) for step in steps):
        product["routing"] = _parts(order, tasks(whole=True), NO_TIME)
    return product


def explain(order: Order, steps: list[Step]) -> None:
    """Log the arithmetic from the cells to minutes."""
    if ARITHMETIC.isEnabledFor(logging.DEBUG):
        ordered, left = (float(each) for each in Progress().of(order.progress))
        lines = [f"{left:g} of {ordered:g} to make ({order.row})"]
        for step in steps:
            lines += step.in_words(order.progress)
            if step.is_open(order.progress) and step.after:
                lines.append(f"then a wait of {minutes(step.after)} ({step.row})")
        ARITHMETIC.debug("\n".join(lines), extra={"order": order.fields["id"]})


def _longest(each: list[_Waits]) -> _Waits:
    if len(each) < 2:
        return each[0] if each else {None: NO_TIME}
    return {name: max(w.get(name, NO_TIME) for w in each) for waits in each for name in waits}


def _longer(waits: _Waits, more: Fraction) -> _Waits:
    return {name: wait + more for name, wait in waits.items()} if more else waits


def _marker(name: str) -> Record:
    return {"id": name, "times": {OUTSIDE_MACHINE: NO_TIME}}


def _parts(order: Order, tasks: list[tuple[Record, _Waits]], lead_in: Fraction) -> list[Record]:
    """Steps side by side are parts of their own. A wait of a given time lies within a part."""
    chains: list[list[Record]] = []
    ends: dict[str | None, list[Record]] = {}
    for task, given in tasks:
        waits = dict(given)
        if None in waits and (start := waits.pop(None)) > lead_in:
            waits[None] = start - lead_in
        own = max((name for name in waits if name in ends), key=given.__getitem__, default=None)
        if own is None:
            chains.append([])
        chain = ends[task["id"]] = chains[-1] if own is None else ends.pop(own)
        chain.append(task | {"min_wait": 0 if own is None else waits.pop(own)})
        for name, wait in waits.items():
            if wait:
                begin, name = [name] if name else [], f"{name or 'start'} to {task['id']}"
                first = _marker(f"{name} sent") | {"after": begin}
                chains.append([first, _marker(name) | {"min_wait": wait}])
            chain[-1].setdefault("after", []).append(name)
    part = order.part or "part"
    return [
        {"id": f"{part} {chain[0]['id']}" if n else part, "operations": chain}
        for n, chain in enumerate(chains)
    ]


def _operation(step: Step, quantity: int, ordered: Amount, left: Amount) -> Record:
    options = step.options
    powers = {machine: each.power for machine, each in options.items() if each.power is not None}
    return {
        "id": step.name,
        "description": step.description,
        "times": {m: each.time(quantity, ordered, left) for m, each in options.items()},
        "install_time": _one_or_each({machine: each.setup for machine, each in options.items()}),
        "remove_time": _one_or_each({machine: each.teardown for machine, each in options.items()}),
        "power_kw": _one_or_each(powers) if len(powers) == len(options) else powers or None,
    }


def _size(order: Order, step: Step, left: Amount) -> float:
    """What the pieces that are left take of a load, spread over the product's quantity."""
    options = [option for option in step.options.values() if option.capacity]
    account, quantity = step.row.table.account, int(order.fields["quantity"])
    if not all(option.shares_loads for option in options):
        advice = mapping_advice(step.row.table.label("run"), "load time")
        cause = (
            f"a step with a time for each piece has its load to itself; if it is a load's: {advice}"
        )
        account.doubt(cause, str(step.row))
        return math.floor(1000 * min(o.capacity or 0 for o in options) / quantity) / 1000
    size: Amount | None = 1
    if any(option.by_weight for option in options):
        size = step.row.amount("size") or order.row.amount("size")
    if not size:
        cure = f"add a column Weight (kg/pc), or give {mapping_advice('HEADING', 'size')}"
        order.row.complain(None, f"step {step.name} is loaded by weight, but none is given: {cure}")
    return math.ceil(Fraction(1000 * (size or 1) * left, quantity)) / 1000


def _one_or_each(figures: Mapping[str, object]) -> object:
    first, *others = figures.values()
    return first if all(other is first or other == first for other in others) else figures
