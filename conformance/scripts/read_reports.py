"""Holds the reports of one run against its findings, and fails if one disagrees.

usage: read_reports.py FINDINGS.json

The reports have the same name with their own extensions. `read_page.py` has the page.
"""

from __future__ import annotations

import csv
import json
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from bcf.bcfxml import load

Findings = list[dict[str, Any]]


def check_bcf(path: Path, findings: Findings) -> None:
    expected: dict[str, set[str]] = defaultdict(set)
    for finding in findings:
        expected[finding["rule"]].add(finding["element_global_id"])
    found = {}
    with load(path) as project:
        assert project.version.version_id == "2.1"
        for topic in project.topics.values():
            (viewpoint,) = topic.viewpoints.values()
            found[topic.topic.title] = set(viewpoint.get_selected_guids())
    assert found.keys() == expected.keys(), found.keys()
    for rule, selected in found.items():
        others = sum(it["element_count"] - 1 for it in findings if it["rule"] == rule)
        assert selected >= expected[rule] and len(selected) == len(expected[rule]) + others, rule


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
