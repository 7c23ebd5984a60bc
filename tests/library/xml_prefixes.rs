//! Kept content that uses one of the writer's own prefixes for something else.

use crate::support::*;
use ifcxml::{Format, Model};
use pretty_assertions::assert_eq;
use quick_xml::NsReader;
use quick_xml::events::Event;
use quick_xml::name::ResolveResult;

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
const PART28: &str = "urn:iso.org:standard:10303:part(28):version(2):xmlschema:common";

/// The namespace of each element and attribute with this local name, as any XML reader sees it.
fn namespaces_of(local: &str, text: &str) -> Vec<String> {
    let mut reader = NsReader::from_str(text);
    let mut found = Vec::new();
    loop {
        let tag = match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return found,
            _ => continue,
        };
        let resolver = reader.resolver();
        let attributes = tag
            .attributes()
            .map(|attribute| resolver.resolve_attribute(attribute.unwrap().key));
        for (namespace, name) in attributes.chain([resolver.resolve_element(tag.name())]) {
            match namespace {
                ResolveResult::Unknown(prefix) => panic!("{prefix} is not declared in {text}"),
                ResolveResult::Bound(uri) if name.as_ref() == local => found.push(uri.0.into()),
                _ => {}
            }
        }
    }
}

/// The ifcXML, which must give the model back, directly and through JSON, with no warning of change.
#[track_caller]
fn faithful_xml(model: &Model) -> String {
    let (_, warnings) = written(model, Format::Xml).unwrap();
    assert_eq!(names(&warnings), [""; 0]);
    assert_eq!(model.diff(&through(model, Format::Xml)), []);
    stable_xml(model)
}

fn surface(attributes: &str) -> String {
    format!(
        r#"<IfcBSplineSurfaceWithKnots><ControlPointsList {attributes}>
        <IfcCartesianPoint pos="0 0"/></ControlPointsList></IfcBSplineSurfaceWithKnots>"#
    )
}

#[test]
fn the_writer_gives_way_to_a_kept_prefix() {
    let model = xml(&surface(
        r#"xmlns:ifc="urn:a" ifc:arraySize="9" xmlns:ifc1="urn:b" ifc1:arraySize="8" xmlns:ifc_="urn:c" ifc_:size="1""#,
    ));
    let text = faithful_xml(&model);
    assert_has(&text, r#"ifc:arraySize="9" ifc1:arraySize="8""#);
    assert_has(&write(&model, Format::Json), r#" ifc:arraySize=\"9\""#);
    assert_eq!(
        namespaces_of("arraySize", &text),
        ["urn:a", "urn:b", model.release().namespace()]
    );
}

#[test]
fn a_prefix_is_not_confused_with_one_that_looks_like_its_substitute() {
    let model =
        xml(r#"<IfcWall xmlns:ifc="urn:a" ifc:size="1" xmlns:ifc_="urn:b" ifc_:size="2"/>"#);
    assert_eq!(
        namespaces_of("size", &faithful_xml(&model)),
        ["urn:a", "urn:b"]
    );
}

#[test]
fn the_part_28_layout_keeps_its_namespace_under_a_kept_ex() {
    let text = r#"<ifcXML xmlns="urn:IFC2X3" xmlns:ex="urn:a" ex:size="1" xmlns:ex_="urn:b" ex_:b="1">
        <IfcRationalBezierCurve ex:size="2" ex_:b="2"><WeightsData><double-wrapper>1</double-wrapper></WeightsData>
        </IfcRationalBezierCurve></ifcXML>"#;
    let text = faithful_xml(&Model::from_bytes(text).unwrap());
    assert_has(&text, r#" ex:size="2""#);
    assert_eq!(namespaces_of("size", &text), ["urn:a", "urn:a"]);
    for own in [
        "iso_10303_28",
        "iso_10303_28_header",
        "time_stamp",
        "cType",
        "double-wrapper",
    ] {
        assert_eq!(namespaces_of(own, &text), [PART28], "{own}");
    }
}

#[test]
fn xsi_keeps_both_its_meanings() {
    let real = format!(r#"xmlns:xsi="{XSI}""#);
    let model = xml(&format!(
        r#"<IfcWall xmlns:xsi="urn:a" xsi:size="1" xmlns:xsi_="urn:b" xsi_:b="1">
            <ObjectPlacement {real} xsi:type="IfcLocalPlacement" ref="i2" xsi:depth="2"><a xsi:depth="3"/></ObjectPlacement>
            <b {real} xsi:depth="4"/>
            <c xsi:size="5"><d {real} xsi:depth="6"/></c>
        </IfcWall>
        <IfcLocalPlacement id="i2"/>"#
    ));
    let text = faithful_xml(&model);
    assert_has(&text, r#" xsi:size="1""#);
    assert_eq!(namespaces_of("size", &text), ["urn:a"; 2]);
    assert_eq!(namespaces_of("depth", &text), [XSI; 4]);
    assert_eq!(namespaces_of("type", &text), [XSI]);
}

#[test]
fn stored_files_and_their_sources_spell_a_prefix_alike() {
    let kept = r#" ifc_:size="1" xsi_:size="2" xmlns:ifc_="urn:a" xmlns:xsi_="urn:b""#;
    let json = format!(
        r#"{{"format":"ifcxml-json","version":1,"release":"IFC4","instances":[
        {{"id":"i1","type":"IfcWall","kept":[{{"xml_attributes":{kept:?}}}]}}]}}"#
    );
    for model in [
        Model::from_bytes(json).unwrap(),
        xml(&format!(r#"<IfcWall id="i1"{kept}/>"#)),
        xml(&format!(r#"<IfcWall id="i1"{}/>"#, kept.replace('_', ""))),
    ] {
        let text = faithful_xml(&model);
        assert_has(&text, &format!(r#"<IfcWall id="i1"{kept}/>"#));
        assert_has(&text, " xmlns:ifc=");
    }
}
