"""Tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    import pandas


class Table:
    """The rows of `Model.table`, as they were when it was called.

    It has the Arrow stream interface, and can be read any number of times:
    `pyarrow.table(t)`, `polars.DataFrame(t)`, `pandas.DataFrame.from_arrow(t)`, or by its variable's
    name in DuckDB. With none of those at hand, iterating gives a dict for each row.
    """

    __slots__ = ("_batches", "_name")

    def __init__(self, name: str, batches: _native.Batches) -> None:
        self._name = name
        self._batches = batches

    @property
    def column_names(self) -> list[str]:
        """The names of its columns. Each has text, floats or booleans, and may have nulls."""
        return [name for name, _ in self._batches.columns()]

    def to_pandas(self) -> pandas.DataFrame:
        """The rows as a DataFrame. It needs pyarrow too."""
        import pyarrow

        return pyarrow.table(self).to_pandas()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._batches.stream_capsule()

    def __arrow_c_schema__(self) -> object:
        return self._batches.schema_capsule()

    def __len__(self) -> int:
        return len(self._batches)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        names = self.column_names
        batches = map(self._batches.batch, range(self._batches.batch_count()))
        return (
            dict(zip(names, row, strict=True)) for columns in batches for row in zip(*columns, strict=True)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        columns = enumerate(self._batches.columns())
        return _restore, (self._name, [(*column, self._batches.values(at)) for at, column in columns])

    def __repr__(self) -> str:
        return f"<ifcxml.Table {self._name}: {len(self)} rows, {len(self.column_names)} columns>"


def _restore(name: str, columns: list[tuple[str, bool | None, list[Any]]]) -> Table:
    return Table(name, _native.Batches(columns))
