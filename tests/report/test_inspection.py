"""What `inspect` says of a week, against sums by hand and against exact fronts."""

from greenshop import Shop, check, read, read_result, write
from greenshop.model.problem.lowering import lower
from greenshop.report import capacity, inspection, lateness


def order(name, hours, on="lathe", **fields):
    operations = [{"id": "cut", "times": dict.fromkeys(on.split(), hours)}]
    return {"id": name, "parts": [{"id": "part", "operations": operations}], **fields}


def week_of(*products, needs=None, **fields):
    """From a Friday, with eight hours on each working day."""
    days = {"id": "days", "shifts": [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}]}
    machines = [{"id": name, "needs": needs or {}} for name in ("lathe", "mill")]
    dates = {"start": "2026-03-06 08:00", "calendar": "days", "calendars": [days]}
    return Shop(machines=machines, products=products, **dates, **fields)


def sections(shop):
    return {title: list(lines) for title, lines in capacity.sections(lower(shop))}


def test_load_is_set_against_the_open_hours_up_to_the_last_due_date():
    due = {"due": "2026-03-09"}
    shop = week_of(order("A", 12, **due), order("B", 4, "lathe mill", **due))
    assert sections(shop)["Load up to 2026-03-10 00:00, when the last order is due"][:2] == [
        "lathe: 12.0 h of work in 16.0 h open (75%)",
        "mill: 4.0 h of work in 16.0 h open (25%)",
    ]


def test_a_scarce_resource_is_the_bottleneck_and_an_ample_one_never():
    def bottleneck(count):
        crew = {"needs": {"crew": 1}, "resources": [{"id": "crew", "count": count}]}
        shop = week_of(order("A", 6), order("B", 6, "mill"), finish_by="2026-03-09", **crew)
        return sections(shop)["Bottlenecks"]

    assert bottleneck(1)[0] == "crew (1): 12.0 h of work in 16.0 h open (75%)"
    assert not any("crew" in line for line in bottleneck(2))


def test_an_order_that_the_weekend_makes_late_is_named():
    due = {"due": "2026-03-08"}
    problem = lower(week_of(order("A", 9, **due), order("B", 8, "mill", **due)))
    assert list(lateness.late_lines(problem)) == [
        "A is due at 2026-03-09 00:00, but cannot end before 2026-03-09 09:00"
    ]
    assert not list(lateness.impossible_lines(problem))


def test_deadlines_that_overload_a_machine_are_named_together():
    def lines(hours):
        by = {"deadline": "2026-03-06"}
        shop = week_of(order("A", 4, **by), order("B", hours, **by), order("C", 9))
        return list(lateness.impossible_lines(lower(shop)))

    assert lines(4) == []
    assert lines(5) == [
        "lathe: 8.0 h open up to 2026-03-07 00:00, for at least 9.0 h of work; "
        "its orders A, B must end by then"
    ]


def test_no_claim_is_refuted_by_an_exact_front(cases):
    claims = 0
    for path in (p for kind in ("orders", "grid", "crew") for p in cases.glob(f"{kind}-??.json")):
        shop, front = read(path), read_result(path.with_suffix(".front.json"))
        problem, dues = lower(shop), {product.id: product.due for product in shop.products}
        assert not (front.schedules and list(lateness.impossible_lines(problem)))
        late = [line.split()[0] for line in lateness.late_lines(problem) if " is due at " in line]
        for verdict in check(shop, front).schedules:
            for name in late:
                claims += 1
                assert max(t.end for t in verdict.repriced.tasks if t.product == name) > dues[name]
    assert claims


def test_the_bundled_week_shows_its_lots_dates_and_series_and_no_slip():
    problem = lower(shop := read("week-grid"))
    text = "\n".join([*inspection.size_lines(problem), *inspection.week_lines(problem)])
    assert f"{sum(p.quantity for p in shop.products):,} pieces in " in text
    assert "time 0 is Monday 2026-06-01 06:00" in text
    assert "energy_price: 24 values of 60 min each" in text
    doubts = list(inspection.doubts(shop))
    assert len(doubts) == 6
    assert all("rounded" in doubt for doubt in doubts)


def test_inspect_says_why_no_plan_exists(cli, tmp_path):
    crew = {"needs": {"crew": 2}, "resources": [{"id": "crew"}]}
    grams = {"every": 1, "values": [300, 400]}
    write(week_of(order("A", 4), carbon_factor=grams, **crew), tmp_path / "shop.json")
    _, found = cli("inspect", "shop.json").split("Why no plan exists")
    assert "crew" in found
    assert "is it in grams?" in found
