"""The shop as one order would find it with no other in its way."""

from greenshop.model.results.schedule import Schedule
from greenshop.model.rework.events import Aftermath
from greenshop.model.rework.records import DueChange, Events
from greenshop.model.shop.awaiting import awaited_by
from greenshop.model.shop.records import Shop


def alone(shop: Shop, schedule: Schedule, order: str) -> Shop:
    """Its components stay, and so does the past. The tardiness of a plan is the order's end."""
    products, needed = {product.id: product for product in shop.products}, [order]
    for name in needed:
        needed += [each for each in awaited_by(products[name]) if each not in needed]
    dues = [DueChange(product=name, priority=0) for name in needed[1:]]
    events = Events(
        now=shop.state.now if shop.state else 0,
        cancelled=[name for name in products if name not in needed],
        due_dates=[DueChange(product=order, due=0, priority=1), *dues],
    )
    return Aftermath(shop, schedule, events).shop
