"""Interrupts, kills, resuming, and clusters on the loopback interface."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from dataclasses import replace

import psutil
import pytest
from distributed import Client
from shops import covers, plain_shop, points

from greenshop import InputError, Result, Schedule, check, compare, read, read_result, solve
from greenshop.experiments.comparison import indicators
from greenshop.model.objectives import CARBON, MAKESPAN, WASTE
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.solvers.runs.clock import Clock
from greenshop.solvers.runs.jobs.cluster import connected
from greenshop.solvers.runs.outcome import result_of
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.solving import run_method


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def long_run(path):
    """A run that has saved a front with more than its first plan."""
    command = [
        sys.executable,
        "-m",
        "greenshop",
        "solve",
        "bearing-shop",
        "--time-limit",
        "600",
        "--out",
        path,
    ]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    wait_for(lambda: path.exists() and len(read_result(path).schedules) > 1)
    return process


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_returns_and_saves_the_front(tmp_path, number):
    process = long_run(path := tmp_path / "r.json")
    process.send_signal(number)
    assert "interrupted after" in process.communicate(timeout=60)[0]
    assert process.returncode == 0
    assert check("bearing-shop", path).ok


def test_a_killed_run_leaves_a_result_to_resume_and_no_process(tmp_path):
    process = long_run(path := tmp_path / "r.json")
    children = psutil.Process(process.pid).children()
    process.kill()
    process.communicate()
    wait_for(
        lambda: all(not c.is_running() or c.status() == psutil.STATUS_ZOMBIE for c in children)
    )
    saved = read_result(path)
    assert check("bearing-shop", saved).ok
    resumed = solve("bearing-shop", start_from=path, evaluations=1000)
    assert resumed.gap <= saved.gap
    assert all(any(covers(new, old) for new in points(resumed)) for old in points(saved))


def test_a_checkpoint_with_no_time_to_check_keeps_the_ends_and_the_gap():
    shop = read("bearing-shop")
    shared = SharedState(lower(shop), Goal((MAKESPAN, CARBON, WASTE)), Clock(600))
    run_method(shared, Settings(method="nsga2", evaluations=20_000, workers=1))
    whole, hurried = result_of(shared), result_of(shared, seconds=0)
    assert len(hurried.schedules) < len(whole.schedules)
    assert hurried.gap == whole.gap
    for name in whole.objectives:
        ends = [min(getattr(s, name) for s in each.schedules) for each in (hurried, whole)]
        assert ends[0] == ends[1]
    assert check(shop, hurried).ok


def test_proofs_are_kept_only_for_the_same_question():
    shop = plain_shop()
    exact = solve(shop, method="cpsat")

    def resumed(start=exact, instance=shop, **options):
        return solve(instance, method="nsga2", evaluations=1, start_from=start, **options)

    assert resumed().status == resumed(instance=plain_shop(name="renamed")).status == "optimal"
    edited = replace(exact, schedules=exact.schedules[:1], bound_set=exact.bound_set[:1])
    for other in (
        resumed(edited),
        resumed(instance=plain_shop(auxiliary_kw=7)),
        resumed(objectives=["carbon", "makespan"]),
        resumed(max_makespan=1000),
    ):
        assert other.status == "feasible"
        assert "fingerprint" in other.notes[0]
    assert "not valid for this shop" in resumed(instance="small-shop").notes[0]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler's address, and its two worker processes."""
    address, local = f"tcp://127.0.0.1:{free_port()}", ["--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", address.rpartition(":")[2])
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        client = stack.enter_context(Client(address, timeout=90, set_as_default=False))
        client.wait_for_workers(2, timeout=90)
        yield client, workers


def test_a_cluster_gives_the_same_front_also_when_a_worker_is_killed(cluster):
    client, workers = cluster
    alone = solve("small-shop", method="cpsat")
    together = solve("small-shop", cluster=client.scheduler.address, time_limit=200)
    assert (together.status, points(together), together.run.workers) == (
        "optimal",
        points(alone),
        2,
    )
    split = solve("small-shop", method="branch-and-bound", cluster=client, time_limit=200)
    assert (split.status, points(split), split.notes) == ("optimal", points(alone), ())
    islands = solve("small-shop", method="mooa-ls", evaluations=4000, cluster=client)
    assert (len(islands.schedules) > 1, islands.notes) == (True, ())
    assert len(compare(plain_shop(), methods=["cpsat"], seeds=2, cluster=client).trials) == 2

    def kill_when_busy():
        name = client.run(os.getpid)
        victim = next(address for address, pid in name.items() if pid == workers[0].pid)
        while not client.processing()[victim]:
            time.sleep(0.005)
        workers[0].kill()

    killer = threading.Thread(target=kill_when_busy, daemon=True)
    killer.start()
    survived = solve("small-shop", method="cpsat", cluster=client, time_limit=200)
    assert workers[0].wait(timeout=5) == -signal.SIGKILL
    assert (survived.status, points(survived)) == ("optimal", points(alone))


def test_an_unreachable_scheduler_is_a_clear_error():
    with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
        solve(plain_shop(), cluster=f"tcp://127.0.0.1:{free_port()}")


def test_a_local_cluster_listens_on_loopback_only():
    with connected("local", 1):
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        listening = [
            c
            for p in processes
            if p.status() != "zombie"
            for c in p.net_connections()
            if c.status == "LISTEN"
        ]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}


def test_the_indicators_match_a_calculation_by_hand():
    def front(*pairs):
        schedules = tuple(Schedule(makespan=m, carbon=c, tasks=()) for m, c in pairs)
        return Result(objectives=("makespan", "carbon"), schedules=schedules)

    both, one, none = indicators([front((0, 10), (10, 0)), front((10, 10)), front()])
    assert both == pytest.approx((0.21 / 1.21, 0, 0))
    assert one == pytest.approx((0.01 / 1.21, 1, 1))
    assert none[0] == 0
