"""One worker's search: the assignment at hand, the partial schedule, and work space.

Each time is a row of path lengths. Its first column is the longest path from time 0, which is the
earliest start. Where standby depends on delays, each resource has a further column: the longest
path from its switching on, or a negative number if there is no path.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.chromosome.tables import Records, record_type
from greenshop.heuristics.kernels.references import referable
from greenshop.solvers.branching.engine import LONGEST
from greenshop.solvers.branching.rows import (
    LANES,
    Paths,
)
from greenshop.solvers.branching.tables import Integers, Tables
from greenshop.solvers.branching.transportation import Transportation, new_transportation

NO_PATH, NEVER = -4 * LONGEST, 4 * LONGEST
ROOM = 64  # for new schedules, which are then handed over
_STATES, _STATE_WORDS = 2**18, 2**24  # that dominance remembers, in some 80 MB
ROUTES = 2**16  # whose bounds are remembered
TOURS = 2**21  # of a lone vehicle at most, in as much again

# `ancestors` must end first. The direct ones are `before`, and are counted by `predecessors`.
# `follows`: one of these nodes goes first. A trip's `duration` and `energy` are the least.
# `tail` is the longest path from its end to the makespan, and `after` that from its release.
_NODE = record_type(
    "before ancestors follows duration block tail after energy",
    "",
    "resource option origin place predecessors is_last chain",
)
# Of a machine's `tasks`, some are `left`. A vehicle stands at `place`.
_RESOURCE = record_type("tasks left load tail uses", "", "column place")
# A level is a partial schedule, and the `node` with which it was last extended. Its `energy` has
# all but the auxiliary power, less each resource's idle power for the time that it works. With the
# vehicles' remaining energy added, that of any continuation must stay below the `budget`.
_LEVEL = record_type("done energy budget now duration", "node resource place", "child children")
# `depth` is negative between assignments. `width` counts the columns of a time. The tours are found
# once `visited` reaches `touring`.
_STATUS = record_type(
    "row depth width nodes trips waste stamp steps found states words vehicles visited "
    "chains touring toured",
    "",
    "",
)
_STATE = record_type("done places energy", "next first", "")
_BUCKET = record_type("stamp", "state", "")
_CHAIN = record_type("length stride at", "next", "")
_ARC = record_type("time energy", "", "")
_ROUTE = record_type("stamp done places time energy", "", "")


@referable
class Search(NamedTuple):
    """`active` lists the nodes, without transfers that need no trip. `lags` has the longest path
    from one's end to another's start. `ends` are exact for placed nodes, and else bounds.

    Each resource is `free` after its placed nodes, starts its next no `sooner`, and is released for
    good no earlier than `last`. `makespan` bounds the end of all. `ranks` sorts like vehicles.

    Nothing at or above a point that is `known` or `found` is wanted, and `minimised` is 1 for each
    objective. `steps` are those points that can cut off the assignment at hand, by rising makespan.
    `schedules` has, for each one found, the nodes in order, then each node's choice and start.

    Dominance keeps its `states` in `buckets`, and their times in `words`. The trips' `chains` have
    their nodes in `links`. The fields from `tour_end` on are work space.
    """

    tables: Tables
    status: Records
    nodes: Records
    resources: Records
    active: Integers
    predecessors: NDArray[np.uint32]
    lags: Integers
    tasks_on: NDArray[np.uint32]
    levels: Records
    children: Integers
    ends: Paths
    free: Paths
    freed: Paths
    sooner: Paths
    last: Paths
    makespan: Paths
    ranks: NDArray[np.uint32]
    bound: Integers
    minimised: Integers
    known: Integers
    found: Integers
    steps: Integers
    schedules: Integers
    buckets: Records
    states: Records
    words: Paths
    routes: Records
    chains: Records
    links: NDArray[np.uint32]
    arcs: Records
    tour_times: Paths
    tour_energies: Integers
    tails: Paths
    releases: Paths
    now: Paths
    tour_end: Paths
    finishes: Paths
    soonest: Paths
    listed: Integers
    transportation: Transportation


def new_search(tables: Tables, minimised: Integers) -> Search:
    nodes, resources = len(tables.nodes), len(tables.resources)

    columns = 1 + tables.span * int(np.count_nonzero(tables.resources["idle"]))
    columns += -columns % LANES

    def paths(*shape: int) -> Paths:
        return np.zeros((*shape, columns), np.int32)

    def integers(*shape: int) -> Integers:
        return np.zeros(shape, np.int64)

    releases = paths(nodes) + NO_PATH
    releases[:, 0] = tables.nodes["release"]
    return Search(
        tables=tables,
        status=np.zeros(1, _STATUS),
        nodes=np.zeros(nodes, _NODE),
        resources=np.zeros(resources, _RESOURCE),
        active=integers(nodes),
        predecessors=np.zeros((nodes, nodes), np.uint32),
        lags=integers(nodes, nodes),
        levels=np.zeros(nodes + 1, _LEVEL),
        children=integers(nodes + 1, nodes * resources),
        ends=paths(nodes),
        free=paths(resources + 1),
        freed=paths(nodes + 1),
        sooner=paths(resources + 1),
        last=paths(resources),
        makespan=paths(),
        ranks=np.zeros(resources, np.uint32),
        bound=integers(4),
        minimised=minimised,
        known=integers(0, 4),
        found=integers(ROOM, 4),
        steps=integers(ROOM, 4),
        schedules=integers(ROOM, 3, nodes),
        buckets=np.zeros(_STATES, _BUCKET),
        states=np.zeros(_STATES, _STATE),
        words=paths(_STATE_WORDS // columns),
        routes=np.zeros(ROUTES, _ROUTE),
        chains=np.zeros(nodes, _CHAIN),
        links=np.zeros((nodes, nodes), np.uint32),
        arcs=np.zeros((nodes, nodes), _ARC),
        tour_times=paths(TOURS * LANES // columns),
        tour_energies=integers(TOURS),
        finishes=paths(),
        tails=paths(nodes),
        releases=releases,
        now=paths() + NO_PATH,
        tour_end=paths(),
        soonest=paths(),
        tasks_on=np.zeros((resources, nodes), np.uint32),
        listed=integers(nodes + resources),
        transportation=new_transportation(nodes + resources),
    )
