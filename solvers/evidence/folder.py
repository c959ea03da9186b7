"""The evidence for each of a run's lower bounds, and the page that says how to check it."""

import inspect
import json
import tempfile
from pathlib import Path
from typing import NamedTuple

from greenshop.model.objectives import MAKESPAN, NAMES, OBJECTIVES, TARDINESS
from greenshop.model.problem.front import Goal, replaced
from greenshop.model.problem.heads_and_tails import windows_of
from greenshop.model.results.result import Result
from greenshop.solvers.evidence import confirm_tardiness
from greenshop.solvers.evidence.multipliers import instance_in_steps
from greenshop.solvers.evidence.relaxations import strongest_solvable
from greenshop.solvers.reductions.horizon import horizon_for
from greenshop.solvers.runs.oracle import Query, display_name
from greenshop.solvers.runs.shared_state import SharedState
from greenshop.solvers.search.oracles import tardiness_relaxation

_ASCENT_SECONDS = 3.0  # for a run that had no use for multipliers
_SOLVE = (
    'python -c "import highspy; h = highspy.Highs(); h.silent(); '
    "h.readModel('{}'); h.run(); print(h.getObjectiveValue())\""
)
_INTRODUCTION = """# Evidence for the lower bounds

Run each command in this folder. None needs greenshop. An MPS file suits any LP or MILP solver, and
its optimum is the bound, to that solver's tolerance (0.01% for HiGHS: `pip install highspy`).
The script computes in whole numbers, and fails if it does not reach the bound that is claimed.

What is left to trust is that the files state the shop, and only drop rules from it. greenshop's
docs/proofs.md gives the reason for each row, and the fields of `instance-in-steps.json`.
"""


class Evidence(NamedTuple):
    kind: str
    command: str
    value: float
    files: dict[str, bytes]


def evidence_files(shared: SharedState, result: Result) -> dict[str, bytes]:
    """By name, with the page last."""
    files: dict[str, bytes] = {}
    sections = [_INTRODUCTION]
    if result.limits:
        limits = ", ".join(f"{name} {value:.12g}" for name, value in result.limits.items())
        sections.append(f"All bounds are for schedules within these limits: {limits}.\n")
    for name, reported in result.lower_bounds.items():
        k = NAMES.index(name)
        evidence = _multipliers(shared) if k == TARDINESS else _relaxation(shared, k)
        files |= evidence.files if evidence else {}
        unit = OBJECTIVES[k].unit or shared.problem.shop.time_unit
        source = display_name(result.bound_sources.get(name, ""))
        heading = f"## {name}\n\nThe run reported {reported:.12g} {unit} (proved by: {source})."
        sections.append(f"{heading} {_how_to_check(evidence, reported, unit)}\n")
    if not result.lower_bounds:
        sections.append("The run proved that no schedule exists, so it has no bound to check.\n")
    return files | {"evidence.md": "\n".join(sections).encode()}


def _how_to_check(evidence: Evidence | None, reported: float, unit: str) -> str:
    if evidence is None:
        return "There is no evidence for it, since no relaxation could be solved in time."
    weaker = "The bound that can be checked is weaker. " * (evidence.value < 0.9999 * reported)
    return (
        f"{weaker}The evidence is {evidence.kind}.\n\n    {evidence.command}\n\n"
        f"Expected: {evidence.value:.9g} {unit}"
    )


def _relaxation(shared: SharedState, k: int) -> Evidence | None:
    """Its horizon holds a best schedule, as does any that is implied by a schedule's value."""
    problem, limits, name = shared.problem, shared.goal.limits, f"{NAMES[k]}.mps"
    best = min(shared.plans(), key=lambda plan: plan.values[k], default=None)
    zone = replaced(limits, k, best.values[k]) if best else limits
    horizon = horizon_for(problem, Query(k, zone, 0, hint=best))
    if horizon < windows_of(problem).critical_path:
        return None
    with tempfile.TemporaryDirectory() as folder:
        written = strongest_solvable(problem, Goal((k,), limits), horizon, Path(folder, name))
    if written is None:
        return None
    kind = f"{written.relaxation}, with a horizon of {problem.value(MAKESPAN, horizon):.12g} "
    files = {name: written.content}
    return Evidence(kind + problem.shop.time_unit, _SOLVE.format(name), written.optimum, files)


def _multipliers(shared: SharedState) -> Evidence:
    problem, relaxation = shared.problem, tardiness_relaxation(shared)
    relaxation.begin(_ASCENT_SECONDS)
    prices = relaxation.prices()
    instance = instance_in_steps(problem, prices.shape[1], relaxation.all_end_by)
    multipliers = {"scale": max(1, relaxation.unit), "prices": prices.tolist()}
    value = confirm_tardiness.lower_bound(instance, multipliers)
    files = {
        "confirm_tardiness.py": inspect.getsource(confirm_tardiness),
        "instance-in-steps.json": json.dumps(instance),
        "multipliers.json": json.dumps({"bound": str(value), **multipliers}, separators=(",", ":")),
    }
    kind, command = "a set of Lagrangian multipliers", f"python {' '.join(files)}"
    return Evidence(kind, command, float(value), {n: text.encode() for n, text in files.items()})
