"""Tables and findings of many models, as Dask DataFrames. It needs `pip install "ifcxml[dask]"`.

Both functions take a glob or a list of paths and globs, which may be URLs of any fsspec file system.
Small files share a partition, up to `partition_size` bytes. `schema`, `encoding`, `entry`, `strict`, `limits`
and `geometry` in `open_options` are those of `ifcxml.open`.
"""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from operator import attrgetter
from typing import Any, Literal

try:
    import dask.dataframe
    import pandas
    import pyarrow
    from dask.utils import parse_bytes

    from . import _files
except ImportError as missing:
    raise ImportError(f'ifcxml.dask needs more packages: pip install "ifcxml[dask]" ({missing})') from missing

from . import _errors
from ._checks import MORE_FIELDS, Finding, Ids
from ._model import Model
from ._model import open as open_model
from ._selection import Choosing, choosing
from ._sources import Input, Path, Reading, Source, printable, several

__all__ = ["read_table", "validate"]

_NUMBERS = ("line", "column", "element_count")
_COMPARED_FINDINGS = pyarrow.schema(
    (name, pyarrow.int64() if name in _NUMBERS else pyarrow.string())
    for name in ("file", *Finding._fields, *MORE_FIELDS)
)
_FINDINGS = pyarrow.schema(field for field in _COMPARED_FINDINGS if field.name != "status")
_DTYPES = {pyarrow.string(): pandas.StringDtype("pyarrow"), pyarrow.int64(): pandas.Int64Dtype()}


def read_table(
    paths: Path | Iterable[Path],
    table: str,
    *,
    select: str | Mapping[str, str | Iterable[str]] | None = None,
    include_types: bool = False,
    errors: Literal["warn", "raise"] = "warn",
    partition_size: int | str = "64MiB",
    storage_options: Mapping[str, Any] | None = None,
    open_options: Mapping[str, Any] | None = None,
) -> dask.dataframe.DataFrame:
    """The table "elements", "properties", "materials", "relations" or "connections" of all the files.

    `select` is a query, or has the arguments of `Model.select`; what a model lacks gives no warning here.
    A file that cannot be read has no rows, and gives an `IfcWarning` of the kind "unreadable", which a
    cluster forwards to its client. With `errors="raise"` it stops the computation. Geometry is passed
    over, unless `open_options` has `strict`.
    """
    if table == "schedule":
        raise ValueError('the columns of a schedule depend on the models; pivot "properties" instead')
    if isinstance(select, str):
        select = {"query": select}
    chosen = choosing(include_types, **select or {})
    rows = partial(_table_rows, table, bool(select), chosen, include_types)
    # An empty model gives the columns, and refuses a wrong table or selection before any file is read.
    schema = rows(Model()).schema
    given = open_options or {}
    job = _Job(schema, rows, _warn_of, errors, {"geometry": bool(given.get("strict")), **given})
    return job.over(paths, f"ifcxml-{table}", partition_size, storage_options)


def validate(
    paths: Path | Iterable[Path],
    *,
    express: bool = True,
    xsd: bool = False,
    concepts: bool = False,
    normative: bool = False,
    ids: Ids | Source | Iterable[Ids | Source] | None = None,
    mvd: Source | Iterable[Source] | None = None,
    ignore: str | Iterable[str] | None = None,
    baseline: Model | Source | None = None,
    errors: Literal["warn", "raise"] = "warn",
    partition_size: int | str = "64MiB",
    storage_options: Mapping[str, Any] | None = None,
    open_options: Mapping[str, Any] | None = None,
) -> dask.dataframe.DataFrame:
    """A row for each finding of `Model.validate` in all the files: `file`, and the fields of `Finding`.

    A file that cannot be read has one error of the kind "not_checked", or with `errors="raise"` stops
    the computation. `ids`, `mvd` and `baseline` are read here, so the workers need not reach them.
    """
    checks = {
        "express": express,
        "xsd": xsd,
        "concepts": concepts,
        "normative": normative,
        "ids": [it if isinstance(it, Ids) else Ids(it) for it in several(ids)],
        "mvd": [Input(view).read() for view in several(mvd)],
        "ignore": several(ignore),
    }
    # A faulty view is refused now, and not taken for a fault of every file.
    _finding_rows(_FINDINGS, checks, Model())
    schema = _FINDINGS
    if baseline is not None:
        schema = _COMPARED_FINDINGS
        checks["baseline"] = baseline if isinstance(baseline, Model) else open_model(baseline)
    job = _Job(
        schema, partial(_finding_rows, schema, checks), partial(_not_checked, schema), errors, open_options
    )
    return job.over(paths, "ifcxml-validate", partition_size, storage_options)


class _Job:
    """What is done to each file of a partition."""

    def __init__(
        self,
        schema: pyarrow.Schema,
        rows: Callable[[Model], pyarrow.Table],
        failure: Callable[[str, Exception], pyarrow.Table | None],
        errors: str,
        open_options: Mapping[str, Any] | None,
    ) -> None:
        if errors not in ("warn", "raise"):
            raise ValueError(f'errors is "warn" or "raise", and not {errors!r}')
        self.schema = schema
        self.rows = rows
        self.failure = None if errors == "raise" else failure
        self.reading = Reading(None, None, None, False, {})._replace(**open_options or {})
        try:
            Model._read(Input(b""), self.reading)
        except _errors.ReadError:
            # So the options are sound, and only the empty file is not.
            pass

    def over(
        self, paths: Path | Iterable[Path], label: str, size: int | str, storage: Mapping[str, Any] | None
    ) -> dask.dataframe.DataFrame:
        files = _files.find(map(os.fsdecode, several(paths)), storage or {})
        groups = _files.partitions(files, parse_bytes(size))
        frame: dask.dataframe.DataFrame = dask.dataframe.from_map(
            _run, list(map(_Partition, groups)), job=self, meta=self.frame([]), label=label
        )
        return frame

    def frame(self, files: Iterable[_files.File]) -> pandas.DataFrame:
        tables = [self.schema.empty_table()]
        for file in files:
            try:
                tables.append(self.rows(Model._read(file.input(), self.reading)))
            except (_errors.Error, OSError) as error:
                if self.failure is None:
                    raise
                if (row := self.failure(file.name, error)) is not None:
                    tables.append(row)
        return pyarrow.concat_tables(tables).to_pandas(types_mapper=_DTYPES.get)


class _Partition:
    """Dask would look into a plain list for tasks."""

    def __init__(self, files: list[_files.File]) -> None:
        self.files = files


def _run(partition: _Partition, job: _Job) -> pandas.DataFrame:
    return job.frame(partition.files)


def _table_rows(
    table: str, selects: bool, chosen: Choosing | None, include_types: bool, model: Model
) -> pyarrow.Table:
    # Among many models, it is no fault that one lacks a storey or a property.
    keys, _, doubts = model._select(chosen if selects else None)
    rows, found = model._table(table, list(keys) if selects else None, include_types)
    for warning in model.warnings + doubts + found:
        _forward(warning)
    return pyarrow.table(rows)


def _finding_rows(schema: pyarrow.Schema, checks: dict[str, Any], model: Model) -> pyarrow.Table:
    file = printable(model.path or "")
    fields = attrgetter(*schema.names[1:])
    rows = [(file, *fields(finding)) for finding in model.validate(**checks)]
    # The command, too, does not call an archive valid for one of its models.
    others = (it for it in model.warnings if it.kind == "other_models")
    tables = [_not_checked(schema, file, it) for it in others]
    columns = zip(*rows, strict=True) if rows else [()] * len(schema)
    return pyarrow.concat_tables([pyarrow.table(list(map(list, columns)), schema=schema), *tables])


def _not_checked(schema: pyarrow.Schema, file: str, error: Exception) -> pyarrow.Table:
    place = {name: getattr(error, name, None) for name in ("line", "column")}
    row = {
        "file": printable(file),
        "severity": "error",
        "kind": "not_checked",
        "message": printable(str(error)),
    }
    return pyarrow.Table.from_pylist([row | place], schema=schema)


def _warn_of(file: str, error: Exception) -> None:
    reason = str(error).removeprefix(f"{file}: ")
    text = f"it cannot be read, and has no rows: {reason}"
    _forward(_errors.warning(text, "unreadable", 1, getattr(error, "line", None), file))


def _forward(warning: _errors.IfcWarning) -> None:
    """On a worker of a cluster, the warning goes to the client too."""
    distributed = sys.modules.get("distributed")
    (distributed or warnings).warn(warning, _errors.IfcWarning)
