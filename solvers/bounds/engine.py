"""What the assignment and Lagrangian relaxations make of each rule."""

from greenshop.model.rules import Engine

ASSIGNMENT = Engine(
    "the assignment relaxation",
    {
        **dict.fromkeys(("routings", "releases"), "assignment:AssignmentModel._add_chains"),
        **dict.fromkeys(("machines", "rework"), "assignment:AssignmentModel._add_loads"),
        **dict.fromkeys(
            ("preheating", "lines", "standby"), "assignment:AssignmentModel._add_machine"
        ),
        **dict.fromkeys(
            ("energy", "waste", "mid-run", "energy price"), "assignment:AssignmentModel"
        ),
        **dict.fromkeys(("deadlines", "pins"), "capacity:add_windows"),
        # Standby from first to last use counts as 0, so switching off saves none.
        **dict.fromkeys(("maximum waits", "switching off")),
        "transport": "assignment:AssignmentModel._add_transport",
        "due dates": "lateness:least_tardiness",
        "calendars": "capacity:add_open_time",
        "changeovers": "changeovers:least_changeovers",
        "minimum waits": "assignment:AssignmentModel._add_chains",
        "shared resources": "capacity:add_open_time",
        "series": "series:above_the_least_rate",
        "awaited orders": "assignment:AssignmentModel._add_chains",
        "loads": "choices:Choices._add_cycles",
        "crews": "capacity:add_crews",
    },
)

LAGRANGIAN = Engine(
    "the Lagrangian relaxation",
    {
        **dict.fromkeys(("routings", "minimum waits", "transport"), "lagrangian.alone:_pass_on"),
        **dict.fromkeys(
            ("machines", "rework", "releases", "deadlines", "pins", "calendars"),
            "lagrangian.alone:_try_each_start",
        ),
        **dict.fromkeys(
            ("energy", "waste", "energy price", "series", "preheating", "mid-run"),
            "lagrangian.relaxed:Relaxed",
        ),
        **dict.fromkeys(("lines", "standby", "changeovers", "maximum waits", "switching off")),
        "due dates": "lagrangian.alone:_finish",
        **dict.fromkeys(("shared resources", "loads"), "lagrangian.tables:holds_of"),
        "awaited orders": "lagrangian.alone:_try_each_start",  # in the heads
        "crews": None,
    },
)
