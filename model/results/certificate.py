"""What certification says about a set of schedules."""

from dataclasses import dataclass, field
from typing import Literal

from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule


def with_article(prover: str) -> str:
    return prover if prover == "CP-SAT" else f"the {prover}"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """About one schedule.

    `invalid` comes with `reasons`, and `dominated` with a `better` schedule. `open` comes with
    `within`: no schedule that dominates it is better by more than that share in any objective
    but tardiness, which counts as in a result's `gap`.
    A cross-check names the `provers` that each proved it alone. `confirmed`: there are two.
    """

    status: Literal["invalid", "non-dominated", "dominated", "open"]
    reasons: tuple[str, ...] = ()
    better: Schedule | None = field(default=None, repr=False)
    within: float | None = None
    confirmed: bool = False
    provers: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """A verdict for each schedule given, in order, and the best Pareto front that is known.

    `complete`: whether the given schedules hold every non-dominated point; None if still open.
    `provers` and `confirmed` are as in a verdict, for the claim that `result` is the whole front.
    `unconfirmed` says why a cross-check has left any proof unconfirmed.
    """

    verdicts: tuple[Verdict, ...]
    complete: bool | None
    confirmed: bool
    result: Result
    unconfirmed: str | None = None
    provers: tuple[str, ...] = ()

    def summary(self) -> dict[str, object]:
        """For the result file, where a better schedule goes by its number."""
        verdicts = [
            {
                "status": verdict.status,
                "reasons": verdict.reasons,
                "better": self.number_of(verdict.better) if verdict.better else None,
                "within": verdict.within,
                "confirmed": verdict.confirmed,
                "provers": verdict.provers,
            }
            for verdict in self.verdicts
        ]
        return {
            "complete": self.complete,
            "confirmed": self.confirmed,
            "provers": self.provers,
            "unconfirmed": self.unconfirmed,
            "verdicts": verdicts,
        }

    def number_of(self, schedule: Schedule) -> int:
        """Its place in `result.schedules`, from 1."""
        return 1 + self.result.schedules.index(schedule)
