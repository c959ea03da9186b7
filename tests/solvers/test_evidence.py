"""The evidence for lower bounds, confirmed by the commands on its page and nothing of greenshop."""

import json
import re
import shlex
import subprocess
import sys

import pytest
from weeks import random_week

from greenshop import bound, solve
from greenshop.solvers.evidence import relaxations

pytestmark = pytest.mark.filterwarnings("ignore:.*to fit time_step")


def checks(folder):
    """For each objective on the page: the reported bound, the command, and its expected value."""
    page = (folder / "evidence.md").read_text()
    pattern = r"## (\w+)\n\nThe run reported (\S+) (.*)\n\n    (.*)\n\nExpected: (\S+)"
    return {
        name: (float(reported), "weaker" in words, command, float(expected))
        for name, reported, words, command, expected in re.findall(pattern, page)
    }


def printed(folder, command):
    """The number that the command gives, or None if it fails."""
    _, *arguments = shlex.split(command)
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    return None if done.returncode else float(re.findall(r"\d[\d.e+-]*", done.stdout)[-1])


def tamper(folder, name):
    """Halve every price, or the cost of an MPS file's objective."""
    if name == "tardiness":
        claim = json.loads((path := folder / "multipliers.json").read_text())
        path.write_text(json.dumps(claim | {"scale": 2 * claim["scale"]}))
    else:
        text = (path := folder / f"{name}.mps").read_text()
        path.write_text(re.sub(r"(?<= Obj) +(\S+)", lambda cost: f" {float(cost[1]) / 2}", text))


@pytest.mark.parametrize("name", ["bearing-shop", "mixed-031", "week"])
def test_each_bound_is_confirmed_and_no_tampered_one(name, request, tmp_path, monkeypatch):
    monkeypatch.setattr(relaxations, "_SECONDS", 1.5)
    shop = request.getfixturevalue("cases") / f"{name}.json" if "mixed" in name else name
    result = bound(shop, time_limit=3, workers=1, evidence=tmp_path)
    assert checks(tmp_path).keys() == result.lower_bounds.keys()
    for objective, (reported, weaker, command, expected) in checks(tmp_path).items():
        assert reported == pytest.approx(result.lower_bounds[objective])
        assert printed(tmp_path, command) == pytest.approx(expected, rel=2e-4)
        assert weaker or expected >= 0.99 * reported
        assert (
            0.9 * reported < expected <= min(getattr(s, objective) for s in result.schedules) + 1e-6
        )
        tamper(tmp_path, objective)
        assert (printed(tmp_path, command) or 0) < 0.99 * expected


@pytest.mark.parametrize("seed", range(6))
def test_no_evidence_lies_above_a_proved_optimum(seed, tmp_path):
    shop = random_week(seed, 5, ["releases", "calendars", "resources", "minimum_waits"], False)
    names = ["tardiness", "makespan", "carbon"]
    exact = solve(shop, objectives=names, method="cpsat", workers=1)
    bound(shop, objectives=names, start_from=exact, workers=1, evidence=tmp_path)
    assert exact.status in ("optimal", "infeasible")
    assert list(checks(tmp_path)) == list(exact.lower_bounds)
    for name, (*_, expected) in checks(tmp_path).items():
        assert expected <= exact.lower_bounds[name] * (1 + 1e-6) + 1e-9
