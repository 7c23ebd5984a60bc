//! Nothing is lost silently: each kind of fault under each policy.

use crate::support::*;
use ifcxml::{ErrorKind, Format, Model, Policy, ReadOptions, WarningKind, WriteOptions};
use pretty_assertions::assert_eq;

fn strictly(text: String) -> ifcxml::Error {
    Model::from_bytes_with(text, &ReadOptions::new().policy(Policy::Strict)).unwrap_err()
}

#[test]
fn strict_reading_refuses_a_repair_and_says_where() {
    let error = strictly(xml_text(r#"  <IfcCircle Radius="0,24"/>"#));
    assert_eq!(
        (error.kind(), error.line(), error.column()),
        (ErrorKind::Strict, Some(2), Some(3))
    );
    assert_has(error.message(), r#""0,24" in IfcCircle.Radius"#);
}

#[test]
fn what_is_not_understood_is_written_back_to_xml_and_refused_for_step() {
    for (body, kind) in [
        (
            r#"<IfcWall id="i1" Colour="r&amp;d"/>"#,
            WarningKind::UnknownAttribute,
        ),
        (
            r#"<IfcWall id="i1" v:Name="x" xmlns:v="urn:vendor"/>"#,
            WarningKind::UnknownAttribute,
        ),
        (
            r#"<IfcWall id="i1"><Extra a="1"><b>t &lt; u</b><c/></Extra></IfcWall>"#,
            WarningKind::UnknownElement,
        ),
        (
            r#"<IfcWall id="i1"><v:Name xmlns:v="urn:vendor">x</v:Name></IfcWall>"#,
            WarningKind::UnknownElement,
        ),
        (
            r#"<IfcWall id="i1" Name="a"><Name>b</Name></IfcWall>"#,
            WarningKind::UnknownElement,
        ),
        (
            r#"<IfcWall id="i1">loose text</IfcWall>"#,
            WarningKind::UnknownElement,
        ),
        (
            r#"<IfcWall id="i1"/><IfcSpaceship id="i2" Name="x"/>"#,
            WarningKind::UnknownEntity,
        ),
        (
            r#"<IfcWall id="i1"><ObjectPlacement xsi:type="IfcOrbit"/></IfcWall>"#,
            WarningKind::UnknownEntity,
        ),
        (
            r#"<IfcPolyline id="i1"><Points><IfcStar/></Points></IfcPolyline>"#,
            WarningKind::UnknownEntity,
        ),
        (
            r#"<IfcCircle id="i1" Radius="wide"/>"#,
            WarningKind::BadValue,
        ),
        (
            r#"<IfcDirection id="i1" DirectionRatios="1 x 3"/>"#,
            WarningKind::BadValue,
        ),
        (
            r#"<IfcActor id="i1"><TheActor>me</TheActor></IfcActor>"#,
            WarningKind::BadValue,
        ),
        (
            r#"<IfcMetric id="i1"><DataValue a="b"><IfcLabel-wrapper c="d">x</IfcLabel-wrapper></DataValue></IfcMetric>"#,
            WarningKind::UnknownAttribute,
        ),
        (
            r#"<header><licence>free</licence></header><IfcWall id="i1"/>"#,
            WarningKind::UnknownElement,
        ),
    ] {
        let model = xml(body);
        assert_eq!(kinds(&model), [kind], "{body}");
        assert_has(&stable_xml(&model), body);
        assert_eq!(strictly(xml_text(body)).kind(), ErrorKind::Strict);
        let to_step = WriteOptions::new().format(Format::Step);
        let error = try_write(&model, &to_step).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::WouldLoseData);
        assert_has(error.message(), "--lossy");
        let (text, warnings) = try_write(&model, &to_step.policy(Policy::Lossy)).unwrap();
        assert_eq!(
            (Model::from_bytes(text).unwrap().len(), warnings),
            (1, vec![WarningKind::LeftOut])
        );
    }
}

#[test]
fn a_control_character_never_makes_ill_formed_xml() {
    let model = step(r"#1=IFCMATERIAL('a\X\07b',$,$);");
    assert_has(
        try_write(&model, &WriteOptions::new())
            .unwrap_err()
            .message(),
        "control character",
    );
    let (text, warnings) = try_write(&model, &WriteOptions::new().policy(Policy::Lossy)).unwrap();
    assert_has(&text, r#"Name="ab""#);
    assert_eq!(warnings, [WarningKind::LeftOut]);
    assert_eq!(
        first(&through(&model, Format::Json), "IfcMaterial").name(),
        Some("a\u{7}b")
    );
}

#[test]
fn warnings_are_grouped_with_a_count_and_the_first_places() {
    let model = xml(&"<IfcCircle Radius='0,5'/>\n".repeat(10));
    let warning = &model.warnings()[0];
    let lines: Vec<_> = warning
        .places()
        .iter()
        .map(|place| place.line.unwrap())
        .collect();
    assert_eq!((warning.count(), lines), (10, vec![2, 3, 4]));
}

#[test]
fn text_from_a_model_cannot_steer_a_terminal() {
    let model = step(r"#1=IFCMATERIAL('\X\1B[2J\X\9B\X2\202E\X0\\Q',$,$);");
    let error = try_write(&model, &WriteOptions::new()).unwrap_err();
    for text in [
        first(&model, "IfcMaterial").to_string(),
        model.warnings()[0].to_string(),
        error.to_string(),
    ] {
        assert!(
            text.contains("\\u{1b}[2J") && !text.contains(['\u{1b}', '\u{9b}', '\u{202e}']),
            "{text}"
        );
    }
}
