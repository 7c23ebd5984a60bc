//! The material constituents and the parts that the standard names for an entity, from IFC4 on.

use super::{cells, rows, stated};
use crate::schema::{Entity, Release};

/// What the standard expects an entity to be made up of.
#[derive(Clone, Copy, serde::Serialize)]
pub(crate) struct StandardPart {
    pub entity: &'static str,
    /// Set where only a whole of this predefined type has the part.
    pub predefined_type: Option<&'static str>,
    /// Set where the part itself is of one predefined type.
    pub part_predefined_type: Option<&'static str>,
}

/// The rows that are about the entity or one of its supertypes.
fn rows_about(entity: Entity, table: &'static str) -> impl Iterator<Item = Vec<&'static str>> {
    rows(table).filter(move |row| entity.release() > Release::Ifc2x3 && entity.is_a(row[0]))
}

/// Names such as `Casing`.
pub(crate) fn constituents_of(entity: Entity) -> Vec<&'static str> {
    let rows = rows_about(entity, include_str!("generated/constituents.tsv"));
    rows.filter_map(|row| row.get(1).copied()).collect()
}

pub(crate) fn parts_of(entity: Entity) -> Vec<StandardPart> {
    let part = |row: Vec<&'static str>| {
        let [_, predefined_type, part, part_predefined_type] = cells(&row);
        Some(StandardPart {
            entity: entity.release().entity(part)?.name(),
            predefined_type: stated(predefined_type),
            part_predefined_type: stated(part_predefined_type),
        })
    };
    let rows = rows_about(entity, include_str!("generated/parts.tsv"));
    rows.filter_map(part).collect()
}
