"""What a file seems to be, where it is a benchmark that greenshop does not read."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress

from greenshop.data.benchmarks import flexible, job_shop
from greenshop.data.benchmarks.reading import job_count, machine_count
from greenshop.data.benchmarks.rows import Cursor, Row
from greenshop.model.errors import InputError

_INSTANCE_STARTS = r"instance[ \t]+\S+[ \t]*$", r"(nb|number) of jobs,"
_TELLING_WORDS = {
    r"set-?ups?|changeovers?|ssd|sdst|sist": "a shop with setup times",
    r"workers?|operators?": "a shop with workers",
}


def refuse_collections(text: str) -> None:
    lines = [line.strip() for line in text.splitlines()]
    for start in (re.compile(pattern, re.IGNORECASE) for pattern in _INSTANCE_STARTS):
        if (count := sum(bool(start.match(line)) for line in lines)) > 1:
            raise InputError(f"the file seems to hold {count} instances; give each its own file")


def seems(kind: str) -> str:
    return f"the file seems to be {kind}, a benchmark format that greenshop does not read"


def kind_by_words(text: str) -> str | None:
    for words, kind in _TELLING_WORDS.items():
        if re.search(rf"(?<![a-z])({words})(?![a-z])", text, re.IGNORECASE):
            return kind
    return None


def kind_by_shape(rows: Sequence[Row]) -> str | None:
    shapes: list[tuple[Callable[[Sequence[Row]], bool], str]] = [
        (_has_nested_workers, "a flexible job shop with workers"),
        (_has_worker_triples, "a flexible job shop with workers"),
        (_has_flexible_setups, "a flexible job shop with setup times"),
        (_has_job_shop_setups, "a job shop or flow shop with setup times"),
        (_is_flow_shop, "a flow shop as one matrix of times"),
    ]
    for fits, kind in shapes:
        with suppress(InputError):
            if fits(rows):
                return kind
    return None


def counts_operators(header: Row) -> bool:
    """Whether a job shop's third number is a crew too small to run all the machines at once."""
    jobs, machines, *more = header.numbers
    return len(more) == 1 and more[0].is_integer() and 1 < more[0] < min(jobs, machines)


def _has_nested_workers(rows: Sequence[Row]) -> bool:
    """Each machine is followed by a count, and that many workers with their times."""
    return _options_fill(rows, lambda cursor: 2 * cursor.whole("a count"))


def _has_worker_triples(rows: Sequence[Row]) -> bool:
    """Each machine is followed by a worker and a time."""
    return _options_fill(rows, lambda _: 2)


def _options_fill(rows: Sequence[Row], width: Callable[[Cursor], int]) -> bool:
    """Whether the jobs fill the file, if `width` numbers follow each machine."""
    cursor, machines = Cursor(rows), machine_count(rows[0])
    for _ in range(job_count(rows[0])):
        for _ in range(cursor.whole("a count")):
            for _ in range(cursor.whole("a count")):
                if cursor.whole("a machine") > machines:
                    return False
                for _ in range(width(cursor)):
                    cursor.number("a worker or a time")
        cursor.end_line("the job")
    return len(rows[0].numbers) > 2 and cursor.at_end()


def _has_flexible_setups(rows: Sequence[Row]) -> bool:
    """Tables between jobs or operations follow, and are no travel matrix with a slip in it."""
    jobs, rest = flexible.jobs_of(rows)
    sizes = len(jobs), sum(len(job.operations) for job in jobs)
    widths, places = {len(row.numbers) for row in rest}, machine_count(rows[0]) + 1
    if len(rest) > places + 1:
        return not widths.isdisjoint({*sizes, *(size + 1 for size in sizes)})
    return any(widths == {size} and len(rest) == size * (places - 1) for size in sizes)


def _has_job_shop_setups(rows: Sequence[Row]) -> bool:
    jobs, rest = job_shop.full_jobs(rows)
    machines = machine_count(rows[0])
    return len(rest) >= max(2, len(jobs)) and not job_shop.oddity_of(jobs, machines)


def _is_flow_shop(rows: Sequence[Row]) -> bool:
    """Taillard's have a row a machine, and a seed and two bounds in the header."""
    jobs, machines = job_count(rows[0]), machine_count(rows[0])
    return len(rows[0].numbers) == 5 and [len(r.numbers) for r in rows[1:]] == [jobs] * machines
