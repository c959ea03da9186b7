"""For a paper: a table in Markdown or LaTeX, and a rank test."""

import math
import re
import statistics
from collections.abc import Mapping, Sequence
from typing import Literal

TableStyle = Literal["markdown", "latex"]

_IN_LATEX = (
    {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
    | {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"{{{sign}}}" for sign in "[*"}
)


def p_values(samples: Mapping[str, Sequence[float]]) -> dict[str, float]:
    """For each sample but the one with the highest median: that both come from one distribution.

    It is the two-sided Mann-Whitney U test, with Holm's correction for their number.
    """
    from scipy.stats import mannwhitneyu

    best = max(samples, key=lambda name: statistics.median(samples[name]), default="")
    tested = {name: mannwhitneyu(own, samples[best]).pvalue for name, own in samples.items()}
    raw = sorted((1.0 if math.isnan(p) else p, name) for name, p in tested.items() if name != best)
    corrected, highest = {}, 0.0
    for rank, (p, name) in enumerate(raw):
        corrected[name] = highest = max(highest, min(1.0, float(p) * (len(raw) - rank)))
    return corrected


def typeset(rows: Sequence[Sequence[str]], caption: str, style: TableStyle) -> str:
    """The first row has the headings. LaTeX needs no package."""
    numbers = len(rows[0]) - 1
    if style == "markdown":
        lines = [f"| {' | '.join(map(_in_markdown, row))} |" for row in rows]
        return "\n".join([lines[0], f"|---|{'---:|' * numbers}", *lines[1:], "", caption, ""])
    first, *others = (" & ".join(map(_in_latex, row)) + r" \\" for row in rows)
    tabular = [rf"\begin{{tabular}}{{l{'r' * numbers}}}", r"\hline", first, r"\hline", *others]
    table = [r"\centering", rf"\caption{{{_in_latex(caption)}}}", *tabular, r"\hline"]
    return "\n".join([r"\begin{table}", *table, r"\end{tabular}", r"\end{table}", ""])


def _in_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", " ".join(text.split()))


def _in_latex(text: str) -> str:
    return " ".join(text.split()).translate(str.maketrans(_IN_LATEX))
