"""What is tabu, and the best move of a step that is not."""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import NONE, Records, Tables, record_type
from greenshop.heuristics.kernels.dice import Dice, between
from greenshop.heuristics.kernels.jit import inner
from greenshop.heuristics.tabu_search.graph import Graph

_PAIRS = 2**15  # all pairs of tasks share so many entries; a clash only forbids a move for a while
_STRIDE = 1237
_FORBIDDEN = 2**61

# `now` counts steps, and the search stops at `end`. `record` is its least makespan. The best move
# of this step gives `task` an `option` and a `turn`; `ties` moves have had the same `cost`.
_STATE = record_type("now end record cost ties task option turn", "", "")


class Memory(NamedTuple):
    """Until which step a task may not take an option, or go ahead of another on their machine."""

    options: NDArray[np.int64]
    pairs: NDArray[np.int64]
    state: Records
    dice: Dice


def new_memory(tables: Tables, dice: Dice) -> Memory:
    options, pairs = np.zeros(len(tables.options), np.int64), np.zeros(_PAIRS, np.int64)
    return Memory(options, pairs, np.zeros(1, _STATE), dice)


@inner
def clear_choice(memory: Memory) -> None:
    memory.state[0].cost, memory.state[0].task = _FORBIDDEN + 1, NONE


@inner
def offer(
    memory: Memory, v: uint32, option: int, turn: int, estimate: int, extra: int, tabu: bool
) -> None:
    """Ties are drawn by lot. A tabu move comes last, unless it promises a new record."""
    state = memory.state[0]
    cost = _FORBIDDEN if tabu and estimate >= state.record else estimate + extra
    if cost > state.cost:
        return
    state.ties = state.ties + 1 if cost == state.cost else 1
    if state.ties == 1 or not between(memory.dice, 0, state.ties):
        state.cost, state.task, state.option, state.turn = cost, v, option, turn


@inner
def may_not_pass(memory: Memory, ahead: uint32, behind: uint32) -> bool:
    return bool(memory.pairs[_pair(ahead, behind)] > memory.state[0].now)


@inner
def forbid_return(graph: Graph, memory: Memory, until: int) -> None:
    """Before the chosen move is made, make it tabu to undo any part of it."""
    state = memory.state[0]
    v, task = state.task, graph.vertices[state.task]
    if state.option != task.option:
        memory.options[task.option] = until
        return
    for turn in range(task.turn + 1, state.turn + 1):
        memory.pairs[_pair(v, graph.queues[turn])] = until
    for turn in range(state.turn, task.turn):
        memory.pairs[_pair(graph.queues[turn], v)] = until


@inner
def _pair(ahead: uint32, behind: uint32) -> uint32:
    return uint32((ahead * _STRIDE + behind) & (_PAIRS - 1))
