"""How a search behaves, what is tabu in it, and the best move of a step that is not."""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import NONE, Record, Records, record_type
from greenshop.heuristics.kernels.jit import inner
from greenshop.heuristics.kernels.random_numbers import RandomStream, between
from greenshop.heuristics.tabu_search.graph import Graph, stop_of

_PAIRS = 2**15  # all pairs share so many entries; a clash only forbids a move for a while
_STRIDE = 1237
_FORBIDDEN = 2**61

# `now` counts steps, and the search stops at `end`. `record` is its least makespan. The best move
# of this step gives `node` a `choice` and the position `turn`, or, if it `swaps`, gives them to the
# rest of its route. `ties` moves have had the same `cost`.
_STATE = record_type("now end makespan record cost ties turn", "node", "choice swaps")


class TabuParameters(NamedTuple):
    """A search ends after `patience` steps without a new record.

    An order of two nodes stays tabu for up to `pair_tenure` steps, a resource for `choice_tenure`.
    Beside a move's estimate, a change in the machines' total work counts `thrift` times, and one in
    the vehicles' `haul` times. A step tries only about `sample` trips inside a block.
    """

    patience: int
    pair_tenure: int
    choice_tenure: int
    thrift: float
    haul: float
    sample: float


class Memory(NamedTuple):
    """`pairs`: until which step a node may not go ahead of another, or to a stop's resource."""

    pairs: NDArray[np.int64]
    state: Record
    stream: RandomStream
    parameters: TabuParameters


def new_pairs() -> NDArray[np.int64]:
    return np.zeros(_PAIRS, np.int64)


def new_state() -> Records:
    return np.zeros(1, _STATE)


@inner
def clear_choice(memory: Memory) -> None:
    memory.state.cost, memory.state.node = _FORBIDDEN + 1, NONE


@inner
def offer(
    memory: Memory,
    v: uint32,
    choice: uint32,
    position: int,
    estimate: int,
    extra: float,
    tabu: bool,
) -> bool:
    """Whether the move is the new best. A tabu one comes last, unless it promises a record."""
    state = memory.state
    cost = _FORBIDDEN if tabu and estimate >= state.record else estimate + int(extra)
    if cost > state.cost:
        return False
    state.ties = state.ties + 1 if cost == state.cost else 1
    if state.ties > 1 and between(memory.stream, 0, state.ties):
        return False
    state.cost, state.node, state.choice, state.turn, state.swaps = cost, v, choice, position, 0
    return True


@inner
def is_tabu(memory: Memory, ahead: uint32, behind: uint32) -> bool:
    return bool(memory.pairs[_pair(ahead, behind)] > memory.state.now)


@inner
def forbid_return(graph: Graph, memory: Memory) -> None:
    """Before the chosen move is made, make it tabu to undo any part of it."""
    state, parameters = memory.state, memory.parameters
    v = uint32(state.node)
    node = graph.vertices[v]
    if node.idle:
        return
    tenure = parameters.pair_tenure if state.choice == node.choice else parameters.choice_tenure
    until = state.now + between(memory.stream, 2 + tenure // 4, tenure)
    if state.swaps:
        earlier, later = uint32(graph.queues[state.turn - 1]), uint32(graph.queues[state.turn])
        memory.pairs[_pair(node.previous, v)] = memory.pairs[_pair(earlier, later)] = until
    elif state.choice != node.choice:
        memory.pairs[_pair(v, stop_of(graph, node.resource))] = until
    else:
        for position in range(node.turn + 1, state.turn + 1):
            memory.pairs[_pair(v, uint32(graph.queues[position]))] = until
        for position in range(state.turn, node.turn):
            memory.pairs[_pair(uint32(graph.queues[position]), v)] = until


@inner
def _pair(ahead: uint32, behind: uint32) -> uint32:
    return uint32((ahead * _STRIDE + behind) & (_PAIRS - 1))
