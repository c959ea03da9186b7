"""A shop from JSON text. Its tasks are counted first, since records are costly to build."""

from typing import Any

from greenshop.data.json_text import Pairs, object_of, parse_object
from greenshop.model.errors import InputError
from greenshop.model.shop.records import Shop
from greenshop.model.validation.size import MAX_TASKS, task_faults


def parse_shop(text: str, name: str) -> Shop:
    tasks = 0

    def counted(pairs: Pairs) -> dict[str, Any]:
        nonlocal tasks
        record = object_of(pairs)
        if "parts" in record:
            tasks += _tasks_of(record)
            if tasks > MAX_TASKS:
                record.clear()  # the shop will be refused, so its products need no memory
        return record

    data = parse_object(text, counted)
    if "schedules" in data and "machines" not in data:
        raise InputError("this is a result, where an instance was expected")
    if faults := list(task_faults(tasks)):
        raise InputError(faults)
    return Shop(**{"name": name, **data})


def _tasks_of(product: Any) -> int:
    """As `count_tasks` has it. A malformed product counts for none: its record will say why."""
    try:
        count = 0
        for part in product["parts"]:
            for step in part.get("operations", ()):
                count += 1 + _whole(step.get("reworks", 0))
        if assembly := product.get("assembly"):
            count += 1 + sum(1 + len(each.get("redo", ())) for each in assembly.get("reworks", ()))
        return count * -(-_whole(product.get("quantity", 1)) // _whole(product.get("lot_size", 1)))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        return 0


def _whole(value: Any) -> int:
    return max(0, int(float(value)))
