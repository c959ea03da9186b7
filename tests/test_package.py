import os
import pkgutil
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from samples import ROOT

import greenshop

FOLDERS = "model", "data", "heuristics", "solvers"


def source_files(folder):
    return [
        Path(parent, name)
        for parent, _, names in os.walk(ROOT / folder)
        for name in names
        if "__pycache__" not in parent and not (folder == "greenshop" and name in FOLDERS)
    ]


@pytest.mark.parametrize("links", [True, False], ids=["with links", "without"])
def test_the_wheel_holds_every_file_and_solves_outside_the_checkout(tmp_path, links):
    copy, expected = tmp_path / "copy", set()
    for folder in ("greenshop", *FOLDERS):
        ignored = shutil.ignore_patterns("__pycache__", *FOLDERS)
        shutil.copytree(ROOT / folder, copy / folder, ignore=ignored)
        prefix = "" if folder == "greenshop" else "greenshop/"
        expected |= {prefix + path.relative_to(ROOT).as_posix() for path in source_files(folder)}
    for folder in FOLDERS:
        # Where git makes no links, it writes each as a file that holds its target.
        (Path.symlink_to if links else Path.write_text)(copy / "greenshop" / folder, f"../{folder}")
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    subprocess.run([sys.executable, "-m", "build", "-wnx", copy], check=True, capture_output=True)
    with zipfile.ZipFile(next(copy.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        assert any(name.endswith("licenses/LICENSE") for name in wheel.namelist())
        wheel.extractall(site := tmp_path / "site")
    code = "import greenshop as g; r = g.solve('small-shop', method='cpsat'); "
    code += "print(g.model.__file__, r.status)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=site, capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == [str(site / "greenshop/model/__init__.py"), "optimal"]


def test_the_links_lead_editors_to_the_top_level_folders():
    if not (ROOT / "greenshop/model").is_symlink():
        pytest.skip("needs a checkout with symbolic links")
    for folder in FOLDERS:
        assert (ROOT / "greenshop" / folder).resolve() == ROOT / folder


@pytest.mark.parametrize("path", sorted(ROOT.glob("data/instances/*.json")), ids=lambda p: p.stem)
def test_each_bundled_shop_is_our_own_or_credits_the_paper(path):
    sources = "made for this project", "Every figure is invented", "Generated with", "Machines 2024"
    assert any(source in greenshop.read(path).description for source in sources)


def test_each_function_that_the_formulation_names_exists():
    places = re.findall(
        r"`((?:cpsat|milp)\.[\w.]+:[\w.]+)`", (ROOT / "docs/formulation.md").read_text()
    )
    assert len(places) > 15
    for place in places:
        assert callable(pkgutil.resolve_name(f"greenshop.solvers.{place}"))


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs/python.md").read_text()
    assert [name for name in greenshop.__all__ if f"`{name}" not in manual] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_the_notebooks_run(path, tmp_path, monkeypatch):
    monkeypatch.setenv("GREENSHOP_QUICK", "1")
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
