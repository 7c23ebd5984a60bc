//! The generated types through quick-xml's own Serde support.

use crate::support::*;
use ifcxml::ifc4::*;
use ifcxml::{Binary, EntityType, Logical};
use pretty_assertions::assert_eq;
use quick_xml::de::from_str;
use std::fmt::Debug;

const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;

#[track_caller]
fn as_ours<T: EntityType + PartialEq + Debug>(xml: &str) -> T {
    let theirs = from_str(xml).unwrap();
    assert_eq!(theirs, ifcxml::from_str::<T>(xml).unwrap());
    theirs
}

#[test]
fn xml_attributes_give_the_same_struct_as_ours() {
    let engine: IfcEngine = as_ours(
        r#"<IfcEngine xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2" id="i1"
        Name=" a &amp;&#10;b" Tag="" PredefinedType="InternalCombustion"/>"#,
    );
    assert_eq!(engine.name.as_deref(), Some(" a &\nb"));
    assert_eq!(engine.tag.as_deref(), Some(""));
    assert_eq!(
        engine.predefined_type,
        Some(IfcEngineTypeEnum::InternalCombustion)
    );
    let points: IfcCartesianPointList3D =
        as_ours(r#"<IfcCartesianPointList3D CoordList="0 1 2  3 4 INF"/>"#);
    assert_eq!(points.coord_list.unwrap()[1], [3.0, 4.0, f64::INFINITY]);
    let layer: IfcMaterialLayer =
        as_ours(r#"<IfcMaterialLayer IsVentilated="unknown" Priority=" 3"/>"#);
    assert_eq!(
        (layer.is_ventilated, layer.priority),
        (Some(Logical::Unknown), Some(3))
    );
    let blob: IfcBlobTexture = as_ours(r#"<IfcBlobTexture RepeatS="1" RasterCode="0F01"/>"#);
    assert_eq!(blob.repeat_s, Some(true));
    assert_eq!(blob.raster_code, Some(Binary::from_bytes(&[15, 1])));
}

#[test]
fn a_group_goes_by_the_name_or_by_xsi_type() {
    for (start, entity) in [
        ("IfcWall", "IfcWall"),
        (
            r#"IfcWall xsi:type="IfcWallStandardCase""#,
            "IfcWallStandardCase",
        ),
        (r#"IfcBuildingElement xsi:type="IfcWall""#, "IfcWall"),
    ] {
        let wall: AnyIfcWall = as_ours(&format!(r#"<{start} {XSI} Name="a"/>"#));
        assert_eq!(
            (wall.entity_name(), wall.name().unwrap().as_str()),
            (entity, "a")
        );
    }
}

#[test]
fn they_may_be_within_a_struct_of_ones_own() {
    #[derive(serde::Deserialize)]
    struct Order {
        engine: IfcEngine,
        #[serde(rename = "$value")]
        walls: Vec<AnyIfcWall>,
    }
    let order: Order =
        from_str(r#"<order><engine Tag="E"/><IfcWall Tag="W"/><IfcWall/></order>"#).unwrap();
    assert_eq!(order.engine.tag.unwrap(), "E");
    assert_eq!(
        (order.walls.len(), order.walls[0].tag().unwrap().as_str()),
        (2, "W")
    );
}

#[test]
fn what_it_cannot_give_is_an_error() {
    for (xml, part) in [
        (r#"<IfcEngine Colour="red"/>"#, "Colour"),
        (r#"<IfcEngine ref="i1"/>"#, ""),
        ("<IfcPump/>", "IfcPump"),
        ("<IfcEngine>words</IfcEngine>", "ifcxml::from_str"),
        ("<IfcEngine><IsTypedBy/></IfcEngine>", "Fragment"),
        ("<IfcEngine><Note>a</Note></IfcEngine>", "Fragment"),
        (r#"<IfcEngine><Name x="1">a</Name></IfcEngine>"#, "Fragment"),
        (
            r#"<IfcEngine><OwnerHistory ref="i1" xsi:nil="true"/></IfcEngine>"#,
            "Fragment",
        ),
    ] {
        assert_has(&from_str::<IfcEngine>(xml).unwrap_err().to_string(), part);
    }
}

#[test]
fn what_quick_xml_wrote_comes_back_the_same_or_not_at_all() {
    fn again<T: EntityType>(value: &T) -> Option<T> {
        from_str(&quick_xml::se::to_string(value).unwrap()).ok()
    }
    let point = IfcCartesianPoint {
        coordinates: Some(vec![0.0, 1.5]),
    };
    assert_eq!(again(&point), Some(point));
    let mut material = IfcMaterial {
        name: Some("Oak & ash".into()),
        description: Some("a".into()),
        category: Some("b".into()),
    };
    assert_eq!(again(&material).as_ref(), Some(&material));
    material.category = None;
    assert_eq!(again(&material), None);
    let rows = IfcCartesianPointList2D {
        coord_list: Some(vec![vec![0.0, 1.0]; 2]),
    };
    assert_eq!(again(&rows), None);
    let xml = "<IfcPerson><MiddleNames>a b</MiddleNames><MiddleNames>c</MiddleNames></IfcPerson>";
    assert_eq!(
        from_str::<IfcPerson>(xml).unwrap().middle_names.unwrap(),
        ["a b", "c"]
    );
}
