"""Dispatch lists: what each machine and each vehicle does, in order."""

import re
from datetime import datetime, timedelta
from pathlib import Path

from greenshop.data.files import write_atomically
from greenshop.data.sheets.grids import csv_bytes, workbook_bytes, write_folder
from greenshop.model.errors import InputError
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import Shop
from greenshop.model.shop.units import HOURS, exact
from greenshop.report.bars import KIND_NAMES, Row, bars_of, rows_of

_Rows = list[list[object]]


def write_dispatch(shop: Shop, schedule: Schedule, path: Path, start: datetime | None) -> None:
    """A workbook or a folder has a list for each resource; a single CSV file has all in one."""
    unit = "" if start else f" ({shop.time_unit})"
    headings: list[object] = ["resource", f"start{unit}", f"end{unit}", "activity", "product"]
    headings += ["unit", "part", "operation", "pass", "from", "to"]

    def moment(time: float) -> object:
        if start is None:
            return time
        try:
            return start + timedelta(seconds=round(exact(time) * HOURS[shop.time_unit] * 3600))
        except OverflowError:
            raise InputError("the plan runs past the end of the calendar") from None

    resources = rows_of(shop)
    lists: dict[Row, _Rows] = {}
    for bar in bars_of(shop, schedule):
        resource, (product, number, operation, pass_) = resources[bar.row], bar.task
        entry = [resource.name, moment(bar.start), moment(bar.end), KIND_NAMES[bar.kind], product]
        entry += [
            number,
            bar.part or None,
            operation,
            pass_,
            bar.origin or None,
            bar.destination or None,
        ]
        lists.setdefault(resource, []).append(entry)
    suffix = path.suffix.lower()
    if suffix == ".csv":
        write_atomically(
            path, csv_bytes([headings, *(row for own in lists.values() for row in own)])
        )
        return
    titles = _titles(list(lists))
    sheets = {title: [headings, *own] for title, own in zip(titles, lists.values(), strict=True)}
    if suffix == ".xlsx":
        write_atomically(path, workbook_bytes(sheets))
    elif not suffix or path.is_dir():
        write_folder(path, sheets, lambda name: name.startswith(("machine ", "vehicle ")))
    else:
        raise InputError("name an .xlsx or .csv file, or a folder", str(path))


def _titles(resources: list[Row]) -> list[str]:
    """Distinct names that suit both a sheet and a file."""
    titles: dict[str, str] = {}
    for number, (name, is_vehicle) in enumerate(resources, 1):
        title = re.sub(r"[^\w #-]", "_", f"{'vehicle' if is_vehicle else 'machine'} {name}")[
            :24
        ].strip()
        title += f" ({number})" if title.lower() in titles else ""
        titles[title.lower()] = title
    return list(titles.values())
