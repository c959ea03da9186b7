"""How quickly the board answers, in Chromium. It needs the extra `test`.

python benchmarks/board.py plant --seconds 20

It solves the shop and drags tasks. Then it types and scrolls in the report of ten generated weeks.
A time ends when the browser has drawn the next frame.
"""

import argparse
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

import greenshop

DRAWN = """async (step) => {
  const began = performance.now();
  const find = document.getElementById("find");
  if (step === "zoom") zoom(0.8);
  else if (step === "pan") setView(view.from + (view.to - view.from) / 50, view.to - view.from);
  else if (step === "scroll") scrollBy(0, 100);
  else {
    find.value = step;
    find.dispatchEvent(new Event("input"));
  }
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - began;
}"""


def spread(times: list[float], unit: str) -> str:
    return f"median {statistics.median(times):.3g} {unit}, at most {max(times):.3g}"


def solve_and_drag(page: Page, shop: Path, seconds: float) -> None:
    page.set_input_files("#files", shop)
    page.get_by_role("button", name="Use this shop").click()
    page.fill("[name=seconds]", f"{seconds:g}")
    page.click("#solve")
    began = time.monotonic()
    page.wait_for_function("() => frames[0].report?.view.plan")
    print(f"first plan on screen: {time.monotonic() - began:.1f} s")
    expect(page.locator("#status")).to_have_text("Solved", timeout=1000 * seconds + 60_000)
    figures, charts, frame = [], [], page.locator("#report")
    for n in range(5):
        page.wait_for_function("() => /html\\?$/.test(frames[0].location.href) && frames[0].report")
        page.wait_for_timeout(500)
        version = frame.get_attribute("data-version")
        page.evaluate("() => frames[0].report.setView(0, frames[0].report.view.whole / 8)")
        bar = page.frame_locator("#report").locator("#gantt rect.task").nth(3 + 5 * n)
        bar.scroll_into_view_if_needed()
        box = bar.bounding_box()
        page.mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(x + 12, y, steps=2)
        page.mouse.up()
        began = time.monotonic()
        page.wait_for_function(
            "() => !answer.hidden || document.getElementById('error').textContent"
        )
        figures.append(time.monotonic() - began)
        if refusal := page.inner_text("#error"):
            print(f"refused: {refusal}")
            continue
        page.wait_for_function("(old) => report.dataset.version !== old", arg=version)
        charts.append(time.monotonic() - began)
        page.get_by_role("button", name="Discard").click()
        expect(frame).to_have_attribute("data-version", version, timeout=60_000)
    print(f"a drag's figures: {spread(figures, 's')}; its chart: {spread(charts, 's')}")


def type_and_scroll(page: Page, report: Path) -> None:
    shop = greenshop.generate("week", weeks=10)
    greenshop.write_report(shop, greenshop.solve(shop, evaluations=100), report)
    page.goto(report.as_uri())
    page.click("#zoom-all")
    typed = ["order-123"[:n] for n in (*range(1, 10), *range(8, -1, -1))]
    for name, steps in (
        ("typing", typed),
        ("zooming", ["zoom", "pan"] * 8),
        ("scrolling", ["scroll"] * 9),
    ):
        print(f"{name}: {spread([page.evaluate(DRAWN, step) for step in steps], 'ms')}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("shop", nargs="?")
    parser.add_argument("--seconds", type=float, default=20)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1600, "height": 1000})
        if given.shop:
            greenshop.write(greenshop.read(given.shop), shop := Path(folder, "shop.json"))
            command = [
                sys.executable,
                "-m",
                "greenshop",
                "serve",
                folder,
                "--port=0",
                "--no-browser",
            ]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
                try:
                    page.goto(re.search(r"http://\S+", server.stdout.readline())[0])
                    solve_and_drag(page, shop, given.seconds)
                finally:
                    server.terminate()
        type_and_scroll(page, Path(folder, "report.html"))


if __name__ == "__main__":
    main()
