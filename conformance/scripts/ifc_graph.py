"""Load ifcXML or STEP into a plain instance graph, sharing no code with the product.

STEP is parsed by IfcOpenShell. ifcXML (both layouts) is parsed here, with lxml and
IfcOpenShell's schema tables. Knows IFC2X3, IFC4 (ADD2 TC1), IFC4X1, IFC4X2 and IFC4X3_ADD2.
"""

from __future__ import annotations

import functools
import hashlib
import re
import sys
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.ifcopenshell_wrapper as W
from lxml import etree

XSI = "{http://www.w3.org/2001/XMLSchema-instance}"
PLUMBING = {"id", "ref", "href", "pos", "path", "cType", "itemType", "arraySize"}
LOGICALS = {"true": True, "1": True, "false": False, "0": False, "unknown": "UNKNOWN"}
SCHEMA_NAMES = [
    (r"IFC4[X_/]3", "IFC4X3_ADD2"),
    (r"IFC4[X_/]2", "IFC4X2"),
    (r"IFC4[X_/]1", "IFC4X1"),
    (r"IFC4|IFC2X4", "IFC4"),
    (r"IFC2X", "IFC2X3"),
]
sys.setrecursionlimit(20_000)


@dataclass(eq=False)
class Node:
    type: str
    values: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Ref:
    id: str


class Bag(list[Any]):
    """A SET or BAG: compared without regard to order."""


@dataclass
class Graph:
    schema: str
    nodes: list[Node]
    by_id: dict[str, Node]

    def described(self) -> list[tuple[str, str, dict[str, str]]]:
        """(digest, type, attribute texts) per instance. Ids play no part."""
        done: dict[Node, tuple[str, str, dict[str, str]]] = {}
        cyclic = self._on_cycles()

        def text(value: Any) -> str:
            if isinstance(value, Ref):
                value = self.by_id.get(value.id, "<dangling>")
            if isinstance(value, Node):
                if value in cyclic:
                    return f"{value.type}~{value.values.get('GlobalId')}"
                return f"{value.type}#{describe(value)[0]}"
            if isinstance(value, Bag):
                return "{" + ",".join(sorted(map(text, value))) + "}"
            if isinstance(value, (list, tuple)):
                return "(" + ",".join(map(text, value)) + ")"
            return repr(value + 0.0 if isinstance(value, float) else value)  # -0.0 is 0.0

        def describe(node: Node) -> tuple[str, str, dict[str, str]]:
            if node not in done:
                present = sorted(
                    (name, value) for name, value in node.values.items() if value not in (None, [])
                )
                texts = {name: text(value) for name, value in present}
                digest = hashlib.blake2b(repr((node.type, texts)).encode(), digest_size=8)
                done[node] = (digest.hexdigest(), node.type, texts)
            return done[node]

        return [describe(node) for node in self.nodes]

    def _targets(self, value: Any) -> list[Node]:
        if isinstance(value, Ref):
            value = self.by_id.get(value.id)
        if isinstance(value, Node):
            return [value]
        if isinstance(value, (list, tuple)) and value and not isinstance(value[0], (int, float)):
            return [node for item in value for node in self._targets(item)]
        return []

    def _on_cycles(self) -> set[Node]:
        """Instances both reachable from a reference cycle and leading to one."""
        edges = {node: {t for v in node.values.values() for t in self._targets(v)} for node in self.nodes}
        back: dict[Node, set[Node]] = {node: set() for node in self.nodes}
        for node, targets in edges.items():
            for target in targets:
                back[target].add(node)
        left = set(self.nodes)
        queue = [node for node in left if not edges[node] or not back[node]]
        while queue:
            node = queue.pop()
            if node not in left:
                continue
            left.remove(node)
            for forward, reverse in ((edges, back), (back, edges)):
                for other in forward[node]:
                    reverse[other].discard(node)
                    if not reverse[other]:
                        queue.append(other)
        return left


def underlying(kind: Any) -> Any:
    while isinstance(kind, (W.named_type, W.type_declaration)):
        kind = kind.declared_type()
    return kind


def collect(kind: Any, items: list[Any]) -> list[Any]:
    return Bag(items) if kind.type_of_aggregation_string() in ("set", "bag") else items


@functools.cache
def declaration(schema: str, name: str) -> Any:
    try:
        return W.schema_by_name(schema).declaration_by_name(name)
    except (RuntimeError, IndexError):
        return None


@functools.cache
def attributes(schema: str, entity: str) -> dict[str, Any]:
    """Explicit attributes in order; None where a subtype derives the value."""
    found = declaration(schema, entity)
    return {
        attribute.name(): None if derived else underlying(attribute.type_of_attribute())
        for attribute, derived in zip(found.all_attributes(), found.derived())
    }


@functools.cache
def inverses(schema: str, entity: str) -> dict[str, Any]:
    return {inverse.name(): inverse for inverse in declaration(schema, entity).all_inverse_attributes()}


def load_step(text: bytes) -> Graph:
    source = text.decode("utf-8-sig", errors="replace")
    stated = re.search(r"FILE_SCHEMA\s*\(\s*\(\s*'([^']*)'", source)
    if not stated or not (schema := schema_named(stated[1])):
        raise ValueError("FILE_SCHEMA names no known schema")
    file = ifcopenshell.file.from_string(source[: stated.start(1)] + schema + source[stated.end(1) :])

    def convert(value: Any, kind: Any) -> Any:
        if isinstance(value, ifcopenshell.entity_instance):
            if value.id():
                return Ref(str(value.id()))
            return (value.is_a(), convert(value[0], underlying(declaration(schema, value.is_a()))))
        if isinstance(value, tuple):
            if not isinstance(kind, W.aggregation_type):
                return [convert(item, kind) for item in value]
            item_kind = underlying(kind.type_of_element())
            return collect(kind, [convert(item, item_kind) for item in value])
        primitive = kind.declared_type() if isinstance(kind, W.simple_type) else None
        if primitive in ("real", "number") and isinstance(value, int):
            return float(value)
        if primitive == "integer" and isinstance(value, float) and value.is_integer():
            return int(value)
        if primitive == "binary":
            return f"{int(value or '0', 2):0{(len(value) + 3) // 4}X}"
        return value

    by_id = {}
    for instance in file:
        node = by_id[str(instance.id())] = Node(instance.is_a())
        for index, (name, kind) in enumerate(attributes(schema, node.type).items()):
            if kind is not None and (value := instance[index]) is not None:
                node.values[name] = convert(value, kind)
    return Graph(schema, list(by_id.values()), by_id)


def local(name: str) -> str:
    return name.rpartition("}")[2].rpartition(":")[2]


def plain_attribute(element: Any, name: str) -> str | None:
    return next((value for key, value in element.items() if local(key) == name), None)


class XmlReader:
    def __init__(self, schema: str, inline: bool) -> None:
        self.inline = inline  # the IFC4 layout, where an attribute's element is the instance
        self.graph = Graph(schema, [], {})
        self.schema = schema
        self.owners: list[tuple[Node, Any, Any]] = []

    def read(self, container: Any) -> Graph:
        for child in container:
            if local(child.tag) != "header":
                self.instance(child, local(child.tag))
        for owner, inverse, relation in self.owners:
            self.point_back(owner, inverse, relation)
        return self.graph

    def resolve(self, value: Any) -> Any:
        return self.graph.by_id.get(value.id) if isinstance(value, Ref) else value

    def point_back(self, owner: Node, inverse: Any, relation: Any) -> None:
        if (relation := self.resolve(relation)) is None:
            return
        name = inverse.attribute_reference().name()
        kind = attributes(self.schema, relation.type).get(name)
        if not isinstance(kind, W.aggregation_type):
            relation.values.setdefault(name, owner)
            return
        members = relation.values.setdefault(name, collect(kind, []))
        if all(self.resolve(member) is not owner for member in members):
            members.append(owner)

    def is_entity(self, name: str) -> bool:
        return isinstance(declaration(self.schema, name), W.entity)

    def instance(self, element: Any, declared: str) -> Node | Ref:
        if target := element.get("ref") or element.get("href"):
            return Ref(target.lstrip("#"))
        name = local(element.get(XSI + "type") or declared)
        if not self.is_entity(name):
            raise ValueError(f"line {element.sourceline}: {name} is no entity of {self.schema}")
        node = Node(self.concrete(declaration(self.schema, name), element))
        self.graph.nodes.append(node)
        if element.get("id"):
            self.graph.by_id[element.get("id")] = node
        explicit = attributes(self.schema, node.type)
        for key, text in element.items():
            if key.startswith("{") or key in PLUMBING:
                continue
            if key not in explicit:
                node.values[key] = text
            elif explicit[key] is not None:
                node.values[key] = self.from_text(text, explicit[key])
        for child in element:
            key = local(child.tag)
            if key in explicit:
                if (
                    explicit[key] is not None
                    and (value := self.from_element(child, explicit[key])) is not None
                ):
                    node.values[key] = value
            elif inverse := inverses(self.schema, node.type).get(key):
                for relation in self.instances(child, inverse.entity_reference().name()):
                    self.owners.append((node, inverse, relation))
            else:
                raise ValueError(f"line {child.sourceline}: {node.type} has no attribute {key}")
        self.restore_rows(node)
        return node

    def concrete(self, entity: Any, element: Any) -> str:
        """For an abstract type with no xsi:type, its nearest subtype with the attributes given."""
        given = {key for key in element.attrib if key[0] != "{" and key not in PLUMBING}
        queue = [entity]
        while entity.is_abstract() and queue:
            candidate = queue.pop(0)
            if not candidate.is_abstract() and given <= attributes(self.schema, candidate.name()).keys():
                return str(candidate.name())
            queue += candidate.subtypes()
        return str(entity.name())

    @staticmethod
    def restore_rows(node: Node) -> None:
        """Flat lists of lists whose row width follows from other attributes."""
        values, widths = node.values, {}
        if isinstance(values.get("VDegree"), int) and all(
            isinstance(m, int) for m in values.get("VMultiplicities", [""])
        ):
            columns = sum(values["VMultiplicities"]) - values["VDegree"] - 1
            widths = {"ControlPointsList": columns, "WeightsData": columns}
        elif values.get("Locations") and values.get("Values"):
            widths = {"Locations": len(values["Locations"]) // len(values["Values"])}
        for name, width in widths.items():
            flat = values.get(name)
            if flat and width > 0 and not isinstance(flat[0], list):
                values[name] = [flat[at : at + width] for at in range(0, len(flat), width)]

    def instances(self, element: Any, declared: str) -> list[Node | Ref]:
        """The element is either the instance itself or a wrapper around instances."""
        if len(element) and self.is_entity(local(element[0].tag)):
            return [self.instance(child, local(child.tag)) for child in element]
        if not len(element) and all(local(key) in ("nil", "cType", "itemType") for key in element.attrib):
            return []
        return [self.instance(element, declared)]

    def from_element(self, element: Any, kind: Any) -> Any:
        if isinstance(kind, W.entity):
            if self.inline and not len(element) and not element.keys() and not kind.is_abstract():
                return self.instance(element, kind.name())
            return next(iter(self.instances(element, kind.name())), None)
        if (
            element.get(XSI + "nil") == "true"
            and not len(element)
            and not (element.get("ref") or element.get("href"))
        ):
            return None
        if isinstance(kind, W.select_type):
            if (
                element.get("ref")
                or element.get("href")
                or self.is_entity(local(element.get(XSI + "type") or ""))
            ):
                return self.instance(element, "")
            return self.member(element[0], kind) if len(element) else None
        if not isinstance(kind, W.aggregation_type) or (not len(element) and (element.text or "").strip()):
            return self.from_text(element.text or "", kind)
        if element.get(XSI + "type") and self.is_entity(local(element.get(XSI + "type"))):
            return collect(kind, [self.instance(element, "")])
        return self.aggregate(element, kind)

    def aggregate(self, element: Any, kind: Any) -> list[Any]:
        item_kind = underlying(kind.type_of_element())
        children = list(element)
        places = [tuple(map(int, (plain_attribute(child, "pos") or "").split())) for child in children]
        if all(places):
            ordered = sorted(zip(places, children), key=lambda pair: pair[0])
            places, children = [place for place, _ in ordered], [child for _, child in ordered]
        if not isinstance(item_kind, W.aggregation_type) or all(
            local(c.tag).startswith("Seq-") for c in children
        ):
            return collect(kind, [self.member(child, item_kind) for child in children])
        leaves = [self.member(child, underlying(item_kind.type_of_element())) for child in children]
        if all(len(place) == 2 for place in places):
            rows: dict[int, list[Any]] = {}
            for place, leaf in zip(places, leaves):
                rows.setdefault(place[0], []).append(leaf)
            return list(rows.values())
        size = (plain_attribute(element, "arraySize") or "").split()
        return self.rows(leaves, item_kind, int(size[1]) if len(size) == 2 else None)

    def member(self, element: Any, kind: Any) -> Any:
        name = local(element.tag).removesuffix("-wrapper")
        if self.is_entity(name):
            return self.instance(element, name)
        if not isinstance(kind, W.select_type):
            return self.from_element(element, kind)
        chosen = declaration(self.schema, name)
        if chosen is None:
            raise ValueError(f"line {element.sourceline}: {name} is no type of {self.schema}")
        return (chosen.name(), self.from_element(element, underlying(chosen)))

    @staticmethod
    def rows(leaves: list[Any], row_kind: Any, width: int | None = None) -> list[Any]:
        """Flat values cut into rows; left flat where nothing gives the width."""
        if width is None and row_kind.bound1() == row_kind.bound2():
            width = row_kind.bound1()
        return [leaves[at : at + width] for at in range(0, len(leaves), width)] if width else leaves

    def from_text(self, text: str, kind: Any) -> Any:
        if isinstance(kind, W.aggregation_type):
            item_kind = underlying(kind.type_of_element())
            if isinstance(item_kind, W.aggregation_type):
                return self.rows(list(self.from_text(text, item_kind)), item_kind)
            return collect(
                kind, [self.from_text(word, item_kind) for word in re.findall(r"[^ \t\r\n]+", text)]
            )
        if isinstance(kind, W.enumeration_type):
            return text.strip().upper()
        primitive = kind.declared_type() if isinstance(kind, W.simple_type) else "string"
        if primitive in ("real", "number", "integer") and re.fullmatch(
            r"\s*(-?nan.*|-?1\.#(IND|QNAN))?\s*", text, re.IGNORECASE
        ):
            return None
        try:
            if primitive in ("real", "number"):
                return float(text.replace(",", "."))
            if primitive == "integer":
                return int(text)
        except ValueError:
            return text
        if primitive in ("boolean", "logical"):
            return LOGICALS.get(text.strip().lower(), text)
        return text.strip().upper() if primitive == "binary" else text


def schema_named(clues: str) -> str | None:
    for pattern, schema in SCHEMA_NAMES:
        if re.search(pattern, clues, re.IGNORECASE):
            return schema
    return None


def load_xml(text: bytes) -> Graph:
    # `recover` only to get past namespace names that are not URIs; any other fault is raised.
    parser = etree.XMLParser(
        huge_tree=True, remove_comments=True, remove_pis=True, resolve_entities=False, recover=True
    )
    root = etree.fromstring(text, parser)
    for fault in parser.error_log:
        if fault.level_name != "WARNING" and fault.type_name != "WAR_NS_URI":
            raise ValueError(f"line {fault.line}: {fault.message}")
    container = next((child for child in root if local(child.tag) == "uos"), root)
    stated = [child.get("schema_name") for child in root[:4] if child.get("schema_name")]
    schema = schema_named(" ".join(stated or [container.tag, *container.values(), *container.nsmap.values()]))
    inline = container is root
    return XmlReader(schema or ("IFC4" if inline else "IFC2X3"), inline).read(container)


def load(path: Path) -> Graph:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            text = archive.read(next(n for n in archive.namelist() if n.lower().endswith((".ifc", "xml"))))
    else:
        text = path.read_bytes()
    return load_step(text) if b"ISO-10303-21;" in text[:200] else load_xml(text)
