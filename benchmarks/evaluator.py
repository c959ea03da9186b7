"""The public evaluator's rate beside the decoder's own, on the same 100 random chromosomes.

python benchmarks/evaluator.py SHOP...
"""

import sys
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial

import greenshop
from greenshop.heuristics.population.batch_decoder import BatchDecoder
from greenshop.model.problem.front import Goal
from greenshop.model.problem.lowering import lower
from greenshop.model.problem.plan import plan_of

SIZE, BATCHES = 100, 200


def rate(batch: Callable[[], object]) -> float:
    batch()
    began = time.process_time()
    for _ in range(BATCHES):
        batch()
    return SIZE * BATCHES / (time.process_time() - began)


def main() -> None:
    print("| shop | decoder | `Evaluator` | share |\n|---|---|---|---|")
    for shop in map(greenshop.read, sys.argv[1:]):
        evaluator, problem = greenshop.Evaluator(shop), lower(shop)
        genomes = evaluator.random(SIZE)
        template = plan_of(problem, evaluator.decode(genomes[0]))
        with closing(BatchDecoder(problem, Goal(), seed=0, workers=1)) as batch:
            own = rate(partial(batch.scores, batch.population(SIZE, template, [])[0]))
        public = rate(partial(evaluator.evaluate, genomes))
        print(f"| {shop.name} | {own:,.0f} | {public:,.0f} | {public / own:.0%} |", flush=True)


if __name__ == "__main__":
    main()
