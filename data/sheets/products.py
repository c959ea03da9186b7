"""Products as in the instance file, from the sheets products, parts and operations."""

from collections.abc import Iterator, Mapping

from greenshop.data.sheets import order
from greenshop.data.sheets.jobs import products_of_jobs
from greenshop.data.sheets.routings import Routings, Step, owner_columns
from greenshop.data.sheets.steps import Record, StepReader
from greenshop.data.sheets.tables import Cell, Table
from greenshop.data.sheets.typed import TypedCells
from greenshop.data.tables.cells import lookalikes
from greenshop.model.errors import suggestion, warn
from greenshop.model.shop.records import ASSEMBLY

_MOST_SUGGESTIONS = 50


class Products:
    """`machines` are the shop's machine records by their ids."""

    def __init__(self, cells: TypedCells, machines: Mapping[str, Record]) -> None:
        self._cells, self._machines = cells, machines
        self._steps = StepReader(cells, machines)
        self._products: list[Record] = []
        self._index: dict[str, int] = {}
        self._listed = False
        self._doubts: dict[str, list[str]] = {}

    def read(self, tables: Mapping[str, list[Table]]) -> list[Record]:
        for table in tables["products"]:
            self._add_products(table)
        jobs = products_of_jobs(self._cells, tables["operations"], self._index)
        for table in tables["parts"]:
            self._add_parts(table)
        routings = Routings(self._cells, jobs)
        for table in tables["operations"]:
            routings.add(table)
        for name, steps in routings.steps.items():
            table, r, _ = steps[0].rows[0]
            if (p := self._product(Cell(table, r, owner_columns(table)[0]), name)) is not None:
                self._set_line(p, steps)
                self._add_routing(p, steps)
        for table in tables["assembly_reworks"]:
            self._add_assembly_reworks(table)
        if not self._listed and (pair := lookalikes(self._index)):
            warn(
                f"{self._cells.places['products', self._index[pair[1]]]}: {_two(pair, 'products')}"
            )
        for first, *others in self._doubts.values():
            warn(f"{first} (and {len(others)} more like it)" if others else first)
        return self._products

    def _add_products(self, table: Table) -> None:
        for r in table.records:
            record = self._cells.record(table, r, ("products", len(self._products)))
            self._index.setdefault(record.get("id", ""), len(self._products))
            self._products.append({**record, "parts": []})
            self._listed = True

    def _add_parts(self, table: Table) -> None:
        name = None
        for r in table.records:
            name = self._cells.get(table, r, "product") or name
            if (p := self._product(Cell(table, r, "product"), name)) is not None:
                parts = self._products[p]["parts"]
                path = "products", p, "parts", len(parts)
                parts.append({**self._cells.record(table, r, path, ["product"]), "operations": []})

    def _add_assembly_reworks(self, table: Table) -> None:
        for r in table.records:
            p = self._product(
                cell := Cell(table, r, "product"), self._cells.get(*cell[:2], "product")
            )
            if p is not None and "assembly" not in self._products[p]:
                self._cells.complain(
                    cell,
                    "the product has no assembly as its last step; "
                    "an earlier step is repeated by its column reworks",
                )
            elif p is not None:
                reworks = self._products[p]["assembly"].setdefault("reworks", [])
                path = "products", p, "assembly", "reworks", len(reworks)
                reworks.append(self._cells.record(table, r, path, ["product"]))

    def _product(self, cell: Cell, name: str | None) -> int | None:
        if name is None or (self._listed and name not in self._index):
            shown = len(self._cells.faults) < _MOST_SUGGESTIONS  # each one reads all the names
            near = suggestion(name or "", self._index) if shown else ""
            cause = f"{name!r} is not on the sheet products{near}" if name else "names no product"
            self._cells.complain(cell, cause)
            return None
        if name not in self._index:
            self._index[name] = len(self._products)
            self._cells.places["products", len(self._products)] = cell
            self._products.append({"id": name, "parts": []})
        return self._index[name]

    def _set_line(self, p: int, steps: list[Step]) -> None:
        """The paper has a table for each line, and says which in its title."""
        if "line" in self._cells.places["products", p].table.columns:
            return
        rows = {_is_for_maintenance(step.rows[0].table): step.rows[0] for step in steps}
        if len(rows) > 1:
            self._cells.complain(
                rows[True],
                f"{self._products[p]['id']!r} is also on the sheet {rows[False].table.grid.name}, "
                "which is not for maintenance: rename one, or give its line on a sheet products",
            )
        elif True in rows:
            self._products[p]["line"] = "maintenance"

    def _add_routing(self, p: int, rows: list[Step]) -> None:
        cells, parts = self._cells, self._products[p]["parts"]
        listed = {part.get("id"): q for q, part in enumerate(parts)}
        steps = order.in_order(cells, rows)
        named = dict.fromkeys(step.part for step in rows if not step.joins)
        names = [*(listed | named)] or [steps[0].part]
        operations, assembly = order.without_assembly(steps)
        parts += [{"id": name, "operations": []} for name in names if name not in listed]
        index = {part.get("id"): q for q, part in enumerate(parts)}
        ids = order.operation_ids(cells, operations)
        joinings = order.joinings(cells, operations, names, bool(assembly))
        for step, name, (part, joined) in zip(operations, ids, joinings, strict=True):
            q = index[part]
            path = "products", p, "parts", q, "operations", len(parts[q]["operations"])
            parts[q]["operations"].append(work := {"id": name, **self._steps.read(step, path)})
            if joined:
                work.setdefault("joins", joined)
            if step.joins:
                self._mention_early_assembly(step, work)
        if assembly:
            self._add_assembly(p, assembly)
        if not _as_written(operations, listed):
            for kind, doubt in _doubts(operations, parts, len(listed), bool(assembly)):
                self._doubts.setdefault(kind, []).append(doubt)

    def _add_assembly(self, p: int, step: Step) -> None:
        work = self._steps.read(step, path := ("products", p, "assembly"))
        self._cells.places.pop((*path, "reworks"), None)
        if "reworks" in work:
            work["reworks"] = [{} for _ in range(min(work["reworks"], 100_000))]
        self._products[p]["assembly"] = work

    def _mention_early_assembly(self, step: Step, work: Record) -> None:
        machines = (self._machines.get(name, {}) for name in work["times"])
        cuts = any(m.get(key) for m in machines for key in ("air_cut_time", "fluid_kg", "pen_kg"))
        if cuts or (work["id"] != step.name and "joins" not in work):
            self._doubts.setdefault("early", []).append(
                f"{step.cell()}: steps follow this assembly, so it is an ordinary operation "
                f"{work['id']!r}, with its machine's air cut and waste"
            )


def _is_for_maintenance(table: Table) -> bool:
    return "maintenance" in f"{table.grid.name} {table.title}".lower()


def _as_written(steps: list[Step], listed: Mapping[str, int]) -> bool:
    """Whether the rows are as greenshop writes them, so that they mean just what they say."""
    return not steps or (
        steps[0].rows[0].table.has_written_headings
        and all(step.part in listed for step in steps)
        and order.stand_together(steps)
    )


def _two(names: tuple[str, str], noun: str) -> str:
    return (
        f"{names[0]!r} and {names[1]!r} are read as two {noun}; if they are one, spell them alike"
    )


def _doubts(
    steps: list[Step], parts: list[Record], listed: int, assembled: bool
) -> Iterator[tuple[str, str]]:
    """Where the rows may mean something else than is read, each with its kind."""
    if pair := order.against_their_numbers(steps):
        yield (
            "order",
            (
                f"{pair[1].cell()}: {pair[1].name} is done after {pair[0].name}, as these are "
                "names and rows keep their order; to sort by number, head the column step or op no"
            ),
        )
    for noun, names in ("parts", [s.part for s in steps]), ("operations", [s.name for s in steps]):
        if alike := lookalikes(names):
            yield noun, f"{steps[names.index(alike[1])].rows[0]}: {_two(alike, noun)}"
    lone = (step for step in steps if step.name.lower() == ASSEMBLY and not step.joins)
    lone = (step for step in lone if not step.rows[0].table.value(step.rows[0].r, "joins"))
    if len(parts) > 1 and not assembled and (step := next(lone, None)):
        yield (
            "lone",
            (
                f"{step.cell()}: {step.name!r} is an operation on {step.part!r} alone; "
                "to join the product's parts, leave its part blank"
            ),
        )
    idle = [part.get("id") for part in parts[:listed] if not part["operations"]]
    if idle and assembled and len(parts) > listed:
        yield (
            "part",
            (
                f"{steps[0].rows[0]}: {parts[listed]['id']!r} is read as another part than "
                f"{idle[0]!r}, which has no operation; if it is, list it on the sheet parts too"
            ),
        )
