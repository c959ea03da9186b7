"""A breakdown, a freeze and a rush order, by the commands, with free replans."""

import csv
import re
from datetime import datetime, timedelta

from greenshop import check, read, read_result

QUICKLY = "--method", "cpsat", "--objectives", "tardiness", "--workers", 1
START = datetime(2026, 3, 5, 6)
NINE, ONE, EIGHT = 3 * 60, 7 * 60, 14 * 60  # in minutes from the start


def test_a_day_with_a_breakdown_and_a_rush_order(cli, tmp_path):
    def tasks_of(name):
        (plan,) = read_result(tmp_path / name).schedules
        return {(task.product, task.operation): task for task in plan.tasks}

    def replan(shop, plan, time, number, *events):
        outputs = "--out", f"plan{number}.json", "--out-instance", f"shop{number}.xlsx"
        now = "--now", f"2026-03-05 {time}"
        return cli("replan", shop, plan, "--pick", "on-time", *now, *events, *outputs, *QUICKLY)

    def places(tasks, before):
        return {name: (t.machine, t.start) for name, t in tasks.items() if t.start < before}

    def late(tasks):
        dues = {p.id: datetime.fromisoformat(p.due) for p in read(tmp_path / "export").products}
        ends = ((t.product, START + timedelta(minutes=t.end)) for t in tasks.values())
        return {order for order, end in ends if end > dues[order]}

    cli("init", "export", "--erp")
    assert "optimal" in cli("solve", "export", "--out", "plan.json", *QUICKLY)
    cli("dispatch", "export", "plan.json", "--pick", "on-time", "--out", "lists.csv")
    first = tasks_of("plan.json")
    running = {task.machine: name for name, task in first.items() if task.start < NINE < task.end}
    caught = first[name := running.get("LT-01") or running["LT-02"]]

    down = "--down", caught.machine, "--until", "2026-03-05 20:00"
    said = replan("export", "plan.json", "09:00", 2, *down, "--freeze", "1h")
    assert "1 of 1 schedule valid" in cli("check", "shop2.xlsx", "plan2.json")
    second = tasks_of("plan2.json")
    assert places(second, NINE) == places(first, NINE)
    assert second[name].end >= EIGHT + caught.end - NINE
    assert not any(t.machine == caught.machine and NINE <= t.start < EIGHT for t in second.values())
    moved = places(first, 1e9).items() - places(second, 1e9).items()
    assert f"moves {len(moved)} tasks" in said
    became_late = late(second) - late(first)
    named = "".join(line for line in said.splitlines() if line.startswith("Became late"))
    assert {*re.findall(r"WO-\d+", named)} == became_late

    rush = "--rush", "WO-2109=0455:60@2026-03-06 12:00", "--pin", "WO-2109:20=LT-02"
    said = replan("shop2.xlsx", "plan2.json", "13:00", 3, *rush, "--report", "plan3.html")
    third = tasks_of("plan3.json")
    assert check(tmp_path / "shop3.xlsx", tmp_path / "plan3.json").ok
    assert places(third, ONE) == places(second, ONE)
    assert third[name].end == second[name].end
    assert third["WO-2109", "20"].machine == "LT-02"
    assert "schedules that keep the 1 pinned task" in said
    assert "WO-2109" in (tmp_path / "plan3.html").read_text()

    cli("dispatch", "shop3.xlsx", "plan3.json", "--out", "lists.csv")
    with (tmp_path / "lists.csv").open(encoding="utf-8-sig") as file:
        assert any("LT-02" in row and "WO-2109" in row for row in csv.reader(file))
