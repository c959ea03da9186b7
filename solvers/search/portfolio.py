"""The method `auto`: an algorithm portfolio, which shares out time by measured reward."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from greenshop.model.objectives import Vector
from greenshop.model.problem.front import gaps
from greenshop.model.results.result import relative_gap
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.runs.threads import side_by_side
from greenshop.solvers.search import parameters
from greenshop.solvers.search.effort import Size


@dataclass
class Strategy:
    """Work for one worker at a time. `run` takes the worker and seconds, and says if it had any.

    `share` is its part of the time, to which reward adds. Its slices are `length` times the usual.
    It is `exclusive` unless several workers may run it at once, and goes first while `urgent`.
    """

    run: Callable[[int, float], bool]
    share: Callable[[], float]
    length: float = 1.0
    lifts_bounds: bool = False
    exclusive: bool = True
    urgent: Callable[[], bool] = bool
    spent: float = 0.0
    reward: float = 0.0
    busy: bool = False
    idle: bool = False
    """It had nothing to do, and the front has not been worked on since."""


TeamStrategy = Callable[[float, bool], float]
"""Work for all workers at the end of a round, with a fixed share, since a proof only pays once it
ends. It takes the round's seconds and whether that found nothing new, and returns its share."""


class Portfolio:
    def __init__(
        self,
        shared: SharedState,
        strategies: Sequence[Strategy | TeamStrategy],
        size: Size,
        workers: int,
    ) -> None:
        self._shared, self._size, self._workers = shared, size, workers
        self._strategies = [each for each in strategies if isinstance(each, Strategy)]
        self._teams = [each for each in strategies if not isinstance(each, Strategy)]

    def run(self) -> None:
        shared, size = self._shared, self._size
        seconds = min(size.opening_seconds(), parameters.FIRST_ROUND * shared.clock.remaining())
        # One proof that takes nearly all of a round, and fails, leaves the value to the search.
        growth = 8 if size.single and size.proof_effort() > 1 else 2
        while shared.running():
            found_before = shared.seconds_to_best
            self._round(seconds)
            effort = sum(
                team(seconds, shared.seconds_to_best == found_before) for team in self._teams
            )
            # A last round that would be cut short is joined to this one.
            left, longer = shared.clock.remaining(), growth * seconds
            seconds = longer if 2.5 * longer < left else left / (1 + effort)
            seconds = max(min(seconds, parameters.LONGEST_ROUND), min(left, 0.2))

    def _round(self, seconds: float) -> None:
        shared, usual = self._shared, seconds / (1 if self._size.single else parameters.SLICES)
        shared.activity, clock = "searching and bounding", shared.clock.branch(seconds)

        def work(worker: int) -> None:
            while (left := clock.remaining()) > usual / 50 and self._slice(worker, usual, left):
                pass
            # A first bound may outlast the round.
            short = min(usual, parameters.PATIENCE[0] / 8)
            while shared.running() and any(s.busy and s.lifts_bounds for s in self._strategies):
                if not self._slice(worker, short, short, bounds=False):
                    break

        side_by_side(shared, [partial(work, worker) for worker in range(self._workers)])

    def _slice(self, worker: int, usual: float, left: float, bounds: bool = True) -> bool:
        """Run the strategy that is furthest behind its share. False if there is none."""
        shared = self._shared
        with shared.lock:
            free = [s for s in self._strategies if not s.idle and not (s.busy and s.exclusive)]
            bonus = parameters.REWARD_SHARE / (max([0.0, *(s.reward for s in free)]) or 1.0)
            chosen = min(
                (s for s in free if bounds or not s.lifts_bounds),
                key=lambda s: (not s.urgent(), s.spent / (s.share() + bonus * s.reward)),
                default=None,
            )
            if chosen is None:
                return False
            seconds = left if left < 1.5 * usual * chosen.length else usual * chosen.length
            chosen.busy, chosen.spent = True, chosen.spent + seconds
            bound_set, front = list(shared.bounds.local_bounds), list(shared.front.plans)
        began = shared.clock.elapsed()
        worked = chosen.run(worker, seconds)
        took = max(1e-3, shared.clock.elapsed() - began)
        with shared.lock:
            # The other side is held as it was, since other workers move it meanwhile.
            now = (
                (shared.bounds.local_bounds, front)
                if chosen.lifts_bounds
                else (bound_set, list(shared.front.plans))
            )
            if front and now[0]:
                closed = self._distance(bound_set, front) - self._distance(*now)
                chosen.reward *= parameters.REWARD_MEMORY
                chosen.reward += max(0.0, closed) / max(took, seconds / 4)
            for other in self._strategies if worked and not chosen.lifts_bounds else ():
                other.idle = False
            chosen.busy, chosen.idle, chosen.spent = (
                False,
                not worked,
                chosen.spent + took - seconds,
            )
        return True

    def _distance(self, bound_set: Sequence[Vector], front: Sequence[Vector]) -> float:
        """Each objective's gap, on the scale of its own best value, plus the widest in between."""
        ends = (
            relative_gap(min(point[k] for point in front), min(bound[k] for bound in bound_set))
            for k in self._shared.goal.objectives
        )
        return sum(ends) + max(gaps(bound_set, front, self._shared.problem.allowances)).size
