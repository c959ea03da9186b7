"""Random rework in a working week."""

import random
from collections import Counter

import pytest
from happenings import listed, random_events
from weeks import random_week

from greenshop import Shop, simulate
from greenshop.model.checker.floor import Floor
from greenshop.model.checker.past import broken_past
from greenshop.model.checker.pricing import price
from greenshop.model.checker.rules import broken_rules
from greenshop.model.rework.events import Aftermath, Events
from greenshop.model.rework.replay import Replay
from greenshop.model.rework.simulation import scenarios
from greenshop.model.rework.slips import Limits
from greenshop.model.shop.overrides import with_rework_probability
from greenshop.model.shop.state import FailedPass, State
from greenshop.solvers.replanning.attempts import Attempts

RULE_OF = {"finish_by": "deadline", "max_wait": "maximum wait", "start": "pin"}


def with_failures(shop, failing):
    state = shop.state or State(now=0)
    added, failures = Counter(), [*state.failures]
    for key in sorted(failing.elements()):
        failures.append(FailedPass(**key._replace(pass_=key.pass_ + added[key[:3]])._asdict()))
        added[key[:3]] += 1
    pins = [
        pin.model_copy(update={"pass_": pin.pass_ + sum(earlier)})
        for pin in shop.pins
        for earlier in [
            [n for key, n in failing.items() if pin.key[:3] == key[:3] and key < pin.key]
        ]
    ]
    state = state.model_copy(update={"failures": failures})
    return shop.model_copy(update={"state": state, "pins": pins})


def after_a_breakdown(shop, plan, seed):
    events = Events(**random_events(shop, plan, random.Random(seed), ["breakdown", "freeze"]))
    last = Attempts(Aftermath(shop, plan, events), let_slip=True).all[-1]
    return last.shop, last.start


def running_weeks():
    for seed in range(70):
        if plan := listed(shop := random_week(seed, 8, ending=False)):
            yield seed, shop, plan
            if seed % 3 == 0:
                yield seed, *after_a_breakdown(shop, plan, seed)


def test_a_replayed_plan_breaks_only_the_limits_that_are_said_to_slip():
    seen = set()
    for seed, shop, plan in running_weeks():
        floor = Floor(with_rework_probability(shop, 0.3))
        replay = Replay(floor, plan)
        for scenario in scenarios(floor, 2, seed):
            failing = Counter({key: n for key, n in scenario.items() if replay.is_open(key)})
            played, actual = replay.play(scenario), Floor(with_failures(shop, failing))
            binding = (slip for slip in Limits(floor).slips(played) if not slip.past)
            slips = {RULE_OF.get(slip.field, slip.field) for slip in binding}
            assert played.tasks.keys() == actual.tasks.work.keys()
            assert price(floor, played) == price(actual, played), seed
            broken = [*broken_rules(actual, played), *broken_past(actual, played)]
            assert {each.rule for each in broken} == slips, seed
            seen |= slips
    assert seen >= {"deadline", "maximum wait", "pin"}


@pytest.mark.parametrize("policy", ["repair", "replan"])
def test_a_second_pass_that_runs_into_the_night_is_priced_and_slips_its_deadline(policy):
    operation = {"id": "O", "times": {"M": 5}, "rework_probability": 1}
    order = {"id": "P", "deadline": "2026-03-02", "parts": [{"id": "p", "operations": [operation]}]}
    shop = Shop(
        start="2026-03-02 06:00",
        calendar="day",
        calendars=[{"id": "day", "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]}],
        energy_price={"every": 24, "values": [1, 3]},
        machines=[{"id": "M", "power_kw": 1}],
        products=[order],
        max_passes=2,
    )
    options = {"runs": 1, "policy": policy, "evaluations": 20, "deadline": "2026-03-03"}
    found = simulate(shop, listed(shop), **options).schedules[0].simulation
    assert (found.makespan.mean, found.cost.mean) == (26, 8 * 1 + 2 * 3)
    assert (found.slips, found.deadline, found.on_time) == ({"the deadline of P": 1}, 42, 1)
