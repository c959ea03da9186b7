"""The rows of the routing sheets, gathered into the steps of each product."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from greenshop.data.sheets.tables import Cell, Table
from greenshop.data.sheets.typed import TypedCells
from greenshop.data.tables.steps import whole_numbers
from greenshop.model.shop.records import ASSEMBLY


@dataclass(eq=False)
class Step:
    """One operation, with a row for each of its machines or one for all."""

    part: str
    name: str
    number: int | None
    joins: bool
    """Whether it is named as the product's assembly."""
    rows: list[Cell] = field(default_factory=list)

    def cell(self) -> Cell:
        table, r, _ = self.rows[0]
        return Cell(table, r, "operation" if table.value(r, "operation") else "step")


class _Owner(NamedTuple):
    product: str | None
    part: str


def owner_columns(table: Table) -> list[str]:
    return [name for name in ("product", "job", "part") if name in table.columns]


class Routings:
    """`steps` has each product's in the order of their rows. `jobs` gives a job's product."""

    def __init__(self, cells: TypedCells, jobs: dict[str, str]) -> None:
        self._cells, self._jobs = cells, jobs
        self.steps: dict[str, list[Step]] = {}
        self._numbered: dict[tuple[_Owner, int], Step] = {}

    def add(self, table: Table) -> None:
        numbers, above = self._step_numbers(table), _Owner(None, "")
        step: Step | None = None
        for r in table.records:
            product, part = self._names(table, r)
            product = product or above.product
            owner = _Owner(product, part or (above.part if product == above.product else "part"))
            step = self._step(Cell(table, r), owner, step if owner == above else None, numbers)
            above = owner
            if step:
                step.rows.append(Cell(table, r))

    def _names(self, table: Table, r: int) -> tuple[str | None, str | None]:
        """The product and the part that the row itself names."""
        product, job, part = (self._cells.get(table, r, n) for n in ("product", "job", "part"))
        if product and job and part:
            self._cells.complain(Cell(table, r, "job"), "give product and part, or job; not all")
        if "product" not in table.columns and "job" not in table.columns:
            return part, None
        if job and not product:
            product = job if "part" in table.columns else self._jobs.get(job, job)
            job = job.removeprefix(product).strip()
        return product, part or job

    def _step_numbers(self, table: Table) -> dict[str, int]:
        """The number in each text under `step`. None has one if the steps have names instead."""
        if "step" not in table.columns:
            return {}
        typed = {r: text for r in table.records if (text := self._cells.get(table, r, "step"))}
        texts = list(dict.fromkeys(typed.values()))
        if (numbers := whole_numbers(texts)) is not None:
            return dict(zip(texts, numbers, strict=True))
        whole = {text: int(text) for text in texts if re.fullmatch(r"\d{1,18}", text)}
        named = "operation" not in table.columns
        if not named or any(text[0].isdigit() for text in texts):
            for r, text in typed.items():
                if text not in whole and not (named and text.lower() == ASSEMBLY):
                    cause = f"must be a whole number, not {text!r}; names go under operation"
                    self._cells.complain(Cell(table, r, "step"), cause)
        return whole

    def _step(
        self, row: Cell, owner: _Owner, above: Step | None, numbers: dict[str, int]
    ) -> Step | None:
        """The step that the row begins or goes on with. `above` is the same part's row before."""
        table, r, _ = row
        name, label = (self._cells.get(table, r, column) for column in ("operation", "step"))
        number = numbers.get(label)
        if above and number is None and _goes_on(above, name or label, row):
            return above
        if owner.product is None:
            self._cells.complain(
                Cell(table, r, (*owner_columns(table), None)[0]), "names no product"
            )
            return None
        if not (name or label):
            column = "operation" if "operation" in table.columns else "step"
            self._cells.complain(Cell(table, r, column), "is required")
            return None
        if number is not None and (step := self._numbered.get((owner, number))):
            if name and name.casefold() != step.name.casefold():
                cause = f"{label} is already the number of {step.name!r}"
                self._cells.complain(Cell(table, r, "step"), cause)
            return step
        name = name or (label if number is None else re.sub(r"(?<=\d)\.0+$", "", label))
        step = Step(owner.part, name, number, _joins(name, row))
        self.steps.setdefault(owner.product, []).append(step)
        if number is not None:
            self._numbered[owner, number] = step
        return step


def _joins(name: str, row: Cell) -> bool:
    """With a part beside it, `Assembly` is an operation's name like any other."""
    beside = len(owner_columns(row.table)) > 1 and row.table.value(row.r, "part") is not None
    return name == ASSEMBLY or (name.lower() == ASSEMBLY and not beside)


def _goes_on(above: Step, name: str | None, row: Cell) -> bool:
    return name is None or name == above.name or (above.joins and _joins(name, row))
