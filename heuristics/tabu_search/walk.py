"""One tabu search, which can be taken up again where it stopped."""

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.tables import Tables
from greenshop.heuristics.kernels.jit import inner, kernel
from greenshop.heuristics.kernels.random_numbers import new_stream
from greenshop.heuristics.tabu_search.critical_path import try_path
from greenshop.heuristics.tabu_search.edits import lay_out, move_node, swap_ends
from greenshop.heuristics.tabu_search.graph import Graph, new_graph
from greenshop.heuristics.tabu_search.insertions import try_vehicles
from greenshop.heuristics.tabu_search.memory import (
    Memory,
    TabuParameters,
    clear_choice,
    forbid_return,
    new_pairs,
    new_state,
)
from greenshop.heuristics.tabu_search.solution import Solution


class Walk:
    """One thread's search. `record` is its least makespan, leaving out work that is past."""

    def __init__(self, tables: Tables, rng: np.random.Generator) -> None:
        self._graph, self._stream = new_graph(tables), new_stream(rng)
        self._pairs, self._state = new_pairs(), new_state()[0]

    def begin(self, start: Solution, parameters: TabuParameters) -> None:
        state = self._state
        state["makespan"] = state["record"] = lay_out(self._graph, start)
        # Skip the longest tenure, so that nothing is tabu.
        state["now"] += max(parameters.pair_tenure, parameters.choice_tenure)
        state["end"] = state["now"] + parameters.patience
        self._memory = Memory(self._pairs, state, self._stream, parameters)
        starts = self._graph.vertices["head"][: len(start.order)].astype(np.float64)
        self._best = Solution(start.order.copy(), start.choices.copy(), starts)

    def advance(self, steps: int, bound: int) -> int:
        """Take up to so many steps, and return how many. The search ends at the `bound`."""
        now = int(self._state["now"])
        _advance(self._graph, self._memory, self._best, steps, bound)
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
def _advance(graph: Graph, memory: Memory, best: Solution, steps: int, bound: int) -> None:
    state = memory.state
    for _ in range(steps):
        state.now += 1
        clear_choice(memory)
        if graph.waiting[0]:
            try_vehicles(graph, memory, uint32(graph.waiting[graph.waiting[0]]))
            graph.waiting[0] -= 1
        else:
            try_path(graph, memory)
        if state.node < 0 or state.record <= bound or state.now >= state.end:
            state.end = state.now
            return
        forbid_return(graph, memory)
        if state.swaps:
            state.makespan = swap_ends(graph, uint32(state.node), state.choice, state.turn)
        else:
            state.makespan = move_node(graph, uint32(state.node), state.choice, state.turn)
        if state.makespan < state.record and not graph.waiting[0]:
            state.record, state.end = state.makespan, state.now + memory.parameters.patience
            _keep(graph, best)


@inner
def _keep(graph: Graph, best: Solution) -> None:
    for v in range(len(graph.order)):
        node = graph.vertices[v]
        best.order[v], best.starts[v] = graph.order[v], node.head
        if not node.idle:
            best.choices[v] = node.choice
