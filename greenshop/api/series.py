"""Giving a shop its carbon and price by the hour, from published files."""

from greenshop.data.files import StrPath
from greenshop.data.series.fitting import Source, with_published
from greenshop.data.series.units import CARBON, PRICE
from greenshop.data.shops import read_shop
from greenshop.model.errors import InputError
from greenshop.model.objectives import MAKESPAN
from greenshop.model.problem.lowering import lower
from greenshop.model.shop.records import Shop
from greenshop.model.validation.stages import validate
from greenshop.solvers.reductions.counting import counting_bounds


def with_series(
    shop: Shop | StrPath,
    *,
    carbon_series: StrPath | None = None,
    price_series: StrPath | None = None,
    carbon_column: str | None = None,
    price_column: str | None = None,
) -> Shop:
    """The shop with its `carbon_factor` or `energy_price` from a CSV file of dated values.

    Where a file has several candidates, `carbon_column` or `price_column` has a word of the right
    heading; and after commas, if need be, a label of the rows and the unit. A file is never
    repeated: it must reach the shop's `finish_by`, or else its end becomes that.
    """
    sources = []
    given = (CARBON, carbon_series, carbon_column), (PRICE, price_series, price_column)
    for quantity, path, column in given:
        if path is not None:
            sources.append(Source(quantity, path, column or ""))
        elif column is not None:
            raise InputError(f"a {quantity.name} column is named, but no {quantity.name} series")
    if not isinstance(shop, Shop):
        shop = read_shop(shop)
    elif sources:
        validate(shop)
    if sources:
        validate(shop := with_published(shop, sources, _shortest_plan(shop)))
    return shop


def _shortest_plan(shop: Shop) -> float:
    problem = lower(shop)
    if not all(task.options for task in problem.tasks):
        return 0
    return problem.value(MAKESPAN, counting_bounds(problem)[MAKESPAN])
