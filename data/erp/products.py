"""An order and its routing as a product: one lot, with outside steps as waits."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from greenshop.data.erp.crews import Crews
from greenshop.data.erp.orders import Order
from greenshop.data.erp.routings import Step

Record = dict[str, Any]

OUTSIDE_MACHINE = "outside"
"""Where an order ends that comes back from outside. Its tasks take no time, and it never closes."""


def product_of(order: Order, steps: list[Step], crews: Crews, families: bool) -> Record:
    """With `families`, a step that names none has its part's: like orders need no changeover."""
    operations: list[Record] = []
    wait = lead_in = Fraction(0)
    for step in steps:
        wait += step.before
        if step.options:
            operations.append(operation := _operation(step, order.fields["quantity"]))
            operation["needs"] = crews.needs(step.row)
            family = step.row.name("family") or order.row.name("family") or order.part * families
            operation["family"] = family or None
            lead_in, operation["min_wait"] = (lead_in, wait) if operations[1:] else (wait, 0)
            wait = Fraction(0)
        wait += step.after
    if steps and wait:
        last = steps[-1]
        name = f"{last.name} done" if last.options else last.name
        end: Record = {
            "id": name,
            "times": {OUTSIDE_MACHINE: Fraction(0)},
            "description": last.description,
        }
        lead_in, end["min_wait"] = (lead_in, wait) if operations else (wait, 0)
        operations.append(end)
    part = {"id": order.part or "part", "operations": operations}
    return {**order.fields, "parts": [part], "lead_in": lead_in}


def _operation(step: Step, pieces: int) -> Record:
    options = step.options
    powers = {machine: each.power for machine, each in options.items() if each.power is not None}
    return {
        "id": step.name,
        "description": step.description,
        "times": {
            m: each.run / pieces if each.whole_order else each.run for m, each in options.items()
        },
        "install_time": _one_or_each({machine: each.setup for machine, each in options.items()}),
        "remove_time": _one_or_each({machine: each.teardown for machine, each in options.items()}),
        "power_kw": _one_or_each(powers) if len(powers) == len(options) else powers or None,
    }


def _one_or_each(figures: Mapping[str, object]) -> object:
    first, *others = figures.values()
    return first if all(other is first or other == first for other in others) else figures
