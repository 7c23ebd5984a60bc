//! The notice of the relationships that a copy lacks.

use crate::model::Instance;
use crate::model::warning::{Place, WarningKind, Warnings};
use std::collections::BTreeMap;

/// Counts them, by entity.
pub(super) fn note<'m>(relationships: impl Iterator<Item = Instance<'m>>, warnings: &mut Warnings) {
    let counts = counts_by_entity(relationships.map(|it| it.entity().name()));
    if let Some((total, detail)) = counts {
        warnings.add_many(
            WarningKind::LeftBehind,
            total,
            Place::new(0, 0, None, detail),
        );
    }
}

/// How many there are, and a text such as "2 IfcDoor, 1 IfcWall"; `None` for none.
pub(super) fn counts_by_entity(
    entities: impl Iterator<Item = &'static str>,
) -> Option<(usize, String)> {
    let mut counts = BTreeMap::<_, usize>::new();
    entities.for_each(|entity| *counts.entry(entity).or_default() += 1);
    let texts = counts
        .iter()
        .map(|(entity, count)| format!("{count} {entity}"));
    (!counts.is_empty()).then(|| (counts.values().sum(), Vec::from_iter(texts).join(", ")))
}
