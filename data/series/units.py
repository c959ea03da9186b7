"""The unit that a heading names, as a factor to kg, or to whole currency, for a kWh."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

_PER = r"(?:\s*/\s*|[ _]per[ _]|_)([km]) ?wh(?![a-z])"
_MASS = re.compile(rf"(?<![a-z])(g|kg|t|tonnes?|lbs?)(?:[ _]?co[^/]{{0,8}}?)?{_PER}")
_MONEY = re.compile(rf"([^\W\d_]*|¢)[.€$£]?{_PER}")
_KILOGRAMS = {"g": "0.001", "k": "1", "t": "1000", "l": "0.45359237"}
_CENTS = r"(?:eur|euro|us)?(?:cts?|cents?)|centimes?|pence|rappen|[oöø]re|¢"
_HUNDREDTHS = re.compile(rf"{_CENTS}|c|ceur|p|gbx|rp|gr")
_IN_HUNDREDTHS = re.compile(rf"(?<![a-z])(?:{_CENTS})(?![a-z])|[(\[][cp][)\]]")
_KWH = {"k": 1, "m": 1000}


def folded(text: str) -> str:
    """In lower case, with single spaces, and with CO₂ as co2."""
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def _carbon_unit(text: str) -> Decimal | None:
    match = _MASS.search(folded(text))
    return Decimal(_KILOGRAMS[match[1][0]]) / _KWH[match[2]] if match else None


def _price_unit(text: str) -> Decimal | None:
    match = _MONEY.search(folded(text))
    if not match or _carbon_unit(text):
        return None
    if not match[0].count("/") and not re.search(r"per|price|eur|gbp|usd", folded(text)):
        return None  # load_mwh is no price
    small = _HUNDREDTHS.fullmatch(match[1]) or _IN_HUNDREDTHS.search(folded(text))
    return Decimal("0.01" if small else 1) / _KWH[match[2]]


class Quantity(NamedTuple):
    """What a series measures. `words` mark a heading that has no unit."""

    name: str
    field: str
    unit_in: Callable[[str], Decimal | None]
    units: str
    words: str

    @property
    def option(self) -> str:
        return f"--{self.name}-column ({self.name}_column in Python)"


CARBON = Quantity(
    "carbon", "carbon_factor", _carbon_unit, "g/kWh, kg/kWh or lbs/MWh", "intensity|co2|emission"
)
PRICE = Quantity("price", "energy_price", _price_unit, "EUR/MWh, ct/kWh or p/kWh", "price|tariff")
