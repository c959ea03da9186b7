"""Why an order ends when it does, and why orders are late: the answers, and their words."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from greenshop.model.shop.dates import dates_of
from greenshop.model.shop.records import Shop
from greenshop.report.causes import Cause
from greenshop.report.wording import duration_text, some

RANKED_BY_NAME = {"machine", "reserved", "people", "resource", "component"}

_WORDS = {
    "work": "work{ on }",
    "changeover": "changeover{ on }",
    "preheat": "preheating{ }",
    "closed": "closed time{ of }",
    "machine": "waiting for{ }",
    "reserved": "a machine kept free for orders that go first{: }",
    "people": "waiting for people{: }",
    "resource": "waiting for{ }",
    "material": "waiting for material",
    "component": "waiting for the component{ }",
    "supplier": "at a supplier",
    "minimum wait": "the routing's wait, as to cool or at a supplier",
    "transport": "transport{ by }",
    "load": "waiting to fill a load{ on }",
    "pin": "waiting for its pinned start",
    "held back": "held back by the plan, though it could start",
    "impossible date": "a date that no plan can meet",
}


def _words(cause: str, name: str = "") -> str:
    """What stands in braces goes before the name, if there is one."""
    text, named, joint = _WORDS[cause].removesuffix("}").partition("{")
    if named and name:
        return f"{text}{joint}{name}"
    return f"{text} a {cause}" if text == "waiting for" else text


class Stretch(NamedTuple):
    """Time that an order spends on one `cause`, before or in that `operation`.

    `name` is the machine, resource, vehicle or component, and `behind` the orders that had it.
    """

    begin: float
    end: float
    cause: Cause
    operation: str
    name: str = ""
    behind: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """`stretches` follow each other from the order's `release` to its `end`.

    `alone` is the earliest end found with the shop to itself, and none is before `alone_bound`.
    """

    shop: Shop = field(repr=False)
    order: str
    release: float
    end: float
    due: float | None
    stretches: tuple[Stretch, ...]
    alone: float | None
    alone_bound: float

    @property
    def totals(self) -> dict[str, float]:
        """The time of each cause, the longest first."""
        totals: dict[str, float] = defaultdict(float)
        for each in self.stretches:
            totals[each.cause] += each.end - each.begin
        return dict(sorted(totals.items(), key=lambda each: -each[1]))

    def __str__(self) -> str:
        shop, when = self.shop, dates_of(self.shop).text
        lines = [f"{self.order} is released at {when(self.release)} and ends at {when(self.end)}."]
        lines += [self._verdict(), ""]
        for begin, end, cause, operation, name, behind in self.stretches:
            others = f", {'with' if cause == 'load' else 'behind'} {some(behind)}" if behind else ""
            length = duration_text(shop, end - begin)
            lines.append(f"{when(begin)}  {length:>11}  {operation}: {_words(cause, name)}{others}")
        lines += ["", "In all:"]
        lines += [f"{duration_text(shop, t):>13}  {_words(c)}" for c, t in self.totals.items()]
        return "\n".join(lines)

    def _verdict(self) -> str:
        when, due, alone = dates_of(self.shop).text, self.due, self.alone
        running = bool(self.shop.state and self.shop.state.now)
        lead = f"With the shop to itself{' from now on' * running}"
        text = f"{lead} it cannot end before {when(self.alone_bound)}."
        if alone is not None:
            earliest = " at the earliest" * (alone <= self.alone_bound)
            text = f"{lead} it could end at {when(alone)}{earliest}."
        if due is None:
            return text
        if self.end <= due:
            return f"It is due at {when(due)}, and on time. {text}"
        text = (
            f"It is due at {when(due)}, and {duration_text(self.shop, self.end - due)} late. {text}"
        )
        if self.alone_bound > due:
            return f"{text} So the date {'can no longer be met' if running else 'was impossible'}."
        if alone is not None and alone <= due:
            return f"{text} So the date was traded away for other orders or objectives."
        return f"{text} Whether the date could be met is not proved."


class LatenessCause(NamedTuple):
    """A cause's part of the tardiness, and the `orders` that it makes late, the worst first."""

    cause: str
    name: str
    tardiness: float
    orders: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """The `causes` of a plan's tardiness, which add up to it. The largest is first."""

    shop: Shop = field(repr=False)
    causes: tuple[LatenessCause, ...]

    def __str__(self) -> str:
        if not (total := sum(each.tardiness for each in self.causes)):
            return "No order with a priority is late."
        lines = [f"The tardiness of {total:,.6g} {self.shop.time_unit} comes from:"]
        for cause, name, tardiness, orders in self.causes:
            lines.append(f"{tardiness / total:6.1%}  {_words(cause, name)} ({some(orders)})")
        return "\n".join(lines)
