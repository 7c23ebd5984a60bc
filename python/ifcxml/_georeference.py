"""Where a model is on the map."""

from __future__ import annotations

from typing import NamedTuple


class Georeference(NamedTuple):
    """Where the project's origin is on a map, in metres, whatever the file's units.

    `crs` is such as "EPSG:27700". `rotation` is the angle from the map's east to the project's x axis,
    anticlockwise, in degrees. `scale` is how long a metre of the model is on the map. In a geographic
    system, which only IFC4X3 has, `eastings` and `northings` are degrees.
    """

    crs: str | None
    eastings: float
    northings: float
    orthogonal_height: float = 0.0
    rotation: float = 0.0
    scale: float = 1.0
    vertical_datum: str | None = None
    is_geographic: bool = False
