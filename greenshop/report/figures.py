"""What all matplotlib figures share. Names are drawn as text, never read as formulas."""

import io
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from greenshop.report.bars import PALETTE

MARKED = "#e69f00"


class Chart(Figure):
    """A figure that a notebook shows without pyplot."""

    def content(self, path: Path) -> bytes:
        self.savefig(buffer := io.BytesIO(), format=path.suffix[1:].lower(), dpi=150)
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        return self.content(Path("chart.png"))


def as_text(name: str) -> str:
    return name.replace("$", r"\$")


def colour_of(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def new_chart(width: float, height: float) -> tuple[Chart, Axes]:
    chart = Chart(figsize=(width, height), layout="constrained")
    return chart, chart.add_subplot()


def add_legend(chart: Chart, entries: dict[str, dict[str, Any]]) -> None:
    # A leading space keeps a name that begins with an underscore in the legend.
    patches = [Patch(label=f" {as_text(label)}", **style) for label, style in entries.items()]
    chart.legend(
        handles=patches, loc="outside upper center", ncols=min(6, len(patches)), frameon=False
    )
