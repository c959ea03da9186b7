"""Other names that people give the sheets, and the headings and sheets that are only remarks."""

from greenshop.data.sheets.schema import SHEETS

SHEET_NAMES = {"settings": "shop", "routing": "operations", "routings": "operations"}
SHEET_NAMES |= {"agv": "vehicles", "agvs": "vehicles", "travel": "travel_times"}
SHEET_NAMES |= dict.fromkeys(("work_centres", "work_centers", "workstations"), "machines")
SHEET_NAMES |= {name: kind for kind in SHEETS for name in (kind, kind.removesuffix("s"))}

LABELS: dict[str, dict[str, tuple[str, ...]]] = {
    "machines": {"id": ("machine_name", "name")},
    "vehicles": {"id": ("vehicle_name", "name")},
    "products": {
        "id": ("product_name", "job_name", "order_name", "name"),
        "description": ("product_description",),
    },
    "parts": {"product": ("product_name",), "id": ("part_name",)},
    "operations": {
        "product": ("product_name", "job_name", "order_name"),
        "part": ("part_name",),
        "operation": ("operation_name", "op_name", "task_name", "step_name"),
        "machines": ("machine_name",),
        "description": ("op_description", "operation_description"),
    },
}
"""Headings that stand for a column where the sheet lacks it, and are remarks otherwise."""

REMARK_SHEETS = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}
REMARK_SHEETS |= {"help", "readme", "read_me"}
REMARKS = REMARK_SHEETS | {"name", "process", "job_process", "machine_group_name", "machine_name"}
REMARKS |= {f"{noun}_description" for noun in ("op", "operation", "part", "product", "machine")}
