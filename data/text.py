"""Text as people save it: with or without a byte-order mark, or in a legacy code page."""

import codecs
import re
import warnings
from pathlib import Path

from greenshop.model.errors import InputError, ShopWarning

MAX_BYTES = 50_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        raw = file.read(MAX_BYTES + 1)
    if len(raw) > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
    return raw


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode_all({path.name: read_bytes(path)}, encoding)[path.name]


def decode_all(files: dict[str, bytes], code_page: str | None = None) -> dict[str, str]:
    """Decode files that belong together. Those that are not Unicode share one code page."""
    encodings = {name: _unicode_encoding(raw) for name, raw in files.items()}
    legacy = [name for name, encoding in encodings.items() if encoding is None]
    if legacy and code_page is None:
        code_page = _guess_code_page(b"\n".join(files[name] for name in legacy))
        if code_page is None:
            raise InputError(
                f"{legacy[0]} is not Unicode, and its code page is unclear: save it as UTF-8, "
                "or name the code page with `greenshop convert --encoding`"
            )
        message = f"{', '.join(legacy)}: not Unicode, so read as {code_page}; check the names"
        warnings.warn(message, ShopWarning, stacklevel=2)
    texts = {}
    for name, raw in files.items():
        encoding = encodings[name] or str(code_page)
        try:
            texts[name] = raw.decode(encoding).removeprefix("\ufeff").removesuffix("\x1a")
        except LookupError:
            raise InputError(f"unknown encoding {encoding!r}") from None
        except UnicodeError as error:
            raise InputError(f"{name} is not valid {encoding}: {error}") from None
    return texts


def _unicode_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:2000]
    if head.count(0) > len(head) / 8:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        raw.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _is_chinese(raw: bytes) -> bool:
    """Mostly everyday characters. Other scripts come out as rare ones, Korean as the first half."""
    try:
        characters = {c for c in raw.decode("gb18030") if not c.isascii()}
    except UnicodeDecodeError:
        return False
    leads = [c.encode("gb2312", "replace")[0] for c in characters]
    everyday = sum(0xB0 <= lead <= 0xD7 or 0xA1 <= lead <= 0xA3 for lead in leads)
    korean = len(leads) >= 6 and max(leads) <= 0xC8
    return everyday >= 0.7 * len(leads) and not korean


def _guess_code_page(raw: bytes) -> str | None:
    """Western text has an accent here and there within words; Chinese has runs of byte pairs."""
    runs = re.findall(rb"([a-z]?)([\x80-\xff]+)([a-z]?)", raw)
    within_words = all(len(run) == 1 or before or after for before, run, after in runs)
    if not within_words and _is_chinese(raw):
        return "gb18030"
    western = max(len(run) for _, run, _ in runs) <= 3
    return "cp1252" if western and "\ufffd" not in raw.decode("cp1252", "replace") else None
