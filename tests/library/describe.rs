use crate::support::*;
use ifcxml::{Description, Release};
use serde_json::{Value, json};

fn described(name: &str, release: Option<Release>) -> Value {
    serde_json::to_value(Description::new(name, release).unwrap()).unwrap()
}

fn row<'a>(rows: &'a Value, field: &str, name: &str) -> &'a Value {
    rows.as_array()
        .unwrap()
        .iter()
        .find(|row| row[field] == name)
        .unwrap_or(&Value::Null)
}

#[test]
fn an_entity() {
    let engine = described("ifcengine", None);
    assert_eq!(
        engine["names"],
        json!({"en": "Engine", "de": "Motor", "fr": "Moteur"})
    );
    assert_eq!(engine["supertypes"][0], "IfcEnergyConversionDevice");
    assert_eq!(
        row(&engine["attributes"], "name", "PredefinedType")["number"],
        9
    );
    assert_eq!(row(&engine["inverses"], "name", "IsTypedBy")["max"], 1);
    assert_eq!(row(&engine["ports"], "name", "Fuel")["system_type"], "GAS");
    assert_eq!(
        row(&engine["property_sets"], "name", "Qto_EngineBaseQuantities")["applies_to"],
        "IfcEngine"
    );
    assert!(row(&engine["rules"], "name", "IfcEngine.CorrectTypeAssigned").is_object());
    assert_eq!(
        row(&engine["changes"], "item", "HasCoverings")["release"],
        "IFC4_ADD1"
    );
    assert_eq!(
        row(&engine["changes"], "item", "PositionedRelativeTo")["release"],
        "IFC4X2"
    );
    assert!(row(&engine["inverses"], "name", "PositionedRelativeTo").is_null());
    assert!(
        row(
            &described("IfcEngine", Some(Release::Ifc4x2))["inverses"],
            "name",
            "PositionedRelativeTo"
        )
        .is_object()
    );
}

#[test]
fn a_type_a_set_and_a_deprecation() {
    let text = |name| Description::new(name, None).unwrap().to_string();
    assert_has(
        &text("IfcEngineTypeEnum"),
        "EXTERNALCOMBUSTION, INTERNALCOMBUSTION",
    );
    assert_has(&text("Pset_PumpTypeCommon"), "IfcMassFlowRateMeasure");
    assert_eq!(
        described("IfcFlowMovingDevice", None)["deprecated"],
        json!(["IfcCompressor", "IfcFan", "IfcPump"])
    );
    assert_eq!(described("IfcRoad", None)["release"], "IFC4X3_ADD2");
}

#[test]
fn a_wrong_name_gets_help() {
    assert_has(
        &Description::new("IfcEngin", None).unwrap_err().to_string(),
        "perhaps IfcEngine",
    );
    assert_has(
        &Description::new("IfcEngine", Some(Release::Ifc2x3))
            .unwrap_err()
            .to_string(),
        "IFC4",
    );
}

#[test]
fn every_entity_of_every_release() {
    for entity in [Release::Ifc2x3, Release::Ifc4, Release::Ifc4x3]
        .into_iter()
        .flat_map(Release::entities)
    {
        let description = described(entity.name(), Some(entity.release()));
        assert_eq!(
            description["attributes"].as_array().unwrap().len(),
            entity.attributes().count()
        );
    }
}

#[test]
fn a_rule_is_found_by_the_name_in_a_finding_and_keeps_its_guard() {
    let stair = Description::new("IfcStair.WR1", Some(Release::Ifc2x3))
        .unwrap()
        .to_string();
    assert_has(&stair, "the number of IsDecomposedBy is not 0");
}

#[test]
fn what_follows_a_dot_must_exist_too() {
    let known = [
        "IfcEngine.CorrectPredefinedType",
        "IfcRoot.UR1",
        "ifcwall.name",
        "IfcWall.WR1",
        "IfcPump.Inlet",
        "IfcCartesianPoint.Dim",
        "Pset_WallCommon.IsExternal",
        "Pset_WallCommon.ApplicableEntity",
    ];
    for name in known {
        assert!(Description::new(name, None).is_ok(), "{name}");
    }
    for name in [
        "IfcWall.Nonsense",
        "IfcWall.",
        "IfcWall.Name.More",
        "Pset_WallCommon.IsExternl",
        "IfcWal.Name",
    ] {
        let error = Description::new(name, None).unwrap_err();
        assert_eq!(error.kind(), ifcxml::ErrorKind::NotFound, "{name}");
    }
}

#[test]
fn constituents_and_parts_are_those_of_the_entity_pages() {
    for name in ["IfcElectricGenerator", "IfcElectricGeneratorType"] {
        let generator = described(name, None);
        assert_eq!(generator["constituents"], json!(["Casing"]));
        let engine = json!({
            "entity": "IfcEngine", "predefined_type": "ENGINEGENERATOR", "part_predefined_type": null
        });
        assert_eq!(generator["parts"], json!([engine]));
    }
    let page = Description::new("IfcElectricGenerator", None)
        .unwrap()
        .to_string();
    assert_has(&page, "Material constituents\n  Casing\n");
    assert_has(&page, "Parts\n  IfcEngine    if it is ENGINEGENERATOR\n");
    // A subtype has its supertype's, and IFC2X3 has no such concepts.
    let door = described("IfcDoorStandardCase", None);
    assert_eq!(
        door["constituents"],
        json!(["Lining", "Framing", "Glazing"])
    );
    assert_eq!(
        described("IfcStair", Some(Release::Ifc2x3))["parts"],
        json!([])
    );
}

#[test]
fn each_generated_struct_documents_what_describe_lists() {
    use std::collections::BTreeSet;

    for (module, release) in [("ifc2x3", Release::Ifc2x3), ("ifc4x3", Release::Ifc4x3)] {
        let path = format!("src/typed/generated/{module}/entities.rs");
        let source = std::fs::read_to_string(path)
            .unwrap()
            .replace("\n/// `", " `");
        let structs = Vec::from_iter(source.split("/// The entity `").skip(1));
        assert!(structs.len() > 500);
        // Describing takes a look at every release, so a sample has to do.
        for text in structs.into_iter().step_by(7) {
            let (name, _) = text.split_once('`').unwrap();
            let entity = described(name, Some(release));
            let of_occurrence = name
                .strip_suffix("Type")
                .filter(|it| release.entity(it).is_some());
            let occurrence = described(of_occurrence.unwrap_or(name), Some(release));
            for (label, rows, field) in [
                (
                    "Property and quantity sets",
                    &entity["property_sets"],
                    "name",
                ),
                ("Ports", &occurrence["ports"], "name"),
                ("Material constituents", &entity["constituents"], ""),
                ("Parts", &entity["parts"], "entity"),
            ] {
                let line = text
                    .lines()
                    .find(|it| it.starts_with(&format!("/// {label}:")));
                let listed = line.unwrap_or_default().split('`').skip(1).step_by(2);
                let rows = rows.as_array().unwrap().iter();
                let expected = rows.filter_map(|row| row.get(field).unwrap_or(row).as_str());
                assert_eq!(
                    BTreeSet::from_iter(listed),
                    BTreeSet::from_iter(expected),
                    "{name}: {label}"
                );
            }
        }
    }
}
