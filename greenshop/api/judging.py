"""Checking and certifying schedules from anywhere."""

from collections.abc import Callable

from greenshop.api.arguments import as_result, settings_of, shop_of
from greenshop.api.session import Outputs, Session
from greenshop.data.files import StrPath
from greenshop.model.checker.checking import Checker, CheckReport
from greenshop.model.results.certificate import Certificate
from greenshop.model.results.result import Progress, Result
from greenshop.model.results.schedule import Schedule
from greenshop.model.shop.records import Shop
from greenshop.solvers.certifying import Certifier


def check(shop: Shop | StrPath, result: Result | Schedule | StrPath) -> CheckReport:
    """Name every rule that the schedules break, and price them anew."""
    given = as_result(result)
    return Checker(shop_of(shop, given)).result(given)


def certify(
    shop: Shop | StrPath,
    result: Result | Schedule | StrPath,
    *,
    time_limit: float | None = None,
    cross_check: bool = False,
    workers: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = None,
    out: StrPath | None = None,
) -> Certificate:
    """Decide for each schedule whether any beats it, and whether they are the whole Pareto front.

    The result's objectives, limits and pins set the question; its bounds and status are ignored.
    `cross_check` has two provers make each proof, and raises `SolverError` if they disagree.
    """
    given = as_result(result)
    session = Session(
        shop,
        settings_of("auto", seed, workers),
        time_limit,
        Outputs(progress, out, [result]),
        given.objectives,
        given.limits,
        given.schedules,
        given.pins or (),
    )
    certifier = Certifier(session.shared, session.clock, given.schedules, cross_check)
    certificate = certifier.certificate(session.run(certifier.search))
    session.save(certificate.result, certificate=certificate.summary())
    return certificate
