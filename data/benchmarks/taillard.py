"""Taillard's (1993) job shop format: a matrix of times and one of machines, with a row a job."""

from collections.abc import Sequence

from greenshop.data.benchmarks.job_shop import oddity_of
from greenshop.data.benchmarks.reading import (
    Job,
    Reading,
    beyond,
    first_machine,
    job_count,
    machine_count,
    products_of,
    shop_of,
)
from greenshop.data.benchmarks.rows import Cursor, Row, refuse_labels

_WITH_SEEDS_AND_BOUNDS = 6


def read(rows: Sequence[Row], name: str) -> Reading:
    header, cursor = rows[0], Cursor(rows)
    count, machines = job_count(header), machine_count(header)
    times, routes = (_matrix(cursor, count, machines, what) for what in ("times", "machines"))
    cursor.end_file("the two matrices")
    if _names(times[0], "machine") or _names(routes[0], "time"):
        times, routes = routes, times
    understood = {
        row.line for row, word in ((times[0], "time"), (routes[0], "machine")) if _names(row, word)
    }
    refuse_labels([row for row in rows if row.line not in understood])
    jobs = [
        Job(route, [[(route.whole(o, "a machine"), time)] for o, time in enumerate(row.numbers)])
        for row, route in zip(times, routes, strict=True)
    ]
    shop = shop_of(name, machines, products_of(jobs, first_machine(jobs), machines))
    ignored = "" if len(header.numbers) == _WITH_SEEDS_AND_BOUNDS else beyond(header, 2)
    return Reading(shop, oddity_of(jobs, machines), _open_shop_doubt(times), ignored)


def _matrix(cursor: Cursor, count: int, machines: int, what: str) -> list[Row]:
    matrix: list[Row] = []
    while len(matrix) < count:
        cursor.begin(len(matrix), count, f"rows of {what}")
        numbers = [cursor.number(f"one of the job's {what}") for _ in range(machines)]
        cursor.end_line(f"the job's {machines} {what}")
        matrix.append(cursor.first._replace(numbers=numbers))
    return matrix


def _names(row: Row, word: str) -> bool:
    return row.label.lower().strip(": ").removeprefix("processing ").removesuffix("s") == word


def _open_shop_doubt(times: list[Row]) -> str:
    """His open shops, all square, differ from his job shops only in the words between."""
    if len(times) == len(times[0].numbers) and times[0].label.lower().startswith("processing"):
        return "it is read as a job shop, but may be an open shop, whose operations have no order"
    return ""
