"""The shop as its user describes it. Field names are those of the instance file."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from greenshop.model.errors import FieldPath
from greenshop.model.objectives import OF_EVERY_SHOP, ObjectiveName
from greenshop.model.shop.fields import (
    Amount,
    ByMachine,
    Count,
    Date,
    FormatOne,
    Moment,
    Name,
    Ordinal,
    Positive,
    Record,
    Share,
    Text,
)
from greenshop.model.shop.state import State
from greenshop.model.shop.week import AmountOrSeries, Calendar, Changeovers, Period, Pin, Resource

ASSEMBLY = "assembly"
SHARED = "shared"
DEFAULT_VEHICLE = "AGV"


class Machine(Record):
    """A machine. The location defaults to the id, and the special powers to `idle_kw`.

    A restart defaults to the preheat. `family` is what it is set up for at time 0.
    With a `capacity` it takes a load of several tasks at once, and `times` are for one cycle.
    """

    id: Name
    location: Name | None = None
    power_kw: Amount = 0
    idle_kw: Amount = 0
    preheat_time: Amount = 0
    restore_time: Amount = 0
    air_cut_time: Amount = 0
    preheat_kw: Amount | None = None
    fixture_kw: Amount | None = None
    restore_kw: Amount | None = None
    air_cut_kw: Amount | None = None
    fluid_kg: Amount = 0
    fluid_cycle: Amount = 0
    pen_kg: Amount = 0
    pen_life: Amount = 0
    line: Name | None = None
    calendar: Name | None = None
    closed: list[Period] = Field(default_factory=list)
    family: Name | None = None
    changeover_kw: Amount | None = None
    restart_time: Amount | None = None
    restart_kw: Amount | None = None
    min_off_time: Amount = 0
    needs: dict[Name, Amount] = Field(default_factory=dict)
    capacity: Positive | None = None


class VehicleType(Record):
    """`count` identical vehicles. Without a `start`, each begins at its first pickup."""

    id: Name
    count: Count = 1
    start: Name | None = None
    speed_kmh: Amount = 0
    handling_time: Amount = 0
    handling_kw: Amount = 0
    loaded_kw: Amount = 0
    empty_kw: Amount = 0
    idle_kw: Amount = 0
    capacity_kg: Amount | None = None
    calendar: Name | None = None
    closed: list[Period] = Field(default_factory=list)


class Aisle(Record):
    """A stretch of floor between two locations. In files, `from_` is spelled `from`."""

    from_: Annotated[Name, Field(alias="from")]
    to: Name
    metres: Amount = 0
    one_way: bool = False


class Layout(Record):
    """Either aisles, or a table `{from: {to: time}}` that is used as given."""

    aisles: list[Aisle] | None = None
    travel_times: dict[Name, dict[Name, Amount]] | None = None


class Work(Record):
    """What an operation and an assembly have in common.

    It starts no sooner than its `release`, nor before the products that it `awaits` have ended.
    `size` is what one piece takes of a machine's `capacity`.
    """

    times: Annotated[dict[Name, Amount], Field(min_length=1)]
    install_time: ByMachine = 0.0
    remove_time: ByMachine = 0.0
    vehicles: list[Name] | None = None
    rework_probability: Share = 0
    power_kw: ByMachine | None = None
    family: Name | None = None
    min_wait: Amount = 0
    max_wait: Amount | None = None
    unbroken: bool = False
    needs: dict[Name, Amount] = Field(default_factory=dict)
    description: Text = ""
    awaits: list[Name] = Field(default_factory=list)
    release: Moment = 0.0
    size: Amount = 1


class Operation(Work):
    """A machining step, done `1 + reworks` times in a row on any of the machines in `times`.

    `joins` names other parts of the product, which go into this part here.
    """

    id: Name
    reworks: Count = 0
    after: list[Name] = Field(default_factory=list)
    joins: list[Name] = Field(default_factory=list)


class AssemblyRework(Record):
    """A failed final inspection: the operations in `redo` and then the assembly are repeated."""

    redo: list[Name] = Field(default_factory=list)


class Assembly(Work):
    """The step that joins all of a product's parts."""

    reworks: list[AssemblyRework] = Field(default_factory=list)


class Part(Record):
    """A workpiece. Without a `source` it appears at its first machine."""

    id: Name
    operations: list[Operation] = Field(default_factory=list)
    source: Name | None = None
    weight_kg: Amount = 0


class Product(Record):
    """An order: `quantity` pieces, made in units of `lot_size`, each of the same parts.

    Each unit of time by which its last task ends after `due` adds `priority` to the tardiness.
    Of one that is `cancelled`, only the tasks and trips remain that the shop's state has begun.
    If `parts` has only the steps that are left, `routing` has all, for a rush order to copy.
    Nothing of it starts, or is picked up, before the products that it `awaits` have ended.
    """

    id: Name
    line: Name = "new"
    quantity: Count = 1
    parts: Annotated[list[Part], Field(min_length=1)]
    assembly: Assembly | None = None
    due: Moment | None = None
    priority: Amount = 1
    release: Moment = 0.0
    deadline: Moment | None = None
    lot_size: Ordinal = 1
    cancelled: bool = False
    routing: list[Part] = Field(default_factory=list)
    customer: Text = ""
    description: Text = ""
    awaits: list[Name] = Field(default_factory=list)


class Shop(Record):
    """Machines, vehicles and the products to make. Every time is in `time_unit`."""

    format: FormatOne = 1
    name: Text = "shop"
    description: Text = ""
    time_unit: Literal["h", "min", "s"] = "h"
    time_step: Positive | None = None
    start: Date | None = None
    time_zone: Name | None = None
    finish_by: Moment | None = None
    carbon_factor: AmountOrSeries = 0.6747
    energy_price: AmountOrSeries = 0.0
    auxiliary_kw: Amount = 0
    standby: Literal["span", "horizon", "switch"] = "span"
    dedicated_lines: bool = False
    default_objectives: Annotated[list[ObjectiveName], Field(min_length=1)] = Field(
        default=[*OF_EVERY_SHOP]
    )
    max_passes: Ordinal = 3
    calendar: Name | None = None
    calendars: list[Calendar] = Field(default_factory=list)
    changeovers: list[Changeovers] = Field(default_factory=list)
    resources: list[Resource] = Field(default_factory=list)
    machines: Annotated[list[Machine], Field(min_length=1)]
    vehicles: list[VehicleType] = Field(default_factory=list)
    layout: Layout | None = None
    products: Annotated[list[Product], Field(min_length=1)]
    pins: list[Pin] = Field(default_factory=list)
    state: State | None = None

    def model_post_init(self, _: object, /) -> None:
        if "default_objectives" not in self.model_fields_set and with_due_dates(self):
            self.__dict__["default_objectives"] = ["tardiness", "makespan", "carbon"]

    @model_serializer(mode="wrap")
    def _keeping_objectives(self, dump: SerializerFunctionWrapHandler) -> Any:
        """With due dates the usual three are no default, so they cannot be left out."""
        kept = {"default_objectives": [*self.default_objectives]} if with_due_dates(self) else {}
        return dump(self) | kept


def with_due_dates(shop: Shop) -> list[tuple[Product, Moment]]:
    return [(product, product.due) for product in shop.products if product.due is not None]


def location_of(machine: Machine) -> str:
    return machine.location or machine.id


def on_machine(figure: ByMachine | None, machine: str, default: float = 0) -> float:
    if isinstance(figure, dict):
        return figure.get(machine, default)
    return default if figure is None else figure


def unit_count(product: Product) -> int:
    return -(-product.quantity // product.lot_size)


def pieces_in(product: Product, unit: int) -> int:
    return min(product.lot_size, product.quantity - (unit - 1) * product.lot_size)


def changeovers_of(shop: Shop) -> dict[str, int]:
    """For each machine that has a table of changeovers, that table's place in the list."""
    tables = list(enumerate(shop.changeovers))
    others = {m.id: n for n, table in tables if table.machines is None for m in shop.machines}
    return others | {name: n for n, table in tables for name in table.machines or ()}


def can_carry(vehicle: VehicleType, part: Part, destination: Work) -> bool:
    """Whether this type may bring the part to that operation or assembly."""
    listed = destination.vehicles is None or vehicle.id in destination.vehicles
    return listed and (vehicle.capacity_kg is None or part.weight_kg <= vehicle.capacity_kg)


def work_of(product: Product) -> Iterator[Work]:
    yield from (step for part in product.parts for step in part.operations)
    yield from [product.assembly] if product.assembly else ()


def all_work(shop: Shop) -> Iterator[tuple[FieldPath, Work]]:
    """Every operation and assembly, with its place in the instance file."""
    for p, product in enumerate(shop.products):
        for q, part in enumerate(product.parts):
            for o, operation in enumerate(part.operations):
                yield ("products", p, "parts", q, "operations", o), operation
        if product.assembly:
            yield ("products", p, "assembly"), product.assembly


def all_needs(shop: Shop) -> Iterator[tuple[FieldPath, dict[str, float]]]:
    yield from ((("machines", m, "needs"), each.needs) for m, each in enumerate(shop.machines))
    yield from (((*path, "needs"), work.needs) for path, work in all_work(shop))


def machines_and_vehicles(shop: Shop) -> list[Machine | VehicleType]:
    return [*shop.machines, *shop.vehicles]
