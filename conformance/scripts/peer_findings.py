"""IfcOpenShell's findings on many STEP files: file, rule, instance.

usage: peer_findings.py FILE.ifc ...

A fourth column says "raised" where IfcOpenShell hit a Python exception, which it reports as a violation.
"""

from __future__ import annotations

import multiprocessing
import re
import sys

import ifcopenshell
import ifcopenshell.validate

FAILED_ASSERTION = re.compile(r"Violated by:\s+(not |False|True|[-\d(#\[])")


class Log(ifcopenshell.validate.json_logger):  # type: ignore[misc]  # the peer has no stubs
    """The original fails on a message with a percent sign in it, as for a rule that uses MOD."""

    def log(self, level: str, message: object, *args: object) -> None:
        super().log(level, "%s", str(message) % args if args else message)


def structural_fault(message: str) -> str:
    """The peer does not always name the rule of a structural fault, so most are just "schema"."""
    if "FILE_NAME(" in message and "EMPTY LIST" in message:
        return "empty_header_list"
    listed = re.findall(r"\d+\. (#\d+)=", message) if "With inverse:" in message else []
    return "repeated_inverse" if len(set(listed)) == 1 < len(listed) else "schema"


def findings(path: str) -> set[tuple[str, ...]]:
    log = Log()
    ifcopenshell.validate.validate(ifcopenshell.open(path), log, express_rules=True)
    rows: set[tuple[str, ...]] = set()
    for statement in log.statements:
        instance, kind = statement.get("instance"), str(statement.get("type"))
        number = str(instance.id()) if isinstance(instance, ifcopenshell.entity_instance) else ""
        message = str(statement.get("message"))
        raised = kind != "schema" and not FAILED_ASSERTION.search(message)
        rule = structural_fault(message) if kind == "schema" else str(statement.get("attribute") or "")
        rows.add((path, rule, number, "raised" if raised else ""))
    return rows


if __name__ == "__main__":
    with multiprocessing.Pool(maxtasksperchild=1) as pool:
        for rows in pool.imap(findings, sys.argv[1:]):
            for row in sorted(rows):
                print(*row, sep="\t")
