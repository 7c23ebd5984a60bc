"""Holds IfcOpenShell's triangle count of each product in a migrated model against that in its source.

usage: peer_migration.py JOBS

Prints a line for each model: its name, how many products agree, how many were too slow, and any
difference. It takes a seeded sample of a model's products, unless $IFCXML_ALL_SHAPES is set.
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

SAMPLE = 40
SECONDS_FOR_A_SHAPE = 3


def count_triangles(model: ifcopenshell.file, ids: list[int], results: Connection) -> None:
    settings = ifcopenshell.geom.settings()
    for number in ids:
        try:
            shape = ifcopenshell.geom.create_shape(settings, model.by_id(number))
            results.send(len(shape.geometry.faces) // 3)
        except RuntimeError:
            results.send(0)


def triangles(model: ifcopenshell.file, ids: list[int], seconds: float) -> dict[int, int | None]:
    """Zero for a shape that the peer cannot make, and None for one that it does not make in time."""
    counts: dict[int, int | None] = {}
    while rest := ids[len(counts) :]:
        receiver, sender = multiprocessing.Pipe(duplex=False)
        worker = multiprocessing.get_context("fork").Process(
            target=count_triangles, args=(model, rest, sender)
        )
        worker.start()
        for number in rest:
            counts[number] = receiver.recv() if receiver.poll(seconds) else None
            if counts[number] is None:
                break
        worker.kill()
        worker.join()
    return counts


def compare(source: str, migrated: list[str]) -> tuple[int, int, str]:
    model = ifcopenshell.open(source)
    ids = [product.id() for product in model.by_type("IfcProduct") if product.Representation]
    if len(ids) > SAMPLE and "IFCXML_ALL_SHAPES" not in os.environ:
        ids = random.Random(0).sample(ids, SAMPLE)
    before = {
        key: count for key, count in triangles(model, ids, SECONDS_FOR_A_SHAPE).items() if count is not None
    }
    differences = []
    for path in migrated:
        after = triangles(ifcopenshell.open(path), list(before), 20 * SECONDS_FOR_A_SHAPE)
        differences += [
            f"#{key} has {after[key]} in {path}, not {before[key]}"
            for key in before
            if after[key] != before[key]
        ]
    return sum(count > 0 for count in before.values()), len(ids) - len(before), "; ".join(differences[:3])


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        for job in json.load(file):
            print(job["name"], *compare(job["files"][0], job["files"][1:]), sep="\t", flush=True)
