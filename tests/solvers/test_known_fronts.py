"""Against the fronts and optima that others have computed."""

import json
from dataclasses import replace

import pytest
from shops import assert_sound, points

from greenshop import Schedule, ScheduledTask, Trip, bound, check, read, read_result, solve

MICRO = [f"micro-{n:02}" for n in range(1, 13)]
TINY = [f"tiny-{n}" for n in (*range(21, 29), 34)]
SMALL = [f"small-{n}" for n in (41, 49, 54, 59)]

WEEKS = [
    *(f"orders-0{n}" for n in (3, 4, 6, 7, 9)),
    *(f"grid-0{n}" for n in (3, 6, 8, 9)),
    *(f"crew-0{n}" for n in (1, 3, 5, 6, 7, 9)),
    *(f"plant-0{n}" for n in range(1, 7)),
]


def load(cases, name):
    return read(cases / f"{name}.json"), read_result(cases / f"{name}.front.json")


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *((name, "auto") for name in MICRO + TINY),
        *((name, m) for name in MICRO for m in ("cpsat", "milp")),
        *((name, "branch-and-bound") for name in MICRO + TINY + SMALL),
    ],
)
def test_the_known_front_is_found_and_proved(cases, name, method):
    shop, known = load(cases, name)
    result = solve(shop, method=method, time_limit=200)
    assert (result.status, points(result)) == (known.status, points(known))
    assert all(schedule.proved for schedule in result.schedules)
    assert_sound(shop, result, points(known))


@pytest.mark.parametrize(("name", "size"), [("14", 31), ("16", 27), ("18a", 56)])
def test_larger_fronts_have_as_many_points_as_others_found(cases, name, size):
    result = solve(cases / f"medium-{name}.json", time_limit=200)
    assert (result.status, len(result.schedules)) == ("optimal", size)


@pytest.mark.filterwarnings("ignore:.*rounded up")
@pytest.mark.parametrize(
    ("name", "method"),
    [*((name, "cpsat") for name in WEEKS), *((name, "auto") for name in WEEKS[::5])],
)
def test_the_known_front_of_a_week_is_found_and_proved(cases, name, method):
    shop, known = load(cases, name)
    result = solve(shop, method=method, time_limit=200)
    assert (result.status, result.objectives) == (known.status, known.objectives)
    assert_sound(shop, result, points(known, known.objectives))


@pytest.mark.parametrize("name", [*SMALL, "tiny-21"])
@pytest.mark.parametrize("search", [solve, bound])
def test_bounds_hold_when_the_run_is_cut_short(cases, name, search):
    shop, known = load(cases, name)
    assert_sound(shop, search(shop, time_limit=0.7), points(known))


def test_the_checker_accepts_the_known_fronts_and_rejects_damaged_copies(cases):
    for name in (*MICRO, *TINY, *SMALL):
        shop, known = load(cases, name)
        assert check(shop, known).ok
        for schedule in known.schedules[:2]:
            last = max(schedule.tasks, key=lambda task: task.start)
            rest = tuple(task for task in schedule.tasks if task is not last)
            for tasks in (
                rest,
                (*rest, replace(last, start=-1)),
                (*rest, replace(last, machine="?")),
            ):
                assert not check(shop, replace(schedule, tasks=tasks)).ok
            assert not check(shop, replace(schedule, carbon=schedule.carbon - 0.001)).ok


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("bilge-ulusoy/EX11.dat", 96),
        ("deroussi-norre/FJSPT05.dat", 94),
        ("fattahi-transport/MFJST01.dat", 485),
        ("brandimarte/mk01.txt", 40),
        ("birgin/YFJS03.txt", 347),
        ("birgin/DAFJS01.txt", 257),
    ],
)
def test_published_optima_are_proved(benchmarks, name, optimum):
    result = solve(benchmarks / name, time_limit=200)
    assert (result.status, result.objectives) == ("optimal", ("makespan",))
    assert result.schedules[0].makespan == optimum


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("calendars/FFCR01", 513),
        ("tardiness/la17-f16", 65),
        ("operators/ft06-k4", 56),
        ("switch-off/sfjs06", 4304.6),
        ("tariff-job-shop/E11", 45124),
    ],
)
def test_published_optima_with_a_weeks_rules_are_proved(benchmarks, name, optimum):
    result = solve(benchmarks / f"{name}.json", method="cpsat", time_limit=200)
    assert (result.status, points(result, result.objectives)) == ("optimal", [(optimum,)])


def test_every_benchmark_file_opens(benchmarks):
    files = [*benchmarks.glob("*/*.dat"), *benchmarks.glob("*/*.txt")]
    assert len({read(path).name for path in files}) == len(files) >= 145


@pytest.mark.parametrize("number", range(1, 11))
def test_the_published_sequences_replay_to_their_makespan(benchmarks, number):
    folder = benchmarks / "deroussi-norre"
    shop = read(folder / f"FJSPT{number:02}.dat")
    published = json.loads(
        (folder / f"schedules/FJSPT{number:02}_berterottiere2024.json").read_text()
    )
    queues = {f"M{m}": [tuple(step) for step in q] for m, q in published["machines"].items()}
    on = {step: machine for machine, queue in queues.items() for step in queue}
    travel, starts, pickups, arrivals, ends = shop.layout.travel_times, {}, {}, {}, {}
    for _ in range(2 * len(on)):
        for v, route in enumerate(published["vehicles"], 1):
            at, free = "LU", 0
            for job, step in route:
                origin, goal = on.get((job, step - 1), "LU"), on[job, step]
                if origin != goal:
                    pickup = max(free + travel[at][origin], ends.get((job, step - 1), 0))
                    pickups[job, step] = v, pickup
                    at = goal
                    free = arrivals[job, step] = pickup + travel[origin][goal]
        for machine, queue in queues.items():
            free = 0
            for job, step in queue:
                starts[job, step] = max(
                    free, arrivals.get((job, step), 0), ends.get((job, step - 1), 0)
                )
                duration = shop.products[job - 1].parts[0].operations[step - 1].times[machine]
                free = ends[job, step] = starts[job, step] + duration
    schedule = Schedule(
        makespan=published["makespan"],
        tasks=tuple(
            ScheduledTask(f"J{j}", 1, f"O{o}", 1, on[j, o], t) for (j, o), t in starts.items()
        ),
        trips=tuple(
            Trip(f"J{j}", 1, f"O{o}", 1, "part", "AGV", *how) for (j, o), how in pickups.items()
        ),
    )
    assert check(shop, schedule).violations == ()
