"""What orders wait for: their component orders, and purchases that are still to arrive."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from greenshop.data.erp.account import Account, counted
from greenshop.data.erp.finding import Tables
from greenshop.data.erp.orders import Order
from greenshop.data.erp.progress import is_finished
from greenshop.data.erp.rows import Row, rows_of

Record = dict[str, Any]


class Links:
    """`orders` are those still to be made, and `products` what was made of them."""

    def __init__(self, orders: list[Order], products: list[Record], account: Account) -> None:
        self._account, self._products = account, defaultdict[str, list[Record]](list)
        for order, product in zip(orders, products, strict=True):
            self._products[order.number].append(product)

    def read(self, tables: Tables) -> None:
        listed = list(rows_of(tables["orders"] or tables["routings"]))
        known, pairs = {row.name("order") for row in listed}, set()
        for row, parent, component in _pegged(listed, tables):
            if parent not in known or component not in known:
                self._mention_unknown(row, parent not in known)
            elif parent != component and component in self._products:
                for record in self._waiting(row, parent):
                    awaits = (
                        *record.get("awaits", ()),
                        *(p["id"] for p in self._products[component]),
                    )
                    record["awaits"] = list(dict.fromkeys(awaits))
                    pairs.add((parent, component))
        if pairs:
            parents, components = (len(set(each)) for each in zip(*pairs, strict=True))
            awaited = counted(components, "open component order")
            self._account.note("Orders", f"{awaited} must end before {parents} of these can start")
        for row in (row for row in rows_of(tables["purchases"]) if not is_finished(row)):
            self._add_purchase(row, known)

    def _mention_unknown(self, row: Row, parent: bool) -> None:
        if parent:
            cause = "a parent that is no order of the export waits for nothing"
            self._account.note("Orders", cause, str(row))
        else:
            cause = "a component order that the export does not list is taken as finished"
            self._account.doubt(cause, str(row))

    def _add_purchase(self, row: Row, known: set[str]) -> None:
        number, arrives = row.name("order"), row.date("release")
        if number and number not in known:
            self._account.doubt(
                "a purchase for an order that is not listed holds nothing up", str(row)
            )
        for record in self._waiting(row, number):
            earlier = record.get("release") or ""
            if not arrives:
                self._account.doubt("a purchase with no date is taken to be there", str(row))
            elif not isinstance(earlier, str):
                row.complain("release", "is a date, but the order's release is a number")
            else:
                record["release"] = max(earlier, arrives)
                self._account.note("Orders", "work waits for its purchases", number)

    def _waiting(self, row: Row, number: str) -> list[Record]:
        """The order; or the step that the row names, if that is still to be done."""
        products = self._products.get(number, [])
        if row.table.role in ("orders", "routings") or not (name := row.name("step")):
            return products

        def steps(field: str) -> list[Record]:
            parts = (part for product in products for part in product.get(field, ()))
            return [step for part in parts for step in part["operations"] if step["id"] == name]

        if products and not steps("parts") and not steps("routing"):
            row.complain("step", f"{number} has no step {name!r} on a machine")
        return steps("parts")


def _pegged(listed: list[Row], tables: Tables) -> Iterator[tuple[Row, str, str]]:
    """Each row that names a parent order and its component order."""

    def numbers(row: Row, column: str) -> Iterator[str]:
        return filter(None, map(str.strip, re.split("[,;|]", row.name(column))))

    for row in (row for row in listed if row.name("order")):
        yield from ((row, parent, row.name("order")) for parent in numbers(row, "parent"))
        yield from ((row, row.name("order"), each) for each in numbers(row, "component"))
    for row in rows_of(tables["pegging"]):
        if not (row.name("parent") and row.name("component")):
            row.table.account.doubt(
                "a link that lacks one of its orders holds nothing up", str(row)
            )
        else:
            yield from ((row, row.name("parent"), each) for each in numbers(row, "component"))
