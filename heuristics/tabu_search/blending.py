"""New starts: between two solutions, or at random."""

import numpy as np

from greenshop.heuristics.chromosome.tables import Indices, Tables
from greenshop.heuristics.tabu_search.solution import Solution


def relinked(
    tables: Tables, origin: Solution, guide: Solution, share: float, rng: np.random.Generator
) -> Solution:
    """The solution that lies a `share` of the way from `origin` to `guide`.

    A mean of their starts keeps every order that both have, and so precedence. It takes one sort,
    where the path relinking of Peng, Lü and Cheng (2015) swaps and repairs step by step.
    """
    starts = (1 - share) * origin.starts + share * guide.starts
    order = origin.order[np.argsort(starts[origin.order], kind="stable")]
    options = np.where(rng.random(tables.tasks) < share, guide.options, origin.options)
    return Solution(order, _keeping_lines(tables, options, origin.options), starts)


def spliced(tables: Tables, origin: Solution, guide: Solution, share: float) -> Solution:
    """The `origin` as far as it begins, and its last `share` of tasks as the `guide` has them."""
    by_start = origin.order[np.argsort(origin.starts[origin.order], kind="stable")]
    early = by_start[: round((1 - share) * tables.tasks)]
    late = np.ones(tables.tasks, bool)
    late[early] = False
    order = np.concatenate([early, guide.order[late[guide.order]]])
    options = _keeping_lines(tables, np.where(late, guide.options, origin.options), origin.options)
    return Solution(order, options, np.where(late, guide.starts, origin.starts))


def at_random(tables: Tables, like: Solution, rng: np.random.Generator) -> Solution:
    """Quick machines more often than slow ones, on the lines that `like` has."""
    nodes, blocks = tables.nodes, tables.options["block"]
    owners = np.repeat(np.arange(tables.tasks), nodes["end_choice"] - nodes["first_choice"])
    ranked = np.lexsort(((1 + blocks) * rng.uniform(1, 2, len(blocks)), owners))
    options = _keeping_lines(tables, ranked[nodes["first_choice"]].astype(np.int32), like.options)
    links, starts = tables.links.tolist(), rng.exponential(size=tables.tasks).tolist()
    for v, (first, end) in enumerate(nodes[["first_before", "end_before"]].tolist()):
        starts[v] += max((starts[u] for u in links[first:end]), default=0)
    return Solution(np.argsort(starts, kind="stable").astype(np.int32), options, np.array(starts))


def _keeping_lines(tables: Tables, wanted: Indices, valid: Indices) -> Indices:
    """The wanted options, but the valid one where a dedicated machine serves another line."""
    machines, lines = tables.options["machine"], tables.nodes["line"][: tables.tasks]
    served = np.zeros(tables.machines, np.int32)
    served[machines[wanted]] = lines
    served[machines[valid]] = lines
    dedicated = tables.resources["dedicated"][machines[wanted]] > 0
    return np.where(dedicated & (served[machines[wanted]] != lines), valid, wanted)
