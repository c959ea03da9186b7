"""What the board does for each request, by the public functions."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from werkzeug.datastructures import FileStorage
from werkzeug.security import safe_join

import greenshop
from greenshop import InputError, Result, Shop
from greenshop.board import requests
from greenshop.board.folder import Folder, Release, Version

Answer = dict[str, Any]

_DRAG_SECONDS, _EVENT_SECONDS, _EXPORT_SECONDS = 0.8, 3.0, 10.0
_SHEETS = ".csv", ".tsv"


class Planning:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._before = lru_cache(1)(
            lambda n, pick: _outcome(folder.shop(n), folder.result(n), pick)
        )

    def current(self, request: requests.Request) -> Version:
        if (version := self._folder.record(request.revision).current) is None:
            raise InputError("Bring a shop first.")
        return version

    def _plan(self, request: requests.Request) -> tuple[Shop, Result, int]:
        version = self.current(request)
        if version.pick is None:
            raise InputError("Solve the shop first.")
        return self._folder.shop(version.number), self._folder.result(version.number), version.pick

    def names(self, version: Version) -> Answer:
        """What the forms offer."""
        shop = self._folder.shop(version.number)
        wanted = [product for product in shop.products if not product.cancelled]
        return {
            "name": shop.name,
            "unit": shop.time_unit,
            "dated": shop.start is not None,
            "orders": [product.id for product in wanted],
            "parts": sorted({p.parts[0].id for p in wanted} | {p.id for p in wanted}),
            "machines": [machine.id for machine in shop.machines],
            "calendars": [calendar.id for calendar in shop.calendars],
            "resources": [resource.id for resource in shop.resources],
            "pins": [
                pin.model_dump(include={"product", "unit", "operation", "pass_"}, by_alias=True)
                for pin in shop.pins
            ],
        }

    def store(self, files: Sequence[FileStorage]) -> int:
        """CSV files make one export, and any other file stands alone."""
        names = [file.filename or "" for file in files]
        for name in names:
            if (
                safe_join(".", name) is None
                or Path(name).name != name
                or not 0 < len(name.encode()) < 200
                or not name.isprintable()
            ):
                raise InputError(f"{name!r:.80} cannot be the name of a file")
        if len(set(names)) < max(1, len(names)):
            raise InputError("Choose at least one file, and no two of the same name.")
        if len(names) > 1 and not all(name.lower().endswith(_SHEETS) for name in names):
            raise InputError("Choose one workbook or JSON file, or the CSV files of one export.")
        path = self._folder.new("uploads")
        for file, name in zip(files, names, strict=True):
            file.save(path / name if name.lower().endswith(_SHEETS) else f"{path}-{name}")
        return int(path.name)

    def read(self, request: requests.Reading) -> Answer:
        """Answers are kept beside all uploads, where the next export finds them."""
        self._folder.record(request.revision)
        answered = bool(request.columns or request.settings)
        found = greenshop.inspect(
            self._source(request),
            columns=request.columns,
            settings=request.settings,
            save_answers=answered,
        )
        answer = {name: value for name, value in vars(found).items() if name != "shop"}
        if shop := found.shop:
            name = shop.name.removeprefix(f"{request.upload or 0:04}").removeprefix("-")
            shop = shop.model_copy(update={"name": name or "export"})
            answer["version"] = self._folder.draft(f"Brought {shop.name}", shop).number
        return answer

    def _source(self, request: requests.Reading) -> Path:
        if request.upload is None:
            if request.bundled not in (bundled := greenshop.instances()):
                raise InputError(f"There is no bundled shop {request.bundled!r:.80}.")
            return bundled[request.bundled]
        path = self._folder.place("uploads", request.upload)
        if not path.is_dir():
            raise InputError("There is no such upload.")
        return next(path.parent.glob(f"{path.name}-*"), path)

    def change(self, request: requests.Change) -> Answer:
        shop, result, pick = self._plan(request)
        now = request.now if request.now is not None else shop.state.now if shop.state else 0
        new = greenshop.replan(
            shop,
            result,
            pick=pick,
            now=now,
            **request.events.arguments(),
            steady="only",
            time_limit=_DRAG_SECONDS if request.events.pins else _EVENT_SECONDS,
        )
        news = (new.result.events or ())[len(result.events or ()) :]
        return self._preview(
            request, "; ".join(each.text for each in news) or "Replanned", new.shop, new.result
        )

    def keep(self, request: requests.OfVersion) -> Answer:
        _, result, pick = self._plan(request)
        shop = self._folder.shop(self._folder.drafted(request.version).number)
        new = greenshop.solve(shop, keep=result, pick=pick, time_limit=_EXPORT_SECONDS)
        return self._preview(request, "Kept the plan for a new export", shop, new)

    def _preview(self, request: requests.Request, what: str, shop: Shop, result: Result) -> Answer:
        if not result.schedules:
            verdict = (
                "That is impossible." if result.status == "infeasible" else "No plan was found."
            )
            raise InputError("\n".join([verdict, *result.notes]))
        old = self.current(request)
        before, after = self._before(old.number, old.pick), _outcome(shop, result, 1)
        return {
            **self._folder.draft(what, shop, result).model_dump(),
            "before": before,
            "after": after,
            "changes": result.schedules[0].changes,
            "notes": result.notes,
        }

    def explain(self, request: requests.Question) -> Answer:
        shop, result, pick = self._plan(request)
        answer: Answer = {"text": str(greenshop.explain(shop, result, request.order, pick=pick))}
        for order in greenshop.orders(shop, result, pick=pick) if request.order else ():
            if order.id == request.order:
                answer["order"] = asdict(order)
        return answer

    def quote(self, request: requests.Enquiry) -> Answer:
        shop, result, pick = self._plan(request)
        quote = greenshop.quote(
            shop, result, request.lines, by=request.by, now=request.now, pick=pick
        )
        answer: Answer = {"text": str(quote)}
        if offer := quote.safe if request.by is None else quote.in_time:
            what = f"Entered {', '.join(line.id for line in request.lines)}"
            answer["preview"] = self._preview(request, what, offer.shop, offer.result)
        return answer

    def compare(self, request: requests.Comparison) -> Answer:
        shop, result, pick = self._plan(request)
        cases = {name: events.arguments() for name, events in request.scenarios.items()}
        compared = greenshop.scenarios(shop, result, cases, now=request.now, pick=pick)
        notes = [f"{name}: {note}" for name, own in compared.notes.items() for note in own]
        return {"table": compared.table, "notes": notes}

    def pick(self, request: requests.Pick) -> Answer:
        greenshop.choose(self._plan(request)[1], request.pick)
        with self._folder.changing(request.revision) as record:
            record.history[record.done - 1].pick = request.pick
        return {}

    def accept(self, request: requests.OfVersion) -> Answer:
        self._folder.accept(request.revision, request.version)
        return {}

    def undo(self, request: requests.Request) -> Answer:
        return self._step(request, -1)

    def redo(self, request: requests.Request) -> Answer:
        return self._step(request, 1)

    def _step(self, request: requests.Request, step: int) -> Answer:
        with self._folder.changing(request.revision) as record:
            if not 0 <= record.done + step <= len(record.history):
                raise InputError(f"There is nothing to {'undo' if step < 0 else 'redo'}.")
            record.done += step
        return {}

    def release(self, request: requests.Request) -> Answer:
        shop, result, pick = self._plan(request)
        path, plan = self._folder.new("releases"), greenshop.choose(result, pick)
        greenshop.write(shop, path / "shop.json")
        greenshop.write(greenshop.mark(result, pick), path / "plan.json")
        greenshop.dispatch(shop, plan, path / "lists.xlsx", promised=path / "promised.xlsx")
        greenshop.write_report(shop, path / "plan.json", path / "report.html")
        what, time = f"{shop.name}, plan {pick}", f"{datetime.now():%Y-%m-%d %H:%M}"
        with self._folder.changing(request.revision) as record:
            record.releases.append(Release(number=int(path.name), time=time, what=what))
        return {}


def _outcome(shop: Shop, result: Result, pick: int) -> Answer:
    plan = greenshop.choose(result, pick)
    late = [order.id for order in greenshop.orders(shop, plan) if order.lateness]
    return {"late": late, "tardiness": plan.tardiness, "carbon": plan.carbon, "cost": plan.cost}
