//! Rows as they are gathered, and the cells that several tables have.

use super::columns::Cell;
use super::schedule::Entry;
use crate::model::Instance;
use crate::model::warning::Warnings;
use serde_json::Value as Json;

/// The rows of one batch of instances.
#[derive(Default)]
pub(super) struct Rows<'s> {
    /// Row after row.
    pub cells: Vec<Cell<'s>>,
    /// The rows of a schedule, which has no `cells`.
    pub entries: Vec<Vec<Entry<'s>>>,
    pub warnings: Warnings,
    /// The cells that each row of the current instance starts with.
    start: Vec<Cell<'s>>,
}

impl<'s> Rows<'s> {
    /// Moves on to the rows of another instance.
    pub fn begin(&mut self, file: &'s str, instance: Instance<'s>) {
        self.start.clear();
        self.start.push(Some(file).into());
        self.start.extend(identity(Some(instance)));
        self.start.push(instance.name().into());
    }

    /// Adds a row. `rest` must have a cell for each column after `name`, as nothing else marks its end.
    pub fn push(&mut self, rest: impl IntoIterator<Item = Cell<'s>>) {
        self.cells.extend_from_slice(&self.start);
        self.cells.extend(rest);
    }
}

/// Its id, GlobalId and entity.
pub(super) fn identity(instance: Option<Instance<'_>>) -> [Cell<'_>; 3] {
    [
        instance
            .map(|instance| instance.model.xml_id_at(instance.index))
            .into(),
        instance.and_then(Instance::global_id).into(),
        instance.map(|instance| instance.entity().name()).into(),
    ]
}

/// A JSON array; null if it would be empty.
pub(super) fn list<'m>(items: impl Iterator<Item = &'m str>) -> Cell<'static> {
    let items: Vec<_> = items.collect();
    (!items.is_empty())
        .then(|| Json::from(items).to_string())
        .into()
}
