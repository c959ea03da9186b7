"""The precedence graph format (Birgin et al. 2014): arcs, then each operation's machines."""

from collections.abc import Sequence

import networkx as nx

from greenshop.data.benchmarks.reading import (
    Reading,
    beyond,
    machine_count,
    options_at,
    refuse_too_many,
    shop_of,
    times_of,
)
from greenshop.data.benchmarks.rows import Cursor, Row, refuse_labels
from greenshop.model.shop.records import Operation, Part, Product


def read(rows: Sequence[Row], name: str) -> Reading:
    """Each connected component is a product, and each operation a part that waits by `after`."""
    refuse_labels(rows)
    header, machines = rows[0], machine_count(rows[0], 2)
    count, arcs = header.whole(0, "the number of operations"), header.whole(1, "the number of arcs")
    if len(rows) < 1 + arcs + count:
        raise header.error(
            f"{arcs} arcs and {count} operations need a line each, but {len(rows) - 1} lines follow"
        )
    refuse_too_many(count)
    graph = _graph(rows[1 : 1 + arcs], count)
    components = sorted(sorted(nodes) for nodes in nx.weakly_connected_components(graph))
    _check_job_column(rows[1 : 1 + arcs], components)
    times = _times(Cursor(rows, 1 + arcs), count, machines)

    def part(o: int) -> Part:
        after = [f"O{other}" for other in graph.predecessors(o)]
        return Part(id=f"part{o}", operations=[Operation(id=f"O{o}", times=times[o], after=after)])

    products = [
        Product(id=f"J{j}", parts=[part(o) for o in nodes]) for j, nodes in enumerate(components, 1)
    ]
    return Reading(shop_of(name, machines, products), ignored=beyond(header, 3))


def _graph(arcs: Sequence[Row], count: int) -> "nx.DiGraph[int]":
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(count))
    for row in arcs:
        before, after = row.whole(0, "an operation"), row.whole(1, "an operation")
        if len(row.numbers) != min(3, len(arcs[0].numbers)) or max(before, after) >= count:
            raise row.error(
                f"an arc is two operations, each from 0 to {count - 1}, "
                "and then a job's number on every arc or on none"
            )
        graph.add_edge(before, after)
    return graph


def _check_job_column(arcs: Sequence[Row], components: list[list[int]]) -> None:
    """A job's number adds nothing to the graph. Anything else in its place would be lost."""
    component_of = {o: c for c, nodes in enumerate(components) for o in nodes}
    jobs: dict[int, float] = {}
    for row in (row for row in arcs if len(row.numbers) == 3):
        job, component = row.numbers[2], component_of[int(row.numbers[0])]
        if jobs.setdefault(component, job) != job or job > len(components) or job % 1:
            raise row.error(
                f"an arc's third number must be its job's, which {job:g} cannot be; "
                "the file seems to have time lags or setup times, which greenshop does not read"
            )


def _times(cursor: Cursor, count: int, machines: int) -> list[dict[str, float]]:
    times: list[dict[str, float]] = []
    while len(times) < count:
        cursor.begin(len(times), count, "operations")
        times.append(times_of(cursor.first, options_at(cursor), 0, machines))
        cursor.end_line("the operation's machines and times")
    cursor.end_file(f"the {count} operations")
    return times
