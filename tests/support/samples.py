"""Files and schedules that the tests of several folders use."""

from pathlib import Path

from greenshop import Schedule, ScheduledTask, Shop, Trip

TESTS = Path(__file__).resolve().parent.parent
ROOT = TESTS.parent
INPUTS = TESTS / "inputs"


def task(operation, pass_, machine, start):
    return ScheduledTask("P", 1, operation, pass_, machine, start)


def trip(operation, part, pickup):
    return Trip("P", 1, operation, 1, part, "V", 1, pickup)


TASKS = (
    task("grind", 1, "M1", 5),
    task("grind", 2, "M1", 12),
    task("turn", 1, "M2", 0),
    task("assembly", 1, "A", 21),
)
TRIPS = trip("grind", "ring", 3), trip("assembly", "roller", 6), trip("assembly", "ring", 18)
# In kW-minutes, worked out by hand. The vehicle drives 6 minutes empty, handles for 3, drives 4
# loaded, and waits for 8.
ENERGY = {
    "preheating": 2 * 12,
    "cutting": 8 * 60 + 3 * 30 + 2 * 120,
    "fixtures": 2 * 18,
    "air_cutting": 2 * 30,
    "restoration": 1 * 24,
    "standby": 1 * 6,
    "auxiliary": 23 * 6,
    "transport": 6 * 18 + 3 * 6 + 4 * 12 + 8 * 3,
}
VALID = Schedule(
    makespan=23, carbon=sum(ENERGY.values()) / 120, waste=0.23, tasks=TASKS, trips=TRIPS
)


JOB_SHOP = "2 2 1.5\n2 1 1 3 2 1 4 2 0\n1 1 2 5\n"


MATRIX = "0 1 2.5\n1 0 9\n2 1 0\n"


AWKWARD = [
    "=1+1",
    "</script>",
    "a, b",
    " padded ",
    '"q"',
    "007",
    "Total",
    "1-2",
    "内圈",
    "two\nlines",
    "_x0041_",
    "[b]$x$",
    "-\x01",
]


def awkward_shop():
    steps = [
        {
            "id": name,
            "times": {name: 1.234},
            "vehicles": [AWKWARD[0], AWKWARD[2]],
            "after": AWKWARD[:i],
        }
        for i, name in enumerate(AWKWARD)
    ]
    return Shop(
        name=AWKWARD[1],
        machines=[{"id": name, "power_kw": 0.1 + 0.2} for name in AWKWARD],
        vehicles=[{"id": AWKWARD[0], "start": AWKWARD[3]}, {"id": AWKWARD[2]}],
        layout={"travel_times": {a: dict.fromkeys(AWKWARD, 1) for a in AWKWARD}},
        products=[
            {
                "id": AWKWARD[0],
                "line": AWKWARD[1],
                "parts": [{"id": AWKWARD[3], "operations": steps}],
            }
        ],
    )
