"""`gap` stops a run once the front is that near, tardiness too."""

import pytest

from greenshop import InputError, generate, solve


def widest_gap(result):
    def share(schedule, local_bound):
        pairs = ((getattr(schedule, name), least) for name, least in local_bound.items())
        return max((value - least) / value if value > least else 0 for value, least in pairs)

    return max(min(share(s, each) for s in result.schedules) for each in result.bound_set)


def test_the_run_stops_with_the_guarantee_that_was_asked_for():
    result = solve("bearing-shop", gap=0.1, time_limit=600)
    assert (result.status, result.run.interrupted) == ("feasible", False)
    assert "stopped at the gap" in result.notes[0]
    assert widest_gap(result) <= 0.1 + 1e-9


@pytest.mark.filterwarnings("ignore:.*rounded up")
def test_tardiness_gets_no_allowance():
    result = solve(generate("week", seed=1), objectives=["tardiness"], gap=0.5, time_limit=4)
    assert result.gap < 0.5 < widest_gap(result)
    assert not any("stopped at the gap" in note for note in result.notes)


@pytest.mark.parametrize("gap", [-0.1, 1, 5, float("nan")])
def test_a_gap_that_is_no_share_is_refused(gap):
    with pytest.raises(InputError, match=r"0\.01 for 1%"):
        solve("small-shop", gap=gap)
