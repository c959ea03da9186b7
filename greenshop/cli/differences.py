"""What a replan has changed, for the terminal."""

from functools import partial

from greenshop.api.rework import Replanned
from greenshop.cli.console import say, show_table
from greenshop.model.results.schedule import ScheduledTask
from greenshop.model.rework.differences import Difference, MovedTask
from greenshop.model.shop.dates import dates_of
from greenshop.model.shop.records import Shop, unit_count, with_due_dates
from greenshop.report.wording import count, duration_text

_ROWS = 10


def show_difference(new: Replanned, number: int) -> None:
    difference = new.differences[number - 1]
    _show_tasks(new.shop, difference.moved, number)
    if with_due_dates(new.shop):
        _show_orders(new.shop, difference)


def _show_tasks(shop: Shop, moved: tuple[MovedTask, ...], number: int) -> None:
    if not moved:
        say(f"\nIn plan {number}, every task that was planned keeps its machine and its start.")
        return
    same = [(a.start, b.start) for a, b in moved if a.machine == b.machine]
    ways = {
        "to another machine": len(moved) - len(same),
        "later": sum(after > before for before, after in same),
        "earlier": sum(after < before for before, after in same),
    }
    how = ", ".join(f"{n:,} {way}" for way, n in ways.items() if n)
    soonest = f" The first {_ROWS}:" if len(moved) > _ROWS else ""
    say(f"\nPlan {number} moves {count(len(moved), 'task')}: {how}.{soonest}")
    text, several = dates_of(shop).text, {p.id for p in shop.products if unit_count(p) > 1}

    def name(task: ScheduledTask) -> str:
        unit = f" unit {task.unit}" if task.product in several else ""
        return f"{task.product}{unit} {task.operation}{f' pass {task.pass_}' * (task.pass_ > 1)}"

    rows = [[name(b), a.machine, text(a.start), b.machine, text(b.start)] for a, b in moved[:_ROWS]]
    show_table(["task", "was on", "at", "is on", "at"], rows, left=5)


def _show_orders(shop: Shop, difference: Difference) -> None:
    orders, by = difference.orders, partial(duration_text, shop)
    groups = {
        "Became late": [f"{name} by {by(after)}" for name, before, after in orders if not before],
        "Later than before": [f"{n} by {by(b)}, from {by(a)}" for n, a, b in orders if 0 < a < b],
        "Less late": [f"{n} by {by(b)}, from {by(a)}" for n, a, b in orders if 0 < b < a],
        "No longer late": [name for name, _, after in orders if not after],
    }
    if not difference.became_late:
        say("No order became late.")
    for label, items in (group for group in groups.items() if group[1]):
        more = f"; and {len(items) - _ROWS:,} more" if len(items) > _ROWS else ""
        say(f"{label}: {'; '.join(items[:_ROWS])}{more}.")
