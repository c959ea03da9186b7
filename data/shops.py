"""Opening and saving a shop, whatever its file format."""

import os
from pathlib import Path

from greenshop.data.benchmark_formats import parse_benchmark
from greenshop.data.files import StrPath, blaming, read_text, write_atomically
from greenshop.data.json_text import dumps, parse_object
from greenshop.model.errors import InputError, suggestion
from greenshop.model.shop import Shop, with_vehicle_count
from greenshop.model.validation import validate

_BUNDLED = Path(__file__).parent / "instances"


def bundled_names() -> list[str]:
    return sorted(path.stem for path in _BUNDLED.glob("*.json"))


def read_shop(source: StrPath, vehicles: int | None = None) -> Shop:
    """A valid shop from a file or a bundled instance's name; a file of that name comes first."""
    with blaming(source):
        shop = _parse(_locate(source))
        if vehicles is not None:
            if vehicles and not shop.vehicles:
                raise InputError("the shop has no vehicle type whose count could be set")
            shop = with_vehicle_count(shop, vehicles)
        validate(shop)
        return shop


def write_shop(shop: Shop, path: StrPath) -> None:
    data = {"format": shop.format, "name": shop.name}
    data |= shop.model_dump(by_alias=True, exclude_defaults=True)
    write_atomically(path, (dumps(data) + "\n").encode())


def _locate(source: StrPath) -> Path:
    name = os.fspath(source)
    if name in bundled_names() and not Path(name).is_file():
        return _BUNDLED / f"{name}.json"
    if not Path(name).exists():
        near = suggestion(name, bundled_names())
        raise InputError(f"no such file or bundled instance{near}")
    return Path(name)


def _parse(path: Path) -> Shop:
    text = read_text(path)
    if not text.strip():
        raise InputError("the file is empty")
    first = text.lstrip()[0]
    if first not in "{[" and (path.suffix.lower() != ".json" or first in "#0123456789"):
        return parse_benchmark(text, path.stem)
    data = parse_object(text)
    if "schedules" in data and "machines" not in data:
        raise InputError("this is a result, where an instance was expected")
    return Shop(**{"name": path.stem, **data})
