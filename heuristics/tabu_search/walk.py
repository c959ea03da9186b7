"""One tabu search, which can be taken up again where it stopped."""

from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.tables import Tables
from greenshop.heuristics.kernels.dice import between, new_dice
from greenshop.heuristics.kernels.jit import inner, kernel
from greenshop.heuristics.tabu_search.graph import Graph, lay_out, makespan_of, move_task, new_graph
from greenshop.heuristics.tabu_search.memory import Memory, forbid_return, new_memory
from greenshop.heuristics.tabu_search.moves import choose_move
from greenshop.heuristics.tabu_search.solution import Solution


class Temper(NamedTuple):
    """How one search behaves. It ends after `patience` steps without a new record.

    An order of two tasks stays tabu for up to `pair_tenure` steps, a machine for `option_tenure`.
    `thrift`: how much a change in the machines' total work counts beside a move's estimate.
    """

    patience: int
    pair_tenure: int
    option_tenure: int
    thrift: float


class Walk:
    """One thread's search. `record` is the least makespan since it began, but for the past's."""

    def __init__(self, tables: Tables, rng: np.random.Generator) -> None:
        self._tables, self._graph = tables, new_graph(tables)
        self._memory = new_memory(tables, new_dice(rng))
        self._state = self._memory.state[0]

    def begin(self, start: Solution, temper: Temper) -> None:
        state, self._temper = self._state, temper
        state["record"] = lay_out(self._tables, self._graph, start)
        state["now"] += max(temper.pair_tenure, temper.option_tenure)
        state["end"] = state["now"] + temper.patience
        starts = self._graph.vertices["head"][: len(start.order)].astype(np.float64)
        self._best = Solution(start.order.copy(), start.options.copy(), starts)

    def advance(self, steps: int, bound: int) -> int:
        """Take up to so many steps, and return how many. The search ends at the `bound`."""
        now = int(self._state["now"])
        _advance(self._tables, self._graph, self._memory, self._best, self._temper, steps, bound)
        return int(self._state["now"]) - now

    @property
    def over(self) -> bool:
        return bool(self._state["now"] >= self._state["end"])

    @property
    def record(self) -> int:
        return int(self._state["record"])

    @property
    def best(self) -> Solution:
        """It changes in place until the search is over."""
        return self._best


@kernel
def _advance(
    tables: Tables,
    graph: Graph,
    memory: Memory,
    best: Solution,
    temper: Temper,
    steps: int,
    bound: int,
) -> None:
    state, makespan = memory.state[0], makespan_of(tables, graph)
    for _ in range(steps):
        state.now += 1
        choose_move(tables, graph, memory, makespan, temper.thrift)
        if state.task < 0 or state.record <= bound or state.now >= state.end:
            state.end = state.now
            return
        same = state.option == graph.vertices[state.task].option
        tenure = temper.pair_tenure if same else temper.option_tenure
        forbid_return(graph, memory, state.now + between(memory.dice, 2 + tenure // 4, tenure))
        move_task(tables, graph, uint32(state.task), state.option, state.turn)
        makespan = makespan_of(tables, graph)
        if makespan < state.record:
            state.record, state.end = makespan, state.now + temper.patience
            _keep(graph, best)


@inner
def _keep(graph: Graph, best: Solution) -> None:
    for v in range(len(graph.order)):
        best.order[v] = graph.order[v]
        best.options[v], best.starts[v] = graph.vertices[v].option, graph.vertices[v].head
