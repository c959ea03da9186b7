"""Whether the machines can be split between the lines, and if not, why."""

from collections import defaultdict

from ortools.sat.python import cp_model

from greenshop.model.problem import Problem
from greenshop.solvers.clock import Clock, OutOfTime
from greenshop.solvers.cpsat.solving import new_solver, solve

_Need = tuple[int, tuple[int, ...]]
"""A line, and the machines of which it needs one."""


class Inseparable(Exception):
    """No split of the machines serves every line. The message says what competes for what."""


def separate_lines(problem: Problem, clock: Clock) -> list[int]:
    """A line for each machine such that every task has an option."""
    needs: dict[_Need, dict[str, None]] = defaultdict(dict)
    for task in problem.tasks:
        if all(problem.machines[option.machine].dedicated for option in task.options):
            machines = tuple(sorted(option.machine for option in task.options))
            if not machines:
                raise Inseparable(_fixed_elsewhere(problem, task.key.product, task.key.operation))
            needs[task.line, machines][f"{task.key.product} {task.key.operation}"] = None
    lines = _split(problem, list(needs), clock)
    if lines is not None:
        return lines
    conflict = list(needs)
    for need in needs:
        rest = [other for other in conflict if other != need]
        try:
            conflict = rest if _split(problem, rest, clock) is None else conflict
        except OutOfTime:
            break
    reasons = (
        f"line {problem.lines[line]} needs {' or '.join(problem.machines[m].name for m in machines)} "
        f"for {', '.join(list(needs[line, machines])[:4])}"
        for line, machines in conflict
    )
    raise Inseparable(
        f"The lines cannot be separated, as a machine serves only one: {'; '.join(reasons)}."
    )


def _split(problem: Problem, needs: list[_Need], clock: Clock) -> list[int] | None:
    lines = [0] * len(problem.machines)
    model = cp_model.CpModel()
    serves: dict[int, dict[int, cp_model.IntVar]] = defaultdict(dict)
    for line, machines in needs:
        for m in machines:
            if line not in serves[m]:
                serves[m][line] = model.new_bool_var("")
        model.add_bool_or(serves[m][line] for m in machines)
    for literals in serves.values():
        model.add_exactly_one(literals.values())
    # Even a run with no time left should give a first schedule, where that is easy.
    solver = new_solver(max(1.0, clock.remaining()))
    status = solve(solver, model, clock)
    if status == cp_model.INFEASIBLE:
        return None
    if status != cp_model.OPTIMAL:
        raise OutOfTime
    for m, literals in serves.items():
        lines[m] = next(line for line, literal in literals.items() if solver.value(literal))
    return lines


def _fixed_elsewhere(problem: Problem, product_id: str, operation: str) -> str:
    product = next(product for product in problem.shop.products if product.id == product_id)
    steps = {step.id: step for part in product.parts for step in part.operations}
    work = steps.get(operation) or product.assembly
    owners = ", ".join(
        f"{machine.id} to line {machine.line}"
        for machine in problem.shop.machines
        if work and machine.id in work.times
    )
    return (
        f"The lines cannot be separated: {product_id} {operation} is of line {product.line}, "
        f"but each of its machines is fixed to another ({owners})."
    )
