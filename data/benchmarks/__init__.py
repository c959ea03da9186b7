"""The literature's text formats: flexible job shop, the same with transport, precedence graph."""

import math
import re
from typing import NamedTuple

import networkx as nx

from greenshop.model.errors import InputError
from greenshop.model.limits import MAX_MACHINES
from greenshop.model.shop import Layout, Machine, Operation, Part, Product, Shop, VehicleType

_STATION = "LU"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)

_Options = list[tuple[int, float]]


class _Row(NamedTuple):
    line: int
    numbers: list[float]

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")

    def whole(self, position: int, what: str) -> int:
        if position >= len(self.numbers):
            raise self.error(f"the line ends where {what} is due")
        if not self.numbers[position].is_integer():
            raise self.error(f"{what} must be a whole number, not {self.numbers[position]:g}")
        return int(self.numbers[position])


def parse_benchmark(text: str, name: str) -> Shop:
    rows = _rows(text)
    if not rows or not 2 <= len(rows[0].numbers) <= 3:
        raise InputError(
            "neither JSON nor a benchmark file, whose first line gives jobs and machines, "
            "or operations, arcs and machines"
        )
    # A job's line holds at least four numbers, an arc's two.
    header, rest = rows[0].numbers, rows[1:]
    graph = len(header) == 3 and rest and (header[1] == 0 or len(rest[0].numbers) == 2)
    return _precedence_graph(rows, name) if graph else _job_shop(rows, name)


def _rows(text: str) -> list[_Row]:
    rows = []
    for line, content in enumerate(text.splitlines(), 1):
        words = content.partition("#")[0].replace("\x1a", " ").split()
        for word in words:
            if not _NUMBER.fullmatch(word) or not math.isfinite(float(word)):
                raise InputError(f"line {line}: {word!r:.40} is not a number")
            if float(word) < 0:
                raise InputError(f"line {line}: {word} is negative")
        if words:
            rows.append(_Row(line, [float(word) for word in words]))
    return rows


def _options(row: _Row, position: int) -> tuple[_Options, int]:
    """An operation's machines and times, and the position after them."""
    count = row.whole(position, "an operation's number of machines")
    end = position + 1 + 2 * count
    if not count:
        raise row.error("an operation has no machine")
    if end > len(row.numbers):
        raise row.error(f"the line ends within an operation's {count} machines and times")
    options = [(row.whole(i, "a machine"), row.numbers[i + 1]) for i in range(position + 1, end, 2)]
    if len(dict(options)) < len(set(options)):
        raise row.error("an operation gives one machine two different times")
    return options, end


def _job(row: _Row) -> list[_Options]:
    operations, position = [], 1
    for _ in range(row.whole(0, "the number of operations")):
        options, position = _options(row, position)
        operations.append(options)
    if position < len(row.numbers):
        raise row.error(f"numbers are left over after the job's {len(operations)} operations")
    return operations


def _machines(header: _Row, position: int) -> list[Machine]:
    count = header.whole(position, "the number of machines")
    if not 1 <= count <= MAX_MACHINES:
        raise header.error(f"the number of machines must be from 1 to {MAX_MACHINES:,}")
    return [Machine(id=f"M{m}") for m in range(1, count + 1)]


def _times(row: _Row, options: _Options, first: int, machines: int) -> dict[str, float]:
    for machine, _ in options:
        if not first <= machine < first + machines:
            raise row.error(
                f"unknown machine {machine}; they are {first} to {first + machines - 1}"
            )
    return {f"M{machine - first + 1}": time for machine, time in options}


def _job_shop(rows: list[_Row], name: str) -> Shop:
    count, machines = rows[0].whole(0, "the number of jobs"), _machines(rows[0], 1)
    job_rows, matrix = rows[1 : 1 + count], rows[1 + count :]
    if len(job_rows) < count:
        raise rows[-1].error(f"the file ends after {len(job_rows)} of its {count} jobs")
    jobs = [_job(row) for row in job_rows]
    # Some collections count machines from 0. With a travel matrix, 0 is the station.
    from_zero = not matrix and any(m == 0 for job in jobs for options in job for m, _ in options)
    products = []
    for j, (row, job) in enumerate(zip(job_rows, jobs, strict=True), 1):
        operations = [
            Operation(id=f"O{o}", times=_times(row, options, 0 if from_zero else 1, len(machines)))
            for o, options in enumerate(job, 1)
        ]
        part = Part(id="part", operations=operations, source=_STATION if matrix else None)
        products.append(Product(id=f"J{j}", parts=[part]))
    return Shop(
        name=name,
        default_objectives=["makespan"],
        machines=machines,
        vehicles=[VehicleType(id="AGV", count=2, start=_STATION)] if matrix else [],
        layout=_layout(matrix, machines) if matrix else None,
        products=products,
    )


def _layout(matrix: list[_Row], machines: list[Machine]) -> Layout:
    # A matrix may be larger than the shop: the collections share layouts between instances.
    size = max(len(matrix), len(machines) + 1)
    for row in matrix:
        if len(row.numbers) != size or len(matrix) != size:
            raise row.error(
                f"after the jobs comes nothing, or a square travel matrix of {len(machines) + 1} "
                f"rows; here are {len(matrix)} rows, this one of {len(row.numbers)} numbers"
            )
    places = [_STATION, *(machine.id for machine in machines)]
    return Layout(
        travel_times={
            origin: dict(zip(places, row.numbers, strict=False))
            for origin, row in zip(places, matrix, strict=False)
        }
    )


def _precedence_graph(rows: list[_Row], name: str) -> Shop:
    """Each connected component is a product, and each operation a part that waits by `after`."""
    count = rows[0].whole(0, "the number of operations")
    arcs, machines = rows[0].whole(1, "the number of arcs"), _machines(rows[0], 2)
    if len(rows) != 1 + arcs + count:
        raise rows[0].error(
            f"{arcs} arcs and {count} operations need a line each, but {len(rows) - 1} lines follow"
        )
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(count))
    for row in rows[1 : 1 + arcs]:
        before, after = row.whole(0, "an operation"), row.whole(1, "an operation")
        if len(row.numbers) != 2 or max(before, after) >= count:
            raise row.error(f"an arc is two operations, each from 0 to {count - 1}")
        graph.add_edge(before, after)

    def part(o: int) -> Part:
        row = rows[1 + arcs + o]
        options, end = _options(row, 0)
        if end < len(row.numbers):
            raise row.error("numbers are left over after the operation's machines and times")
        after = [f"O{other}" for other in graph.predecessors(o)]
        times = _times(row, options, 0, len(machines))
        return Part(id=f"part{o}", operations=[Operation(id=f"O{o}", times=times, after=after)])

    components = sorted(sorted(nodes) for nodes in nx.weakly_connected_components(graph))
    products = [
        Product(id=f"J{j}", parts=[part(o) for o in nodes]) for j, nodes in enumerate(components, 1)
    ]
    return Shop(name=name, default_objectives=["makespan"], machines=machines, products=products)
