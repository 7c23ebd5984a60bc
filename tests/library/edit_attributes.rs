//! `set_attribute`, `create`, and the helpers that relate objects.

use crate::support::editing::*;
use crate::support::{assert_has, data, first};
use ifcxml::ErrorKind::{NotFound, Type, Usage, WouldInvalidate};
use ifcxml::{Instance, LengthUnit, Model, NewValue, Release, Value};

#[test]
fn a_value_takes_the_form_that_its_attribute_declares() {
    let mut model = cabin();
    let [door, point, property] = [70, 63, 102].map(|number| id(&model, number));
    model.set_attribute(door, "Name", "D-12").unwrap();
    model.set_attribute(door, "Tag", None::<&str>).unwrap();
    model.set_attribute(door, "OverallWidth", 1000).unwrap();
    model.set_attribute(door, "PredefinedType", "gate").unwrap();
    model
        .set_attribute(point, "Coordinates", [1, 2, 3])
        .unwrap();
    model
        .set_attribute(property, "NominalValue", "EI60")
        .unwrap();
    let data = data(&model).join("\n");
    assert_has(&data, "'D-12',$,$,#71,#72,$,2100.,1000.,.GATE.,$,$);");
    assert_has(&data, "#63=IFCCARTESIANPOINT((1.,2.,3.));");
    assert_has(&data, "('FireRating',$,IFCLABEL('EI60'),$)");
    assert_sound(&model);
}

#[test]
fn a_value_that_validation_would_reject_is_refused() {
    let mut model = cabin();
    let other = cabin();
    let [door, wall, point, unit] = [70, 40, 63, 3].map(|number| id(&model, number));
    let taken = NewValue::from(model.instance(wall).unwrap().global_id());
    let cases = [
        (door, "Nmae", "x".into(), Usage, "perhaps Name is meant"),
        (door, "IsTypedBy", wall.into(), Usage, "that is an inverse"),
        (
            door,
            "Name",
            5.into(),
            Type,
            "Name must be a value of IfcLabel, but is 5",
        ),
        (
            door,
            "Name",
            "x".repeat(256).into(),
            Type,
            "at most 255 characters",
        ),
        (door, "OverallWidth", (-1).into(), Type, "in OverallWidth"),
        (door, "OverallWidth", f64::NAN.into(), Type, "NaN"),
        (
            door,
            "OverallWidth",
            NewValue::typed("IfcAreaMeasure", 1),
            Type,
            "IfcAreaMeasure",
        ),
        (door, "PredefinedType", "portal".into(), Type, "DOOR, GATE"),
        (
            door,
            "ObjectPlacement",
            wall.into(),
            Type,
            "IfcObjectPlacement",
        ),
        (
            door,
            "ObjectPlacement",
            id(&other, 71).into(),
            NotFound,
            "another model",
        ),
        (door, "GlobalId", "short".into(), Type, "22 of"),
        (door, "GlobalId", taken, Type, "West wall"),
        (door, "GlobalId", NewValue::Unset, Type, "mandatory"),
        (
            point,
            "Coordinates",
            [1, 2, 3, 4].into(),
            Type,
            "1 to 3 items",
        ),
        (unit, "Dimensions", wall.into(), Type, "derived"),
        (
            id(&model, 31),
            "PlacementRelTo",
            id(&model, 71).into(),
            Type,
            "relative to itself",
        ),
    ];
    for (instance, attribute, value, kind, part) in cases {
        assert_refused(&mut model, kind, part, |model| {
            model.set_attribute(instance, attribute, value)
        });
    }
}

#[test]
fn what_is_built_with_the_helpers_is_valid_in_every_release() {
    for release in Release::ALL {
        let mut model = hut(*release);
        let wall = named(&model, "Wall").id();
        let brick = model.create("IfcWallType", [("Name", "Brick")]).unwrap();
        model.assign_type(brick, [wall]).unwrap();
        let pump = model
            .create("IfcFlowMovingDevice", [("Name", "Pump")])
            .unwrap();
        let ports = ["In", "Out"].map(|name| {
            model
                .create("IfcDistributionPort", [("Name", name)])
                .unwrap()
        });
        model.nest(pump, ports).unwrap();
        assert_sound(&model);
        assert_eq!(
            Vec::from_iter(named(&model, "Pump").ports().into_iter().map(Instance::id)),
            ports
        );
        assert_eq!(named(&model, "Wall").type_object(), model.instance(brick));
        assert_eq!(
            named(&model, "Opening").storey().unwrap().name(),
            Some("Storey")
        );
    }
}

#[test]
fn a_new_project_has_the_unit_that_was_asked_for() {
    for (unit, symbol, metres) in [
        (LengthUnit::Centimetre, "cm", 1.0),
        (LengthUnit::Foot, "foot", 30.48),
    ] {
        let mut model = Model::new(Release::Ifc2x3);
        model.create_project("P", unit).unwrap();
        let length = &first(&model, "IfcProject").units()[0];
        assert_eq!(
            (length.symbol(), length.to_si(100.0)),
            (Some(symbol), Some(metres))
        );
        assert_sound(&model);
        assert_refused(&mut model, Usage, "one project", |model| {
            model.create_project("Q", unit)
        });
    }
}

#[test]
fn an_instance_that_cannot_be_made_leaves_nothing_behind() {
    let mut model = Model::new(Release::Ifc2x3);
    assert_refused(&mut model, Usage, "abstract", |model| {
        model.create("IfcElement", [("Name", "x")])
    });
    assert_refused(&mut model, Type, "RelatingObject is mandatory", |model| {
        model.create("IfcRelAggregates", [("Name", "x")])
    });
    assert_refused(&mut model, Usage, "twice", |model| {
        model.create("IfcWall", [("Name", "a"), ("Name", "b")])
    });
    assert!(model.is_empty());
}

#[test]
fn an_object_leaves_the_place_that_it_had() {
    for release in RELEASES {
        let mut model = hut(release);
        let [building, wall, door] =
            ["Building", "Wall", "Door"].map(|name| named(&model, name).id());
        model.contain(building, [wall]).unwrap();
        assert_eq!(count(&model, "IfcRelContainedInSpatialStructure"), 2);
        model.contain(building, [door, wall]).unwrap();
        assert_eq!(count(&model, "IfcRelContainedInSpatialStructure"), 1);
        assert_eq!(named(&model, "Building").contents().len(), 2);
        assert_eq!(position(named(&model, "Door")), [1.0, 5.0, 3.0]);
        assert_sound(&model);
    }
}

#[test]
fn a_relation_that_the_schema_forbids_is_refused() {
    let mut model = cabin();
    let [building, storey, wall, door_type] = [20, 30, 40, 79].map(|number| id(&model, number));
    assert_refused(&mut model, WouldInvalidate, "inside itself", |it| {
        it.aggregate(storey, [building])
    });
    assert_refused(&mut model, WouldInvalidate, "WR31", |it| {
        it.contain(building, [storey])
    });
    assert_refused(&mut model, WouldInvalidate, "CorrectTypeAssigned", |it| {
        it.assign_type(door_type, [wall])
    });
    assert_refused(&mut model, WouldInvalidate, "WR41", |it| {
        it.aggregate(door_type, [storey])
    });
    assert_refused(&mut model, Type, "RelatingStructure", |it| {
        it.contain(door_type, [wall])
    });
}

#[test]
fn a_long_list_keeps_its_members_through_many_changes_and_an_undone_one() {
    let mut model = cabin();
    let [building, storey, door_type] = [20, 30, 79].map(|number| id(&model, number));
    let walls =
        Vec::from_iter((0..300).map(|_| model.create("IfcWall", [("Name", "New")]).unwrap()));
    walls
        .iter()
        .for_each(|wall| model.contain(storey, [*wall]).unwrap());
    walls
        .iter()
        .step_by(3)
        .for_each(|wall| model.contain(building, [*wall]).unwrap());
    let doors =
        Vec::from_iter((0..100).map(|_| model.create("IfcDoor", [("Name", "New")]).unwrap()));
    doors
        .iter()
        .for_each(|door| model.assign_type(door_type, [*door]).unwrap());
    assert_refused(&mut model, WouldInvalidate, "CorrectTypeAssigned", |it| {
        it.assign_type(door_type, [walls[0]])
    });
    model.remove_deep(doors[7]).unwrap();

    assert_eq!(model.instance(door_type).unwrap().occurrences().len(), 100);
    assert_eq!(model.instance(storey).unwrap().contents().len(), 203);
    for (at, wall) in walls.iter().enumerate() {
        let container = model.instance(*wall).unwrap().container().unwrap().id();
        assert_eq!(container, if at % 3 == 0 { building } else { storey });
    }
    assert_sound(&model);
}

#[test]
fn references_and_file_ids_lead_to_instances() {
    let mut model = cabin();
    let solid = model.by_file_id("i45").unwrap();
    let targets = Vec::from_iter(solid.references().map(|target| target.file_id().unwrap()));
    assert_eq!(targets, ["i46", "i13", "i14"]);
    assert_eq!(model.by_file_id("#9"), None);
    let wall = model.create("IfcWall", [("Name", "New")]).unwrap();
    assert_eq!(model.by_file_id("#115").map(Instance::id), Some(wall));

    let named = crate::support::xml(r#"<IfcWall id="north" Name="N"/>"#);
    assert_eq!(
        named.by_file_id("north").unwrap().get("Name"),
        Some(Value::Text("N"))
    );
}
