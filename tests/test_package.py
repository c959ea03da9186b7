import ast
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pytest
from conftest import ROOT
from nbclient import NotebookClient

import greenshop

LAYERS = {
    "model": set(),
    "data": {"model"},
    "heuristics": {"model"},
    "solvers": {"model", "heuristics"},
}


def source_files(folder):
    return [p for p in (ROOT / folder).rglob("*") if p.is_file() and "__pycache__" not in p.parts]


def test_the_wheel_holds_every_file_and_solves_outside_the_checkout(tmp_path):
    copy, expected = tmp_path / "copy", set()
    for folder in ("greenshop", *LAYERS):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
        prefix = "" if folder == "greenshop" else "greenshop/"
        expected |= {prefix + path.relative_to(ROOT).as_posix() for path in source_files(folder)}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    subprocess.run([sys.executable, "-m", "build", "-wnx", copy], check=True, capture_output=True)
    with zipfile.ZipFile(next(copy.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(site := tmp_path / "site")
    code = "import greenshop as g; r = g.solve('small-shop', method='cpsat'); "
    code += "print(g.model.__file__, r.status)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=site, capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == [str(site / "greenshop/model/__init__.py"), "optimal"]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_go_one_way(layer):
    trees = [ast.parse(path.read_text()) for path in source_files(layer) if path.suffix == ".py"]
    modules = {
        node.module for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)
    }
    used = {f"{module}.".split(".")[1] for module in modules if module.startswith("greenshop")}
    assert used <= {layer, *LAYERS[layer]}


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs/python.md").read_text()
    assert [name for name in greenshop.__all__ if f"`{name}" not in manual] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_the_notebooks_run(path, tmp_path, monkeypatch):
    monkeypatch.setenv("GREENSHOP_QUICK", "1")
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
