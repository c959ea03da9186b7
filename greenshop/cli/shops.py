"""The commands that make, convert and describe shops."""

from pathlib import Path
from typing import Annotated

import typer

from greenshop.api import shops
from greenshop.api.files import read
from greenshop.api.inspecting import sections_of
from greenshop.cli import options
from greenshop.cli.console import say
from greenshop.cli.reading import ReadingFlags, explaining_exports
from greenshop.data.files import ensure_writable
from greenshop.data.shops import bundled_paths, check_shop_path, write_shop, write_template
from greenshop.model.shop.tasks import count_tasks
from greenshop.report import inspection
from greenshop.report.wording import count

_SHOP_OUT = "A .json or .xlsx file, or a folder for CSV files."
_LISTED = 16

Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of text that is not Unicode.")
]


def init(
    out: Annotated[Path, typer.Argument(help="An .xlsx file, or a folder for CSV files.")] = Path(
        "shop.xlsx"
    ),
    erp: Annotated[
        bool, typer.Option("--erp", help="An invented ERP export: orders, routings and shifts.")
    ] = False,
) -> None:
    """Write a filled-in, explained template of a shop."""
    write_template(out, erp)
    say(f"Wrote {out}. Edit it, then run: greenshop inspect {out}")


def convert(
    source: Annotated[str, typer.Argument(metavar="IN", help="Any shop that greenshop reads.")],
    out: Annotated[Path, typer.Argument(help=_SHOP_OUT)],
    encoding: Encoding = None,
    format: options.FormatName = None,
    *,
    reading: ReadingFlags,
) -> None:
    """Convert a shop to JSON, a workbook or CSV files, without loss."""
    check_shop_path(out)
    ensure_writable(out, source, folder_too=True)
    with explaining_exports():
        write_shop(read(source, encoding=encoding, format=format, **reading), out)
    say(f"Wrote {out}")


def inspect(
    instance: options.Instance,
    encoding: Encoding = None,
    format: options.FormatName = None,
    order: Annotated[
        str | None, typer.Option(metavar="ID", help="Show only how this order's times come about.")
    ] = None,
    *,
    reading: ReadingFlags,
) -> None:
    """Validate and summarise a shop: size, dates, load, late orders, suspicious values."""
    with explaining_exports(arithmetic=order is not None) as arithmetic:
        shop = read(instance, encoding=encoding, format=format, **reading)
    if order is not None:
        sums = arithmetic.get(order) or inspection.order_lines(shop, order)
        say("\n  ".join([f"Order {order}", *sums]))
        return
    say(f"{shop.name}: the file is valid. {shop.description}".strip())
    for title, entries in sections_of(shop).items():
        say("\n  ".join([f"\n{title}", *entries]))


def instances() -> None:
    """List the bundled shops, and where each comes from."""
    for name in bundled_paths():
        shop = read(name)
        say(f"{name} ({count(count_tasks(shop), 'task')}): {shop.description}\n")


def lines(
    instance: options.Instance, format: options.FormatName = None, *, reading: ReadingFlags
) -> None:
    """Show each line's common routes (SLCMR) and least machine sets (SSRMC)."""
    for family in shops.lines(read(instance, format=format, **reading)):
        say(f"Line {family.line}: {', '.join(family.parts)}")
        for name, noun, stages, number, choices in (
            ("SLCMR", "route", family.common, family.route_count, family.routes()),
            ("SSRMC", "machine set", family.stages, family.set_count, family.machine_sets()),
        ):
            factors = " x ".join("{" + ", ".join(stage) + "}" for stage in stages)
            say(f"  {name}: {count(number, noun)}  {factors}".rstrip())
            for choice in choices if number <= _LISTED else ():
                say(f"    {' '.join(choice)}")


def generate(
    kind: Annotated[
        shops.ShopKind,
        typer.Argument(help="A bearing shop, a small random one, a week or a plant."),
    ] = "bearing",
    out: Annotated[Path, typer.Option(help=_SHOP_OUT)] = Path("generated.json"),
    seed: options.Seed = 0,
    batches: Annotated[
        str, typer.Option(help="Units of each of the five bearings: 2, 1-10 or 2,2,1-3,4,1.")
    ] = "1-10",
    fleets: Annotated[
        str | None,
        typer.Option(help="Vehicles of each type. Default: 1-6; 1-2 if random; 0 in a week."),
    ] = None,
    rework: Annotated[
        float, typer.Option(help="The chance that a pass is followed by another.")
    ] = 0.25,
    max_passes: Annotated[int, typer.Option(help="The most passes of an operation.")] = 3,
    products: Annotated[int, typer.Option(help="Products of a random shop.")] = 2,
    machines: Annotated[int, typer.Option(help="Machines of a random shop, besides assembly.")] = 4,
    orders: Annotated[
        int | None, typer.Option(help="Orders in all. Default: 50 a week; in a plant, 20.")
    ] = None,
    weeks: Annotated[int, typer.Option(help="Weeks over which the orders come in.")] = 1,
    series: Annotated[
        bool, typer.Option("--series", help="A week with hourly carbon and price, and switch-off.")
    ] = False,
    crew: Annotated[
        bool, typer.Option("--crew", help="A week with operators and maximum waits.")
    ] = False,
) -> None:
    """Generate an invented shop from a seed."""
    shop = shops.generate(
        kind,
        seed=seed,
        batches=batches,
        fleets=fleets,
        rework=rework,
        max_passes=max_passes,
        products=products,
        machines=machines,
        orders=orders,
        weeks=weeks,
        series=series,
        crew=crew,
    )
    write_shop(shop, out)
    say(f"Wrote {out}: {count(count_tasks(shop), 'task')}. {shop.description}")
