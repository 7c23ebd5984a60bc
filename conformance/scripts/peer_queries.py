"""Makes seeded queries of the names and values in real models, and has IfcOpenShell answer them.

Usage: peer_queries.py COUNT MODEL...
Prints a line of JSON for each query: the model, the query, and the STEP numbers of what it selects.
"""

import itertools
import json
import random
import re
import sys
from collections.abc import Callable
from typing import Any

import ifcopenshell
import ifcopenshell.util.classification
import ifcopenshell.util.element as element_util
import ifcopenshell.util.selector
import lark

ORDERINGS = ["<", "<=", ">", ">="]


def quoted(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text) and text != "NULL" else f'"{text}"'


def is_plain(text: object) -> bool:
    return isinstance(text, str) and bool(text) and not re.search(r'["\\\n\r]', text)


class Maker:
    """Each filter is made from one object, so that most queries select something."""

    def __init__(self, model: Any, chance: random.Random) -> None:
        self.chance = chance
        objects = model.by_type("IfcProduct") + model.by_type("IfcTypeProduct")
        # A query cannot name a malformed GlobalId.
        objects = [it for it in objects if re.fullmatch(r"[0-3][\w$]{21}", it.GlobalId or "")]
        self.objects = sorted(objects, key=lambda it: it.id())

    def query(self) -> str:
        return " + ".join(self.group() for _ in range(self.chance.choice([1, 1, 1, 2])))

    def group(self) -> str:
        subject, other = self.chance.choices(self.objects, k=2)
        wide = "IfcElement" if subject.is_a("IfcElement") else "IfcProduct"
        starts = [
            [],
            [subject.is_a()],
            [wide],
            [subject.is_a(), other.is_a()],
            [wide, f"! {other.is_a()}"],
            [subject.is_a(), f"! {other.GlobalId}"],
            [subject.GlobalId, other.is_a()],
        ]
        makers: list[Callable[[Any], str | None]] = [
            self.attribute,
            self.property,
            self.property,
            self.related,
            self.related,
        ]
        filters = [self.chance.choice(makers)(subject) for _ in range(self.chance.choice([1, 1, 2]))]
        return ", ".join(self.chance.choice(starts) + [it for it in filters if it]) or wide

    def comparison(self, value: object) -> str | None:
        if value is None or self.chance.random() < 0.15:
            return self.chance.choice(["=NULL", " != NULL"])
        if isinstance(value, bool):
            return self.chance.choice(["=", "!="]) + self.chance.choice(["TRUE", "FALSE"])
        if isinstance(value, int):
            return f'{self.chance.choice(["=", "!=", *ORDERINGS])}"{value}"'
        if isinstance(value, float):
            # Not the value itself, as numbers that differ by a billionth are equal here and not there.
            return f'{self.chance.choice(ORDERINGS)}"{value * 0.9 + 0.01:.6f}"'
        if not isinstance(value, str) or not is_plain(value):
            return None
        start = re.escape(value[:3]).replace("/", ".")
        part = quoted(value[len(value) // 2 :][:4])
        return self.chance.choice(
            [f"={quoted(value)}"] * 2
            + [f"!={quoted(value)}", f"*={part}", f"!*={part}", f"=/{start}/", f"!=/{start}/"]
        )

    def attribute(self, subject: Any) -> str | None:
        names = [
            "Name",
            "Description",
            "ObjectType",
            "Tag",
            "LongName",
            "OverallWidth",
            "Elevation",
            "PredefinedType",
        ]
        name = self.chance.choice([it for it in names if hasattr(subject, it)])
        value = (
            element_util.get_predefined_type(subject) if name == "PredefinedType" else getattr(subject, name)
        )
        comparison = self.comparison(value)
        return comparison and name + comparison

    def property(self, subject: Any) -> str | None:
        sets = element_util.get_psets(subject)
        found = [(own, name, value) for own, members in sets.items() for name, value in members.items()]
        found = [it for it in found if it[1] != "id" and is_plain(it[0]) and is_plain(it[1])]
        if not found:
            return None
        own, name, value = self.chance.choice(found)
        is_pattern = own.endswith("Common") and self.chance.random() < 0.5
        comparison = self.comparison(value[0] if isinstance(value, list) and value else value)
        return comparison and f"{'/Pset_.*Common/' if is_pattern else quoted(own)}.{quoted(name)}{comparison}"

    def related(self, subject: Any) -> str | None:
        references = ifcopenshell.util.classification.get_references(subject)
        container = element_util.get_container(subject)
        names = {
            "type": [getattr(element_util.get_type(subject), "Name", None)],
            "material": [it.Name for it in element_util.get_materials(subject) if it],
            "classification": sorted(
                filter(None, (it[1] for it in references if it.is_a("IfcClassificationReference")))
            ),
            "location": [getattr(container, "Name", None)],
            "parent": [getattr(element_util.get_parent(subject), "Name", None)],
            "group": [it.Name for it in element_util.get_groups(subject)],
        }
        found = [(keyword, name) for keyword, some in names.items() for name in some if is_plain(name)]
        if not found:
            return None
        # The rarer kinds would otherwise hardly be drawn.
        weights = [4 if keyword in ("classification", "group") else 1 for keyword, _ in found]
        [(keyword, name)] = self.chance.choices(found, weights)
        comparison = self.comparison(name)
        return comparison and keyword + comparison


def answer(model: Any, query: str) -> tuple[str, list[int]] | None:
    """None if IfcOpenShell fails, as it does on the material of a wall with an air gap."""
    try:
        return query, sorted(it.id() for it in ifcopenshell.util.selector.filter_elements(model, query))
    except lark.exceptions.VisitError:
        return None


def main() -> None:
    count, paths = int(sys.argv[1]), sys.argv[2:]
    for at, path in enumerate(paths):
        model = ifcopenshell.open(path)
        maker = Maker(model, random.Random(at))
        answers = filter(None, (answer(model, maker.query()) for _ in range(count)))
        for query, selected in itertools.islice(answers, -(-count // len(paths))):
            print(json.dumps([path, query, selected]))


if __name__ == "__main__":
    main()
