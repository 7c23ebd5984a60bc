"""Where input comes from, and the options for reading and writing."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable
from typing import Any, NamedTuple, Protocol, TypeAlias


class Readable(Protocol):
    def read(self) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


Path: TypeAlias = "str | os.PathLike[str]"
Source: TypeAlias = "Path | bytes | bytearray | memoryview | Readable"


class Reading(NamedTuple):
    schema: str | None
    encoding: str | None
    entry: str | None
    strict: bool
    limits: dict[str, int]
    # Older pickles lack it.
    geometry: bool = True


class Writing(NamedTuple):
    format: str | None
    namespace: str | None = None
    strict: bool = False
    lossy: bool = False


class Input:
    """A source as the library takes it, a path or bytes, and its name for messages."""

    def __init__(self, source: Source) -> None:
        self.name: str | None = None
        self.content: str | bytes
        if isinstance(source, str | os.PathLike):
            self.name = os.fsdecode(source)
            if "\n" in self.name and not os.path.exists(self.name):
                raise ValueError("text is taken for a path; give the content of a file as bytes")
            self.content = self.name
            if not stat.S_ISREG(os.stat(self.name).st_mode):
                # Python's reading answers Ctrl-C while a pipe is silent.
                self.content = self.read()
        elif isinstance(source, bytes | bytearray | memoryview):
            self.content = bytes(source)
        elif hasattr(source, "read"):
            name = getattr(source, "name", None)
            self.name = name if isinstance(name, str) else None
            self.content = source.read()
            if not isinstance(self.content, bytes):
                raise TypeError("the file gives text; open it in binary mode, 'rb'")
        else:
            raise TypeError(f"expected a path, bytes or a file object, and not {type(source).__name__}")
        self._stamp = self._stamp_now()

    def pin(self) -> None:
        """Makes a path lead to the same file from any working directory."""
        if isinstance(self.content, str):
            self.content = os.path.abspath(self.content)

    def read(self) -> bytes:
        if isinstance(self.content, bytes):
            return self.content
        with open(self.content, "rb") as file:
            return file.read()

    def is_unchanged(self) -> bool:
        """Whether the path still leads to the same file."""
        try:
            return self._stamp == self._stamp_now()
        except OSError:
            return False

    def _stamp_now(self) -> tuple[int, ...]:
        if isinstance(self.content, bytes):
            return ()
        found = os.stat(self.content)
        return found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns


def printable(path: str) -> str:
    """A file's name as text, which a name in another encoding is not."""
    return os.fsencode(path).decode(errors="replace")


def several(given: object) -> list[Any]:
    """An argument that takes one thing or many. Text, bytes and a file are one thing."""
    if given is None:
        return []
    is_one = isinstance(given, str | bytes | bytearray | memoryview) or hasattr(given, "read")
    return list(given) if isinstance(given, Iterable) and not is_one else [given]
