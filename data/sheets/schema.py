"""The sheets and their columns, with the other names by which they are known."""

import re
import unicodedata
from typing import Literal, NamedTuple

from greenshop.model.objectives import NAMES

Kind = Literal[
    "name", "names", "flag", "count", "time", "moment", "times", "kw", "kg", "km/h", "m", "number"
]

TIME_UNITS = {"h": "h", "hr": "h", "hour": "h", "hours": "h", "min": "min", "minutes": "min"}
TIME_UNITS |= {"hrs": "h", "mins": "min", "minute": "min"}
TIME_UNITS |= {"s": "s", "sec": "s", "secs": "s", "second": "s", "seconds": "s"}
_OTHER_UNITS = {"kw": "kw", "kg": "kg", "km/h": "km/h", "kmh": "km/h", "m": "m"}
_UNIT = "|".join(map(re.escape, [*_OTHER_UNITS, *TIME_UNITS]))


class Column(NamedTuple):
    """`also` holds other headings, between bars. `required` columns identify a sheet."""

    name: str
    kind: Kind
    note: str = ""
    also: str = ""
    required: bool = False


def _key(name: str, also: str = "", note: str = "", kind: Kind = "name") -> Column:
    return Column(name, kind, note, also, required=True)


def _ids(*nouns: str) -> str:
    """The headings under which such things are listed: machine, machine id, machine no."""
    return "|".join(f"{noun} {end}" for noun in nouns for end in ("", "id", "code", *_NUMBER))


_NUMBER = ("no", "nr", "num", "number")
_MACHINE = _ids("machine", "work centre", "work center", "workstation", "station", "resource")
_MACHINE += "|machines|equipment|equipment id"
_PRODUCT = _ids("product", "job", "order", "work order", "production order")
_PART = _ids("part", "component", "item")
_STEP = "|".join(
    f"{noun} {end}"
    for noun in ("operation", "op", "oper", "task", "step", "sequence", "seq")
    for end in (*_NUMBER, "seq", "sequence", "index", "order")
)
_TIME = "|".join(
    f"{word} {end}"
    for word in ("cutting", "processing", "process", "proc", "machining", "run", "operation", "op")
    for end in ("time", "times", "duration")
)
_TASK = (_key("product"), _key("unit", kind="count"), _key("operation"), _key("pass", kind="count"))
_VEHICLE = (_key("vehicle"), _key("number", kind="count"))
_PLACED = (*_TASK, _key("machine"), _key("start", kind="time"))

SETTINGS = (
    Column("format", "count", "Always 1."),
    Column("name", "name", "A label for results."),
    Column("description", "name", "Free text."),
    Column("time_unit", "name", "h, min or s: the unit of every time whose heading names none."),
    Column(
        "time_step", "time", "Times are rounded up to this. Blank: as exact as the times given."
    ),
    Column("carbon_factor", "number", "kg CO2 for each kWh. Blank: 0.6747."),
    Column("auxiliary_kw", "kw", "Lighting and ventilation, until the last task ends."),
    Column("standby", "name", "span: on from first to last use. horizon: on the whole time."),
    Column("dedicated_lines", "flag", "yes: a machine that is not shared serves one line only."),
    Column("default_objectives", "names", f"What to minimise: any of {', '.join(NAMES)}."),
    Column("max_passes", "count", "Random rework stops at this many passes. Blank: 3."),
    Column("now", "time", "Set by replanning only."),
)

SHEETS: dict[str, tuple[Column, ...]] = {
    "shop": (_key("setting", "field|key|parameter"), _key("value")),
    "machines": (
        _key("id", f"{_MACHINE}|machine group number", "One machine, or several alike.", "names"),
        Column("location", "name", "Where it stands. Blank: at a place named like the machine."),
        Column("power_kw", "kw", "While cutting or assembling.", "rated power|rated kw"),
        Column("idle_kw", "kw", "While on and waiting.", "idle power|standby power|standby kw"),
        Column("preheat_time", "time", "Once, before its first task.", "preparation time"),
        Column("restore_time", "time", "After a rework pass.", "system restoration time"),
        Column("air_cut_time", "time", "Added to each machining task."),
        *(
            Column(f"{phase}_kw", "kw", "Blank: idle_kw.")
            for phase in ("preheat", "fixture", "restore", "air_cut")
        ),
        Column("fluid_kg", "kg", "Grinding fluid used in each fluid_cycle of cutting."),
        Column("fluid_cycle", "time"),
        Column("pen_kg", "kg", "Diamond pen used in each pen_life of cutting."),
        Column("pen_life", "time"),
        Column("line", "name", "A line's name, or shared. Blank: the solver decides."),
    ),
    "vehicles": (
        _key(
            "id",
            f"{_ids('vehicle', 'agv')}|type|vehicle type|agv type",
            "A vehicle type. With none, parts move at once.",
        ),
        Column("count", "count", "How many there are. Blank: 1."),
        Column("start", "name", "Where they begin. Blank: at their first pickup."),
        Column("speed_kmh", "km/h", "Needed with aisles."),
        Column(
            "handling_time", "time", "Loading and unloading, once a trip.", "single transport time"
        ),
        Column("handling_kw", "kw", "", "rated power"),
        Column("loaded_kw", "kw", "", "load power|loaded power"),
        Column("empty_kw", "kw", "", "unload power|empty power"),
        Column("idle_kw", "kw", "", "idle power"),
        Column("capacity_kg", "kg", "Blank: any weight."),
    ),
    "aisles": (
        _key("from", note="Fill in either aisles or travel_times. Junctions may have any name."),
        _key("to"),
        _key("metres", "meters|length|distance", kind="m"),
        Column("one_way", "flag", "yes or no. Blank: no."),
    ),
    "travel_times": (
        _key("from", note="Each direction needs its own row."),
        _key("to"),
        _key("time", "travel time|transport time|duration", kind="time"),
    ),
    "products": (
        _key("id", _PRODUCT),
        Column("line", "name", "Blank: new.", "job type"),
        Column("quantity", "count", "Blank: 1.", "batch|batches|qty"),
        Column("due", "moment", "When its last task should end, counted from time 0."),
        Column("priority", "number", "What lateness weighs; larger matters more. Blank: 1."),
    ),
    "parts": (
        _key("product", _PRODUCT, "A part needs a row here only for its source or weight."),
        _key("id", _PART),
        Column(
            "source", "name", "Where it is fetched from. Blank: it appears at its first machine."
        ),
        Column("weight_kg", "kg"),
    ),
    "operations": (
        Column("product", "name", "Blank: as in the row above.", _PRODUCT),
        Column("part", "name", "Blank: as in the row above.", _PART),
        Column("job", "name", "In place of both: a product, or as in 313XC inner ring."),
        Column("step", "name", "A number that puts the rows in order.", f"{_STEP}|sequence|seq"),
        _key(
            "operation",
            "id|op|operations|operation id|op id|task|task id|step id|activity",
            "In order. A last one named assembly joins the product's parts.",
        ),
        _key(
            "machines",
            f"{_MACHINE}|machine ids|eligible machines|alternative machines",
            "M1, M2. Or one to a row, with the operation left blank.",
            "names",
        ),
        _key(
            "times",
            f"time|duration|durations|cycle time|run|{_TIME}",
            "One for each machine: 0.18, 0.2.",
            "times",
        ),
        Column("install_time", "time", "", "fixture installation time|setup|setup time"),
        Column(
            "remove_time",
            "time",
            "",
            "fixture disassembly time|removal time|teardown|teardown time",
        ),
        Column(
            "fixture_times",
            "name",
            "In place of both: 0.01/0.01.",
            "fixture installation time fixture disassembly time",
        ),
        Column("reworks", "count", "Extra passes known beforehand.", "rework"),
        Column("vehicles", "names", "The types that may bring the part. Blank: all.", "agv"),
        Column("after", "names", "Other operations of the product that must end first."),
        Column("rework_probability", "number", "For simulation: from 0 to 1."),
    ),
    "assembly_reworks": (
        _key("product", _PRODUCT, "A row for each failed final inspection known beforehand."),
        Column("redo", "names", "The operations to repeat. Blank: only the assembly."),
    ),
    "state_failures": (*_TASK, Column("redo", "names")),
    "state_tasks": (*_PLACED, Column("end", "time")),
    "state_trips": (
        *_TASK,
        _key("part"),
        *_VEHICLE,
        _key("pickup", kind="time"),
        _key("destination"),
    ),
    "state_drives": (*_VEHICLE, _key("to"), _key("departure", kind="time")),
    "state_preheating": (_key("machine"), _key("warm_at", kind="time")),
    "state_planned": _PLACED,
}

READ_ONLY_COLUMNS = ("job", "step", "fixture_times")
"""Other forms of a routing, which are read but not written."""

SHEET_NAMES = {"settings": "shop", "routing": "operations", "routings": "operations"}
SHEET_NAMES |= {"agv": "vehicles", "agvs": "vehicles", "travel": "travel_times"}
SHEET_NAMES |= dict.fromkeys(("work_centres", "work_centers", "workstations"), "machines")
SHEET_NAMES |= {name: kind for kind in SHEETS for name in (kind, kind.removesuffix("s"))}

LABELS: dict[str, dict[str, tuple[str, ...]]] = {
    "machines": {"id": ("machine_name", "name")},
    "vehicles": {"id": ("vehicle_name", "name")},
    "products": {"id": ("product_name", "job_name", "order_name", "name")},
    "parts": {"product": ("product_name",), "id": ("part_name",)},
    "operations": {
        "product": ("product_name", "job_name", "order_name"),
        "part": ("part_name",),
        "operation": ("operation_name", "op_name", "task_name", "step_name"),
        "machines": ("machine_name",),
    },
}
"""Headings that stand for a column where the sheet lacks it, and are remarks otherwise."""

REMARK_SHEETS = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}
REMARK_SHEETS |= {"help", "readme", "read_me"}
REMARKS = REMARK_SHEETS | {"name", "process", "job_process", "machine_group_name", "machine_name"}
REMARKS |= {f"{noun}_description" for noun in ("op", "operation", "part", "product", "machine")}


def columns_of(sheet: str) -> list[Column]:
    """The columns that are written."""
    return [column for column in SHEETS[sheet] if column.name not in READ_ONLY_COLUMNS]


def normal(text: str) -> str:
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", text).lower()).strip("_")


def split_heading(heading: str) -> tuple[str, str | None]:
    """The heading in normal form, and any unit after a slash or in brackets."""
    text = unicodedata.normalize("NFKC", heading).lower().replace("#", " no").strip()
    if match := re.fullmatch(rf"(.+?)\s*[/(\[]\s*({_UNIT})\s*[)\]]?", text, re.DOTALL):
        return normal(match[1]), (TIME_UNITS | _OTHER_UNITS)[match[2]]
    return normal(text), None


def spellings(columns: tuple[Column, ...]) -> dict[str, Column]:
    """Each column by all its headings, also without underscores or its unit."""
    others = {
        normal(heading).replace("_", ""): column
        for column in columns
        for heading in (
            column.name,
            re.sub("_(kw|kg|kmh)$", "", column.name),
            *column.also.split("|"),
        )
        if heading
    }
    return others | {column.name.replace("_", ""): column for column in columns}
