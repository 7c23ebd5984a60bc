//! What `extract` and `import` bring of systems and zones, and what they say of the rest.

use crate::support::editing::*;
use crate::support::*;
use ifcxml::{ErrorKind, LengthUnit, Model, Release, WarningKind};
use pretty_assertions::assert_eq;

#[test]
fn a_system_and_a_zone_come_with_just_the_members_that_are_there() {
    let mep = sample("mep");
    let part = mep.extract([named(&mep, "P1")]).unwrap();
    assert_eq!(sorted_names(named(&part, "LTHW").members()), ["P1"]);
    assert_eq!(count(&part, "IfcRelServicesBuildings"), 1);
    assert!(said(part.warnings(), WarningKind::LeftBehind).ends_with("\n  1 IfcRelConnectsPorts"));
    assert!(part.validate().findings().is_empty());

    let arch = sample("arch");
    let part = arch.extract([named(&arch, "L0")]).unwrap();
    assert_eq!(sorted_names(named(&part, "Fire zone 1").members()), ["001"]);
    assert!(part.warnings().is_empty());
}

#[test]
fn the_order_of_imports_does_not_change_the_result() {
    let mep = sample("mep");
    let summary = |order: [&str; 3]| {
        let mut target = sample("arch");
        for name in order {
            target.import(&mep, named(&mep, name)).unwrap();
        }
        assert_sound(&target);
        assert_eq!(
            sorted_names(named(&target, "LTHW").members()),
            ["P1", "S1"],
            "{order:?}"
        );
        assert_eq!(position(named(&target, "P1")), [100.0, 0.0, 0.0]);
        assert!(named(&target, "P1").storey().is_some());
        Vec::from_iter(
            target
                .entity_counts()
                .filter(|(entity, _)| entity.is_a("IfcRoot")),
        )
    };
    let expected = summary(["B", "LTHW", "P1"]);
    assert!(
        expected
            .iter()
            .any(|(entity, _)| entity.name() == "IfcRelServicesBuildings")
    );
    for order in [
        ["B", "P1", "LTHW"],
        ["LTHW", "B", "P1"],
        ["LTHW", "P1", "B"],
        ["P1", "B", "LTHW"],
        ["P1", "LTHW", "B"],
    ] {
        assert_eq!(summary(order), expected, "{order:?}");
    }
}

#[test]
fn a_system_that_came_with_one_member_gets_the_others_when_it_is_imported() {
    let (mut target, mep) = (sample("arch"), sample("mep"));
    target.import(&mep, named(&mep, "P1")).unwrap();
    assert_eq!(sorted_names(named(&target, "LTHW").members()), ["P1"]);
    target.import(&mep, named(&mep, "LTHW")).unwrap();
    assert_eq!(sorted_names(named(&target, "LTHW").members()), ["P1", "S1"]);
}

#[test]
fn one_member_of_a_long_list_is_copied_with_a_list_of_one() {
    let mut source = hut(Release::Ifc4);
    let storey = first(&source, "IfcBuildingStorey").id();
    let system = source.create("IfcSystem", [("Name", "All")]).unwrap();
    let pumps = Vec::from_iter((0..200).map(|at| {
        source
            .create("IfcPump", [("Name", format!("P{at}"))])
            .unwrap()
    }));
    source.contain(storey, pumps.clone()).unwrap();
    source.assign_to_group(system, pumps.clone()).unwrap();
    let mut part = source.extract([pumps[150], pumps[7]]).unwrap();
    part.import(&source, pumps[99]).unwrap();
    assert_sound(&part);
    assert_eq!(
        sorted_names(named(&part, "All").members()),
        ["P150", "P7", "P99"]
    );
    assert_eq!(
        sorted_names(first(&part, "IfcBuildingStorey").contents()),
        ["P150", "P7", "P99"]
    );
}

#[test]
fn an_object_that_is_not_added_for_its_global_id_is_named() {
    let (mut target, source) = (sample("arch"), sample("dup"));
    let (_, warnings) = target
        .import_with_warnings(&source, named(&source, "W1"))
        .unwrap();
    assert_eq!(said(&warnings, WarningKind::NotImported), "");
    let (_, warnings) = target
        .import_with_warnings(&source, named(&source, "W2 copied"))
        .unwrap();
    assert_has(&said(&warnings, WarningKind::NotImported), "W2 copied");
}

#[test]
fn a_unit_that_had_to_be_assumed_is_named() {
    let source = sample("no-volume-unit");
    let mut target = Model::new(Release::Ifc4);
    target.create_project("Target", LengthUnit::Metre).unwrap();
    target.import(&source, named(&source, "W")).unwrap();
    assert_has(
        &said(target.warnings(), WarningKind::AssumedUnit),
        "no VOLUMEUNIT",
    );
}

#[test]
fn a_wall_that_must_have_parts_comes_with_them() {
    let source = sample("elemented-wall");
    let part = source.extract([named(&source, "Door")]).unwrap();
    assert_sound(&part);
    let mut target = Model::new(Release::Ifc4);
    target.import(&source, named(&source, "Opening")).unwrap();
    assert_sound(&target);
}

#[test]
fn a_removal_that_leaves_a_segment_without_its_curve_is_refused() {
    let mut model = sample("shared-segment");
    let error = model.remove_deep(id(&model, 15)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WouldInvalidate);
    assert_has(error.message(), "UsingCurves");
    assert_sound(&model);
}
