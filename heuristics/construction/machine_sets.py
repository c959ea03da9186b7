"""SLCMR and SSRMC (Wang, Shi, Wang and Li 2024, section 3.1), in factored form.

A stage is the set of machines that can do an operation. A route or a machine set takes one machine
from each of its stages, so a short list of stages stands for very many of them.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

import networkx as nx

from greenshop.model.shop.records import Shop

_Machine = TypeVar("_Machine")
Stage = tuple[str, ...]

_MOST_PARTIAL_MATCHES = 2_000


@dataclass(frozen=True)
class PartFamily:
    """The parts of one line that share machines.

    `common` is the longest sequence of stages that they all pass: its choices are the longest
    common machine routes (SLCMR). `stages` adds what only some of them need: its choices are the
    shortest recombination machine combinations (SSRMC), each enough to make the whole family.
    """

    line: str
    parts: tuple[str, ...]
    common: tuple[Stage, ...]
    stages: tuple[Stage, ...]

    @property
    def route_count(self) -> int:
        return math.prod(map(len, self.common)) if self.common else 0

    @property
    def set_count(self) -> int:
        """The number of choices. Where stages overlap, several give the same set."""
        return math.prod(map(len, self.stages))

    def routes(self) -> Iterator[tuple[str, ...]]:
        return product(*self.common) if self.common else iter(())

    def machine_sets(self) -> Iterator[tuple[str, ...]]:
        return (tuple(dict.fromkeys(choice)) for choice in product(*self.stages))


def part_families(shop: Shop) -> list[PartFamily]:
    order = {machine.id: m for m, machine in enumerate(shop.machines)}
    families = []
    for line in dict.fromkeys(each.line for each in shop.products):
        parts = [
            (
                f"{each.id} {part.id}",
                [tuple(sorted(o.times, key=order.__getitem__)) for o in part.operations],
            )
            for each in shop.products
            for part in each.parts
            if each.line == line and part.operations
        ]
        sharing: nx.Graph[int | str] = nx.Graph()
        sharing.add_edges_from(
            (i, m) for i, (_, r) in enumerate(parts) for stage in r for m in stage
        )
        for group in nx.connected_components(sharing):
            names, routes = zip(*(part for i, part in enumerate(parts) if i in group), strict=True)
            common = _longest_common(routes)
            stages = needed_stages([*common, *(stage for route in routes for stage in route)])
            families.append(PartFamily(line, names, common, tuple(stages)))
    return families


def needed_stages(stages: Iterable[tuple[_Machine, ...]]) -> list[tuple[_Machine, ...]]:
    """Without repeats, and without any stage that a machine of a narrower one always serves."""
    sets = {stage: frozenset(stage) for stage in stages}
    return [stage for stage, own in sets.items() if not any(other < own for other in sets.values())]


def lines_from_stages(
    stages: dict[int, list[tuple[int, ...]]], kept: dict[int, int]
) -> dict[int, int] | None:
    """Give each line one of its machine sets, then the spare machines in turn; None on a clash.

    Returns a line for each machine, beginning from those in `kept`.
    """
    lines = dict(kept)
    needs = [(line, stage) for line, own in stages.items() for stage in needed_stages(own)]
    for line, stage in sorted(needs, key=lambda need: len(need[1])):
        if all(lines.get(m) != line for m in stage):
            free = next((m for m in stage if m not in lines), None)
            if free is None:
                return None
            lines[free] = line
    every = [(line, stage) for line, own in stages.items() for stage in own]
    for _ in range(max((len(stage) for _, stage in every), default=0)):
        for line, stage in every:
            lines.update([(m, line) for m in stage if m not in lines][:1])
    return lines


def _longest_common(routes: Sequence[list[Stage]]) -> tuple[Stage, ...]:
    """Extend all common sequences a stage at a time. Exact unless there are very many."""
    matches: dict[tuple[int, ...], tuple[Stage, ...]] = {(0,) * len(routes): ()}
    while True:
        longer = {}
        for places, match in matches.items():
            rests = [route[place:] for route, place in zip(routes, places, strict=True)]
            for stage in (stage for stage in rests[0] if all(stage in rest for rest in rests)):
                after = (p + rest.index(stage) + 1 for p, rest in zip(places, rests, strict=True))
                longer[tuple(after)] = (*match, stage)
        if not longer:
            return next(iter(matches.values()))
        matches = dict(sorted(longer.items(), key=lambda e: sum(e[0]))[:_MOST_PARTIAL_MATCHES])
