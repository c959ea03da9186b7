"""The rules that a shop may use, and the guard that keeps an engine from ignoring one."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from greenshop.model.errors import InputError
from greenshop.model.objectives import OBJECTIVES
from greenshop.model.shop.fields import Record
from greenshop.model.shop.records import Shop
from greenshop.model.shop.stated import series_of

RULES = {
    "routings": "products parts operations assembly after joins quantity lot_size cancelled",
    "machines": "machines times install_time remove_time air_cut_time",
    "preheating": "preheat_time preheat_kw",
    "rework": "reworks redo restore_time restore_kw",
    "lines": "dedicated_lines line",
    "transport": "vehicles layout location source weight_kg count speed_kmh capacity_kg "
    "handling_time handling_kw loaded_kw empty_kw",
    "energy": "carbon_factor auxiliary_kw power_kw fixture_kw air_cut_kw",
    "standby": "standby idle_kw",
    "waste": "fluid_kg fluid_cycle pen_kg pen_life",
    "mid-run": "state",
    "due dates": "due",
    "releases": "release",
    "deadlines": "deadline finish_by",
    "calendars": "calendar calendars closed",
    "changeovers": "changeovers",
    "minimum waits": "min_wait",
    "maximum waits": "max_wait",
    "energy price": "energy_price",
    "shared resources": "resources needs",
    "pins": "pins",
    "awaited orders": "awaits",
    "loads": "capacity",
    "crews": "",
    "switching off": "",
    "series": "",
}
"""Each rule's fields, in the shop or in the records of its resources and products.

The last three go by value: a resource with crews, the standby policy `switch`, and a series.
"""

NO_RULE = (
    "format id name description customer routing time_unit time_step start time_zone "
    "default_objectives max_passes rework_probability priority unbroken family changeover_kw "
    "restart_time restart_kw min_off_time size"
)
"""Fields that by themselves say nothing of which schedules are valid, or of what they cost."""

_RULE_OF = {field: rule for rule, fields in RULES.items() for field in fields.split()}
_LOOKED_INTO = {"machines", "vehicles", "products", "parts", "operations", "assembly", "reworks"}


def rules_of(shop: Shop) -> frozenset[str]:
    """Those with a field that is not at its default. A field of no known rule is one by itself."""
    fields = set(_fields_in_use(shop)).difference(NO_RULE.split())
    by_value = {"switching off": shop.standby == "switch", "series": bool(series_of(shop))}
    by_value["crews"] = any(resource.crews for resource in shop.resources)
    fields.update(rule for rule, used in by_value.items() if used)
    return frozenset(_RULE_OF.get(field, field) for field in fields)


def objectives_under(rules: frozenset[str]) -> tuple[str, ...]:
    return tuple(each.name for each in OBJECTIVES if each.rule is None or each.rule in rules)


def _fields_in_use(record: Record) -> Iterator[str]:
    fields = type(record).model_fields
    for name in record.model_fields_set:
        value = getattr(record, name)
        if value == fields[name].default or value in ([], {}):
            continue
        yield name
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, Record) and name in _LOOKED_INTO:
                yield from _fields_in_use(inner)


class Engine(NamedTuple):
    """Something that times, prices or bounds schedules.

    `places` has, for each rule that it keeps, the function or class that does so, as
    `module:name` beside the engine's own module. `None` says that the engine is right without the
    rule, as a bound is without one that only forbids schedules or adds to their cost.
    """

    name: str
    places: Mapping[str, str | None]

    def admit(self, rules: frozenset[str]) -> None:
        if lacking := sorted(rules - self.places.keys()):
            raise InputError(
                f"{self.name} cannot take this shop, which uses {' and '.join(lacking)}"
            )
