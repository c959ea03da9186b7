"""How a shop was understood, and what it is like."""

import logging
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from logging.handlers import BufferingHandler
from pathlib import Path

from greenshop.api.files import read
from greenshop.data.erp.account import LOG, choices_in
from greenshop.data.files import StrPath
from greenshop.data.shops import bundled_paths
from greenshop.model.errors import InputError, ShopWarning
from greenshop.model.problem.lowering import lower
from greenshop.model.shop.records import Shop
from greenshop.report import capacity, inspection, lateness
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.jobs.processes import Processes
from greenshop.solvers.runs.jobs.protocol import JobFailed
from greenshop.solvers.search.lines import Inseparable, separate_lines


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """The `shop`, or None if there are `errors`.

    `account` says how an ERP export was understood, and `sections` are lines by their title.
    `choices` has, for each heading that an error or a warning asks about, what it may mean.
    """

    shop: Shop | None = field(repr=False)
    errors: tuple[str, ...]
    warnings: tuple[str, ...]
    account: str
    choices: dict[str, list[str]]
    sections: dict[str, list[str]]


def inspect(
    source: StrPath,
    *,
    columns: Mapping[str, str] | None = None,
    settings: Mapping[str, object] | None = None,
    save_answers: bool = False,
) -> Inspection:
    """Open a shop as `read` does, but return its faults and warnings, with a summary of it."""
    shop, errors = None, []
    with warnings.catch_warnings(record=True) as caught, accounts() as told:
        warnings.simplefilter("always", ShopWarning)
        try:
            shop = read(source, columns=columns, settings=settings, save_answers=save_answers)
        except InputError as error:
            errors = [str(fault) for fault in error.faults]
    doubts = [str(each.message) for each in caught if each.category is ShopWarning]
    return Inspection(
        shop=shop,
        errors=tuple(errors),
        warnings=tuple(dict.fromkeys(doubts)),
        account="\n".join(record.getMessage() for record in told),
        choices=choices_in([*errors, *doubts]),
        sections=sections_of(shop) if shop else {},
    )


def instances() -> dict[str, Path]:
    """The files of the bundled shops, by name."""
    return bundled_paths()


@contextmanager
def accounts(level: int = logging.INFO) -> Iterator[list[logging.LogRecord]]:
    """What is told of the ERP exports that are read meanwhile."""
    LOG.setLevel(level)
    LOG.addHandler(handler := BufferingHandler(sys.maxsize))
    try:
        yield handler.buffer
    finally:
        LOG.setLevel(logging.INFO)
        LOG.removeHandler(handler)


def sections_of(shop: Shop) -> dict[str, list[str]]:
    problem, doubts = lower(shop), list(inspection.doubts(shop))
    try:
        separate_lines(problem, Processes(problem, Clock(10)))
    except Inseparable as conflict:
        doubts.insert(0, f"No plan exists. {conflict}")
    except (JobFailed, OutOfTime):
        doubts.insert(0, "no way to split the machines between the lines was found in 10 s")
    sections = (
        ("Size", inspection.size_lines(problem)),
        ("Dates and rules", inspection.week_lines(problem)),
        ("Lines", inspection.line_lines(problem)),
        *capacity.sections(problem),
        ("Why no plan exists", lateness.impossible_lines(problem)),
        ("Late whatever is done", lateness.late_lines(problem)),
        ("Suspicious values", doubts or ["none"]),
    )
    return {title: lines for title, entries in sections if (lines := list(entries))}
