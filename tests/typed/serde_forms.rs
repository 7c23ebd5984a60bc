//! The generated structs are read through shared records. A format can tell only by stray keys.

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
        r#"{"Description": null, "Role": null, "Coordinates": null}"#,
        r#"{"@type": "owner", "field0": 1, "other": [{}], "other": 2}"#,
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
    for text in [
        r#"{"Role": "OWNER", "UserDefinedRole": null, "Description": "a"}"#,
        r#"{"Description": "a", "Role": "owner"}"#,
        r#"{"Description": null, "Role": "owner", "Description": "b"}"#,
        r#"{"Role": "nobody"}"#,
        r#"{"Description": 1}"#,
    ] {
        assert_eq!(
            outcome::<ifc4::IfcActorRole>(text),
            outcome::<plain::IfcActorRole>(text)
        );
    }
}

#[test]
fn a_key_that_looks_meant_for_an_attribute_is_not_passed_over() {
    for key in ["Colour", "user_defined_role", "@Role"] {
        let error = serde_json::from_value::<ifc4::IfcActorRole>(json!({ key: "a" })).unwrap_err();
        assert_eq!(
            error.to_string(),
            format!(
                "IfcActorRole has no field \"{key}\", so its value would be lost; \
                 its fields are: Role, UserDefinedRole, Description"
            )
        );
    }
}

#[test]
fn a_bad_literal_names_itself_and_the_allowed_ones() {
    #[derive(Debug, serde::Deserialize)]
    struct Kind {
        #[serde(rename = "PredefinedType")]
        _kind: ifc4::IfcEngineTypeEnum,
    }
    let element = r#"<IfcEngine PredefinedType="warp"/>"#;
    let model = crate::support::xml(element);
    let json = json!({"PredefinedType": "warp"});
    for message in [
        serde_json::from_value::<ifc4::IfcEngine>(json)
            .unwrap_err()
            .to_string(),
        quick_xml::de::from_str::<ifc4::IfcEngine>(element)
            .unwrap_err()
            .to_string(),
        model
            .instances()
            .next()
            .unwrap()
            .deserialize::<Kind>()
            .unwrap_err()
            .to_string(),
    ] {
        crate::support::assert_has(&message, "\"warp\"");
        crate::support::assert_has(&message, "one of externalcombustion, internalcombustion, ");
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
