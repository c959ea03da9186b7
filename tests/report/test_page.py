"""The HTML report, in a real browser."""

from dataclasses import replace

import pytest
from plant import plant_plan, plant_shop
from samples import VALID, awkward_shop
from shops import plain_shop
from weekend import NAMES, planned, weekend_shop

from greenshop import (
    Breakdown,
    Failure,
    Product,
    Result,
    replan,
    simulate,
    solve,
    write_report,
)
from greenshop.solvers.runs.fingerprints import fingerprint


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report offline, and fails if it logs an error or asks for anything else."""
    context, trouble = browser.new_context(offline=True, timezone_id="Asia/Tokyo"), []

    def open_report(shop, result):
        write_report(shop, result, path := tmp_path / "report.html")
        page = context.new_page()
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on(
            "request", lambda request: request.url == path.as_uri() or trouble.append(request.url)
        )
        page.goto(path.as_uri())
        return page

    yield open_report
    context.close()
    assert trouble == []


def test_picking_another_point_changes_the_gantt_chart(opened):
    result = solve("small-shop")
    page = opened("small-shop", result)
    assert "proved to be the whole Pareto front" in page.inner_text("#summary")
    page.click("#picks button[value=fastest]")
    before, last = page.inner_html("#gantt"), len(result.schedules) - 1
    page.click(f"#front [data-plan='{last}']")
    assert page.inner_text("#chosen").startswith(f"Plan {last + 1}:")
    assert page.inner_html("#gantt") != before
    assert page.locator("#carbon tr").count() == 8
    page.locator("#gantt [data-bar]").last.hover()
    assert "loaded trip" in page.inner_text("#tip")
    axis = page.inner_html("#gantt-axis")
    page.click("#zoom-in")
    assert page.inner_html("#gantt-axis") != axis


def test_names_stay_text_in_the_report(opened):
    shop = awkward_shop()
    page = opened(shop, solve(shop, evaluations=10))
    assert page.inner_text("h1") == "</script>"
    assert {"=1+1", "</script>"} <= set(page.locator("#gantt text").all_text_contents())


def test_a_replanned_report_marks_now_and_shows_the_simulation(opened):
    new = replan(plain_shop(), VALID, now=3, failures=[Failure(product="P", operation="turn")])
    page = opened(new.shop, simulate(new.shop, new.result, runs=20, probability=0.2, deadline=40))
    assert page.locator("#now").count() == 1
    assert "moved" in page.inner_text("#gantt-key")
    assert "finish by 40 min" in page.inner_text("#risk")
    assert "changes" in page.inner_text("#list")
    assert page.locator("#list-box").evaluate("box => box.scrollWidth - box.clientWidth") == 0


def test_a_report_without_a_schedule_says_why(opened):
    page = opened(plain_shop(), solve(plain_shop(), max_makespan=1))
    assert "no schedule exists" in page.inner_text("#summary")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def cells(page, table):
    rows = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"{table} tr").evaluate_all(rows)


def tip_at(page, selector):
    page.locator(selector).first.hover()
    return page.inner_text("#tip")


@pytest.fixture
def weekend(opened):
    return opened(shop := weekend_shop(), planned(shop))


def test_the_chart_has_days_closed_periods_pauses_and_changeovers(weekend):
    assert texts(weekend, "#gantt-axis .day") == [
        "Fri 6 Mar",
        "Sat 7 Mar",
        "Sun 8 Mar",
        "Mon 9 Mar",
    ]
    weekend.locator("[data-closed='0']").hover(position={"x": 50, "y": 3})
    assert weekend.inner_text("#tip") == "lathe: closed\nfrom Fri 6 Mar 22:00 to Mon 9 Mar 06:00"
    assert "steel → brass\nFri 6 Mar 16:00 to Fri 6 Mar 17:00" in tip_at(weekend, "rect.changeover")
    assert weekend.locator("#gantt .pause").count() == 1
    weekend.locator("rect.task").nth(1).hover()
    assert "7 h of work, and pauses for 2 d 8 h" in weekend.inner_text("#tip")
    assert {"A · turn", "B · turn"} <= set(texts(weekend, "#gantt text"))
    assert "mill: switched off\nbefore B, mill\nFri 6 Mar 18:00 to Mon 9 Mar 07:00" in tip_at(
        weekend, "rect.off"
    )


def test_orders_have_their_ends_lateness_and_due_marks(weekend):
    assert "1 of 2 orders is late: B by 2 d 10 h." in weekend.inner_text("#lateness")
    assert [[row[0], *row[-3:]] for row in cells(weekend, "#orders")] == [
        ["order", "ends", "due", "lateness"],
        ["B", "Mon 9 Mar 10:00", "Fri 6 Mar 24:00", "2 d 10 h late"],
        ["A", "Fri 6 Mar 18:00", "Fri 6 Mar 20:00", "2 h early"],
    ]
    weekend.click("#orders th:first-child")
    assert [row[0] for row in cells(weekend, "#orders")[1:]] == ["A", "B"]
    assert tip_at(weekend, "[data-due]") == "due Fri 6 Mar 20:00\nA: 2 h early"
    assert weekend.locator(".overdue").count() == 2


def test_load_is_set_against_open_time_day_by_day(weekend):
    # The lathe is open for 16 hours on Friday, and for 4 on Monday before the plan ends.
    lathe = ["lathe", "", "90%", "17.0", "1.0", "20.0", "100%", "\N{EN DASH}", "\N{EN DASH}", "50%"]
    assert cells(weekend, "#load")[1] == lathe


@pytest.mark.parametrize("sought", ["b", "C-08", "0450", "flange"])
def test_an_order_is_found_by_name_customer_part_or_description(weekend, sought):
    weekend.fill("#find", sought)
    assert weekend.inner_text("#found").startswith(
        "B, C-08, 0450, Flange: quantity 5, Fri 6 Mar 17"
    )
    assert weekend.locator("#gantt .found rect.task").count() == 3
    assert texts(weekend, "#orders [aria-selected=true] td:first-child") == ["B"]
    weekend.fill("#find", "nobody")
    assert "No order matches" in weekend.inner_text("#found")


def test_power_resources_and_savings_are_shown(weekend):
    assert texts(weekend, "#power h2") == ["Power against the price"]
    assert weekend.locator("#power .series").count() == weekend.locator("#power .area").count() == 1
    assert "Peak 15 kW at Fri 6 Mar 17:00" in weekend.inner_text("#power")
    assert "At most 2 of 2 held, and all for 1 h" in weekend.inner_text("#resources")
    # Of 4 kW idle and 4 kW for its restart, the mill saves the 5 open hours that it is off.
    assert "Switching off 1 time saves 20.0 kWh" in weekend.inner_text("#savings")
    assert "The timing " in weekend.inner_text("#savings")


def test_the_front_takes_any_objectives_and_gives_tardiness_with_its_bound(opened):
    shop = weekend_shop()
    bound = {"tardiness": 12, "cost": 1}
    plans = planned(shop).schedules + planned(shop, b_milled=75).schedules
    claims = {"lower_bounds": bound, "bound_set": (bound,), "gap": 0.99}
    result = Result(schedules=plans, objectives=tuple(bound), **claims)
    page = opened(shop, replace(result, fingerprint=fingerprint(shop, result)))
    said = "found is 58 h. No schedule can have less than 12 h, so its gap is 79.32%."
    assert said in page.inner_text("#summary")
    assert {"tardiness (h)", "cost (currency units)"} <= set(texts(page, "#front text"))
    assert "leaves out the bound set" in page.inner_text("#front-key")
    page.uncheck("#close-up")
    assert "Crosses are the bound set" in page.inner_text("#front-key")
    page.select_option("#up", "waste")
    assert "waste (kg)" in texts(page, "#front text")
    for pick, plan in (("cheapest", 2), ("on-time", 1)):
        page.click(f"#picks [value={pick}]")
        assert page.inner_text("#chosen").startswith(f"Plan {plan}:")


def test_dates_follow_the_shops_clocks_when_they_change(opened):
    shop = weekend_shop(time_zone="America/New_York")  # Sunday has 23 hours
    page = opened(shop, planned(shop, b_milled=73))
    assert cells(page, "#orders")[1][-3] == "Mon 9 Mar 10:00"


def test_the_names_of_orders_stay_text(opened):
    shop = weekend_shop(NAMES)
    page = opened(shop, planned(shop))
    page.fill("#find", NAMES[1])
    assert page.inner_text("#found").startswith("<b>, <b>, <b>, <b>:")
    assert cells(page, "#orders")[2][:4] == ["=1+1"] * 4
    assert "for <b>, turn" in tip_at(page, "rect.changeover")
    assert page.locator("b").count() == 0


def test_a_cancelled_order_keeps_its_past_on_the_chart(opened):
    other = {"id": "Q", "parts": [{"id": "q", "operations": [{"id": "cut", "times": {"M2": 1}}]}]}
    events = {"orders": [Product(**other, due=30)], "cancelled": ["P"]}
    new = replan(plain_shop(), VALID, now=4, method="cpsat", **events)
    page = opened(new.shop, new.result)
    assert "for P, grind" in tip_at(page, "rect.loaded")
    assert cells(page, "#orders")[-1][-1] == "cancelled"


@pytest.mark.filterwarnings("ignore:.*rounded up")
def test_a_week_prints_whole_and_survives_a_narrow_window(opened, cases):
    page = opened(cases / "week.json", cases / "week.reference.json")
    page.set_viewport_size({"width": 120, "height": 600})
    page.click("#zoom-day")
    page.set_viewport_size({"width": 1000, "height": 700})
    page.emulate_media(media="print")
    assert not page.is_visible("#find")
    hidden = (
        "boxes => boxes.map(b => b.scrollHeight - b.clientHeight + b.scrollWidth - b.clientWidth)"
    )
    assert page.locator(".scroll").evaluate_all(hidden) == [0, 0, 0]
    assert len(cells(page, "#orders")) == 51
    assert 3 <= page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") <= 6


def test_a_load_is_one_bar_and_people_and_awaited_orders_are_shown(opened):
    page = opened(shop := plant_shop(), plant_plan(shop))
    assert page.locator("#gantt rect.load").count() == 1
    page.locator("rect.task").nth(2).hover()
    assert "load of inner, outer: 75% full" in page.inner_text("#tip")
    assert "all who are there for 5 h" in page.inner_text("#resources")
    assert cells(page, "#load")[2][3] == "4.0"
    page.fill("#find", "bearing")
    assert "waits for inner, outer, material (Mon 2 Mar 18:00)" in page.inner_text("#found")


def test_a_replan_opens_at_now_and_shows_what_broke(opened):
    shop, down = weekend_shop(), Breakdown(machine="mill", until=80)
    new = replan(shop, planned(shop), now=73, breakdowns=[down], method="cpsat")
    page = opened(new.shop, new.result)
    assert "Fri 6 Mar" not in texts(page, "#gantt-axis .day")
    assert page.locator("#now").count() == 1
    assert tip_at(page, "rect.breakdown") == "mill is down until 2026-03-09 14:00"
    assert texts(page, "#events li") == ["Mon 9 Mar 07:00: mill is down until 2026-03-09 14:00"]


def test_a_day_shows_the_order_that_is_followed(opened):
    later = {"outer_turn": 48, "outer_harden": 51, "bearing_fit": 55}
    page = opened(shop := plant_shop(), plant_plan(shop, **later))
    page.fill("#find", "outer")
    page.click("#zoom-all")
    page.click("#zoom-day")
    assert page.locator("#gantt .found rect.task").count() == 2


def test_plans_with_the_same_values_can_each_be_clicked(opened):
    shop = weekend_shop()
    page = opened(shop, Result(schedules=planned(shop).schedules * 5))
    for n in range(5):
        page.click(f"#front [data-plan='{n}']")
        assert page.inner_text("#chosen").startswith(f"Plan {n + 1}:")


def test_the_keyboard_reaches_the_chart_at_once_and_goes_from_task_to_task(weekend):
    for key in "Tab", "Enter", "ArrowRight", "ArrowRight", "ArrowDown":
        weekend.keyboard.press(key)
    assert weekend.inner_text("#selected").startswith("mill: task; A, mill")
    assert weekend.locator("#orders [tabindex='0']").count() == 2
    weekend.select_option("#lanes", "order")
    assert texts(weekend, "#gantt > text")[:2] == ["A", "B"]
