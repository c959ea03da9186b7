"""The board's folder: versions of the shop and its plan, their history, and the releases.

A version never changes once it is accepted, and `board.json` is replaced whole after its files are
written. So whenever the server dies, the folder holds all that was accepted.
"""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import Conflict

import greenshop
from greenshop import InputError, Result, Shop


class Version(BaseModel):
    """`pick` is the number of the chosen plan, or None if there is no plan yet."""

    number: int
    what: str
    pick: int | None = None


class Release(BaseModel):
    number: int
    time: str
    what: str


class Record(BaseModel):
    """The first `done` of the `history` are in force, and the rest have been undone."""

    format: int = 1
    revision: int = 0
    history: list[Version] = []
    done: int = 0
    releases: list[Release] = []

    @property
    def current(self) -> Version | None:
        return self.history[self.done - 1] if self.done else None


class Folder:
    def __init__(self, root: Path) -> None:
        self.root, self._lock = root.resolve(), threading.RLock()
        self._file, self._drafts = self.root / "board.json", dict[int, Version]()
        self._last: dict[str, int] = {}  # so that no page meets another under a number it knows
        self.shop, self.result = lru_cache(4)(self._shop), lru_cache(4)(self._result)
        try:
            self.root.mkdir(parents=True, exist_ok=True)
            self.record()
        except OSError as error:
            raise InputError(f"cannot be used as a folder: {error.strerror}", str(root)) from None

    def record(self, revision: int | None = None) -> Record:
        """With the `revision` that a page last saw, it is a conflict if there is a later one."""
        try:
            text = self._file.read_bytes() if self._file.exists() else b"{}"
            record = Record.model_validate_json(text)
        except ValidationError as error:
            raise InputError(f"is damaged: {error.errors()[0]['msg']}", str(self._file)) from None
        if revision not in (None, record.revision):
            raise Conflict("The board was changed in another tab, so nothing was done. Reload it.")
        return record

    @contextmanager
    def changing(self, revision: int) -> Iterator[Record]:
        """Drafts were made for the board as it was, so they go."""
        with self._lock:
            yield (record := self.record(revision))
            record.revision += 1
            with (new := self._file.with_suffix(".new")).open("w", encoding="utf-8") as file:
                file.write(record.model_dump_json(indent=2) + "\n")
                file.flush()
                os.fsync(file.fileno())
            new.replace(self._file)
            for number in self._drafts.keys() - {each.number for each in record.history}:
                shutil.rmtree(self.version(number), ignore_errors=True)
            self._drafts.clear()

    def new(self, kind: str) -> Path:
        """An empty folder with the next number, among the uploads, versions or releases."""
        with self._lock:
            (parent := self.root / kind).mkdir(exist_ok=True)
            taken = [int(each.name) for each in parent.iterdir() if each.name.isdecimal()]
            self._last[kind] = max([self._last.get(kind, 0), *taken]) + 1
            (path := self.place(kind, self._last[kind])).mkdir()
            return path

    def place(self, kind: str, number: int) -> Path:
        return self.root / kind / f"{number:04}"

    def version(self, number: int) -> Path:
        return self.place("versions", number)

    def draft(self, what: str, shop: Shop, result: Result | None = None) -> Version:
        """A version that is not accepted yet."""
        path = self.new("versions")
        greenshop.write(shop, path / "shop.json")
        if result:
            greenshop.write(result, path / "plan.json")
        version = Version(number=int(path.name), what=what, pick=1 if result else None)
        self._drafts[version.number] = version
        return version

    def drafted(self, number: int) -> Version:
        if number not in self._drafts:
            raise Conflict("That preview is out of date. Make it again.")
        return self._drafts[number]

    def accept(self, revision: int, number: int) -> None:
        with self.changing(revision) as record:
            record.history[record.done :] = [self.drafted(number)]
            record.done += 1

    def _shop(self, number: int) -> Shop:
        return greenshop.read(self.version(number) / "shop.json")

    def _result(self, number: int) -> Result:
        return greenshop.read_result(self.version(number) / "plan.json")
