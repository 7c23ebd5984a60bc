//! The columns of each table. Users' queries depend on them: add at the end, and change none.

use std::borrow::Cow;

#[derive(Clone)]
pub(crate) struct Column {
    pub name: Cow<'static, str>,
    pub is_numeric: bool,
    /// Its cells are the texts `true` and `false`, which a format with truth values stores as those.
    pub is_boolean: bool,
    /// How a workbook helps whoever fills it in.
    pub form: Form,
}

/// What belongs in a column.
#[derive(Clone, Default)]
pub(crate) struct Form {
    pub kind: Kind,
    /// The values for a drop-down list.
    pub choices: Vec<String>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Kind {
    /// Nothing is known of it.
    #[default]
    Unknown,
    Text,
    Number,
    Truth,
    Date,
    Mixed,
}

impl Kind {
    /// That of a column that has both.
    pub fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unknown, kind) | (kind, Self::Unknown) => kind,
            _ if self == other => self,
            _ => Self::Mixed,
        }
    }
}

impl Column {
    /// One of those that are listed here.
    pub fn fixed(name: &'static str) -> Self {
        let kind = match name {
            "number" | "si_number" | "position" | "thickness" | "si_thickness" | "fraction" => {
                Kind::Number
            }
            "direction_known" => Kind::Truth,
            _ => Kind::Text,
        };
        Self::new(name, kind)
    }

    pub fn new(name: &'static str, kind: Kind) -> Self {
        Self {
            name: name.into(),
            is_numeric: kind == Kind::Number,
            is_boolean: kind == Kind::Truth,
            form: Form {
                kind,
                choices: Vec::new(),
            },
        }
    }
}

/// A cell of a numeric column is never text, and no other is a number: Parquet relies on that. Only a
/// workbook takes both in one column.
#[derive(Clone)]
pub(crate) enum Cell<'m> {
    Null,
    Text(Cow<'m, str>),
    Number(f64),
}

impl Cell<'_> {
    pub fn into_owned(self) -> Cell<'static> {
        match self {
            Self::Null => Cell::Null,
            Self::Text(text) => Cell::Text(text.into_owned().into()),
            Self::Number(number) => Cell::Number(number),
        }
    }

    /// No format has an infinite number, so that is null.
    pub fn number(number: Option<f64>) -> Self {
        number
            .filter(|number| number.is_finite())
            .map_or(Self::Null, Self::Number)
    }
}

impl<'m, T: Into<Cow<'m, str>>> From<Option<T>> for Cell<'m> {
    fn from(text: Option<T>) -> Self {
        text.map_or(Self::Null, |text| Self::Text(text.into()))
    }
}

pub(crate) const ELEMENTS: &[&str] = &[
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
    "long_name",
    "systems",
];

pub(super) const PROPERTIES: &[&str] = &[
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
    "number",
    "unit",
    "source",
    "si_number",
];

pub(super) const MATERIALS: &[&str] = &[
    "file",
    "id",
    "global_id",
    "entity",
    "name",
    "material",
    "category",
    "classifications",
    "material_set",
    "part",
    "part_name",
    "position",
    "profile",
    "source",
    "thickness",
    "thickness_unit",
    "si_thickness",
    "fraction",
    "set",
    "property",
    "kind",
    "value",
    "value_type",
    "number",
    "unit",
    "si_number",
];

pub(super) const RELATIONS: &[&str] = &[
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
];

pub(super) const CONNECTIONS: &[&str] = &[
    "file",
    "from_global_id",
    "from_name",
    "from_port",
    "to_global_id",
    "to_name",
    "to_port",
    "system_type",
    "direction_known",
];

/// Unless the columns are chosen, one for each property and then for each attribute follows these.
pub(super) const SCHEDULE: &[&str] = &[
    "file",
    "id",
    "global_id",
    "entity",
    "name",
    "type",
    "storey",
];
