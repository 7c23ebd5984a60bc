"""Real files, against the command and against IfcOpenShell."""

import ifcxml
import pyarrow
import pyarrow.parquet
import pytest
from conftest import command
from ifcopenshell import entity_instance
from ifcopenshell.util.element import get_psets

pytestmark = pytest.mark.filterwarnings("ignore::ifcxml.IfcWarning")

# get_psets has only what stands in a property set or a quantity set.
BEYOND_THE_PEER = {"BaseQuantity", "CostQuantities", "IfcGeneralProfileProperties"}
PARTS = {
    "IfcPropertyBoundedValue": ["LowerBoundValue", "UpperBoundValue", "SetPointValue"],
    "IfcPropertyTableValue": ["DefiningValues", "DefinedValues"],
}


@pytest.mark.parametrize("name", ["elements", "properties", "materials", "relations", "schedule"])
def test_corpus_tables_equal_the_commands(corpus, name, tmp_path):
    rows = 0
    for path in corpus:
        exported = command("export", path, "--table", name, "--include-types", "-o", tmp_path / "a.parquet")
        assert exported.returncode == 0, exported.stderr
        ours = pyarrow.table(ifcxml.open(path).table(name, include_types=True))
        assert ours.equals(pyarrow.parquet.read_table(tmp_path / "a.parquet")), path
        rows += len(ours)
    assert rows > 500


def plain(value):
    if isinstance(value, entity_instance):
        return value.id() or plain(value.wrappedValue)
    if isinstance(value, ifcxml.Instance):
        return value.id()
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def in_our_form(members, prefix=""):
    """The differences that docs/python.md lists."""
    for name, value in members.items():
        if isinstance(value, dict) and "properties" in value:
            yield from in_our_form(value["properties"], f"{prefix}{name}.")
        elif isinstance(value, dict):
            empty = [] if value["type"] == "IfcPropertyTableValue" else None
            parts = {key: plain(value.get(key)) for key in PARTS[value["type"]]}
            yield prefix + name, {key: empty if part is None else part for key, part in parts.items()}
        elif name != "id":
            yield prefix + name, plain(value)


def test_corpus_psets_equal_ifcopenshells(corpus):
    compared = 0
    for path in corpus:
        model = ifcxml.open(path)
        peer = model.to_ifcopenshell(lossy=True)
        for element in model.by_type("IfcObjectDefinition"):
            theirs = get_psets(peer.by_id(element.id()))
            theirs = {(name, key): value for name in theirs for key, value in in_our_form(theirs[name])}
            sets = {name: members for name, members in element.psets.items() if name not in BEYOND_THE_PEER}
            ours = {(name, key): plain(value) for name in sets for key, value in sets[name].items()}
            for key, value in list(ours.items()):
                if key not in theirs and isinstance(sets[key[0]][key[1]], ifcxml.Instance):
                    del ours[key]
                # Of several properties with one name, the peer keeps one.
                if isinstance(value, list) and len(value) > 1 and theirs.get(key) in value:
                    ours[key] = theirs[key]
            assert ours == theirs, (path, element)
            compared += len(ours)
    print(compared, "properties were compared")
    assert compared > 9000
