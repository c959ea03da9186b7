"""The flexible job shop format (Brandimarte 1993), with or without a travel matrix."""

from collections.abc import Sequence

from greenshop.data.benchmarks.reading import (
    Job,
    Reading,
    beyond,
    first_machine,
    job_count,
    machine_count,
    options_at,
    products_of,
    shop_of,
)
from greenshop.data.benchmarks.rows import Cursor, Row, refuse_labels
from greenshop.model.errors import InputError
from greenshop.model.shop.records import DEFAULT_VEHICLE, Layout, VehicleType

_STATION = "LU"


def read(rows: Sequence[Row], name: str) -> Reading:
    refuse_labels(rows)
    machines, ignored = machine_count(rows[0]), beyond(rows[0], 3)
    jobs, matrix, oddity = _jobs_however_wrapped(rows)
    if not matrix:
        products = products_of(jobs, first_machine(jobs), machines)
        return Reading(shop_of(name, machines, products), oddity, ignored=ignored)
    table = _square(matrix, machines + 1)
    products = products_of(jobs, 1, machines, _STATION)  # 0 is the station
    fleet = VehicleType(id=DEFAULT_VEHICLE, count=2, start=_STATION)
    shop = shop_of(name, machines, products, vehicles=[fleet], layout=_layout(table, machines))
    return Reading(shop, doubt=_setup_doubt(len(table), jobs, machines), ignored=ignored)


def jobs_of(rows: Sequence[Row], by_line: bool = True) -> tuple[list[Job], Sequence[Row]]:
    """The jobs, and the rows after them. `by_line`: each job begins a line."""
    cursor, count, jobs = Cursor(rows), job_count(rows[0]), list[Job]()
    while len(jobs) < count:
        cursor.begin(len(jobs), count, "jobs")
        if not (size := cursor.whole("the number of operations")):
            raise cursor.first.error("a job has no operation")
        jobs.append(Job(cursor.first, [options_at(cursor) for _ in range(size)]))
        if by_line:
            cursor.end_line(f"the job's {size} operations")
    return jobs, cursor.rest()


def _jobs_however_wrapped(rows: Sequence[Row]) -> tuple[list[Job], Sequence[Row], str]:
    try:
        return *jobs_of(rows), ""
    except InputError as error:
        try:
            jobs, rest = jobs_of(rows, by_line=False)
        except InputError:
            raise error from None
        if rest:
            raise
        return jobs, rest, "a job begins in the middle of a line"


def _square(matrix: Sequence[Row], size: int) -> list[list[float]]:
    # A matrix may be larger than the shop: the collections share layouts between instances.
    if len(matrix) >= size and all(len(row.numbers) == len(matrix) for row in matrix):
        return [row.numbers for row in matrix]
    if sum(len(row.numbers) for row in matrix) != size * size:
        odd = next((row for row in matrix if len(row.numbers) != size), matrix[-1])
        raise odd.error(
            f"after the jobs comes nothing, or a square travel matrix of {size} rows; "
            f"here are {len(matrix)} rows, this one of {len(odd.numbers)} numbers"
        )
    cursor, table = Cursor(matrix, 0), list[list[float]]()
    while len(table) < size:
        cursor.begin(len(table), size, "rows of travel times")
        table.append([cursor.number("a travel time") for _ in range(size)])
        cursor.end_line(f"a row of {size} travel times")
    return table


def _layout(table: list[list[float]], machines: int) -> Layout:
    places = [_STATION, *(f"M{m}" for m in range(1, machines + 1))]
    return Layout(
        travel_times={
            origin: dict(zip(places, times, strict=False))
            for origin, times in zip(places, table, strict=False)
        }
    )


def _setup_doubt(size: int, jobs: list[Job], machines: int) -> str:
    counts = {len(jobs): "job", sum(len(job.operations) for job in jobs): "operation"}
    if size == machines + 1 or size not in counts:
        return ""
    return (
        f"the matrix is read as travel times, but with a row for each {counts[size]} "
        "it may hold setup times, which greenshop does not read"
    )
