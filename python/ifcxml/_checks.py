"""What validation takes and gives."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cached_property
from itertools import starmap
from typing import Any, NamedTuple

from . import _errors, _native
from ._sources import Input, Path, Source, printable

# How many findings become Python objects at a time. There may be millions.
_SLICE = 10_000


class _Items(NamedTuple):
    severity: str
    kind: str
    rule: str | None
    entity: str | None
    id: str | None
    global_id: str | None
    name: str | None
    line: int | None
    column: int | None
    message: str


MORE_FIELDS = (
    "element_global_id",
    "element_name",
    "storey",
    "requirement",
    "expected",
    "actual",
    "element_count",
    "status",
)


class Finding(_Items):
    """One thing that is wrong, with the fields of `ifcxml validate --format json` but for `file`.

    `severity` is "error" or "warning". `Model.by_id` takes its `id`. As a tuple it has the ten fields
    up to `message`. The others are attributes, and `_asdict` has them all.
    """

    element_global_id: str | None = None
    element_name: str | None = None
    storey: str | None = None
    requirement: str | None = None
    expected: str | None = None
    actual: str | None = None
    element_count: int = 0
    status: str | None = None

    def _asdict(self) -> dict[str, Any]:
        more = {name: getattr(self, name) for name in MORE_FIELDS}
        if self.status is None:
            del more["status"]
        return super()._asdict() | more

    def __str__(self) -> str:
        line = f"line {self.line}: " if self.line else ""
        return f"{self.severity}: {line}{self.message} [{self.rule or self.kind}]"


def _finding(items: tuple[Any, ...], more: tuple[Any, ...]) -> Finding:
    finding = Finding(*items)
    vars(finding).update(zip(MORE_FIELDS, more, strict=True))
    return finding


class Tally(NamedTuple):
    """How many instances one specification of an IDS applies to, and how many of those meet it."""

    name: str
    description: str | None
    applicable: int
    passed: int
    failed: int
    is_met: bool
    is_prohibition: bool


class Ids:
    """An Information Delivery Specification, read once to check any number of models.

    What is wrong with it is in `faults`, and is issued as warnings. A specification with an error
    cannot be checked, so no model meets it.
    """

    def __init__(self, source: Source) -> None:
        given = Input(source)
        self._bytes = given.read()
        try:
            self._specifications = _native.Specifications(self._bytes, given.name and printable(given.name))
        except _errors.Error as error:
            _errors.name_the_file(error, given.name)
            raise
        _errors.emit(_errors.warning(str(it), "ids", 1, it.line, given.name) for it in self.faults)

    @property
    def title(self) -> str | None:
        """Its title."""
        return self._specifications.title()

    @property
    def faults(self) -> list[Finding]:
        """What is wrong with the IDS itself, each with its line there."""
        return [_finding(*fields) for fields in self._specifications.faults()]

    def __getstate__(self) -> bytes:
        return self._bytes

    def __setstate__(self, state: bytes) -> None:
        self._bytes = state
        self._specifications = _native.Specifications(state, None)

    def __repr__(self) -> str:
        return f"<ifcxml.Ids {self.title!r}>"


class Validation:
    """What `Model.validate` found. Iterating gives each `Finding`, in the order of the file."""

    def __init__(self, found: _native.Findings, file: str, notes: list[str], ignored: dict[str, int]) -> None:
        self._found = found
        self._file = file
        self._notes = notes
        self.ignored = ignored
        """For each rule that was ignored, how many findings it had."""

    @property
    def is_valid(self) -> bool:
        """Whether there is no error. There may be warnings."""
        return self._found.counts()[0] == 0

    @property
    def has_new_errors(self) -> bool:
        """Whether there is an error that the baseline has not. With no baseline, every error is new."""
        return self._found.has_new_errors()

    @cached_property
    def findings(self) -> list[Finding]:
        """Every error and warning."""
        return list(self)

    @property
    def tallies(self) -> list[Tally]:
        """One for each specification of an IDS that was checked."""
        import json

        tallies = json.loads(self._found.tallies())
        return [Tally._make(it[name] for name in Tally._fields) for it in tallies]

    @property
    def notes(self) -> list[str]:
        """Sentences on what was not checked, and so cannot count as passed."""
        return self._found.notes() + self._notes

    def save(self, path: Path, *, summary: bool = False) -> None:
        """Writes a report in the format of its extension: .html, .bcf, .xml (JUnit) or .csv.

        With `summary`, it writes CSV with one row for the model: its verdict, counts and checks.
        """
        dropped = [f"Ignored {rule}, with {count} of its findings." for rule, count in self.ignored.items()]
        notes = self._notes + dropped
        _native.save_report(os.fsdecode(path), printable(self._file), self._found, notes, summary)

    def __iter__(self) -> Iterator[Finding]:
        for start in range(0, sum(self._found.counts()), _SLICE):
            yield from starmap(_finding, self._found.slice(start, _SLICE))

    def __bool__(self) -> bool:
        # Some would expect "is valid" and some "has findings", and the two are opposites.
        raise TypeError("a Validation is neither true nor false; use is_valid or findings")

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._found.to_json(), self._file, self._notes, self.ignored)

    def __repr__(self) -> str:
        errors, warnings, _ = self._found.counts()
        return (
            f"<ifcxml.Validation: {'invalid' if errors else 'valid'}, errors={errors}, warnings={warnings}>"
        )


def _restore(found: str, file: str, notes: list[str], ignored: dict[str, int]) -> Validation:
    return Validation(_native.Findings(found), file, notes, ignored)
