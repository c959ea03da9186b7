import csv
import json
import os
import pty
import re
import subprocess
import sys
from dataclasses import replace

import pytest
import typer
from samples import JOB_SHOP, MATRIX, TESTS
from shops import plain_data, plain_shop

from greenshop import Result, Schedule, read, read_result, write
from greenshop.cli import summary
from greenshop.report.page import page


@pytest.fixture
def shop(tmp_path):
    write(plain_shop(), tmp_path / "shop.json")
    return "shop.json"


def test_solve_check_certify_report_and_dispatch(cli, shop, tmp_path):
    output = cli("solve", shop, "--out", "r.json", "--report", "r.html")
    assert "optimal" in output
    assert "\x1b" not in output
    assert output.strip().endswith("r.html")
    saved = json.loads((tmp_path / "r.json").read_text())
    assert (saved["format"], saved["gap"], len(saved["bound_set"])) == (
        1,
        0,
        len(saved["schedules"]),
    )
    assert "INVALID" not in cli("check", shop, "r.json")
    assert "is the complete Pareto front" in cli("certify", shop, "r.json", "--out", "c.json")
    assert json.loads((tmp_path / "c.json").read_text())["certificate"]["complete"]
    assert "lists.csv" in cli(
        "dispatch",
        shop,
        "r.json",
        "--pick",
        "1",
        "--start",
        "2026-03-02 06:00",
        "--out",
        "lists.csv",
    )
    assert "again.html" in cli("report", shop, "r.json", "--out", "again.html")
    saved["schedules"][0]["tasks"][0]["start"] = 0
    (tmp_path / "bad.json").write_text(json.dumps(saved))
    assert "P unit 1 grind pass 1" in cli("check", shop, "bad.json", status=1)


def test_replan_and_simulate(cli, shop, tmp_path):
    cli("solve", shop, "--out", "r.json")
    plan, old = read_result(tmp_path / "r.json").schedules[0], (tmp_path / "r.json").read_bytes()
    outputs = "--out", "r2.json", "--out-instance", "shop2.json"
    assert "not finished" in cli(
        "replan", shop, "r.json", "--now", 1, "--fail", "P:1:assembly", *outputs, status=2
    )
    assert not (tmp_path / "shop2.json").exists()
    rush = {"id": "rush", "parts": [{"id": "p", "operations": [{"id": "O", "times": {"M1": 1}}]}]}
    (tmp_path / "events.json").write_text(json.dumps({"now": plan.makespan, "orders": [rush]}))
    assert "changes" in cli(
        "replan", shop, "r.json", "--events", "events.json", "--fail", "P:1:assembly:turn", *outputs
    )
    assert len(read_result(tmp_path / "r2.json").schedules[0].tasks) == len(plan.tasks) + 3
    assert "100.0%" in cli(
        "simulate", "shop2.json", "r2.json", "--probability", 0.1, "--deadline", 999, "--runs", 10
    )
    assert (tmp_path / "r.json").read_bytes() == old


def test_lines_that_cannot_be_separated_are_infeasible_and_explained(cli, tmp_path):
    data = plain_data() | {"dedicated_lines": True}
    data["products"].append(
        {
            "id": "Q",
            "line": "old",
            "parts": [{"id": "p", "operations": [{"id": "mend", "times": {"M2": 1}}]}],
        }
    )
    (tmp_path / "shop.json").write_text(json.dumps(data))
    output = cli("solve", "shop.json", "--out", "r.json", status=1)
    assert "line new needs M2 for P turn; line old needs M2 for Q mend" in output
    assert read_result(tmp_path / "r.json").status == "infeasible"
    assert "no schedule exists" in cli("bound", "shop.json")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "bering-shop"], "did you mean 'bearing-shop'"),
        (["solve", "shop.json", "--objectives", "carbn"], "did you mean 'carbon'"),
        (["solve", "shop.json", "--time-limit", "nan"], "time limit"),
        (["solve", "shop.json", "--out", "shop.json"], "also an input"),
        (["solve", "shop.json", "--out", "shop.json/r.json"], "shop.json/r.json"),
        (["convert", "shop.json", "./shop.json"], "also an input"),
        (["check", "shop.json", "shop.json"], "this is an instance"),
        (["export", "shop.json", "model.txt"], ".lp or .mps"),
    ],
)
def test_bad_usage_exits_with_2_and_harms_nothing(cli, shop, tmp_path, arguments, message):
    assert message in cli(*arguments, status=2)
    assert read(tmp_path / shop) == plain_shop()


def test_the_commands_for_shops(cli, tmp_path):
    cli("init")
    cli("convert", "shop.xlsx", "folder")
    assert "M1, M2: " in cli("inspect", "folder")
    assert "SSRMC: 8 machine sets" in cli("lines", "folder")
    cli("generate", "random", "--seed", 3, "--out", "g.json")
    assert "Generated" in cli("instances")
    data = plain_data()
    data["machines"].append({"id": "[red]\x1b[2J"})
    (tmp_path / "odd.json").write_text(json.dumps(data))
    assert r"no operation uses machine [red]\x1b[2J" in cli("inspect", "odd.json")


def test_bench_resumes_and_flags_a_conflict(cli, tmp_path):
    (tmp_path / "a.txt").write_text(JOB_SHOP)
    (tmp_path / "b.dat").write_text(JOB_SHOP + MATRIX)
    (tmp_path / "best_known.csv").write_text("instance,lower,upper,source\na,5,5,\nb,,8,\n")
    assert "2 proved, 2 at or below" in cli("bench", ".", "--out", "runs")
    stamps = {path: path.stat().st_mtime_ns for path in tmp_path.glob("runs/*/*.json")}
    (tmp_path / "best_known.csv").write_text(
        "Best values\n\nInstance;Lower;Upper\na;4,5;5\nb;;7e0\n"
    )
    assert "b: bound over the best known" in cli("bench", ".", "--out", "runs", status=1)
    assert [path.stat().st_mtime_ns for path in stamps] == [*stamps.values()] != []
    table = csv.DictReader((tmp_path / "runs/table.csv").read_text("utf-8-sig").splitlines())
    assert [(row["instance"], row["value"]) for row in table] == [("a", "5"), ("b", "8")]


def test_a_value_below_the_best_known_makes_up_for_no_miss(cli, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.txt").write_text(JOB_SHOP)
    (tmp_path / "best_known.csv").write_text("instance,lower,upper\na,,10\nb,,5\n")
    said = cli("bench", ".", "--out", "runs")
    assert "mean distance 0.00%" in said
    assert "counted as 0: a." in said


@pytest.mark.parametrize(("text", "status"), [("30%", 0), ("0.3", 0), ("30", 2), ("%", 2)])
def test_a_gap_is_a_share_or_a_percentage(cli, text, status):
    said = cli("solve", "bearing-shop", "--gap", text, "--time-limit", 600, status=status)
    assert ("stopped at the gap" in said) == (not status)


def test_compare_lists_each_run(cli, shop, tmp_path):
    output = cli(
        "compare",
        shop,
        "--methods",
        "cpsat,pso",
        "--seeds",
        2,
        "--time-limit",
        0.5,
        "--out",
        "c.csv",
        *("--save", "c.tex", "--save", "c.svg"),
    )
    assert (tmp_path / "c.tex").read_text().count(r"\\") == 3
    assert "carbon (kg CO2)" in (tmp_path / "c.svg").read_text()
    assert "unknown ending '.doc'" in cli("compare", shop, "--save", "c.doc", status=2)
    assert "hypervolume" in output
    assert len((tmp_path / "c.csv").read_text().splitlines()) == 5


def test_a_terminal_shows_live_progress():
    ours, theirs = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "greenshop",
        "solve",
        "bearing-shop",
        "--method",
        "nsga2",
        "--time-limit",
        "3",
    ]
    process = subprocess.Popen(
        command, stdout=theirs, stderr=theirs, env={**os.environ, "TERM": "xterm"}
    )
    os.close(theirs)
    seen = b""
    try:
        while chunk := os.read(ours, 4096):
            seen += chunk
    except OSError:  # the terminal has closed
        os.close(ours)
    assert process.wait() == 0
    assert all(word in seen for word in (b"Ctrl-C", b"front", b"gap"))


def test_help_and_check_load_no_solver():
    heavy = {
        "numba",
        "numpy",
        "ortools",
        "pyomo",
        "highspy",
        "matplotlib",
        "openpyxl",
        "distributed",
        "dask",
    }
    code = "import sys, greenshop.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert heavy.isdisjoint(loaded.stdout.split())


def test_uncounted_travel_is_told_once_and_by_inspect(cli):
    folder = TESTS / "inputs/04-travel-times-no-vehicle"
    assert "--vehicles 1" in cli("inspect", folder)
    assert cli("solve", folder, "--report", "r.html").count("are not counted") == 1
    counted = cli("solve", folder, "--vehicles", 1)
    assert "warning" not in counted
    assert " 17 " in counted


def test_replan_takes_the_picks_of_dispatch(cli, shop):
    cli("solve", shop, "--out", "r.json")
    replan = "replan", shop, "r.json", "--now", 1, "--out", "2.json", "--out-instance", "s.json"
    assert "none is named" in cli(*replan)
    assert "warning" not in cli(*replan, "--pick", "greenest", "--max-makespan", 999)
    assert "within the limits" in cli(*replan, "--pick", 1, "--max-carbon", 0, status=2)


@pytest.mark.parametrize("command", [[], ["certify"]])
def test_help_shows_no_type_beside_a_flag(cli, command):
    assert "bool" not in cli(*command, "--help").lower()


def test_help_cuts_no_word_short_in_a_narrow_terminal(cli):
    shown = cli("replan", "--help", columns=80)
    assert "tardiness, cost" in " ".join(shown.replace("│", "").split())
    assert "…" not in shown


def test_bounds_have_the_decimals_of_their_table_and_are_rounded_down(capsys):
    plans = tuple(
        Schedule(makespan=m, carbon=9.5, waste=w, tasks=()) for m, w in ((7, 6.83548), (8, 6.83541))
    )
    bounds = {"makespan": 6.9, "carbon": 9.5, "waste": 6.835399}
    result = Result(status="feasible", schedules=plans, lower_bounds=bounds)
    with pytest.raises(typer.Exit):
        summary.finish(plain_shop(), result, [], None)
    assert "Lower bounds: makespan 6, carbon 9.5, waste 6.8353." in capsys.readouterr().out
    summary.show_bounds(plain_shop(), replace(result, lower_bounds={"waste": 6.8353999}))
    assert re.search(r"6\.83539 +6\.83541", capsys.readouterr().out)
    assert "waste below 6.83539 kg" in page(plain_shop(), result)
