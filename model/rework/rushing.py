"""A rush order for something that the shop makes already."""

from collections.abc import Iterator
from itertools import count

from greenshop.model.errors import InputError, suggestion
from greenshop.model.rework.records import RushOrder
from greenshop.model.shop.awaiting import awaited_by
from greenshop.model.shop.records import Product, Shop


def rush_product(shop: Shop, order: RushOrder) -> tuple[Product, str]:
    """The order with its model's routing, and a note that says how it was understood."""
    model = _model_for(shop, order.like)
    model = model.model_copy(update={"parts": model.routing or model.parts})
    quantity = model.quantity if order.quantity is None else order.quantity
    # An export has each order as one lot. Any other lot size is a limit of the process.
    whole = model.lot_size == model.quantity and any(each.lot_size > 1 for each in shop.products)
    lot_size = quantity if whole else model.lot_size
    data = model.model_dump(include={"line", "parts", "assembly", "description"})
    work = [*(step for part in data["parts"] for step in part["operations"]), data["assembly"]]
    for each in filter(None, work):
        each |= {"awaits": [], "release": 0}  # those components and that material are taken
        if shop.changeovers:
            each["family"] = each["family"] or model.id  # or the tables would not know the new id
    own = order.model_dump(include={"id", "due", "priority"})
    lots = "as one lot" if whole else f"in lots of {lot_size}" if lot_size > 1 else "one by one"
    note = f"{order.id} makes {quantity:,} {lots}, with the routing and piece times of {model.id}."
    if awaited := awaited_by(model):
        note += f" Its components are taken to be in stock, unlike {', '.join(awaited)}."
    return Product(**data, **own, quantity=quantity, lot_size=lot_size), note


def free_names(shop: Shop) -> Iterator[str]:
    """For the lines of an enquiry."""
    taken = {product.id for product in shop.products}
    return (name for n in count(1) if (name := f"quote-{n}") not in taken)


def _model_for(shop: Shop, name: str) -> Product:
    orders = {product.id: product for product in shop.products}
    if name in orders:
        return orders[name]
    of_one_part = [each for each in shop.products if len(each.parts) == 1 or not each.assembly]
    models = [product for product in of_one_part if product.parts[0].id == name]
    if not models:
        hint = suggestion(name, [*orders, *(product.parts[0].id for product in of_one_part)])
        cure = "; give the new order with its routing, under `orders` in an events file"
        raise InputError(f"the shop has no order or part {name!r}{hint or cure}")
    first = models[0]
    routing = first.routing or first.parts, first.assembly
    for other in (m for m in models if (m.routing or m.parts, m.assembly) != routing):
        differ = f"{first.id} and {other.id} make {name!r} by different routings"
        raise InputError(f"{differ}; name one of these orders in place of the part")
    return first
