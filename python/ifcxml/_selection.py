"""The arguments that choose objects."""

from __future__ import annotations

from typing import TypeAlias

from ._instance import Instance
from ._sources import several

Choosing: TypeAlias = tuple[list[str], list[str], list[str], list[str], list[str], bool]


def choosing(
    include_types: bool,
    entity: object = None,
    storey: object = None,
    id: object = None,
    where: object = None,
    query: object = None,
) -> Choosing | None:
    """None if an argument is an empty list, which no object can meet."""
    given = entity, storey, id, where, query
    entities, storeys, ids, conditions, queries = lists = [several(it) for it in given]
    if any(it is not None and not values for it, values in zip(given, lists, strict=True)):
        return None
    storeys = [it.GlobalId if isinstance(it, Instance) else it for it in storeys]
    ids = [f"#{it}" if isinstance(it, int) else it for it in ids]
    for value in *entities, *storeys, *ids, *conditions, *queries:
        if not isinstance(value, str):
            raise TypeError(f"a selection takes text, and not {value!r}")
    return entities, storeys, ids, conditions, queries, include_types
