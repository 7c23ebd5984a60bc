"""Reads our Parquet tables with DuckDB, and compares the properties with IfcOpenShell's get_psets.

usage: peer_properties.py DIRECTORY MODEL STEP [MODEL STEP ...]

Prints a line for each model: its name, then the number of properties that agree, or a difference.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator

import duckdb
import ifcopenshell
from ifcopenshell.util.element import get_psets

Key = tuple[int, str, str]
NUMERIC = {"number", "si_number", "position", "thickness", "si_thickness", "fraction"}
# get_psets has only what stands in a property set or a quantity set.
BEYOND_THE_PEER = {"BaseQuantity", "CostQuantities", "IfcGeneralProfileProperties"}
BOUNDS = {"lower": "LowerBoundValue", "upper": "UpperBoundValue", "set_point": "SetPointValue"}


def check_column_types(directory: str) -> None:
    for table in ("elements", "properties", "materials", "relations"):
        relation = duckdb.read_parquet(f"{directory}/{table}.parquet")
        assert len(relation) > 0, f"{table} is empty"
        for name, kind in zip(relation.columns, relation.types):
            assert str(kind) == ("DOUBLE" if name in NUMERIC else "VARCHAR"), f"{table}.{name} is {kind}"


def plain(value: object) -> object:
    if isinstance(value, ifcopenshell.entity_instance):
        return plain(value.wrappedValue)
    return [plain(item) for item in value] if isinstance(value, (list, tuple)) else value


def flattened(members: dict[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in members.items():
        if isinstance(value, dict) and "properties" in value:
            yield from flattened(value["properties"], f"{prefix}{name}.")
        elif isinstance(value, dict) and value["type"] == "IfcPropertyBoundedValue":
            yield prefix + name, {key: plain(value.get(field)) for key, field in BOUNDS.items()}
        elif isinstance(value, dict):
            yield (
                prefix + name,
                {
                    "defining": plain(value["DefiningValues"] or []),
                    "defined": plain(value["DefinedValues"] or []),
                },
            )
        elif name != "id":
            yield prefix + name, plain(value)


def their_properties(path: str) -> dict[Key, object]:
    model = ifcopenshell.open(path)
    objects = model.by_type("IfcObject") + ([] if model.schema == "IFC2X3" else model.by_type("IfcContext"))
    return {
        (element.id(), set_name, name): value
        for element in objects
        for set_name, members in get_psets(element).items()
        for name, value in flattened(members)
    }


def our_properties(directory: str, model: str) -> dict[Key, object]:
    query = 'SELECT id, "set", property, kind, value, number, value_type FROM read_parquet(?) WHERE file = ?'
    properties: dict[Key, object] = {}
    for element, set_name, name, kind, value, number, value_type in duckdb.execute(
        query, [f"{directory}/properties.parquet", model]
    ).fetchall():
        if set_name in BEYOND_THE_PEER:
            continue
        if value is not None and kind in ("enumerated", "list", "bounded", "table"):
            value = json.loads(value)
        elif number is not None and kind in ("single", "quantity", "attribute"):
            value = number
        elif value_type in ("IfcBoolean", "IfcLogical"):
            value = {"true": True, "false": False, "unknown": "UNKNOWN"}[value]
        properties[int(element[1:]), set_name, name] = value
    return properties


def verdict(ours: dict[Key, object], theirs: dict[Key, object]) -> str:
    absent = object()
    differing = [
        key for key in ours.keys() | theirs.keys() if ours.get(key, absent) != theirs.get(key, absent)
    ]
    shown = [
        f"{key}: {ours.get(key, 'absent')!r} against {theirs.get(key, 'absent')!r}"
        for key in sorted(differing, key=str)
    ]
    return f"{len(shown)} differ: {shown[:: len(shown) // 5 + 1]}" if shown else str(len(ours))


if __name__ == "__main__":
    check_column_types(sys.argv[1])
    for model, step in zip(sys.argv[2::2], sys.argv[3::2]):
        print(model, verdict(our_properties(sys.argv[1], model), their_properties(step)), sep="\t")
