import numpy as np
import pytest
from annealing import annealer_at, interpreted
from plans import first_plan

from greenshop import generate
from greenshop.heuristics.chromosome.decoder import new_timing, schedule_early
from greenshop.heuristics.local_search.annealing import CANDIDATE, CURRENT
from greenshop.heuristics.local_search.candidate import Prices
from greenshop.heuristics.local_search.moves.rerouting import reroute_part
from greenshop.heuristics.local_search.moves.strings import move_string, swap_ends
from greenshop.model.problem.lowering import lower

DRIVING_ALONE = Prices(driving=1.0, waiting=0.0, overtime=0.0, energy=0.0, waste=0.0)


def added_driving(move, fleets):
    """Try moves that may add no driving on a list schedule; return what those made did add."""
    problem = lower(generate("random", seed=1, products=8, machines=5, fleets=fleets))
    coder, annealer = annealer_at(problem, first_plan(problem), np.random.default_rng(0), False)
    candidate = interpreted(annealer.candidate_and_trial(1.0)[0])._replace(prices=DRIVING_ALONE)
    (tables, _, genome, *_), rows, added = candidate, annealer.rows, []
    timing = interpreted(new_timing(tables))

    def driving():
        schedule_early(tables, genome, timing, coder.dispatch)
        return timing.usage.busy[tables.machines :].sum()

    before = driving()
    for task in 3 * list(range(tables.tasks)):
        made = move.__wrapped__(candidate, task)
        assert made == (rows[CANDIDATE] != rows[CURRENT]).any()
        if made:
            for node, earlier in enumerate(problem.node_graph[0]):
                assert (genome.position[earlier] < genome.position[node]).all()
            added.append(driving() - before)
        rows[CANDIDATE] = rows[CURRENT]
    return np.array(added)


@pytest.mark.parametrize(
    ("move", "fleets"),
    [
        (move_string, "1"),
        (move_string, "2,1"),
        (swap_ends, "3"),
        (reroute_part, "1"),
        (reroute_part, "2,1"),
    ],
)
def test_a_priced_move_keeps_precedence_and_mostly_its_price(move, fleets):
    added = added_driving(move, fleets)
    assert len(added) >= 5
    assert (added <= 0).mean() >= 0.75  # a move may drag other trips along
