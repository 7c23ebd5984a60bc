//! The rows of the elements table.

use super::columns::{Cell, ELEMENTS};
use super::rows::{identity, list};
use crate::model::Instance;

/// The columns up to `name`, with which the rows of most tables start.
const COMMON_COLUMNS: usize = 5;

/// The cells from `description` on.
pub(super) fn element(object: Instance<'_>) -> impl Iterator<Item = Cell<'_>> {
    let own = ELEMENTS[COMMON_COLUMNS..].iter();
    own.map(move |column| cell(object, column))
}

/// The object's cell in any column of the elements table but `file`.
pub(crate) fn cell<'m>(object: Instance<'m>, column: &str) -> Cell<'m> {
    let name = |other: Option<Instance<'m>>| other.and_then(Instance::name).into();
    let global_id = |other: Option<Instance<'m>>| other.and_then(Instance::global_id).into();
    match column {
        "id" => identity(Some(object))[0].clone(),
        "global_id" => object.global_id().into(),
        "entity" => Some(object.entity().name()).into(),
        "predefined_type" => object.predefined_type().into(),
        "type" => name(object.type_object()),
        "type_global_id" => global_id(object.type_object()),
        "container" => name(object.container()),
        "container_global_id" => global_id(object.container()),
        "storey" => name(object.storey()),
        "storey_global_id" => global_id(object.storey()),
        "materials" => list(object.materials().into_iter().filter_map(Instance::name)),
        "classifications" => list(
            object
                .classifications()
                .into_iter()
                .flat_map(Instance::codes),
        ),
        "systems" => list(
            object
                .systems()
                .into_iter()
                .map(|it| it.name().unwrap_or_default()),
        ),
        _ => attribute_of(column).and_then(|it| object.text(it)).into(),
    }
}

/// The attribute that a column shows as it is.
pub(crate) fn attribute_of(column: &str) -> Option<&'static str> {
    Some(match column {
        "name" => "Name",
        "description" => "Description",
        "tag" => "Tag",
        "long_name" => "LongName",
        _ => return None,
    })
}
