"""Uses the page of one run in a browser, and fails if it disagrees with the findings.

usage: read_page.py small|large|several FINDINGS.json MARKUP

The page has the same name with .html. MARKUP is the name of one element. Screenshots are left beside it.
"""

from __future__ import annotations

import json
import shutil
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

Findings = list[dict[str, Any]]

# The page needs no network, and the browser is to ask for none.
QUIET = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
MOST_ELEMENTS = 5000
MOST_PRINTED = 5000
WIDTHS = (390, 900, 1280)


def messages(page: Page) -> list[str]:
    return sorted(page.locator(".finding .message").all_text_contents())


def search(page: Page, text: str) -> list[str]:
    page.fill("#filter", text)
    return messages(page)


def check_counts(page: Page, findings: Findings, markup: str) -> None:
    present = Counter(it["rule"] for it in findings if it.get("status") != "mended")
    shown: Counter[str] = Counter()
    for group in page.locator("details:has(.count)").all():
        shown[group.get_attribute("data-rule")] += int(group.locator(".count").inner_text().split()[0])
    assert shown == present, shown
    assert page.inner_text("#totals").startswith(f"{present.total()} errors and 0 warnings")
    assert page.inner_text("#worst-rules .badge >> nth=0").split()[0] == str(max(present.values()))
    assert "the EXPRESS rules" in page.inner_text("#checked") and "hostile.ids" in page.inner_text("#checked")
    assert page.locator("*").count() < MOST_ELEMENTS
    assert markup[:40] in page.inner_text("body")
    assert page.title() == "Model check" and page.locator("img").count() == 0


def check_widths(page: Page, path: Path) -> None:
    for width in WIDTHS:
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") <= width, width
        widths = page.locator(".message").evaluate_all("all => all.map(it => it.offsetWidth)")
        assert min(widths) > 0.75 * width, (width, widths)
        page.screenshot(path=path.with_suffix(f".{width}.png"))


def check_print(page: Page, findings: Findings) -> None:
    page.click("#collapse")
    assert page.locator(".finding:visible").count() == 0
    page.emulate_media(media="print", color_scheme="dark")
    page.wait_for_selector("#print-note:not(:empty)")
    printed = page.locator(".finding:visible").count()
    assert printed == min(len(findings), MOST_PRINTED), printed
    left = len(findings) - printed
    assert (f"{left} are left out" if left else f"All {printed}") in page.inner_text("#print-note")
    assert page.locator("details:not(:has(.finding))").count() == 0
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(255, 255, 255)"
    page.emulate_media(media="screen", color_scheme="light")
    page.wait_for_selector(".finding", state="hidden")
    page.click("#expand")
    page.select_option("#severity", "error")
    page.emulate_media(media="print")
    assert page.is_visible("#shown") and "only errors" in page.inner_text("#shown")
    page.emulate_media(media="screen")
    page.select_option("#severity", "")


def check_search(page: Page, findings: Findings) -> None:
    on_part = next(it for it in findings if it["element_count"] > 1)
    global_id = on_part["element_global_id"]
    assert on_part["message"] in search(page, global_id)
    assert search(page, global_id.swapcase()) == []
    search(page, on_part["id"].replace("i", "#"))
    page.click(".sharers")
    other = page.inner_text(".finding .global-id >> nth=1")
    assert other != global_id and on_part["message"] in search(page, other)
    assert other in page.locator(".finding .global-id").all_text_contents()
    assert search(page, "#7") == [] and len(search(page, "#70")) == 1
    assert search(page, f"line {on_part['line']} {on_part['storey'].upper()}") == [on_part["message"]]
    assert search(page, "report-small") == []
    page.fill("#filter", "")


def check_links(page: Page) -> None:
    page.fill("#filter", "nothing has this")
    page.select_option("#severity", "warning")
    page.locator("#tallies a", has_text="<script>").click()
    assert page.locator("details").count() == 1 and "<script>" in page.inner_text("#shown")
    assert page.evaluate("document.activeElement.id") == "findings-title"
    page.go_back()
    page.wait_for_selector("details", state="detached")
    assert (page.input_value("#filter"), page.input_value("#severity")) == ("nothing has this", "warning")
    assert page.evaluate("document.activeElement.closest('#tallies') !== null")
    page.click("#show-all")


def check_keyboard(page: Page) -> None:
    first = page.locator(".global-id").first
    first.focus()
    page.keyboard.press("Enter")
    page.wait_for_selector("#copied:not(:empty)")
    page.focus("#filter")
    page.keyboard.press("Control+V")
    assert len(page.input_value("#filter")) == 22 and page.input_value("#filter") in page.inner_text(
        "#copied"
    )
    page.fill("#filter", "")


def check_large(page: Page, findings: Findings) -> None:
    start = time.monotonic()
    assert search(page, findings[-1]["global_id"]) == [findings[-1]["message"]]
    print(f"   it filters in {time.monotonic() - start:.1f} s")
    before = len(search(page, ""))
    page.focus(".more:visible")
    page.keyboard.press("Enter")
    assert page.locator(".finding").count() == before + 500
    # Going up, each GlobalId must come to rest below the filters.
    for _ in range(25):
        page.keyboard.press("Shift+Tab")
        box = page.locator(":focus").bounding_box()
        filters = page.locator(".filters").bounding_box()
        assert box["y"] >= filters["y"] + filters["height"], (box, filters)


def check_several(page: Page, findings: Findings) -> None:
    rows = [row.locator("td").all_inner_texts()[1:] for row in page.locator("#files tr").all()]
    assert [row[0] for row in rows] == ["invalid", "fails requirements", "not checked"], rows
    assert rows[2][1:] == ["–", "–"]
    cells = [row.locator("td").all_inner_texts() for row in page.locator("#matrix tbody tr").all()]
    assert [row[0] for row in cells] == ["1 of 1 pass", "failed: none found", "not checked"], cells
    first = page.inner_text(".specification >> nth=0")
    assert "failed in 1 of 2" in first and "100%" not in first and "FireRating" in first
    assert page.locator(".specification h3", has_text="Doors are rated for fire").count() == 2
    for status in ("new", "remaining", "mended"):
        page.select_option("#status", status)
        assert messages(page) == sorted(it["message"] for it in findings if it["status"] == status) != []
    page.click("#matrix tbody tr >> nth=1 >> a >> nth=0")
    assert len(messages(page)) == 1, messages(page)
    page.click("#show-all")
    assert page.locator(".message bdi:dir(rtl)").count() > 0
    assert search(page, "riverside") == [] and search(page, "plant.ifcxml") != []
    page.fill("#filter", "")


def check(page: Page, kind: str, path: Path, findings: Findings, markup: str) -> None:
    events: list[object] = []
    page.on("pageerror", lambda error: events.append(error))
    page.on("request", lambda request: events.append(request.url))
    start = time.monotonic()
    page.goto(path.as_uri())
    print(f"   {len(findings)} findings: the page opens in {time.monotonic() - start:.1f} s")
    check_counts(page, findings, markup)
    check_widths(page, path)
    {"small": check_search, "large": check_large, "several": check_several}[kind](page, findings)
    check_links(page)
    check_keyboard(page)
    check_print(page, findings)
    assert events == [path.as_uri()], events


if __name__ == "__main__":
    source = Path(sys.argv[2])
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "install Chromium"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        all_findings = json.loads(source.read_text(encoding="utf-8"))
        check(browser.new_page(), sys.argv[1], source.with_suffix(".html"), all_findings, sys.argv[3])
