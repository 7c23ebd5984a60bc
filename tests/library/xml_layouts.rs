//! The two layouts, and the clues to a file's release.

use crate::support::*;
use ifcxml::{ErrorKind, Format, Model, ReadOptions, Release, WarningKind, WriteOptions};
use pretty_assertions::assert_eq;

const PLACEMENT: [&str; 2] = [
    "#1=IFCAXIS2PLACEMENT3D(#2,$,$);",
    "#2=IFCCARTESIANPOINT((1.,2.));",
];

fn part28(schema_name: &str, body: &str) -> Model {
    let text = format!(
        r#"<doc:iso_10303_28 xmlns:doc="urn:oid:1.0.10303.28.2.1.3" xmlns:exp="urn:oid:1.0.10303.28.2.1.1" {XSI} version="2.0">
          <exp:iso_10303_28_header><exp:name>House</exp:name><exp:author/></exp:iso_10303_28_header>
          <doc:express id="exp_1" schema_name="{schema_name}"/><doc:schema_population governing_schema="exp_1"/>
          <uos id="uos_1" schema="exp_1" xmlns="http://www.iai-tech.org/ifcXML/IFC2x2/FINAL">{body}</uos>
        </doc:iso_10303_28>"#
    );
    Model::from_bytes(text).unwrap()
}

#[test]
fn either_spelling_is_read_in_either_layout() {
    let direct = r#"<IfcAxis2Placement3D id="i1"><Location id="i2" Coordinates="1 2"/></IfcAxis2Placement3D>"#;
    let wrapped = r#"<IfcAxis2Placement3D id="i1"><Location><IfcCartesianPoint id="i2"><Coordinates>
        <IfcLengthMeasure>1.</IfcLengthMeasure><IfcLengthMeasure>2.</IfcLengthMeasure>
        </Coordinates></IfcCartesianPoint></Location></IfcAxis2Placement3D>"#;
    for body in [direct, wrapped] {
        assert_eq!(data(&xml(body)), PLACEMENT);
        assert_eq!(data(&part28("IFC2X3", body)), PLACEMENT);
    }
}

#[test]
fn each_release_is_written_in_its_own_layout() {
    let body = r#"<IfcCircle id="i1"><Radius>2</Radius></IfcCircle>"#;
    assert_has(
        &stable_xml(&part28("IFC4", body)),
        r#"<IfcCircle id="i1" Radius="2"/></ifcXML>"#,
    );
    let old = part28("IFC2X3", body);
    assert_eq!(
        (old.release(), old.header().name.as_deref()),
        (Release::Ifc2x3, Some("House"))
    );
    assert_has(
        &stable_xml(&old),
        &format!(r#"<uos id="uos_1">{body}</uos></ex:iso_10303_28>"#),
    );
}

#[test]
fn the_namespace_names_the_addendum_and_is_kept_if_official() {
    let tech = "http://www.buildingsmart-tech.org";
    for (uri, release, is_official) in [
        (
            format!("{tech}/ifcXML/IFC4/final"),
            Release::Ifc4Final,
            true,
        ),
        (format!("{tech}/ifcXML/IFC4/Add1"), Release::Ifc4Add1, true),
        (format!("{tech}/ifcXML/IFC4/Add2"), Release::Ifc4, true),
        (format!("{tech}/ifcXML/IFC4_ADD2"), Release::Ifc4, false),
        (format!("{tech}/ifc/IFC4/Add2TC1"), Release::Ifc4, true),
        (
            "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/XML".into(),
            Release::Ifc4,
            true,
        ),
        (
            "http://www.iai-tech.org/ifcXML/IFC2X4_RC2".into(),
            Release::Ifc4Final,
            false,
        ),
        (format!("{tech}/ifc/IFC4x1/final"), Release::Ifc4x1, true),
        (format!("{tech}/ifc/IFC4x2/final"), Release::Ifc4x2, false),
        (
            "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2".into(),
            Release::Ifc4x3,
            true,
        ),
    ] {
        let model =
            Model::from_bytes(format!(r#"<ifcXML xmlns="{uri}"><IfcWall/></ifcXML>"#)).unwrap();
        assert_eq!(
            (model.release(), kinds(&model).is_empty()),
            (release, is_official),
            "{uri}"
        );
        assert_has(
            &stable_xml(&model),
            &format!(
                r#"xmlns="{}""#,
                if is_official {
                    &uri
                } else {
                    release.namespace()
                }
            ),
        );
    }
}

#[test]
fn step_gets_the_usual_namespace_unless_another_is_asked_for() {
    assert_has(&write(&step(""), Format::Xml), ADD2);
    let newest = Model::from_bytes(step_text("IFC4X3_ADD2", "")).unwrap();
    assert_has(
        &write(&newest, Format::Xml),
        r#"xmlns="https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2""#,
    );
    assert_has(
        &try_write(&newest, &WriteOptions::new().namespace("urn:x"))
            .unwrap()
            .0,
        r#"xmlns="urn:x""#,
    );
}

#[test]
fn the_namespace_of_another_release_is_written_with_a_warning() {
    let model = step("#1=IFCMATERIAL('Oak',$,$);");
    let material = first(&model, "IfcMaterial");
    for (namespace, expected) in [
        (ifcxml::Release::Ifc4x3.namespace(), &["value_changed"][..]),
        (ifcxml::Release::Ifc4Add1.namespace(), &[]),
        ("urn:x", &[]),
    ] {
        let options = WriteOptions::new().namespace(namespace);
        let of_document = model.write(Vec::new(), &options).unwrap();
        let of_fragment = model
            .write_fragment(material, Vec::new(), &options)
            .unwrap();
        assert_eq!(names(&of_document), expected);
        assert_eq!(names(&of_fragment), expected);
    }
}

#[test]
fn odd_prefixes_and_declarations_are_read() {
    let text = format!(
        r#"<a:ifcXML xmlns:a="{ADD2}" xmlns:schemaLocation="{ADD2} IFC4.xsd" xmlns:s="http://www.w3.org/2001/XMLSchema-instance">
          <IfcWall id="i1"><a:ObjectPlacement s:type="a:IfcLocalPlacement" id="i2"/></IfcWall></a:ifcXML>"#
    );
    let model = Model::from_bytes(text).unwrap();
    assert_eq!(
        data(&model),
        [
            "#1=IFCWALL($,$,$,$,$,#2,$,$,$);",
            "#2=IFCLOCALPLACEMENT($,$);"
        ]
    );
    assert_eq!(kinds(&model), []);
}

#[test]
fn content_chooses_the_release_where_the_clue_is_missing_or_wrong() {
    let unnamed = Model::from_bytes("<ifcXML><IfcWall/></ifcXML>").unwrap();
    assert_eq!(
        (unnamed.release(), kinds(&unnamed)),
        (Release::Ifc4, vec![WarningKind::Release])
    );
    let road = xml("<IfcRoad/>");
    assert_eq!(
        (road.release(), road.len(), kinds(&road)),
        (Release::Ifc4x3, 1, vec![WarningKind::Release])
    );
    assert_eq!(part28("IFC2X3", "<IfcEngine/>").release(), Release::Ifc4);
    let forced = Model::from_bytes_with(
        xml_text("<IfcRoad/><IfcWall/>"),
        &ReadOptions::new().release(Release::Ifc4),
    )
    .unwrap();
    assert_eq!(
        (forced.len(), kinds(&forced)),
        (1, vec![WarningKind::UnknownEntity])
    );
}

#[test]
fn other_xml_is_refused_and_never_an_empty_model() {
    for text in [
        "<ifc><header/></ifc>",
        "<html/>",
        "<iso_10303_28><uos><Product/></uos></iso_10303_28>",
        "<iso_10303_28/>",
    ] {
        let error = Model::from_bytes(text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NotIfc, "{error}");
        assert_has(error.message(), "not ifcXML");
    }
    assert!(xml("").is_empty());
}

#[test]
fn ill_formed_xml_is_refused_with_its_line_and_column() {
    for (body, column, cause) in [
        ("<IfcWall></IfcSlab>", 10, "make the tags match"),
        (r#"<IfcWall Name="é" Name="b"/>"#, 19, "given twice"),
        (r#"<IfcWall Name=a/>"#, 10, "malformed"),
        (r#"<IfcWall Name="a"Tag="b"/>"#, 18, "malformed"),
        (r#"<IfcWall Name="a<b"/>"#, 10, "&lt;"),
        (r#"<IfcWall Name="a & b"/>"#, 10, "&amp;"),
        ("<IfcWall><Name>a & b</Name></IfcWall>", 18, "&amp;"),
        ("<IfcWall><Name>&#1;</Name></IfcWall>", 16, "no character"),
        ("<IfcWall Name='\u{1}'/>", 16, "U+0001"),
        ("<1a/>", 1, "not a name"),
        ("</ifcXML><ifcXML>", 10, "second root"),
    ] {
        let error = Model::from_bytes(xml_text(body)).unwrap_err();
        assert_eq!(
            (error.kind(), error.line(), error.column()),
            (ErrorKind::Syntax, Some(2), Some(column)),
            "{error}"
        );
        assert_has(error.message(), cause);
    }
}
