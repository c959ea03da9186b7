"""The orders of an export: what to make, how many, and by when."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from greenshop.data.erp.account import Account, counted, listed, mapping_advice
from greenshop.data.erp.measures import words_of
from greenshop.data.erp.progress import Amount, Progress, has_finished_status, is_finished
from greenshop.data.erp.rows import PIECES, Row, rows_of
from greenshop.data.erp.tables import Table
from greenshop.data.erp.times import Times
from greenshop.data.tables.cells import lookalikes

_URGENCIES = {
    word: weight
    for weight, words in {
        0.5: "low|niedrig",
        1: "normal|medium|standard|mittel|not urgent",
        2: "high|hoch",
        4: "urgent|rush|critical|hot|very high|highest|expedite|eilig|dringend",
    }.items()
    for word in words.split("|")
}
_MOMENTS = {"due": "due", "release": "release", "latest end": "deadline"}
_AMOUNTS = ("quantity", "step quantity", "open quantity")
_TAKEN = ("order", "part", *_AMOUNTS, "due", "release", "latest end")


@dataclass(eq=False)
class Order:
    """`number` is as the export has it. `fields` are the product's, whose id is unique."""

    row: Row
    number: str
    part: str
    progress: Progress = field(default_factory=Progress)
    fields: dict[str, Any] = field(default_factory=dict)


def read_orders(tables: list[Table], times: Times, account: Account) -> list[Order]:
    """From a sheet of orders, or from routings that have a row for each step of each order."""
    orders = []
    for rows in _rows_by_order(tables):
        order = Order(rows[0], rows[0].name("order"), rows[0].name("part"))
        live = [row for row in rows if not is_finished(row)]
        if not live or (
            order.row.table.has("step status") and has_finished_status(rows[0], "status")
        ):
            account.note("Left out", "orders that are finished or cancelled", order.number)
            continue
        order.progress = _progress(rows, live)
        if not (quantity := math.ceil(left := Progress().of(order.progress)[1])):
            account.note("Left out", "orders with nothing left to make", order.number)
        else:
            if quantity != left:
                cause = "a quantity that is not whole takes its own time, but is listed rounded up"
                account.doubt(cause, order.number)
            if not PIECES.fullmatch(unit := order.row.text("quantity unit")):
                account.doubt(f"a run time for each piece is taken for one {unit}", order.number)
            order.fields = {"quantity": quantity, "lot_size": quantity, **_moments(rows, times)}
            order.fields |= {name: rows[0].text(name) for name in ("customer", "description")}
            orders.append(order)
    _name(orders)
    _take_midnights_as_days(orders, account)
    _weigh(orders, account)
    _describe(tables, orders, account)
    return orders


def _rows_by_order(tables: list[Table]) -> list[list[Row]]:
    groups: dict[object, list[Row]] = {}
    number = ""
    for row in rows_of(tables):
        number = row.name("order") or number
        groups.setdefault(number if row.table.role == "routings" else row, []).append(row)
    return list(groups.values())


def _progress(rows: list[Row], live: list[Row]) -> Progress:
    """Where each row is a step, the order has as many pieces left as any of them."""

    def most(column: str, among: list[Row] = rows) -> Amount | None:
        return max((a for row in among if (a := row.amount(column)) is not None), default=None)

    row, table = live[0], live[0].table
    if len({each.raw("quantity") for each in rows} - {None}) > 1:
        row.complain("quantity", "differs between the order's rows, but an order has one quantity")
    if (left := most("open quantity", live)) is None:
        left = most("open quantity") or None
    given = (most("quantity"), most("step quantity"), left)
    if (ordered := next((each for each in given if each is not None), None)) is None:
        for column in filter(table.has, _AMOUNTS):
            row.complain(column, "is required")
        ordered = 1
    if left is not None:
        return Progress(max(ordered, left), max(0, ordered - left))
    columns = ["delivered quantity", *["done quantity"] * (table.role == "orders")]
    for column in filter(most, columns):
        table.account.note("Orders", f"{table.label(column)!r} is taken off")
    return Progress(ordered, max(most(column) or 0 for column in columns))


def _moments(rows: list[Row], times: Times) -> dict[str, Any]:
    moments: dict[str, Any] = {}
    for column, name in _MOMENTS.items():
        found = {_moment(row, column, times) for row in rows if row.raw(column) is not None}
        if given := sorted(found - {None}, key=lambda each: (isinstance(each, str), each)):
            moments[name] = given[0 if name == "release" else -1]
        if len(given) > 1:
            cause = "an order's rows differ in their dates, so its first release and last due count"
            rows[0].table.account.doubt(cause, rows[0].name("order"))
    if isinstance(due := moments.get("due"), str) and (clock := rows[0].clock("due time")):
        moments["due"] = f"{due[:10]} {clock}"
    return moments


def _moment(row: Row, column: str, times: Times) -> Any:
    """A date; or a time since the start, where it is a small number whose unit is known."""
    unit = row.table.columns[column].measure.unit
    if (unit or times.stated) and re.fullmatch(r"\d{1,4}([.,]\d+)?", str(row.raw(column))):
        account = row.table.account
        account.note("Dates", f"plain numbers are {unit or times.stated} since the start")
        return times.seconds(row, column)
    return row.date(column)


def _name(orders: list[Order]) -> None:
    """The lines of one order are told apart by their number, or else by their part."""
    numbers, seen = Counter(order.number for order in orders), dict[str, Row]()
    if alike := lookalikes(numbers):
        orders[0].row.table.account.doubt("orders whose numbers look alike are kept apart", *alike)
    for order in orders:
        row, name = order.row, order.number
        if not name:
            row.complain("order", "is required")
        elif numbers[name] > 1:
            name = f"{name}/{row.name('line') or order.part}"
            row.table.account.note("Orders", "each line of an order is planned by itself", name)
        if name and seen.setdefault(name, row) != row:
            row.complain("order", f"{order.number!r} is also in row {seen[name].r}")
        order.fields["id"] = name


def _take_midnights_as_days(orders: list[Order], account: Account) -> None:
    """Databases give a bare date the time 00:00, which would make each order due a day early."""
    for name in ("due", "deadline"):
        dated = [order.fields for order in orders if isinstance(order.fields.get(name), str)]
        if dated and all(fields[name][10:] == " 00:00" for fields in dated):
            account.note("Dates", f"every {name} is at 00:00, so that is taken as no time of day")
            for fields in dated:
                fields[name] = fields[name][:10]
        if any(len(fields[name]) == 10 for fields in dated):
            account.note("Dates", f"a {name} date without a time means the end of that day")


def _weigh(orders: list[Order], account: Account) -> None:
    for column in ("priority", "rank", "weight"):
        given = [order for order in orders if order.row.raw(column) is not None]
        texts = {order: words_of(order.row.text(column)) for order in given}
        if not given:
            continue
        heading = given[0].row.table.label(column)
        if all(text in _URGENCIES for text in texts.values()):
            weights = {order: _URGENCIES[text] for order, text in texts.items()}
        elif all(text in ("a", "b", "c", "d") for text in texts.values()):
            weights = _by_rank({order: ord(text) for order, text in texts.items()})
        else:
            weights = _numbered({o: o.row.number(column) or 0 for o in given}, column, account)
        for order, weight in weights.items():
            order.fields["priority"] = weight
        scale = sorted({(weights[o], o.row.text(column)) for o in given}, reverse=True)
        shown = (f"{text} as {weight:g}" for weight, text in scale)
        account.note("Orders", f"lateness is weighed by {heading!r}", *shown)


def _numbered(numbers: dict[Order, float], column: str, account: Account) -> dict[Order, float]:
    if column == "rank":
        return _by_rank(numbers)
    table = next(iter(numbers)).row.table
    mapped = table.meanings[table.columns[column].number].rank < 0
    if column == "priority" and len(set(numbers.values())) > 1 and not mapped:
        heading = table.label(column)
        account.doubt(
            f"a larger {heading!r} is taken to matter more; if 1 is the most urgent, give "
            f"{mapping_advice(heading, 'rank')}"
        )
    # A priority of 0 is the lowest there is, but does not mean that lateness is free.
    lift = column == "priority" and 0 in numbers.values()
    return {order: number + lift for order, number in numbers.items()}


def _by_rank(ranks: dict[Order, float]) -> dict[Order, float]:
    weights = {rank: n for n, rank in enumerate(sorted(set(ranks.values()), reverse=True), 1)}
    return {order: weights[rank] for order, rank in ranks.items()}


def _describe(tables: list[Table], orders: list[Order], account: Account) -> None:
    table = tables[0]
    taken = (f"{column} from {table.label(column)!r}" for column in _TAKEN if table.has(column))
    sheets = listed(each.grid.name for each in tables)
    account.head("Orders", f"{counted(len(orders), 'order')} in {sheets}, with {listed(taken, 9)}")
    if undated := [order.number for order in orders if "due" not in order.fields]:
        account.note("Orders", "no due date", *(undated if len(undated) < len(orders) else ()))
    if not table.has(*_AMOUNTS):
        account.doubt(f"{table.grid.name} has no column for the quantity, so each order is 1 piece")
    if table.role == "orders" and (open_ := {o.row.text("status") for o in orders} - {""}):
        account.note("Orders", "taken as open", *sorted(open_))
