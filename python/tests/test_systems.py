import pickle

import ifcxml
import pyarrow
import pyarrow.parquet
import pytest
from conftest import command


@pytest.fixture
def plant():
    model = ifcxml.Model("IFC4")
    generator, cable, motor = (
        model.create_entity(entity, Name=entity)
        for entity in ("IfcElectricGenerator", "IfcCableSegment", "IfcElectricMotor")
    )
    model.connect(model.add_port(generator, "Load"), model.add_port(cable, "Input"))
    model.connect(model.add_port(motor, "Line"), model.add_port(cable, "Output"))
    return model, generator, cable, motor


def test_ports_are_connected_followed_and_freed(plant):
    model, generator, cable, motor = plant
    assert (cable.upstream, cable.downstream, cable.connected) == ([generator], [motor], [generator, motor])
    assert generator.trace_downstream() == generator.trace_connected() == [cable, motor]
    assert motor.trace_upstream() == [cable, generator]
    spare = model.add_port(generator, "Spare", "SOURCE", "ELECTRICAL")
    assert (spare.FlowDirection, spare.SystemType) == ("SOURCE", "ELECTRICAL")
    with pytest.raises(ifcxml.EditError, match="connected already"):
        model.connect(spare, motor.ports[0])
    with pytest.raises(ifcxml.EditError, match="with flow= and system_type="):
        model.add_port(generator, "Other")
    with pytest.raises(ValueError, match="needs a flow"):
        model.add_port(generator, "Other", system_type="GAS")
    assert model.disconnect(motor.ports[0]) and not model.disconnect(motor.ports[0])
    assert generator.trace_downstream() == [cable]


def test_systems_constituents_and_codes(plant):
    model, generator, _, motor = plant
    system = model.create_entity("IfcDistributionSystem", Name="Standby")
    model.assign_to_group(system, [generator, motor])
    assert (motor.systems, system.members) == ([system], [generator, motor])
    steel = model.create_entity("IfcMaterial", Name="Steel")
    model.set_constituent(motor, "Casing", steel)
    assert (motor.constituent("Casing"), motor.constituent("Shaft")) == (steel, None)
    assert (
        motor.classifications == [] and [model.classify(motor, "Uniclass", "Pr_70")] == motor.classifications
    )
    assert model.validate(concepts=True).findings == []


def test_the_connections_table_has_a_column_of_booleans(plant, tmp_path):
    model, *_ = plant
    model.save(tmp_path / "plant.ifc")
    table = ifcxml.open(tmp_path / "plant.ifc").table("connections")
    assert [(row["from_port"], row["to_port"]) for row in table] == [("Load", "Input"), ("Output", "Line")]
    assert all(row["direction_known"] is True for row in table)
    assert pyarrow.table(pickle.loads(pickle.dumps(table))).equals(pyarrow.table(table))
    command("export", tmp_path / "plant.ifc", "--table", "connections", "-o", tmp_path / "a.parquet")
    assert pyarrow.parquet.read_table(tmp_path / "a.parquet").equals(pyarrow.table(table))
