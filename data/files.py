"""Writing files whole or not at all, and naming the file in any error."""

import gc
import os
import secrets
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from greenshop.model.errors import InputError

StrPath = str | os.PathLike[str]

_BEFORE = ".before"


@contextmanager
def blaming(path: StrPath) -> Iterator[None]:
    """Turn what goes wrong inside into an `InputError` that names the file."""
    try:
        yield
    except InputError as error:
        raise InputError(error.faults, error.file or os.fspath(path)) from None
    except OSError as error:
        raise InputError(error.strerror or str(error), os.fspath(path)) from None


@contextmanager
def no_collections() -> Iterator[None]:
    """What a file holds has no cycles, and searching it for them can take longer than reading."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def write_atomically(path: StrPath, content: bytes) -> None:
    """Replace the file in one step, so that a crash or a full disk leaves the old one whole."""
    with blaming(path):
        if is_stream(path):
            Path(path).write_bytes(content)
            return
        target = Path(path).resolve()
        with _draft_beside(target) as draft:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)


def replace_files(folder: Path, contents: Mapping[str, bytes], pattern: str) -> None:
    """Make these the folder's only files that match the pattern: all of them, or none.

    While they change, a copy of the old ones lies in the folder, and is what `settled` gives.
    """
    folder.mkdir(parents=True, exist_ok=True)
    _restore(folder, pattern)
    with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as name:
        old, new = Path(name, "old"), Path(name, "new")
        old.mkdir()
        for file, content in contents.items():
            write_atomically(new / file, content)
        for path in folder.glob(pattern):
            write_atomically(old / path.name, path.read_bytes())
        try:
            old.rename(folder / _BEFORE)
            for path in (path for path in folder.glob(pattern) if path.name not in contents):
                path.unlink()
            for file in contents:
                (new / file).replace(folder / file)
            (folder / _BEFORE).rename(old)
        except BaseException:
            with suppress(InputError, OSError):
                _restore(folder, pattern)
            raise


def settled(folder: Path) -> Path:
    """Where the folder's files are whole: in itself, unless `replace_files` was cut off."""
    return folder / _BEFORE if (folder / _BEFORE).is_dir() else folder


def _restore(folder: Path, pattern: str) -> None:
    if (before := settled(folder)) == folder:
        return
    kept = {path.name: path.read_bytes() for path in before.glob(pattern)}
    for path in (path for path in folder.glob(pattern) if path.name not in kept):
        path.unlink()
    for name, content in kept.items():
        if not (folder / name).is_file() or (folder / name).read_bytes() != content:
            write_atomically(folder / name, content)
    with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as trash:
        before.rename(Path(trash, "old"))


def ensure_writable(path: StrPath, *inputs: StrPath, folder_too: bool = False) -> None:
    """Refuse, before any work is done, an output that cannot be written or that is an input."""
    with blaming(path):
        target = Path(path)
        if target.is_dir() and not folder_too:
            raise InputError("is a folder; name a file to write")
        for source in (Path(each) for each in inputs if target.exists() and Path(each).exists()):
            if any(target.samefile(each) for each in (source, *source.glob("*.csv"))):
                raise InputError("is also an input; name another file to write")
        if not is_stream(target):
            with _draft_beside(target.resolve()):
                pass


def is_stream(path: StrPath) -> bool:
    """A device or a pipe must be written to, not replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)
