"""Dates, shifts and clock changes, against times worked out by hand and minute by minute."""

import random
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from greenshop import InputError, Schedule, ScheduledTask, Shop, ShopWarning, check, solve
from greenshop.model.checker.floor import Floor
from greenshop.model.problem.lowering import lower
from greenshop.model.shop.grid import grid_of
from greenshop.model.validation.stages import validate
from greenshop.model.validation.week import doubts

NIGHTS = [{"days": "Mon-Sun", "from": "22:00", "to": "06:00"}]
WEEKDAYS = [{"days": "Mon-Fri", "from": "06:00", "to": "22:00"}]


def one_task(time, shifts=WEEKDAYS, product=None, calendar=None, **shop):
    part = {"id": "p", "operations": [{"id": "O", "times": {"M": time}}]}
    usual = {
        "start": "2026-03-02 06:00",
        "calendar": "C",
        "calendars": [{"id": "C", "shifts": shifts, **(calendar or {})}],
        "machines": [{"id": "M", "power_kw": 10}],
        "products": [{"id": "P", "parts": [part], **(product or {})}],
    }
    return Shop(**usual | shop)


def checked(shop, start):
    schedule = Schedule(makespan=0, tasks=(ScheduledTask("P", 1, "O", 1, "M", start),))
    return check(shop, schedule).schedules[0]


@pytest.mark.parametrize(
    ("start", "zone", "hours", "end"),
    [
        ("2026-03-02 22:00", None, 10, 26),  # 8 h, a day off, and 2 h
        ("2026-03-28 22:00", None, 8, 8),
        ("2026-03-28 22:00", "Europe/Berlin", 7, 7),  # the night is an hour short
        ("2026-03-28 22:00", "Europe/Berlin", 8, 24),
        ("2026-10-24 22:00", "Europe/Berlin", 9, 9),  # and here an hour long
        ("2026-10-24 22:00", "Europe/Berlin", 10, 26),
        ("2026-03-03 02:00", None, 5, 21),  # time 0 is in the shift of the day before
    ],
)
def test_night_shifts_and_both_clock_changes(start, zone, hours, end):
    shop = one_task(hours, NIGHTS, start=start, time_zone=zone)
    assert checked(shop, 0).repriced.makespan == end
    assert solve(shop, method="cpsat", objectives=["makespan"]).schedules[0].makespan == end


def test_a_holiday_takes_its_whole_last_day_and_wins_over_an_extra_shift():
    holiday = {"closed": [{"from": "2026-03-03", "to": date(2026, 3, 4)}]}
    extra = {"extra": [{"from": "2026-03-04 22:00", "to": "2026-03-05 01:00"}]}
    assert checked(one_task(17, calendar=holiday), 0).repriced.makespan == 3 * 24 + 1
    assert checked(one_task(17, calendar=holiday | extra), 0).repriced.makespan == 2 * 24 + 18 + 1


@pytest.mark.parametrize(
    ("dates", "start", "late", "broken"),
    [
        ({"due": "2026-03-02"}, 0, 10, []),  # it ends at 10:00 on the next day
        ({"due": "2026-03-02 00:00"}, 0, 34, []),
        ({"due": "2026-03-02 24:00"}, 0, 10, []),
        ({"due": "2026-03-03", "deadline": "2026-03-03"}, 0, 0, []),
        ({"due": 99, "deadline": "2026-03-02"}, 0, 0, ["deadline"]),
        ({"due": 99, "release": "2026-03-03"}, 15, 0, ["release"]),
        ({"due": 99, "release": "2026-03-03"}, 24, 0, []),
        ({"due": 99}, 16, 0, ["closed"]),
    ],
)
def test_a_bare_date_begins_a_release_and_ends_a_due_date(dates, start, late, broken):
    verdict = checked(one_task(20, product=dates), start)
    assert verdict.repriced.tardiness == late
    assert [each.rule for each in verdict.broken_rules] == broken


def test_a_moment_with_an_offset_is_that_instant():
    shop = one_task(4, time_zone="Europe/Berlin", product={"due": "2026-03-02T06:00Z"})
    assert checked(shop, 0).repriced.tardiness == 3


def test_the_default_grid_keeps_shifts_to_the_minute_and_a_coarse_one_is_on_the_safe_side():
    shifts = [{"days": "Mon", "from": "06:20", "to": "08:10"}]
    shop = one_task(2, shifts, {"due": "2026-03-02 07:00"})
    assert grid_of(shop).hours * 60 == 10
    result = solve(shop, method="cpsat", objectives=["makespan"])
    assert result.schedules[0].makespan == pytest.approx(168.5)
    assert check(shop, result).ok
    with pytest.warns(ShopWarning, match="shifts are cut"):
        assert checked(one_task(2, shifts, time_step=1), 1).repriced.makespan == 170


def test_shifts_that_meet_within_a_step_leave_it_open():
    shifts = [
        {"days": "Mon", "from": a, "to": b} for a, b in (("06:00", "07:30"), ("07:30", "09:00"))
    ]
    with pytest.warns(ShopWarning):
        assert checked(one_task(3, shifts, time_step=1), 0).repriced.makespan == 3


@pytest.mark.parametrize("seed", range(12))
def test_both_conversions_agree_with_the_wall_clock(seed):
    rng = random.Random(seed)
    days = rng.choice([("Sun-Thu", {6, 0, 1, 2, 3}), ("Mon, Wed-Fri", {0, 2, 3, 4}), ("sat", {5})])
    opens, closes = rng.choices([0, 4, 6, 14, 22], k=2)
    zone = rng.choice(["Europe/Berlin", "America/New_York", "Australia/Sydney", "UTC"])
    start = datetime(2026, rng.choice([3, 10]), rng.randint(1, 25), 9)
    closed = sorted(rng.sample(range(400), 2))
    shop = one_task(
        1,
        [{"days": days[0], "from": f"{opens}:00", "to": f"{closes}:00"}],
        calendar={"closed": [{"from": closed[0], "to": closed[1]}]},
        start=start,
        time_zone=zone,
    )
    origin, open_steps = start.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC), []
    for step in range(1000):
        wall = (origin + timedelta(hours=step)).astimezone(ZoneInfo(zone)).replace(tzinfo=None)
        since = wall - timedelta(hours=opens)
        within = since.weekday() in days[1] and since.hour < ((closes - opens) % 24 or 24)
        open_steps += [step] * (within and not closed[0] <= step < closed[1])
    problem, hours = lower(shop), Floor(shop).machine_hours["M"]
    calendar, counts = problem.calendar_of(problem.machines[0]), range(len(open_steps))
    assert [*map(calendar.clock, counts)] == [*map(hours.step, counts)] == open_steps
    before = [sum(step < time for step in open_steps) for time in range(1000)]
    assert [*map(calendar.working, range(1000))] == [*map(hours.worked, range(1000))] == before


BERLIN = {"time_zone": "Europe/Berlin"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": None}, "start: is required, since shifts"),
        ({"start": None, "shifts": [], "finish_by": "2026-03-04"}, "finish_by: .* needs a start"),
        ({"start": "02.03.2026"}, "start: must be a date such as 2026-03-02 06:00"),
        ({"finish_by": "2026-02-30"}, "finish_by: must be a date"),
        ({"finish_by": "2026-03-04 06:00+01:00"}, "has an offset, so the shop needs a time_zone"),
        ({"finish_by": "2026-03-29 02:30", **BERLIN}, "does not exist in Europe/Berlin"),
        ({"finish_by": "2026-10-25 02:30", **BERLIN}, "comes twice in Europe/Berlin"),
        ({"finish_by": 1e300}, "too fine for times this long"),
        ({"time_zone": "Europe/Berln"}, "did you mean 'Europe/Berlin'"),
        ({"time_zone": "../../etc"}, "is not an IANA name"),
        ({"shifts": [{"days": "Mon-Fry", "from": "6:00", "to": "9:00"}]}, "did you mean 'Fri'"),
        (
            {"shifts": [{"days": "Mon", "from": "6:00", "to": "25:00"}]},
            r"to: must be a time of day",
        ),
        ({"calendar": {"closed": [{"from": 5, "to": 5}]}}, "to: must be after from"),
        ({"time_step": 48}, "no whole step of 48 h lies in these shifts"),
    ],
)
def test_a_fault_in_dates_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        validate(one_task(4, **changes))


def test_a_start_that_no_calendar_reaches_is_a_violation():
    assert "out of range" in str(checked(one_task(4), 1e15).violations[0])


@pytest.mark.parametrize(
    "text", ["2026-W10", "2026-03-02 06.30", "2026-03-02+01:00", "2026-03-02 06:00-14:00"]
)
def test_a_date_that_could_be_misread_is_refused(text):
    with pytest.raises(InputError, match="due: must be a date"):
        one_task(4, product={"due": text}, **BERLIN)


@pytest.mark.parametrize(
    "text",
    ["2026-03-02 24:00:00", "2026-W10-1", "20260303T0000", "2026-03-02 11:00:00.000-12:00"],
)
def test_other_ways_to_write_a_midnight(text):
    assert grid_of(one_task(4, time_step=1, **BERLIN)).last_by(text) == 18


def test_a_lot_of_whole_minutes_in_hours_gains_no_step():
    for minutes in range(1, 60):
        lots = {"quantity": 2 * minutes + 1, "lot_size": minutes + 1}
        tasks = lower(one_task(minutes / 60, product=lots, time_step=1 / 60)).tasks
        assert [t.options[0].duration for t in tasks] == [minutes * (minutes + 1), minutes**2]


@pytest.mark.parametrize(
    "fields",
    [
        {"product": {"release": 50 / 60}},
        {"changeovers": [{"default": 50 / 60}]},
        {"energy_price": {"every": 50 / 60, "values": [1, 2]}},
    ],
)
def test_the_default_grid_keeps_whole_minutes_that_are_given_in_hours(fields):
    assert grid_of(one_task(1, **fields)).hours * 60 == 10


def test_a_step_that_begins_with_a_value_of_a_series_takes_that_value():
    prices = {"every": 50 / 60, "values": [1, 1, 1, 1, 1, 1, 3]}
    assert checked(one_task(1, energy_price=prices, time_step=1), 5).repriced.cost == 30


@pytest.mark.parametrize(
    ("first", "finish_by", "slips"),
    [
        ("2026-03-02", "2026-03-28", False),
        ("2026-03-02", "2026-03-30", True),
        ("2026-01-01", None, False),
        ("2025-07-01", None, True),
    ],
)
def test_a_daily_tariff_across_a_clock_change_is_doubted(first, finish_by, slips):
    prices = {"from": first, "every": 12, "values": [1, 2]}
    shop = one_task(1, energy_price=prices, finish_by=finish_by, **BERLIN)
    assert ["clock change" in each for each in doubts(shop)] == [True] * slips


def test_extra_periods_without_shifts_are_doubted():
    (doubt,) = doubts(one_task(1, [], calendar={"extra": [{"from": 2, "to": 4}]}))
    assert "has no shifts" in doubt


def test_a_wait_before_a_first_operation_is_doubted():
    steps = [{"id": name, "times": {"M": 1}, "min_wait": 2} for name in ("heat", "grind")]
    (doubt,) = doubts(one_task(1, product={"parts": [{"id": "p", "operations": steps}]}))
    assert "the wait of P heat has no effect" in doubt
