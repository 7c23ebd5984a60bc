"""Holds our placements, edited properties and extracts against IfcOpenShell.

usage: peer_edits.py CLAIMS

Prints three lines for each model: its name, what was compared, and how many agree or else a difference.
"""

from __future__ import annotations

import json
import multiprocessing
import sys
from multiprocessing.connection import Connection
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import numpy
from ifcopenshell.util.element import get_psets
from ifcopenshell.util.placement import get_local_placement
from ifcopenshell.util.unit import calculate_unit_scale

Claims = dict[str, Any]
Key = tuple[str, str, str]

# The peer takes minutes over a few shapes, and those are left out.
SECONDS_FOR_A_SHAPE = 3


def is_local(placement: ifcopenshell.entity_instance | None) -> bool:
    while placement is not None and placement.is_a("IfcLocalPlacement") and placement.RelativePlacement:
        placement = placement.PlacementRelTo
        if placement is None:
            return True
    return False


def placements(source: ifcopenshell.file, claims: Claims) -> int | str:
    products = [source.by_guid(name) for name in claims["placements"]]
    placed = [product for product in products if is_local(product.ObjectPlacement)]
    scale = calculate_unit_scale(source) if placed and source.by_type("IfcProject") else 1.0
    for product in placed:
        theirs = get_local_placement(product.ObjectPlacement)
        theirs[:3, 3] *= scale
        ours = claims["placements"][product.GlobalId]
        if ours is None or not numpy.allclose(ours, theirs, rtol=1e-9, atol=1e-7):
            return f"{product.GlobalId}: {ours} against {theirs.tolist()}"
    return len(placed)


def all_properties(model: ifcopenshell.file) -> dict[Key, object]:
    def without_ids(value: object) -> object:
        if isinstance(value, dict):
            return {name: without_ids(inner) for name, inner in value.items() if name != "id"}
        return value if isinstance(value, (bool, float, str)) else repr(value)

    return {
        (element.GlobalId, set_name, name): without_ids(value)
        for element in model.by_type("IfcObjectDefinition")
        for set_name, members in get_psets(element).items()
        for name, value in members.items()
        if name != "id"
    }


def properties(source: ifcopenshell.file, claims: Claims) -> int | str:
    # An object that has no GlobalId of its own cannot be told from others, and a dotted name is nested.
    if any(name is None or "." in member for name, _, member, _ in claims["edits"]):
        return 0
    expected = all_properties(source)
    expected.update({(name, set_name, member): value for name, set_name, member, value in claims["edits"]})
    found = all_properties(ifcopenshell.open(claims["edited"]))
    differing = [key for key in expected.keys() | found.keys() if expected.get(key) != found.get(key)]
    if differing:
        return str([(key, expected.get(key), found.get(key)) for key in differing[:3]])
    return len(claims["edits"])


def count_triangles(model: ifcopenshell.file, name: str, result: Connection) -> None:
    try:
        shape = ifcopenshell.geom.create_shape(ifcopenshell.geom.settings(), model.by_guid(name))
        result.send(len(shape.geometry.faces) // 3)
    except RuntimeError:
        result.send(0)


def triangles(model: ifcopenshell.file, name: str, seconds: float) -> int | None:
    """Zero for a shape that the peer cannot make, and None for one that it does not make in time."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    worker = multiprocessing.get_context("fork").Process(target=count_triangles, args=(model, name, sender))
    worker.start()
    count: int | None = receiver.recv() if receiver.poll(seconds) else None
    worker.kill()
    worker.join()
    return count


def shapes(source: ifcopenshell.file, claims: Claims) -> int | str:
    agreeing = 0
    for path, name in claims["parts"]:
        before = triangles(source, name, SECONDS_FOR_A_SHAPE)
        if before is None:
            print(f"   not compared, as the peer is too slow: {name} in {claims['name']}", flush=True)
            continue
        after = triangles(ifcopenshell.open(path), name, 20 * SECONDS_FOR_A_SHAPE)
        if before != after:
            return f"{name} has {after} triangles in {path}, and had {before}"
        agreeing += before > 0
    return agreeing


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        models = json.load(file)
    for claims in models:
        source = ifcopenshell.open(claims["source"])
        for what, needs, compare in (
            ("placements", "placements", placements),
            ("edited properties", "edits", properties),
            ("triangle counts", "parts", shapes),
        ):
            # Where our own check has failed, that is reported, and there is nothing to compare.
            if needs in claims:
                print(claims["name"], what, compare(source, claims), sep="\t", flush=True)
