"""Where list scheduling and repairs keep each rule."""

from greenshop.model.rules import Engine

BUILDER = Engine(
    "list scheduling",
    {
        **dict.fromkeys(("routings", "machines", "rework"), "plan_builder:PlanBuilder.start_task"),
        **dict.fromkeys(("preheating", "mid-run"), "plan_builder:PlanBuilder.__init__"),
        # The checker prices its plans.
        **dict.fromkeys(("energy", "standby", "waste", "due dates", "energy price", "series")),
        "switching off": None,
        # What it misses of these is the plan's constraint violation.
        "deadlines": None,
        "maximum waits": "plan_builder:hold_back",
        **dict.fromkeys(
            ("releases", "minimum waits", "pins"), "plan_builder:PlanBuilder.parts_free"
        ),
        **dict.fromkeys(("calendars", "changeovers"), "plan_builder:PlanBuilder._first_slot"),
        **dict.fromkeys(("shared resources", "crews"), "pool_use:PoolUse"),
        "awaited orders": "plan_builder:PlanBuilder._offers",
        "loads": "plan_builder:PlanBuilder._load_for",
        "lines": "list_scheduling:allowed_options",
        "transport": "plan_builder:PlanBuilder.make_trip",
    },
)
