"""What the walls of the mvdXML test model break, worked out with IfcOpenShell and without reading the view.

usage: wall_concepts.py MODEL.ifc    prints a concept and an id a line
"""

from __future__ import annotations

import sys

import ifcopenshell
from ifcopenshell.util.classification import get_references
from ifcopenshell.util.element import get_psets


def broken_concepts(wall: ifcopenshell.entity_instance) -> list[str]:
    sets, references = get_psets(wall), get_references(wall)
    common, quantities, code = (
        sets.get(name, {}) for name in ("Pset_WallCommon", "Qto_WallBaseQuantities", "TFM11_Type")
    )
    is_standard = wall.is_a("IfcWallStandardCase")
    holds = {
        "IfcWall.Classification": bool(references),
        "IfcWall.Identification": any(reference.Identification for reference in references),
        "IfcWall.Referenced source": any(reference.ReferencedSource for reference in references),
        "IfcWall.Component number": "TypeKompLNR" in code,
        "IfcWall.External flag": "IsExternal" in common,
        "IfcWallStandardCase.External flag": "IsExternal" in common or not is_standard,
        "IfcWall.Fire Rating": "FireRating" in common,
        "IfcWall.Height": "Height" in quantities,
        "IfcWall.Name": wall.Name is not None,
        "IfcWall.Predefined type": wall.PredefinedType is not None,
        # The view excludes the rest.
        "IfcWallStandardCase.Acoustic rating": "AcousticRating" not in common or not is_standard,
        "IfcWall.Component group": "TypeKompGruppe" not in code,
        "IfcWall.Description": wall.Description is None
        and not any(reference.Description for reference in references),
        "IfcWall.Width": "Width" not in quantities,
    }
    return [concept for concept, is_met in holds.items() if not is_met]


if __name__ == "__main__":
    model = ifcopenshell.open(sys.argv[1])
    for wall in model.by_type("IfcWall"):
        for concept in broken_concepts(wall):
            print(f"{concept}\ti{wall.id()}")
