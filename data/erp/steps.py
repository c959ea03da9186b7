"""A step of a routing, and how long its pieces take."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from greenshop.data.erp.measures import SECONDS, Measure
from greenshop.data.erp.progress import Amount, Progress
from greenshop.data.erp.rows import Row
from greenshop.data.erp.times import NO_TIME


def minutes(seconds: Fraction) -> str:
    return f"{float(seconds / 60):.6g} min"


class Option(NamedTuple):
    """What a step takes on one machine, in seconds.

    `run` is for a cycle of `at_once` pieces, or as `measure` says for all. `once` comes on top.
    A machine with a `capacity`, in pieces or `by_weight`, takes `per_load` for each load.
    """

    row: Row
    run: Fraction
    measure: Measure
    once: Fraction
    setup: Fraction
    teardown: Fraction
    power: float | None
    efficiency: Amount | None
    at_once: Amount | None
    per_load: Fraction = NO_TIME
    capacity: Amount | None = None
    by_weight: bool = False

    def takes_time(self) -> bool:
        return bool(self.run or self.once or self.setup or self.teardown or self.per_load)

    @property
    def shares_loads(self) -> bool:
        """A time that grows with the pieces is no load's."""
        return bool(self.capacity) and (not self.run or self.measure.fixed)

    def time(self, quantity: int, ordered: Amount, left: Amount) -> Fraction:
        """As the instance has it: for a piece, or on a machine with a capacity, for a load."""
        return self.for_each(1 if self.capacity else quantity, ordered, left)

    def for_each(self, quantity: int, ordered: Amount, left: Amount) -> Fraction:
        """The run time of the pieces that are left, spread over the product's quantity."""
        if self.measure.whole_order:
            run = self.run if self.measure.fixed else self.run * left / (ordered or left)
        elif self.at_once:
            run = self.run * math.ceil(Fraction(left) / self.at_once)
        elif left == quantity and not (self.efficiency or self.once or self.per_load):
            return self.run
        else:
            run = self.run * left
        return (run / (self.efficiency or 1) + self.once + self.per_load) / quantity

    def in_words(self, ordered: Amount, left: Amount) -> str:
        unit, many = self.measure.unit or "min", self.measure.pieces or 1
        figure = float(self.run * many / SECONDS[unit])
        pieces, run = f"{float(left):g}{' left' * (left != ordered)}", f"{figure:g} {unit}"
        if self.measure.whole_order:
            share = f" \u00d7 {pieces} / {float(ordered):g}"
            text = f"{run} for all{share * (left != ordered and not self.measure.fixed)}"
        elif self.at_once:
            cycles = math.ceil(Fraction(left) / self.at_once)
            text = f"{pieces} in {cycles} cycles of {float(self.at_once):g} \u00d7 {run}"
        elif self.measure.rate:
            text = f"{pieces} / {1 / figure:g} per {unit}"
        else:
            text = f"{pieces} \u00d7 {run}{f' / {many} pieces' * (many > 1)}"
        if self.efficiency:
            text += f" / {float(100 * self.efficiency):g}%"
        added = {
            "for a load": self.per_load,
            "fixed": self.once,
            "setup": self.setup,
            "teardown": self.teardown,
        }
        text += "".join(f" + {minutes(time)} {name}" for name, time in added.items() if time)
        return f"{text} = {minutes(self.for_each(1, ordered, left) + self.setup + self.teardown)}"


@dataclass(eq=False)
class Step:
    """One without `options` needs no machine. `before` and `after` are waits, in seconds.

    `back` stands in for `before` where the parts are at the supplier already.
    """

    name: str
    row: Row
    description: str
    progress: Progress
    finished: bool
    options: dict[str, Option] = field(default_factory=dict)
    follows: list["Step"] = field(default_factory=list)
    before: Fraction = NO_TIME
    after: Fraction = NO_TIME
    back: Fraction | None = None

    def is_open(self, order: Progress) -> bool:
        return not self.finished and self.progress.of(order)[1] > 0

    def has_begun(self, order: Progress) -> bool:
        fewer = (self.progress.done or self.progress.open is not None) and (
            self.progress.of(order)[1] < Progress().of(order)[1]
        )
        return self.finished or self.back is not None or bool(fewer)

    def in_words(self, order: Progress) -> Iterator[str]:
        if not self.is_open(order):
            yield f"step {self.name}: finished ({self.row})"
            return
        if self.back is not None:
            yield f"step {self.name}: back {minutes(self.back)} after the start ({self.row})"
        elif self.before or not self.options:
            yield f"step {self.name}: a wait of {minutes(self.before)} ({self.row})"
        for machine, option in self.options.items():
            sum_ = option.in_words(*self.progress.of(order))
            yield f"step {self.name} on {machine}: {sum_} ({option.row})"
