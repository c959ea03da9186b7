"""The job shop format of the OR-Library (Beasley 1990): `machine time` pairs for each job."""

from collections.abc import Sequence

from greenshop.data.benchmarks.reading import (
    Job,
    Options,
    Reading,
    beyond,
    first_machine,
    job_count,
    machine_count,
    products_of,
    shop_of,
)
from greenshop.data.benchmarks.rows import Cursor, Row, refuse_labels


def read(rows: Sequence[Row], name: str) -> Reading:
    refuse_labels(rows)
    header, machines = rows[0], machine_count(rows[0])
    if len(rows) == 1 + job_count(header):
        jobs = [_job_on(row) for row in rows[1:]]
    else:
        jobs, rest = full_jobs(rows)
        Cursor([header, *rest]).end_file(f"the {len(jobs)} jobs")
    shop = shop_of(name, machines, products_of(jobs, first_machine(jobs), machines))
    return Reading(shop, oddity_of(jobs, machines), ignored=beyond(header, 2))


def full_jobs(rows: Sequence[Row]) -> tuple[list[Job], Sequence[Row]]:
    """Jobs of as many operations as there are machines, wrapped or not, and the rows after them."""
    count, machines = job_count(rows[0]), machine_count(rows[0])
    cursor, jobs = Cursor(rows), list[Job]()
    while len(jobs) < count:
        cursor.begin(len(jobs), count, "jobs")
        jobs.append(Job(cursor.first, [_pair(cursor) for _ in range(machines)]))
        cursor.end_line(f"the job's {machines} operations")
    return jobs, cursor.rest()


def oddity_of(jobs: Sequence[Job], machines: int) -> str:
    for number, (_, operations) in enumerate(jobs, 1):
        if not len(operations) == len({options[0][0] for options in operations}) == machines:
            return f"job {number} does not visit each machine once"
    return ""


def _job_on(row: Row) -> Job:
    cursor, operations = Cursor([row], 0), []
    while not cursor.at_end():
        operations.append(_pair(cursor))
    return Job(row, operations)


def _pair(cursor: Cursor) -> Options:
    return [(cursor.whole("a machine"), cursor.number("a time"))]
