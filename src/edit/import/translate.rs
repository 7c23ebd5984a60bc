//! A model in another addendum or edition of its release.
//!
//! Those differ in a few entities only, but each has its own numbers for all of them. So everything is
//! carried over by name, and whatever has no namesake is refused.

use crate::check::Severity;
use crate::error::{Error, ErrorKind, Result};
use crate::model::encoder::Encoder;
use crate::model::revise::{Found, Revision};
use crate::model::tape::{Item, key};
use crate::model::{Instance, Model};
use crate::schema::{Entity, Release};

/// Each instance keeps its index.
pub(in crate::edit) fn translate(model: &Model, release: Release) -> Result<Model> {
    let mut translated = Model::new(release);
    translated.document.format = model.source_format();
    let refusal = |reason| {
        Error::new(
            ErrorKind::Release,
            format!("it is of {}, and {reason}", model.release()),
        )
    };
    for index in model.all_indices() {
        let instance = model.at(index);
        let entity = release.entity(instance.entity().name());
        if !model.is_live(index) {
            let place = translated.append(entity.map_or(instance.entity_id(), |it| it.id), &[]);
            translated.discard(place);
            continue;
        }
        let entity =
            entity.ok_or_else(|| refusal(format!("{release} has no entity for {instance}")))?;
        let fields = fields(instance, entity).map_err(refusal)?;
        translated.append(entity.id, fields.since(0));
        if model.is_irregular(index) {
            translated.mark_irregular(index);
        }
    }
    let before = model.validate();
    let mut errors = translated.validate().into_iter();
    match errors.find(|error| {
        let mut known = before.findings().iter();
        error.severity == Severity::Error && known.all(|old| old.instance != error.instance)
    }) {
        Some(error) => Err(refusal(format!(
            "in {release} it would be invalid: {}",
            error.message
        ))),
        None => Ok(translated),
    }
}

fn fields(instance: Instance<'_>, entity: Entity) -> Result<Encoder, String> {
    let from = instance.model.tables;
    let to = entity.release().tables();
    let mut fields = Encoder::default();
    let mut lost = None;
    for (position, value) in instance.model.record_at(instance.index).attributes() {
        let name = from.attribute(instance.entity_id(), position).name;
        let mut rename = |found: Found<'_>| {
            let namesake = |id| to.find_type(from.type_row(id).name);
            let revision = match found.item {
                Item::Typed(id, _) => namesake(id).map(Revision::Type),
                Item::Literal(id, literal) => namesake(id).and_then(|other| {
                    Some(Revision::Literal(
                        other,
                        to.find_literal(other, from.literal(id, literal))?,
                    ))
                }),
                Item::Nil(_) => Some(Revision::Drop),
                _ => Some(Revision::Keep),
            };
            revision.unwrap_or_else(|| {
                lost = Some(name);
                Revision::Drop
            })
        };
        match to.attribute_position(entity.id, name) {
            Some(position) => fields.revised_field(position as u8, value, &mut rename),
            None if value.item().is_unset() => {}
            None => lost = Some(name),
        }
    }
    let extras = instance.model.record_at(instance.index).extras();
    for (key, value) in extras.filter(|(key, _)| *key < key::INVERSE) {
        fields.field(key, value);
    }
    match lost {
        Some(name) => Err(format!(
            "{} cannot hold the {name} of {instance}",
            entity.release()
        )),
        None => Ok(fields),
    }
}
