"""A model, and opening one."""

from __future__ import annotations

import builtins
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, NoReturn, TypeVar

from . import _errors, _native, _sheets
from ._checks import Ids, Validation
from ._errors import IfcWarning, NotFoundError
from ._georeference import Georeference
from ._instance import Instance
from ._selection import Choosing, choosing
from ._sheets import Applied
from ._sources import Input, Path, Reading, Source, Writable, Writing, printable, several
from ._table import Table

if TYPE_CHECKING:
    import ifcopenshell

T = TypeVar("T")
_LARGEST_NUMBER = 2**32 - 1


class Change(NamedTuple):
    """One difference, with the fields of `ifcxml diff --format json`, and in `text` its line for people."""

    change: str
    entity: str | None
    id: str | None
    global_id: str | None
    name: str | None
    line: int | None
    path: str | None
    before: str | None
    after: str | None
    text: str

    def __str__(self) -> str:
        return self.text


class _Header(dict[str, Any]):
    def __setitem__(self, name: str, value: Any) -> None:
        raise TypeError(f"this is a copy of the header; write model.header |= {{{name!r}: {value!r}}}")

    def _refuse(self, *arguments: Any, **fields: Any) -> NoReturn:
        raise TypeError(
            "this is a copy of the header; write model.header |= {...}, or assign a new dict to it"
        )

    __delitem__ = update = setdefault = pop = popitem = clear = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def open(
    source: Source,
    *,
    schema: str | None = None,
    encoding: str | None = None,
    entry: str | None = None,
    strict: bool = False,
    limits: Mapping[str, int] | None = None,
    geometry: bool = True,
) -> Model:
    """Reads ifcXML, STEP, JSON or ifcZIP of any release, from a path, bytes or a binary file object.

    What had to be repaired is issued as an `IfcWarning`, or with `strict` is a `ReadError`. `schema` and
    `encoding` overrule what the file says, and `entry` chooses among the models of an ifcZIP. `limits`
    may raise max_depth, max_value_size, max_instances and max_zip_ratio.

    With `geometry=False`, representations and their items are passed over, which is faster and takes
    much less memory. What needs them, such as a position or saving, is then a `PartialModelError`.
    """
    model = Model._read(Input(source), Reading(schema, encoding, entry, strict, dict(limits or {}), geometry))
    _errors.emit(model.warnings)
    return model


class Model:
    """The instances of one IFC file. `ifcxml.open` reads one, and `Model("IFC4")` is an empty one.

    Threads may share it: a call that reads sees the model as it was when the call began. A call that
    fails leaves it as it was.
    """

    def __init__(self, schema: str = "IFC4") -> None:
        self._start(_native.Store(schema), None)

    def _start(self, store: _native.Store, path: str | None) -> Model:
        self._store = store
        self.path = path
        """The file that it was read from, if that is known. The tables have it in their first column."""
        # What it was read from, until the first edit.
        self._source: tuple[Input, Reading] | None = None
        return self

    @classmethod
    def _of(cls, store: _native.Store, path: str | None) -> Model:
        return cls.__new__(cls)._start(store, path)

    @classmethod
    def _read(cls, given: Input, reading: Reading) -> Model:
        try:
            model = cls._of(_native.Store.open(given.content, reading), given.name)
        except _errors.Error as error:
            _errors.name_the_file(error, given.name)
            raise
        given.pin()
        model._source = given, reading
        return model

    def _instances(self, keys: Iterable[_native.Key]) -> list[Instance]:
        return [Instance(self, key) for key in keys]

    def _key_of(self, instance: Instance) -> _native.Key:
        if not isinstance(instance, Instance):
            raise TypeError(f"expected an Instance, and not {type(instance).__name__}")
        if instance.model is not self:
            raise NotFoundError(f"{instance!r} belongs to another model; Model.add copies it into this one")
        return instance._key

    def _keys_of(self, instances: Instance | Iterable[Instance]) -> list[_native.Key]:
        return [self._key_of(instance) for instance in several(instances)]

    def _edit(self, change: Callable[[_native.Editor], T]) -> T:
        try:
            outcome = change(self._store.editor())
        except _errors.Error as error:
            if type(error) is _errors.Error:
                raise _errors.EditError(*error.args) from None
            raise
        self._source = None
        return outcome

    # Looking

    @property
    def schema(self) -> str:
        """Its release without any addendum: "IFC2X3", "IFC4", "IFC4X1", "IFC4X2" or "IFC4X3"."""
        return self.release.partition("_")[0]

    @property
    def release(self) -> str:
        """Its release in full, such as "IFC4_ADD2_TC1"."""
        return self._store.release()

    @property
    def source_format(self) -> str | None:
        """What it was read from: "xml", "step" or "json"."""
        return self._store.source_format()

    @property
    def is_partial(self) -> bool:
        """Whether it was read with `geometry=False`."""
        return self._store.is_partial()

    @property
    def warnings(self) -> list[IfcWarning]:
        """What reading repaired, or kept without understanding it."""
        return _errors.from_plain(self._store.warnings(), self.path)

    @property
    def header(self) -> dict[str, Any]:
        """A copy of the header's fields that are set. To change one: `model.header |= {"name": "A"}`."""
        import json

        return _Header(json.loads(self._store.header()))

    @header.setter
    def header(self, fields: dict[str, Any]) -> None:
        import json

        self._edit(lambda editor: editor.set_header(json.dumps(fields)))

    @property
    def georeference(self) -> Georeference | None:
        """Where the model is on the map, if it says. Assign a `Georeference` to change that."""
        import json

        fields = json.loads(self._store.georeference())
        return Georeference(**fields) if fields else None

    @georeference.setter
    def georeference(self, place: Georeference) -> None:
        import json

        if not isinstance(place, Georeference):
            raise TypeError(f"expected a Georeference, and not {type(place).__name__}")
        self._edit(lambda editor: editor.set_georeference(json.dumps(place._asdict(), allow_nan=False)))

    def counts(self) -> dict[str, int]:
        """How many instances each entity has, not counting those of its subtypes."""
        return dict(self._store.counts())

    def by_type(self, entity: str, include_subtypes: bool = True) -> list[Instance]:
        """The instances of an entity, in the order of the file. One that the release lacks is an `Error`."""
        return self._instances(self._store.by_type(entity, include_subtypes))

    def by_guid(self, global_id: str) -> Instance:
        """The instance with this GlobalId, or else a `NotFoundError`."""
        return self._found(self._store.by_guid(global_id), f"the GlobalId {global_id!r}")

    def by_id(self, id: int | str) -> Instance:
        """The instance with this `Instance.id` or `Instance.file_id`, or else a `NotFoundError`."""
        if isinstance(id, str):
            key = self._store.by_file_id(id)
        else:
            key = self._store.by_number(id) if 0 <= id <= _LARGEST_NUMBER else None
        return self._found(key, f"the id {id!r}")

    def _found(self, key: _native.Key | None, what: str) -> Instance:
        if key is None:
            raise NotFoundError(f"no instance has {what}")
        return Instance(self, key)

    def select(
        self,
        query: str | Iterable[str] | None = None,
        *,
        entity: str | Iterable[str] | None = None,
        storey: str | Instance | Iterable[str | Instance] | None = None,
        id: str | int | Iterable[str | int] | None = None,
        where: str | Iterable[str] | None = None,
        include_types: bool = False,
    ) -> list[Instance]:
        """The objects for which every argument holds. A list has alternatives, so an empty one takes nothing.

        `query` is in IfcOpenShell's filter syntax, as in "IfcDoor, OverallWidth>900mm". `where` is
        "SET.PROPERTY=VALUE". A storey, id, property or other name that the model lacks gives a warning.
        """
        keys, misses, doubts = self._select(choosing(include_types, entity, storey, id, where, query))
        _errors.emit(misses + doubts)
        return self._instances(keys)

    def _select(
        self, chosen: Choosing | None
    ) -> tuple[Iterable[_native.Key], list[IfcWarning], list[IfcWarning]]:
        """Also the warnings of what the model lacks, and of comparisons that could not be made."""
        if chosen is None:
            return [], [], []
        keys, *sentences = self._store.select(chosen)
        misses, doubts = (
            [_errors.warning(_errors.with_arguments(it), "selection", 1, None, self.path) for it in some]
            for some in sentences
        )
        return keys, misses, doubts

    def get_inverse(self, instance: Instance) -> list[Instance]:
        """The instances that refer to this one."""
        return self._instances(self._store.at(self._key_of(instance)).follow("referrers"))

    def traverse(self, instance: Instance, max_levels: int | None = None) -> list[Instance]:
        """The instance, then those that it refers to, then theirs, and so on; each once."""
        level = [self._key_of(instance)]
        found = dict.fromkeys(level)
        levels = 0
        while level and levels != max_levels:
            targets = (target for key in level for target in self._store.at(key).follow("references"))
            level = [target for target in dict.fromkeys(targets) if target not in found]
            found.update(dict.fromkeys(level))
            levels += 1
        return self._instances(found)

    def __getitem__(self, key: int | str) -> Instance:
        """`by_id` for a number, and `by_guid` for text."""
        return self.by_guid(key) if isinstance(key, str) else self.by_id(key)

    def __len__(self) -> int:
        return len(self._store)

    def __iter__(self) -> Iterator[Instance]:
        return (Instance(self, key) for key in self._store.all() if self._store.has(key))

    def __repr__(self) -> str:
        path = f" {self.path!r}" if self.path else ""
        return f"<ifcxml.Model{path}: {self.release}, {len(self)} instances>"

    # Editing

    def create_entity(self, entity: str, /, **attributes: Any) -> Instance:
        """Adds an instance with these attributes. One that needs a GlobalId gets a new one."""
        return Instance(self, self._edit(lambda editor: editor.create(entity, list(attributes.items()))))

    def create_project(self, name: str, length_unit: str = "m") -> Instance:
        """Adds a project with a 3D context. Lengths are in m, cm, mm, ft or in, and all else is in SI."""
        return Instance(self, self._edit(lambda editor: editor.create_project(name, length_unit)))

    def add(self, instance: Instance) -> Instance:
        """Copies an object or type from another model of the same release, with all that it needs.

        What is here already by GlobalId is reused, units are converted, and the copy stays at its spot
        on the map. What was assumed or left behind is issued as warnings.
        """
        source = instance.model if isinstance(instance, Instance) else self
        key = source._key_of(instance)
        copy, found = self._edit(lambda editor: editor.add(source._store, key))
        _errors.emit(_errors.from_plain(found, source.path))
        return Instance(self, copy)

    def merge(self, *others: Model) -> None:
        """Adds everything in other models to this one, in its units and coordinates.

        Sites, buildings and storeys that both have are joined, and warnings say which. The models are
        merged in turn, so if one is refused, those before it stay.
        """
        for other in others:
            if not isinstance(other, Model):
                raise TypeError(f"expected a Model, and not {type(other).__name__}")
        for other in others:
            self._merge(other)

    def _merge(self, other: Model) -> None:
        _errors.emit(_errors.from_plain(self._edit(lambda editor: editor.merge(other._store)), other.path))

    def convert_length_unit(self, unit: str) -> None:
        """Converts every length to m, cm, mm, ft or in. Sizes, positions and all else stay as they are."""
        found = self._edit(lambda editor: editor.convert_length_unit(unit))
        _errors.emit(_errors.from_plain(found, self.path))

    def clean(self, *, purge: bool = False, anonymize: bool = False, global_ids: bool = False) -> list[str]:
        """Tidies the model as `ifcxml clean` does, and returns the lines that say what it did.

        A name that `anonymize` took out, and that other text still has, is issued as a warning.
        """
        if not (purge or anonymize or global_ids):
            raise ValueError("say what to do, with purge, anonymize or global_ids")
        done, found = self._edit(lambda editor: editor.clean(purge, anonymize, global_ids))
        _errors.emit(_errors.from_plain(found, self.path))
        return done

    def apply(
        self,
        sheet: object,
        *,
        lossy: bool = False,
        dry_run: bool = False,
        encoding: str | None = None,
        limits: Mapping[str, int] | None = None,
    ) -> Applied:
        """Sets attributes and properties from an edited schedule, as `ifcxml apply` does.

        `sheet` is a data frame or any other Arrow table, or else a workbook or CSV as a path, bytes or a
        file. If a cell is refused, `SheetError` lists them all and nothing changes. With `lossy` the
        other cells are applied and a warning says so, and with `dry_run` none is.
        """
        read = _sheets.sheet(sheet, encoding, limits or {})
        source = self._source
        try:
            text = self._edit(lambda editor: editor.apply(read, lossy, dry_run))
            applied = _sheets.outcome(text, not (lossy or dry_run))
        except _sheets.SheetError:
            self._source = source
            raise
        if dry_run:
            self._source = source
        elif applied.refusals:
            lines = "".join(f"\n  {it}" for it in applied.refusals)
            _errors.emit(
                [
                    _errors.warning(
                        f"these cells were refused:{lines}", "sheet", len(applied.refusals), None, None
                    )
                ]
            )
        return applied

    def change_entity(self, instance: Instance, entity: str) -> None:
        """Makes an instance one of another entity, such as a proxy an "IfcPump", with its relationships."""
        self._edit(lambda editor: editor.change_entity(self._key_of(instance), entity))

    def remove(self, instance: Instance) -> None:
        """Removes one instance and the references to it. For an object, `remove_deep` is mostly wanted."""
        self._edit(lambda editor: editor.remove(self._key_of(instance), False))

    def remove_deep(self, instance: Instance) -> None:
        """Removes an object with what only it uses: geometry, placement, sets, openings and parts."""
        self._edit(lambda editor: editor.remove(self._key_of(instance), True))

    def aggregate(self, whole: Instance, parts: Instance | Iterable[Instance]) -> None:
        """Makes objects parts of a whole, such as storeys of a building."""
        self._relate("aggregate", whole, parts)

    def nest(self, host: Instance, parts: Instance | Iterable[Instance]) -> None:
        """Nests objects in another, in this order."""
        self._relate("nest", host, parts)

    def contain(self, place: Instance, elements: Instance | Iterable[Instance]) -> None:
        """Puts elements in a storey, space or other spatial element."""
        self._relate("contain", place, elements)

    def assign_type(self, type_object: Instance, objects: Instance | Iterable[Instance]) -> None:
        """Gives objects a type, in place of any that they had."""
        self._relate("assign_type", type_object, objects)

    def assign_to_group(self, group: Instance, objects: Instance | Iterable[Instance]) -> None:
        """Adds objects to a system, a zone or another group. They stay in their other groups."""
        self._relate("assign_to_group", group, objects)

    def add_port(
        self, element: Instance, name: str, flow: str | None = None, system_type: str | None = None
    ) -> Instance:
        """Gives an element one of the standard's ports, or with `flow` a port of any name.

        `flow` is "SOURCE", "SINK" or "SOURCEANDSINK", and `system_type` is such as "HEATING".
        """
        if flow is None and system_type is not None:
            raise ValueError("a port with a system_type of its own needs a flow too")
        key = self._key_of(element)
        return Instance(self, self._edit(lambda editor: editor.add_port(key, name, flow, system_type)))

    def connect(self, port: Instance, other: Instance) -> None:
        """Connects two free ports, in either order. Two sources or two sinks are refused."""
        self._edit(lambda editor: editor.connect(self._key_of(port), self._key_of(other)))

    def disconnect(self, port: Instance) -> bool:
        """Frees a port, and the one that it was connected to. False if it was free already."""
        return self._edit(lambda editor: editor.disconnect(self._key_of(port)))

    def set_constituent(self, object: Instance, name: str, material: Instance) -> None:
        """Sets the material of one constituent, such as "Casing", of one object or type."""
        self._edit(lambda editor: editor.set_constituent(self._key_of(object), name, self._key_of(material)))

    def classify(self, object: Instance, system: str, code: str) -> Instance:
        """Gives an object or type a code in a classification system, and returns the reference."""
        return Instance(self, self._edit(lambda editor: editor.classify(self._key_of(object), system, code)))

    def _relate(self, how: str, one: Instance, many: Instance | Iterable[Instance]) -> None:
        self._edit(lambda editor: editor.relate(how, self._key_of(one), self._keys_of(many)))

    # Results

    def extract(self, objects: Instance | Iterable[Instance]) -> Model:
        """A new model, valid on its own, of these objects with all that they need.

        An `IfcNotice` counts the relationships that were left behind.
        """
        part = Model._of(self._store.extract(self._keys_of(objects)), None)
        _errors.emit(_errors.from_plain(part._store.warnings(), self.path))
        return part

    def split(self) -> dict[str, Model]:
        """A model for each storey, and "no-storey" for whatever is in none, by names that are safe for files.

        An `IfcNotice` counts the relationships between storeys, which no part has.
        """
        parts, found = self._store.split()
        _errors.emit(_errors.from_plain(found, self.path))
        return {name: Model._of(store, None) for name, store in parts}

    def migrate(self, schema: str, *, strict: bool = False, lossy: bool = False) -> Model:
        """A new model in a newer release, "IFC4" or "IFC4X3". What changed is issued as warnings.

        What has no counterpart there is a `DataLossError`, or with `lossy` is left out with a warning.
        """
        store, found = self._store.migrate(schema, strict, lossy)
        _errors.emit(_errors.from_plain(found, self.path))
        return Model._of(store, self.path)

    def table(
        self,
        name: Literal["elements", "properties", "materials", "relations", "connections", "schedule"],
        objects: Instance | Iterable[Instance] | None = None,
        *,
        include_types: bool = False,
        columns: str | Iterable[str] | None = None,
    ) -> Table:
        """The table "elements", "properties", "materials", "relations", "connections" or "schedule".

        It has the rows of `ifcxml export`: for these objects, or for all, and then for types too if asked.
        `columns` chooses those of a schedule: attributes, "Set.Property", or columns of "elements".
        """
        keys = None if objects is None else self._keys_of(objects)
        table, found = self._table(name, keys, include_types, None if columns is None else several(columns))
        _errors.emit(found)
        return table

    def _table(
        self, name: str, keys: list[_native.Key] | None, include_types: bool, columns: list[str] | None = None
    ) -> tuple[Table, list[IfcWarning]]:
        batches, found = self._store.table(name, printable(self.path or ""), keys, include_types, columns)
        return Table(name, batches), _errors.from_plain(found, self.path)

    def validate(
        self,
        *,
        express: bool = True,
        xsd: bool = False,
        concepts: bool = False,
        normative: bool = False,
        ids: Ids | Source | Iterable[Ids | Source] | None = None,
        mvd: Source | Iterable[Source] | None = None,
        ignore: str | Iterable[str] | None = None,
        baseline: Model | Source | None = None,
    ) -> Validation:
        """Runs the EXPRESS checks and any others that are asked for, as `ifcxml validate` does.

        `xsd` checks the ifcXML that was read. For another format, or once the model has been edited,
        it checks the ifcXML that `save` would write. `ignore` names rules or kinds to drop, and a
        name that no rule has gets a warning. `baseline` is an earlier model, which gets the same checks.
        Then each finding has a `status`: "new", "remaining" or "mended".
        """
        specifications = [it if isinstance(it, Ids) else Ids(it) for it in several(ids)]
        views = [_native.Mvd(Input(view).content) for view in several(mvd)]
        rules = dict.fromkeys(several(ignore))

        def check(model: Model) -> tuple[_native.Findings, dict[str, int]]:
            if model.is_partial and (express or xsd or normative or specifications or mvd is not None):
                raise _errors.partial("run any check but validate(express=False, concepts=True)")
            parts = [model._check_xsd()] if xsd else []
            parts.append(model._store.check("express" if express else "reading"))
            if concepts:
                parts.append(model._store.check("concepts"))
            if normative:
                parts.append(model._store.check("normative"))
            parts += [model._store.check_view(view) for view in views]
            parts += [model._store.check_ids(it._specifications) for it in specifications]
            for part in parts[1:]:
                parts[0].absorb(part)
            return parts[0], {rule: parts[0].ignore(rule) for rule in rules}

        found, ignored = check(self)
        if unused := [rule for rule, count in ignored.items() if not count]:
            misnamed = _native.misnamed_rules(unused, [it._specifications for it in specifications], views)
            _errors.emit(
                _errors.warning(f"ignore: {text}", "unknown_rule", 1, None, None) for text in misnamed
            )
        notes = [] if express else ["The EXPRESS checks were left out."]
        if baseline is not None:
            old = baseline if isinstance(baseline, Model) else open(baseline)
            found = self._store.with_baseline(found, check(old)[0], old._store)
            notes.insert(0, f"The baseline is {printable(old.path or 'an earlier model')}.")
        return Validation(found, self.path or "model", notes, ignored)

    def _check_xsd(self) -> _native.Findings:
        if (source := self._source) and self.source_format == "xml":
            if source[0].is_unchanged():
                return self._store.with_elements(_native.check_text(source[0].content, source[1]))
            text = "the file has changed since it was read, so the XSD checks what save would write"
            _errors.emit([_errors.warning(text, "xsd", 1, None, self.path)])
        return self._store.check("xsd")

    def diff(self, other: Model, *, tolerance: float = 0.0, by_content: bool = False) -> list[Change]:
        """The changes that lead from this model to the other. Objects are matched by GlobalId.

        Numbers within `tolerance` are the same. `by_content` is for exporters that give property sets
        and relationships new GlobalIds each time.
        """
        import json

        if not isinstance(other, Model):
            raise TypeError(f"expected a Model, and not {type(other).__name__}")
        if self.is_partial or other.is_partial:
            raise _errors.partial("compare it with another")
        changes, lines = self._store.diff(other._store, tolerance, by_content)
        return [Change(**fields, text=line) for fields, line in zip(json.loads(changes), lines, strict=True)]

    def save(
        self,
        target: Path | Writable,
        *,
        format: Literal["xml", "step", "json"] | None = None,
        namespace: str | None = None,
        strict: bool = False,
        lossy: bool = False,
    ) -> None:
        """Writes to a path, all at once or not at all, or to a binary file object.

        The format is "xml", "step" or "json". By default a path's extension says which, and may be
        .ifczip. What it cannot carry is a `DataLossError`, or with `lossy` is left out with a warning.
        """
        if isinstance(target, str | os.PathLike):
            path = os.fsdecode(target)
            if format is not None and os.path.exists(path) and not os.path.isfile(path):
                # Python's writing answers Ctrl-C while a pipe is full.
                with builtins.open(path, "wb") as pipe:
                    return self.save(pipe, format=format, namespace=namespace, strict=strict, lossy=lossy)
            found = self._store.save(path, Writing(format, namespace, strict, lossy))
            _errors.emit(_errors.from_plain(found, path))
        elif format is None:
            raise ValueError('a file object needs a format: "xml", "step" or "json"')
        else:
            data, found = self._store.to_bytes(Writing(format, namespace, strict, lossy))
            # A file without a buffer may take only a part.
            while data:
                written = target.write(data)
                data = data[written:] if isinstance(written, int) and written > 0 else b""
            _errors.emit(_errors.from_plain(found, None))

    write = save

    def to_ifcopenshell(self, *, lossy: bool = False) -> ifcopenshell.file:
        """A copy for IfcOpenShell, which computes geometry. Instances keep their `id()` and GlobalId."""
        import ifcopenshell

        data, found = self._store.to_bytes(Writing("step", lossy=lossy))
        # That ids become numbers is no news here.
        _errors.emit(it for it in _errors.from_plain(found, self.path) if it.kind != "ids_renumbered")
        copy: ifcopenshell.file = ifcopenshell.file.from_string(data.decode())
        return copy

    def __copy__(self) -> Model:
        copy = Model._of(self._store.copy(), self.path)
        copy._source = self._source
        return copy

    def __deepcopy__(self, memo: dict[int, object]) -> Model:
        return self.__copy__()

    def __reduce__(self) -> tuple[Any, ...]:
        if (source := self._source) and source[0].is_unchanged():
            return _reread, (source[0].read(), source[1], self.path)
        data, _ = self._store.to_bytes(Writing("json"))
        return _restore, (data, self.path, self._store.step_numbers())


def _reread(data: bytes, reading: Reading, path: str | None) -> Model:
    given = Input(data)
    given.name = path
    return Model._read(given, reading)


def _restore(data: bytes, path: str | None, step_numbers: bytes = b"") -> Model:
    # The limits guard against strangers' files, and this one was in memory already.
    limits = dict.fromkeys(["max_value_size", "max_instances"], _LARGEST_NUMBER)
    store = _native.Store.open(data, Reading(None, None, None, False, limits))
    # Older pickles have no numbers, and keep those that reading gives.
    store.restore_step_numbers(step_numbers)
    return Model._of(store, path)
