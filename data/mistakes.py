"""What is valid in a shop's file, but most likely a slip of the hand or of a spreadsheet."""

import datetime
from collections.abc import Iterator

from greenshop.data.tables.cells import lookalikes
from greenshop.model.errors import Fault
from greenshop.model.shop.fields import parse_date
from greenshop.model.shop.records import Shop, all_work
from greenshop.model.shop.stated import series_of, stated_moments

_DAY_ZERO = datetime.date(1899, 12, 30)


def likely_mistakes(shop: Shop) -> Iterator[str]:
    yield from _families_alike(shop)
    yield from _dates_as_numbers(shop)


def _families_alike(shop: Shop) -> Iterator[str]:
    if not shop.changeovers:
        return
    rows = [row for table in shop.changeovers for row in table.times.items()]
    names = [name for origin, row in rows for name in (origin, *row)]
    names += [machine.family for machine in shop.machines if machine.family]
    names += [work.family for _, work in all_work(shop) if work.family]
    if pair := lookalikes(dict.fromkeys(names)):
        yield f"{pair[0]!r} and {pair[1]!r} look alike, but are two families"


def _dates_as_numbers(shop: Shop) -> Iterator[str]:
    """A date that loses its format becomes a count of days, which reads as a time too."""
    if shop.start is None:
        return
    today = (parse_date(shop.start)[0].date() - _DAY_ZERO).days
    moments = [(path, moment) for path, moment, *_ in stated_moments(shop)]
    moments += [((name, "from"), series.from_) for name, series in series_of(shop).items()]
    for path, moment in moments:
        if not isinstance(moment, str) and today - 31 <= moment <= today + 92:
            date = _DAY_ZERO + datetime.timedelta(days=int(moment))
            cause = f"{moment:g} is taken as {shop.time_unit} after the start"
            yield str(Fault(path, f"{cause}; if a spreadsheet made it of {date}, write the date"))
            return
