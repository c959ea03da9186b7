"""The flags that state events and pins."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option


def _flag(
    metavar: str | None,
    text: str,
    *names: str,
    panel: str = "What has happened (all but --now and --events may be repeated)",
) -> Any:
    return Option(*names, metavar=metavar, help=text, rich_help_panel=panel)


_KEPT = "What is kept"
_Many = list[str] | None

Now = Annotated[str | None, _flag("WHEN", "A date and time, or a time in the shop's unit.")]
Since = Annotated[
    str | None, Option(metavar="WHEN", help="What began before stays. Default: the shop's now.")
]
Fail = Annotated[
    _Many, _flag("PRODUCT:UNIT:OPERATION", "It failed inspection. To redo work: P:1:assembly:O1,O2")
]
Down = Annotated[_Many, _flag("MACHINE", "It is down from now on. Its task pauses.")]
Until = Annotated[_Many, _flag("WHEN", "When it is back: once for each --down, or once for all.")]
Due = Annotated[_Many, _flag("ORDER=WHEN", "A new due date.")]
Rush = Annotated[
    _Many,
    _flag("ORDER=PART:QTY@DUE", "A new order, with the routing of that part or of another order."),
]
Cancel = Annotated[_Many, _flag("ORDER", "A cancelled order. Only what has begun of it stays.")]
Shift = Annotated[
    _Many, _flag("FROM..TO", "Further open hours. For some machines or a calendar: M1,M2=FROM..TO")
]
Crew = Annotated[
    _Many,
    _flag("RESOURCE=-1:CALENDAR@UNTIL", "People who are away, or with +1, who join for good."),
]
File = Annotated[
    Path | None, _flag("FILE", "JSON with any of these, and with late ends and new routings.")
]
Freeze = Annotated[
    str | None,
    _flag("DURATION", "Tasks that start this soon stay as planned: 4h, 90min.", panel=_KEPT),
]
Pins = Annotated[
    _Many,
    _flag(
        "TASK=MACHINE@WHEN",
        "Hold PRODUCT:[UNIT:]OPERATION to a machine, a start or both. Repeatable.",
        panel=_KEPT,
    ),
]
Unpin = Annotated[_Many, _flag("TASK", "Lift an earlier pin.", panel=_KEPT)]
Steady = Annotated[
    bool,
    _flag(None, "Put first a plan that changes little for what it gains.", "--steady", panel=_KEPT),
]
Keep = Annotated[
    Path | None,
    _flag(
        "RESULT",
        "Stay close to this plan of an earlier export, as replan --steady does.",
        panel=_KEPT,
    ),
]
LetSlip = Annotated[
    bool,
    _flag(
        None,
        "If no plan keeps all deadlines, maximum waits and pinned starts, move them.",
        "--let-slip",
        panel=_KEPT,
    ),
]
