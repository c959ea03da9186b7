import csv
import os
import shutil
from datetime import datetime

import openpyxl
import pytest
from samples import AWKWARD, VALID, awkward_shop
from shops import plain_shop

from greenshop import (
    Failure,
    InputError,
    Result,
    Schedule,
    choose,
    dispatch,
    plot,
    replan,
    simulate,
    solve,
    write_report,
)


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        assert not os.environ.get("CI"), "CI must install Chromium"
        pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report offline, and fails if it logs an error or asks for anything else."""
    context, trouble = browser.new_context(offline=True), []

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
    assert "proved to be the whole front" in page.inner_text("#summary")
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


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize(
    ("chart", "suffix", "mark"),
    [
        ("front", "png", b"PNG"),
        ("gantt", "svg", b"<svg"),
        ("carbon", "pdf", b"%PDF"),
        ("utilisation", "png", b"PNG"),
        ("floor", "svg", b"<svg"),
    ],
)
def test_plots_are_saved_and_take_names_as_text(tmp_path, chart, suffix, mark):
    shop = awkward_shop().model_copy(update={"name": r"$\broken{$"})
    plot(shop, solve(shop, evaluations=10), chart, path=tmp_path / f"chart.{suffix}")
    assert mark in (tmp_path / f"chart.{suffix}").read_bytes()[:400]


def test_choosing_a_plan():
    values = [(1, 9, 5), (3, 3, 3), (9, 1, 6), (8, 8, 1)]
    result = Result(
        schedules=tuple(Schedule(makespan=m, carbon=c, waste=w, tasks=()) for m, c, w in values)
    )
    picks = [
        choose(result, pick).makespan for pick in ("fastest", "knee", "greenest", "least-waste", 2)
    ]
    assert picks == [1, 3, 9, 8, 3]
    assert choose(result, "greenest", max_makespan=8).makespan == 3
    with pytest.raises(InputError, match="no schedule within the limits"):
        choose(result, max_waste=0.5)


def test_dispatch_lists_give_each_resource_its_work_in_clock_time(tmp_path):
    dispatch(plain_shop(), VALID, tmp_path / "lists.xlsx", start=datetime(2026, 3, 2, 23, 50))
    book = openpyxl.load_workbook(tmp_path / "lists.xlsx")
    assert book.sheetnames == ["machine M1", "machine M2", "machine A", "vehicle V #1"]
    rows = list(book["machine M1"].values)[1:]
    assert [row[3] for row in rows] == ["preheat", "task", "rework", "restoration"]
    assert rows[1][1:3] == (datetime(2026, 3, 2, 23, 55), datetime(2026, 3, 3, 0, 1))
    dispatch(plain_shop(), VALID, tmp_path / "lists")
    first = list(csv.reader((tmp_path / "lists/vehicle V #1.csv").read_text().splitlines()))[1]
    assert (first[1:4], first[-2:]) == (["0", "3", "empty trip"], ["A", "store"])


def test_dispatch_lists_keep_awkward_names_apart_and_inert(tmp_path):
    shop = awkward_shop()
    dispatch(shop, solve(shop, evaluations=10).schedules[0], tmp_path / "lists.xlsx")
    book = openpyxl.load_workbook(tmp_path / "lists.xlsx")
    assert sum(name.startswith("machine") for name in book.sheetnames) == len(AWKWARD)
    assert (book.worksheets[0]["A2"].value, book.worksheets[0]["A2"].data_type) == ("=1+1", "s")
