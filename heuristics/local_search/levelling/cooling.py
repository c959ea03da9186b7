"""A whole run of the levelling, from a plan to machines and an order for the decoder."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.genome import genome_in
from greenshop.heuristics.local_search.levelling.annealing import Charges, fill, level
from greenshop.heuristics.local_search.levelling.layout import lay_out, open_steps
from greenshop.heuristics.local_search.levelling.timetable import Timetable, empty_timetable
from greenshop.heuristics.local_search.week.worth import usual_task
from greenshop.model.problem.integers import Problem
from greenshop.model.problem.plan import Plan

P = dict(hot=.3, cold=.016, x=8, w0=.25, w1=5, tw=.0066, t0=.8, t1=.1, early=1, tau=4.5, q=.92,
  shift=1.5, reorder=2, reinsert=2, swap=5, ways=.7, hurry=.05, g0=.5, g1=300)


def timetable_of(problem: Problem, start: Plan, end: int, rng: np.random.Generator) -> Timetable:
    coder, table = Coder(problem), empty_timetable(problem, lay_out(problem, end), rng)
    genome = genome_in(coder.tables, coder.row(start))
    fill(table, genome.order, genome.option)
    return table


def levelled(problem: Problem, start: Plan, end: int, stages: Iterable[float], rng: np.random.Generator):
    table, usual = timetable_of(problem, start, end, rng), usual_task(problem)
    opened = open_steps(problem.calendars[problem.calendar], end, table.layout.last)
    worked = np.cumsum([0, *opened])
    early = P["tau"] * usual * -np.expm1(-worked / (P["tau"] * usual))
    options = np.zeros(len(table.layout.options))
    w = np.cumsum([P[k] for k in "shift reorder reinsert swap ways".split()])
    K = np.array([*(w / w[-1])[:4], P["hurry"], P["g0"], P["g1"]])
    S = np.zeros(24)
    for progress in stages:
        def at(a, b): return a * (b / a) ** min(1, progress / P["q"])
        heat = usual * at(P["hot"], P["cold"]) * (0.1 if progress > P["q"] else 1)
        tolls = at(P["t0"], P["t1"]) * worked - P["early"] * early
        charges = Charges(options, tolls, float(P["tw"]), float(P["x"]), float(at(P["w0"], P["w1"])))
        level(table, charges, heat, usual, 4000, K, S)
    slots = table.kept[: len(problem.tasks)]
    options = slots["option"] - table.layout.tasks["first_option"]
    return replace(start, options=tuple(options.tolist()), starts=(0,) * len(slots), turns=tuple(slots["start"].tolist())), table, S
