"""The commands that judge a result."""

import typer

from greenshop import api
from greenshop.cli import options
from greenshop.cli.console import say
from greenshop.model.result import OBJECTIVES
from greenshop.wording import count, figure, unit_of


def check(
    instance: options.Instance, result: options.ResultFile, vehicles: options.Vehicles = None
) -> None:
    """Check every schedule of a result against the shop's rules, and price it anew."""
    shop = api.read(instance, vehicles=vehicles)
    report = api.check(shop, result)
    for number, verdict in enumerate(report.schedules, 1):
        values = [
            f"{name} {figure(getattr(verdict.repriced, name))} {unit_of(shop, name)}"
            for name in (OBJECTIVES if verdict.repriced else ())
        ]
        say(", ".join([f"schedule {number}: {'valid' if verdict.ok else 'INVALID'}", *values]))
        for violation in verdict.violations:
            say(f"  {violation}")
    for claim in report.claims:
        say(str(claim))
    valid = sum(verdict.ok for verdict in report.schedules)
    total = count(len(report.schedules), "schedule")
    say(f"{valid} of {total} valid." if report.schedules else "The result holds no schedule.")
    raise typer.Exit(0 if report.ok else 1)
