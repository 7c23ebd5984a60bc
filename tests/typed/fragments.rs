//! One element through `from_str` and `to_string`: as a struct, a group, or a `Fragment`.

use crate::support::*;
use ifcxml::ifc4::*;
use ifcxml::{ErrorKind, Fragment, Release, WholeDocument};
use pretty_assertions::assert_eq;

const ENGINE: &str =
    r#"<IfcEngine GlobalId="2y9Pf34qY6Nb3wWD25RQ4F" PredefinedType="internalcombustion"/>"#;

#[test]
fn a_struct_and_a_group_are_one_element() {
    let engine: IfcEngine = ifcxml::from_str(ENGINE).unwrap();
    assert_eq!(
        engine.predefined_type,
        Some(IfcEngineTypeEnum::InternalCombustion)
    );
    assert_eq!(ifcxml::to_string(&engine).unwrap(), ENGINE);

    let device: AnyIfcEnergyConversionDevice = ifcxml::from_reader(ENGINE.as_bytes()).unwrap();
    let mut bytes = Vec::new();
    ifcxml::to_writer(&mut bytes, &device).unwrap();
    assert_eq!(bytes, ENGINE.as_bytes());

    for start in [
        format!("<?xml version='1.0'?>\n<IfcEngine id='i1' xmlns='{ADD2}'"),
        format!("<ifc:IfcEngine xmlns:ifc='{ADD2}'"),
        format!("<IfcElement {XSI} xsi:type='IfcEngine'"),
    ] {
        let text = ENGINE.replace("<IfcEngine", &start);
        assert_eq!(ifcxml::from_str::<IfcEngine>(&text).unwrap(), engine);
    }
}

#[test]
fn a_struct_holds_values_that_are_elements() {
    let text = r#"<IfcPropertySingleValue Name="Fuel"><NominalValue><IfcLabel-wrapper>Diesel</IfcLabel-wrapper></NominalValue></IfcPropertySingleValue>"#;
    let property: IfcPropertySingleValue = ifcxml::from_str(text).unwrap();
    assert_eq!(
        property.nominal_value,
        Some(IfcValue::IfcLabel("Diesel".into()))
    );
    assert_has(&ifcxml::to_string(&property).unwrap(), text);
}

#[test]
fn what_a_struct_would_lose_is_an_error_and_a_fragment_keeps_it() {
    for (text, part) in [
        (
            r#"<IfcEngine><OwnerHistory CreationDate="1"/></IfcEngine>"#,
            "the nested IfcOwnerHistory",
        ),
        (
            r#"<IfcEngine><IsDefinedBy><IfcRelDefinesByProperties/></IsDefinedBy></IfcEngine>"#,
            "the nested IfcRelDefinesByProperties",
        ),
        (r#"<IfcEngine Colour="red"/>"#, "Colour"),
        (r#"<IfcEngine><Note>oil</Note></IfcEngine>"#, "<Note>"),
        (
            r#"<IfcEngine PredefinedType="steam"/>"#,
            "not one of externalcombustion, internalcombustion",
        ),
    ] {
        let error = ifcxml::from_str::<IfcEngine>(text).unwrap_err();
        assert_eq!(
            (error.kind(), error.line()),
            (ErrorKind::WouldLoseData, Some(1))
        );
        assert_has(error.message(), part);
        assert_has(error.message(), "Fragment<IfcEngine>");
        let fragment: Fragment<IfcEngine> = ifcxml::from_str(text).unwrap();
        assert_eq!(
            ifcxml::to_string(&fragment)
                .unwrap()
                .replace(['\n', '\t'], ""),
            text
        );
    }
}

#[test]
fn a_struct_holds_no_reference() {
    for id in ["a", "elsewhere"] {
        let text = format!(
            r#"<IfcLocalPlacement id="a"><PlacementRelTo ref="{id}"/></IfcLocalPlacement>"#
        );
        let error = ifcxml::from_str::<IfcLocalPlacement>(&text).unwrap_err();
        assert_has(error.message(), "PlacementRelTo");
        assert_has(error.message(), "Fragment");

        let fragment: Fragment<IfcLocalPlacement> = ifcxml::from_str(&text).unwrap();
        let error = ifcxml::to_string(&fragment.root().unwrap()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::WouldLoseData);
        assert_has(error.message(), "Fragment");
    }
}

#[test]
fn another_entity_release_or_root_is_named() {
    let old = format!("<IfcWall xmlns='{}'/>", Release::Ifc2x3.namespace());
    for (text, kind, part) in [
        (ENGINE, ErrorKind::Type, "IfcEngine is not an IfcWall"),
        ("<IfcWallStandardCase/>", ErrorKind::Type, "AnyIfcWall"),
        (&old, ErrorKind::Release, "IFC2X3"),
        ("<IfcRoad/>", ErrorKind::Release, "IFC4X3"),
        (&xml_text("<IfcWall/>"), ErrorKind::Type, "whole document"),
        ("<Wall/>", ErrorKind::NotIfc, "not ifcXML"),
    ] {
        for error in [
            ifcxml::from_str::<IfcWall>(text).unwrap_err(),
            ifcxml::from_str::<Fragment<IfcWall>>(text).unwrap_err(),
        ] {
            assert_eq!(error.kind(), kind, "{error}");
            assert_has(error.message(), part);
        }
    }
}

#[test]
fn a_fragment_keeps_its_namespace() {
    let text = format!(
        r#"<IfcWall xmlns="{}" id="w"/>"#,
        Release::Ifc4Add1.namespace()
    );
    let fragment: Fragment<AnyIfcElement> = ifcxml::from_str(&text).unwrap();
    assert_eq!(ifcxml::to_string(&fragment).unwrap(), text);
}

#[test]
fn a_fragment_is_made_and_changed_and_drops_nothing() {
    let mut line = IfcPolyline::default();
    let mut fragment = Fragment::new(&line).unwrap();
    let point = fragment
        .model_mut()
        .insert(&IfcCartesianPoint::default())
        .unwrap();
    let error = ifcxml::to_string(&fragment).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WouldLoseData);
    assert_has(error.message(), "IfcCartesianPoint, which nothing");

    line.points = Some(vec![point, point]);
    fragment.set_root(&line).unwrap();
    assert_has(
        &ifcxml::to_string(&fragment).unwrap(),
        r#"<Points><IfcCartesianPoint id="i2"/><IfcCartesianPoint ref="i2" xsi:nil="true"/></Points>"#,
    );

    fragment.model_mut().header_mut().name = Some("Line".into());
    assert_has(
        ifcxml::to_string(&fragment).unwrap_err().message(),
        "a header",
    );
}

#[test]
fn a_bound_of_whole_document_is_enough_for_from_str() {
    fn again<D: WholeDocument>(text: &str) -> String {
        ifcxml::to_string(&ifcxml::from_str::<D>(text).unwrap()).unwrap()
    }
    assert_has(&again::<IfcXml>(ENGINE), r#"<IfcEngine id="i1""#);
}

#[cfg(feature = "ifc2x3")]
#[test]
fn an_element_without_a_namespace_is_of_the_release_asked_for() {
    let text = "<IfcMaterial>\n\t<Name>Oak</Name>\n</IfcMaterial>";
    let material: ifcxml::ifc2x3::IfcMaterial = ifcxml::from_str(text).unwrap();
    assert_eq!(material.name.as_deref(), Some("Oak"));
    assert_eq!(ifcxml::to_string(&material).unwrap(), text);
}

#[test]
fn a_lone_value_is_validated_without_what_only_a_model_could_give_it() {
    let rules = |validation: ifcxml::Validation| {
        assert!(validation.findings().iter().all(|it| it.instance.is_none()));
        Vec::from_iter(validation.into_iter().filter_map(|it| it.rule))
    };
    let profile = ifcxml::ifc4::IfcCircleProfileDef {
        radius: Some(-1.0),
        ..Default::default()
    };
    assert_eq!(
        rules(ifcxml::validate_value(&profile).unwrap()),
        ["IfcProfileDef.ProfileType", "IfcPositiveLengthMeasure.WR1"]
    );
    // In a model it would have to void an element.
    let opening = ifcxml::ifc4::IfcOpeningElement {
        global_id: Some(ifcxml::GlobalId::random().into()),
        ..Default::default()
    };
    assert_eq!(rules(ifcxml::validate_value(&opening).unwrap()), [""; 0]);

    let model = ifcxml::Model::open("testdata/plant-room.ifcxml").unwrap();
    let (_, project) = model
        .all::<ifcxml::ifc4::IfcProject>()
        .next()
        .unwrap()
        .unwrap();
    let error = ifcxml::validate_value(&project).unwrap_err();
    assert!(error.message().contains("validate_instance"), "{error}");
}
