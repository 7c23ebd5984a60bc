//! The check of a document's text against its XSD.

use crate::support::{ADD2, PLANT_ROOM, XSI, samples, step_text, write, xml_text};
use ifcxml::{ErrorKind, FindingKind, Format, Model, ReadOptions, Release, Validation};
use ifcxml::{validate_xsd, validate_xsd_file, validate_xsd_with};
use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

/// Each fault as `line:column rule`.
fn places(validation: &Validation) -> Vec<String> {
    let place = |finding: &ifcxml::Finding| {
        assert_eq!(finding.kind, FindingKind::Xsd);
        let rule = finding.rule.as_deref().unwrap();
        format!(
            "{}:{} {rule}",
            finding.line.unwrap(),
            finding.column.unwrap()
        )
    };
    validation.findings().iter().map(place).collect()
}

#[track_caller]
fn assert_valid(body: &str) {
    assert_eq!(validate_xsd(xml_text(body)).unwrap().findings(), []);
}

/// The body, which is on line 2, has just one fault.
#[track_caller]
fn assert_fault(body: &str, column_and_rule: &str, cause: &str) {
    let validation = validate_xsd(xml_text(body)).unwrap();
    assert_eq!(
        places(&validation),
        [format!("2:{column_and_rule}")],
        "{validation:?}"
    );
    let message = &validation.findings()[0].message;
    assert!(message.contains(cause), "{message}");
}

fn documents(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(format!("testdata/xsd/{folder}")).unwrap();
    let paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() >= 6);
    paths
}

#[test]
fn the_valid_documents_are_valid() {
    for path in documents("valid").into_iter().chain([PLANT_ROOM.into()]) {
        let validation = validate_xsd_file(&path, &ReadOptions::new()).unwrap();
        assert_eq!(validation.findings(), [], "{path:?}");
        assert_eq!(Model::open(&path).unwrap().warnings(), [], "{path:?}");
    }
}

#[test]
fn each_invalid_document_has_the_fault_that_its_comment_gives() {
    for path in documents("invalid") {
        let text = fs::read_to_string(&path).unwrap();
        let (_, rest) = text.split_once("<!-- Fault: ").unwrap();
        let (expected, _) = rest.split_once(" -->").unwrap();
        assert_eq!(
            places(&validate_xsd(&text).unwrap()),
            [expected],
            "{path:?}"
        );
    }
}

#[test]
fn children_come_in_order_and_number() {
    let point = r#"<Location Coordinates="0 0"/>"#;
    let direction = r#"<RefDirection DirectionRatios="1 0"/>"#;
    let placement = |children: &[&str]| {
        format!(
            "<IfcAxis2Placement2D>{}</IfcAxis2Placement2D>",
            children.concat()
        )
    };
    assert_valid(&placement(&[point, direction]));
    assert_fault(
        &placement(&[]),
        "1 content",
        "<IfcAxis2Placement2D> lacks <Location>",
    );
    assert_fault(
        &placement(&[direction]),
        "22 content",
        "must have <Location> before <RefDirection>",
    );
    assert_fault(
        &placement(&[point, point]),
        "51 content",
        "<Location> is one too many",
    );
    assert_fault(
        &placement(&[point, direction, point]),
        "88 content",
        "<Location> must come before <RefDirection>",
    );
    assert_fault(
        &placement(&["<Locaton/>"]),
        "22 content",
        "perhaps Location is meant",
    );
    assert_fault(
        &placement(&[point, "so"]),
        "51 content",
        r#"has the text "so""#,
    );
    assert_fault(
        "<IfcWall><Name>North</Name></IfcWall>",
        "10 content",
        "it is an XML attribute there",
    );
    assert_fault(
        "<IfcPolyline><Points><IfcCartesianPoint/></Points></IfcPolyline>",
        "14 content",
        "at least 2 times, but has it 1 time",
    );
    assert_fault(
        "<IfcDimensionalExponents> </IfcDimensionalExponents>",
        "1 content",
        "even of white space",
    );
}

#[test]
fn an_element_or_its_stated_type_is_a_concrete_member_of_the_group() {
    let served = |item| {
        format!(
            "<IfcRelServicesBuildings><RelatingSystem/><RelatedBuildings>{item}</RelatedBuildings></IfcRelServicesBuildings>"
        )
    };
    assert_valid(&served("<IfcSite/>"));
    assert_fault(
        &served("<IfcWall/>"),
        "61 content",
        "takes only the element of an IfcSpatialElement",
    );
    assert_fault(
        r#"<IfcElement xsi:type="IfcWall"/>"#,
        "1 content",
        "is abstract",
    );
    assert_fault(
        r#"<IfcWall xsi:type="IfcSlab"/>"#,
        "1 xsi-type",
        "neither IfcWall nor",
    );
    assert_fault(
        r#"<IfcWall xsi:type="x:IfcWall"/>"#,
        "1 xsi-type",
        "no xmlns declaration",
    );
    assert_fault(
        "<IFCWALL/>",
        "1 content",
        "<IFCWALL> is not allowed in <ifcXML>",
    );
}

#[test]
fn a_simple_element_may_state_a_type_that_refines_its_own() {
    assert_valid(r#"<header><name xsi:type="IfcLabel">North</name></header>"#);
    let number = r#"<header><name xsi:type="IfcReal">1</name></header>"#;
    assert_fault(number, "9 xsi-type", "neither string nor");
}

#[test]
fn only_a_nillable_element_is_nil_and_then_it_is_empty() {
    assert_valid(r#"<IfcPolyline xsi:nil="1"/>"#);
    assert_fault(
        r#"<IfcPolyline xsi:nil="false"/>"#,
        "1 content",
        "lacks <Points>",
    );
    assert_fault(
        r#"<IfcWall xsi:nil="true"> </IfcWall>"#,
        "1 xsi-nil",
        "must be empty",
    );
    assert_fault(
        r#"<IfcWall xsi:nil="true"><OwnerHistory/></IfcWall>"#,
        "1 xsi-nil",
        "has the child <OwnerHistory>",
    );
    assert_fault(
        r#"<IfcWall xsi:nil="yes"/>"#,
        "1 xsi-nil",
        "must be true or false",
    );
    assert_fault(
        r#"<IfcPolyline><Points xsi:nil="true"/></IfcPolyline>"#,
        "14 xsi-nil",
        "is not nillable",
    );
    assert_fault(
        r#"<IfcWall nil="true"/>"#,
        "1 attribute",
        "perhaps xsi:nil is meant",
    );
}

#[test]
fn values_have_the_forms_and_facets_of_their_types() {
    assert_valid(&format!(r#"<IfcWall Name="{}"/>"#, "é".repeat(255)));
    assert_fault(
        &format!(r#"<IfcWall Name="{}"/>"#, "é".repeat(256)),
        "1 value",
        "at most 255 characters, not 256",
    );
    assert_fault(
        r#"<IfcWall GlobalId="short"/>"#,
        "1 value",
        "exactly 22 characters, not 5",
    );
    assert_fault(
        r#"<IfcCartesianPoint Coordinates="1 2 3 4"/>"#,
        "1 value",
        "has 4 items, but must have at most 3",
    );
    assert_fault(
        r#"<IfcEngine PredefinedType="diesel"/>"#,
        "1 value",
        "externalcombustion, internalcombustion, userdefined or notdefined",
    );
    assert_fault(
        r#"<IfcWall Nmae="North"/>"#,
        "1 attribute",
        "perhaps Name is meant",
    );
}

#[test]
fn ids_are_unique_names_and_references_have_targets() {
    assert_valid(r#"<IfcWall ref="a" xsi:nil="true"/><IfcWall id=" a "/>"#);
    assert_fault(
        r#"<IfcWall id="a"/><IfcSlab id="a"/>"#,
        "18 id",
        "which an earlier element has too",
    );
    assert_fault(r#"<IfcWall id="12"/>"#, "1 value", "must be an XML name");
    assert_fault(
        r#"<IfcSlab/><IfcWall ref="a"/>"#,
        "11 idref",
        r#"names "a", but no element has that id"#,
    );
    // The target is in what is not judged, which is no fault of the reference.
    assert_fault(
        r#"<Odd><IfcWall id="a"/></Odd><IfcWall ref="a"/>"#,
        "1 content",
        "<Odd>",
    );
}

#[test]
fn names_are_compared_by_namespace_and_not_by_prefix() {
    assert_valid(&format!(
        r#"<b:IfcWall xmlns:b="{ADD2}" xsi:type="b:IfcWallStandardCase"/>"#
    ));
    assert_fault(r#"<IfcWall xmlns=""/>"#, "1 namespace", ADD2);
    assert_fault("<b:IfcWall/>", "1 namespace", "has no xmlns declaration");
    assert_fault(
        r#"<IfcWall ifc:Name="North"/>"#,
        "1 attribute",
        "write it without a prefix",
    );
    assert_fault("<!-- a -- b -->", "1 well-formed", "`--` inside a comment");
}

#[test]
fn the_namespace_chooses_the_xsd() {
    let alignment = |namespace: &str| {
        format!(r#"<ifcXML xmlns="{namespace}" {XSI}><IfcAlignment xsi:nil="true"/></ifcXML>"#)
    };
    let in_4x1 = alignment(Release::Ifc4x1.namespace());
    assert!(validate_xsd(&in_4x1).unwrap().is_valid());
    assert!(!validate_xsd(alignment(ADD2)).unwrap().is_valid());
    assert_eq!(
        places(&validate_xsd(alignment("urn:ifc4x1")).unwrap()),
        ["1:1 namespace"]
    );
    let as_4x2 = validate_xsd_with(&in_4x1, &ReadOptions::new().release(Release::Ifc4x2));
    assert_eq!(places(&as_4x2.unwrap()), ["1:1 namespace"]);
    let cut_short = validate_xsd(&in_4x1[..in_4x1.len() - 3]);
    assert_eq!(cut_short.unwrap_err().kind(), ErrorKind::Syntax);
}

#[test]
fn places_are_right_in_a_document_of_many_chunks() {
    let points = "<IfcCartesianPoint Coordinates=\"0 0\"/>\n".repeat(40_000);
    let body = format!(
        " <IfcPolyline id=\"é\"><Points>{points}</Points>é<Odd/></IfcPolyline>\n  <IfcCircle><StyledByItem>\n{}</StyledByItem></IfcCircle>",
        "<!-- -->\n".repeat(90_000)
    );
    let found = places(&validate_xsd(xml_text(&body)).unwrap());
    assert_eq!(
        found,
        [
            "40002:10 content",
            "40002:11 content",
            "40003:3 content",
            "40003:14 content"
        ]
    );
}

#[test]
fn step_is_judged_by_the_ifcxml_that_it_would_become() {
    let valid = step_text("IFC4", "#1=IFCCARTESIANPOINT((0.,0.));");
    assert!(validate_xsd(valid).unwrap().is_valid());
    let invalid = step_text(
        "IFC4",
        "#1=IFCDIRECTION((1.,0.));\n#7=IFCCARTESIANPOINT((0.,0.,0.,0.));",
    );
    let validation = validate_xsd(invalid).unwrap();
    let [finding] = validation.findings() else {
        panic!("{validation:?}")
    };
    assert_eq!(
        (finding.id.as_deref(), finding.line, finding.column),
        (Some("i7"), Some(9), None)
    );
    assert!(finding.message.ends_with("of its ifcXML)."), "{finding}");

    let unwritable = step_text("IFC4", r"#1=IFCMATERIAL('\X\01',$,$);");
    let validation = validate_xsd(unwritable).unwrap();
    assert!(!validation.is_valid());
    assert!(
        validation.findings()[0]
            .message
            .starts_with("ifcXML cannot carry")
    );
}

#[test]
fn a_full_instance_of_every_entity_is_valid_unless_the_xsd_cannot_hold_it() {
    for (release, beyond) in [
        (Release::Ifc2x3, &[][..]),
        (Release::Ifc4Final, &["IfcSensor", "IfcSensorType"]),
        (Release::Ifc4Add1, &[]),
        (Release::Ifc4, &["IfcRelDefinesByObject"]),
        (Release::Ifc4x3, &["IfcRelDefinesByObject"]),
    ] {
        let options = ReadOptions::new().release(release);
        let model = Model::from_bytes_with(samples::whole_schema(release), &options).unwrap();
        let validation = validate_xsd(write(&model, Format::Xml)).unwrap();
        let at_fault: BTreeSet<_> = validation
            .into_iter()
            .map(|it| it.entity.unwrap())
            .collect();
        assert_eq!(Vec::from_iter(at_fault), beyond, "{release}");
    }
}
