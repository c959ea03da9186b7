"""Opening and saving a shop, whatever its file format."""

import os
from collections.abc import Mapping
from pathlib import Path

from greenshop.data.benchmarks.choosing import Format, parse_benchmark
from greenshop.data.erp.answers import Guidance
from greenshop.data.erp.reading import export_in, merit
from greenshop.data.erp.template import example_sheets
from greenshop.data.files import StrPath, blaming, no_collections, write_atomically
from greenshop.data.json_shops import parse_shop
from greenshop.data.json_text import dumps
from greenshop.data.mistakes import likely_mistakes
from greenshop.data.sheets.columns import normal
from greenshop.data.sheets.other_names import SHEET_NAMES
from greenshop.data.sheets.reading import shop_from
from greenshop.data.sheets.schema import SHEETS
from greenshop.data.sheets.template import heading_notes, template_sheets
from greenshop.data.sheets.writing import sheets_of
from greenshop.data.tables import grids, saving
from greenshop.data.text import decode_all, read_bytes
from greenshop.model.errors import InputError, suggestion, warn
from greenshop.model.shop.overrides import with_vehicle_count
from greenshop.model.shop.records import Shop
from greenshop.model.validation.stages import validate

_BUNDLED = Path(__file__).parent / "instances"
_TABULAR = ".txt", ".xlsx", ".xls", ".ods"


def bundled_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_BUNDLED.glob("*.json"), key=lambda path: path.stem)}


def read_shop(
    source: StrPath,
    vehicles: int | None = None,
    encoding: str | None = None,
    format: Format | None = None,
    guidance: Guidance | None = None,
) -> Shop:
    """A valid shop from a file or a bundled instance's name; a file of that name comes first."""
    with blaming(source), no_collections():
        shop, valid = _parse(_locate(source), encoding, format, guidance or Guidance())
        if vehicles is not None:
            shop, valid = with_vehicle_count(shop, vehicles), False
        if not valid:
            validate(shop)
        for mistake in likely_mistakes(shop):
            warn(f"{shop.name}: {mistake}")
        return shop


def write_shop(shop: Shop, path: StrPath) -> None:
    if Path(path).suffix.lower() == ".json":
        data = {"format": shop.format, "name": shop.name}
        data |= shop.model_dump(by_alias=True, exclude_defaults=True)
        write_atomically(path, (dumps(data) + "\n").encode())
    else:
        _write_sheets(sheets_of(shop), Path(path))


def write_template(path: StrPath, erp: bool = False) -> None:
    if Path(path).is_file() or any(Path(path).glob("*")):
        raise InputError("exists already; name a new file or folder", os.fspath(path))
    if Path(path).suffix.lower() == ".json":
        raise InputError("a template is a workbook (.xlsx) or a folder", os.fspath(path))
    _write_sheets(example_sheets() if erp else template_sheets(), Path(path))


def check_shop_path(path: StrPath) -> None:
    if Path(path).suffix.lower() not in ("", ".json", ".xlsx") and not Path(path).is_dir():
        raise InputError("name a .json or .xlsx file, or a folder for CSV files", os.fspath(path))


def _write_sheets(sheets: Mapping[str, saving.Rows], path: Path) -> None:
    check_shop_path(path)
    if path.suffix.lower() == ".xlsx":
        write_atomically(path, saving.workbook_bytes(sheets, heading_notes(sheets)))
    else:
        saving.write_folder(path, sheets, lambda name: name in SHEETS or name == "help")


def _locate(source: StrPath) -> Path:
    name, path = os.fspath(source), Path(source)
    if name in bundled_paths() and not path.is_file() and not any(path.glob("*.csv")):
        return _BUNDLED / f"{name}.json"
    if not path.exists():
        raise InputError(f"no such file or bundled instance{suggestion(name, bundled_paths())}")
    return path


def _parse(
    path: Path, encoding: str | None, format: Format | None, guidance: Guidance
) -> tuple[Shop, bool]:
    """The shop, and whether it is known to be valid: sheets are checked to name the faulty cell."""
    if path.is_dir():
        _refuse_format(format, "a folder")
        sheets = grids.read_folder(path, encoding, lambda grid: merit(grid, guidance))
        unread = SHEET_NAMES.keys() - {normal(sheet.stem) for sheet in sheets}
        for other in sorted(path.iterdir()):
            if normal(other.name.split(".")[0]) in unread and other.suffix.lower() in _TABULAR:
                warn(f"{other.name} is passed over: in a folder, only .csv and .tsv files are read")
        return _from_sheets(sheets, path, path.resolve().name, guidance), True
    raw = read_bytes(path)
    if raw.startswith(b"PK\x03\x04"):
        _refuse_format(format, "a workbook")
        return _from_sheets(grids.read_workbook(raw), path, path.stem, guidance), True
    if raw.startswith(b"\xd0\xcf\x11\xe0") or path.suffix.lower() == ".xlsx":
        raise InputError("not an .xlsx workbook, or one with a password; save it again as .xlsx")
    if path.suffix.lower() == ".csv":
        raise InputError("a shop is several CSV files; name the folder that holds them")
    _refuse_guidance(guidance)
    text = decode_all({path.name: raw}, encoding)[path.name]
    if not text.strip():
        raise InputError("the file is empty")
    first = text.lstrip()[0]
    if first not in "{[" and (path.suffix.lower() != ".json" or first in "#0123456789"):
        return parse_benchmark(text, path.stem, format), False
    _refuse_format(format, "JSON")
    return parse_shop(text, path.stem), False


def _from_sheets(sheets: list[grids.Grid], path: Path, name: str, guidance: Guidance) -> Shop:
    if shop := export_in(sheets, path, name, guidance):
        return shop
    _refuse_guidance(guidance)
    return shop_from(sheets, name)


def _refuse_guidance(guidance: Guidance) -> None:
    if any(guidance):
        raise InputError(
            "--column and --set are for an ERP export, and this is none: edit the file"
        )


def _refuse_format(format: Format | None, kind: str) -> None:
    if format:
        raise InputError(f"the format {format} is one of benchmark files, but this is {kind}")
