"""The order of a routing's steps: by their links, their numbers, or as their rows stand."""

import re
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from greenshop.data.erp.account import mapping_advice, setting_advice
from greenshop.data.erp.measures import split_measure, words_of
from greenshop.data.erp.rows import Row, rows_of
from greenshop.data.erp.steps import Step
from greenshop.data.erp.tables import Table
from greenshop.data.tables.steps import Place, are_numbered, place_of


def step_column(table: Table) -> str | None:
    """The column that numbers the steps. Under `Operation` or `Op Code` may stand names too."""
    for column in (each for each in ("step", "operation") if table.has(each)):
        rows = {name: row for row in rows_of([table]) if (name := row.text(column).lower())}
        if are_numbered(rows):
            return column
        if column == "step" and any(name[0].isdigit() and are_numbered([name]) for name in rows):
            for name in (name for name in rows if not name[0].isdigit()):
                rows[name].complain(column, "must be a number, as those of the other steps are")
    return None


def refuse_unread_numbers(rows: list[Row]) -> None:
    """Rows keep their order only if no column that is passed over may number them otherwise."""
    table = rows[0].table
    for number, heading in table.unread_columns().items():
        cells = [str(row.table.grid.rows[row.r].get(number)).strip() for row in rows]
        numbers = [int(cell) for cell in cells if re.fullmatch(r"\d{1,6}", cell)]
        untimed = not split_measure(heading)[1].unit
        if untimed and len(set(numbers)) == len(rows) and numbers != sorted(numbers):
            table.account.faults.add(
                table.grid.where(table.header, number),
                f"{heading!r} may number the steps, in another order than their rows: give "
                f"{mapping_advice(heading, 'step')}, or {mapping_advice(heading, 'ignore')}",
            )


def relation(first: Step, row: Row, text: str, column: str | None) -> str:
    """What a row is to an earlier one with its number: a value of the setting `same_step`."""
    account = row.table.account
    if stated := account.stated.get("same_step"):
        return stated
    if not text or first.description in ("", text):
        return "alternatives"
    if column and words_of(row.table.label(column)).startswith("sequence id"):
        return "side by side" if row.name(column).strip("0") else "in turn"
    own, others = (set(re.findall(r"\w{3,}", words_of(t))) for t in (text, first.description))
    cure = setting_advice("same_step", "alternatives")
    cure += '; or --set "same_step=side by side"; or --set "same_step=in turn"'
    if own & others:
        cause = "rows with one step number are alternatives, though described otherwise; else "
        account.doubt(cause + setting_advice("same_step", "side by side"), str(row))
    else:
        row.complain(column, f"{text!r} has the step number of {first.description!r}: {cure}")
    return "alternatives"


def in_order(stages: dict[Place, list[Step]]) -> list[Step]:
    """Each step after those that it follows. Those of one stage run side by side."""
    places = sorted(stages)
    steps = [step for place in places for step in stages[place]]
    if not any(s.row.raw(column) for s in steps for column in ("next step", "previous step")):
        for before, place in pairwise(places):
            for step in stages[place]:
                step.follows = stages[before]
        return steps
    for step in steps:
        step.follows += _linked(step.row, "previous step", stages)
        for later in _linked(step.row, "next step", stages):
            later.follows.append(step)
    followed = {each for step in steps for each in step.follows}
    for step in steps if len(steps) > 1 else ():
        if not (step.follows or step in followed or step.row.raw("previous step")):
            step.row.complain(None, "is linked to no other step, as the others are")
    try:
        return list(TopologicalSorter({step: step.follows for step in steps}).static_order())
    except CycleError as error:
        circle = ", ".join(step.name for step in error.args[1])
        error.args[1][0].row.complain(None, f"the steps {circle} follow each other in a circle")
        return []


def _linked(row: Row, column: str, stages: dict[Place, list[Step]]) -> list[Step]:
    """Those in `20|30` or `20..40`. One that is finished may be missing from an export."""
    steps = []
    for item in filter(None, map(str.strip, re.split(r"[|,;&+]", row.name(column)))):
        first, last = place_of(item.split("..")[0]), place_of(item.split("..")[-1])
        named = [step for place in stages if first <= place <= last for step in stages[place]]
        if not named and item != "0" and (column == "next step" or not first):
            row.complain(column, f"{item!r} is no step of this routing")
        steps += named
    return steps
