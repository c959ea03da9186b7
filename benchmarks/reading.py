"""Seconds and peak memory to read a shop, or to refuse it, by its size, shape and file format.

Each file is read in a process of its own. The time leaves out starting Python and importing
greenshop; the memory includes them. An operation has two machines and a row for each, but only one
in the largest shops, so that their files stay under the limit on size. Last comes an ERP export of
2,000 orders, each with a routing of its own.

python benchmarks/reading.py [TASKS ...]
"""

import csv
import datetime
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import openpyxl

from greenshop.model.validation.size import MAX_TASKS

ORDERS, STEPS = 2_000, 6
SIZES = (2_000, 20_000, 300_000)
MACHINES = [f"M{m}" for m in range(20)]
READER = """
import resource, sys, time
from greenshop import InputError, read

began, outcome = time.perf_counter(), "read"
try:
    read(sys.argv[1])
except InputError as error:
    outcome = "refused: " + error.faults[0].cause
seconds, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(f"{seconds:7.2f} {peak / (1e6 if sys.platform == 'darwin' else 1e3):6.0f}  {outcome}")
"""


def routing(tasks: int, products: int) -> Iterator[tuple[str, str, dict[str, int]]]:
    for t in range(tasks):
        p, o = divmod(t, tasks // products)
        machines = range(2 if tasks <= MAX_TASKS else 1)
        yield f"P{p}", f"O{o}", {MACHINES[(t + m) % 20]: 1 + (t + m) % 9 for m in machines}


def sheets(tasks: int, products: int) -> dict[str, list[list[Any]]]:
    rows = [[p, o, *each] for p, o, times in routing(tasks, products) for each in times.items()]
    return {
        "shop": [["setting", "value"], ["time_unit", "min"]],
        "machines": [["id"], *([name] for name in MACHINES)],
        "operations": [["job", "operation", "machine", "time"], *rows],
    }


def export() -> dict[str, list[list[Any]]]:
    start, orders = datetime.datetime(2026, 3, 2, 6), range(ORDERS)
    return {
        "Shop": [["setting", "value"], ["start", start]],
        "Calendar": [["Shift", "Start", "End", "Days"], ["Day", "06:00", "22:00", "Mon-Fri"]],
        "Work Centres": [
            ["Work Centre", "Machine", "Rated kW"],
            *([f"C{m // 2}", name, 5 + m] for m, name in enumerate(MACHINES)),
        ],
        "Orders": [
            ["Order No", "Part No", "Customer", "Qty", "Due Date"],
            *(
                [
                    f"WO-{o}",
                    f"{o:05}",
                    f"C-{o % 90}",
                    1 + o % 200,
                    start + datetime.timedelta(hours=o),
                ]
                for o in orders
            ),
        ],
        "Routings": [
            ["Part No", "Op No", "Op Description", "Work Centre", "Setup (min)", "Run (min/pc)"],
            *(
                [f"{o:05}", 10 * s, f"step {s}", f"C{(o + s) % 10}", o * s % 50, (1 + o % 400) / 20]
                for o in orders
                for s in range(STEPS, 0, -1)
            ),
        ],
    }


def write_json(path: Path, tasks: int, products: int) -> None:
    steps: dict[str, list[object]] = {}
    for product, operation, times in routing(tasks, products):
        steps.setdefault(product, []).append({"id": operation, "times": times})
    records = [{"id": p, "parts": [{"id": "part", "operations": own}]} for p, own in steps.items()]
    machines = [{"id": name} for name in MACHINES]
    path.write_text(json.dumps({"time_unit": "min", "machines": machines, "products": records}))


def write_csv(path: Path, tables: dict[str, list[list[Any]]]) -> None:
    path.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (path / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)


def write_workbook(path: Path, tables: dict[str, list[list[Any]]]) -> None:
    book = openpyxl.Workbook(write_only=True)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


WRITERS: dict[str, Callable[[Path, int, int], None]] = {
    "shop.json": write_json,
    "csv": lambda path, tasks, products: write_csv(path, sheets(tasks, products)),
    "shop.xlsx": lambda path, tasks, products: write_workbook(path, sheets(tasks, products)),
}


def measure(path: Path) -> str:
    # On Linux a process inherits its parent's peak memory, so a small one stands between.
    relay = "import subprocess, sys; subprocess.run(sys.argv[1:], check=True)"
    command = [sys.executable, "-c", relay, sys.executable, "-c", READER, str(path)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.rstrip()


def main(sizes: list[int]) -> None:
    print("file         tasks products seconds     MB")
    with tempfile.TemporaryDirectory() as folder:
        for name, write in WRITERS.items():
            for tasks in sizes:
                for products in (4, tasks // 2):
                    write(path := Path(folder) / name, tasks, products)
                    print(f"{name:10} {tasks:7} {products:8} {measure(path)}", flush=True)
        for name, save in (("erp", write_csv), ("erp.xlsx", write_workbook)):
            save(path := Path(folder) / name, export())
            print(f"{name:10} {ORDERS * STEPS:7} {ORDERS:8} {measure(path)}", flush=True)


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or list(SIZES))
