//! The generated structs are read through shared records. No format may be able to tell.

use ifcxml::{Binary, GlobalId, ifc4};
use pretty_assertions::assert_eq;
use serde::de::value::{Error, MapDeserializer};
use serde::de::{DeserializeOwned, IntoDeserializer};
use serde_json::{Value, json};
use std::fmt::Debug;

/// Three of the structs, with nothing but Serde's own derive.
#[allow(dead_code, reason = "the fields are compared through Debug")]
mod plain {
    use serde::Deserialize;

    #[derive(Debug, Deserialize)]
    #[serde(rename_all = "PascalCase")]
    pub struct IfcActorRole {
        role: Option<ifcxml::ifc4::IfcRoleEnum>,
        user_defined_role: Option<String>,
        description: Option<String>,
    }

    #[derive(Debug, Deserialize)]
    #[serde(rename_all = "PascalCase")]
    pub struct IfcCartesianPoint {
        coordinates: Option<Vec<f64>>,
    }

    #[derive(Debug, Deserialize)]
    pub struct IfcLoop {}
}

fn outcome<T: DeserializeOwned + Debug>(text: &str) -> String {
    format!("{:?}", serde_json::from_str::<T>(text))
}

#[test]
fn json_gives_the_values_and_errors_of_a_plain_derive() {
    for text in [
        "{}",
        r#"{"Role": "OWNER", "UserDefinedRole": null, "Description": "a"}"#,
        r#"{"Description": "a", "Role": "owner", "Coordinates": [1, 2.5]}"#,
        r#"{"role": "owner", "field0": 1, "Other": [{}], "Other": 2}"#,
        r#"{"Description": null, "Role": "owner", "Description": "b"}"#,
        r#"{"Role": "nobody"}"#,
        r#"{"Description": 1}"#,
        "[]",
        "[null]",
        r#"["owner", "a", "b"]"#,
        r#"["owner", "a", "b", "c"]"#,
        "7",
        "null",
    ] {
        assert_eq!(
            outcome::<ifc4::IfcActorRole>(text),
            outcome::<plain::IfcActorRole>(text)
        );
        assert_eq!(
            outcome::<ifc4::IfcCartesianPoint>(text),
            outcome::<plain::IfcCartesianPoint>(text)
        );
        assert_eq!(
            outcome::<ifc4::IfcLoop>(text),
            outcome::<plain::IfcLoop>(text)
        );
    }
}

fn description_under<K: IntoDeserializer<'static, serde_json::Error>>(key: K) -> Option<String> {
    let map = MapDeserializer::new([(key, json!("a"))].into_iter());
    let role: ifc4::IfcActorRole = serde::Deserialize::deserialize(map).unwrap();
    role.description
}

#[test]
fn a_key_may_be_a_number_or_bytes() {
    assert_eq!(description_under(2_u64).as_deref(), Some("a"));
    assert_eq!(description_under(&b"Description"[..]).as_deref(), Some("a"));
    assert_eq!(description_under(40_u64), None);
}

#[test]
fn identifiers_binaries_and_literals_are_strings() {
    type Three = (GlobalId, Binary, ifc4::IfcRoleEnum);
    let texts = json!(["0xScRe4drECQ4DMSqUjd6d", "0FF", "owner"]);
    let values: Three = serde_json::from_value(texts.clone()).unwrap();
    assert_eq!(serde_json::to_value(values).unwrap(), texts);

    let error = serde_json::from_value::<GlobalId>(Value::Null).unwrap_err();
    assert_eq!(error.to_string(), "invalid type: null, expected a string");

    let bytes = IntoDeserializer::<Error>::into_deserializer(&b"OWNER"[..]);
    let role = serde::Deserialize::deserialize(bytes);
    assert_eq!(role, Ok(ifc4::IfcRoleEnum::Owner));
}
