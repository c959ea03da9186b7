from contextlib import suppress

from every_start import TooMany, every_start
from weeks import random_week

from greenshop import generate
from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.makespans import widened
from greenshop.model.problem.plan import values_of


def test_no_schedule_ends_in_what_a_limit_is_widened_by():
    skipped = 0
    for seed in range(20):
        shop = random_week(seed, 2, ["calendars"], ending=True)
        problem = lower(shop)
        with suppress(TooMany):
            ends = {values_of(problem, each)[MAKESPAN] for each in every_start(shop, 500)}
            for limit in range(max(ends, default=0)):
                assert widened(problem, limit) < min(end for end in ends if end > limit)
                skipped += widened(problem, limit) > limit
    assert skipped >= 3


def test_a_limit_in_the_weekend_is_widened_to_monday_morning():
    problem = lower(generate("week", orders=5))
    friday, monday = problem.calendars[problem.calendar].periods(10**6)[4:6]
    assert widened(problem, friday.closes - 1) == friday.closes - 1
    assert widened(problem, friday.closes) == monday.opens
