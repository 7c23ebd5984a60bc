//! What the generated methods for inverse attributes call.

use crate::error::Result;
use crate::model::{Id, Model};
use crate::typed::EntityType;
use crate::typed::reference::Ref;

/// The instances of `S` whose `attribute` points to the target.
pub(crate) fn pointing_to<T: EntityType, S: EntityType>(
    model: &Model,
    target: Ref<T>,
    attribute: &str,
) -> Result<Vec<Ref<S>>> {
    // Through a pointer, or an optimised build would search all that it calls for recursion once
    // for each inverse attribute, which takes seconds.
    let sources: fn(&Model, u32, &str, &str) -> Result<Vec<Id>> = sources;
    let found = sources(model, model.locate(target)?, S::NAME, attribute)?;
    Ok(found.into_iter().map(Id::cast).collect())
}

/// None if the model's addendum lacks the entity or the attribute.
fn sources(model: &Model, target: u32, entity: &str, attribute: &str) -> Result<Vec<Id>> {
    let declared = model.tables.find_entity(entity).and_then(|entity| {
        let position = model.tables.attribute_position(entity, attribute)?;
        Some((entity, position as u8))
    });
    let Some((entity, position)) = declared else {
        return Ok(Vec::new());
    };
    if model.may_have_skipped(entity) {
        return Err(model.cannot_follow(entity));
    }
    let found = model.pointing_at(target, entity, position);
    Ok(found.map(|source| model.at(source).id()).collect())
}
