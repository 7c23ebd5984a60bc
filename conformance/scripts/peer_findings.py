"""IfcOpenShell's findings on many STEP files: the rows of the shared peer_rules.py, with the file in front.

usage: peer_findings.py FILE.ifc ...

A fifth column says "raised" where IfcOpenShell hit a Python exception, which it reports as a violation.
"""

from __future__ import annotations

import multiprocessing
import re
import sys

import ifcopenshell
import ifcopenshell.validate


def findings(path: str) -> set[tuple[str, ...]]:
    log = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(ifcopenshell.open(path), log, express_rules=True)
    rows = set()
    for statement in log.statements:
        instance, kind = statement.get("instance"), str(statement.get("type"))
        number = str(instance.id()) if isinstance(instance, ifcopenshell.entity_instance) else ""
        message = str(statement.get("message"))
        raised = kind != "schema" and "Violated by" not in message
        rows.add((path, kind, str(statement.get("attribute") or ""), number, "raised" if raised else "", " ".join(message.split())[:400]))
    return rows


if __name__ == "__main__":
    with multiprocessing.Pool(maxtasksperchild=1) as pool:
        for rows in pool.imap(findings, sys.argv[1:]):
            for row in sorted(rows):
                print(*row, sep="\t")
