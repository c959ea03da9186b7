"""Whether a name under `job` is a product (Order 1) or a product and a part (313XC inner ring)."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

from greenshop.data.sheets.columns import normal
from greenshop.data.sheets.tables import Table
from greenshop.data.sheets.typed import TypedCells
from greenshop.model.errors import warn
from greenshop.model.shop.records import ASSEMBLY

_Operations = dict[str, set[str]]


def beginnings(job: str) -> Iterator[str]:
    """The name, and then the name up to each of its spaces, longest first."""
    yield job
    yield from (job[: space.start()] for space in reversed(list(re.finditer(r"\s", job))))


def products_of_jobs(
    cells: TypedCells, tables: list[Table], listed: Collection[str]
) -> dict[str, str]:
    """The product of each job that begins with one. Any other job is a product by itself."""
    tables = [table for table in tables if "job" in table.columns and "part" not in table.columns]
    jobs = _operations_of_jobs(cells, tables)
    if listed:
        return {job: next((b for b in beginnings(job) if b in listed), job) for job in jobs}
    groups: dict[str, _Operations] = defaultdict(dict)
    for job, operations in jobs.items():
        groups[(job.split() or [job])[0]][job] = operations
    as_printed = all(map(_has_the_papers_headings, tables))
    products: dict[str, str] = {}
    doubts: dict[bool, str] = {}
    for first, group in groups.items():
        if _may_be_parts(first, group):
            coded, several = any(map(str.isdigit, first)), len(group) > 1
            split = first in group or (coded and (as_printed or several))
            products |= dict.fromkeys(group, first) if split else {}
            if several and not (coded and as_printed):
                doubts.setdefault(split, _doubt(first, group, split))
    for doubt in doubts.values():
        warn(doubt)
    return products


def _operations_of_jobs(cells: TypedCells, tables: list[Table]) -> _Operations:
    jobs: _Operations = defaultdict(set)
    for table in tables:
        job = None
        for r in table.records:
            job = None if table.value(r, "product") else cells.get(table, r, "job") or job
            name = cells.get(table, r, "operation") or cells.get(table, r, "step")
            if job:
                jobs[job].update([name.lower()] if name else [])
    return jobs


def _has_the_papers_headings(table: Table) -> bool:
    headings = set(map(normal, table.headings.values()))
    return "fixture_times" in table.columns or "job_process" in headings


def _may_be_parts(first: str, group: _Operations) -> bool:
    """Parts are named in words, and the parts of one product share no operation's name."""
    names = [name for operations in group.values() for name in operations]
    rests = [job.removeprefix(first) for job in group if job != first]
    worded = all(re.search(r"[^\W\d_]{2}", re.sub(r"(?i)\bn[or]\b", "", rest)) for rest in rests)
    joined = group.get(first, {ASSEMBLY}) == {ASSEMBLY}
    return bool(rests) and worded and joined and len(names) == len(set(names))


def _doubt(first: str, group: _Operations, split: bool) -> str:
    one, other, *_ = group
    parts, apart = f"parts of one product {first!r}", "separate products"
    return (
        f"jobs such as {one!r} and {other!r} are read as {parts if split else apart}, but may be "
        f"{apart if split else parts}: head the column product to keep each name whole, "
        "or give the columns product and part"
    )
