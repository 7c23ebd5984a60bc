"""Compares our tables of ports, connections and systems with what IfcOpenShell finds.

usage: peer_networks.py DIRECTORY MODEL STEP [MODEL STEP ...]

Prints a line for each model: its name, then the number of ports, connections and memberships that
agree, or a difference.
"""

from __future__ import annotations

import json
import sys
from collections import Counter

import duckdb
import ifcopenshell
from ifcopenshell.util import system

# An element's GlobalId, and the name of its port.
End = tuple[str | None, str | None]
Fact = tuple[object, ...]


def connection(first: End, second: End, is_directed: bool) -> Fact:
    ends = [first, second] if is_directed else sorted([first, second], key=str)
    return ("connection", *ends, is_directed)


def our_facts(directory: str, model: str) -> Counter[Fact]:
    def rows(table: str, columns: str) -> list[tuple[str, ...]]:
        query = f"SELECT {columns} FROM read_parquet(?) WHERE file = ?"
        return list(duckdb.execute(query, [f"{directory}/{table}.parquet", model]).fetchall())

    facts: Counter[Fact] = Counter()
    columns = "from_global_id, from_port, to_global_id, to_port, direction_known"
    for source, outlet, target, inlet, is_directed in rows("connections", columns):
        facts[connection((source, outlet), (target, inlet), bool(is_directed))] += 1
    columns = "entity, relating_global_id, related_global_id, related_entity"
    for entity, relating, related, related_entity in rows("relations", columns):
        if entity == "IfcRelConnectsPortToElement":
            facts["port", related, relating] += 1
        elif entity == "IfcRelNests" and related_entity == "IfcDistributionPort":
            facts["port", relating, related] += 1
    for global_id, systems in rows("elements", "global_id, systems"):
        facts.update(("system", global_id, name) for name in json.loads(systems or "[]"))
    return facts


def their_facts(step: str) -> Counter[Fact]:
    model = ifcopenshell.open(step)
    ends: dict[int, End] = {}
    facts: Counter[Fact] = Counter()
    for element in model.by_type("IfcObjectDefinition"):
        for port in system.get_ports(element):
            ends[port.id()] = (element.GlobalId, port.Name)
            facts["port", element.GlobalId, port.GlobalId] += 1
    for element in model.by_type("IfcObject"):
        names = {found.id(): found.Name or "" for found in system.get_element_systems(element)}
        facts.update(("system", element.GlobalId, name) for name in names.values())
    for relationship in model.by_type("IfcRelConnectsPorts"):
        # A source comes before a port that may be either, and that before a sink.
        ports = [relationship.RelatingPort, relationship.RelatedPort]
        ranks = [{"SOURCE": 0, "SINK": 2}.get(port.FlowDirection, 1) for port in ports]
        first, second = (ends.get(port.id(), (None, port.Name)) for port in ports)
        if ranks[0] > ranks[1]:
            first, second = second, first
        facts[connection(first, second, ranks[0] != ranks[1])] += 1
    return facts


def verdict(ours: Counter[Fact], theirs: Counter[Fact]) -> str:
    if ours == theirs:
        return str(ours.total())
    return f"only ours: {list(ours - theirs)[:3]}; only theirs: {list(theirs - ours)[:3]}"


if __name__ == "__main__":
    for model, step in zip(sys.argv[2::2], sys.argv[3::2]):
        print(model, verdict(our_facts(sys.argv[1], model), their_facts(step)), sep="\t")
