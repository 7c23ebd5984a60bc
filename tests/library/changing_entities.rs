//! `change_entity`.

use crate::support::editing::*;
use crate::support::*;
use ifcxml::{ErrorKind, Id, Model, Release};
use pretty_assertions::assert_eq;

fn proxy(model: &mut Model, name: &str) -> Id {
    let proxy = model
        .create("IfcBuildingElementProxy", [("Name", name), ("Tag", "7")])
        .unwrap();
    model
        .contain(first(model, "IfcBuildingStorey").id(), [proxy])
        .unwrap();
    model.set_property(proxy, "Acme", "Serial", "7").unwrap();
    proxy
}

#[test]
fn a_proxy_becomes_a_real_class_and_keeps_all_that_it_had_in_every_release() {
    for &release in Release::ALL {
        let mut model = hut(release);
        let id = proxy(&mut model, "C1");
        let before = model.clone();
        model.change_entity(id, "IfcColumn").unwrap();
        assert_sound(&model);
        let column = first(&model, "IfcColumn");
        assert_eq!(
            (column.id(), column.global_id()),
            (id, named(&before, "C1").global_id())
        );
        assert_eq!(column.get("Tag").unwrap().as_str(), Some("7"));
        assert_eq!(properties(&model, id), properties(&before, id));
        assert!(column.storey().is_some() && count(&model, "IfcBuildingElementProxy") == 0);
    }
}

#[test]
fn a_type_and_its_occurrences_change_together() {
    let mut model = hut(Release::Ifc4);
    let proxies = ["P1", "P2"].map(|name| proxy(&mut model, name));
    let kind = model
        .create("IfcBuildingElementProxyType", [("Name", "CP 25")])
        .unwrap();
    model.assign_type(kind, proxies).unwrap();
    assert_has(
        model
            .change_entity(proxies[0], "IfcPump")
            .unwrap_err()
            .message(),
        "make that an IfcPumpType",
    );
    model.change_entity(kind, "IfcPumpType").unwrap();
    assert_eq!(count(&model, "IfcPump"), 2);
    model.remove_deep(proxies[1]).unwrap();
    model.change_entity(proxies[0], "IfcFan").unwrap();
    assert_eq!(count(&model, "IfcFanType"), 1);
    assert_sound(&model);
}

#[test]
fn a_kind_that_the_new_entity_lacks_is_kept_by_name() {
    let mut model = hut(Release::Ifc4);
    let id = proxy(&mut model, "V1");
    model
        .set_attribute(id, "PredefinedType", "PROVISIONFORVOID")
        .unwrap();
    model.change_entity(id, "IfcMember").unwrap();
    assert_eq!(
        named(&model, "V1").predefined_type(),
        Some("PROVISIONFORVOID")
    );
    assert_sound(&model);
}

#[test]
fn a_change_that_would_lose_a_value_or_break_a_relationship_is_refused() {
    let mut model = sample("arch");
    let error = model.change_entity(id(&model, 40), "IfcWall").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WouldLoseData);
    assert_has(error.message(), "OverallHeight");
    let error = model.change_entity(id(&model, 20), "IfcZone").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WouldInvalidate);
    assert_eq!(data(&model), data(&sample("arch")));
}
