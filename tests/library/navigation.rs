//! Navigation, projections and removal, which need no generated types.

use crate::support::*;
use ifcxml::{ErrorKind, GlobalId, Id, Instance, Model};
use pretty_assertions::assert_eq;
use serde::Deserialize;

fn names<'m>(instances: impl IntoIterator<Item = Instance<'m>>) -> Vec<&'m str> {
    instances
        .into_iter()
        .map(|instance| instance.name().unwrap())
        .collect()
}

#[test]
fn an_element_finds_its_type_container_parts_ports_and_materials() {
    let model = Model::open(PLANT_ROOM).unwrap();
    let generator = first(&model, "IfcElectricGenerator");
    let engine = first(&model, "IfcEngine");
    let pump = first(&model, "IfcPump");
    assert_eq!(
        (generator.parts(), engine.whole()),
        (vec![engine], Some(generator))
    );
    assert_eq!(
        names(
            [
                engine.type_object(),
                engine.container(),
                engine.ports()[0].storey()
            ]
            .map(Option::unwrap)
        ),
        ["Gas engine 6L", "B.01", "Basement"]
    );
    assert_eq!(names(engine.ports()), ["Fuel", "Drive"]);
    assert_eq!(
        [names(generator.materials()), names(pump.materials())],
        [["Steel"], ["Cast iron"]]
    );
    assert_eq!(
        [
            engine.predefined_type(),
            first(&model, "IfcBurner").predefined_type()
        ],
        [Some("INTERNALCOMBUSTION"), Some("Modulating")]
    );
    assert_eq!(model.by_global_id(pump.global_id().unwrap()), Some(pump));
}

#[test]
fn an_occurrence_overrides_its_type_property_by_property() {
    let model = Model::open(PLANT_ROOM).unwrap();
    let properties = first(&model, "IfcElectricMotor").properties();
    let found: Vec<_> = properties
        .iter()
        .map(|property| {
            (
                property.name(),
                property.value().to_string(),
                property.is_from_type(),
            )
        })
        .collect();
    let expected = [
        ("MaximumPowerOutput", "5500", false),
        ("FrameSize", "\"132S\"", true),
        ("IsGuarded", "true", false),
        ("GrossWeight", "48.5", false),
    ];
    assert_eq!(
        found,
        expected.map(|(name, value, is_from_type)| (name, value.to_owned(), is_from_type))
    );
}

#[test]
fn navigation_works_in_ifc2x3_and_survives_cycles() {
    let data = "#1=IFCFLOWMOVINGDEVICE($,$,'pump',$,$,$,$,$);#2=IFCDISTRIBUTIONPORT($,$,'in',$,$,$,$,$);
        #3=IFCRELCONNECTSPORTTOELEMENT($,$,$,$,#2,#1);#4=IFCRELAGGREGATES($,$,$,$,#1,(#1));
        #5=IFCCOMPLEXPROPERTY('a',$,'u',(#5));#6=IFCPROPERTYSET($,$,'s',$,(#5));#7=IFCRELDEFINESBYPROPERTIES($,$,$,$,(#1),#6);";
    let model = Model::from_bytes(step_text("IFC2X3", data)).unwrap();
    let pump = first(&model, "IfcElement");
    assert_eq!(
        (
            names(pump.ports()),
            pump.container(),
            pump.properties()[0].name()
        ),
        (vec!["in"], None, "a.a")
    );
}

#[test]
fn a_struct_of_ones_own_is_a_projection_of_any_entity() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Point {
        coordinates: [f32; 3],
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Axes {
        location: Point,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Placement {
        relative_placement: Axes,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    enum Kind {
        Circulator,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Machine<'m> {
        #[serde(rename = "Tag")]
        label: &'m str,
        predefined_type: Option<Kind>,
        object_placement: Placement,
        owner_history: Option<Id>,
    }
    let model = Model::open(PLANT_ROOM).unwrap();
    let (_, pump) = model
        .project::<Machine>("IfcFlowMovingDevice")
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(
        (
            pump.label,
            pump.predefined_type,
            pump.object_placement
                .relative_placement
                .location
                .coordinates
        ),
        ("P-01", Some(Kind::Circulator), [6.6, 1.0, 0.0])
    );
    let error = first(&model, "IfcEngine")
        .deserialize::<Machine>()
        .unwrap_err();
    assert_has(
        error.message(),
        r#"in IfcEngine i11 "Genset engine": missing field `object_placement`"#,
    );
    assert_eq!(
        first(&model, "IfcMaterial")
            .deserialize::<serde_json::Value>()
            .unwrap(),
        serde_json::json!({"Name": "Cast iron"})
    );
}

#[test]
fn a_projection_of_a_cycle_is_an_error() {
    #[derive(Debug, Deserialize)]
    struct Chain {
        #[expect(dead_code)]
        placement_rel_to: Option<Box<Chain>>,
    }
    let model = step("#1=IFCLOCALPLACEMENT(#1,$);");
    assert_eq!(
        first(&model, "IfcLocalPlacement")
            .deserialize::<Chain>()
            .unwrap_err()
            .kind(),
        ErrorKind::Limit
    );
}

#[test]
fn removal_never_leaves_a_dangling_reference() {
    let mut model = step(
        "#1=IFCCARTESIANPOINT($);#2=IFCCARTESIANPOINT($);#3=IFCPOLYLINE((#1,#2,#1));#4=IFCVERTEXPOINT(#1);#5=IFCSTAR(#2);",
    );
    let ids: Vec<_> = model.instances().map(Instance::id).collect();
    assert_has(
        model.remove(ids[0]).unwrap_err().message(),
        "still referred to by IfcPolyline #3 and 1 more",
    );
    assert_eq!(
        model.remove_and_unlink(ids[1]).unwrap_err().kind(),
        ErrorKind::StillReferenced
    );
    assert_eq!(model.remove_and_unlink(ids[0]).unwrap(), ids[2..]);
    assert_eq!(
        data(&model)[..3],
        [
            "#2=IFCCARTESIANPOINT($);",
            "#3=IFCPOLYLINE((#2));",
            "#4=IFCVERTEXPOINT($);"
        ]
    );
    assert_eq!(
        (model.len(), model.remove(ids[0]).unwrap_err().kind()),
        (3, ErrorKind::NotFound)
    );
}

#[test]
fn global_ids_convert_to_and_from_uuids() {
    let largest: GlobalId = format!("3{}", "$".repeat(21)).parse().unwrap();
    assert_eq!(largest.to_uuid().as_u128(), u128::MAX);
    let fresh = GlobalId::random();
    assert_eq!(
        (
            fresh.to_string().parse::<GlobalId>().unwrap(),
            fresh.to_uuid().get_version_num()
        ),
        (fresh, 4)
    );
    assert!(
        ["4".repeat(22), "0".repeat(21), "-".repeat(22)]
            .iter()
            .all(|text| text.parse::<GlobalId>().is_err())
    );
}
