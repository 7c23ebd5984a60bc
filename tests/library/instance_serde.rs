//! `Instance` as a Serde value, held equal to the JSON form.

use crate::support::{samples, *};
use ifcxml::{Format, Model, ReadOptions, Release};
use pretty_assertions::assert_eq;
use serde_json::{Value, json};

fn assert_is_as_the_json_form(model: &Model) {
    let form: Value = serde_json::from_str(&write(model, Format::Json)).unwrap();
    let written = form["instances"].as_array().unwrap();
    assert_eq!(written.len(), model.len());
    for (instance, written) in model.instances().zip(written) {
        assert_eq!(&serde_json::to_value(instance).unwrap(), written);
    }
}

#[test]
fn every_entity_is_as_in_the_json_form() {
    for release in [Release::Ifc2x3, Release::Ifc4, Release::Ifc4x3] {
        let options = ReadOptions::new().release(release);
        for text in [
            samples::whole_schema(release),
            samples::borderline_model(release, 1),
        ] {
            assert_is_as_the_json_form(&Model::from_bytes_with(text, &options).unwrap());
        }
    }
}

#[test]
fn every_rare_form_is_too() {
    assert_is_as_the_json_form(&Model::open("testdata/every-form.v1.json").unwrap());
}

#[test]
fn references_are_by_file_id_and_unset_attributes_are_left_out() {
    let model = step("#7=IFCCARTESIANPOINT((0.,1.));\n#9=IFCAXIS2PLACEMENT2D(#7,$);");
    assert_eq!(
        serde_json::to_value(first(&model, "IfcAxis2Placement2D")).unwrap(),
        json!({"id": "i9", "type": "IfcAxis2Placement2D", "Location": {"ref": "i7"}})
    );
}
