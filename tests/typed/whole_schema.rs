use crate::support::{samples, *};
use ifcxml::{Document, EntityType, Format, Fragment, Model, ReadOptions, Release};
use pretty_assertions::assert_eq;
use std::fmt::Debug;

fn populated(release: Release) -> Model {
    Model::from_bytes_with(
        samples::whole_schema(release),
        &ReadOptions::new().release(release),
    )
    .unwrap()
}

/// Model → struct → Model → ifcXML → Model, and through serde_json.
fn assert_every_entity_survives<E: EntityType + PartialEq + Debug>() {
    let model = populated(E::RELEASE);
    let document = Document::<E>::from_model(&model).unwrap();
    assert_eq!(document.instances.len(), model.len());
    assert_eq!(
        listing(&through(&document.to_model().unwrap(), Format::Xml)),
        listing(&model)
    );
    let json = serde_json::to_string(&document).unwrap();
    assert_eq!(
        serde_json::from_str::<Document<E>>(&json).unwrap(),
        document
    );
    assert_every_entity_survives_as_a_fragment::<E>(&model);
}

/// Model → `Fragment` → ifcXML → `Fragment`, and the root through its struct.
fn assert_every_entity_survives_as_a_fragment<E: EntityType>(model: &Model) {
    for (instance, line) in model.instances().zip(listing(model)) {
        let fragment = Fragment::<E>::from_model(model, instance.id().cast()).unwrap();
        let text = ifcxml::to_string(&fragment).unwrap();
        let mut again: Fragment<E> = ifcxml::from_str(&text).unwrap();
        assert_eq!(listing(again.model()), listing(fragment.model()));

        // `set_root` writes only what differs, so the root is emptied first.
        let root = again.root().unwrap();
        let id = again.root_ref();
        for attribute in instance.entity().attributes() {
            again.model_mut().unset(id, attribute.name()).unwrap();
        }
        again.set_root(&root).unwrap();
        assert_eq!(listing(again.model())[0], line);
        assert_eq!(ifcxml::to_string(&again).unwrap(), text);
    }
}

#[test]
fn ifc4() {
    assert_every_entity_survives::<ifcxml::ifc4::AnyEntity>();
}

#[cfg(feature = "ifc2x3")]
#[test]
fn ifc2x3() {
    assert_every_entity_survives::<ifcxml::ifc2x3::AnyEntity>();
}

#[cfg(feature = "ifc4x2")]
#[test]
fn ifc4x2() {
    assert_every_entity_survives::<ifcxml::ifc4x2::AnyEntity>();
}

#[cfg(feature = "ifc4x3")]
#[test]
fn ifc4x3() {
    assert_every_entity_survives::<ifcxml::ifc4x3::AnyEntity>();
}

#[cfg(feature = "ifc4x3")]
#[test]
fn the_ifc4x3_types_serve_every_edition() {
    use ifcxml::ifc4x3::{AnyEntity, IfcMapConversionScaled, IfcTriangulatedFaceSet, IfcXml};
    for release in [
        Release::Ifc4x3Final,
        Release::Ifc4x3Tc1,
        Release::Ifc4x3Add1,
    ] {
        let mut model = populated(release);
        assert_eq!(
            model.all::<AnyEntity>().map(Result::unwrap).count(),
            model.len()
        );
        assert!(
            model
                .all::<IfcMapConversionScaled>()
                .all(|found| found.unwrap().1.factor_x.is_some())
        );
        let (id, mut faces) = model
            .all::<IfcTriangulatedFaceSet>()
            .next()
            .unwrap()
            .unwrap();
        faces.closed = faces.closed.map(|closed| !closed);
        model.set(id, &faces).unwrap();
        assert_eq!(
            model.instance(id).unwrap().get("Closed").unwrap().as_bool(),
            Some(faces.closed.unwrap())
        );
    }
    let document: IfcXml =
        ifcxml::from_str(&step_text("IFC4X3", "#1=IFCGEOGRAPHICCRS('a',$,$,$,$,$);")).unwrap();
    assert_has(
        &write(&document.to_model().unwrap(), Format::Step),
        "FILE_SCHEMA(('IFC4X3'));",
    );
}

#[test]
fn the_ifc4_types_serve_every_addendum_and_set_drops_nothing() {
    for release in [Release::Ifc4Final, Release::Ifc4Add1] {
        let mut model = populated(release);
        let before = listing(&populated(release));
        let all: Vec<_> = model
            .all::<ifcxml::ifc4::AnyEntity>()
            .map(Result::unwrap)
            .collect();
        assert_eq!(all.len(), model.len());
        // `set` writes nothing unless a field differs. So it gets one to put back, beside all the others.
        let mut rewritten = 0;
        for (id, entity) in &all {
            let mut cleared = model.clone();
            let names = model
                .instance(*id)
                .unwrap()
                .entity()
                .attributes()
                .map(|attribute| attribute.name());
            let is_in_struct = |name: &&str| {
                cleared.unset(*id, name).is_ok()
                    && cleared.get(*id).is_ok_and(|found| found != *entity)
            };
            if let Some(name) = names.into_iter().find(is_in_struct) {
                model.unset(*id, name).unwrap();
                model.set(*id, entity).unwrap();
                rewritten += 1;
            }
        }
        assert!(
            rewritten * 100 > all.len() * 95,
            "{rewritten} of {}",
            all.len()
        );
        assert_eq!(listing(&model), before);
        assert!(
            model.all::<ifcxml::ifc4::IfcTendonType>().all(|found| found
                .unwrap()
                .1
                .sheath_diameter
                .is_some())
        );
    }
}
