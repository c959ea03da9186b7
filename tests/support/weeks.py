"""Seeded random shops with any mix of the rules of a working week."""

import random
from contextlib import suppress
from statistics import fmean

from shops import random_shop, with_orders, work_of

from greenshop import InputError, Shop
from greenshop.model.shop.tasks import expand
from greenshop.model.validation.stages import validate

FAMILIES = "A", "B", "C"


class _Draw:
    """A function for each rule, which adds it to `data`. Times go by the shop's usual task."""

    def __init__(self, shop, rng):
        self.rng, self.pick, self.data = rng, rng.choice, shop.model_dump()
        self.work = work_of(self.data["products"])
        self.tasks = expand(shop).work
        usual = fmean(max(each["times"].values()) for each in self.work)
        self.unit = shop.time_step * max(1, round(usual / shop.time_step / 2.5))
        self.end = 5 + round(sum(max(w.times.values()) for w in self.tasks.values()) / self.unit)

    def time(self, *choices):
        return round(self.pick(choices) * self.unit, 6)

    def some(self, records):
        return self.rng.sample(records, self.rng.randint(min(1, len(records)), len(records)))

    def periods(self, most):
        begins = self.rng.sample(range(self.end), self.rng.randint(0, most))
        return [{"from": self.time(b), "to": self.time(b + 1, b + 2, b + 3.5)} for b in begins]

    def lots(self):
        product = self.pick(self.data["products"])
        product["lot_size"], product["quantity"] = 2, 2 * product["quantity"] - self.pick([0, 1])
        for work in self.some(self.work):
            machine = self.pick(list(work["times"]))
            work["power_kw"] = self.pick([None, 0, 20, {machine: 4.5}])
            work["remove_time"] = self.pick([0, self.time(1), {machine: self.time(1)}])

    def joins(self):
        for product in (each for each in self.data["products"] if len(each["parts"]) > 1):
            host, guest = self.rng.sample(product["parts"], 2)
            self.pick(host["operations"])["joins"] = [guest["id"]]

    def releases(self):
        for product in self.some(self.data["products"]):
            product["release"] = self.time(1, 2, 2.5, 5)

    def deadlines(self):
        self.pick(self.data["products"])["deadline"] = self.time(
            *range(self.end // 2, self.end + 4)
        )

    def calendars(self):
        self.data["calendars"] = [{"id": "shop", "closed": self.periods(2)}, {"id": "always"}]
        self.data["calendar"] = self.pick(["shop", "shop", None])
        for owner in (*self.data["machines"], *self.data["vehicles"]):
            owner["calendar"] = self.pick([None, None, None, "always", "shop"])
            owner["closed"] = self.periods(self.pick([0, 0, 2]))
        for work in self.work:
            work["unbroken"] = self.rng.random() < 0.2

    def shifts(self):
        """In Berlin the night of 28 March 2026 is an hour short, that of 24 October long."""
        self.calendars()
        if self.data["time_step"] != 1 or self.data["time_unit"] != "min":
            return
        start = self.pick(["2026-03-06 18:00", "2026-03-28 21:00", "2026-10-24 22:00"])
        zone = self.pick([None, None, "Europe/Berlin"])
        self.data |= {"time_unit": "h", "start": start, "time_zone": zone}
        for calendar in self.data["calendars"][: self.pick([1, 1, 2])]:
            hours = self.pick([("22:00", "06:00"), ("19:00", "01:30"), ("04:00", "02:00")])
            shift = {
                "days": self.pick(["Mon-Sun", "Fri-Sun", "Sat"]),
                "from": hours[0],
                "to": hours[1],
            }
            calendar |= {"shifts": [shift], "extra": self.periods(1)}

    def changeovers(self):
        def table():
            pairs = {a: self.rng.sample(FAMILIES, self.pick([0, 1, 2])) for a in FAMILIES}
            times = {a: {b: self.time(0, 1, 4) for b in others} for a, others in pairs.items()}
            return {"default": self.time(0, 1, 1, 2), "times": self.pick([times, times, {}])}

        first = {**table(), "machines": [self.data["machines"][0]["id"]]}
        self.data["changeovers"] = self.pick([[table()], [table()], [first], [first, table()]])
        for record in (*self.work, *self.data["machines"]):
            record["family"] = self.pick([None, None, *FAMILIES])
        for machine in self.data["machines"]:
            machine["changeover_kw"] = self.pick([None, None, 0.5, 11])

    def minimum_waits(self):
        for work in self.some(self.work):
            work["min_wait"] = self.time(1, 2, 2.5)

    def maximum_waits(self):
        for work in self.some(self.work):
            work["max_wait"] = round(work["min_wait"] + self.time(0, 0.5, 1, 2, 4), 6)

    def switching_off(self):
        self.data["standby"] = "switch"
        for machine in self.data["machines"]:
            machine["restart_time"] = self.pick([None, self.time(0, 1, 2)])
            machine["restart_kw"] = self.pick([None, 1, 6])
            machine["min_off_time"] = self.time(0, 0, 2, 3)

    def price(self):
        self.data["energy_price"] = self.pick([0.21, 3])
        self.data["carbon_factor"] *= self.rng.random() < 0.8

    def series(self):
        for field in self.some(["carbon_factor", "energy_price"]):
            values = self.rng.choices([0, 0.1, 0.25, 0.25, 0.6], k=self.rng.randint(1, 4))
            every = self.time(1, 2, 2.5, 4)
            self.data[field] = {"from": self.time(0, 0, -3, 1.5), "every": every, "values": values}

    def resources(self):
        self.data["resources"] = [{"id": "crew", "count": self.pick([1, 1, 1.5])}, {"id": "jig"}]
        for machine in self.some(self.data["machines"]):
            machine["needs"] = {"crew": self.pick([0.5, 1])}
        for work in self.work:
            work["needs"] = self.pick([{}, {}, {}, {"jig": 1}, {"crew": 0.5}])

    def awaits(self):
        products = self.data["products"]
        if len(products) == 1:
            work = {"id": "own", "times": self.pick(self.work)["times"]}
            products.insert(
                self.pick([0, 1]),
                {
                    "id": "more",
                    "line": products[0]["line"],
                    "parts": [{"id": "p", "operations": [work]}],
                },
            )
            self.data = Shop(**self.data).model_dump()
            self.work, products = work_of(self.data["products"]), self.data["products"]
            self.end += 2
        first, *others = self.rng.sample(products, len(products))
        for product in self.some(others):
            self.pick([product, product, *work_of([product])])["awaits"] = [first["id"]]
            first = self.pick([first, product])
        for work in self.work:
            work["release"] = self.time(0, 0, 0, 0, 2, 4.5)

    def loads(self):
        for machine in self.some(self.data["machines"])[:2]:
            name, usual = machine["id"], self.time(1, 2, 3)
            machine["capacity"] = self.pick([2, 3, 3.5])
            machine["air_cut_time"] *= self.rng.random() < 0.3
            for work in self.work:
                if name in work["times"] or self.rng.random() < 0.3:
                    work["times"][name] = self.pick([usual] * 5 + [self.time(1, 2)])
                    work["size"] = self.pick([0, 1, 1, 1, 1, 1.5, 2, 4])
                    if self.rng.random() < 0.85:
                        work |= {
                            "family": "A",
                            "install_time": 0,
                            "remove_time": 0,
                            "power_kw": None,
                        }

    def crews(self):
        if not self.data["resources"]:
            self.resources()
        change = self.time(*range(2, self.end))
        self.data["calendars"] += [
            {"id": "early", "closed": [{"from": change, "to": change + self.time(2, 4, self.end)}]},
            {"id": "late", "closed": [{"from": 0, "to": change}]},
        ]
        names = [None, *(calendar["id"] for calendar in self.data["calendars"]), "early", "late"]
        crews = [
            {
                "calendar": self.pick(names),
                "count": self.pick([0.5, 1, 1, 1.5]),
                "closed": self.periods(1),
            }
            for _ in range(self.pick([1, 2, 2, 3]))
        ]
        self.data["resources"][0] = {"id": "crew", "crews": crews} | self.pick(
            [{}, {}, {"count": 0.5}]
        )

    def pins(self):
        key, work = self.pick(list(self.tasks.items()))
        machine, start = self.pick(list(work.times)), self.time(*range(2, self.end))
        held = self.pick(
            [{"machine": machine}, {"start": start}, {"machine": machine, "start": start}]
        )
        self.data["pins"] = [key._asdict() | held]


WEEK = (
    *("lots", "joins", "releases", "deadlines", "calendars", "shifts", "changeovers"),
    *("minimum_waits", "maximum_waits", "switching_off", "price", "series", "resources", "pins"),
    *("awaits", "loads", "crews"),
)


def with_week(shop, seed, rules=None, ending=None):
    """A valid shop with those of `WEEK`, or with any mix of them. It may have no schedule.

    It has a `finish_by` if `ending`, or if it has series or clocks that change; else at times.
    """
    rng = random.Random(seed)
    while True:
        wanted = rng.sample(WEEK, rng.choice([1, 2, 3, 5, 8, 12])) if rules is None else rules
        draw = _Draw(shop, rng)
        for name in (name for name in WEEK if name in wanted):
            getattr(draw, name)()
        endless = "series" in wanted or draw.data["time_zone"]
        if endless or (rng.random() < 0.5 if ending is None else ending):
            draw.data["finish_by"] = draw.time(*range(draw.end + 2, draw.end + 9))
        with suppress(InputError):  # joins can wait in a cycle
            validate(week := Shop(**draw.data))
            return week
        rules = rules and [name for name in rules if name != "joins" or rng.random() < 0.9]


def random_week(seed, tasks, rules=None, ending=None):
    """On a coarse grid, and with due dates."""
    return with_week(with_orders(random_shop(seed, tasks), seed), seed, rules, ending)
