"""Where list scheduling and repairs keep each rule."""

from greenshop.model.rules import Engine

BUILDER = Engine(
    "list scheduling",
    {
        **dict.fromkeys(("routings", "machines", "rework"), "plan_builder:PlanBuilder.start_task"),
        **dict.fromkeys(("preheating", "mid-run"), "plan_builder:PlanBuilder.__init__"),
        **dict.fromkeys(
            ("energy", "standby", "waste", "due dates")
        ),  # the checker prices its plans
        "lines": "list_scheduling:allowed_options",
        "transport": "plan_builder:PlanBuilder.make_trip",
    },
)
