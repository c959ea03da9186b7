"""Green shop scheduling with proofs. The names in `__all__` are the public API."""

from greenshop.api.evaluator import Evaluator
from greenshop.api.explaining import PlannedOrder, explain, orders
from greenshop.api.files import export, read, write
from greenshop.api.inspecting import Inspection, inspect, instances
from greenshop.api.judging import certify, check
from greenshop.api.models import CpSatModel, PyomoModel
from greenshop.api.presenting import choose, dispatch, mark, plot, write_report
from greenshop.api.quoting import quote
from greenshop.api.rework import Replanned, replan
from greenshop.api.scenarios import scenarios
from greenshop.api.series import with_series
from greenshop.api.shops import generate, lines
from greenshop.api.simulating import simulate
from greenshop.api.solving import bound, solve
from greenshop.data.results import read_result
from greenshop.experiments.comparison import Comparison, compare
from greenshop.heuristics.construction.machine_sets import PartFamily
from greenshop.model.checker.checking import CheckReport, ScheduleCheck
from greenshop.model.checker.timeline import Violation
from greenshop.model.errors import GreenshopError, InputError, ShopWarning, SolverError
from greenshop.model.results.certificate import Certificate, Verdict
from greenshop.model.results.result import Optimum, Progress, Result
from greenshop.model.results.schedule import Schedule, ScheduledTask, Simulation, Trip
from greenshop.model.rework.records import (
    Breakdown,
    CrewChange,
    DueChange,
    ExtraShift,
    Failure,
    LateEnd,
    RushOrder,
)
from greenshop.model.shop.records import (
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
from greenshop.model.shop.week import (
    Calendar,
    Changeovers,
    Crew,
    Period,
    Pin,
    Resource,
    Series,
    Shift,
)
from greenshop.report.explanations import Explanation, Ranking
from greenshop.report.quotes import Offer, Quote
from greenshop.report.scenarios import Scenarios
from greenshop.solvers.constrained.variables import TaskVariables, TripVariables

__version__ = "0.1.0"

__all__ = [
    "Aisle",
    "Assembly",
    "AssemblyRework",
    "Breakdown",
    "Calendar",
    "Certificate",
    "Changeovers",
    "CheckReport",
    "Comparison",
    "CpSatModel",
    "Crew",
    "CrewChange",
    "DueChange",
    "Evaluator",
    "Explanation",
    "ExtraShift",
    "Failure",
    "GreenshopError",
    "InputError",
    "Inspection",
    "LateEnd",
    "Layout",
    "Machine",
    "Offer",
    "Operation",
    "Optimum",
    "Part",
    "PartFamily",
    "Period",
    "Pin",
    "PlannedOrder",
    "Product",
    "Progress",
    "PyomoModel",
    "Quote",
    "Ranking",
    "Replanned",
    "Resource",
    "Result",
    "RushOrder",
    "Scenarios",
    "Schedule",
    "ScheduleCheck",
    "ScheduledTask",
    "Series",
    "Shift",
    "Shop",
    "ShopWarning",
    "Simulation",
    "SolverError",
    "TaskVariables",
    "Trip",
    "TripVariables",
    "VehicleType",
    "Verdict",
    "Violation",
    "bound",
    "certify",
    "check",
    "choose",
    "compare",
    "dispatch",
    "explain",
    "export",
    "generate",
    "inspect",
    "instances",
    "lines",
    "mark",
    "orders",
    "plot",
    "quote",
    "read",
    "read_result",
    "replan",
    "scenarios",
    "simulate",
    "solve",
    "with_series",
    "write",
    "write_report",
]
