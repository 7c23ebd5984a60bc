//! The columns of each table. Users' queries depend on them: add at the end, and change none.

use super::Table;
use std::borrow::Cow;

/// Every column is text but the one named `number`.
pub(super) type Column = &'static str;

pub(super) const NUMBER: Column = "number";

#[derive(Clone)]
pub(super) enum Cell<'m> {
    Null,
    Text(Cow<'m, str>),
    Number(f64),
}

impl<'m, T: Into<Cow<'m, str>>> From<Option<T>> for Cell<'m> {
    fn from(text: Option<T>) -> Self {
        text.map_or(Self::Null, |text| Self::Text(text.into()))
    }
}

impl Table {
    pub(super) fn columns(self) -> &'static [Column] {
        match self {
            Self::Elements => &[
                "file",
                "id",
                "global_id",
                "entity",
                "name",
                "description",
                "tag",
                "predefined_type",
                "type",
                "type_global_id",
                "container",
                "container_global_id",
                "storey",
                "storey_global_id",
                "materials",
                "classifications",
            ],
            Self::Properties => &[
                "file",
                "id",
                "global_id",
                "entity",
                "name",
                "set",
                "property",
                "kind",
                "value",
                "value_type",
                NUMBER,
                "unit",
                "source",
            ],
            Self::Relations => &[
                "file",
                "id",
                "global_id",
                "entity",
                "name",
                "relating_id",
                "relating_global_id",
                "relating_entity",
                "related_id",
                "related_global_id",
                "related_entity",
            ],
        }
    }
}
