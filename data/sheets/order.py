"""The order of a product's steps, and which of them is its assembly."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, groupby

from greenshop.data.sheets.routings import Step
from greenshop.data.sheets.typed import TypedCells
from greenshop.data.tables.steps import whole_numbers
from greenshop.model.shop.records import ASSEMBLY


def in_order(cells: TypedCells, steps: list[Step]) -> list[Step]:
    """By their numbers if they have any, or else as their rows stand."""
    if all(step.number is None for step in steps):
        return steps
    for step in (step for step in steps if step.number is None and not step.joins):
        cause = "needs a step number, as the product's other operations have one"
        cells.complain(step.rows[0]._replace(column="step"), cause)
    for step in (step for step in steps[:-1] if step.number is None and step.joins):
        cells.complain(step.cell(), "needs a step number, unless it is the product's last row")
    return sorted(steps, key=lambda step: (step.number is None, step.number or 0, step.joins))


def without_assembly(steps: list[Step]) -> tuple[list[Step], Step | None]:
    """The operations, and the assembly. One that steps follow counts as an operation."""
    if steps and steps[-1].joins:
        return steps[:-1], steps[-1]
    return steps, None


def joinings(
    cells: TypedCells, steps: list[Step], parts: list[str], assembled: bool
) -> Iterator[tuple[str, list[str]]]:
    """For each operation, the part that it is done on and the parts that go into it there.

    An assembly that steps follow joins the parts begun so far, and those that have no step.
    """
    worked = {step.part for step in steps if not step.joins}
    begun, hosts = set(parts) - worked, dict[str, str]()
    last = max((i for i, step in enumerate(steps) if step.joins), default=None)
    for i, step in enumerate(steps):
        if step.joins:
            host, *others = [p for p in parts if p in begun and hosts.get(p, p) == p] or parts[:1]
            begun.add(host)
            hosts = dict.fromkeys(begun, host)
            yield host, others
            continue
        if last is not None and i > last and not assembled and step.part not in begun:
            cells.complain(
                step.cell(),
                f"{step.name!r} follows the assembly in row {steps[last].rows[0].r}, but its part "
                f"{step.part!r} is new: if it is done on the joined parts, leave its part blank; "
                "if before they are joined, put it before the assembly",
            )
        begun.add(step.part)
        yield hosts.get(step.part, step.part), []


def operation_ids(cells: TypedCells, steps: list[Step]) -> list[str]:
    """Steps keep their names. One whose place is clear, but whose name is taken, gets another."""
    names, ids, seen = {step.name for step in steps}, {ASSEMBLY: None}, dict[str, Step]()
    chosen, spare = [], count(2)
    for step in steps:
        name, first = step.name, seen.setdefault(step.name, step)
        if name in ids and (step.joins or step.number is not None):
            name = _other_name(step, first)
            while name in ids or name in names:
                name = f"{_other_name(step, first)} {next(spare)}"
        elif name in ids and first.part == step.part:
            cells.complain(
                step.cell(),
                f"duplicate id {name!r}: for another machine, put the row below row "
                f"{first.rows[-1].r}; for another visit, give it another name; or number the steps "
                "in a column step",
            )
        ids[name] = None
        chosen.append(name)
    return chosen


def _other_name(step: Step, first: Step) -> str:
    if step.joins:
        return ASSEMBLY.capitalize()
    return f"{step.name} {step.number}" if step.part == first.part else f"{step.part} {step.name}"


def against_their_numbers(steps: list[Step]) -> tuple[Step, Step] | None:
    """Two steps of a part whose names are numbers, and whose rows put the higher first."""
    parts: dict[str, list[Step]] = defaultdict(list)
    for step in (step for step in steps if step.number is None and not step.joins):
        parts[step.part].append(step)
    for own in parts.values():
        numbers = whole_numbers([step.name for step in own]) or []
        for i in (i for i in range(1, len(numbers)) if numbers[i] < numbers[i - 1]):
            return own[i - 1], own[i]
    return None


def stand_together(steps: list[Step]) -> bool:
    """Whether the rows follow one another, part by part, as sorting would not leave them."""
    rows = [row.r for step in steps for row in step.rows]
    parts = [part for part, _ in groupby(step.part for step in steps)]
    return rows[-1] - rows[0] == len(rows) - 1 and len(parts) == len(set(parts))
