"""New starts: between two solutions, or at random."""

import numpy as np

from greenshop.heuristics.chromosome.tables import Indices, Tables
from greenshop.heuristics.tabu_search.solution import Solution


def relinked(
    tables: Tables, origin: Solution, guide: Solution, share: float, rng: np.random.Generator
) -> Solution:
    """The solution that lies a `share` of the way from `origin` to `guide`.

    A mean of their starts keeps precedence, and the order of any two nodes that both have in one
    queue. It takes one sort, where the path relinking of Peng, Lü and Cheng (2015) goes by swaps.
    """
    starts = (1 - share) * origin.starts + share * guide.starts
    order = origin.order[np.argsort(starts[origin.order], kind="stable")]
    choices = np.where(rng.random(len(order)) < share, guide.choices, origin.choices)
    return Solution(order, _keeping_lines(tables, choices, origin.choices), starts)


def spliced(tables: Tables, origin: Solution, guide: Solution, share: float) -> Solution:
    """The `origin` as it begins, and its last `share` of nodes as the `guide` has them."""
    by_start = origin.order[np.argsort(origin.starts[origin.order], kind="stable")]
    early = by_start[: round((1 - share) * len(by_start))]
    late = np.ones(len(by_start), bool)
    late[early] = False
    order = np.concatenate([early, guide.order[late[guide.order]]])
    choices = _keeping_lines(tables, np.where(late, guide.choices, origin.choices), origin.choices)
    return Solution(order, choices, np.where(late, guide.starts, origin.starts))


def at_random(tables: Tables, like: Solution, rng: np.random.Generator) -> Solution:
    """Quick machines more often than slow ones, with the lines and vehicles that `like` has."""
    tasks, blocks = tables.nodes[: tables.tasks], tables.options["block"]
    owners = np.repeat(np.arange(tables.tasks), tasks["end_choice"] - tasks["first_choice"])
    ranked = np.lexsort(((1 + blocks) * rng.uniform(1, 2, len(blocks)), owners))
    choices = like.choices.copy()
    choices[: tables.tasks] = ranked[tasks["first_choice"]]
    links, ranges = tables.links.tolist(), tables.nodes[["first_before", "end_before"]].tolist()
    starts = rng.exponential(size=len(ranges)).tolist()
    for v in like.order.tolist():
        starts[v] += max((starts[u] for u in links[slice(*ranges[v])]), default=0)
    order = like.order[np.argsort(np.array(starts)[like.order], kind="stable")]
    return Solution(order, _keeping_lines(tables, choices, like.choices), np.array(starts))


def _keeping_lines(tables: Tables, wanted: Indices, valid: Indices) -> Indices:
    """The wanted choices, but the valid one where a dedicated machine serves another line."""
    tasks, lines = tables.tasks, tables.nodes["line"][: tables.tasks]
    machines = tables.options["machine"][wanted[:tasks]]
    served = np.zeros(tables.machines, np.int32)
    served[machines] = lines
    served[tables.options["machine"][valid[:tasks]]] = lines
    shut_out = (tables.resources["dedicated"][machines] > 0) & (served[machines] != lines)
    return np.concatenate([np.where(shut_out, valid[:tasks], wanted[:tasks]), wanted[tasks:]])
