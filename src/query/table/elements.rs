//! The rows of the elements table.

use super::columns::Cell;
use super::rows::list;
use crate::model::Instance;

/// The cells from `description` on.
pub(super) fn element(object: Instance<'_>) -> [Cell<'_>; 13] {
    let type_object = object.type_object();
    let container = object.container();
    let storey = object.storey();
    [
        object.text("Description").into(),
        object.text("Tag").into(),
        object.predefined_type().into(),
        type_object.and_then(Instance::name).into(),
        type_object.and_then(Instance::global_id).into(),
        container.and_then(Instance::name).into(),
        container.and_then(Instance::global_id).into(),
        storey.and_then(Instance::name).into(),
        storey.and_then(Instance::global_id).into(),
        list(object.materials().into_iter().filter_map(Instance::name)),
        list(
            object
                .classifications()
                .into_iter()
                .flat_map(Instance::codes),
        ),
        object.text("LongName").into(),
        list(
            object
                .systems()
                .into_iter()
                .map(|it| it.name().unwrap_or_default()),
        ),
    ]
}
