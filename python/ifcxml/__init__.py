"""Read, write, convert, edit and validate IFC building data: ifcXML, STEP, JSON and ifcZIP.

Start at `open`, which gives a `Model`. `ifcxml.dask` does the same jobs for many files.
"""

from . import _native
from ._checks import Finding, Ids, Tally, Validation
from ._errors import (
    DataLossError,
    EditError,
    Error,
    IfcNotice,
    IfcWarning,
    NotFoundError,
    PartialModelError,
    ReadError,
)
from ._georeference import Georeference
from ._instance import Instance, Property
from ._model import Change, Model, open
from ._sheets import Applied, CellChange, CellRefusal, SheetError
from ._table import Table
from ._values import UNKNOWN, Binary, Typed, Unresolved

__version__: str = _native.VERSION

__all__ = [
    "UNKNOWN",
    "Applied",
    "Binary",
    "CellChange",
    "CellRefusal",
    "Change",
    "DataLossError",
    "EditError",
    "Error",
    "Finding",
    "Georeference",
    "Ids",
    "IfcNotice",
    "IfcWarning",
    "Instance",
    "Model",
    "NotFoundError",
    "PartialModelError",
    "Property",
    "ReadError",
    "SheetError",
    "Table",
    "Tally",
    "Typed",
    "Unresolved",
    "Validation",
    "describe",
    "new_global_id",
    "open",
    "set_thread_limit",
]


def describe(name: str, schema: str | None = None) -> str:
    """What the standard says of an entity, type, set or rule, as `ifcxml describe` prints it."""
    return _native.describe(name, schema)


def new_global_id() -> str:
    """A new, random GlobalId."""
    return _native.new_global_id()


def set_thread_limit(limit: int | None) -> None:
    """Limits the threads that any one call works on. With `None`, a large job uses every core."""
    if limit is not None and limit < 1:
        raise ValueError(f"the limit is {limit}; give at least 1, or None for every core")
    _native.set_thread_limit(limit or 0)


# Tracebacks and pickles then name each class by its public path.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
