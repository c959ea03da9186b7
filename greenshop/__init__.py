"""Green shop scheduling with proofs. The names in `__all__` are the public API."""

from greenshop.api import bound, check, read, solve, write
from greenshop.data.results import read_result
from greenshop.model.checker import CheckReport, ScheduleCheck, Violation
from greenshop.model.errors import GreenshopError, InputError, ShopWarning, SolverError
from greenshop.model.result import Progress, Result
from greenshop.model.schedule import Schedule, ScheduledTask, Trip
from greenshop.model.shop import (
    Aisle,
    Assembly,
    AssemblyRework,
    Layout,
    Machine,
    Operation,
    Part,
    Product,
    Shop,
    VehicleType,
)

__version__ = "0.1.0"

__all__ = [
    "Aisle",
    "Assembly",
    "AssemblyRework",
    "CheckReport",
    "GreenshopError",
    "InputError",
    "Layout",
    "Machine",
    "Operation",
    "Part",
    "Product",
    "Progress",
    "Result",
    "Schedule",
    "ScheduleCheck",
    "ScheduledTask",
    "Shop",
    "ShopWarning",
    "SolverError",
    "Trip",
    "VehicleType",
    "Violation",
    "bound",
    "check",
    "read",
    "read_result",
    "solve",
    "write",
]
