"""The values that Python has no type for."""

from __future__ import annotations

import datetime
from typing import Any, overload


class _Unknown(str):
    __slots__ = ()

    def __reduce__(self) -> str:
        return "UNKNOWN"

    def __bool__(self) -> bool:
        return False


UNKNOWN: str = _Unknown("UNKNOWN")
"""The third value of a logical. It is false, and equals "UNKNOWN", but only this sets a logical to it."""


class _Record:
    """Compares, hashes and pickles by the arguments that made it."""

    __slots__ = ("_fields",)
    _fields: tuple[Any, ...]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._fields == other._fields

    def __hash__(self) -> int:
        return hash(self._fields)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._fields

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self._fields))})"


class Typed(_Record):
    """A value with the name of its type, where several are allowed: `Typed("IfcLengthMeasure", 850)`."""

    __slots__ = ()

    def __init__(self, type_name: str, value: Any) -> None:
        self._fields = (type_name, value)

    @property
    def wrappedValue(self) -> Any:
        """The value itself."""
        return self._fields[1]

    def __bool__(self) -> bool:
        return bool(self.wrappedValue)

    @overload
    def is_a(self) -> str: ...
    @overload
    def is_a(self, name: str) -> bool: ...
    def is_a(self, name: str | None = None) -> str | bool:
        """The name of its type, or whether that is this one."""
        own: str = self._fields[0]
        return own if name is None else own.lower() == name.lower()


class Binary(_Record):
    """A string of bits. `bytes()` gives them with zeros in front, and `len()` their number."""

    __slots__ = ()

    def __init__(self, data: bytes, bits: int) -> None:
        if not 0 <= 8 * len(data) - bits < 8:
            raise ValueError(f"{bits} bits do not take {len(data)} bytes")
        self._fields = (bytes(data), bits)

    def __bytes__(self) -> bytes:
        return bytes(self._fields[0])

    def __len__(self) -> int:
        return int(self._fields[1])

    def _as_in_step(self) -> str:
        unused = -len(self) % 8
        return f"{unused % 4}{bytes(self).hex()[unused // 4 :]}"


class Unresolved(_Record):
    """What a file has in place of a value: the id of an instance that it lacks, or text of another type.

    It is false, as None is. Validation reports it, and saving keeps it.
    """

    __slots__ = ()

    def __init__(self, text: str) -> None:
        self._fields = (text,)

    @property
    def text(self) -> str:
        """The id or the text."""
        return str(self._fields[0])

    def __bool__(self) -> bool:
        return False


def moment(value: object) -> tuple[str, str] | None:
    """The IFC type and the text of one of the `datetime` module's values."""
    if isinstance(value, datetime.timedelta):
        whole = abs(value)
        seconds = f"{whole.seconds}.{whole.microseconds:06}".rstrip("0").rstrip(".")
        time = f"T{seconds}S" if seconds != "0" else ""
        return "IfcDuration", f"{'-' if value.days < 0 else ''}P{whole.days}D{time}"
    if isinstance(value, datetime.datetime):
        if value.isoformat() == "NaT":
            raise ValueError("NaT is no date; give None for no value")
        return "IfcDateTime", value.isoformat()
    if isinstance(value, datetime.date):
        return "IfcDate", value.isoformat()
    return ("IfcTime", value.isoformat()) if isinstance(value, datetime.time) else None
