"""Pins that a planner gives, and those that a freeze sets for one replan."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from greenshop.model.errors import InputError
from greenshop.model.shop.records import Shop
from greenshop.model.shop.state import PlannedTask
from greenshop.model.shop.tasks import TaskKey
from greenshop.model.shop.units import HOURS, exact
from greenshop.model.shop.week import Pin

_HOURS_OF = {
    **dict.fromkeys(("d", "day", "days"), Fraction(24)),
    **dict.fromkeys(("h", "hour", "hours"), HOURS["h"]),
    **dict.fromkeys(("m", "min", "minute", "minutes"), HOURS["min"]),
    **dict.fromkeys(("s", "second", "seconds"), HOURS["s"]),
}
_AMOUNT = r"(\d{1,12}(?:\.\d{1,12})?)\s*"


def with_pins(shop: Shop, pins: Sequence[Pin]) -> Shop:
    """Each takes the place of its task's earlier pin. One that holds nothing only lifts it."""
    earlier, named = {pin.key for pin in shop.pins}, {pin.key for pin in pins}
    holding = [pin for pin in pins if _holds(pin)]
    for pin in (pin for pin in pins if not _holds(pin) and pin.key not in earlier):
        raise InputError(f"{TaskKey(*pin.key)} has no pin to lift; give a machine, a start or both")
    kept = [pin for pin in shop.pins if pin.key not in named]
    return shop.model_copy(update={"pins": [*kept, *holding]}) if pins else shop


def _holds(pin: Pin) -> bool:
    return pin.machine is not None or pin.start is not None


def frozen(shop: Shop, tasks: Iterable[PlannedTask]) -> Shop:
    """The shop with those tasks pinned as planned, in whatever they are not pinned yet."""
    pins = {pin.key: pin for pin in shop.pins}
    for task in tasks:
        pin = pins.get(task.key) or Pin(**TaskKey(*task.key)._asdict())
        added = {f: getattr(task, f) for f in ("machine", "start") if getattr(pin, f) is None}
        pins[task.key] = pin.model_copy(update={**added, "frozen": [*added]})
    return shop.model_copy(update={"pins": [*pins.values()]})


def thawed(pins: Iterable[Pin]) -> list[Pin]:
    """Without what a freeze has set."""
    own = (pin.model_copy(update={**dict.fromkeys(pin.frozen), "frozen": []}) for pin in pins)
    return [pin for pin in own if _holds(pin)]


def duration_of(given: float | str, time_unit: str) -> Fraction:
    """In the shop's time unit: a number, or text such as `4h`, `90 min` or `1d 12h`."""
    if not isinstance(given, str):
        return exact(given)
    text = given.strip().lower()
    if re.fullmatch(_AMOUNT, text):
        return Fraction(text)
    terms = re.findall(f"{_AMOUNT}([a-z]+)", text)
    if re.fullmatch(rf"({_AMOUNT}[a-z]+\s*)+", text) and all(u in _HOURS_OF for _, u in terms):
        return sum(Fraction(amount) * _HOURS_OF[unit] for amount, unit in terms) / HOURS[time_unit]
    raise InputError(
        f"must be a duration such as 4h, 90min or 1d, or a number of {time_unit}, not {given!r:.60}"
    )


def about_pins(shop: Shop) -> str | None:
    """What every result of a shop with pins must say."""
    begun = {task.key for task in shop.state.tasks} if shop.state else set()
    pins = [pin for pin in shop.pins if pin.key not in begun]
    counts = {"frozen": sum(bool(pin.frozen) for pin in pins), "pinned": len(thawed(pins))}
    held = [f"{n} {kind} task{'s' * (n > 1)}" for kind, n in counts.items() if n]
    return (
        f"All claims are about schedules that keep the {' and the '.join(held)}." if held else None
    )
