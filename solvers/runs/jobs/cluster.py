"""Jobs on a Dask cluster. Nothing here is imported unless a cluster is asked for."""

import pickle
import sys
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from importlib.machinery import ModuleSpec
from typing import Any, cast

from distributed import Client, Event, LocalCluster, Nanny, as_completed, get_client

from greenshop.model.errors import InputError, SolverError
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.clock import Clock, OutOfTime
from greenshop.solvers.runs.jobs.processes import Processes
from greenshop.solvers.runs.jobs.protocol import Answer, Job, JobFailed

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 10
_TICK_SECONDS = 0.05
_STOPPING_SECONDS = 0.8


class _Nanny(Nanny):  # type: ignore[misc]
    """Starts a worker, or restarts it, without running the user's script in it again.

    A spawned process imports its parent's main module, unless that module's spec is named
    `__main__`. No job needs it, and a script with no main guard would start a cluster each time.
    """

    _starting = 0
    _real_spec: ModuleSpec | None = None
    _lock = threading.Lock()

    async def instantiate(self) -> Any:
        main = sys.modules["__main__"]
        with _Nanny._lock:
            if not _Nanny._starting:
                _Nanny._real_spec = getattr(main, "__spec__", None)
                main.__spec__ = ModuleSpec("__main__", None)
            _Nanny._starting += 1
        try:
            return await super().instantiate()
        finally:
            with _Nanny._lock:
                _Nanny._starting -= 1
                if not _Nanny._starting:
                    main.__spec__ = _Nanny._real_spec


@contextmanager
def connected(cluster: object, local_workers: int) -> Iterator[Client]:
    """A client for an address or for `"local"`. A `Client` is used as it is, and left open."""
    with ExitStack() as stack:
        if cluster == "local":
            loopback = "127.0.0.1:0"
            local = LocalCluster(
                n_workers=local_workers,
                threads_per_worker=1,
                worker_class=_Nanny,
                host="127.0.0.1",
                dashboard_address=loopback,
                worker_dashboard_address=loopback,
                scheduler_kwargs={"dashboard": False},
            )
            client = stack.enter_context(Client(stack.enter_context(local), set_as_default=False))
        elif isinstance(cluster, str):
            client = stack.enter_context(_connect(cluster))
        elif isinstance(cluster, Client):
            client = cluster
        else:
            raise InputError(f"a cluster is an address, 'local' or a Dask Client, not {cluster!r}")
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                "the Dask scheduler has no worker; start one with `dask worker`"
            ) from None
        yield client


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def thread_count(client: Client) -> int:
    return int(sum(client.nthreads().values()))


def in_any_order(
    client: Client, calls: Sequence[Callable[[], Answer]]
) -> Iterator[tuple[int, Answer]]:
    """Each call's index and answer, as they finish."""
    futures = {client.submit(_call, call, pure=False): i for i, call in enumerate(calls)}
    try:
        for future in as_completed(list(futures), loop=client.loop):
            yield futures[future], future.result()
    finally:
        client.cancel(list(futures))


def _call(call: Callable[[], Answer]) -> Answer:
    return call()


class Cluster:
    """The runner for one problem. Dask gives a lost worker's job to another."""

    def __init__(self, client: Client, problem: Problem, clock: Clock) -> None:
        self._client, self._clock = client, clock
        # Sent with each job, so that no worker holds the only copy.
        self._problem = pickle.dumps(problem)
        self._stop = Event(f"greenshop-{uuid.uuid4().hex}", client)

    def warm_up(self) -> None:
        """Workers start their solver processes with their first job."""

    def call(
        self,
        job: Job[Answer],
        *arguments: object,
        seconds: float,
        emit: Callable[[Plan], object] | None = None,
    ) -> Answer:
        # Dask would look inside the arguments for tasks of its own.
        work = pickle.dumps((job, arguments, seconds, self._clock.remaining()))
        try:
            future = self._client.submit(_run, self._problem, work, self._stop.name, pure=False)
            plans, answer = self._await(future)
        except OutOfTime:
            raise
        except Exception as error:
            raise JobFailed(f"the cluster lost it ({type(error).__name__}: {error})") from None
        for plan in plans if emit else ():
            cast(Callable[[Plan], object], emit)(plan)
        if isinstance(answer, JobFailed | OutOfTime | SolverError):
            raise answer
        return cast(Answer, answer)

    def _await(self, future: Any) -> tuple[list[Plan], object]:
        done = threading.Event()
        future.add_done_callback(lambda _: done.set())
        while not done.wait(_TICK_SECONDS):
            if not self._clock.remaining():
                self._stop.set()
                if not done.wait(_STOPPING_SECONDS):
                    future.cancel()
                    raise OutOfTime
        return cast(tuple[list[Plan], object], future.result())


@lru_cache(maxsize=2)
def _unpacked(problem: bytes) -> Problem:
    return cast(Problem, pickle.loads(problem))


def _run(problem: bytes, work: bytes, stop_name: str) -> tuple[list[Plan], object]:
    """On a worker: the job in a child process, as on one machine, until the run's stop is set."""
    job, arguments, seconds, remaining = pickle.loads(work)
    clock, stop, plans = Clock(remaining), Event(stop_name, get_client()), list[Plan]()

    def watch() -> None:
        with suppress(Exception):  # the scheduler is gone, so nobody waits for the answer
            while clock.remaining() and not stop.wait(timeout=0.25):
                pass
        clock.stop()

    threading.Thread(target=watch, daemon=True).start()
    runner = Processes(_unpacked(problem), clock)
    try:
        return plans, runner.call(job, *arguments, seconds=seconds, emit=plans.append)
    except (JobFailed, OutOfTime, SolverError) as error:
        return plans, error
    finally:
        clock.stop()
