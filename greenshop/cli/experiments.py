"""The commands that make many runs: `bench` and `compare`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from greenshop.api.files import read
from greenshop.cli import options
from greenshop.cli.console import complain, say, show_table, tell_terminal
from greenshop.cli.reading import ReadingFlags
from greenshop.cli.summary import check_outputs
from greenshop.data.files import write_atomically
from greenshop.data.tables.saving import csv_bytes
from greenshop.experiments import comparison
from greenshop.experiments.benchmark import Bench, Line, known_instances, mean_distance
from greenshop.model.results.result import Result
from greenshop.report.wording import bound_and_value, figure, percent

EachLimit = Annotated[float, typer.Option(metavar="S", help="Seconds of wall time for each run.")]


def bench(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Instances with a best_known.csv.")],
    time_limit: EachLimit = 60,
    method: options.MethodName = "auto",
    only: Annotated[
        str, typer.Option(metavar="PATTERN", help="Instances to run, as in 'YFJS*'.")
    ] = "*",
    workers: options.Workers = None,
    seed: options.Seed = 0,
    format: options.FormatName = None,
    cluster: options.Cluster = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For results and table.csv. Default: bench-DIR."),
    ] = None,
) -> None:
    """Solve a folder's instances against their best known values. Run it again to resume."""
    instances = known_instances(folder, only)
    out = out or Path(f"bench-{folder.resolve().name}")
    done: dict[str, Line] = {}
    for line in Bench(out, method, time_limit, workers, seed, cluster, format).lines(instances):
        done[line.instance] = line
        tell_terminal(f"{len(done)}/{len(instances)} {line.instance}: {line.status}")
        lines = [done[known.name] for known in instances if known.name in done]
        write_atomically(out / "table.csv", csv_bytes([Line._fields, *lines]))
    headings = [
        "instance",
        "status",
        "value",
        "bound",
        "gap",
        "best known",
        "distance",
        "to best (s)",
        "to proof (s)",
    ]
    show_table(headings, map(_bench_row, lines), left=2)
    distances = [line.distance for line in lines if line.distance is not None]
    proved, reached = (
        sum(line.status == "optimal" for line in lines),
        sum(d <= 1e-9 for d in distances),
    )
    late = any(line.objective == "tardiness" for line in lines)
    mean = f", mean distance {_distance(mean_distance(distances), late)}" if distances else ""
    say(f"\nOf {len(lines)}: {proved} proved, {reached} at or below the best known{mean}.")
    if below := [line.instance for line in lines if (line.distance or 0) < -1e-9]:
        say(f"Below the best known, and counted as 0: {', '.join(below)}.")
    say(f"Wrote {out / 'table.csv'}")
    for line in (line for line in lines if line.conflict):
        complain(f"{line.instance}: {line.conflict}")
    raise typer.Exit(any(line.conflict for line in lines))


def _distance(share: float, of_tardiness: bool) -> str:
    """Tardiness has a ratio, since a percentage of it is always the gap to its bound."""
    return f"{1 + share:.4f} times" if of_tardiness else f"{share:.2%}"


def _bench_row(line: Line) -> list[str]:
    distance = partial(_distance, of_tardiness=line.objective == "tardiness")
    formats: list[Callable[[float], str]] = [percent, figure, distance, *["{:.1f}".format] * 2]
    values = (
        line.gap,
        line.best_known,
        line.distance,
        line.seconds_to_best,
        line.seconds_to_proof,
    )
    bound, value = bound_and_value(line.bound, line.value)
    return [
        line.instance,
        line.status,
        value,
        bound,
        *("" if v is None else f(v) for f, v in zip(formats, values, strict=True)),
    ]


def _tell_finished(result: Result) -> None:
    if result.run:
        tell_terminal(f"{result.run.method}, seed {result.run.seed}: done")


def compare(
    instance: options.Instance,
    methods: Annotated[
        str,
        typer.Option(
            metavar="LIST",
            help=f"Any of solve's. Default: {', '.join(comparison.DEFAULT_METHODS)}.",
            show_default=False,
        ),
    ] = ",".join(comparison.DEFAULT_METHODS),
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs of each method.")] = 5,
    time_limit: EachLimit = 10,
    objectives: options.Objectives = None,
    workers: options.Workers = None,
    vehicles: options.Vehicles = None,
    format: options.FormatName = None,
    cluster: options.Cluster = None,
    out: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write a row for each run.")
    ] = None,
    save: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="The runs as .csv, the table as .md or .tex, or values and bounds against time "
            "as .png, .svg or .pdf. Repeatable.",
        ),
    ] = None,
    bound_time: Annotated[
        float | None,
        typer.Option(
            metavar="S", help="Seconds to raise the gaps' bounds. Default: the time limit."
        ),
    ] = None,
    *,
    reading: ReadingFlags,
) -> None:
    """Compare methods at equal wall time, by hypervolume, IGD+, epsilon and certified gap."""
    check_outputs([out, *(save := save or [])], [instance])
    for path in save:
        comparison.kind_of(path)
    shop = read(instance, vehicles=vehicles, format=format, **reading)
    found = comparison.compare(
        shop,
        methods=methods.split(","),
        seeds=seeds,
        time_limit=time_limit,
        objectives=objectives,
        workers=workers,
        cluster=cluster,
        finished=_tell_finished,
        bound_time=bound_time,
    )
    headings, *rows = comparison.summary(found)
    show_table(headings, rows, left=1)
    say(f"\n{comparison.CAPTION}")
    if out:
        write_atomically(out, comparison.runs_as_csv(found))
    for path in save:
        found.save(path)
    for path in filter(None, (out, *save)):
        say(f"Wrote {path}")
