"""Products, parts and operations from their sheets, typed in blocks or one machine to a row."""

import re
from typing import Any

from greenshop.data.sheets.cells import CellError, name_of
from greenshop.data.sheets.tables import Table
from greenshop.data.sheets.typed import TypedCells
from greenshop.model.errors import FieldPath, suggestion
from greenshop.model.shop import ASSEMBLY

_Record = dict[str, Any]
_OWN_COLUMNS = ("product", "part", "job", "operation", "machines", "times", "fixture_times")


class Routings:
    """Builds `products` as in the instance file. `machines` are the shop's machine ids."""

    def __init__(self, cells: TypedCells, machines: set[str]) -> None:
        self._cells, self._machines = cells, machines
        self.products: list[_Record] = []
        self._index: dict[str, int] = {}
        self._listed = False

    def add_products(self, table: Table) -> None:
        for r in table.data_rows():
            record = self._cells.record(table, r, ("products", len(self.products)))
            self._index.setdefault(record.get("id", ""), len(self.products))
            self.products.append({**record, "parts": []})
            self._listed = True

    def add_parts(self, table: Table) -> None:
        name = None
        for r in table.data_rows():
            name = self._cells.get(table, r, "product") or name
            if (p := self._product(table, r, name)) is not None:
                parts = self.products[p]["parts"]
                record = self._cells.record(
                    table, r, ("products", p, "parts", len(parts)), ["product"]
                )
                parts.append({**record, "operations": []})

    def add_assembly_reworks(self, table: Table) -> None:
        for r in table.data_rows():
            p = self._product(table, r, self._cells.get(table, r, "product"))
            if p is not None and "assembly" not in self.products[p]:
                self._cells.complain(table.where(r, "product"), "the product has no assembly")
            elif p is not None:
                reworks = self.products[p]["assembly"].setdefault("reworks", [])
                path = "products", p, "assembly", "reworks", len(reworks)
                reworks.append(self._cells.record(table, r, path, ["product"]))

    def add_operations(self, table: Table) -> None:
        block: tuple[str | None, str | None, str | None] = None, None, None
        for r in table.data_rows():
            product, part = self._owner(table, r)
            operation = self._cells.get(table, r, "operation")
            product = product or block[0]
            same_product = product == block[0]
            part = part or (block[1] if same_product else None) or "part"
            if operation is None and (product, part) != block[:2]:
                self._cells.complain(table.where(r, "operation"), "is required")
                continue
            operation = (
                ASSEMBLY
                if str(operation).lower() == ASSEMBLY and not table.value(r, "part")
                else operation
            )
            going_on = (product, part, operation or block[2]) == block
            block = product, part, operation or block[2]
            if (p := self._product(table, r, product)) is not None:
                self._fill(table, r, *self._work(p, part, str(block[2]), going_on))

    def _owner(self, table: Table, r: int) -> tuple[str | None, str | None]:
        product, part, job = (
            self._cells.get(table, r, name) for name in ("product", "part", "job")
        )
        if job and not product:
            known = (name for name in self._index if f"{job} ".startswith(f"{name} "))
            product = max(known, key=len, default=job.split()[0])
            job = job.removeprefix(product).strip()
        return product, part or job

    def _product(self, table: Table, r: int, name: str | None) -> int | None:
        where = table.where(r, "product" if "product" in table.places else "job")
        if name is None or (self._listed and name not in self._index):
            near = suggestion(name or "", self._index)
            cause = f"{name!r} is not on the sheet products{near}" if name else "names no product"
            self._cells.complain(where, cause)
            return None
        if name not in self._index:
            self._index[name] = len(self.products)
            self._cells.places["products", len(self.products)] = where
            # The paper has a table for each line, and says which in its title.
            line = {"line": "maintenance"} if "maintenance" in table.title().lower() else {}
            self.products.append({"id": name, **line, "parts": []})
        return self._index[name]

    def _work(self, p: int, part: str, name: str, going_on: bool) -> tuple[_Record, FieldPath]:
        product = self.products[p]
        if name == ASSEMBLY:
            return product.setdefault("assembly", {"times": {}}), ("products", p, "assembly")
        names = [each.get("id") for each in product["parts"]]
        if part not in names:
            product["parts"].append({"id": part, "operations": []})
        q = [*names, part].index(part)
        operations = product["parts"][q]["operations"]
        if not (going_on and operations):
            operations.append({"id": name, "times": {}})
        return operations[-1], ("products", p, "parts", q, "operations", len(operations) - 1)

    def _fill(self, table: Table, r: int, work: _Record, path: FieldPath) -> None:
        cells = self._cells
        cells.places.setdefault((*path, "id"), table.where(r, "operation"))
        values = self._fixtures(table, r) | cells.record(table, r, path, _OWN_COLUMNS)
        if "id" not in work and isinstance(values.get("reworks"), int):
            values["reworks"] = [{} for _ in range(min(values["reworks"], 100_000))]
        for name, value in values.items():
            if work.setdefault(name, value) != value:
                cells.complain(table.where(r, name), "differs from the operation's row above")
        machines = cells.get(table, r, "machines")
        if machines and (whole := name_of(table.value(r, "machines"))) in self._machines:
            machines = [whole]
        times = cells.get(table, r, "times", count=len(machines)) if machines else None
        for name in ("machines", "times"):
            if table.value(r, name) is None or (name == "machines" and machines == []):
                cells.complain(table.where(r, name), "is required")
        if not machines:
            cells.places[*path, "times"] = table.where(r, "machines")
        for i, machine in enumerate(machines or ()):
            if machine in work["times"]:
                cells.complain(table.where(r, "machines"), f"{machine!r} is listed twice")
            work["times"][machine] = times[i] if times else 0
            cells.places[*path, "times", machine] = table.where(r, "machines")

    def _fixtures(self, table: Table, r: int) -> _Record:
        both = self._cells.get(table, r, "fixture_times")
        if both is None:
            return {}
        try:
            halves = re.split(r"\s*/\s*", both)
            if len(halves) != 2:
                raise CellError(f"must be two times with a slash between, not {both!r}")
            unit = table.places["fixture_times"].unit
            times = [
                self._cells.convert(half, "time", unit, table.decimal_comma) for half in halves
            ]
        except CellError as error:
            self._cells.complain(table.where(r, "fixture_times"), str(error))
            return {}
        return dict(zip(("install_time", "remove_time"), times, strict=True))
