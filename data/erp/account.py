"""What the reader has to tell of an export: its faults, its doubts, and how it was understood."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from greenshop.data.tables.dates import Order
from greenshop.data.tables.table import Faults
from greenshop.model.errors import warn

LOG = logging.getLogger("greenshop.erp")
ARITHMETIC = logging.getLogger("greenshop.erp.orders")
"""At level DEBUG, a record for each order, whose id is the record's `order`."""

_LACKING = {
    "transfer batches": "a step waits for the whole lot, so the plan may be later than need be",
    "split lots": "a lot stays on one machine, so the plan may be later than need be",
    "setters": "a changeover needs nobody, so the plan may be earlier than is possible",
}

_TOPICS = (
    "Orders",
    "Routings",
    "Times",
    "Machines",
    "Calendar",
    "Dates",
    "Numbers",
    "Crew",
    "Left out",
    "Answers",
)


def listed(names: Iterable[object], most: int = 4) -> str:
    shown = list(dict.fromkeys(map(str, names)))
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if shown[most:] else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def mapping_advice(heading: str, column: str) -> str:
    return f'--column "{heading}={column}"'


def choices_in(messages: Iterable[str]) -> dict[str, list[str]]:
    """For each heading, the meanings that these messages advise."""
    choices: dict[str, list[str]] = {}
    for heading, meaning in dict.fromkeys(
        re.findall(r'--column "(.+?)=([^="]+)"', "\n".join(messages))
    ):
        if heading != "HEADING":
            choices.setdefault(heading, []).append(meaning)
    return choices


def setting_advice(setting: str, value: str) -> str:
    return f'give --set "{setting}={value}", or that row on a sheet Shop'


@dataclass
class Account:
    """`stated` has the settings as text, and `stated_order` the user's order of day and month."""

    faults: Faults = field(default_factory=Faults)
    passed_over: list[str] = field(default_factory=list)
    stated: dict[str, str] = field(default_factory=dict)
    stated_order: Order | None = None
    _notes: dict[tuple[str, str], list[object]] = field(default_factory=dict)
    _doubts: dict[str, list[object]] = field(default_factory=dict)

    def note(self, topic: str, text: str, *cases: object) -> None:
        """The `cases` of one text are gathered, and listed after it."""
        self._notes.setdefault((topic, text), []).extend(cases)

    def head(self, topic: str, text: str) -> None:
        """A note that comes first in its topic."""
        self._notes = {(topic, text): [], **self._notes}

    def doubt(self, text: str, *cases: object) -> None:
        self._doubts.setdefault(text, []).extend(cases)

    def lack(self, rule: str, place: str) -> None:
        self.doubt(f"greenshop has no rule for {rule}: {_LACKING[rule]}", place)

    def raise_faults(self) -> None:
        if self.faults:
            self._mention_passed_over()
            self.faults.raise_any()

    def tell(self, name: str) -> None:
        lines = [f"{name} is read as an ERP export."]
        for topic in _TOPICS:
            notes = [_with(text, cases) for (of, text), cases in self._notes.items() if of == topic]
            lines += [f"  {topic}: {'; '.join(notes)}."] if notes else []
        LOG.info("\n".join(lines))
        self._mention_passed_over()
        for text, cases in self._doubts.items():
            warn(_with(text, cases))

    def _mention_passed_over(self) -> None:
        if self.passed_over:
            advice = mapping_advice("HEADING", "MEANING")
            warn(f"passed over: {'; '.join(self.passed_over)}. To have a column read: {advice}")


def _with(text: str, cases: list[object]) -> str:
    return f"{text} ({listed(cases)})" if cases else text
