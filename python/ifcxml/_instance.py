"""One instance of a model."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from . import _native
from ._errors import NotFoundError

if TYPE_CHECKING:
    from ._model import Model

_ABSENT = object()


class Property(NamedTuple):
    """One property or quantity. `value` is as in `Instance.psets`, and is in `unit`."""

    set: str
    name: str
    value: Any
    unit: str | None
    si_value: float | None
    is_from_type: bool


class Instance:
    """A handle to one instance of a `Model`. It raises `NotFoundError` once that has been removed.

    Attributes and inverses have their EXPRESS names: `wall.Name`, `wall.IsDefinedBy`. A list is a tuple,
    an enumeration is its literal in upper case, and what is unset or derived is None. Assigning to
    an attribute checks the value against the schema.
    """

    __slots__ = ("_key", "_model")
    _key: _native.Key
    _model: Model

    def __init__(self, model: Model, key: _native.Key) -> None:
        object.__setattr__(self, "_model", model)
        object.__setattr__(self, "_key", key)

    def _view(self) -> _native.View:
        return self._model._store.at(self._key)

    def _follow(self, way: str) -> list[Instance]:
        return self._model._instances(self._view().follow(way))

    @property
    def model(self) -> Model:
        """The model that it is in."""
        return self._model

    def id(self) -> int:
        """Its number in STEP, as saving writes it and `Model.to_ifcopenshell` has it."""
        return self._view().place()[0]

    @property
    def file_id(self) -> str:
        """Its id in ifcXML and in the tables, where STEP's #12 is "i12"."""
        number, stated, _ = self._view().place()
        return f"i{number}" if stated is None else stated

    @property
    def line(self) -> int | None:
        """The line of the file that it starts on."""
        return self._view().place()[2]

    @overload
    def is_a(self) -> str: ...
    @overload
    def is_a(self, entity: str) -> bool: ...
    def is_a(self, entity: str | None = None) -> str | bool:
        """The name of its entity, or whether it is of this entity or a subtype."""
        return self._view().entity() if entity is None else self._view().is_a(entity)

    def get_info(self) -> dict[str, Any]:
        """Its explicit attributes by name, after its "id" and "type"."""
        names, _ = self._view().names()
        return {"id": self.id(), "type": self.is_a()} | {name: getattr(self, name) for name in names}

    @property
    def type_object(self) -> Instance | None:
        """Its type."""
        return next(iter(self._follow("type_object")), None)

    @property
    def container(self) -> Instance | None:
        """The spatial element that holds it, directly or through a whole or host."""
        return next(iter(self._follow("container")), None)

    @property
    def storey(self) -> Instance | None:
        """The storey that it is on, however deeply it is contained."""
        return next(iter(self._follow("storey")), None)

    @property
    def whole(self) -> Instance | None:
        """What it is a part of."""
        return next(iter(self._follow("whole")), None)

    @property
    def occurrences(self) -> list[Instance]:
        """The objects of this type."""
        return self._follow("occurrences")

    @property
    def contents(self) -> list[Instance]:
        """What this spatial element directly contains."""
        return self._follow("contents")

    @property
    def parts(self) -> list[Instance]:
        """What is aggregated or nested in it."""
        return self._follow("parts")

    @property
    def ports(self) -> list[Instance]:
        """Its ports."""
        return self._follow("ports")

    @property
    def connected(self) -> list[Instance]:
        """The elements that its ports are connected to; for a port, the other port."""
        return self._follow("connected")

    @property
    def upstream(self) -> list[Instance]:
        """Those of `connected` that feed it directly."""
        return self._follow("upstream")

    @property
    def downstream(self) -> list[Instance]:
        """Those of `connected` that it feeds directly."""
        return self._follow("downstream")

    def trace_connected(self) -> list[Instance]:
        """Every element that can be reached from it through ports, the nearest first and each once."""
        return self._follow("trace_connected")

    def trace_upstream(self) -> list[Instance]:
        """Every element that feeds it, however indirectly."""
        return self._follow("trace_upstream")

    def trace_downstream(self) -> list[Instance]:
        """Every element that it feeds, however indirectly."""
        return self._follow("trace_downstream")

    @property
    def systems(self) -> list[Instance]:
        """The systems that it is assigned to."""
        return self._follow("systems")

    @property
    def members(self) -> list[Instance]:
        """The objects in this system, zone or group."""
        return self._follow("members")

    def constituent(self, name: str) -> Instance | None:
        """The material of one of its constituents, such as "Casing"."""
        key = self._view().constituent(name)
        return None if key is None else Instance(self.model, key)

    @property
    def materials(self) -> list[Instance]:
        """Its materials, or else its type's."""
        return self._follow("materials")

    @property
    def classifications(self) -> list[Instance]:
        """Its classification references, and its type's."""
        return self._follow("classifications")

    @property
    def predefined_type(self) -> str | None:
        """Its type's or else its own, with the user's word in place of USERDEFINED."""
        return self._view().predefined_type()

    @property
    def psets(self) -> dict[str, dict[str, Any]]:
        """Its properties and quantities with its type's, by set and name, in the file's units.

        It is a copy; `set_property` changes the model. Several properties of one name give a list.
        """
        found = self._view().property_values(self._model)
        counts = Counter((set_name, name) for set_name, name, _ in found)
        sets: dict[str, dict[str, Any]] = {}
        for set_name, name, value in found:
            members = sets.setdefault(set_name, {})
            if counts[set_name, name] == 1:
                members[name] = value
            else:
                members.setdefault(name, []).append(value)
        return sets

    def get_property(self, set_name: str, name: str) -> Property | None:
        """One of `psets` with its unit and its number in SI. An ambiguous unit is an `Error`."""
        fields = self._view().property(self._model, set_name, name)
        return None if fields is None else Property(*fields)

    def set_property(self, set_name: str, name: str, value: Any) -> None:
        """Changes this object and no other, whatever it shares, and creates the set if needed.

        The value's type is the old value's or the standard's; a `Typed` names another.
        """
        self._model._edit(lambda editor: editor.set_property(self._key, set_name, name, value))

    def remove_property(self, set_name: str, name: str) -> bool:
        """Removes a property from this object and no other, and says whether it had it."""
        return self._model._edit(lambda editor: editor.remove_property(self._key, set_name, name))

    def si_value(self, attribute: str) -> float | None:
        """The number in an attribute, in SI: `door.si_value("OverallWidth")` is in metres."""
        return self._view().si_value(attribute)

    def world_placement(self) -> list[list[float]]:
        """The 4x4 matrix from its coordinates to the world's, by rows, in metres."""
        return self._view().world_placement()

    def _lacks(self, name: str) -> AttributeError:
        import difflib

        if name in ("file", "wrapped_data"):
            return AttributeError(
                "this is no instance of IfcOpenShell's; use its psets, or Model.to_ifcopenshell"
            )
        close = difflib.get_close_matches(name, dir(self), 1)
        hint = f"; perhaps {close[0]} is meant" if close else ""
        return AttributeError(f"an {self.is_a()} of {self._model.schema} has no attribute {name!r}{hint}")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = self._view().get(self._model, name, _ABSENT)
        if value is _ABSENT:
            raise self._lacks(name)
        return value

    def __setattr__(self, name: str, value: Any) -> None:
        explicit, inverses = self._view().names()
        if name in inverses:
            raise AttributeError(f"{name} is an inverse; change the instances in it")
        if hasattr(Instance, name):
            raise AttributeError(f"{name} cannot be assigned to")
        if name not in explicit:
            raise self._lacks(name)
        self._model._edit(lambda editor: editor.set_attribute(self._key, name, value))

    def __dir__(self) -> list[str]:
        explicit, inverses = self._view().names()
        return [*dir(Instance), *explicit, *inverses]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._model is other._model and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self._model).by_id, (self._model, self.id())

    def __repr__(self) -> str:
        try:
            return f"<{self._view().text()}>"
        except NotFoundError:
            return "<removed instance>"
