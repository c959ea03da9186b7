"""Where a kernel's machine code is kept, and whether what lies there may be run.

numba checks only the date of the kernel's own file, and loads whatever bytes it finds. So each
kernel gets a folder that is named after all its sources, and holds a checksum of its files.
"""

import hashlib
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

_sources: dict[str, bytes] = {}


def note_source(module: str) -> None:
    """Of a module with compiled code, as it is imported: the file may change before its use."""
    if module not in _sources:
        _sources[module] = _source_of(module)


def _source_of(module: str) -> bytes:
    return Path(sys.modules[module].__file__ or "").read_bytes()


def digest_of(module: str) -> str:
    """Of all that the module's kernels can be made from."""
    digest, found = hashlib.sha256(), [module]
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    for name in found:
        digest.update(_sources.get(name) or _source_of(name))
        for key, value in vars(sys.modules[name]).items():
            if _is_constant(value):  # numba freezes it, wherever it was defined
                digest.update(repr((key, value)).encode())
            elif (home := _home_of(value)) and home not in found:
                found.append(home)
    return digest.hexdigest()[:16]


def _is_constant(value: object) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, int | float)


def _home_of(value: object) -> str | None:
    """The module of a compiled function or of a named tuple."""
    if isinstance(value, type) and hasattr(value, "_fields"):
        return value.__module__
    name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    return name if name in _sources else None


class CacheFolder:
    def __init__(self, root: Path, kernel: str, digest: str) -> None:
        self._root, self._kernel = root, kernel
        self.path = root / f"{kernel}-{digest}"
        self._checksum_file = self.path / "checksum"

    def clean(self) -> bool:
        """Delete code that is damaged or of other sources. Returns whether the rest is whole."""
        for other in self._root.glob(f"{self._kernel}-*"):
            if other != self.path or not self._is_whole():
                shutil.rmtree(other, ignore_errors=True)
        return self._is_whole() or not self._files()

    def seal(self) -> None:
        """Record the files as they are. Raises `OSError`."""
        if not self._is_whole():
            self._checksum_file.write_bytes(self._checksum())

    def _is_whole(self) -> bool:
        with suppress(OSError):
            return self._checksum_file.read_bytes() == self._checksum()
        return False

    def _checksum(self) -> bytes:
        return b"".join(hashlib.sha256(path.read_bytes()).digest() for path in self._files())

    def _files(self) -> list[Path]:
        return sorted(self.path.rglob("*.nb[ic]"))
