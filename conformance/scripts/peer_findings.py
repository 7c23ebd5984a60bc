"""IfcOpenShell's findings on many STEP files: file, rule, instance.

usage: peer_findings.py FILE.ifc ...

A fourth column says "raised" where IfcOpenShell hit a Python exception, which it reports as a violation.
"""

from __future__ import annotations

import ast
import builtins
import multiprocessing
import re
import sys
from collections.abc import Callable
from typing import Any

import _pytest.assertion.rewrite
import ifcopenshell
import ifcopenshell.validate

FAILED_ASSERTION = re.compile(r"Violated by:\s+(not |False|True|[-\d(#\[])")


class Log(ifcopenshell.validate.json_logger):  # type: ignore[misc]  # the peer has no stubs
    """The original fails on a message with a percent sign in it, as for a rule that uses MOD."""

    def log(self, level: str, message: object, *args: object) -> None:
        super().log(level, "%s", str(message) % args if args else message)


def once_for_each_module(step: Callable[..., Any]) -> Callable[..., Any]:
    """Remembers what a step of compiling gave for a tree, or for a text as long as a schema's rules."""
    results: dict[object, Any] = {}

    def remembering(*given: Any, **named: Any) -> Any:
        source = [*given, *named.values()][0]
        is_long_text = isinstance(source, str) and len(source) > 100_000
        if not is_long_text and not isinstance(source, ast.Module):
            return step(*given, **named)
        if source not in results:
            results[source] = step(*given, **named)
        return results[source]

    return remembering


def prepare_rules(paths: list[str]) -> None:
    """Has the peer compile each schema's rules here, once, for the processes that are forked later.

    A profile shows that it parses, rewrites and compiles them anew for every file, which takes
    seconds, and far longer than most of these files take to check.
    """
    rewrite = _pytest.assertion.rewrite
    rewrite.rewrite_asserts = once_for_each_module(rewrite.rewrite_asserts)
    builtins.compile = once_for_each_module(builtins.compile)
    for schema in {ifcopenshell.open(path).schema_identifier for path in paths}:
        ifcopenshell.validate.validate(ifcopenshell.file(schema=schema), Log(), express_rules=True)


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
    prepare_rules(sys.argv[1:])
    with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
        for rows in pool.imap(findings, sys.argv[1:]):
            for row in sorted(rows):
                print(*row, sep="\t")
