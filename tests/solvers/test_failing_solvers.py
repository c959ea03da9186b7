"""A solver that fails, stalls, crashes or lies never yields a false proof."""

import ctypes
import time
from types import SimpleNamespace

import pytest
from shops import assert_sound, delayed, plain_shop, points

from greenshop import SolverError, certify, read, solve
from greenshop.model.objectives import WASTE
from greenshop.model.problem.front import Goal
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.lowering import lower
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.jobs import processes
from greenshop.solvers.runs.jobs.protocol import JobFailed
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.bound_search import BoundSearch
from greenshop.solvers.search.oracles import Backend

SHOP = read("small-shop")


@pytest.fixture(scope="module")
def exact():
    return solve(SHOP, method="cpsat")


def sabotage(monkeypatch, when, instead):
    """Answer the calls whose number satisfies `when` by `instead`."""
    honest, calls = Backend.minimise, []

    def minimise(self, query, found):
        calls.append(query)
        return instead(self, query) if when(len(calls), self) else honest(self, query, found)

    monkeypatch.setattr(Backend, "minimise", minimise)


def fail(*_):
    raise JobFailed("out of memory")


@pytest.mark.parametrize("n", [1, 2, 5, 9])
@pytest.mark.parametrize("answer", [fail, lambda *_: 0], ids=["error", "time-out"])
def test_failing_from_the_nth_call_on_leaves_the_front_open(monkeypatch, exact, n, answer):
    sabotage(monkeypatch, lambda call, _: call >= n, answer)
    result = solve(SHOP, method="cpsat")
    assert result.status == "feasible"
    assert result.gap > 0
    assert_sound(SHOP, result, points(exact))
    assert any("out of memory" in note for note in result.notes) == (answer is fail)


def test_one_failed_call_is_made_good(monkeypatch, exact):
    sabotage(monkeypatch, lambda call, _: call == 3, fail)
    result = solve(SHOP, method="cpsat")
    assert (result.status, points(result)) == ("optimal", points(exact))


def test_a_first_bound_that_is_cut_off_is_asked_for_again_with_more_time():
    problem, asked = lower(read("bearing-shop")), []
    shared = SharedState(problem, Goal((WASTE,)), Clock(600))

    def minimise(query, found):
        asked.append(query.seconds)
        shared.clock._watch.started -= query.seconds
        return 0

    search = BoundSearch(
        shared, SimpleNamespace(name="slow", minimise=minimise), None, print, patience=2
    )
    for _ in range(30):
        search.raise_bound(1)
    assert [seconds for seconds in asked if seconds > 1] == [2, 6, 18]


def test_failures_never_become_infeasible(monkeypatch, exact):
    sabotage(monkeypatch, lambda *_: True, fail)
    least = min(schedule.carbon for schedule in exact.schedules)
    assert solve(SHOP, method="milp", max_carbon=least).status == "unknown"


def test_a_bound_above_a_checked_schedule_is_an_error(monkeypatch):
    sabotage(monkeypatch, lambda *_: True, lambda *_: UNLIMITED + 1)
    with pytest.raises(SolverError, match="rules out a schedule that exists"):
        solve(SHOP, method="cpsat")


def test_the_cross_check_catches_a_false_proof(monkeypatch):
    shop = plain_shop()
    worse = delayed(shop, solve(shop, method="cpsat").schedules[0])
    assert certify(shop, worse).verdicts[0].status == "dominated"

    def claim_the_hint_is_best(_, query):
        return query.hint.values[query.objective] if query.hint else 0

    sabotage(monkeypatch, lambda _, solver: solver.name != "MILP", claim_the_hint_is_best)
    monkeypatch.setattr("greenshop.solvers.certifying.run_method", lambda *_: None)
    monkeypatch.setattr("greenshop.solvers.search.effort.refusal", lambda *_: "is left to the MILP")
    assert certify(shop, worse).verdicts[0].status == "non-dominated"
    with pytest.raises(SolverError, match="rules out a schedule that exists"):
        certify(shop, worse, cross_check=True, time_limit=200)


def crash(*_):
    ctypes.string_at(0)


def hang(*_):
    time.sleep(600)


@pytest.mark.parametrize(("job", "words"), [(crash, "crashed"), (hang, "past its time")])
def test_a_native_crash_or_overrun_costs_one_call(monkeypatch, exact, job, words):
    def sabotaged(solver, _):
        with monkeypatch.context() as patch:
            patch.setattr(processes, "_OVERRUN_SECONDS", 0.5 if job is hang else 60)
            return solver._runner.call(job, seconds=0)

    sabotage(monkeypatch, lambda call, _: call == 2, sabotaged)
    result = solve(SHOP, method="cpsat")
    assert (result.status, points(result)) == ("optimal", points(exact))
    assert any(words in note and "stays open" in note for note in result.notes)
