"""Exceptions and warnings."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Iterable

# The library's advice names the command's flags. These are the arguments that do the same.
_ARGUMENTS = {
    "--lossy": "lossy=True",
    "--strict": "strict=True",
    "--schema": "schema=",
    "--encoding": "encoding=",
    "--entry": "entry=",
    "--to": "format=",
    "--max": "limits=",
    "--select": "select(query)",
    "--sheet": "encoding=",
    "--include": "include_types=True",
    "--columns": "columns=",
}


class Error(Exception):
    """Why a job could not be done. `path`, `line` and `column` are None where they are not known.

    A file that cannot be read or written at all raises `OSError` instead.
    """

    path: str | None = None
    line: int | None = None
    column: int | None = None


class ReadError(Error, ValueError):
    """The input is ill-formed, cut short, not IFC or beyond a limit, or `strict` refuses it."""


class DataLossError(Error):
    """The target cannot carry some of the data. With `lossy=True`, that is left out and listed."""


class EditError(Error, ValueError):
    """The schema does not allow the change. The model is as it was."""


class NotFoundError(Error, LookupError):
    """The model has no such instance, or no longer has it."""


class PartialModelError(Error):
    """The job needs geometry, and the model was read with `geometry=False`."""


class IfcWarning(UserWarning):
    """Something was repaired, kept without being understood, or left out.

    `kind` names it in snake case, `count` is how often it occurred, and `line` is the first place.
    """

    kind: str = ""
    count: int = 1
    path: str | None = None
    line: int | None = None


class IfcNotice(UserWarning):
    """Relationships that a copy lacks, because they lead to objects which were not asked for.

    That is no fault, so it is no `IfcWarning`, which a program may have made an error. It has the same
    fields.
    """

    kind: str = "left_behind"
    count: int = 1
    path: str | None = None
    line: int | None = None


_CLASSES: dict[str, type[Error]] = {
    "Syntax": ReadError,
    "NotIfc": ReadError,
    "Limit": ReadError,
    "Strict": ReadError,
    "WouldLoseData": DataLossError,
    "StillReferenced": EditError,
    "WouldInvalidate": EditError,
    "NotFound": NotFoundError,
    "Partial": PartialModelError,
}


def with_arguments(text: str) -> str:
    """A message of the library's, with Python's names for what it advises."""
    text = text.replace("NewValue::typed", "ifcxml.Typed").replace(" (Policy::Lossy)", "")
    text = text.replace("add_port_with", "flow= and system_type=").replace(
        "geometry(false)", "geometry=False"
    )
    text = text.replace("with set_georeference", "by assigning to georeference")
    flags = dict.fromkeys(re.findall(r"(?<![\w-])--[a-z]+", text))
    arguments = [_ARGUMENTS[flag] for flag in flags if flag in _ARGUMENTS]
    return f"{text} (in Python: {', '.join(arguments)})" if arguments else text


def from_native(
    kind: str, text: str, place: tuple[str | None, int | None, int | None], errno: int | None
) -> Exception:
    """The exception for one of the library's errors."""
    if kind == "Io":
        return OSError(errno, os.strerror(errno), place[0]) if errno else OSError(text)
    error = _CLASSES.get(kind, Error)(with_arguments(text))
    error.path, error.line, error.column = place
    return error


def partial(job: str) -> PartialModelError:
    """The refusal of a job that needs geometry. `job` follows "cannot"."""
    advice = "read it again without geometry=False"
    return PartialModelError(f"cannot {job}, because the model was read without geometry; {advice}")


def name_the_file(error: Error, path: str | None) -> None:
    """For an error that was found in bytes, which came from this file."""
    if path is not None and error.path is None:
        error.path = path
        error.args = (f"{path}: {error}",)


def warning(text: str, kind: str, count: int, line: int | None, path: str | None) -> IfcWarning:
    """A warning that starts with its file."""
    made = IfcWarning(f"{path}: {text}" if path else text)
    made.kind, made.count, made.line, made.path = kind, count, line, path
    return made


def from_plain(found: Iterable[tuple[str, str, int, int | None]], path: str | None) -> list[IfcWarning]:
    """The library's warnings on one file."""
    return [warning(with_arguments(text), kind, count, line, path) for text, kind, count, line in found]


def emit(found: Iterable[IfcWarning]) -> None:
    """Issues warnings in the name of the first caller outside this package."""
    level = 1
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for each in found:
        warnings.warn(_as_notice(each) if each.kind == IfcNotice.kind else each, stacklevel=level)


def _as_notice(found: IfcWarning) -> IfcNotice:
    notice = IfcNotice(*found.args)
    notice.count, notice.path = found.count, found.path
    return notice
