use crate::support::*;
use ifcxml::ifc4::*;
use ifcxml::{EntityType, ErrorKind, Format, Model, Ref, Release};
use pretty_assertions::assert_eq;

pub fn only<T: EntityType>(model: &Model) -> (Ref<T>, T) {
    model.all::<T>().next().unwrap().unwrap()
}

#[test]
fn a_group_reaches_inherited_fields_without_a_match() {
    let mut model = Model::open(PLANT_ROOM).unwrap();
    let devices: Vec<_> = model
        .all::<AnyIfcEnergyConversionDevice>()
        .map(Result::unwrap)
        .collect();
    let tags: Vec<_> = devices
        .iter()
        .map(|(_, device)| (device.entity_name(), device.tag().unwrap().as_str()))
        .collect();
    assert_eq!(
        tags,
        [
            ("IfcElectricGenerator", "G-01"),
            ("IfcEngine", "E-01"),
            ("IfcElectricMotor", "M-01"),
            ("IfcBurner", "B-01")
        ]
    );
    let (id, mut device) = devices[1].clone();
    *device.name_mut() = Some("Renamed".into());
    model.set(id, &device).unwrap();
    let root: Ref<AnyIfcRoot> = id.into();
    assert_eq!(model.get(root).unwrap().name().unwrap(), "Renamed");
    assert_eq!(
        model.get(id.cast::<IfcPump>()).unwrap_err().kind(),
        ErrorKind::Type
    );
}

#[test]
fn a_type_of_another_release_is_an_error_and_not_an_empty_result() {
    let mut model = Model::new(Release::Ifc4x3);
    let found: Vec<_> = model.all::<IfcEngine>().collect();
    assert_eq!(found[0].as_ref().unwrap_err().kind(), ErrorKind::Release);
    assert_eq!(
        model.insert(&IfcEngine::default()).unwrap_err().kind(),
        ErrorKind::Release
    );
    assert_eq!(
        Model::new(Release::Ifc4Final)
            .insert(&IfcPolygonalFaceSet::default())
            .unwrap_err()
            .kind(),
        ErrorKind::Release
    );
}

#[test]
fn set_keeps_what_the_struct_cannot_hold() {
    let body = r#"<IfcWall id="i1" Name="@" PredefinedType="warp" Colour="red"><OwnerHistory ref="gone" xsi:nil="true"/><Note/></IfcWall>"#;
    let mut model = xml(body);
    let (id, mut wall) = only::<IfcWall>(&model);
    assert_eq!(wall.predefined_type, None);
    assert_has(
        model
            .get(wall.owner_history.unwrap())
            .unwrap_err()
            .message(),
        "gone",
    );
    wall.name = Some("new".into());
    model.set(id, &wall).unwrap();
    assert_has(&stable_xml(&model), &body.replace('@', "new"));
    model.unset(id, "PredefinedType").unwrap();
    assert!(!stable_xml(&model).contains("warp"));
}

#[test]
fn a_bad_reference_or_nan_changes_nothing() {
    let mut model = Model::new(Release::Ifc4);
    let wall = model.insert(&IfcWall::default()).unwrap();
    let point = model.insert(&IfcCartesianPoint::default()).unwrap();
    assert_eq!(
        model
            .insert(&IfcPolyline {
                points: Some(vec![wall.cast()])
            })
            .unwrap_err()
            .kind(),
        ErrorKind::Type
    );
    assert_eq!(
        model
            .set(
                point,
                &IfcCartesianPoint {
                    coordinates: Some(vec![f64::NAN])
                }
            )
            .unwrap_err()
            .kind(),
        ErrorKind::Type
    );
    model.remove(point).unwrap();
    assert_eq!(
        model
            .insert(&IfcPolyline {
                points: Some(vec![point])
            })
            .unwrap_err()
            .kind(),
        ErrorKind::NotFound
    );
    assert_eq!(data(&model), ["#1=IFCWALL($,$,$,$,$,$,$,$,$);"]);
}

#[test]
fn inverses_and_global_ids_follow_edits() {
    let mut model = Model::open(PLANT_ROOM).unwrap();
    let (pump, mut value) = only::<IfcPump>(&model);
    let (engine, _) = only::<IfcEngine>(&model);
    let typing = pump.is_typed_by(&model).unwrap()[0];
    let old = value.global_id.replace("0".repeat(22)).unwrap();
    assert_eq!(model.by_global_id(&old).unwrap().id(), pump.id());
    model.set(pump, &value).unwrap();
    assert_eq!(
        (
            model.by_global_id(&old),
            model.by_global_id(&"0".repeat(22))
        ),
        (None, model.instance(pump))
    );
    for (related, expected) in [(engine.into(), [0, 2]), (pump.into(), [1, 1])] {
        model
            .set(
                typing,
                &IfcRelDefinesByType {
                    related_objects: Some(vec![related]),
                    ..model.get(typing).unwrap()
                },
            )
            .unwrap();
        assert_eq!(
            [
                pump.is_typed_by(&model).unwrap().len(),
                engine.is_typed_by(&model).unwrap().len()
            ],
            expected
        );
    }
}

#[test]
fn a_model_built_from_nothing_has_what_was_put_in() {
    let model = through(&crate::build_model::build().unwrap(), Format::Xml);
    let pump = first(&model, "IfcPump");
    assert_eq!(
        (
            pump.container().unwrap().entity().name(),
            pump.properties()[0].to_string()
        ),
        ("IfcBuilding", "Nameplate.RatedPower = 750".into())
    );
    assert_eq!(model.validate().findings(), []);
}
