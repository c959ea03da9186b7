"""One way to read a file, and the parts of a shop that all the formats share."""

from collections.abc import Sequence
from typing import NamedTuple

from greenshop.data.benchmarks.rows import Cursor, Row
from greenshop.model.errors import InputError
from greenshop.model.shop.records import Machine, Operation, Part, Product, Shop
from greenshop.model.validation.size import MAX_MACHINES, task_faults

Options = list[tuple[int, float]]


class Job(NamedTuple):
    """The row where a job begins, and each operation's machines and times."""

    row: Row
    operations: list[Options]


class Reading(NamedTuple):
    """`oddity` is why the format is unlikely, `doubt` what else the file could mean.

    Naming the format settles both. `ignored` is what the shop leaves out in any case.
    """

    shop: Shop
    oddity: str = ""
    doubt: str = ""
    ignored: str = ""


def job_count(header: Row) -> int:
    if not (count := header.whole(0, "the number of jobs")):
        raise header.error("there is no job")
    return count


def machine_count(header: Row, position: int = 1) -> int:
    count = header.whole(position, "the number of machines")
    if not 1 <= count <= MAX_MACHINES:
        raise header.error(f"the number of machines must be from 1 to {MAX_MACHINES:,}")
    return count


def beyond(header: Row, known: int) -> str:
    """What to say of the header's numbers after the first `known`."""
    if not (extra := ", ".join(f"{number:.12g}" for number in header.numbers[known:])):
        return ""
    return (
        f"line {header.line}: what follows the header's first {known} numbers ({extra}) is "
        "ignored; if it counts workers or vehicles, the shop that is solved does not have them"
    )


def options_at(cursor: Cursor) -> Options:
    """A count, and that many machines with their times."""
    if not (count := cursor.whole("an operation's number of machines")):
        raise cursor.first.error("an operation has no machine")
    options = [(cursor.whole("a machine"), cursor.number("a time")) for _ in range(count)]
    if len(dict(options)) < len(set(options)):
        raise cursor.first.error("an operation gives one machine two different times")
    return options


def times_of(row: Row, options: Options, first: int, machines: int) -> dict[str, float]:
    for machine, _ in options:
        if not first <= machine < first + machines:
            raise row.error(
                f"unknown machine {machine}; they are {first} to {first + machines - 1}"
            )
    return {f"M{machine - first + 1}": time for machine, time in options}


def first_machine(jobs: Sequence[Job]) -> int:
    """Some collections count machines from 0, others from 1."""
    used = (machine for job in jobs for options in job.operations for machine, _ in options)
    return 0 if 0 in used else 1


def products_of(
    jobs: Sequence[Job], first: int, machines: int, source: str | None = None
) -> list[Product]:
    routes = [[times_of(row, each, first, machines) for each in steps] for row, steps in jobs]
    refuse_too_many(sum(map(len, routes)))
    products = []
    for j, route in enumerate(routes, 1):
        operations = [Operation(id=f"O{o}", times=times) for o, times in enumerate(route, 1)]
        part = Part(id="part", operations=operations, source=source)
        products.append(Product(id=f"J{j}", parts=[part]))
    return products


def refuse_too_many(tasks: int) -> None:
    if faults := list(task_faults(tasks)):
        raise InputError(faults)


def shop_of(name: str, machines: int, products: list[Product], **transport: object) -> Shop:
    fields = {"name": name, "default_objectives": ["makespan"], "products": products}
    records = [Machine(id=f"M{m}") for m in range(1, machines + 1)]
    return Shop.model_validate({**fields, "machines": records, **transport})
