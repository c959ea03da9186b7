"""What-ifs side by side, and which of their differences are more than chance."""

from dataclasses import dataclass, field
from statistics import median

from greenshop.model.shop.records import Shop
from greenshop.report.wording import heading

AS_IT_IS = "as it is"
MEASURES = "late orders", "tardiness", "changes", "carbon", "cost"


@dataclass(frozen=True, kw_only=True)
class Scenarios:
    """For each scenario and each measure, its `values`: one for each seed that found a plan.

    The first scenario, `as it is`, has no events. `notes` are those of each one's replan.
    """

    shop: Shop = field(repr=False)
    values: dict[str, dict[str, tuple[float, ...]]]
    notes: dict[str, tuple[str, ...]]

    def difference(self, scenario: str, measure: str) -> float:
        """Of its median, from that of the shop as it is."""
        return median(self.values[scenario][measure]) - median(self.values[AS_IT_IS][measure])

    def is_within_spread(self, scenario: str, measure: str) -> bool:
        """Whether that difference is no larger than the range over the seeds of either."""
        runs = (self.values[name][measure] for name in (scenario, AS_IT_IS))
        return abs(self.difference(scenario, measure)) <= max(
            max(each) - min(each) for each in runs
        )

    @property
    def table(self) -> list[list[str]]:
        """The headings, then a row for each scenario. `~` marks a difference within the spread."""
        measures = [m for m in MEASURES if any(m in each for each in self.values.values())]
        titles = [m if m in ("late orders", "changes") else heading(self.shop, m) for m in measures]
        rows = ([name, *(self._cell(name, m) for m in measures)] for name in self.values)
        return [["scenario", *titles], *rows]

    def _cell(self, scenario: str, measure: str) -> str:
        if measure not in (own := self.values[scenario]):
            return "" if own else "no plan"
        text = f"{median(own[measure]):,.6g}"
        if measure in self.values[AS_IT_IS] and (change := self.difference(scenario, measure)):
            text += f" ({change:+,.6g}{' ~' * self.is_within_spread(scenario, measure)})"
        return text
