//! Says where a migrated model breaks an inverse that its old release left freer.

use super::changes::Changes;
use super::notes::Notes;
use crate::model::Model;
use crate::schema::tables::InverseRow;

pub(super) fn note_stricter(old: &Model, new: &Model, changes: &Changes, notes: &mut Notes) {
    let tables = new.tables;
    for (entity, name) in changes.stricter_inverses() {
        let find = |id| Some(tables.inverse(id, tables.inverse_position(id, name)?));
        let Some(row) = tables.find_entity(entity).and_then(find) else {
            continue;
        };
        let InverseRow {
            source,
            position,
            min,
            max,
            ..
        } = *row;
        // Looking at any inverse indexes the whole model, so those that had it already are passed over.
        let had_it = |index: u32| {
            let own = old.is_live(index).then(|| old.entity_at(index));
            let row = own.and_then(|own| {
                Some(
                    old.tables
                        .inverse(own, old.tables.inverse_position(own, name)?),
                )
            });
            row.is_some_and(|row| (row.min, row.max) == (min, max))
        };
        for instance in new.population_of(entity).filter(|it| !had_it(it.index)) {
            let count = new.pointing_at(instance.index, source, position).count() as u32;
            if count < min {
                notes.gap(instance, &[entity, ".", name, " needs a member"]);
            } else if max.is_some_and(|max| count > max) {
                notes.gap(instance, &[entity, ".", name, " has too many members"]);
            }
        }
    }
}
