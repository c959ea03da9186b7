"""After a contradiction no result or checkpoint has a claim, wherever and whenever it was met."""

import threading
import time

import pytest
from shops import plain_shop

from greenshop import CpSatModel, ShopWarning, SolverError, certify, check, read_result, solve
from greenshop.api.session import Outputs, Session, dask_client
from greenshop.model.problem.front import NO_LIMITS, replaced
from greenshop.model.problem.integers import UNLIMITED
from greenshop.model.problem.plan import plan_of
from greenshop.solvers.constrained.cpsat import ConstrainedCpSat
from greenshop.solvers.runs.clock import OutOfTime
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.supervising import SEARCH_THREAD
from greenshop.solvers.runs.threads import side_by_side
from greenshop.solvers.search.oracles import Backend
from greenshop.solvers.solving import open_run

SHOP = plain_shop()


@pytest.fixture
def out(tmp_path):
    return tmp_path / "result.json"


def assert_no_claim(out):
    kept = read_result(out)
    assert (kept.status, kept.gap, kept.gaps, kept.fingerprint) == ("feasible", None, {}, None)
    assert (kept.lower_bounds, kept.bound_set) == ({}, ())
    assert not any(schedule.proved for schedule in kept.schedules)
    assert check(SHOP, kept).ok


def run(out, search, seconds=60, client=None):
    session = Session(SHOP, Settings(), seconds, Outputs(out=out))
    session.use(client)

    def opened(shared, _):
        open_run(shared)
        search(shared)

    return session.save(session.run(opened))


def lie(shared):
    shared.exclude(NO_LIMITS, "a liar")


def out_of_time():
    raise OutOfTime


def later(seconds, job):
    time.sleep(seconds)
    job()


def refute(_):
    raise SolverError("a job met a contradiction")


def in_a_process(shared):
    shared.call("a job", refute, seconds=20)


def after_a_checkpoint(shared):
    later(0.6, lambda: lie(shared))


def behind_a_time_out(shared):
    side_by_side(shared, [out_of_time, lambda: later(0.1, lambda: lie(shared))])


def beside_a_stuck_thread(shared):
    side_by_side(shared, [lambda: time.sleep(3), lambda: refute(shared)])


def swallowed(shared):
    with pytest.raises(SolverError):
        lie(shared)


@pytest.mark.parametrize(
    "search",
    [lie, after_a_checkpoint, behind_a_time_out, beside_a_stuck_thread, swallowed, in_a_process],
)
def test_in_each_kind_of_thread_and_process(out, search):
    with pytest.raises(SolverError, match="schedules are kept in"):
        run(out, search)
    assert_no_claim(out)


def test_on_a_cluster(out):
    with dask_client("local", 1) as client, pytest.raises(SolverError, match="a job met"):
        run(out, in_a_process, client=client)
    assert_no_claim(out)


@pytest.mark.parametrize("margin", [0.02, -0.3])
def test_as_the_time_is_up_in_a_thread_that_is_left_behind(out, margin):
    def search(shared):
        wait = max(0, shared.clock.remaining() - margin)
        side_by_side(shared, [lambda: time.sleep(4), lambda: later(wait, lambda: lie(shared))])

    with pytest.raises(SolverError, match="a liar rules out"):
        run(out, search, seconds=0.5)
    assert_no_claim(out)


def test_after_the_result_was_handed_over(out):
    delivered, threads = threading.Event(), []

    def search(shared):
        threads.append(threading.current_thread())
        delivered.wait()
        lie(shared)

    assert run(out, search, seconds=0.2).lower_bounds
    assert threads[0].name == SEARCH_THREAD
    with pytest.warns(ShopWarning, match="Rely on none of its bounds"):  # noqa: PT031
        delivered.set()
        threads[0].join()
    assert_no_claim(out)


def test_in_the_cross_check(out, monkeypatch):
    front, honest = solve(SHOP, method="cpsat"), Backend.minimise

    def minimise(self, query, found):
        return UNLIMITED + 1 if self.name == "MILP" else honest(self, query, found)

    monkeypatch.setattr(Backend, "minimise", minimise)
    monkeypatch.setattr("greenshop.solvers.search.effort.refusal", lambda *_: "is left to the MILP")
    with pytest.raises(SolverError, match="MILP rules out"):
        certify(SHOP, front, cross_check=True, out=out)
    assert_no_claim(out)


def test_in_a_solvers_own_callback(out, monkeypatch):
    honest = ConstrainedCpSat.minimise

    def minimise(self, query, found):
        return honest(self, query, lambda plan: (found(plan), refute(plan)))

    monkeypatch.setattr(ConstrainedCpSat, "minimise", minimise)
    with pytest.raises(SolverError, match="a job met"):
        CpSatModel(SHOP).solve(out=out)
    assert_no_claim(out)


def test_a_contradiction_changes_neither_front_nor_bounds_and_loses_no_schedule(out):
    fastest = solve(SHOP, objectives=["makespan"], method="cpsat").schedules[0]
    session = Session(SHOP, Settings(), 60, Outputs(out=out))
    shared, plan = session.shared, plan_of(session.problem, fastest)
    shared.exclude(replaced(NO_LIMITS, 0, plan.values[0]), "a liar")
    with pytest.raises(SolverError):
        shared.add(plan)
    assert not shared.plans()
    with pytest.raises(SolverError):
        session.run(lambda *_: None)
    assert read_result(out).schedules[0].makespan == fastest.makespan

    shared = Session(SHOP, Settings(), 60, Outputs()).shared
    shared.add(plan)
    before = list(shared.bounds.local_bounds)
    with pytest.raises(SolverError):
        lie(shared)
    assert shared.bounds.local_bounds == before
