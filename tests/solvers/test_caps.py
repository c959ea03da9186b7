"""The branches that only large shops take, forced on shops small enough for an exact answer."""

import random
from collections import Counter

from differential import RELAXED, Examination, examine

from greenshop.solvers.bounds import capacity, lateness, open_time, series
from greenshop.solvers.cpsat import fleet_flow, model

CAPS = {
    (capacity, "_THRESHOLDS"): (1, 2),
    (open_time, "_MOST_STRETCHES"): (1, 2, 3),
    (series, "_MOST_RATES"): (1, 2),
    (series, "_MOST_POWERS"): (1, 2),
    (lateness, "_MOST_SETS"): (1, 12),
    (lateness, "_MOST_STRETCHES"): (1, 2, 5),
    (lateness, "_LARGEST_COST"): (2**5, 2**9),
    (fleet_flow, "_MOST_WAYS_APART"): (0,),
    (model, "_MOST_ARCS"): (0,),
    (model, "_MOST_PAIRS"): (0, 10_000),
    (model, "_MOST_STRETCHES"): (0, 20_000, 20_000),
}
MIXES = (
    ("series", "calendars"),
    ("series", "switching_off"),
    ("changeovers", "switching_off", "price"),
    ("series", "changeovers", "lots"),
    ("releases", "shifts", "resources"),
    ("calendars", "changeovers", "joins", "minimum_waits"),
)


def examine_capped(seed, monkeypatch):
    rng = random.Random(seed)
    for (module, name), values in CAPS.items():
        monkeypatch.setattr(module, name, rng.choice(values))
    for source in ("run_heuristics", "run_brute_force"):  # CP-SAT finds the schedules
        monkeypatch.setattr(Examination, source, lambda *_: None)
    return examine(seed, None, ("CP-SAT", *RELAXED), 4, MIXES[seed % len(MIXES)])


def test_no_cap_lifts_a_bound_above_a_schedule(monkeypatch):
    findings = [examine_capped(seed, monkeypatch) for seed in range(12)]
    assert [each for found in findings for each in found.disagreements] == []
    tally = sum((found.tally for found in findings), Counter())
    assert all(tally[name] for name in RELAXED)
