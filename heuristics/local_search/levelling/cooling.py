"""A whole run of the levelling, from a plan to machines and an order for the decoder."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.genome import genome_in
from greenshop.heuristics.local_search.annealing import Aim
from greenshop.heuristics.local_search.levelling.annealing import fill, level
from greenshop.heuristics.local_search.levelling.charging import Charging, cooled
from greenshop.heuristics.local_search.levelling.layout import lay_out
from greenshop.heuristics.local_search.levelling.timetable import Timetable, empty_timetable
from greenshop.heuristics.local_search.scalarising import price_of
from greenshop.heuristics.local_search.week.worth import usual_task
from greenshop.model.objectives import TARDINESS
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan

CHANGES_A_STAGE = 8000

_TEMPERATURES = 0.22, 0.02  # in usual tasks
_QUENCH = 0.92  # of the run, after which it is ten times colder


def timetable_of(problem: Problem, start: Plan, end: int, rng: np.random.Generator) -> Timetable:
    """With the plan's machines, turns and times. What starts after the `end` is brought forward."""
    coder, table = Coder(problem), empty_timetable(problem, lay_out(problem, end), rng)
    genome = genome_in(coder.tables, coder.row(start))
    calendars = table.layout.options["steps"][genome.option]
    holds = table.layout.steps["working"][calendars + np.minimum(start.starts, end)]
    fill(table, genome.order, genome.option, holds)
    return table


def levelled(
    problem: Problem,
    start: Plan,
    aim: Aim,
    end: int,
    stages: Iterable[float],
    rng: np.random.Generator,
) -> Plan:
    """A plan with only machines and turns, yet to be decoded. `stages` are shares of the run.

    It does not melt the plan wholly: runs end far apart, so the best of several short ones beats
    one long one.
    """
    table, usual = timetable_of(problem, start, end, rng), usual_task(problem)
    charging = Charging(problem, table.layout, punctual=price_of(aim, TARDINESS) > 0)
    for stage in stages:
        progress = min(1.0, stage / _QUENCH)
        temperature = usual * cooled(_TEMPERATURES, progress) * (1 if progress < 1 else 0.1)
        level(table, charging.at(progress), temperature, usual, CHANGES_A_STAGE)
    slots = table.kept[: len(problem.tasks)]
    options = tuple((slots["option"] - table.layout.tasks["first_option"]).tolist())
    return replace(
        start, options=options, starts=(0,) * len(slots), turns=tuple(slots["start"].tolist())
    )
