"""The kept schedules that beat a listed best, checked from the benchmark files' own numbers."""

import csv
import json
from collections import defaultdict
from itertools import pairwise

import pytest
from samples import ROOT

from greenshop import check

RECORDS = [
    "brandimarte/mk13.txt",
    "large-classics/behnke17.txt",
    "brandimarte-transport/MKT03.dat",
    "brandimarte-transport/MKT06.dat",
]


def numbers_of(path):
    """Each job's operations, as times by machine, and the travel matrix if there is one."""
    head, *rows = (list(map(float, line.split())) for line in path.read_text().split("\n"))
    rows, jobs = list(filter(None, rows)), []
    for row in map(iter, rows[: int(head[0])]):
        operations = range(int(next(row)))
        jobs.append([{next(row): next(row) for _ in range(int(next(row)))} for _ in operations])
    return jobs, rows[int(head[0]) :]


def makespan_of(schedule, jobs, travel):
    """It shares no code with greenshop, and fails on any broken rule."""
    tasks = {(t["product"], t["operation"]): t for t in schedule["tasks"]}
    trips = {(t["product"], t["operation"]): t for t in schedule["trips"]}
    machines, vehicles, makespan = defaultdict(list), defaultdict(list), 0
    for j, operations in enumerate(jobs, 1):
        at, free = 0, 0
        for o, times in enumerate(operations, 1):
            task = tasks[key := (f"J{j}", f"O{o}")]
            machine = int(task["machine"][1:])
            if travel and machine != at:
                assert trips[key]["pickup"] >= free
                free = trips[key]["pickup"] + travel[at][machine]
                vehicles[trips[key]["number"]].append((trips[key]["pickup"], free, at, machine))
            assert task["start"] >= free
            at, free = machine, task["start"] + times[machine]
            machines[machine].append((task["start"], free))
        makespan = max(makespan, free)
    assert all(a[1] <= b[0] for queue in machines.values() for a, b in pairwise(sorted(queue)))
    assert vehicles.keys() <= {1, 2}
    for route in vehicles.values():
        for a, b in pairwise([(0, 0, 0, 0), *sorted(route)]):
            assert a[1] + (travel[a[3]][b[2]] if a[3] != b[2] else 0) <= b[0]
    return makespan


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_is_valid_and_below_the_listed_best(benchmarks, name):
    path = benchmarks / name
    record = ROOT / "benchmarks/records" / f"{path.stem}.json"
    (schedule,) = json.loads(record.read_text())["schedules"]
    listing = csv.DictReader((path.parent / "best_known.csv").read_text().splitlines())
    (listed,) = (row for row in listing if row["instance"] == path.stem)
    assert makespan_of(schedule, *numbers_of(path)) == schedule["makespan"]
    assert float(listed["lower"]) <= schedule["makespan"] < float(listed["upper"])
    assert check(path, record).ok
    max(schedule["tasks"], key=lambda task: task["start"])["start"] = 0
    with pytest.raises(AssertionError):
        makespan_of(schedule, *numbers_of(path))
