"""The moves of the tasks on one critical path, each judged from heads and tails alone.

Within a machine they are the N7 of Zhang, Li, Guan and Rao (2007), and between machines the
k-insertion of Mastrolilli and Gambardella (2000). An estimate is the longest path through the tasks
that a move shifts, if all other heads and tails stay as they are.
"""

from numpy import uint32

from greenshop.heuristics.chromosome.tables import Record, Tables
from greenshop.heuristics.kernels.dice import Dice, uniform
from greenshop.heuristics.kernels.jit import inner
from greenshop.heuristics.tabu_search.graph import Graph, at_turn, last_on
from greenshop.heuristics.tabu_search.memory import Memory, clear_choice, may_not_pass, offer
from greenshop.model.problem.integers import UNLIMITED


@inner
def choose_move(tables: Tables, graph: Graph, memory: Memory, makespan: int, thrift: float) -> None:
    """Follow a critical path back, block by block, and leave the best move in the memory.

    A move within a block can gain only if it changes the block's first or last task. A new first
    task is no gain where the block opens the path, nor a new last where it closes the path.
    """
    clear_choice(memory)
    v, closing = _critical_end(tables, graph, memory.dice, makespan), True
    while v < tables.tasks:
        last = graph.vertices[v].turn
        v = _block_start(tables, graph, memory.dice, v)
        first = graph.vertices[v].turn
        v = _critical_predecessor(tables, graph, memory.dice, v)
        opening = v >= tables.tasks and at_turn(graph, first).head == at_turn(graph, first - 1).free
        for turn in range(first, last + 1):
            u = graph.queues[uint32(turn)]
            task, leads, ends = graph.vertices[u], turn == first, turn == last
            # The makespan leaves out the restoration after a machine's last task.
            to_back = not closing or task.block > task.duration
            if not ends and (to_back or (leads and not opening)):
                _try_later(tables, graph, memory, u, turn + 1 if leads and not opening else last)
            if not leads and (not opening or (ends and not closing)):
                _try_earlier(tables, graph, memory, u, turn - 1 if ends and not closing else first)
            _try_other_machines(tables, graph, memory, u, thrift)
        closing = False


@inner
def _critical_end(tables: Tables, graph: Graph, dice: Dice, makespan: int) -> uint32:
    end, ties = uint32(tables.tasks), 0
    for m in range(tables.machines):
        v = last_on(tables, graph, m)
        if graph.vertices[v].end == makespan and v < tables.tasks:
            ties += 1
            if ties == 1 or uniform(dice) * ties < 1:
                end = v
    return end


@inner
def _block_start(tables: Tables, graph: Graph, dice: Dice, v: uint32) -> uint32:
    """Follow the path back along the machine. Where it forks, the dice decide."""
    while True:
        task = graph.vertices[v]
        if task.previous >= tables.tasks or graph.vertices[task.previous].free < task.head:
            return v
        if task.ready == task.head and uniform(dice) < 0.5:
            return v
        v = task.previous


@inner
def _critical_predecessor(tables: Tables, graph: Graph, dice: Dice, v: uint32) -> uint32:
    found, ties = uint32(tables.tasks), 0
    for link in range(tables.nodes[v].first_before, tables.nodes[v].end_before):
        u = uint32(tables.links[uint32(link)])
        if graph.vertices[u].end == graph.vertices[v].head:
            ties += 1
            if ties == 1 or uniform(dice) * ties < 1:
                found = u
    return found


@inner
def _try_later(tables: Tables, graph: Graph, memory: Memory, v: uint32, near: int) -> None:
    """Offer the task each turn from `near` on. Those that it lets pass start sooner."""
    task, state = graph.vertices[v], memory.state[0]
    if _needs(tables, graph, graph.queues[uint32(near)], v):
        return
    free, longest, tabu = graph.vertices[task.previous].free, 0, False
    for turn in range(task.turn + 1, graph.machines[task.machine].back):
        u = graph.queues[uint32(turn)]
        other = graph.vertices[u]
        head = max(other.ready, free)
        free, longest = head + other.block, max(longest, head + other.duration + other.rest)
        if longest > state.cost:
            return
        tabu |= may_not_pass(memory, u, v)
        if turn >= near:
            if _needs(tables, graph, u, v):
                return
            tail = max(task.duration + task.rest, task.block + graph.vertices[other.next].tail)
            offer(memory, v, task.option, turn, max(longest, max(task.ready, free) + tail), 0, tabu)


@inner
def _try_earlier(tables: Tables, graph: Graph, memory: Memory, v: uint32, near: int) -> None:
    """The mirror of `_try_later`."""
    task, state = graph.vertices[v], memory.state[0]
    if _feeds(tables, graph, graph.queues[uint32(near)], v):
        return
    tail, longest, tabu = graph.vertices[task.next].tail, 0, False
    for turn in range(task.turn - 1, graph.machines[task.machine].front, -1):
        u = graph.queues[uint32(turn)]
        other = graph.vertices[u]
        tail = max(other.duration + other.rest, other.block + tail)
        longest = max(longest, other.ready + tail)
        if longest > state.cost:
            return
        tabu |= may_not_pass(memory, v, u)
        if turn <= near:
            if _feeds(tables, graph, u, v):
                return
            head = max(task.ready, graph.vertices[other.previous].free)
            through = head + max(task.duration + task.rest, task.block + tail)
            offer(memory, v, task.option, turn, max(longest, through), 0, tabu)


@inner
def _needs(tables: Tables, graph: Graph, u: uint32, v: uint32) -> bool:
    """Whether `u` may have to wait for a task that `v` precedes, or is such a task."""
    if graph.vertices[u].tail > graph.vertices[v].rest:
        return False
    for link in range(tables.nodes[v].first_after, tables.nodes[v].end_after):
        if _may_lead(graph, uint32(tables.links[uint32(link)]), u):
            return True
    return False


@inner
def _feeds(tables: Tables, graph: Graph, u: uint32, v: uint32) -> bool:
    """Whether a task that precedes `v` may have to wait for `u`, or is `u`."""
    if graph.vertices[u].end > graph.vertices[v].ready:
        return False
    for link in range(tables.nodes[v].first_before, tables.nodes[v].end_before):
        if _may_lead(graph, u, uint32(tables.links[uint32(link)])):
            return True
    return False


@inner
def _may_lead(graph: Graph, u: uint32, v: uint32) -> bool:
    """False only if there is no path from `u` to `v`. Ranks tell apart tasks that take no time."""
    a, b = graph.vertices[u], graph.vertices[v]
    return bool((u == v) | (a.rank < b.rank) & (a.end <= b.head) & (a.tail >= a.duration + b.tail))


@inner
def _try_other_machines(
    tables: Tables, graph: Graph, memory: Memory, v: uint32, thrift: float
) -> None:
    task, node, state = graph.vertices[v], tables.nodes[v], memory.state[0]
    for option in range(node.first_choice, node.end_choice):
        way = tables.options[uint32(option)]
        extra = int(thrift * (way.block - task.block))
        if option == task.option or task.ready + way.duration + task.rest + extra > state.cost:
            continue
        if _serves(tables, graph, way.machine, node.line):
            turn, estimate = _best_turn(graph, task, way)
            tabu = memory.options[uint32(option)] > state.now
            offer(memory, v, option, turn, estimate, extra, tabu)


@inner
def _serves(tables: Tables, graph: Graph, m: int, line: int) -> bool:
    """A dedicated machine serves the line of its tasks, and any line once it has none."""
    if not tables.resources[m].dedicated:
        return True
    v = last_on(tables, graph, m)
    return bool(v >= tables.tasks or tables.nodes[v].line == line)


@inner
def _best_turn(graph: Graph, task: Record, way: Record) -> tuple[int, int]:
    """The turn on another machine with the shortest path through the task, and that path.

    It lies after all that end before the task is ready, which its predecessors do, and before all
    whose tail is within its rest, as its successors' are. So it closes no cycle.
    """
    queue = graph.machines[way.machine]
    turn, count = queue.front, queue.back - queue.front
    while count > 1:
        half = count >> 1
        turn += half * (at_turn(graph, turn + half).end <= task.ready)
        count -= half
    # Only a task that takes no time can have a successor among those.
    while task.end == task.ready and turn > queue.front and at_turn(graph, turn).rank > task.rank:
        turn -= 1
    best, shortest, own = turn, UNLIMITED, way.duration + task.rest
    head = max(task.ready, at_turn(graph, turn).free)
    while True:
        turn += 1
        other = at_turn(graph, turn)
        through = head + max(own, way.block + other.tail)
        if through < shortest:
            best, shortest = turn, through
        if other.tail <= task.rest:
            return best, shortest
        head = max(task.ready, other.free)
