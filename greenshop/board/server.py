"""The board's routes, and the server that runs them."""

import secrets
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Flask, Response, request, send_from_directory
from pydantic import ValidationError
from waitress.server import create_server
from werkzeug.exceptions import HTTPException, NotFound, TooManyRequests

import greenshop
from greenshop import GreenshopError, InputError
from greenshop.board import requests
from greenshop.board.folder import Folder
from greenshop.board.guards import guard, is_loopback
from greenshop.board.planning import Answer, Planning
from greenshop.board.solving import Solve

_ACTIONS: dict[str, tuple[type[requests.Request], Callable[[Planning, Any], Answer]]] = {
    "read": (requests.Reading, Planning.read),
    "accept": (requests.OfVersion, Planning.accept),
    "pick": (requests.Pick, Planning.pick),
    "change": (requests.Change, Planning.change),
    "keep": (requests.OfVersion, Planning.keep),
    "undo": (requests.Request, Planning.undo),
    "redo": (requests.Request, Planning.redo),
    "explain": (requests.Question, Planning.explain),
    "quote": (requests.Enquiry, Planning.quote),
    "compare": (requests.Comparison, Planning.compare),
    "release": (requests.Request, Planning.release),
}


class Board:
    """It does one thing at a time, and meanwhile only shows what there is."""

    def __init__(self, root: Path) -> None:
        self._folder = Folder(root)
        self._planning, self._drawn = Planning(self._folder), dict[int, int]()
        self._solve: Solve | None = None
        self._busy, self._drawing = threading.Lock(), threading.Lock()

    def state(self) -> Answer:
        run = self._solve and self._solve.status()  # first, as a run that has ended is on record
        record = self._folder.record()
        return {
            **record.model_dump(),
            "current": record.current and record.current.model_dump(),
            "shop": record.current and self._planning.names(record.current),
            "bundled": [*greenshop.instances()],
            "run": run,
        }

    def act(self, action: str) -> Answer:
        if action not in _ACTIONS:
            raise NotFound
        kind, act = _ACTIONS[action]
        given = kind.model_validate_json(request.get_data())
        self._take_turn()
        try:
            return {**act(self._planning, given), "state": self.state()}
        finally:
            self._busy.release()

    def upload(self) -> Answer:
        return {"upload": self._planning.store(request.files.getlist("files"))}

    def solve(self) -> Answer:
        given = requests.Solving.model_validate_json(request.get_data())
        self._take_turn()
        try:
            version = self._planning.current(given)
            self._solve = Solve(
                self._folder, version, given.revision, given.seconds, self._busy.release
            )
        except BaseException:
            self._busy.release()
            raise
        return {"state": self.state()}

    def stop(self) -> Answer:
        if self._solve:
            self._solve.stop()
        return {"state": self.state()}

    def report(self, number: int) -> Response:
        """Drawing it checks every plan in it. A checkpoint is drawn anew once there is a later."""
        path = self._folder.version(number)
        plan, drawn = path / "plan.json", path / "report.html"
        if not plan.is_file():
            raise NotFound
        with self._drawing:
            if (saved := plan.stat().st_mtime_ns) != self._drawn.get(number):
                greenshop.write_report(self._folder.shop(number), plan, drawn)
                self._drawn[number] = saved
            return send_from_directory(path, drawn.name)

    def released(self, number: int, name: str) -> Response:
        path = self._folder.place("releases", number)
        return send_from_directory(path, name, as_attachment=name != "report.html")

    def _take_turn(self) -> None:
        if not self._busy.acquire(blocking=False):
            raise TooManyRequests("The board runs one thing at a time. Wait for it, or stop it.")


def application(root: Path, token: str, host: str = "127.0.0.1") -> Flask:
    app, board = Flask(__name__), Board(root)
    app.config.update(MAX_CONTENT_LENGTH=requests.MOST_BYTES, MAX_FORM_PARTS=requests.MOST_FILES)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app, token, host)
    app.get("/")(lambda: app.send_static_file("board.html"))
    app.get("/api/state")(board.state)
    app.post("/api/upload")(board.upload)
    app.post("/api/solve")(board.solve)
    app.post("/api/stop")(board.stop)
    app.post("/api/<action>")(board.act)
    app.get("/versions/<int(max=99999999):number>/report.html")(board.report)
    app.get("/releases/<int(max=99999999):number>/<name>")(board.released)
    for kind in (HTTPException, GreenshopError, ValidationError):
        app.register_error_handler(kind, _refusal)
    return app


def _refusal(error: Exception) -> tuple[Answer, int]:
    if isinstance(error, HTTPException):
        limits = (
            f"An upload may have {requests.MOST_BYTES // 10**6} MB in {requests.MOST_FILES} files."
        )
        return {"error": limits if error.code == 413 else error.description}, error.code or 500
    if isinstance(error, ValidationError):
        faults = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors())
        return {"error": "\n".join(faults)}, 400
    return {"error": str(error)}, 400 if isinstance(error, InputError) else 500


def serve(root: Path, host: str, port: int, browser: bool, say: Callable[[str], None]) -> None:
    """Until Ctrl-C."""
    token = secrets.token_urlsafe(24)
    app = application(root, token, host)
    try:
        server: Any = create_server(
            app, host=host, port=port, threads=8, max_request_body_size=2 * requests.MOST_BYTES
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error}") from None
    port = getattr(server, "effective_port", port)
    name = "127.0.0.1" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    link = f"http://{name}:{port}/?token={token}"
    if not is_loopback(host):
        say("Others on the network can reach this board, and its traffic is not encrypted.")
    say(f"The board keeps its files in {root}. Ctrl-C ends it. Open {link}")
    if browser:
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
    server.run()
