//! An id or a reference is good in its own model and in clones, and nowhere else.

use crate::editing::only;
use crate::support::*;
use ifcxml::ifc4::*;
use ifcxml::{ErrorKind, Model, Ref, Release, Result};
use pretty_assertions::assert_eq;

#[track_caller]
fn assert_foreign<T: std::fmt::Debug>(result: Result<T>) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFound);
    assert_has(error.message(), "belongs to another model; insert");
}

fn point(x: f64) -> IfcCartesianPoint {
    IfcCartesianPoint {
        coordinates: Some(vec![x, 0.0]),
    }
}

fn line(point: Ref<IfcCartesianPoint>) -> IfcPolyline {
    IfcPolyline {
        points: Some(vec![point, point]),
    }
}

#[test]
fn every_taker_refuses_those_of_another_model() {
    let ours = Model::open(PLANT_ROOM).unwrap();
    let mut theirs = Model::open(PLANT_ROOM).unwrap();
    let before = stable_xml(&theirs);
    let (pump, _) = only::<IfcPump>(&ours);
    let (_, pump_type) = only::<IfcPumpType>(&ours);
    let (their_type, _) = only::<IfcPumpType>(&theirs);
    assert_eq!(pump, only::<IfcPump>(&theirs).0);
    assert_eq!(theirs.instance(pump), None);
    assert_foreign(theirs.get(pump));
    assert_foreign(pump.is_typed_by(&theirs));
    assert_foreign(theirs.insert(&pump_type));
    assert_foreign(theirs.set(their_type, &pump_type));
    assert_foreign(theirs.set(pump, &IfcPump::default()));
    assert_foreign(theirs.unset(pump, "Name"));
    assert_foreign(theirs.remove(pump));
    assert_foreign(theirs.remove_and_unlink(pump));
    assert_eq!(stable_xml(&theirs), before);
}

#[test]
fn clones_share_what_was_there_and_not_what_each_adds() {
    let mut left = Model::new(Release::Ifc4);
    let shared = left.insert(&point(0.0)).unwrap();
    let mut right = left.clone();
    let in_left = left.insert(&point(1.0)).unwrap();
    let in_right = right.insert(&point(2.0)).unwrap();
    assert_eq!(right.get(shared).unwrap(), point(0.0));
    assert_eq!(left.get(only(&right).0).ok(), Some(point(0.0)));
    assert_eq!(right.clone().clone().get(in_right).unwrap(), point(2.0));
    assert_foreign(right.get(in_left));
    assert_foreign(left.insert(&line(in_right)));
}

#[test]
fn a_reference_is_a_number_in_json_and_works_afterwards() {
    let mut model = Model::new(Release::Ifc4);
    let origin = model.insert(&point(0.0)).unwrap();
    let json = serde_json::to_string(&line(origin)).unwrap();
    assert_eq!(json, r#"{"Points":[0,0]}"#);
    let again: IfcPolyline = serde_json::from_str(&json).unwrap();
    let inserted = model.insert(&again).unwrap();
    assert_eq!(model.get(inserted).unwrap(), line(origin));
}

#[test]
fn a_document_shares_references_with_its_models_alone() {
    let mut model = Model::new(Release::Ifc4);
    let from_model = model.insert(&point(0.0)).unwrap();
    let mut document = IfcXml::from_model(&model).unwrap();
    let pushed = document.push(point(1.0));
    document.push(line(from_model));
    let made = document.to_model().unwrap();
    assert_eq!(made.get(from_model).unwrap(), point(0.0));
    assert_eq!(made.get(pushed).unwrap(), point(1.0));
    document.push(line(model.insert(&point(2.0)).unwrap()));
    assert_foreign(document.to_model());
}

#[test]
fn warnings_and_findings_name_instances_of_their_model() {
    let body = r#"<IfcCircle id="i1" Radius="wide"/>"#;
    let model = xml(body);
    let warned = model.warnings()[0].places()[0].instance.unwrap();
    for id in [warned, model.validate().findings()[0].instance.unwrap()] {
        assert_eq!(model.instance(id), Some(first(&model, "IfcCircle")));
        assert_eq!(xml(body).instance(id), None);
    }
}
