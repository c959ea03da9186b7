"""Writing files whole or not at all, and naming the file in any error."""

import gc
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from greenshop.model.errors import InputError

StrPath = str | os.PathLike[str]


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
