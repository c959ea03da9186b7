"""How an export writes numbers, dates and hours, as far as its own cells show."""

import datetime
import re

from greenshop.data.erp.account import Account, setting_advice
from greenshop.data.erp.headings import DATE_PATTERN, key_of
from greenshop.data.erp.tables import Table
from greenshop.data.erp.vocabulary import DATES
from greenshop.data.tables.cells import text_of
from greenshop.data.tables.dates import ORDERS, Order, orders_of, readings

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


def settle_hours(table: Table) -> None:
    """7.30 is half past seven, and so is 7.5. Only 7.50 may be either."""
    columns = ("start", "end", "break start", "break end")
    cells = {str(value).strip() for column in columns for value in table.values(column)}
    fractions = {m[2]: m[0] for c in cells if (m := re.fullmatch(r"(0?[1-9]|[12]\d)[.,](\d+)", c))}
    unclear = {digits for digits in fractions if digits.strip("0")}
    stated = table.account.stated.get("clock")
    named = table.has("start") and key_of(table.label("start")) in ("workfrom", "hourfrom")
    shown = any(digits == "5" or len(digits) > 2 or digits >= "60" for digits in unclear)
    table.decimal_hours = stated == "decimal" if stated else named or shown
    if unclear and unclear <= {"25", "50"} and not (stated or table.decimal_hours):
        cure = f'{setting_advice("clock", "decimal")}; or --set "clock=minutes"'
        cause = f"{fractions[min(unclear)]} may be decimal hours, or hours and minutes: {cure}"
        table.complain(table.header, "start", cause)
    elif unclear and table.decimal_hours:
        table.account.note("Calendar", "hours are decimal, so 7.5 is 07:30")


def settle_weekdays(table: Table) -> None:
    """Systems give Monday the number 0, 1 or 2. Only a week that starts at 1 is beyond doubt."""
    cells = {text_of(value) for value in table.values("days")}
    numbers = {
        n for cell in cells if not re.fullmatch("[01]{7}", cell) for n in cell if n.isdigit()
    }
    if not numbers or any(map(readings, cells)):
        return
    if stated := table.account.stated.get("monday"):
        table.monday = int(stated)
    elif table.label("days") == "dayofweek" and "7" not in numbers:  # Odoo's field
        table.monday = 0
    elif cells != {"0-6"} and ("0" in numbers or (min(numbers), max(numbers)) == ("2", "6")):
        cure = f"{setting_advice('monday', '0')}; 1 if Sunday is 0 or 7; 2 if Sunday is 1"
        table.complain(table.header, "days", f"the weekdays' numbers do not tell Monday: {cure}")
    table.account.note("Calendar", f"Monday is day {table.monday}")
