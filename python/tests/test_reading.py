import copy
import io
import pickle
import warnings

import ifcxml
import pytest
from conftest import CABIN, PLANT, cabin_with, command

COMMA = b"""<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2">
<IfcCartesianPoint id="p" Coordinates="0,5 2"/><IfcMaterial Name="Oak"/></ifcXML>"""


def test_every_kind_of_source_gives_the_same_model(cabin):
    data = CABIN.read_bytes()
    with CABIN.open("rb") as file:
        sources = [str(CABIN), data, bytearray(data), memoryview(data), io.BytesIO(data), file]
        assert [ifcxml.open(source).diff(cabin) for source in sources] == [[]] * 6
    with CABIN.open() as text, pytest.raises(TypeError, match="binary mode"):
        ifcxml.open(text)
    with pytest.raises(TypeError, match="a path, bytes or a file"):
        ifcxml.open(3)


def test_errors_have_their_place_and_survive_pickling(tmp_path):
    path = tmp_path / "cut.ifcxml"
    path.write_bytes(b"<ifcXML>\n  <IfcWall></ifcXML>")
    with pytest.raises(ifcxml.ReadError) as caught:
        ifcxml.open(path)
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert (type(error), error.path, error.line) == (ifcxml.ReadError, str(path), 2)
        assert f"line 2, column {error.column}" in str(error)
    with pytest.raises(FileNotFoundError):
        ifcxml.open(tmp_path / "none.ifc")
    with pytest.raises(IsADirectoryError):
        ifcxml.open(tmp_path)


def test_a_repair_is_a_warning_in_the_callers_name():
    with pytest.warns(ifcxml.IfcWarning) as caught:
        model = ifcxml.open(COMMA)
    assert [(it.message.kind, it.message.line, it.filename) for it in caught] == [
        ("decimal_comma", 2, __file__)
    ]
    assert model.by_id("p").Coordinates == (0.5, 2.0)
    with pytest.raises(ifcxml.ReadError, match="strict=True"):
        ifcxml.open(COMMA, strict=True)


def test_options_reach_the_reader():
    assert ifcxml.open(CABIN, schema="IFC4X2").schema == "IFC4X2"
    with pytest.raises(ifcxml.ReadError, match="limits="):
        ifcxml.open(CABIN, limits={"max_instances": 3})
    for options in {"schema": "IFC9"}, {"limits": {"most": 1}}:
        with pytest.raises(ValueError, match=r"IFC9|most"):
            ifcxml.open(CABIN, **options)


def test_instances_are_found_as_in_ifcopenshell(cabin, door):
    assert door == cabin.by_guid(door.GlobalId) == cabin.by_id(70) == cabin.by_id("i70")
    assert (door.id(), door.file_id, door.line, door.is_a()) == (70, "i70", 54, "IfcDoor")
    assert door.is_a("ifcelement") and not door.is_a("IfcWall")
    assert door in cabin.by_type("IfcElement") and not cabin.by_type("IfcElement", include_subtypes=False)
    assert len(set(cabin)) == len(cabin) == sum(cabin.counts().values())
    assert door != ifcxml.open(CABIN).by_id(70)
    for lookup, key in (cabin.by_guid, "x"), (cabin.by_id, -1), (cabin.by_id, 2**70), (cabin.by_id, 9999):
        with pytest.raises(ifcxml.NotFoundError):
            lookup(key)
    with pytest.raises(ifcxml.Error, match="IfcUnicorn"):
        cabin.by_type("IfcUnicorn")


def test_attributes_and_inverses_have_their_express_names(cabin, door):
    assert (door.Name, door.OverallWidth, door.Description) == ("Front door", 900.0, None)
    assert door.IsTypedBy[0].RelatingType == door.type_object
    assert door.IsTypedBy[0] in cabin.get_inverse(door)
    assert {door, door.ObjectPlacement} <= set(cabin.traverse(door, 1)) < set(cabin.traverse(door))
    assert {"Name", "IsTypedBy", "psets"} <= set(dir(door))
    assert list(door.get_info())[:3] == ["id", "type", "GlobalId"]
    assert repr(door) == '<IfcDoor #70 "Front door">'
    with pytest.raises(AttributeError, match="perhaps Name is meant"):
        _ = door.Nme


def test_navigation_and_units(cabin, door):
    assert door.storey.Name == "Ground floor" and door in door.container.contents
    assert door in door.type_object.occurrences and door.storey in door.storey.whole.parts
    assert door.si_value("OverallWidth") == 0.9
    assert door.world_placement()[3] == [0, 0, 0, 1]
    assert cabin.select(
        entity="IfcDoor", storey=["Ground floor"], where="Pset_DoorCommon.FireRating=EI30"
    ) == [door]
    with pytest.warns(ifcxml.IfcWarning, match="no storey is called"):
        assert cabin.select(storey="Attic") == []


def test_psets_have_every_kind_of_value():
    data = cabin_with(
        "#200,#201,#202,#203,#204",
        """#200=IFCPROPERTYLISTVALUE('List',$,(IFCINTEGER(1),IFCINTEGER(2)),$);
        #201=IFCPROPERTYBOUNDEDVALUE('Range',$,IFCREAL(2.),$,$,$);
        #202=IFCPROPERTYSINGLEVALUE('Unknown',$,IFCLOGICAL(.U.),$);
        #203=IFCPROPERTYSINGLEVALUE('Gap',$,IFCLENGTHMEASURE(8.),$);
        #204=IFCPROPERTYREFERENCEVALUE('Made of',$,$,#110);""",
    )
    model = ifcxml.open(data)
    door = model.by_id(70)
    found = door.psets["Pset_DoorCommon"]
    assert (found["List"], found["IsExternal"], found["Made of"]) == ([1, 2], True, model.by_id(110))
    assert found["Range"] == {"LowerBoundValue": None, "UpperBoundValue": 2.0, "SetPointValue": None}
    assert found["Unknown"] is ifcxml.UNKNOWN
    assert door.get_property("Pset_DoorCommon", "Gap")[2:] == (8.0, "mm", 0.008, True)
    assert model.by_id(203).NominalValue == ifcxml.Typed("IfcLengthMeasure", 8.0)


def test_a_dangling_reference_is_not_taken_for_no_value():
    with pytest.warns(ifcxml.IfcWarning):
        model = ifcxml.open(cabin_with("#200", "#200=IFCPROPERTYSINGLEVALUE('A',$,$,#999);"))
    assert model.by_id(200).Unit == ifcxml.Unresolved("i999")


def test_pickling_and_copying_keep_instances_with_their_model():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = ifcxml.open(COMMA)
    model.create_entity("IfcMaterial", Name="Ash")
    everything = [model, list(model), ifcxml.UNKNOWN, ifcxml.Typed("IfcLabel", "a")]
    for other, instances, unknown, typed in pickle.loads(pickle.dumps(everything)), copy.deepcopy(everything):
        assert other is not model and other.diff(model) == [] and instances == list(other)
        assert unknown is ifcxml.UNKNOWN and typed.wrappedValue == "a"


def test_the_wheel_has_the_command():
    assert command("--version").stdout == f"ifcxml {ifcxml.__version__}\n"
    assert command("describe", "IfcPump").stdout.strip() == ifcxml.describe("IfcPump").strip()
    assert [command("diff", CABIN, it).returncode for it in (CABIN, PLANT, "none.ifc")] == [0, 1, 2]


def test_an_empty_list_selects_nothing(cabin, door):
    assert cabin.select(id=[]) == [] and cabin.select(id=70, storey=door.storey) == [cabin[70]]
    assert not ifcxml.Typed("IfcBoolean", False) and not ifcxml.UNKNOWN
    with pytest.raises(TypeError, match="copy"):
        cabin.header["name"] = "A"


def test_a_pickle_keeps_the_numbers_of_ids_that_are_no_numbers():
    model = ifcxml.open(
        b"""<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2">
        <IfcMaterial id="oak" Name="Oak"/><IfcMaterial Name="Ash"/><IfcMaterial id="elm" Name="Elm"/></ifcXML>"""
    )
    model.create_entity("IfcMaterial", Name="Fir")
    again = pickle.loads(pickle.dumps(model))
    assert [(it.id(), it.file_id, it.Name) for it in again] == [
        (it.id(), it.file_id, it.Name) for it in model
    ]
    assert again.by_id(1).Name == pickle.loads(pickle.dumps(model.by_id(1))).Name == "Oak"
    assert again.create_entity("IfcMaterial", Name="Yew").id() > 4


def test_no_change_to_the_copy_of_the_header_is_lost_in_silence(cabin):
    name = cabin.header["name"]
    for change in [
        lambda header: header.update(name="x"),
        lambda header: header.setdefault("other", "x"),
        lambda header: header.pop("name"),
        lambda header: header.popitem(),
        lambda header: header.clear(),
        lambda header: header.__delitem__("name"),
    ]:
        with pytest.raises(TypeError, match="a copy of the header"):
            change(cabin.header)
    assert cabin.header["name"] == name
    cabin.header |= {"name": "x"}
    assert cabin.header["name"] == "x"


def test_a_model_without_geometry_has_the_data_and_refuses_the_rest(cabin, tmp_path):
    model = ifcxml.open(CABIN, geometry=False)
    door = model.by_type("IfcDoor")[0]
    assert (model.is_partial, cabin.is_partial) == (True, False)
    assert model.by_type("IfcCartesianPoint") == []
    assert door.psets == cabin.by_type("IfcDoor")[0].psets
    assert pickle.loads(pickle.dumps(model)).is_partial
    context = model.by_type("IfcGeometricRepresentationSubContext")[0]
    for job in [
        door.world_placement,
        lambda: door.ObjectPlacement.RelativePlacement,
        lambda: door.Representation.Representations,
        lambda: context.RepresentationsInContext,
        lambda: model.save(tmp_path / "out.ifc"),
        lambda: cabin.diff(model),
        lambda: cabin.add(door),
        model.validate,
    ]:
        with pytest.raises(ifcxml.PartialModelError, match="without geometry=False"):
            job()
    with pytest.raises(ifcxml.PartialModelError, match="express=False"):
        model.validate(concepts=True)
    assert model.validate(express=False, concepts=True).is_valid
