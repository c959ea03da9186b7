"""The filled-in, explained workbook that a planner starts from."""

from collections.abc import Mapping
from itertools import pairwise

from greenshop.data.sheets.schema import SHEETS
from greenshop.data.sheets.writing import sheets_of
from greenshop.data.tables.saving import Rows
from greenshop.model.shop.records import (
    Aisle,
    Assembly,
    Layout,
    Machine,
    Operation,
    Part,
    Product,
    Shop,
    VehicleType,
)

_INTRODUCTION = (
    "Replace the example with your own shop, then run: greenshop inspect FILE",
    "Blank numbers are 0 unless noted. Columns and sheets that you do not need may go.",
    "A heading may name its unit, as in: handling_time (min). Remarks go in a column named notes.",
)


def template_sheets() -> dict[str, list[list[object]]]:
    sheets = sheets_of(_example(), blanks=True)
    sheets["operations"] = _in_blocks(sheets["operations"])
    notes: list[list[object]] = [["sheet", "column", "meaning"]]
    notes += [[None, None, line] for line in _INTRODUCTION]
    notes += [
        [name, column.name, column.note]
        for name in sheets
        for column in SHEETS[name]
        if column.note
    ]
    return {"help": notes, **sheets}


def heading_notes(sheets: Mapping[str, Rows]) -> dict[str, list[str]]:
    notes = {(name, column.name): column.note for name in SHEETS for column in SHEETS[name]}
    return {name: [notes.get((name, str(h)), "") for h in rows[0]] for name, rows in sheets.items()}


def _in_blocks(rows: list[list[object]]) -> list[list[object]]:
    """The paper's way: an operation's machines on one row, and a part named once."""
    blocks, above = [rows[0]], rows[0]
    for row in rows[1:]:
        if row[:3] == above[:3]:
            for c in (3, 4):
                blocks[-1][c] = ", ".join(
                    f"{v}".removesuffix(".0") for v in (blocks[-1][c], row[c])
                )
        else:
            same = 2 if row[:2] == above[:2] else 1 if row[0] == above[0] else 0
            blocks.append([*[None] * same, *row[same:]])
        above = row
    return blocks


def _example() -> Shop:
    def machine(name: str, power: float, idle: float, fluid: float) -> Machine:
        return Machine(
            id=name,
            power_kw=power,
            idle_kw=idle,
            preheat_time=10,
            restore_time=3,
            fluid_kg=fluid,
            fluid_cycle=60,
        )

    def step(name: str, reworks: int = 0, **times: float) -> Operation:
        return Operation(id=name, times=times, install_time=1, remove_time=1, reworks=reworks)

    ring = Part(
        id="ring",
        source="store",
        weight_kg=12,
        operations=[step("grind", M1=11, M2=15), step("finish", 1, M2=8, M3=6)],
    )
    roller = Part(id="roller", operations=[step("turn", M1=9, M3=12)])
    worn = Part(id="worn ring", source="store", operations=[step("regrind", M1=7, M2=9)])
    stops = ["store", "M1", "M2", "M3", "A1", "store"]
    return Shop(
        name="my shop",
        time_unit="min",
        time_step=1,
        auxiliary_kw=20,
        machines=[
            machine("M1", 88, 8, 0.5),
            machine("M2", 36, 5, 0.25),
            machine("M3", 45, 5, 0.4),
            machine("A1", 60, 6, 0),
        ],
        vehicles=[
            VehicleType(
                id="AGV",
                count=2,
                start="store",
                speed_kmh=3.6,
                handling_time=2,
                handling_kw=20,
                loaded_kw=20,
                empty_kw=15,
                idle_kw=2,
            )
        ],
        layout=Layout(aisles=[Aisle(from_=a, to=b, metres=60) for a, b in pairwise(stops)]),
        products=[
            Product(id="bearing", parts=[ring, roller], assembly=Assembly(times={"A1": 12})),
            Product(id="repair", line="maintenance", parts=[worn]),
        ],
    )
