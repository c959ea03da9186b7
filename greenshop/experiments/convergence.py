"""Each objective's best value and lower bound against time, for the runs of a comparison."""

from collections.abc import Mapping, Sequence

from greenshop.model.results.result import Progress
from greenshop.report.figures import Chart, add_legend, colour_of


def convergence(
    histories: Sequence[tuple[str, Sequence[Progress]]], labels: Mapping[str, str]
) -> Chart:
    """`histories` are by method, and `labels` by objective."""
    chart = Chart(figsize=(4 * max(1.5, len(labels)), 4), layout="constrained")
    colours = {name: colour_of(i) for i, name in enumerate(dict(histories))}
    for column, (name, label) in enumerate(labels.items(), 1):
        axes = chart.add_subplot(1, len(labels), column, xlabel="seconds", ylabel=label)
        for method, history in histories:
            values = {each.seconds: each.best[name] for each in history if name in each.best}
            bounds = {
                each.seconds: each.best[name] * (1 - each.gaps[name])
                for each in history
                if name in each.gaps
            }
            for line, dashes in ((values, "-"), (bounds, ":")):
                style = {"where": "post", "color": colours[method], "markevery": [-1] * bool(line)}
                axes.step(list(line), list(line.values()), f"{dashes}.", **style)  # type: ignore[arg-type]
    chart.supxlabel("Solid: a run's best value. Dotted: its own lower bound.", fontsize="medium")
    add_legend(chart, {name: {"color": colour} for name, colour in colours.items()})
    return chart
