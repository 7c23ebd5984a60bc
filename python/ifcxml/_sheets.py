"""What `Model.apply` takes and gives."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from . import _errors, _native
from ._table import Table

_Column: TypeAlias = tuple[str, list[int], list[object]]
_LARGEST_EXACT = 10**15


class CellChange(NamedTuple):
    """A value that a cell changed. `new` is None if the object's own value was removed."""

    cell: str
    global_id: str | None
    name: str | None
    column: str
    old: str | None
    new: str | None


class CellRefusal(NamedTuple):
    """A cell that could not be applied. In a data frame's addresses, the first row is row 2."""

    cell: str
    column: str
    reason: str

    def __str__(self) -> str:
        return f"{self.cell} ({self.column}): {_errors.with_arguments(self.reason)}"


class Applied(NamedTuple):
    """What came of `Model.apply`."""

    changes: list[CellChange]
    refusals: list[CellRefusal]


class SheetError(_errors.EditError):
    """Some cells cannot be applied, so none was. `refusals` has them all."""

    refusals: list[CellRefusal]


def outcome(text: str, is_refusal_an_error: bool) -> Applied:
    """Reads the library's answer, and issues its notes as warnings."""
    found = json.loads(text)
    refusals = [CellRefusal(**it) for it in found["refusals"]]
    if refusals and is_refusal_an_error:
        lines = "".join(f"\n  {it}" for it in refusals)
        error = SheetError(f"nothing was changed; lossy=True applies all but these cells:{lines}")
        error.refusals = refusals
        raise error
    notes = map(_errors.with_arguments, found["notes"])
    _errors.emit(_errors.warning(note, "sheet", 1, None, None) for note in notes)
    return Applied([CellChange(**it) for it in found["changes"]], refusals)


def sheet(source: Any, encoding: str | None, limits: Mapping[str, int]) -> _native.Sheet:
    """A path, bytes or a binary file is read as a workbook or CSV. Anything else must be a table."""
    if isinstance(source, str | os.PathLike):
        try:
            with open(source, "rb") as file:
                return sheet(file, encoding, limits)
        except _errors.Error as error:
            _errors.name_the_file(error, os.fsdecode(source))
            raise
    if isinstance(source, bytes | bytearray | memoryview):
        return _native.Sheet.read(bytes(source), encoding, limits.get("max_zip_ratio"))
    if type(source).__module__.startswith("pandas") and hasattr(source, "columns"):
        return _native.Sheet.of_columns(list(_of_pandas(source)))
    if isinstance(source, Table):
        batches = source._batches
        names = enumerate(source.column_names)
        return _native.Sheet.of_columns([_column(name, enumerate(batches.values(at))) for at, name in names])
    if hasattr(source, "get_columns"):
        # Polars, which does not need pyarrow.
        return _native.Sheet.of_columns([_column(it.name, enumerate(it)) for it in source.get_columns()])
    if hasattr(source, "__arrow_c_stream__") or hasattr(source, "__arrow_c_array__"):
        return _native.Sheet.of_columns(list(_of_arrow(source)))
    if hasattr(source, "read"):
        content = source.read()
        return sheet(content.encode() if isinstance(content, str) else content, encoding, limits)
    raise TypeError(f"expected a path, bytes, a file or an Arrow table, and not {type(source).__name__}")


def _of_pandas(frame: Any) -> Iterator[_Column]:
    # Not through Arrow, which refuses a column in which a number was put among texts.
    has_named_index = any(name is not None and name not in frame.columns for name in frame.index.names)
    for name, series in frame.reset_index(drop=not has_named_index).items():
        yield _column(str(name), series.dropna().items())


def _of_arrow(source: Any) -> Iterator[_Column]:
    import pyarrow
    import pyarrow.compute

    table = pyarrow.table(source)
    for name, column in zip(table.column_names, table.columns, strict=True):
        rows = pyarrow.compute.indices_nonzero(column.is_valid()).to_pylist() if len(column) else []
        yield _column(name, zip(rows, column.drop_null().to_pylist(), strict=True))


def _column(name: str, cells: Iterable[tuple[int, object]]) -> _Column:
    filled = [(row, _plain(value)) for row, value in cells if value is not None]
    return name, [row for row, _ in filled], [value for _, value in filled]


def _plain(value: Any) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    elif hasattr(value, "to_list"):
        value = value.to_list()
    if isinstance(value, list | tuple | dict):
        return json.dumps(value, default=str, ensure_ascii=False, separators=(",", ":"))
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return float(value) if abs(float(value)) < _LARGEST_EXACT else str(value)
    return value
