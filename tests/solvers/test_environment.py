"""Containers, other systems and careless scripts."""

import os
import subprocess
import sys

import pytest

from greenshop.solvers.runs.jobs import processes
from greenshop.solvers.runs.jobs.cores import core_count

V1 = "5:memory:/docker/c\n4:cpu,cpuacct:/docker/c\n0::/\n"


def run_script(path, text, **environment):
    path.write_text(text)
    done = subprocess.run(
        [sys.executable, path.name],
        cwd=path.parent,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.returncode == 0, done.stderr
    return done


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        (None, {}, 64),
        ("0::/\n", {"cpu.max": "max 100000\n"}, 64),
        ("0::/\n", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/\n", {"cpu.max": "10000 100000\n"}, 1),
        ("0::/\n", {"cpu.max": "9900000 100000\n"}, 64),
        ("0::/pod/c\n", {"pod/cpu.max": "200000 100000\n", "pod/c/cpu.max": "max 100000\n"}, 2),
        (V1, version_1("cpu,cpuacct", "400000\n"), 4),
        (V1, version_1("cpu/docker/c", "200000\n"), 2),
        (V1, version_1("cpu", "-1\n"), 64),
    ],
)
def test_the_default_workers_keep_to_a_cpu_quota(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (tree | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert core_count(tmp_path) == cores


def test_kernels_run_where_no_cache_folder_is_writable(tmp_path):
    # A file in each folder's place stops even a user who may write anywhere.
    (blocked := tmp_path / "__pycache__").touch()
    script = (
        "from greenshop.heuristics.kernels.jit import kernel\nprint(kernel(lambda x: x + 1)(2))\n"
    )
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    done = run_script(tmp_path / "script.py", script, **homes)
    assert done.stdout == "3\n"
    assert "set NUMBA_CACHE_DIR" in done.stderr


CALLEE = """
from greenshop.heuristics.kernels.jit import inner
from constants import FACTOR
@inner
def scaled(x):
    return FACTOR * x + {}
"""
CALLER = """
import resource, signal, sys
from callee import scaled
from greenshop.heuristics.kernels.compiling import on_compilation
from greenshop.heuristics.kernels.jit import kernel
@kernel
def twice(x):
    return scaled(scaled(x))
if __import__("os").environ.get("FULL"):
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
compiled = []
with on_compilation(compiled.append):
    print(twice(1), bool(compiled))
"""


def test_the_cache_follows_all_sources_and_survives_damage(tmp_path):
    def run(factor=2, term=0, **environment):
        (tmp_path / "constants.py").write_text(f"FACTOR = {factor}")
        (tmp_path / "callee.py").write_text(CALLEE.format(term))
        environment |= {"PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        script = "import caller"
        return run_script(tmp_path / "script.py", script, **environment).stdout.strip()

    (tmp_path / "caller.py").write_text(CALLER)
    assert run(FULL="1") == "4 True"
    assert [run(), run()] == ["4 True", "4 False"]
    assert [run(term=1), run(factor=3, term=1)] == ["7 True", "13 True"]
    (code,) = tmp_path.rglob("*.nbc")
    whole = code.read_bytes()
    code.write_bytes(whole[:500] + bytes(200) + whole[700:])
    assert [run(3, 1), run(3, 1)] == ["13 True", "13 False"]


def test_a_local_cluster_does_not_run_an_unguarded_script_again(tmp_path):
    script = (
        "import greenshop\n"
        "print('begun', flush=True)\n"
        "shop = greenshop.generate('random', products=1)\n"
        "result = greenshop.solve(shop, method='cpsat', cluster='local', workers=2)\n"
        "print(result.status, __spec__)\n"
    )
    assert run_script(tmp_path / "script.py", script).stdout == "begun\noptimal None\n"


@pytest.mark.parametrize(
    ("system", "shield"),
    [("win32", {"creationflags": 512}), ("linux", {"start_new_session": True})],
)
def test_a_solver_process_is_started_out_of_reach_of_ctrl_c(monkeypatch, system, shield):
    def popen(_, stdin, stdout, stderr, **options):
        raise InterruptedError(options)

    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr(subprocess, "Popen", popen)
    with pytest.raises(InterruptedError) as started:
        processes._Child()
    assert started.value.args == (shield,)
