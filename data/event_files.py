"""The events file, and failures as they are typed on the command line."""

from pathlib import Path

from greenshop.data.files import blaming
from greenshop.data.json_text import parse_object
from greenshop.data.text import read_text
from greenshop.model.errors import InputError
from greenshop.model.rework.events import Events, Failure
from greenshop.model.shop.records import ASSEMBLY, Shop


def read_events(path: Path, now: float | None) -> Events:
    """`now`, if given, takes the place of the file's."""
    with blaming(path):
        data = parse_object(read_text(path))
        if now is not None:
            data["now"] = now
        return Events(**data)


def parse_failure(text: str, shop: Shop) -> Failure:
    """PRODUCT:UNIT:OPERATION, or PRODUCT:UNIT:assembly:REDO,REDO. Ids may hold colons."""
    known = (product.id for product in shop.products if text.startswith(f"{product.id}:"))
    product = max(known, key=len, default=text.partition(":")[0])
    unit, _, operation = text[len(product) + 1 :].partition(":")
    if not (product and unit.isdecimal() and len(unit) < 9 and int(unit) and operation):
        raise InputError(f"--fail takes PRODUCT:UNIT:OPERATION, with units from 1, not {text!r}")
    if not operation.startswith(f"{ASSEMBLY}:"):
        return Failure(product=product, unit=int(unit), operation=operation)
    redo = [name for name in operation.removeprefix(f"{ASSEMBLY}:").split(",") if name]
    return Failure(product=product, unit=int(unit), operation=ASSEMBLY, redo=redo)
