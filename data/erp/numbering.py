"""The order of a routing's steps: by their numbers, or else as their rows stand."""

import re

from greenshop.data.erp.account import mapping_advice
from greenshop.data.erp.measures import split_measure
from greenshop.data.erp.rows import Row, rows_of
from greenshop.data.erp.tables import Table
from greenshop.data.tables.steps import are_numbered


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
