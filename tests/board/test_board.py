"""The board in a real browser, as a planner would use it."""

import io
import re

import openpyxl
import pytest
from playwright.sync_api import expect
from serving import serving
from weekend import NAMES, weekend_shop

from greenshop import read, write
from greenshop.data.shops import write_template

expect.set_options(timeout=60_000)


@pytest.fixture
def board(browser, tmp_path):
    """Fails if the page throws, or asks any other server for anything."""
    context, trouble = browser.new_context(viewport={"width": 1500, "height": 1100}), []
    with serving(tmp_path / "board") as link:
        base = link.split("?")[0]
        context.on("weberror", lambda error: trouble.append(error.error))
        context.on("request", lambda r: r.url.startswith(base) or trouble.append(r.url))
        (page := context.new_page()).goto(link)
        yield page
        context.close()
    assert trouble == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def shown(page, act):
    """Do that, and wait until the chart shows another version."""
    frame = page.locator("#report")
    before = frame.get_attribute("data-version") or "none"
    act()
    expect(frame).to_have_attribute("data-version", re.compile(f"^(?!{before}$)"))
    return page.frame_locator("#report")


def solved(page):
    press(page, "Use this shop")
    page.fill("[name=seconds]", "2")
    press(page, "Solve")
    expect(page.locator("#status")).to_have_text("Solved")
    page.wait_for_function("() => /html\\?$/.test(frames[0].location.href) && frames[0].report")
    return page.frame_locator("#report")


def fill_event(page, kind, **fields):
    page.locator("#events-box").evaluate("box => box.open = true")
    page.select_option("#kind", kind)
    for name, value in fields.items():
        page.fill(f"#fields [name={name}]", value)


def test_from_an_unclear_export_to_a_release_and_the_next_export(board, tmp_path):
    write_template(export := tmp_path / "export", erp=True)
    rows = (export / "Routings.csv").read_text("utf-8-sig").splitlines()
    cells = ["Dress Time (min)", *"5" * (len(rows) - 1)]
    (export / "Routings.csv").write_text("\n".join(map(",".join, zip(rows, cells, strict=True))))
    board.set_input_files("#files", [*export.iterdir()])
    expect(board.locator("#answer")).to_contain_text("cannot be read yet")
    board.get_by_label("Dress Time (min)").select_option("ignore")
    press(board, "Read again, and remember this")
    expect(board.locator("#answer")).to_contain_text("is read as an ERP export")
    solved(board)

    fill_event(board, "breakdowns", machine="LT-01", until="2026-03-05T20:00")
    board.fill("#now", "2026-03-05T09:00")
    chart = shown(board, lambda: press(board, "Preview"))
    expect(board.locator("#answer")).to_contain_text("late orders")
    expect(chart.locator("#events")).to_contain_text("LT-01 is down until 2026-03-05 20:00")
    press(board, "Accept")
    expect(board.locator("#status")).to_contain_text("LT-01 is down")

    board.click("#why-box summary")
    board.fill(
        "#why [name=order]", order := read(export, columns={cells[0]: "ignore"}).products[0].id
    )
    press(board, "Explain")
    expect(board.locator("#answer")).to_contain_text(
        re.compile(f"kg of carbon.*{order} is released", re.S)
    )

    board.click("#quote-box summary")
    for name, value in ("id", "WO-9"), ("like", "0455"), ("quantity", "60"):
        board.fill(f"#lines [name={name}]", value)
    press(board, "Quote")
    expect(board.locator("#answer")).to_contain_text("With no promised order later: 2026-03")
    press(board, "Accept")
    expect(board.locator("#status")).to_have_text("Entered WO-9")

    board.click("#releases-box summary")
    press(board, "Release this plan")
    with board.expect_download() as download:
        board.get_by_role("link", name="promised dates").click()
    sheet = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes())).active
    assert "WO-9" in [cell.value for cell in sheet["A"]]

    dropped = {"items": [], "files": [str(export)], "dragOperationsMask": 1}
    browser = board.context.new_cdp_session(board)
    for kind in "dragEnter", "dragOver", "drop":  # the whole folder, whose answer is remembered
        browser.send("Input.dispatchDragEvent", {"type": kind, "x": 100, "y": 120, "data": dropped})
    press(board, "Keep the plan for this export")
    expect(board.locator("#answer")).to_contain_text("Done or gone: WO-9")


def test_dragging_undoing_scenarios_and_a_stale_tab_with_names_that_stay_text(board, tmp_path):
    write(weekend_shop(NAMES, name="<b>shop"), tmp_path / "shop.json")
    board.set_input_files("#files", tmp_path / "shop.json")
    chart = solved(board)
    (stale := board.context.new_page()).goto(board.url)
    expect(stale.locator("#undo")).to_be_enabled()
    board.bring_to_front()

    def drag(across, down):
        (bar := chart.locator("#gantt rect.task").first).scroll_into_view_if_needed()
        box = bar.bounding_box()
        board.mouse.move(x := box["x"] + 4, y := box["y"] + 8)
        board.mouse.down()
        board.mouse.move(x + across, y + down, steps=3)
        board.mouse.up()

    drag(0, 30)
    expect(board.locator("#error")).to_contain_text("mill")
    shown(board, lambda: drag(30, 0))
    expect(board.locator("#answer")).to_contain_text(
        re.compile("turn is pinned to lathe.*carbon", re.S)
    )
    press(board, "Accept")
    expect(board.locator("#pins")).to_contain_text("turn is pinned")
    shown(board, lambda: press(board, "Undo"))
    expect(board.locator("#pins li")).to_have_count(0)
    shown(board, lambda: press(board, "Redo"))

    chart.locator("#gantt").focus()
    for key in "ArrowDown", "ArrowDown", "Shift+ArrowRight", "Shift+ArrowRight":
        board.keyboard.press(key)
    shown(board, lambda: board.keyboard.press("Enter"))
    expect(board.locator("#answer h2")).to_contain_text("mill is pinned to mill")
    shown(board, lambda: press(board, "Discard"))

    fill_event(board, "extra_shifts", to="2026-03-07T14:00", **{"from": "2026-03-07T06:00"})
    board.fill("#scenario-name", "<b>Saturday")
    press(board, "Add to the scenario")
    press(board, "Compare")
    expect(board.locator("#answer td:first-child")).to_have_text(["as it is", "<b>Saturday"])
    assert board.locator("b").count() == chart.locator("b").count() == 0

    press(stale, "Undo")
    expect(stale.locator("#error")).to_contain_text("changed in another tab")
    board.reload()
    expect(board.locator("#pins li")).to_have_count(1)
