"""A first run compiles, and other runs may live in the same process meanwhile."""

import threading
from contextlib import contextmanager

import numba
import pytest
from shops import plain_shop

from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.evolving import loading_kernels


def run_of(seconds):
    return SharedState(lower(plain_shop()), Goal(), Clock(seconds))


def compile_in(shared):
    with loading_kernels(shared):
        return numba.njit(lambda x: x + 1)(1)


@contextmanager
def loading_in_a_thread(shared):
    entered, done = threading.Event(), threading.Event()

    def load():
        with loading_kernels(shared):
            entered.set()
            done.wait()

    thread = threading.Thread(target=load)
    thread.start()
    entered.wait()
    try:
        yield
    finally:
        done.set()
        thread.join()


def test_a_run_that_is_over_does_not_compile():
    with pytest.raises(OutOfTime):
        compile_in(run_of(0))


def test_a_run_that_was_left_behind_does_not_end_the_next():
    with loading_in_a_thread(run_of(0)):
        assert compile_in(run_of(600)) == 2


def test_the_clock_stands_for_each_run_that_waits_for_the_compiler():
    waiting, compiling = run_of(600), run_of(600)
    with loading_in_a_thread(waiting):
        compile_in(compiling)
    for clock in (waiting.clock, compiling.clock):
        paused = clock.paused_seconds
        assert 0 < paused == clock.paused_seconds
