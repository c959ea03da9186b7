"""Whether the machines can be split between the lines, and if not, why."""

import math
from collections import defaultdict
from collections.abc import Iterable

from greenshop.heuristics.construction.machine_sets import lines_from_stages
from greenshop.model.problem.integers import Problem
from greenshop.solvers.runs.jobs.protocol import Context, Runner

_Need = tuple[int, tuple[int, ...]]
"""A line, and the machines of which it needs one."""


class Inseparable(Exception):
    """No split of the machines serves every line. The message says what competes for what."""


def separate_lines(
    problem: Problem, runner: Runner, kept: dict[int, int] | None = None
) -> list[int]:
    """A line for each machine such that every task has an option; those `kept`, if that is easy."""
    needs = _needs(problem)
    split: dict[int, int] | list[_Need] | None = _by_stages(needs, kept or {})
    if split is None:
        split = runner.call(_search, list(needs), seconds=math.inf)
    if isinstance(split, dict):
        return [split.get(m, 0) for m in range(len(problem.machines))]
    names = [machine.name for machine in problem.machines]
    reasons = (
        f"line {problem.lines[line]} needs {' or '.join(names[m] for m in machines)} "
        f"for {', '.join(list(needs[line, machines])[:4])}"
        for line, machines in split
    )
    raise Inseparable(
        f"The lines cannot be separated, as a machine serves only one: {'; '.join(reasons)}."
    )


def lines_without_search(problem: Problem) -> list[int] | None:
    split = _by_stages(_needs(problem), {})
    return None if split is None else [split.get(m, 0) for m in range(len(problem.machines))]


def _needs(problem: Problem) -> dict[_Need, dict[str, None]]:
    """Each with the operations that have it."""
    needs: dict[_Need, dict[str, None]] = defaultdict(dict)
    for task in problem.tasks:
        if all(problem.machines[option.machine].dedicated for option in task.options):
            machines = tuple(sorted(option.machine for option in task.options))
            if not machines:
                raise Inseparable(_fixed_elsewhere(problem, task.key.product, task.key.operation))
            needs[task.line, machines][f"{task.key.product} {task.key.operation}"] = None
    return needs


def _by_stages(needs: Iterable[_Need], kept: dict[int, int]) -> dict[int, int] | None:
    stages = defaultdict(list)
    for line, machines in needs:
        stages[line].append(machines)
    return lines_from_stages(stages, kept)


def _search(context: Context, needs: list[_Need]) -> dict[int, int] | list[_Need]:
    from greenshop.solvers.cpsat.lines import split_or_conflict

    return split_or_conflict(context, needs)


def _fixed_elsewhere(problem: Problem, product_id: str, operation: str) -> str:
    product = next(product for product in problem.shop.products if product.id == product_id)
    steps = {step.id: step for part in product.parts for step in part.operations}
    work = steps.get(operation) or product.assembly
    owners = ", ".join(
        f"{machine.id} to line {machine.line}" if machine.line else f"{machine.id} by work begun"
        for machine in problem.shop.machines
        if work and machine.id in work.times
    )
    return (
        f"The lines cannot be separated: {product_id} {operation} is of line {product.line}, "
        f"but each of its machines is fixed to another ({owners})."
    )
