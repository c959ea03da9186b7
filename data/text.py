"""Files as text, in Unicode or in the code page of Western or Chinese Windows."""

import re
from pathlib import Path

from greenshop.model.errors import InputError, warn

MAX_BYTES = 50_000_000

_PAGES = ["gb2312", "cp1252", "gbk"]
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", *_PAGES]
_HANDICAPS = {"utf_8": -1, "gbk": 0.1}
"""Hardly any other text is valid as UTF-8, but most Western text is valid as GBK."""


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
    encodings = {name: _encoding_of(raw, _ENCODINGS) for name, raw in files.items()}
    if legacy := [name for name in files if not encodings[name].startswith("utf")]:
        # Headings and figures are ASCII in every code page, and would drown the few names.
        words = (word for name in legacy for word in re.split(rb'[\s,;"]', files[name]))
        page = code_page or _encoding_of(b" ".join(w for w in words if not w.isascii()), _PAGES)
        encodings |= dict.fromkeys(legacy, page)
        cure = "save it as UTF-8, or name the code page with `greenshop convert --encoding`"
        if not page:
            raise InputError(f"{legacy[0]} is not Unicode, and its code page is unclear: {cure}")
        if not code_page:
            warn(f"{', '.join(legacy)}: not Unicode, so read as {page}; if names are wrong, {cure}")
    try:
        texts = {name: raw.decode(encodings[name]) for name, raw in files.items()}
    except (LookupError, UnicodeError) as error:
        raise InputError(f"{', '.join(legacy)} cannot be read as {page}: {error}") from None
    return {name: text.removeprefix("\ufeff").removesuffix("\x1a") for name, text in texts.items()}


def _encoding_of(raw: bytes, among: list[str]) -> str:
    from charset_normalizer import from_bytes

    found = from_bytes(raw, cp_isolation=among, threshold=9, preemptive_behaviour=False)
    best = min(found, key=lambda each: each.chaos + _HANDICAPS.get(each.encoding, 0), default=None)
    return best.encoding if best else ""
