use crate::support::*;
use ifcxml::ifc4::*;
use ifcxml::{Document, EntityType, ErrorKind, Model, Outcome};
use pretty_assertions::assert_eq;
use std::collections::{HashMap, HashSet};

#[test]
fn a_document_keeps_its_ids_header_and_namespace() {
    let text = std::fs::read_to_string(PLANT_ROOM)
        .unwrap()
        .replace("IFC4/Add2", "IFC4/Add1");
    let document: IfcXml = ifcxml::from_str(&text).unwrap();
    assert_eq!(
        ifcxml::to_string(&document).unwrap(),
        stable_xml(&Model::from_bytes(&text).unwrap())
    );
    assert_eq!(
        ifcxml::from_reader::<IfcXml>(text.as_bytes()).unwrap(),
        document
    );
}

#[test]
fn from_str_says_what_it_cannot_hold() {
    for (body, part) in [
        (
            r#"<IfcCircle id="i1" Radius="wide"/>"#,
            r#"Radius of IfcCircle i1, which is "wide""#,
        ),
        (r#"<IfcWall Colour="red"/>"#, "Colour"),
        (
            r#"<IfcWall><OwnerHistory ref="i9"/></IfcWall>"#,
            "missing \"i9\"",
        ),
        (r#"<IfcWall/><Note/>"#, "<Note/>"),
        (
            r#"<IfcPolyline><Points><IfcCartesianPoint ref="p" x="1"/></Points></IfcPolyline><IfcCartesianPoint id="p"/>"#,
            "extra XML",
        ),
    ] {
        let error = ifcxml::from_str::<IfcXml>(&xml_text(body)).unwrap_err();
        assert_eq!(
            (error.kind(), error.line()),
            (ErrorKind::WouldLoseData, Some(2))
        );
        assert_has(error.message(), part);
    }
}

#[test]
fn an_instance_taken_from_under_a_reference_is_noticed() {
    let mut document = IfcXml::default();
    let first = document.push(IfcWall::default());
    let point = document.push(IfcCartesianPoint::default());
    document.push(IfcPolyline {
        points: Some(vec![point]),
    });
    document.instances.remove(&first.id());
    assert_eq!(
        data(&document.to_model().unwrap())[1],
        "#2=IFCPOLYLINE((#1));"
    );
    document.instances.remove(&point.id());
    assert_eq!(
        ifcxml::to_string(&document).unwrap_err().kind(),
        ErrorKind::NotFound
    );
}

#[test]
fn a_lossy_document_lists_what_it_leaves_out_and_can_be_written() {
    let model = xml(r#"<IfcCircle id="i1" Radius="wide"/>
        <IfcCartesianPoint id="i2" Coordinates="0 0" Colour="red"/>
        <IfcPolyline id="i3"><Points><IfcCartesianPoint ref="i2"/><IfcCartesianPoint ref="gone"/></Points></IfcPolyline>
        <Note>a</Note>
        <IfcGeometricSet id="i4"><Elements><IfcPolyline ref="i3"/><IfcCurve id="i5"/></Elements></IfcGeometricSet>"#);
    let (document, left_out) = IfcXml::from_model_lossy(&model).unwrap();
    let expected = [
        (2, "Radius of IfcCircle i1"),
        (3, "Colour"),
        (4, "missing \"gone\""),
        (5, "<Note>"),
        (6, "IfcCurve i5"),
        (6, "the reference to IfcCurve i5 in Elements"),
    ];
    assert_eq!(left_out.len(), expected.len(), "{left_out:#?}");
    for (place, (line, part)) in left_out.iter().zip(expected) {
        assert_eq!(place.line, Some(line));
        assert_has(&place.detail, part);
    }
    assert_eq!(
        data(&document.to_model().unwrap()),
        [
            "#1=IFCCIRCLE($,$);",
            "#2=IFCCARTESIANPOINT((0.,0.));",
            "#3=IFCPOLYLINE((#2));",
            "#4=IFCGEOMETRICSET((#3));"
        ]
    );
}

/// Every instance that comes back changed is on the list, which is empty only if nothing is refused.
fn check_lossy_document<E: EntityType>(model: &Model, name: &str) {
    let (document, left_out) = Document::<E>::from_model_lossy(model).unwrap();
    let is_whole = Document::<E>::from_model(model).is_ok();
    assert_eq!(left_out.is_empty(), is_whole, "{name}");
    ifcxml::to_string(&document).unwrap();
    let listed: HashSet<_> = left_out.iter().filter_map(|place| place.instance).collect();
    let again = listing(&document.to_model().unwrap());
    let after: HashMap<_, _> = document.instances.keys().copied().zip(again).collect();
    for (instance, before) in model.instances().zip(listing(model)) {
        let is_same = after.get(&instance.id()) == Some(&before);
        assert!(
            is_same || listed.contains(&instance.id()),
            "{name}: {instance}"
        );
    }
}

/// Returns whether the document could hold the model.
fn check_real_model<E: EntityType>(mut model: Model, name: &str) -> bool {
    check_lossy_document::<E>(&model, name);
    let before = stable_xml(&model);
    let is_understood = model
        .warnings()
        .iter()
        .all(|warning| warning.kind().outcome() != Outcome::Kept);
    for (id, entity) in model.all::<E>().collect::<Result<Vec<_>, _>>().unwrap() {
        model.set(id, &entity).unwrap();
    }
    assert!(stable_xml(&model) == before, "get and set changed {name}");
    match ifcxml::from_str::<Document<E>>(&before) {
        Ok(document) => {
            let again = Model::from_bytes(ifcxml::to_string(&document).unwrap()).unwrap();
            assert!(
                listing(&again) == listing(&Model::from_bytes(&before).unwrap()),
                "the document changed {name}"
            );
            true
        }
        Err(error) => {
            assert!(
                !is_understood && error.kind() == ErrorKind::WouldLoseData,
                "{name}: {error}"
            );
            false
        }
    }
}

/// The corpus files with content that the types cannot hold. Every other file must be accepted.
const REFUSED: [&str; 9] = [
    "xml/annex-e/slab-openings.ifcxml",
    "xml/annex-e/tessellated-item.ifcxml",
    "xml/catalogue/CEN-PDT_Example-EN-ISO-10077.ifcxml",
    "xml/catalogue/IKEA-Cabinets.ifcxml",
    "xml/catalogue/bSDD-product-room-sample.ifcxml",
    "xml/hvac/2.1_HeatPumpRadiator_with_Space.ifcxml",
    "xml/hvac/4.1_AHUheating_with_Space.ifcxml",
    "xml/xbim/RefWithContent.ifcXML",
    "xml/xbim/polygonal-face-tessellation.ifcxml",
];

/// Each file of the shared corpus that can be read, by its name.
pub fn corpus() -> impl Iterator<Item = (String, Model)> {
    let corpus =
        std::path::PathBuf::from(std::env::var_os("IFCXML_SHARED").unwrap()).join("corpus");
    let table = std::fs::read_to_string("conformance/data/expected.tsv").unwrap();
    let rows = table.lines().filter(|row| row.contains("\tread"));
    let names = Vec::from_iter(rows.map(|row| row.split('\t').next().unwrap().to_owned()));
    names.into_iter().map(move |name| {
        let model = Model::open(corpus.join(&name)).unwrap();
        (name, model)
    })
}

#[test]
#[ignore = "needs the shared corpus and all features; `.ci/run` runs it"]
fn the_corpus_survives_the_types() {
    let check = |name: &str, model: Model| match model.release().schema_name() {
        "IFC4" => check_real_model::<AnyEntity>(model, name),
        #[cfg(feature = "ifc2x3")]
        "IFC2X3" => check_real_model::<ifcxml::ifc2x3::AnyEntity>(model, name),
        #[cfg(feature = "ifc4x2")]
        "IFC4X2" => check_real_model::<ifcxml::ifc4x2::AnyEntity>(model, name),
        #[cfg(feature = "ifc4x3")]
        "IFC4X3_ADD2" => check_real_model::<ifcxml::ifc4x3::AnyEntity>(model, name),
        other => panic!("the types of {other} are not built"),
    };
    let refused = corpus().filter_map(|(name, model)| (!check(&name, model)).then_some(name));
    assert_eq!(Vec::from_iter(refused), REFUSED);
}

#[test]
fn a_document_can_be_validated() {
    let mut document = IfcXml::default();
    let removed = document.push(IfcWall::default());
    let point = document.push(IfcCartesianPoint {
        coordinates: Some(vec![0.0]),
    });
    document.instances.remove(&removed.id());
    let validation = document.validate().unwrap();
    let found: Vec<_> = validation
        .findings()
        .iter()
        .map(|finding| (finding.rule.as_deref(), finding.instance))
        .collect();
    assert_eq!(
        found,
        [(Some("IfcCartesianPoint.CP2Dor3D"), Some(point.id()))]
    );
}

#[test]
fn a_document_survives_a_format_that_does_not_name_its_fields() {
    let document = IfcXml::from_model(&Model::open(PLANT_ROOM).unwrap()).unwrap();
    for document in [document, IfcXml::default()] {
        let bytes = postcard::to_stdvec(&document).unwrap();
        assert_eq!(postcard::from_bytes::<IfcXml>(&bytes).unwrap(), document);
    }
}
