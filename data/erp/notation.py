"""How an export writes numbers and dates, as far as its own cells show."""

import datetime
import re

from greenshop.data.erp.account import Account, setting_advice
from greenshop.data.erp.headings import DATE_PATTERN
from greenshop.data.erp.tables import Table
from greenshop.data.erp.vocabulary import DATES
from greenshop.data.tables.dates import ORDERS, Order, orders_of

ORDER_ADVICE = setting_advice("date_order", "day first")


def settle_numbers(tables: list[Table]) -> None:
    """A sheet's own decimals tell its sign, or else those of the sheets that are saved alike."""
    for table in tables:
        alike = (t.decimal_signs for t in tables if t.grid.delimiter == table.grid.delimiter)
        found = table.decimal_signs or set().union(*alike)
        table.decimal_sign = next(iter(found)) if len(found) == 1 else None


def order_named(text: str) -> Order | None:
    """The order in `day first`, `dmy` or `dd/mm/yyyy`."""
    initials: dict[str, Order] = {order[0]: order for order in ORDERS} | {"t": "day first"}
    known = DATE_PATTERN.search(text) or re.fullmatch(
        r"(?i)(day|month|year)[ _-]?first|dmy|mdy|ymd", text.strip()
    )
    return initials[known[0][0].lower()] if known else None


def settle_dates(tables: list[Table], account: Account) -> None:
    """By the column itself; else by its heading or the user; else by the rest of the export."""
    columns = [(table, column) for table in tables for column in table.columns if column in DATES]
    own = {(table, column): table.date_orders[column] for table, column in columns}
    common = [order for order in ORDERS if all(order in each for each in own.values())]
    commas = {table.decimal_sign for table in tables} - {None} == {","}
    for (table, column), orders in own.items():
        named = f"{table.label(column)!r}"
        stated = order_named(table.label(column)) or account.stated_order
        if len(orders) > 1 and stated in orders:
            orders = [stated]
        elif 1 < len(orders) < len(ORDERS) and len(common) == 1:
            orders = common
            cause = f"dates that read two ways are taken {common[0]}, as the export's others are"
            account.doubt(cause, named)
        elif orders == common == ["day first", "month first"] and commas:
            orders = ["day first"]  # no country has both decimal commas and the month first
            cause = (
                "dates that read two ways are taken day first, as the numbers have decimal commas"
            )
            account.doubt(f"{cause}; else {setting_advice('date_order', 'month first')}", named)
        table.date_orders[column] = orders
        texts = [value for value in table.values(column) if isinstance(value, str)]
        if len(orders) == 1 and any(re.match(r"\s*\d\d?[-/]\d", text) for text in texts):
            account.note("Dates", orders[0], named)
        elif any(re.match(r"\s*\d\d?\. ?\d\d?\.", text) for text in texts):
            account.note("Dates", "day first", named)
        _refuse_half_converted(table, column)


def _refuse_half_converted(table: Table, column: str) -> None:
    """A spreadsheet of another country swaps day and month where it can, and leaves the rest."""
    values = table.values(column)
    days = [value.day for value in values if isinstance(value, datetime.date)]
    texts = [value for value in values if isinstance(value, str) and len(orders_of([value])) < 3]
    if days and texts and max(days) <= 12 and all(len(orders_of([t])) == 1 for t in texts):
        table.account.faults.add(
            table.where(table.header, column),
            f"some dates are date cells and others text, such as {texts[0]!r}, so the spreadsheet "
            "may have swapped day and month: use the export as it came, or type these again",
        )
