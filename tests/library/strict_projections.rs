//! `project_strict`, which refuses a field that can never match.

#![allow(dead_code, reason = "only the names of the fields are under test")]

use crate::support::projecting::Flat;
use crate::support::*;
use ifcxml::{Bounded, ErrorKind, Id};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

fn strict<T: DeserializeOwned>(entity: &str) -> ifcxml::Result<usize> {
    let model = rooted(
        "IFC4",
        "#1=IFCDOOR(@,$,'Front',$,$,$,$,$,$,$,$,$,$);\n#2=IFCPROPERTYSET(@,$,'Acme',$,(#3));\n\
         #3=IFCPROPERTYSINGLEVALUE('Serial',$,IFCLABEL('7'),$);\n\
         #4=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#2);",
    );
    Ok(model.project_strict::<T>(entity)?.flatten().count())
}

#[track_caller]
fn refusal<T: DeserializeOwned>(entity: &str) -> String {
    let error = strict::<T>(entity).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Usage);
    error.message().into()
}

/// The result for a struct with one optional field of this name.
macro_rules! one_field {
    ($check:ident, $entity:literal, $name:literal) => {
        one_field!($check, $entity, $name, String)
    };
    ($check:ident, $entity:literal, $name:literal, $ty:ty) => {{
        #[derive(Deserialize)]
        struct Row {
            #[serde(rename = $name)]
            field: Option<$ty>,
        }
        $check::<Row>($entity)
    }};
}

#[derive(Deserialize)]
struct Named {
    name: Option<String>,
}

#[test]
fn fields_that_can_match_pass_though_nothing_has_a_value() {
    #[derive(Deserialize)]
    struct Placement {
        placement_rel_to: Option<Box<Placement>>,
    }
    #[derive(Deserialize)]
    struct Filling {
        relating_opening_element: Named,
    }
    #[derive(Deserialize)]
    struct Element {
        // Only some subtypes have it.
        overall_width: Option<f64>,
        #[serde(alias = "Tag")]
        mark: Option<String>,
        object_placement: Option<Placement>,
        owner_history: Option<Value>,
        fills_voids: Vec<Filling>,
        #[serde(rename = "$storey")]
        storey: Option<Named>,
        #[serde(rename = "$type")]
        kind: Option<Id>,
        #[serde(rename = "Pset_DoorCommon.FireRating")]
        rating: Option<String>,
        #[serde(rename = "Pset_PumpTypeCommon.FlowRateRange")]
        range: Option<Bounded<f64>>,
        #[serde(rename = "Acme.Serial")]
        serial: Option<String>,
        #[serde(rename = "Acme.Supplier")]
        supplier: Option<String>,
    }
    assert_eq!(strict::<Element>("IfcElement").unwrap(), 1);
    assert_eq!(
        one_field!(strict, "IfcDoorType", "Pset_DoorCommon.FireRating").unwrap(),
        0
    );
}

#[test]
fn a_field_that_can_never_match_is_refused_with_the_nearest_name() {
    let rename = |name| format!("#[serde(rename = \"{name}\")]");
    let fire_rating = rename("Pset_DoorCommon.FireRating");
    for (message, nearest) in [
        (
            one_field!(refusal, "IfcDoor", "overal_width"),
            "overall_width",
        ),
        (one_field!(refusal, "IfcDoor", "FillVoids"), "FillsVoids"),
        (one_field!(refusal, "IfcDoor", "storey"), &rename("$storey")),
        (one_field!(refusal, "IfcDoor", "$story"), &rename("$storey")),
        (one_field!(refusal, "IfcDoor", "fire_rating"), &fire_rating),
        (
            one_field!(refusal, "IfcDoor", "Pset_DoorCommon.FireRatng"),
            &fire_rating,
        ),
        (
            one_field!(refusal, "IfcDoor", "Pset_DorCommon.FireRating"),
            &fire_rating,
        ),
        (
            one_field!(refusal, "IfcDoor", "Pset_WallCommon.FireRating"),
            &fire_rating,
        ),
        (
            one_field!(refusal, "IfcDoor", "acme.serial"),
            &rename("Acme.Serial"),
        ),
    ] {
        assert_has(&message, "of Row can never match: IfcDoor has no such");
        assert!(
            message.ends_with(&format!("the nearest is {nearest}")),
            "{message}"
        );
    }
    one_field!(refusal, "IfcCartesianPoint", "$storey");
    one_field!(refusal, "IfcCartesianPoint", "Acme.Serial");
}

#[test]
fn fields_are_checked_at_any_depth() {
    #[derive(Deserialize)]
    struct Storey {
        elevaton: Option<f64>,
    }
    #[derive(Deserialize)]
    enum Axes {
        IfcAxis2Placement2D {},
        IfcAxis2Placement3D { axes: Option<Id> },
    }
    let message = one_field!(refusal, "IfcDoor", "$storey", Storey);
    assert_has(
        &message,
        "the field elevaton of Storey can never match: $storey of IfcDoor has",
    );
    assert_has(&message, "the nearest is elevation");
    let message = one_field!(refusal, "IfcLocalPlacement", "relative_placement", Axes);
    assert_has(&message, "the nearest is axis");
    let message = one_field!(refusal, "IfcDoor", "tag", Named);
    assert_has(&message, "Tag of IfcDoor is not an instance");
}

#[test]
fn fields_that_serde_hides_are_not_passed_unchecked() {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Either {
        Number(i64),
        Named(Named),
    }
    assert_has(&refusal::<Flat<Named>>("IfcDoor"), "#[serde(flatten)]");
    assert_has(
        &one_field!(refusal, "IfcDoor", "$storey", Either),
        "an untagged enum",
    );
    assert_eq!(one_field!(strict, "IfcDoor", "tag", Either).unwrap(), 1);
}

#[test]
fn a_path_a_misspelt_alias_and_a_slip_in_the_models_own_name_are_refused() {
    #[derive(Deserialize)]
    struct Aliased {
        #[serde(
            rename = "Pset_DoorCommon.IsExternal",
            alias = "Pset_WallCommon.IsExtrnal"
        )]
        is_external: Option<bool>,
    }
    #[derive(Deserialize)]
    struct Shared {
        #[serde(
            rename = "Pset_DoorCommon.IsExternal",
            alias = "Pset_WallCommon.IsExternal"
        )]
        is_external: Option<bool>,
    }
    assert_has(&refusal::<Aliased>("IfcElement"), "IsExtrnal");
    assert_eq!(strict::<Shared>("IfcDoor").unwrap(), 1);
    assert_has(
        &one_field!(refusal, "IfcDoor", "$type.Name"),
        "does not follow $type",
    );
    assert_has(
        &one_field!(refusal, "IfcDoor", "OwnerHistory.CreationDate"),
        "does not follow",
    );
    assert_has(
        &one_field!(refusal, "IfcDoor", "Acme.Serail"),
        "Acme.Serial",
    );
    assert_has(&one_field!(refusal, "IfcDoor", "type"), "$type");
}
