//! `new`, `with_…` and `Model::add`.

use crate::support::editing::*;
use ifcxml::ifc4::*;
use ifcxml::{ErrorKind, GlobalId, Logical, Model, Release};

#[test]
fn new_takes_the_mandatory_attributes_and_with_sets_any() {
    let kind = IfcEngineType::new(IfcEngineTypeEnum::UserDefined)
        .with_name("V12")
        .with_element_type(String::from("Stirling"));
    let by_hand = IfcEngineType {
        predefined_type: Some(IfcEngineTypeEnum::UserDefined),
        name: Some("V12".into()),
        element_type: Some("Stirling".into()),
        ..Default::default()
    };
    assert_eq!(kind, by_hand);
    assert_eq!(IfcEngine::new(), IfcEngine::default());
    assert_eq!(
        IfcMaterial::new("Oak").with_name("Ash").name.unwrap(),
        "Ash"
    );
}

#[test]
fn lists_rows_references_and_selects_need_no_conversion_by_hand() -> ifcxml::Result<()> {
    let mut model = Model::new(Release::Ifc4);
    let origin = model.add(IfcCartesianPoint::new([0.0, 0.0, 0.0]))?;
    let axes = model.add(IfcAxis2Placement3D::new(origin))?;
    let placement = model.add(IfcLocalPlacement::new(axes))?;
    let pump = model.add(IfcPump::new().with_object_placement(placement))?;
    let building = model.add(IfcBuilding::new())?;
    let project = model.create_project("P", ifcxml::LengthUnit::Metre)?;
    model.aggregate(project, [building])?;
    model.add(IfcRelContainedInSpatialStructure::new([pump], building))?;
    assert_eq!(
        pump.instance(&model)?.container().unwrap().id(),
        building.id()
    );

    let points = model.add(IfcCartesianPointList2D::new([[0.0, 0.0], [1.0, 2.5]]))?;
    assert_eq!(model.get(points)?.coord_list.unwrap()[1], [1.0, 2.5]);
    let layer = model.add(IfcMaterialLayer::new(0.1).with_is_ventilated(true))?;
    model.add(IfcMaterialLayerSet::new([layer]))?;
    assert_eq!(model.get(layer)?.is_ventilated, Some(Logical::True));
    let value = IfcValue::IfcLengthMeasure(2.0);
    let property = model.add(IfcPropertySingleValue::new("a").with_nominal_value(value.clone()))?;
    assert_eq!(model.get(property)?.nominal_value, Some(value));
    assert_sound(&model);
    Ok(())
}

#[test]
fn add_refuses_what_create_refuses_and_insert_still_takes_it() {
    let mut model = cabin();
    let taken = named(&model, "Front door").global_id().unwrap().to_owned();
    let profile = IfcCircleProfileDef::new(IfcProfileTypeEnum::Area, -1.0);
    let refused: [(AnyEntity, &str); 4] = [
        (IfcMaterial::default().into(), "Name is mandatory"),
        (IfcPump::new().with_global_id("short").into(), "GlobalId"),
        (
            IfcPump::new().with_global_id(taken).into(),
            "has the GlobalId",
        ),
        (profile.into(), "Radius"),
    ];
    for (value, part) in refused {
        assert_refused(&mut model, ErrorKind::Type, part, |model| {
            model.add(value.clone())
        });
        model.clone().insert(&value).unwrap();
    }
    let foreign = cabin().add(IfcCartesianPoint::new([0.0, 0.0])).unwrap();
    let axes = IfcAxis2Placement2D::new(foreign);
    assert_refused(&mut model, ErrorKind::NotFound, "another model", |model| {
        model.add(axes)
    });
    let mut older = Model::new(Release::Ifc2x3);
    assert_refused(&mut older, ErrorKind::Release, "IFC2X3", |model| {
        model.add(IfcPump::new())
    });
}

#[test]
fn add_keeps_a_global_id_that_is_given_and_makes_one_that_is_not() -> ifcxml::Result<()> {
    let mut model = Model::new(Release::Ifc4);
    let given = GlobalId::random();
    let pumps = [
        IfcPump::new().with_global_id(given),
        IfcPump::new(),
        IfcPump::new(),
    ];
    let pumps = pumps.map(|pump| model.add(pump).unwrap());
    assert_eq!(model.get(pumps[0])?.global_id, Some(given.to_string()));
    assert_sound(&model);
    Ok(())
}

#[test]
#[cfg(feature = "ifc2x3")]
fn add_gives_ifc2x3_its_owner_history() -> ifcxml::Result<()> {
    use ifcxml::ifc2x3::{IfcBuilding, IfcElementCompositionEnum, IfcWall};

    let mut model = Model::new(Release::Ifc2x3);
    let wall = model.add(IfcWall::new())?;
    let building = model.add(IfcBuilding::new(IfcElementCompositionEnum::Element))?;
    let project = model.create_project("P", ifcxml::LengthUnit::Metre)?;
    model.aggregate(project, [building])?;
    assert!(model.get(wall)?.owner_history.is_some());
    assert_eq!(count(&model, "IfcOwnerHistory"), 1);
    assert_sound(&model);
    Ok(())
}

/// The conformance checks hold that file against the entity pages and another program.
#[test]
#[cfg(feature = "sets")]
fn the_plant_room_example_is_short_and_builds_the_file_in_testdata() {
    let source = include_str!("../../examples/plant_room.rs");
    assert!(source.lines().count() <= 90);
    // Only a field of a set is indented so far.
    let mut with_some = source.lines().filter(|line| line.contains("Some("));
    assert!(with_some.all(|line| line.starts_with("        ") && line.contains(": Some(")));

    let without_global_ids = |model: &Model| {
        let mut text = crate::support::data(model).join("\n");
        for global_id in model.instances().filter_map(|it| it.global_id()) {
            text = text.replace(global_id, "");
        }
        text
    };
    let built = crate::plant_room::build().unwrap();
    let stored = Model::open("testdata/plant-room-example.ifc").unwrap();
    pretty_assertions::assert_eq!(without_global_ids(&built), without_global_ids(&stored));
}
