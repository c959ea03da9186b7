"""The answer to an enquiry, and its words."""

from dataclasses import dataclass, field
from typing import Literal

from greenshop.model.results.result import Result
from greenshop.model.shop.dates import dates_of
from greenshop.model.shop.records import Shop
from greenshop.report.wording import count, duration_text, some


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A date for all lines of an enquiry, with a checked plan: `result`, for the new `shop`.

    In that shop the new orders are due at `end`. `delays` has each order that ends later than it
    was promised, and by how much. `tardiness`, `carbon` and `cost` are what the plan adds.
    """

    end: float
    delays: dict[str, float]
    changes: int
    tardiness: float
    carbon: float
    cost: float | None
    shop: Shop = field(repr=False)
    result: Result = field(repr=False)

    def __str__(self) -> str:
        delays = [f"{name} by {duration_text(self.shop, by)}" for name, by in self.delays.items()]
        effect = f"It delays {some(delays)}" if delays else "It delays no order"
        added = [f"{self.carbon:,.1f} kg of carbon"]
        added += [f"{self.cost:,.2f} of energy cost"] if self.cost is not None else []
        added += [f"{self.tardiness:,.6g} {self.shop.time_unit} of tardiness"] * (
            self.tardiness > 0
        )
        return (
            f"{dates_of(self.shop).text(self.end)}. {effect}, changes "
            f"{count(self.changes, 'task')}, and adds {' and '.join(added)}."
        )


@dataclass(frozen=True, kw_only=True)
class Quote:
    """The earliest offers found: the `safe` one delays no order, and the `earliest` may.

    Either is None if no plan was found. No plan ends the enquiry before `bound`. For a date that
    was asked for `by`, the `answer` comes with the offer that is `in_time` and delays least.
    `notes` say how the lines were understood.
    """

    shop: Shop = field(repr=False)
    safe: Offer | None
    earliest: Offer | None
    bound: float
    by: float | None = None
    answer: Literal["yes", "no", "proved no"] | None = None
    in_time: Offer | None = None
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        when, lines = dates_of(self.shop).text, [*self.notes]
        lines.append(f"With no promised order later: {self.safe or 'no plan was found.'}")
        lines.append(f"At the earliest: {self.earliest or 'no plan was found.'}")
        lines.append(f"No plan can end it before {when(self.bound)}.")
        if self.by is not None:
            answers = {
                "yes": f"yes, at {self.in_time}",
                "no": "no. No plan was found, but that none exists is not proved.",
                "proved no": "no. It is proved that no plan can.",
            }
            lines.append(f"By {when(self.by)}: {answers[self.answer or 'no']}")
        return "\n".join(lines)
