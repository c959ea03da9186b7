"""Both MILPs and exact timing under the rules of a week, against brute force and known fronts."""

import random
from collections import Counter

import highspy
import pytest
from differential import Examination, examine
from weeks import random_week

from greenshop import (
    CpSatModel,
    InputError,
    PyomoModel,
    Shop,
    certify,
    export,
    read_result,
    solve,
)
from greenshop.model.objectives import CARBON, COST, MAKESPAN
from greenshop.model.problem.front import Goal, within
from greenshop.model.problem.lowering import lower
from greenshop.solvers.milp.choice import beats_cpsat
from greenshop.solvers.runs.jobs.protocol import Context
from greenshop.solvers.search.oracles import retime

WITHOUT_STEPS = [
    *("lots", "joins", "releases", "deadlines", "changeovers", "minimum_waits", "maximum_waits"),
    *("switching_off", "price", "resources", "pins"),
]
PRICES = [9, 1, 1, 9, 9, 2, 2, 9]


def front(result):
    return sorted(
        tuple(round(getattr(s, k), 8) for k in result.objectives) for s in result.schedules
    )


def tariff_shop(steps=1, **fields):
    """Two parts of two hours in all, for one machine of 1 kW."""
    operations = [{"id": f"O{n}", "times": {"M": 2 / steps}} for n in range(steps)]
    usual = {"time_step": 1, "finish_by": 8, "energy_price": {"every": 1, "values": PRICES}}
    return Shop(
        time_unit="h",
        machines=[{"id": "M", "power_kw": 1}],
        products=[{"id": "P", "quantity": 2, "parts": [{"id": "p", "operations": operations}]}],
        default_objectives=["makespan", "cost"],
        **usual | fields,
    )


@pytest.mark.parametrize(
    "rules",
    [
        ["changeovers", "switching_off", "price", "releases"],
        ["resources", "maximum_waits", "minimum_waits", "pins", "deadlines"],
        ["series", "switching_off", "changeovers"],
        ["calendars", "resources", "maximum_waits"],
    ],
    ids=" ".join,
)
def test_the_milps_agree_with_brute_force_and_the_heuristics(rules):
    shops = (random_week(seed, 3, rules, ending=True) for seed in range(3))
    findings = [examine(seed, shop, ["MILP"], questions=6) for seed, shop in enumerate(shops)]
    assert [each for found in findings for each in found.disagreements] == []
    tally = sum((found.tally for found in findings), Counter())
    assert tally["MILP"] > 5 * tally["left open by MILP"]


@pytest.mark.parametrize("name", ["orders-03", "grid-03", "grid-06", "crew-06", "crew-09"])
def test_a_known_front_is_found_and_proved(cases, name):
    result = solve(cases / f"{name}.json", method="milp", workers=1, time_limit=200)
    assert result.status == "optimal"
    assert front(result) == front(read_result(cases / f"{name}.front.json"))


def test_exact_timing_keeps_the_rules_and_raises_no_objective():
    gains = 0
    for seed in range(25):
        rng = random.Random(seed)
        case = Examination(random_week(seed, 7, rng.sample(WITHOUT_STEPS, 4)), rng)
        if (plan := case.first_plan()) and not plan.violation:
            timed = case.admit(retime(Context(case.problem, case.clock, None, {}), plan))
            assert within(timed.values, plan.values)
            gains += timed.values[CARBON] < plan.values[CARBON]
    assert gains


def test_a_tariff_front_is_proved_cross_checked_and_exported(tmp_path):
    shop = tariff_shop()
    result = solve(shop, method="milp", workers=1)
    # Hours 0 to 4 cost 9 + 1 + 1 + 9, and the two cheap pairs of hours 1 + 1 + 2 + 2.
    assert (result.status, front(result)) == ("optimal", [(4, 20), (6, 13), (7, 6)])
    assert front(solve(shop, method="milp", milp_solver="highs", workers=1)) == front(result)
    assert certify(shop, result, cross_check=True, workers=1, time_limit=200).confirmed
    unit = export(shop, path := tmp_path / "model.lp", objective="cost", max_makespan=6)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() * unit == pytest.approx(13)


def test_too_many_steps_are_refused_with_the_remedy(tmp_path):
    shop = tariff_shop(time_step=0.001, finish_by=800)
    with pytest.raises(InputError, match=r"time-indexed MILP.*coarser time_step"):
        export(shop, tmp_path / "model.lp", objective="cost")
    result = solve(shop, method="milp", workers=1)
    assert result.status == "feasible"
    assert any("coarser time_step" in note for note in result.notes)


def test_auto_takes_the_milp_only_for_unlinked_tasks_under_a_series_that_counts():
    both = Goal((MAKESPAN, COST))
    assert beats_cpsat(lower(tariff_shop()), both)
    assert not beats_cpsat(lower(tariff_shop()), Goal((MAKESPAN,)))
    assert not beats_cpsat(lower(tariff_shop(steps=2)), both)
    assert not beats_cpsat(lower(tariff_shop(time_step=0.001, finish_by=800)), both)


@pytest.mark.filterwarnings("ignore:.*to fit time_step")
def test_the_public_model_has_a_weeks_rules_and_refuses_a_series():
    with pytest.raises(InputError, match="uses series; CpSatModel has every rule"):
        PyomoModel(tariff_shop())
    shop = random_week(1, 3, ["changeovers", "switching_off", "resources", "minimum_waits"])
    exact, floating = (kind(shop).solve(workers=1) for kind in (CpSatModel, PyomoModel))
    assert exact.status == "optimal"
    assert (floating.status, front(floating)) == ("optimal", front(exact))
