"""Each command of docs/planners.md, as it stands there but for a shorter time limit."""

import re
import shlex

from samples import ROOT

from greenshop import check, choose, read_result


def test_the_week_runs_as_the_manual_says(cli, tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/planners.md").read_text(), re.S)
    text = (
        "".join(blocks)
        .replace("\\\n", "")
        .replace("limit 10", "limit 1")
        .replace("limit 2", "limit 0.2")
    )
    said = {}
    for _, *arguments in map(shlex.split, text.splitlines()):
        said[arguments[0]] = said.get(arguments[0], "") + cli(*arguments)
    assert read_result(tmp_path / "plan.json").dispatched
    assert choose(tmp_path / "plan2.json").label.startswith("steady")
    assert check(tmp_path / "shop3.json", tmp_path / "plan3.json").ok
    assert "WO-2101 is released at" in said["explain"]
    assert re.search(r"By 2026-03-06 12:00: (yes|no)", said["quote"])
    assert all(name in said["scenarios"] for name in ("as it is", "Saturday", "second lathe down"))
    assert "Done or gone: WO-2109" in said["solve"]
    assert "carbon (kg) a piece" in said["orders"]
