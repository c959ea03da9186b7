"""An export's tables, put together as a shop."""

from fractions import Fraction

from greenshop.data.erp.account import Account, setting_advice
from greenshop.data.erp.calendars import ALWAYS, Calendars
from greenshop.data.erp.centres import Centres
from greenshop.data.erp.changeovers import read_changeovers
from greenshop.data.erp.crews import Crews
from greenshop.data.erp.finding import Tables
from greenshop.data.erp.links import Links
from greenshop.data.erp.measures import SECONDS
from greenshop.data.erp.orders import Order, read_orders
from greenshop.data.erp.products import OUTSIDE_MACHINE, Record, explain, product_of
from greenshop.data.erp.routings import Routings
from greenshop.data.erp.rows import Row
from greenshop.data.erp.settings import shop_settings, time_unit_in
from greenshop.data.erp.steps import Step
from greenshop.data.erp.times import Times, converted, durations_in, in_unit, is_exact, too_fine
from greenshop.model.errors import Fault, InputError
from greenshop.model.shop.dates import dates_of
from greenshop.model.shop.records import Shop
from greenshop.model.validation.size import task_faults
from greenshop.model.validation.stages import validate
from greenshop.model.validation.week import date_faults


def build_shop(name: str, tables: Tables, settings: Row, account: Account) -> Shop | None:
    """None if there are faults."""
    times = Times(account, time_unit_in(settings))
    orders, data = _gather(tables, settings, times, account)
    data = {"name": name, **data, **shop_settings(settings, times)}
    _set_start(data, account)
    if account.faults:
        return None
    planned = data | {"products": [each | {"routing": []} for each in data["products"]]}
    durations, of_lots = durations_in(planned), _lot_durations(data)
    unit = data["time_unit"] = times.shop_unit(of_lots)
    steps: list[str | None] = [None, "s", "min"]
    if too_fine(of_lots) or not all(is_exact(each, unit) for each in durations):
        steps = ["s", "min"] if any(each % 60 for each in of_lots) else ["min"]
    if stated := data.pop("time_step", None):
        data["time_step"], steps = float(stated / SECONDS[unit]), [None]
    account.note("Times", f"results are in {unit}")
    lead_ins = [product.pop("lead_in") for product in data["products"]]
    data = converted(data, unit)
    try:
        _delay_releases(data, lead_ins)
        return _valid_shop(data, steps, account)
    except InputError as error:
        for fault in error.faults:
            account.faults.add("", _located(fault, orders, settings))
        return None


def _gather(
    tables: Tables, settings: Row, times: Times, account: Account
) -> tuple[list[Order], Record]:
    of_orders = tables["orders"] or tables["routings"]
    centres = Centres(tables["centres"], times, account)
    routings = Routings(tables["routings"], of_orders[0], centres, times, settings)
    if not all(table.has(routings.key) for table in (of_orders[0], *tables["routings"])):
        account.raise_faults()
    orders = read_orders(of_orders, times, account)
    steps = [_left(order, routings.steps_of(order)) for order in orders]
    if faults := list(task_faults(sum(bool(step.options) for own in steps for step in own))):
        raise InputError(faults)
    orders = _with_steps(orders, steps, account)
    crews = Crews(tables["crews"], tables["shifts"], settings, account)
    crews.man(centres, tables["routings"])
    by_part = bool(tables["changeovers"])
    products = [product_of(o, routings.steps_of(o), crews, by_part) for o in orders]
    parts = (part for each in products for part in (*each["parts"], *each.get("routing", ())))
    operations = [step for part in parts for step in part["operations"]]
    families = {
        f for each in (*operations, *centres.machines.values()) if (f := each.get("family"))
    }
    calendars = Calendars(centres, account)
    calendars.read(tables["shifts"], tables["closures"])
    data = calendars.fields(settings) | {
        "changeovers": read_changeovers(tables["changeovers"], centres, times, families, account),
        "machines": list(centres.machines.values()),
        "products": products,
    }
    crews.add_to(data, calendars.absences, calendars.has_overtime)
    Links(orders, products, account).read(tables)
    _share_loads(operations, data["changeovers"], account)
    routings.describe()
    centres.describe()
    if any(step["times"].get(OUTSIDE_MACHINE) is not None for step in operations):
        _add_outside(data, account)
    return orders, data


def _share_loads(operations: list[Record], changeovers: list[Record], account: Account) -> None:
    """Steps that name no family may share a load, unless their machine changes over by part."""
    for step in operations:
        if centre := step.pop("any_family", None):
            tables = (table.get("machines") or step["times"] for table in changeovers)
            if not any(name in step["times"] for machines in tables for name in machines):
                step["family"] = centre
                account.note("Machines", "steps with no family may share any load", centre)


def _left(order: Order, steps: list[Step]) -> list[Step]:
    explain(order, steps)
    timed = (step for step in steps if step.options or step.before or step.after)
    return [step for step in timed if step.is_open(order.progress) and step.back != 0]


def _with_steps(orders: list[Order], steps: list[list[Step]], account: Account) -> list[Order]:
    for order in (order for order, own in zip(orders, steps, strict=True) if not own):
        account.note("Left out", "orders with no step left", order.number)
    if not any(steps) and not account.faults:
        account.faults.add("", "the export has no order that is still to be made")
    return [order for order, own in zip(orders, steps, strict=True) if own]


def _add_outside(data: Record, account: Account) -> None:
    data["machines"].append({"id": OUTSIDE_MACHINE, "calendar": ALWAYS})
    data["calendars"].append({"id": ALWAYS})
    cause = f"an order that ends with a wait has a last task of no length on {OUTSIDE_MACHINE!r}"
    account.note("Routings", cause)


def _set_start(data: Record, account: Account) -> None:
    products = data["products"]
    releases = [each["release"] for each in products if isinstance(each.get("release"), str)]
    dated = any(isinstance(p.get(name), str) for p in products for name in ("due", "deadline"))
    dated |= any(e.get("shifts") or e.get("closed") for e in data["calendars"] + data["machines"])
    advice = setting_advice("start", "YYYY-MM-DD 06:00")
    if "start" not in data and releases:
        data["start"] = min(releases)
        account.doubt(f"the plan starts at the first release, {data['start']}; else {advice}")
    elif "start" not in data and dated and not account.faults:
        account.faults.add("", f"the export does not say when the plan starts: {advice}")
    if "start" in data:
        account.note("Calendar", f"the plan starts at {data['start']}")


def _lot_durations(data: Record) -> set[Fraction]:
    """The durations that the grid must hold: a run time is that of the whole lot."""
    lots: list[object] = [
        data | {"products": []},
        *(product["lead_in"] for product in data["products"]),
    ]
    loaded = {machine["id"] for machine in data["machines"] if "capacity" in machine}
    for product in data["products"]:
        for step in (step for part in product["parts"] for step in part["operations"]):
            runs = {id(t): t for m, t in step["times"].items() if m not in loaded}.values()
            lots.append(step | {"times": [time * product["quantity"] for time in runs]})
            lots.append([time for name, time in step["times"].items() if name in loaded])
    return durations_in(lots)


def _delay_releases(data: Record, lead_ins: list[Fraction]) -> None:
    """An order that goes outside first can start in the shop once it is back."""
    clock = {name: data[name] for name in ("start", "time_zone", "time_unit") if name in data}
    empty = Shop.model_construct(machines=[], products=[], **clock)
    if any(lead_ins) and (faults := list(date_faults(empty))):
        raise InputError(faults)
    for product, lead_in in zip(data["products"], lead_ins, strict=True):
        if lead_in:
            unit = data["time_unit"]
            since_start = dates_of(empty).time_of(product.get("release", 0))
            release = max(Fraction(0), since_start) * SECONDS[unit]
            plain = empty.start is None or empty.time_zone is not None or (release + lead_in) % 1
            time = in_unit(release + lead_in, unit)
            product["release"] = time if plain else dates_of(empty).text(time)


def _valid_shop(data: Record, steps: list[str | None], account: Account) -> Shop:
    """On the first of the grids, each a unit or None for the exact one, that is not too fine."""
    shop = Shop(**data)
    for step in steps:
        if step:
            shop = shop.model_copy(update={"time_step": SECONDS[step] / SECONDS[shop.time_unit]})
        try:
            validate(shop)
        except InputError as error:
            if step == steps[-1] or error.faults[0].path != ("time_step",):
                raise
        else:
            if step:
                account.note("Times", f"each is rounded up to a whole {step}")
            break
    return shop


def _located(fault: Fault, orders: list[Order], settings: Row) -> str:
    kind, index, field, *_ = (*fault.path, None, None, None)
    if kind == "products" and isinstance(index, int):
        row = orders[index].row
        return f"{row.table.where(row.r, str(field))}: {fault.cause}"
    if isinstance(kind, str) and settings.table.has(kind):
        return f"{settings.table.where(1, kind)}: {fault.cause}"
    return str(fault)
