import numpy as np
import pytest
from test_incremental import interpreted

from greenshop import generate
from greenshop.heuristics.chromosome.coding import Coder
from greenshop.heuristics.chromosome.decoder import new_timing, schedule_early
from greenshop.heuristics.chromosome.genome import genome_in
from greenshop.heuristics.chromosome.workspace import new_workspace
from greenshop.heuristics.construction.list_scheduling import list_schedule
from greenshop.heuristics.local_search.candidate import Candidate
from greenshop.heuristics.local_search.rerouting import reroute_part
from greenshop.heuristics.local_search.routes import Prices
from greenshop.heuristics.local_search.string_moves import move_string, swap_ends
from greenshop.model.problem.lowering import lower

DRIVING_ALONE = Prices(driving=1.0, waiting=0.0, overtime=0.0, energy=0.0, waste=0.0)


def added_driving(kind, fleets):
    """Try moves that may add no driving on a list schedule; return what those made did add."""
    problem = lower(generate("random", seed=1, products=8, machines=5, fleets=fleets))
    coder, rng = Coder(problem), np.random.default_rng(0)
    tables = interpreted(coder.tables)
    timing, spare = interpreted(new_timing(tables)), interpreted(new_timing(tables))
    _, _, stack, stream = new_workspace(tables, rng)
    row = coder.row(list_schedule(problem, [range(len(task.options)) for task in problem.tasks]))
    old, notes, added = genome_in(tables, row), np.zeros((3, len(stack)), np.int32), []
    makespan = schedule_early(tables, old, timing, coder.dispatch).makespan
    trips = np.flatnonzero(timing.slots.resource >= tables.machines).tolist()
    for n in 2 * (list(range(tables.tasks)) if kind == "part" else trips):
        changed = row.copy()
        new = genome_in(tables, changed)
        candidate = Candidate(tables, new, timing.slots, stack, stream)
        if kind == "part":
            made = reroute_part(candidate, DRIVING_ALONE, old.option, notes, n, 0.0)
        elif kind == "ends":
            made = swap_ends(candidate, DRIVING_ALONE, n, 0.0)
        else:
            made = move_string(candidate, DRIVING_ALONE, timing.usage, makespan, n, 0.0)
        assert made == (changed != row).any()
        if made:
            for node, earlier in enumerate(problem.node_graph[0]):
                assert (new.position[earlier] < new.position[node]).all()
            schedule_early(tables, new, spare, coder.dispatch)
            added.append((spare.usage.busy - timing.usage.busy)[tables.machines :].sum())
    return np.array(added)


@pytest.mark.parametrize(
    ("kind", "fleets"),
    [("string", "1"), ("string", "2,1"), ("ends", "3"), ("part", "1"), ("part", "2,1")],
)
def test_a_priced_transfer_keeps_precedence_and_mostly_its_price(kind, fleets):
    added = added_driving(kind, fleets)
    assert len(added) >= 5
    assert (added <= 0).mean() >= 0.75  # a transfer may drag other trips along
