"""The sheets and their columns, with the other names by which they are known."""

from greenshop.data.sheets.columns import Column, Kind
from greenshop.model.objectives import NAMES


def _key(name: str, also: str = "", note: str = "", kind: Kind = "name") -> Column:
    return Column(name, kind, note, also, required=True)


def _occasional(name: str, kind: Kind, note: str = "", also: str = "") -> Column:
    return Column(name, kind, note, also, occasional=True)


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
_PERIOD = (_key("from", kind="moment"), _key("to", "until", "A bare date is included.", "moment"))
_CALENDAR = _occasional("calendar", "name", "When it works. Blank: the shop's calendar.")
_NEEDS = _occasional("needs", "amounts", "Shared resources that a task holds: operator: 1; jig: 2.")
_SERIES = (
    Column("from", "moment", "On the first row, or on each. Blank: time 0.", "start|time|date"),
    Column("every", "time", "How long a value holds. Blank: from one row's from to the next."),
    _key("value", "values", "For a kWh. The series repeats.", "signed"),
)

SETTINGS = (
    Column("format", "count", "Always 1."),
    Column("name", "name", "A label for results."),
    Column("description", "name", "Free text."),
    Column("time_unit", "name", "h, min or s: the unit of every time whose heading names none."),
    Column(
        "time_step", "time", "Times are rounded up to this. Blank: as exact as the times given."
    ),
    Column("start", "date", "The date and time of time 0. Dates and shifts need it."),
    Column("time_zone", "name", "Such as Europe/Berlin. Blank: the clocks never change."),
    Column("finish_by", "moment", "No task ends after it."),
    Column("calendar", "name", "The id of the one that holds unless another is named."),
    Column("carbon_factor", "number", "kg CO2 for each kWh. Blank: carbon_series, or 0.6747."),
    Column("energy_price", "number", "For each kWh. Blank: price_series, or 0."),
    Column("auxiliary_kw", "kw", "Lighting and ventilation, until the last task ends."),
    Column(
        "standby",
        "name",
        "span: on from first to last use. horizon: always on. switch: off in waits.",
    ),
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
        _CALENDAR,
        _occasional("family", "name", "What it is set up for at time 0."),
        _occasional("changeover_kw", "kw", "Blank: idle_kw."),
        _occasional("restart_time", "time", "After being switched off. Blank: preheat_time."),
        _occasional("restart_kw", "kw", "Blank: preheat_kw."),
        _occasional("min_off_time", "time", "It is not switched off for less."),
        _occasional("capacity", "number", "It takes loads of up to this size. Blank: one task."),
        _NEEDS,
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
        _CALENDAR,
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
        Column("due", "moment", "When its last task should end: a time, or a date.", "due date"),
        Column("priority", "number", "What lateness weighs; larger matters more. Blank: 1."),
        _occasional("release", "moment", "Nothing of it starts earlier.", "release date"),
        _occasional("deadline", "moment", "Nothing of it may end later."),
        _occasional("lot_size", "count", "Pieces that are made together. Blank: 1."),
        _occasional("cancelled", "flag", "yes: only what has begun of it is made."),
        _occasional("awaits", "names", "Products that must end before anything of it starts."),
        _occasional("customer", "text"),
        _occasional("description", "text"),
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
        _occasional("joins", "names", "Other parts of the product that go into this part here."),
        _occasional("power_kw", "kw", "While cutting. Blank: the machine's."),
        _occasional("family", "name", "For changeovers. Blank: the product."),
        _occasional("min_wait", "time", "The least time since the part's previous task."),
        _occasional("max_wait", "time", "The most. Blank: any."),
        _occasional("unbroken", "flag", "yes: it may not pause while the machine is closed."),
        _NEEDS,
        _occasional("description", "text"),
        _occasional("awaits", "names", "Products that must end before this operation starts."),
        _occasional("release", "moment", "This operation does not start before."),
        _occasional("size", "number", "What a piece takes of a machine's capacity. Blank: 1."),
    ),
    "assembly_reworks": (
        _key("product", _PRODUCT, "A row for each failed final inspection known beforehand."),
        Column("redo", "names", "The operations to repeat. Blank: only the assembly."),
    ),
    "calendars": (
        _key("id", "calendar", "A row for each shift. With no shift, it is always open."),
        Column("days", "name", "Mon-Fri, or Mon, Wed."),
        Column("from", "clock", "06:00", "start"),
        Column("to", "clock", "If it is not after from, the shift ends the next day.", "end"),
    ),
    "closed": (
        Column("calendar", "name", "What is closed: a calendar, a machine or a vehicle type."),
        Column("machine", "name"),
        Column("vehicle", "name"),
        *_PERIOD,
    ),
    "extra": (_key("calendar", note="It is open in this period too."), *_PERIOD),
    "changeovers": (
        Column("machines", "names", "Blank: all that no other row names.", "machine"),
        Column("from", "name", "A family. With from and to blank: any change.", "from family"),
        Column("to", "name", "", "to family"),
        _key("time", "changeover time|duration", kind="time"),
    ),
    "shared_resources": (
        _key("id", "resource", "Operators, fixtures or kilowatts, as named under needs."),
        Column("count", "number", "How much there is. Blank: 1, or with crews 0."),
    ),
    "shift_crews": (
        _key("resource", note="A row for each crew, and one more for each further absence of it."),
        Column("crew", "count", "Rows of a resource with the same number are one crew."),
        Column("calendar", "name", "When it is there. Blank: the shop's calendar."),
        Column("count", "number", "How many people. Blank: 1."),
        Column("from", "moment", "It is away from then."),
        Column("to", "moment", "A bare date is included.", "until"),
    ),
    "carbon_series": _SERIES,
    "price_series": _SERIES,
    "pins": (
        _key("product", note="A row for each task that is held to a machine, a start or both."),
        Column("unit", "count", "Blank: 1."),
        _key("operation"),
        Column("pass", "count", "Blank: 1."),
        Column("machine", "name"),
        Column("start", "moment"),
        _occasional("frozen", "names", "Set by replanning only."),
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
    "state_changeovers": (_key("machine"), _key("family"), _key("start", kind="time")),
    "state_preheating": (_key("machine"), _key("warm_at", kind="time")),
    "state_planned": _PLACED,
}

USUAL_SHEETS = tuple(SHEETS)[: tuple(SHEETS).index("calendars")]
"""These are always written, and are known by their headings too. The others go by name alone."""

SERIES_SHEETS = {"carbon_factor": "carbon_series", "energy_price": "price_series"}

READ_ONLY_COLUMNS = ("job", "step", "fixture_times")
"""Other forms of a routing, which are read but not written."""


def columns_of(sheet: str) -> list[Column]:
    """The columns that are written."""
    return [column for column in SHEETS[sheet] if column.name not in READ_ONLY_COLUMNS]


WHOLE_ROUTING = " (whole routing)"
