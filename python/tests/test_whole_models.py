"""Merging, splitting, cleaning and georeferencing."""

import warnings

import ifcxml
import pytest
from conftest import DATA


def sample(name):
    return ifcxml.open(DATA / "edits" / f"{name}.ifc")


def test_merge_keeps_the_spot_on_the_map_and_says_what_it_joined():
    model = sample("arch")
    with pytest.warns(ifcxml.IfcWarning, match="by its name and elevation"):
        model.merge(sample("mep"))
    assert model.by_type("IfcPump")[0].world_placement()[0][3] == 100.0
    parts = model.split()
    assert len(parts["L0"].by_type("IfcPump")) == 1
    assert all(part.validate().is_valid for part in parts.values())


def test_add_and_extract_warn_of_what_they_do_not_bring():
    model, mep = sample("arch"), sample("mep")
    with pytest.warns(ifcxml.IfcNotice, match="1 IfcRelConnectsPorts"):
        mep.extract(mep.by_type("IfcPump"))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for wall in sample("dup").by_type("IfcWall"):
            model.add(wall)
    assert "not_imported" in [it.message.kind for it in caught]


def test_the_georeference_is_read_and_set_and_survives_another_unit():
    model = sample("arch")
    assert model.georeference == ifcxml.Georeference("EPSG:27700", 500000, 180000)
    model.georeference = place = model.georeference._replace(rotation=30)
    model.convert_length_unit("mm")
    assert (model.georeference, model.by_type("IfcDoor")[0].OverallWidth) == (place, 1010)
    assert ifcxml.Model().georeference is None


def test_clean_says_what_it_did():
    model = sample("dup")
    assert "now has" in model.clean(global_ids=True)[0]
    assert model.validate().is_valid
    with pytest.raises(ValueError, match="say what to do"):
        model.clean()


def test_a_proxy_becomes_a_pump_under_the_same_handle():
    model = ifcxml.Model()
    global_id = ifcxml.new_global_id()
    proxy = model.create_entity("IfcBuildingElementProxy", Name="P1", GlobalId=global_id)
    model.change_entity(proxy, "IfcPump")
    assert (proxy.is_a(), proxy.GlobalId) == ("IfcPump", global_id)
    assert ifcxml.new_global_id() != global_id


def test_a_loop_over_the_model_skips_what_was_removed_meanwhile():
    model = sample("mep")
    seen = []
    for instance in model:
        seen.append(instance.is_a())
        if instance.is_a("IfcPump"):
            model.remove_deep(instance)
    assert seen.count("IfcDistributionPort") == 1
