"""Holds the reports of one run against its findings, and fails if one disagrees.

usage: read_reports.py FINDINGS.json MARKUP

The reports have the same name with their own extensions. MARKUP is the name of one element.
"""

from __future__ import annotations

import csv
import json
import shutil
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from bcf.bcfxml import load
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


def counts_on(page: Page) -> dict[str, int]:
    titles = page.locator("summary strong").all_text_contents()
    badges = page.locator("summary .badge").all_text_contents()
    return {title: int(badge.split()[0]) for title, badge in zip(titles, badges, strict=True)}


def check_page(page: Page, path: Path, findings: Findings, markup: str) -> None:
    events: list[object] = []
    page.on("pageerror", lambda error: events.append(error))
    page.on("request", lambda request: events.append(request.url))
    start = time.monotonic()
    page.goto(path.as_uri())
    opened = time.monotonic() - start

    by_rule = Counter(finding["rule"] for finding in findings)
    assert counts_on(page) == by_rule, counts_on(page)
    assert page.inner_text("#totals").startswith(f"{len(findings)} errors and 0 warnings")
    assert page.locator("*").count() < MOST_ELEMENTS
    assert markup[:40] in page.inner_text("body")
    assert page.title() == "Model check" and page.locator("img").count() == 0

    last = findings[-1]
    start = time.monotonic()
    page.fill("#filter", last["global_id"])
    assert counts_on(page) == {last["rule"]: 1}
    filtered = time.monotonic() - start
    assert page.locator(".finding .message").all_text_contents() == [last["message"]]
    page.fill("#filter", "")
    page.select_option("#severity", "warning")
    assert counts_on(page) == {}
    page.select_option("#severity", "error")
    page.click("#tallies a >> nth=0")
    assert len(counts_on(page)) == 1 and "<script>" in page.input_value("#filter")

    page.fill("#filter", "")
    if max(by_rule.values()) > 25:
        before = page.locator(".finding").count()
        page.click("button:visible")
        assert page.locator(".finding").count() == before + 500
    assert events == [path.as_uri()], events
    print(f"   {len(findings)} findings: the page opens in {opened:.1f} s, and filters in {filtered:.1f} s")


def check_bcf(path: Path, findings: Findings) -> None:
    expected: dict[str, set[str]] = defaultdict(set)
    for finding in findings:
        expected[finding["rule"]].add(finding["global_id"])
    found = {}
    with load(path) as project:
        assert project.version.version_id == "2.1"
        for topic in project.topics.values():
            (viewpoint,) = topic.viewpoints.values()
            found[topic.topic.title] = set(viewpoint.get_selected_guids())
    assert found == expected, found.keys()


def check_tables(path: Path, findings: Findings) -> None:
    with open(path.with_suffix(".csv"), encoding="utf-8", newline="") as file:
        assert [row["message"] for row in csv.DictReader(file)] == [
            finding["message"] for finding in findings
        ]
    suites = ElementTree.parse(path.with_suffix(".xml")).getroot()
    failed = {case.get("name") for case in suites.iter("testcase") if case.find("failure") is not None}
    assert failed == {finding["rule"] for finding in findings} and suites.get("failures") == str(len(failed))


if __name__ == "__main__":
    source = Path(sys.argv[1])
    all_findings = json.loads(source.read_text(encoding="utf-8"))
    check_bcf(source.with_suffix(".bcf"), all_findings)
    check_tables(source, all_findings)
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "install Chromium"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        check_page(browser.new_page(), source.with_suffix(".html"), all_findings, sys.argv[2])
