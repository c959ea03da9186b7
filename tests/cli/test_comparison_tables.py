"""A comparison's tables, rank test and plot."""

import pytest
from shops import plain_shop

from greenshop import Comparison, Result, compare
from greenshop.experiments.comparison import Trial
from greenshop.experiments.tables import p_values


def test_the_rank_test_against_a_count_by_hand():
    """Of the 70 ways to split eight ranks in halves, two separate them wholly."""
    high, low, mixed = [5, 6, 7, 8], [1, 2, 3, 4], [4.5, 5.5, 6.5, 7.5]
    assert p_values({"high": high, "low": low}) == {"low": pytest.approx(2 / 70)}
    corrected = p_values({"low": low, "high": high, "mixed": mixed})
    assert corrected == {"low": pytest.approx(4 / 70), "mixed": pytest.approx(48 / 70)}
    assert p_values({"one": [1, 1], "same": [1, 1]}) == {"same": 1}


def test_a_methods_name_stays_text():
    name = "[a|b] $x_1$ & 5%\n\\input{y}"
    comparison = Comparison((Trial(name, 0, 0.5, 0.1, 0.2, Result(schedules=())),))
    row = comparison.table().splitlines()[2]
    assert row.startswith(r"| \[a\|b\] \$x\_1\$ \& 5% \\input{y} | 1 | 0.5000 (0.5000 to 0.5000)")
    assert r"{[}a\textbar{}b] \$x\_1\$ \& 5\% \textbackslash{}input\{y\} & 1" in comparison.table(
        "latex"
    )
    assert comparison.plot()._repr_png_()


def test_each_run_has_its_history_in_the_plot():
    comparison = compare(plain_shop(), methods=["cpsat", "pso"], seeds=2, time_limit=0.6)
    for trial in comparison.trials:
        values = [each.best["carbon"] for each in trial.history if each.best]
        assert values == sorted(values, reverse=True)
        assert values[-1] == min(each.carbon for each in trial.result.schedules)
    makespan, *_ = comparison.plot().axes
    value, bound = (line.get_ydata()[-1] for line in makespan.lines[:2])
    assert value == bound == comparison.trials[0].result.lower_bounds["makespan"]
    assert len(makespan.lines) == 8
