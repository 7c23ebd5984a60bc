//! `merge`.

use crate::support::editing::*;
use crate::support::*;
use ifcxml::{ErrorKind, LengthUnit, Model, Release, Warning, WarningKind};
use pretty_assertions::assert_eq;

fn merged(mut first: Model, later: &Model) -> (Model, Vec<Warning>) {
    let warnings = first.merge(later).unwrap();
    assert_sound(&first);
    (first, warnings)
}

/// The cabin as another program would give it: the same, but for every GlobalId.
fn other_cabin() -> Model {
    let mut model = cabin();
    for root in Vec::from_iter(model.instances_of("IfcRoot").unwrap().map(|it| it.id())) {
        model
            .set_attribute(root, "GlobalId", ifcxml::GlobalId::random())
            .unwrap();
    }
    model
}

#[test]
fn storeys_are_joined_by_name_and_elevation_and_nothing_moves_on_the_map() {
    let (model, warnings) = merged(sample("arch"), &sample("mep"));
    let counts = [
        "IfcProject",
        "IfcBuildingStorey",
        "IfcMapConversion",
        "IfcRepresentationContext",
        "IfcRelConnectsPorts",
        "IfcRelServicesBuildings",
    ];
    assert_eq!(counts.map(|it| count(&model, it)), [1; 6]);
    assert_eq!(
        sorted_names(named(&model, "L0").contents()),
        ["D1", "P1", "S1", "W1", "W2"]
    );
    assert_eq!(sorted_names(named(&model, "LTHW").members()), ["P1", "S1"]);
    assert_eq!(position(named(&model, "P1")), [100.0, 0.0, 0.0]);
    assert_has(
        &said(&warnings, WarningKind::Joined),
        r#""L0", by its name and elevation"#,
    );
}

#[test]
fn a_storey_of_that_name_at_another_height_stays_apart() {
    for change in [
        (
            "#17=IFCCARTESIANPOINT((0.,0.,0.))",
            "#17=IFCCARTESIANPOINT((0.,0.,3.))",
        ),
        (".ELEMENT.,0.)", ".ELEMENT.,3.)"),
        ("180000.,0.,", "180000.,3.,"),
    ] {
        let (model, warnings) = merged(sample("arch"), &sample_with("mep", &[change], ""));
        assert_has(
            &said(&warnings, WarningKind::NotJoined),
            "is 3.000 m higher than",
        );
        assert_eq!(count(&model, "IfcBuildingStorey"), 2, "{change:?}");
    }
}

#[test]
fn a_joined_storey_gains_what_it_lacked_and_a_disagreement_is_named() {
    let (mut first, mut later) = (
        sample("arch"),
        sample_with(
            "mep",
            &[(
                "0M00000000000000000012',$,'L0',$",
                "0A00000000000000000012',$,'Ground','Plant'",
            )],
            "",
        ),
    );
    for (model, height) in [(&mut first, "low"), (&mut later, "high")] {
        let storey = crate::support::first(model, "IfcBuildingStorey").id();
        model
            .set_property(storey, "Both", "Height", height)
            .unwrap();
        model.set_property(storey, height, "Own", true).unwrap();
    }
    let (model, warnings) = merged(first, &later);
    let storey = named(&model, "L0");
    assert_eq!(storey.get("Description").unwrap().as_str(), Some("Plant"));
    assert_eq!(storey.properties().len(), 3);
    assert_has(&said(&warnings, WarningKind::Joined), "by its GlobalId");
    let disagreements = said(&warnings, WarningKind::NotMerged);
    assert_has(&disagreements, r#"in place of "Ground""#);
    assert_has(&disagreements, r#""Both""#);
}

#[test]
fn equal_types_and_materials_are_shared_whatever_the_units() {
    let mut later = other_cabin();
    later.convert_length_unit(LengthUnit::Metre).unwrap();
    let (model, _) = merged(cabin(), &later);
    for (entity, times) in [
        ("IfcTypeObject", 1),
        ("IfcMaterial", 1),
        ("IfcSurfaceStyle", 1),
        ("IfcElement", 2),
    ] {
        assert_eq!(
            count(&model, entity),
            times * count(&cabin(), entity),
            "{entity}"
        );
    }
    let doors = Vec::from_iter(model.instances_of("IfcDoor").unwrap());
    let (own, copy) = (doors[0], doors[doors.len() / 2]);
    assert_eq!(
        (position(own), own.get("OverallWidth")),
        (position(copy), copy.get("OverallWidth"))
    );
    assert_eq!(properties(&model, own.id()), properties(&model, copy.id()));
}

#[test]
fn a_type_that_differs_in_one_property_is_not_shared() {
    let mut later = other_cabin();
    let kind = first(&later, "IfcDoorType").id();
    later.set_property(kind, "Acme", "Finish", "oiled").unwrap();
    assert_eq!(count(&merged(cabin(), &later).0, "IfcDoorType"), 2);
}

#[test]
fn a_model_merged_with_itself_is_as_it_was_in_every_release() {
    for model in Release::ALL
        .iter()
        .copied()
        .map(hut)
        .chain([cabin(), sample("mep")])
    {
        assert_eq!(
            merged(model.clone(), &model).0.diff(&model),
            [],
            "{model:?}"
        );
    }
}

#[test]
fn two_different_objects_with_one_global_id_are_both_kept() {
    let later = sample_with(
        "arch",
        &[("IFCLENGTHMEASURE(1.01)", "IFCLENGTHMEASURE(0.8)")],
        "",
    );
    let (model, warnings) = merged(sample("arch"), &later);
    assert_eq!((count(&model, "IfcDoor"), count(&model, "IfcWall")), (2, 2));
    assert_has(
        &said(&warnings, WarningKind::GlobalIdChanged),
        "had 0A00000000000000000040",
    );
    assert_eq!(merged(sample("arch"), &later).0.diff(&model), []);

    let mut model = sample("arch");
    model.merge(&sample("dup")).unwrap();
    assert_eq!(count(&model, "IfcWall"), 4);
}

#[test]
fn what_nothing_uses_comes_too_and_a_missing_id_stays_missing() {
    let more = "#80=IFCMATERIAL('Spare',$,$);#81=IFCPOLYLINE((#6,#40));";
    let mut model = sample("arch");
    model.merge(&sample_with("mep", &[], more)).unwrap();
    let model = through(&model, ifcxml::Format::Step);
    assert_eq!(count(&model, "IfcMaterial"), 1);
    assert_eq!(first(&model, "IfcPolyline").references().count(), 1);
}

#[test]
fn what_cannot_be_merged_is_refused_with_advice() {
    let mut model = cabin();
    let error = model.merge(&hut(Release::Ifc2x3)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Release);
    assert_has(
        error.message(),
        "convert the IFC2X3 model first, with --migrate IFC4",
    );
    let error = model
        .merge(&sample_with("mep", &[], "#80=IFCNOTHING(#20);"))
        .unwrap_err();
    assert_has(error.message(), "make it the first model");
    assert_eq!(model.diff(&cabin()), []);
}

#[test]
fn the_project_gains_a_unit_that_only_the_later_model_needs() {
    let load = "#80=IFCSIUNIT(*,.FORCEUNIT.,.KILO.,.NEWTON.);#81=IFCSTRUCTURALLOADSINGLEFORCE('Load',5.,$,$,$,$,$);";
    let later = sample_with(
        "mep",
        &[("IFCUNITASSIGNMENT((#2))", "IFCUNITASSIGNMENT((#2,#80))")],
        load,
    );
    let (model, _) = merged(sample("arch"), &later);
    assert_eq!(
        first(&model, "IfcStructuralLoadSingleForce")
            .si_value("ForceX")
            .unwrap(),
        Some(5000.0)
    );

    // That would give a unit to the first model's own load, which has none.
    let mut loaded = sample_with(
        "arch",
        &[],
        "#81=IFCSTRUCTURALLOADSINGLEFORCE('Own',1.,$,$,$,$,$);",
    );
    assert_eq!(loaded.merge(&later).unwrap_err().kind(), ErrorKind::Unit);
}

#[test]
fn a_storey_that_has_moved_or_leaves_its_building_is_named() {
    let raised = [
        ("0M00000000000000000012", "0A00000000000000000012"),
        (".ELEMENT.,0.)", ".ELEMENT.,-3.)"),
    ];
    let (_, warnings) = merged(sample("arch"), &sample_with("mep", &raised, ""));
    assert_has(
        &said(&warnings, WarningKind::NotMerged),
        "has it 3.000 m lower",
    );
    let (_, warnings) = merged(sample("arch"), &sample("mep"));
    assert_has(
        &said(&warnings, WarningKind::Joined),
        "whose origin is 100 m away",
    );
}

#[test]
fn a_first_model_that_is_not_on_the_map_takes_the_place_of_the_next() {
    let unmapped = sample_with(
        "arch",
        &[("#9=IFCMAPCONVERSION", "/*"), (",0.,1.,0.,1.);", "*/")],
        "",
    );
    let (model, warnings) = merged(unmapped, &sample("mep"));
    assert_has(
        &said(&warnings, WarningKind::AssumedPosition),
        "is now at that place",
    );
    let further = sample_with(
        "mep",
        &[("500100.", "500300."), ("0M0", "0N0"), ("'P1'", "'P2'")],
        "",
    );
    let (model, _) = merged(model, &further);
    assert_eq!(
        ["P1", "P2"].map(|it| position(named(&model, it))[0]),
        [0.0, 200.0]
    );
}
