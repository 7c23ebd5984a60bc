//! The public Serde types through a format that does not name its fields.

use crate::support::*;
use ifcxml::{Binary, Bounded, GlobalId, Header, Logical, Model, Validation};
use pretty_assertions::assert_eq;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use std::fmt::Debug;

fn again<T: Serialize + DeserializeOwned>(value: &T) -> T {
    postcard::from_bytes(&postcard::to_stdvec(value).unwrap()).unwrap()
}

#[track_caller]
fn assert_survives<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T) {
    assert_eq!(again(&value), value);
}

#[test]
fn a_header_survives_and_its_json_has_only_what_is_set() {
    let model = Model::open(PLANT_ROOM).unwrap();
    assert_survives(model.header().clone());
    assert_survives(Header::default());
    let mut header = Header::default();
    header.authors.push("a".into());
    assert_eq!(json!(header), json!({"authors": ["a"]}));
}

#[test]
fn a_validation_survives_with_and_without_columns() {
    let text = xml_text(r#"<IfcWall Name="a" Colour="red"/>"#);
    let of_model = Model::from_bytes(&text).unwrap().validate();
    let of_text = ifcxml::validate_xsd(text.as_bytes()).unwrap();
    let has_column = |it: &Validation| it.findings().iter().any(|it| it.column.is_some());
    assert!(has_column(&of_text) && of_model.findings().iter().any(|it| it.column.is_none()));
    for validation in [of_model, of_text] {
        assert_eq!(json!(again(&validation)), json!(validation));
        assert_eq!(
            json!(validation).to_string().contains("\"column\""),
            has_column(&validation)
        );
    }
}

#[test]
fn the_small_types_survive() {
    assert_survives(GlobalId::random());
    assert_survives(Binary::from_bytes(&[1, 255]));
    assert_survives(Logical::Unknown);
    assert_survives(Bounded::from(0.5..=8.0));
    assert_survives(first(&xml("<IfcWall/>"), "IfcWall").id());
}
