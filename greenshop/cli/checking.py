"""The commands that judge a result, and the one that hands the model to another solver."""

from pathlib import Path
from typing import Annotated, Any

import typer

from greenshop.api import files, judging
from greenshop.api.arguments import as_result, valid_schedules
from greenshop.cli import options
from greenshop.cli.console import live_progress, say
from greenshop.cli.reading import ReadingFlags
from greenshop.cli.summary import check_outputs, show_ending
from greenshop.model.objectives import NAMES, stated
from greenshop.model.results.certificate import Certificate, Verdict, with_article
from greenshop.model.results.guarantee import guarantee_of
from greenshop.model.results.result import Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import Shop
from greenshop.report.wording import (
    bound_and_value,
    count,
    gap_text,
    guarantee_text,
    percent,
    unit_of,
    values_text,
)


def check(
    instance: options.Instance,
    result: options.ResultFile,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    *,
    reading: ReadingFlags,
) -> None:
    """Check a result's schedules against every rule, and price them anew."""
    shop = files.read(instance, vehicles=vehicles, format=format, **reading)
    report = judging.check(shop, result)
    for number, verdict in enumerate(report.schedules, 1):
        values = f", {values_text(shop, verdict.repriced)}" if verdict.repriced else ""
        say(f"schedule {number}: {'valid' if verdict.ok else 'INVALID'}{values}")
        for violation in verdict.violations:
            say(f"  {violation}")
    for claim in report.claims:
        say(str(claim))
    valid = sum(verdict.ok for verdict in report.schedules)
    total = count(len(report.schedules), "schedule")
    say(f"{valid} of {total} valid." if report.schedules else "The result holds no schedule.")
    raise typer.Exit(0 if report.ok else 1)


def certify(
    instance: options.Instance,
    result: options.ResultFile,
    time_limit: options.TimeLimit = None,
    cross_check: Annotated[
        bool, typer.Option("--cross-check", help="Repeat each proof with another prover.")
    ] = False,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    out: options.Out = None,
    *,
    reading: ReadingFlags,
) -> None:
    """Prove or refute that schedules from anywhere are the Pareto front."""
    check_outputs([out], [instance])
    shop = files.read(instance, vehicles=vehicles, format=format, **reading)
    given = as_result(result).schedules  # before --out can replace the file
    with live_progress() as progress:
        certificate = judging.certify(
            shop,
            result,
            time_limit=time_limit,
            cross_check=cross_check,
            workers=workers,
            seed=seed,
            progress=progress,
            out=out,
        )
    for number, verdict in enumerate(certificate.verdicts, 1):
        text = _verdict_text(shop, certificate, verdict, given[number - 1])
        if cross_check and verdict.status == "non-dominated":
            text += _second_opinion(certificate, verdict.provers)
        say(f"schedule {number}: {text}")
    text = _completeness(shop, certificate)
    if cross_check and certificate.complete:
        text += _second_opinion(certificate, certificate.provers)
    say(text)
    show_ending(certificate.result, [out])
    raise typer.Exit(any(verdict.status == "invalid" for verdict in certificate.verdicts))


def _verdict_text(shop: Shop, certificate: Certificate, verdict: Verdict, given: Schedule) -> str:
    if verdict.better:
        number = certificate.number_of(verdict.better)
        return f"dominated by {values_text(shop, verdict.better)} (schedule {number} in --out)"
    if verdict.status == "open":
        return _open_text(shop, certificate.result, verdict, given)
    if verdict.status == "invalid":
        return "\n  ".join(["invalid", *verdict.reasons])
    return "proved non-dominated"


def _open_text(shop: Shop, result: Result, verdict: Verdict, schedule: Schedule) -> str:
    if "tardiness" not in result.objectives:
        return f"open, within {percent(verdict.within or 0)} of any schedule that dominates it"
    own = stated(valid_schedules(shop, [schedule])[0])
    below = [
        local_bound
        for local_bound in result.bound_set
        if all(least <= own[name] + 1e-9 * (1 + least) for name, least in local_bound.items())
    ]
    within = guarantee_text(shop, result.objectives, guarantee_of(below, [own], 0))
    bound, value = bound_and_value(result.lower_bounds["tardiness"], own["tardiness"])
    return (
        f"open; whatever schedule dominates it, this one is {within}. "
        f"Its tardiness is {value}, and the bound {bound}, both in {shop.time_unit}"
    )


def _second_opinion(certificate: Certificate, provers: tuple[str, ...]) -> str:
    if len(provers) > 1:
        return f" (confirmed by {' and '.join(map(with_article, reversed(provers)))})"
    return f" (NOT confirmed: {certificate.unconfirmed})"


def _completeness(shop: Shop, certificate: Certificate) -> str:
    if certificate.complete is None:
        gap = f" {gap_text(shop, certificate.result)}" if certificate.result.gap else ""
        return f"Whether the set is the complete Pareto front is open.{gap}"
    if certificate.complete:
        return "The set is the complete Pareto front."
    which = (
        "The complete front" if certificate.result.status == "optimal" else "The best front found"
    )
    points = count(len(certificate.result.schedules), "point")
    return f"The set is not the complete Pareto front. {which} has {points}."


@options.limit_flags()
def export(
    instance: options.Instance,
    out: Annotated[
        Path, typer.Argument(help=".lp or .mps for the MILP; .pb or .pbtxt for CP-SAT.")
    ],
    objective: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(NAMES)}.")
    ] = "makespan",
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    *,
    reading: ReadingFlags,
    **limits: Any,
) -> None:
    """Write an exact model for another solver."""
    check_outputs([out], [instance])
    shop = files.read(instance, vehicles=vehicles, format=format, **reading)
    unit = files.export(
        shop,
        out,
        objective=objective,
        **limits,
    )
    name = unit_of(shop, objective.strip())
    say(f"Wrote {out}. Multiply its objective by {unit!r} for the {objective} in {name}.")
