//! Inputs on which fuzzing once showed a fault.

use crate::support::*;
use ifcxml::{Format, Model, WarningKind};

#[track_caller]
fn assert_survives(model: &Model, format: Format) {
    let again = through(model, format);
    assert_eq!(model.diff(&again), []);
    assert_eq!(write(&again, format), write(model, format));
}

#[test]
fn stray_text_on_both_sides_of_an_instance() {
    assert_survives(&xml("before<IfcWall/>after"), Format::Xml);
}

#[test]
fn a_container_that_needs_an_id_beside_its_other_attributes() {
    assert_survives(
        &Model::from_bytes(r#"<ifcXML xmlns="urn:IFC2X3" express="a"><IfcWall/></ifcXML>"#)
            .unwrap(),
        Format::Xml,
    );
}

#[test]
fn a_literal_where_a_string_belongs() {
    assert_survives(&step("#1=IFCMATERIAL(.STEEL.,$,$);"), Format::Json);
}

#[test]
fn stray_text_in_an_instance_and_in_the_header() {
    let model = xml("<header>note</header><IfcWall>z<Name>x</Name>a</IfcWall>");
    assert_survives(&model, Format::Xml);
    assert_has(
        &write(&through(&model, Format::Xml), Format::Xml),
        "<header>note</header>",
    );
}

#[test]
fn a_prefix_of_the_writer_that_means_something_else() {
    let points = r#"<ControlPointsList xmlns:ifc="urn:other" ifc:arraySize="9"><IfcCartesianPoint pos="0 0"/></ControlPointsList>"#;
    let model = xml(&format!(
        "<IfcBSplineSurfaceWithKnots>{points}</IfcBSplineSurfaceWithKnots>"
    ));
    assert_survives(&model, Format::Xml);
    assert_has(
        &write(&model, Format::Xml),
        r#"ifc_:arraySize="9" xmlns:ifc_="urn:other""#,
    );
}

#[test]
fn a_binary_with_impossible_extra_bits() {
    let model =
        xml(r#"<IfcBlobTexture><RasterCode extraBits="33">1F</RasterCode></IfcBlobTexture>"#);
    assert_survives(&model, Format::Xml);
    assert_has(&write(&model, Format::Xml), "33");
}

#[test]
fn a_header_statement_with_an_odd_name() {
    let text = step_text("IFC4", "").replacen("ENDSEC;", "9LIVES(1);ENDSEC;", 1);
    let model = Model::from_bytes(text).unwrap();
    assert_eq!(through(&model, Format::Json).header(), model.header());
}

#[test]
fn json_cannot_carry_step_that_does_not_parse_in_its_place() {
    let read = |kept: &str, parameter: &str| {
        Model::from_bytes(format!(
            r#"{{"format":"ifcxml-json","version":1,"release":"IFC4","kept":[{{"place":"body","step":"{kept}"}}],
            "instances":[{{"id":"i1","type":"IfcMaterial","Name":{{"step":"{parameter}"}}}}]}}"#
        ))
    };
    read("#5=IFCSTAR(#1)", "(1,'a')").unwrap();
    for kept in [
        "#=0IFCSTAR()",
        "#5=IFCSTAR(|)",
        "#5=IFCMATERIAL($,$,$)",
        "ENDSEC",
    ] {
        assert!(read(kept, "1").is_err(), "{kept}");
    }
    for parameter in ["1,2", "1),(2", "|"] {
        assert!(read("#5=IFCSTAR(#1)", parameter).is_err(), "{parameter}");
    }
}

#[test]
fn prefixes_within_an_unknown_element() {
    let model = xml(r#"<IfcWall/><note xmlns="urn:other"><ifc:IfcWall/><more/></note>"#);
    assert_survives(&model, Format::Xml);
    assert_has(
        &write(&model, Format::Xml),
        r#"<IfcWall xmlns=""/><more xmlns="urn:other"/>"#,
    );
    let undeclared = r#"<ifcXML xmlns="urn:IFC4"><IfcWall/><Note ifc:size="1"/></ifcXML>"#;
    assert_survives(&Model::from_bytes(undeclared).unwrap(), Format::Xml);
}

#[test]
fn an_unknown_item_keeps_its_place_when_the_list_is_numbered_anew() {
    let points = r#"<IfcCartesianPoint pos="20"/><IfcStar pos="7"/><IfcCartesianPoint pos="9"/>"#;
    let text = format!(
        r#"<ifcXML xmlns="urn:IFC2X3"><IfcPolyline><Points>{points}</Points></IfcPolyline></ifcXML>"#
    );
    assert_survives(&Model::from_bytes(text).unwrap(), Format::Xml);
}

#[test]
fn a_list_with_an_unknown_attribute_and_an_unknown_first_item_is_still_a_list() {
    let model = xml(
        r#"<IfcPolyline><Points Colour="red"><Star/><IfcCartesianPoint/></Points></IfcPolyline>"#,
    );
    assert_eq!(
        first(&model, "IfcPolyline")
            .get("Points")
            .unwrap()
            .as_list()
            .unwrap()
            .len(),
        2
    );
    assert_survives(&model, Format::Xml);
}

#[test]
fn a_primitive_wrapper_with_other_text_is_written_back() {
    let model = xml(
        "<IfcWallType><HasPropertySets><double-wrapper>tall</double-wrapper></HasPropertySets></IfcWallType>",
    );
    assert_has(&stable_xml(&model), "<double-wrapper>tall</double-wrapper>");
}

#[test]
fn a_reference_to_a_kept_instance_numbered_zero_still_leads_there() {
    let text = step_text("IFC4", "#0=IFCNOTHING(1);#2=IFCUNITASSIGNMENT((#0));");
    let model = Model::from_bytes(text).unwrap();
    assert_has(&write(&model, Format::Step), "IFCUNITASSIGNMENT((#0))");
    assert_survives(&model, Format::Step);
}

#[test]
fn a_reference_leads_to_an_id_that_starts_with_a_number_sign() {
    for id in ["#1", "#i1", "# #a", "#"] {
        let model = xml(&format!(
            r#"<IfcAxis2Placement2D><Location id="{id}" Coordinates="0 0"/></IfcAxis2Placement2D>"#
        ));
        for format in [Format::Xml, Format::Json, Format::Step] {
            assert_survives(&model, format);
        }
    }
    let model = xml(r##"<IfcCartesianPoint id="#1" Coordinates="0 0"/>
        <IfcAxis2Placement2D><Location ref="#1"/></IfcAxis2Placement2D>"##);
    assert_eq!(kinds(&model), []);
    let spaced = write(&model, Format::Json).replace(r#""id":"#, r#""id" : "#);
    assert_eq!(kinds(&Model::from_bytes(spaced).unwrap()), []);
}

#[test]
fn an_id_that_starts_with_a_number_sign_is_found_as_it_is_spelt() {
    let model = xml(r##"<IfcWall/><IfcDoor id="#1"/>"##);
    assert_eq!(model.by_file_id("#1"), Some(first(&model, "IfcDoor")));
}

#[test]
fn ids_that_differ_only_in_a_number_sign_are_duplicates() {
    let model = xml(r##"<IfcCartesianPoint id="a" Coordinates="1 1"/>
        <IfcAxis2Placement2D><Location id="#a" Coordinates="0 0"/></IfcAxis2Placement2D>"##);
    assert_eq!(kinds(&model), [WarningKind::DuplicateId]);
    assert_survives(&model, Format::Xml);
}

#[test]
fn a_literal_with_a_space_and_then_a_digit_does_not_become_a_number() {
    let text = step_text("IFC4", "#1=IFCSIUNIT(*,.LENGTHUNIT.,. 2MILLI.,.METRE.);");
    let model = Model::from_bytes(text).unwrap();
    assert_survives(&model, Format::Step);
    assert_survives(&model, Format::Json);
}

#[test]
fn an_empty_string_for_a_literal_is_unset_in_json_as_it_is_elsewhere() {
    let text = write(&xml(r#"<IfcWall PredefinedType="shear"/>"#), Format::Json);
    let model = Model::from_bytes(text.replace("SHEAR", "")).unwrap();
    assert_eq!(model.warnings()[0].kind(), WarningKind::EmptyValue);
    assert_survives(&model, Format::Json);
}
