import os
import shutil
import subprocess
import sys

import pytest
from samples import ROOT
from warming import compile_kernels

SHARED = ROOT.parent / "shared"


@pytest.fixture(scope="session")
def cases():
    return _shared("cases")


@pytest.fixture(scope="session")
def benchmarks():
    return _shared("benchmarks")


def _shared(name):
    if not (SHARED / name).is_dir():
        pytest.skip(f"needs the folder ../shared/{name} beside the checkout")
    return SHARED / name


@pytest.fixture
def cli(tmp_path):
    """Runs the command line in a process of its own, in the test's folder."""

    def run(*arguments, status=0, columns=200):
        done = subprocess.run(
            [sys.executable, "-m", "greenshop", *map(str, arguments)],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            env={**os.environ, "COLUMNS": str(columns)},
            timeout=300,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium, or else the one that `make test` has installed."""
    from playwright.sync_api import Error, sync_playwright

    names = "chromium", "chromium-browser", "google-chrome"
    with sync_playwright() as playwright:
        try:
            started = playwright.chromium.launch(
                executable_path=next(filter(None, map(shutil.which, names)), None)
            )
        except Error:
            assert not os.environ.get("CI"), "CI must install Chromium"
            pytest.skip("needs Chromium, on the PATH or from `playwright install chromium`")
        yield started


def pytest_sessionstart(session):
    """Compile the kernels once, before the workers start and would each do it."""
    if not hasattr(session.config, "workerinput"):
        compile_kernels()
