"""A solver process. It takes jobs on standard input, and ends when that closes."""

import os
import pickle
import queue
import sys
import threading
import time
from importlib import import_module
from typing import Any, BinaryIO

from greenshop.model.errors import SolverError
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.jobs.protocol import Context

STOP = "stop"


def serve() -> None:
    # Solvers print, so answers get a descriptor of their own.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[sys.stdin.buffer, jobs], daemon=True).start()
    # While the parent is still busy starting. The native part goes first: `cp_model` loads pandas
    # and so pyarrow, whose copy of Abseil hangs CP-SAT's workers on macOS if it is loaded earlier.
    import_module("ortools.sat.python.cp_model_helper")
    import_module("ortools.sat.python.cp_model")
    lock = threading.Lock()

    def send(kind: str, content: object) -> None:
        with lock:
            answers.write(pickle.dumps((kind, content)))
            answers.flush()

    context = None
    while True:
        clock, problem, job, arguments = jobs.get()
        if problem is not None:
            context = Context(problem, clock, lambda plan: send("plan", plan), {})
        assert context is not None
        try:
            send("answer", job(context._replace(clock=clock), *arguments))
        except OutOfTime:
            send("late", None)
        except SolverError as error:
            send("contradiction", str(error))
        except Exception as error:
            send("error", f"{type(error).__name__}: {error}")


def _listen(pipe: BinaryIO, jobs: "queue.SimpleQueue[Any]") -> None:
    clock = Clock(0)
    try:
        while True:
            message = pickle.load(pipe)
            if message == STOP:
                clock.stop()
            else:
                seconds, sent_at, *job = message
                clock = Clock(seconds - max(0, time.time() - sent_at))
                jobs.put((clock, *job))
    finally:
        os._exit(0)
