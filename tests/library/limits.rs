//! Input that is built to hurt.

use crate::support::*;
use ifcxml::{ErrorKind, Format, Limits, Model, ReadOptions};
use pretty_assertions::assert_eq;

fn nested_placements(depth: usize) -> String {
    let open = r#"<PlacementRelTo xsi:type="IfcLocalPlacement">"#.repeat(depth);
    let close = "</PlacementRelTo>".repeat(depth);
    xml_text(&format!(
        "<IfcLocalPlacement>{open}{close}</IfcLocalPlacement>"
    ))
}

#[track_caller]
fn assert_limited(bytes: impl AsRef<[u8]>, lower: fn(&mut Limits), flag: &str) {
    let mut limits = Limits::default();
    lower(&mut limits);
    let error = Model::from_bytes_with(bytes, &ReadOptions::new().limits(limits)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert_has(error.message(), flag);
}

#[test]
fn ten_thousand_nested_placements_load_and_save() {
    let model = Model::from_bytes(nested_placements(10_000)).unwrap();
    assert_eq!(through(&model, Format::Xml).len(), 10_001);
}

#[test]
fn each_limit_refuses_and_names_its_flag() {
    assert_limited(
        nested_placements(100),
        |limits| limits.max_depth = 50,
        "--max-depth",
    );
    for format in [Format::Xml, Format::Step, Format::Json] {
        assert_limited(
            write(&xml("<IfcWall/><IfcWall/>"), format),
            |limits| limits.max_instances = 1,
            "--max-instances",
        );
        for size in [2000, 600_000] {
            let long = xml(&format!("<IfcWall Name='{}'/><IfcWall/>", "x".repeat(size)));
            assert_limited(
                write(&long, format),
                |limits| limits.max_value_size = 1000,
                "--max-value-size",
            );
        }
    }
    assert_limited(
        step_text(
            "IFC4",
            &format!("#1=IFCDIRECTION({});", "(".repeat(100_000)),
        ),
        |_| {},
        "nest",
    );
    let blank = xml_text(&" ".repeat(17 << 20));
    assert_limited(
        crate::archives::zipped(&[("a.ifcxml", blank.as_bytes())]),
        |_| {},
        "--max-zip-ratio",
    );
}

#[test]
fn a_dtd_is_never_expanded_and_nothing_is_opened() {
    let doctype =
        format!(r#"<!DOCTYPE ifcXML [<!ENTITY a "aaaa"><!ENTITY file SYSTEM "{PLANT_ROOM}">]>"#);
    for body in [
        "<IfcWall Name='&a;'/>",
        "<IfcWall><Name>&file;</Name></IfcWall>",
    ] {
        assert_has(
            Model::from_bytes(format!("{doctype}{}", xml_text(body)))
                .unwrap_err()
                .message(),
            "never expanded",
        );
    }
    assert_eq!(
        kinds(&Model::from_bytes(format!("{doctype}{}", xml_text(""))).unwrap()),
        [ifcxml::WarningKind::Doctype]
    );
}

#[test]
fn sizes_positions_and_ids_allocate_nothing() {
    let model = xml(
        r#"<IfcBSplineSurfaceWithKnots id="i3000000000"><ControlPointsList ifc:arraySize="4000000000 4000000000">
        <IfcCartesianPoint id="i3000000001" pos="2000000000"/><IfcCartesianPoint id="i99999999999999999999" pos="1"/><IfcCartesianPoint pos="5"/>
        </ControlPointsList></IfcBSplineSurfaceWithKnots>"#,
    );
    let again = Model::from_bytes(stable_xml(&model)).unwrap();
    assert_eq!((again.len(), kinds(&again)), (4, vec![]));
}

#[test]
fn the_nesting_of_a_view_or_an_ids_has_a_limit_that_no_option_raises() {
    let deep = "<a>".repeat(200) + &"</a>".repeat(200);
    let errors = [
        ifcxml::ModelView::from_bytes(&deep).unwrap_err(),
        #[cfg(feature = "ids")]
        ifcxml::Ids::from_bytes(&deep).unwrap_err(),
    ];
    for error in errors {
        assert_eq!(error.kind(), ifcxml::ErrorKind::Limit);
        assert!(
            error
                .to_string()
                .ends_with("the limit of 128, which cannot be raised"),
            "{error}"
        );
    }
}
