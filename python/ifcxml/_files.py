"""Finding many files, wherever fsspec reaches, and grouping them into partitions."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import fsspec

from . import _native
from ._sources import Input

# A partition has no more files than this, so that many tiny ones still spread over the workers.
_MOST_FILES = 64


class File(NamedTuple):
    name: str
    """As the user would spell it, for the `file` column."""
    path: str
    system: Any
    """None for a local file."""
    size: int
    stamp: str
    """It changes with the file, so that Dask takes no earlier result for this one's."""

    def input(self) -> Input:
        given = Input(self.path if self.system is None else self.system.cat_file(self.path))
        given.name = self.name
        return given


def find(patterns: Iterable[str], storage_options: Mapping[str, Any]) -> list[File]:
    """A pattern that matches nothing is an error. A plain name is kept, to be reported when it is read."""
    files: list[File] = []
    for pattern in patterns:
        is_url = "://" in pattern or "::" in pattern
        found = list(_remote(pattern, storage_options) if is_url else _local(pattern))
        if not found:
            raise FileNotFoundError(f"no file matches {pattern!r}")
        files += found
    if not files:
        raise ValueError("the list of files is empty")
    # Patterns may overlap.
    return list({(id(file.system), file.path): file for file in reversed(files)}.values())[::-1]


def _local(pattern: str) -> Iterator[File]:
    pattern = os.path.expanduser(pattern)
    if os.path.isdir(pattern):
        matches = list(map(os.fspath, _native.models_in(pattern)))
    elif os.path.exists(pattern) or not glob.has_magic(pattern):
        matches = [pattern]
    else:
        matches = sorted(filter(os.path.isfile, glob.glob(pattern, recursive=True)))
    for name in matches:
        # A worker may have another working directory.
        path = os.path.abspath(name)
        try:
            found = os.stat(path)
            yield File(name, path, None, found.st_size, str(found.st_mtime_ns))
        except OSError:
            yield File(name, path, None, 0, "")


def _remote(url: str, storage_options: Mapping[str, Any]) -> Iterator[File]:
    system, path = fsspec.core.url_to_fs(url, **storage_options)
    # In a web address, a question mark starts the query.
    if glob.has_magic(path.replace("?", "") if url.startswith("http") else path) and not system.isfile(path):
        # In a chained URL, what follows the first link names the archive or cache that has the file.
        _, link, outer = url.partition("::")
        for match, info in sorted(system.glob(path, detail=True).items()):
            if info["type"] == "file":
                yield File(
                    system.unstrip_protocol(match) + link + outer, match, system, info["size"] or 0, str(info)
                )
        return
    try:
        info = system.info(path)
        yield File(url, path, system, info["size"] or 0, str(info))
    except OSError:
        yield File(url, path, system, 0, "")


def partitions(files: Iterable[File], size: int) -> list[list[File]]:
    """Runs of files with about `size` bytes in each. A larger file is alone."""
    groups: list[list[File]] = []
    room = 0
    for file in files:
        if not groups or file.size > room or len(groups[-1]) == _MOST_FILES:
            groups.append([])
            room = size
        groups[-1].append(file)
        room -= file.size
    return groups
