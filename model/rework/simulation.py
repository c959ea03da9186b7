"""Random rework: who fails in a scenario, and what many scenarios come to."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean

from greenshop.model.checker.floor import Floor
from greenshop.model.results.schedule import Spread
from greenshop.model.rules import Engine
from greenshop.model.shop.records import ASSEMBLY
from greenshop.model.shop.tasks import TaskKey

Scenario = dict[TaskKey, int]
"""The tasks that fail, each with how many extra passes it takes."""

REPLAY = Engine(
    "simulation",
    {
        # A task starts no earlier than planned, on the machine that was planned.
        **dict.fromkeys(("routings", "preheating", "lines", "releases"), "replay:Replay.play"),
        **dict.fromkeys(("machines", "calendars", "changeovers"), "replay:Replay._started"),
        # The checker prices each scenario.
        **dict.fromkeys(("energy", "standby", "switching off", "waste", "due dates")),
        **dict.fromkeys(("energy price", "series")),
        # Rework can break these, and the simulation says how often.
        **dict.fromkeys(("deadlines", "maximum waits", "pins"), "slips:Limits.slips"),
        "minimum waits": "replay:Replay.__init__",
        "shared resources": "replay:_Use",
        "crews": "replay:Replay._staffed",
        **dict.fromkeys(("awaited orders", "loads"), "replay:Replay.__init__"),
        "rework": "replay:Replay._pass",
        "transport": "replay:_drive",
        "mid-run": "replay:Replay.is_open",
    },
)


def scenarios(floor: Floor, count: int, seed: int) -> Iterator[Scenario]:
    """They depend on the shop and the seed alone, so all schedules and policies meet the same."""
    graph, rng = floor.tasks, random.Random(seed)
    planned = Counter(key[:3] for key in graph.work)
    # A pass that the routing repeats at once is a known failure, and is not drawn again.
    known = {t.previous for t in graph.transfers if t.previous and t.previous[:3] == t.task[:3]}
    at_risk = [
        (key, work.rework_probability)
        for key, work in graph.work.items()
        if work.rework_probability and key not in known
        if not floor.products[key.product].cancelled
        if key.operation != ASSEMBLY or key.pass_ == planned[key[:3]]
    ]
    for _ in range(count):
        scenario: Scenario = Counter()
        passes = planned.copy()
        for key, probability in at_risk:
            while passes[key[:3]] < floor.shop.max_passes and rng.random() < probability:
                passes[key[:3]] += 1
                scenario[key] += 1
        yield dict(scenario)


def spread_of(values: Sequence[float]) -> Spread:
    ordered = sorted(values)

    def percentile(percent: int) -> float:
        """The least value that this share of the scenarios does not exceed."""
        return ordered[-(-percent * len(ordered) // 100) - 1]

    mean = ordered[0] + fmean(value - ordered[0] for value in ordered)
    return Spread(mean=mean, p5=percentile(5), p50=percentile(50), p95=percentile(95))
