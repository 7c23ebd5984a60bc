"""Holds that products keep their bounding boxes on the map, and their volumes, according to IfcOpenShell.

usage: peer_shapes.py CLAIMS

CLAIMS lists pairs of a model and the models that were made from it. Prints a line for each of the
latter: its name, and how many shapes agree or else a difference. A seeded few of each model's products are
compared, or all of them if IFCXML_ALL_SHAPES is set.
"""

from __future__ import annotations

import json
import multiprocessing
import os
import random
import sys
from multiprocessing.connection import Connection

import ifcopenshell
import ifcopenshell.geom
import numpy
from ifcopenshell.util.geolocation import auto_xyz2enh
from ifcopenshell.util.unit import calculate_unit_scale

# The two corners of the box in metres, and the volume; `None` for a shape that the peer cannot make.
Measures = list[float] | None

PRODUCTS_OF_A_MODEL = None if os.environ.get("IFCXML_ALL_SHAPES") else 4
# The peer takes minutes over a few shapes, and those are left out.
SECONDS_FOR_A_SHAPE = 2


def measure(model: ifcopenshell.file, name: str, result: Connection) -> None:
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    try:
        shape = ifcopenshell.geom.create_shape(settings, model.by_guid(name))
    except RuntimeError:
        result.send(None)
        return
    points = numpy.array(shape.geometry.verts).reshape(-1, 3)
    if not len(points):
        result.send(None)
        return
    corners = (points - points.mean(axis=0))[numpy.array(shape.geometry.faces, dtype=int).reshape(-1, 3)]
    volume = abs(numpy.linalg.det(corners).sum()) / 6
    unit = calculate_unit_scale(model)
    # The conversion is affine, so four points tell it for all.
    origin, *axes = (
        numpy.array(auto_xyz2enh(model, *(point / unit), should_return_in_map_units=False)) * unit
        for point in numpy.vstack([numpy.zeros(3), numpy.eye(3) * 1000])
    )
    on_map = origin + points @ ((numpy.array(axes) - origin) / 1000)
    result.send([*on_map.min(axis=0), *on_map.max(axis=0), volume])


def measures(model: ifcopenshell.file, name: str, seconds: float) -> Measures:
    receiver, sender = multiprocessing.Pipe(duplex=False)
    worker = multiprocessing.get_context("fork").Process(target=measure, args=(model, name, sender))
    worker.start()
    found: Measures = receiver.recv() if receiver.poll(seconds) else None
    worker.kill()
    worker.join()
    return found


def chosen_products(model: ifcopenshell.file) -> list[str]:
    """With as many entities among them as can be."""
    names = [root.GlobalId for root in model.by_type("IfcRoot")]
    products = [it for it in model.by_type("IfcProduct") if it.Representation and it.GlobalId]
    random.Random(28).shuffle(products)
    first_of_entity = {product.is_a(): product for product in reversed(products)}
    products.sort(key=lambda product: first_of_entity[product.is_a()] != product)
    return [it.GlobalId for it in products[:PRODUCTS_OF_A_MODEL] if names.count(it.GlobalId) == 1]


def compare(expected: dict[str, list[float]], model: ifcopenshell.file) -> int | str:
    for name, before in expected.items():
        after = measures(model, name, 30 * SECONDS_FOR_A_SHAPE)
        # The peer cuts a curve into other triangles when its numbers differ in the last digit.
        size = max(high - low for low, high in zip(before[:3], before[3:6], strict=True))
        if (
            after is None
            or not numpy.allclose(before[:6], after[:6], rtol=0, atol=1e-4 + 2e-3 * min(size, 1))
            or not numpy.isclose(before[6], after[6], rtol=5e-3, atol=1e-7)
        ):
            return f"{name} had {before}, and has {after}"
    return len(expected)


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        claims = json.load(file)
    for source_path, paths in claims:
        source = ifcopenshell.open(source_path)
        contexts = [] if source.schema == "IFC2X3" else source.by_type("IfcContext")
        # The peer takes a model with a library to be in metres, and takes degrees for lengths.
        if len(contexts) > 1 or (source.schema == "IFC4X3" and source.by_type("IfcGeographicCRS")):
            print(f"   not compared, as the peer misreads its units: {os.path.basename(source_path)}")
            continue
        measured = ((name, measures(source, name, SECONDS_FOR_A_SHAPE)) for name in chosen_products(source))
        expected = {name: found for name, found in measured if found}
        for path in paths:
            print(os.path.basename(path), compare(expected, ifcopenshell.open(path)), sep="\t", flush=True)
