"""A solve in the background, whose checkpoints the page shows."""

import threading
from collections.abc import Callable
from typing import Any

import greenshop
from greenshop import GreenshopError, Progress
from greenshop.board.folder import Folder, Version


class Solve:
    """It accepts its result when it ends, and then calls `ended`."""

    def __init__(
        self,
        folder: Folder,
        version: Version,
        revision: int,
        seconds: float,
        ended: Callable[[], None],
    ) -> None:
        self._folder, self._shop, self._revision = folder, folder.shop(version.number), revision
        self._draft = folder.draft("Solved", self._shop)
        self._file = folder.version(self._draft.number) / "plan.json"
        self._progress: Progress | None = None
        self._stopping, self.running, self._error = False, True, ""
        threading.Thread(target=self._run, args=(seconds, ended), daemon=True).start()

    def stop(self) -> None:
        self._stopping = True

    def status(self) -> dict[str, Any]:
        """`saved` changes with each checkpoint."""
        progress, saved = self._progress, self.running and self._file.exists()
        return {
            "running": self.running,
            "error": self._error,
            "version": self._draft.number,
            "saved": str(self._file.stat().st_mtime_ns) if saved else None,
            **(vars(progress) if progress else {}),
        }

    def _run(self, seconds: float, ended: Callable[[], None]) -> None:
        self._error = "The search failed; the terminal says why."
        try:
            result = greenshop.solve(
                self._shop, time_limit=seconds, progress=self._note, out=self._file
            )
            if result.schedules:
                late = result.schedules[0].tardiness is not None
                self._draft.pick = 1 + result.schedules.index(
                    greenshop.choose(result, "on-time" if late else "knee")
                )
                self._folder.accept(self._revision, self._draft.number)
            self._error = (
                "" if result.schedules else " ".join(["No plan was found.", *result.notes])
            )
        except GreenshopError as error:
            self._error = str(error)
        finally:
            ended()
            self.running = False

    def _note(self, progress: Progress) -> None:
        self._progress = progress
        if self._stopping:
            raise StopIteration
