"""The events file, and events and pins as they are typed on the command line."""

import re
from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

from greenshop.data.files import blaming
from greenshop.data.json_text import parse_object
from greenshop.data.text import read_text
from greenshop.model.errors import InputError
from greenshop.model.rework.records import (
    Breakdown,
    CrewChange,
    DueChange,
    Events,
    ExtraShift,
    Failure,
    RushOrder,
    as_moment,
)
from greenshop.model.rework.rushing import free_names
from greenshop.model.shop.fields import Moment, parse_date
from greenshop.model.shop.records import ASSEMBLY, Shop, unit_count
from greenshop.model.shop.week import Pin


def read_events(path: Path, now: Moment | None) -> Events:
    """`now`, if given, takes the place of the file's."""
    with blaming(path):
        data = parse_object(read_text(path))
        if now is not None:
            data["now"] = now
        return Events(**data)


def parse_failure(text: str, shop: Shop) -> Failure:
    """PRODUCT:UNIT:OPERATION, or PRODUCT:UNIT:assembly:REDO,REDO. Ids may hold colons."""
    product = _product_in(text, shop)
    unit, _, operation = text[len(product) + 1 :].partition(":")
    if not (product and unit.isdecimal() and len(unit) < 9 and int(unit) and operation):
        raise InputError(f"--fail takes PRODUCT:UNIT:OPERATION, with units from 1, not {text!r}")
    if not operation.startswith(f"{ASSEMBLY}:"):
        return Failure(product=product, unit=int(unit), operation=operation)
    redo = [name for name in operation.removeprefix(f"{ASSEMBLY}:").split(",") if name]
    return Failure(product=product, unit=int(unit), operation=ASSEMBLY, redo=redo)


def parse_breakdowns(machines: Sequence[str], untils: Sequence[str]) -> list[Breakdown]:
    if len(untils) not in (len(machines), min(1, len(machines))):
        raise InputError("give one --until for each --down, in the same order, or one for all")
    ends = cycle(as_moment(until, "--until") for until in untils)
    return [Breakdown(machine=name, until=end) for name, end in zip(machines, ends, strict=False)]


def parse_due(text: str) -> DueChange:
    product, _, due = text.rpartition("=")
    if not product:
        raise InputError(f"--due takes ORDER=WHEN, not {text!r}")
    return DueChange(product=product, due=as_moment(due, "--due"))


def parse_crew(text: str) -> CrewChange:
    """RESOURCE=+N or RESOURCE=-N, then perhaps :CALENDAR, then perhaps @UNTIL or @FROM..UNTIL."""
    found = re.fullmatch(r"(.+)=([-+]\d{1,6}(?:\.\d+)?)(?::([^@]+))?(?:@(?:(.+)\.\.)?(.+))?", text)
    if not found:
        example = "as in 'Turner=+1:late' or 'Turner=-1:late@2026-03-20'"
        raise InputError(f"--crew takes RESOURCE=CHANGE:CALENDAR@UNTIL, {example}, not {text!r}")
    name, count, calendar, *period = found.groups()
    begin, until = (each and as_moment(each, "--crew") for each in period)
    return CrewChange(
        resource=name, count=float(count), calendar=calendar, from_=begin, until=until
    )


def parse_rush(text: str) -> RushOrder:
    """ORDER=LIKE, then perhaps :QUANTITY, then perhaps @DUE."""
    found = re.fullmatch(r"([^=]+)=(.+?)(?::(\d{1,9}))?(?:@([^@]+))?", text)
    if not found or (found[3] and not int(found[3])):
        example = "as in 'WO-9=4471:30@2026-03-09 12:00'"
        raise InputError(f"--rush takes ORDER=PART:QUANTITY@DUE, {example}, not {text!r}")
    name, like, quantity, due = found.groups()
    return RushOrder(
        id=name,
        like=like,
        quantity=int(quantity) if quantity else None,
        due=as_moment(due, "--rush") if due else None,
    )


def parse_enquiry(lines: Sequence[str], shop: Shop) -> list[RushOrder]:
    """Each is PART, then perhaps :QUANTITY. With no ORDER= before it, it gets a free name."""
    names, parts = free_names(shop), {product.id for product in shop.products}
    parts.update(part.id for product in shop.products for part in product.parts)
    orders = []
    for line in lines:
        like, _, quantity = line.rpartition(":")
        if line in parts or not like:
            like, quantity = line, ""
        name, _, like = ("", "", like) if like in parts else like.rpartition("=")
        if not like or not re.fullmatch(r"([1-9]\d{0,8})?", quantity):
            raise InputError(f"an enquiry's line is PART:QUANTITY, as in 4471:30, not {line!r}")
        orders.append(
            RushOrder(id=name or next(names), like=like, quantity=int(quantity or 0) or None)
        )
    return orders


def parse_scenarios(cases: Sequence[str], shop: Shop) -> dict[str, dict[str, Any]]:
    """Each is NAME:EVENT=VALUE. They become fields of an events file, by name."""

    def breakdown(text: str) -> Breakdown:
        machine, _, until = text.rpartition("@")
        if not machine:
            raise InputError(f"in a scenario, down takes MACHINE@UNTIL, not {text!r}")
        return parse_breakdowns([machine], [until])[0]

    parsers: dict[str, tuple[str, Callable[[str], object]]] = {
        "extra-shift": ("extra_shifts", partial(parse_shift, shop=shop)),
        "crew": ("crew_changes", parse_crew),
        "down": ("breakdowns", breakdown),
        "rush": ("rush_orders", parse_rush),
        "due": ("due_dates", parse_due),
        "cancel": ("cancelled", str),
        "fail": ("failures", partial(parse_failure, shop=shop)),
        "pin": ("pins", partial(parse_pin, shop=shop)),
    }
    named: dict[str, dict[str, Any]] = {}
    for case in cases:
        if not (found := re.fullmatch(rf"(.+?):({'|'.join(parsers)}|events)=(.+)", case)):
            kinds = f"EVENT is one of {', '.join(parsers)} or events"
            raise InputError(f"a scenario is NAME:EVENT=VALUE, not {case!r}; {kinds}")
        name, kind, value = found.groups()
        if kind == "events":
            added = {field: each for field, each in read_events(Path(value), 0) if each}
        else:
            added = {parsers[kind][0]: [parsers[kind][1](value)]}
        own = named.setdefault(name, {})
        own |= {
            f: own.get(f, []) + each if isinstance(each, list) else each
            for f, each in added.items()
        }
    return named


def parse_shift(text: str, shop: Shop) -> ExtraShift:
    """FROM..TO, after `CALENDAR=` or `MACHINE,MACHINE=`. TO may be only a time of day."""
    owner, _, period = text.rpartition("=")
    first, _, last = (each.strip() for each in period.partition(".."))
    if not (first and last):
        example = "as in '2026-03-07 06:00..14:00'"
        raise InputError(f"--extra-shift takes FROM..TO, {example}, not {text!r}")
    begin = as_moment(first, "--extra-shift")
    if isinstance(begin, str) and re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d|24:00", last):
        date, (hours, minutes) = parse_date(begin)[0], map(int, last.split(":"))
        day = date.date() + timedelta(days=(hours, minutes) <= (date.hour, date.minute))
        last = f"{day} {last:0>5}"
    end, machines = as_moment(last, "--extra-shift"), {machine.id for machine in shop.machines}
    if owner not in machines and any(owner == calendar.id for calendar in shop.calendars):
        return ExtraShift(from_=begin, to=end, calendar=owner)
    names = [owner] if owner in machines else [name.strip() for name in owner.split(",")]
    return ExtraShift(from_=begin, to=end, machines=[*filter(None, names)])


def parse_pin(text: str, shop: Shop) -> Pin:
    """TASK=MACHINE, TASK@WHEN or TASK=MACHINE@WHEN."""
    task, held = _task_in(text, shop, "--pin")
    machine, at, start = held.rpartition("@")
    if not at or any(held == f"={each.id}" for each in shop.machines):
        machine, at = held, ""
    if not held or machine == "=":
        raise InputError(f"--pin takes TASK=MACHINE, TASK@WHEN or TASK=MACHINE@WHEN, not {text!r}")
    when = as_moment(start, "--pin") if at else None
    return task.model_copy(update={"machine": machine[1:] or None, "start": when})


def parse_unpin(text: str, shop: Shop) -> Pin:
    task, held = _task_in(text, shop, "--unpin")
    if held:
        raise InputError(f"--unpin takes only the task, not {text!r}")
    return task


def _task_in(text: str, shop: Shop, flag: str) -> tuple[Pin, str]:
    """The task that the text begins with, and the rest. Ids may hold `:`, `=` and `@`."""
    name = _product_in(text, shop)
    product = next((each for each in shop.products if each.id == name), None)
    known = [step.id for part in (product.parts if product else ()) for step in part.operations]
    ids = "|".join(map(re.escape, sorted([*known, ASSEMBLY], key=len, reverse=True)))
    for operation in (ids, "[^=@]+"):
        pattern = rf"(?:([1-9]\d{{0,7}}):)?({operation})([=@].*)?"
        if name and (found := re.fullmatch(pattern, text[len(name) + 1 :])):
            if not found[1] and product and unit_count(product) > 1:
                units = f"{name} has {unit_count(product)} units"
                raise InputError(f"{flag}: {units}, so name one, as in {name}:1:{found[2]}")
            return Pin(product=name, unit=int(found[1] or 1), operation=found[2]), found[3] or ""
    raise InputError(f"{flag} names a task as PRODUCT:[UNIT:]OPERATION, not as {text!r}")


def _product_in(text: str, shop: Shop) -> str:
    known = (product.id for product in shop.products if text.startswith(f"{product.id}:"))
    return max(known, key=len, default=text.partition(":")[0])
