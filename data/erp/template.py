"""The invented export that a planner can try first, or fill in."""

import csv
import re
from pathlib import Path

from greenshop.data.sheets.writing import date_cell
from greenshop.data.tables.dates import readings

_EXAMPLE = Path(__file__).parent / "example"
_SHEETS = ("Help", "Shop", "Orders", "Routings", "Work Centres", "Calendar")


def example_sheets() -> dict[str, list[list[object]]]:
    return {name: _rows(_EXAMPLE / f"{name}.csv") for name in _SHEETS}


def _rows(path: Path) -> list[list[object]]:
    rows = list(csv.reader(path.read_text("utf-8").splitlines()))
    return [[_typed(text, head) for text, head in zip(row, rows[0], strict=True)] for row in rows]


def _typed(text: str, heading: str) -> object:
    """A part number stays text, so that a workbook keeps its leading zeros."""
    if re.fullmatch(r"[\d.]+", text) and heading != "Part No":
        return float(text)
    return date_cell(text) if readings(text) else text or None
