"""The method `mooa-ls-seeded`: MOOA-LS, with a population that starts from exact solutions."""

from dataclasses import replace

from greenshop.model.problem.plan import Plan
from greenshop.solvers.runs.ledger import Ledger
from greenshop.solvers.runs.settings import Settings
from greenshop.solvers.search.effort import Size
from greenshop.solvers.search.evolving import run_population
from greenshop.solvers.search.front_search import FrontSearch
from greenshop.solvers.search.oracles import oracle_for


def run_seeded(ledger: Ledger, first: Plan, settings: Settings) -> None:
    seconds = min(ledger.clock.remaining() / 4, 15.0)
    if Size(ledger.problem, ledger.goal).fits(seconds, routed=True):
        oracle = oracle_for(ledger, "CP-SAT", settings.seed)
        FrontSearch(ledger, oracle, settings.remote).run(seconds, settings.workers)
    run_population(ledger, first, replace(settings, method="mooa-ls"))
