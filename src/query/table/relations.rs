//! The rows of the relations table.

use super::rows::{Rows, identity};
use crate::model::Instance;
use crate::query::relations::Relation;

/// A relationship that has lost an end still has its rows, with null there.
pub(super) fn relation_rows<'s>(
    relationship: Instance<'s>,
    is_wanted: &dyn Fn(Option<Instance<'_>>) -> bool,
    rows: &mut Rows<'s>,
) {
    let Some(relation) = Relation::of(relationship.model.tables, relationship.entity_id()) else {
        return;
    };
    let [relating, related] = [relation.relating, relation.related].map(|position| {
        let found = relationship.targets_at(position.into());
        if found.is_empty() {
            vec![None]
        } else {
            found.into_iter().map(Some).collect()
        }
    });
    for relating in relating {
        for related in related
            .iter()
            .filter(|related| is_wanted(relating) || is_wanted(**related))
        {
            rows.push(identity(relating).into_iter().chain(identity(*related)));
        }
    }
}
