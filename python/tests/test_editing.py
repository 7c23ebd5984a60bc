import copy
import io

import ifcxml
import numpy
import pytest
from conftest import PLANT


def test_edits_show_in_the_diff_and_survive_every_format(cabin, door, tmp_path):
    before = copy.copy(cabin)
    door.Name = "D-12"
    door.set_property("Site", "Clearance", ifcxml.Typed("IfcLengthMeasure", 850))
    assert door.get_property("Site", "Clearance").si_value == 0.85
    assert door.remove_property("Site", "Clearance") and not door.remove_property("Site", "Clearance")
    [change] = before.diff(cabin)
    assert (change.path, change.after) == ("Name", '"D-12"') and "D-12" in str(change)
    for name in "a.ifc", "a.ifcxml", "a.json", "a.ifczip":
        cabin.save(tmp_path / name)
        assert ifcxml.open(tmp_path / name).diff(cabin) == []
    stream = io.BytesIO()
    cabin.save(stream, format="step")
    assert stream.getvalue() == (tmp_path / "a.ifc").read_bytes()


def test_every_value_can_be_set_to_itself():
    model = ifcxml.open(PLANT)
    before = copy.copy(model)
    for instance in model:
        for name, value in list(instance.get_info().items())[2:]:
            if value is not None:
                setattr(instance, name, value)
    assert before.diff(model) == []


@pytest.mark.parametrize("bits", range(17))
def test_a_binary_keeps_its_length(bits):
    value = ifcxml.Binary((2**bits - 1).to_bytes((bits + 7) // 8, "big"), bits)
    typed = ifcxml.Typed("IfcBinary", value)
    assert (
        ifcxml.Model().create_entity("IfcPropertySingleValue", Name="a", NominalValue=typed).NominalValue
        == typed
    )


def test_a_wrong_value_is_refused_and_changes_nothing(cabin, door):
    before = copy.copy(cabin)
    endless = []
    endless.append(endless)
    other = ifcxml.open(PLANT).by_type("IfcLocalPlacement")[0]
    cases = [
        ("Name", 3, ifcxml.EditError),
        ("PredefinedType", "hatch", ifcxml.EditError),
        ("OverallWidth", float("nan"), ifcxml.EditError),
        ("OverallWidth", 10**400, OverflowError),
        ("Name", "\ud800", UnicodeError),
        ("Name", {}, TypeError),
        ("Name", endless, ValueError),
        ("ObjectPlacement", other, ifcxml.NotFoundError),
        ("IsTypedBy", (), AttributeError),
        ("psets", {}, AttributeError),
        ("name", "a", AttributeError),
    ]
    for name, value, error in cases:
        with pytest.raises(error):
            setattr(door, name, value)
    assert before.diff(cabin) == []


def test_a_handle_to_a_removed_instance_raises(cabin, door):
    cabin.remove_deep(door)
    assert cabin.validate().is_valid and repr(door) == "<removed instance>"
    calls = [door.id, door.is_a, lambda: door.Name, lambda: door.psets, lambda: setattr(door, "Name", "a")]
    calls += [lambda: cabin.remove(door), lambda: cabin.extract(door), lambda: cabin.table("elements", door)]
    for call in calls:
        with pytest.raises(ifcxml.NotFoundError):
            call()


def test_a_model_is_built_from_nothing_and_from_another(cabin, door):
    model = ifcxml.Model("IFC4")
    project = model.create_project("Shed", "m")
    storey = model.create_entity("IfcBuildingStorey", Name="Ground")
    model.aggregate(project, storey)
    with pytest.raises(ifcxml.NotFoundError, match="another model"):
        model.contain(storey, [door])
    own = model.add(door)
    model.contain(storey, [own])
    point = model.create_entity("IfcCartesianPoint", Coordinates=numpy.arange(3, dtype="float32"))
    model.header |= {"name": "Shed"}
    assert (own.OverallWidth, own.storey, point.Coordinates) == (0.9, storey, (0, 1, 2))
    assert model.validate().is_valid and model.header["name"] == "Shed"
    part = cabin.extract(door)
    assert len(part) < len(cabin) and part.by_guid(door.GlobalId).psets == door.psets


def test_data_is_lost_only_on_request(tmp_path):
    with pytest.warns(ifcxml.IfcWarning):
        model = ifcxml.open(b'<ifcXML><IfcMaterial Name="Oak" Grade="A"/></ifcXML>')
    with pytest.raises(ifcxml.DataLossError, match="lossy=True"):
        model.save(tmp_path / "a.ifc")
    assert not list(tmp_path.iterdir())
    with pytest.warns(ifcxml.IfcWarning, match="Grade"):
        model.save(tmp_path / "a.ifc", lossy=True)


def test_ifcopenshell_has_the_same_ids():
    text = PLANT.read_text().replace('"i11"', '"engine"')
    model = ifcxml.open(text.encode())
    engine = model.by_id("engine")
    engine.Name = "Groupe électrogène"
    assert model.by_id(engine.id()) == engine
    peer = model.to_ifcopenshell()
    assert peer.by_id(engine.id()).Name == engine.Name


def test_a_model_is_migrated():
    old = ifcxml.open(PLANT.with_name("annex.ifc"))
    with pytest.warns(ifcxml.IfcWarning, match="IfcDoorStyle became IfcDoorType"):
        new = old.migrate("IFC4X3")
    assert (old.schema, new.schema, new.by_id(60).is_a()) == ("IFC2X3", "IFC4X3", "IfcAirTerminal")
    old.create_entity("IfcServiceLife", ServiceLifeType="EXPECTEDSERVICELIFE", ServiceLifeDuration=30.0)
    with pytest.raises(ifcxml.DataLossError, match="lossy=True"):
        old.migrate("IFC4")
