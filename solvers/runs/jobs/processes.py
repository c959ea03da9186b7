"""Jobs in child processes on this machine. Idle ones are kept, since they are slow to start."""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any, cast

from greenshop.model.errors import SolverError
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.jobs.child import STOP
from greenshop.solvers.runs.jobs.protocol import Answer, Job, JobFailed

_TICK_SECONDS = 0.02
_STOPPING_SECONDS = 0.5
_OVERRUN_SECONDS = 20.0  # beyond a job's own time, for loading and building
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from greenshop.solvers.runs.jobs.child import serve; serve()"
)


def _away_from_ctrl_c() -> dict[str, Any]:
    """Ctrl-C is for the parent, which asks the child to stop and keeps what it has found."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


class _Child:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            **_away_from_ctrl_c(),
        )
        self.owner = os.getpid()
        self.problem: Callable[[], Problem | None] = lambda: None
        self.messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, name="greenshop child", daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout
        with (
            self.process.stdout as pipe,
            contextlib.suppress(EOFError, OSError, pickle.PickleError),
        ):
            while True:
                self.messages.put(pickle.load(pipe))
        self.messages.put(("crash", self.process.wait()))

    def send(self, message: object) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):  # the listener reports a child that died
            self.process.stdin.write(pickle.dumps(message))
            self.process.stdin.flush()

    def kill(self) -> None:
        assert self.process.stdin
        self.process.kill()
        with contextlib.suppress(OSError):
            self.process.stdin.close()


_idle: list[_Child] = []
_lock = threading.Lock()


@atexit.register
def _end_idle() -> None:
    for child in _idle:
        if child.owner == os.getpid():
            child.kill()


class Processes:
    """The runner for one problem."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock

    def warm_up(self) -> None:
        """Have a child load its libraries while this process loads its own."""
        self._give_back(self._take())

    def call(
        self,
        job: Job[Answer],
        *arguments: object,
        seconds: float,
        emit: Callable[[Plan], object] | None = None,
    ) -> Answer:
        child = self._take()
        problem = None if child.problem() is self._problem else self._problem
        child.problem = weakref.ref(self._problem)
        try:
            child.send((self._clock.remaining(), time.time(), problem, job, arguments))
            kind, content = self._await(child, seconds, emit)
        except BaseException:
            child.kill()
            raise
        self._give_back(child)
        if kind == "late":
            raise OutOfTime
        if kind == "contradiction":
            raise SolverError(content)
        if kind == "error":
            raise JobFailed(content)
        return cast(Answer, content)

    def _await(
        self, child: _Child, seconds: float, emit: Callable[[Plan], object] | None
    ) -> tuple[str, Any]:
        overrun = time.monotonic() + 1.5 * seconds + _OVERRUN_SECONDS
        stopped_at = None
        while True:
            now = time.monotonic()
            if not self._clock.remaining():
                child.send(STOP)
                stopped_at = stopped_at or now
                if now > stopped_at + _STOPPING_SECONDS:
                    raise OutOfTime
            if now > overrun:
                raise JobFailed("it ran far past its time and was ended")
            try:
                kind, content = child.messages.get(timeout=_TICK_SECONDS)
            except queue.Empty:
                continue
            if kind == "crash":
                raise JobFailed(f"its process crashed (status {content})")
            if kind != "plan":
                return kind, content
            if emit:
                emit(content)

    def _take(self) -> _Child:
        with _lock:
            _idle[:] = [c for c in _idle if c.owner == os.getpid() and c.process.poll() is None]
            return _idle.pop() if _idle else _Child()

    def _give_back(self, child: _Child) -> None:
        with _lock:
            _idle.append(child)
