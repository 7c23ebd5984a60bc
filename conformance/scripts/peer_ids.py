"""Checks models against IDS files with ifctester and ifcfast.

usage: peer_ids.py JOB

Prints a line of JSON for each peer, model and IDS: the failing pairs of a specification and an
element, or null where the peer refuses.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable

import ifcfast
import ifcopenshell
import ifctester.ids

Failing = list[tuple[str, int]]


def with_ifctester(specifications: ifctester.ids.Ids, model: ifcopenshell.file) -> Failing:
    specifications.validate(model)
    return [
        (specification.name.strip(), element.id())
        for specification in specifications.specifications
        # It lists no failing element for a prohibition.
        for element in (
            specification.applicable_entities
            if specification.maxOccurs == 0
            else specification.failed_entities
        )
    ]


def with_ifcfast(ids: str, model: str) -> Failing:
    report = ifcfast.validate_ids(ids, model)
    names = dict(zip(report.specs.spec_index, report.specs.name))
    failed = report.elements[report.elements.status == "fail"]
    return [(names[index].strip(), int(number)) for index, number in zip(failed.spec_index, failed.step_id)]


def report(peer: str, ids: str, model: str, check: Callable[..., Failing], *arguments: object) -> None:
    failing: Failing | None
    try:
        failing = check(*arguments)
    except Exception:  # noqa: BLE001  Each peer has its own ways to refuse.
        failing = None
    print(json.dumps({"peer": peer, "model": model, "ids": ids, "failing": failing}))


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        job = json.load(file)
    parsed = {ids: ifctester.ids.open(ids) for ids in job["ids"]}
    for path in job["models"]:
        try:
            model = ifcopenshell.open(path)
        except ifcopenshell.Error:
            model = None
        for ids, specifications in parsed.items():
            report("ifctester", ids, path, with_ifctester, specifications, model)
            report("ifcfast", ids, path, with_ifcfast, ids, path)
