//! What a column of a schedule shows, as a user names it.

use super::super::columns::ELEMENTS;
use crate::error::{Error, ErrorKind, Result};
use crate::query::attributes::{attributes_named, object_attribute_names};
use crate::query::units::{Written, si_kind};
use crate::schema::{Type, TypeKind};
use crate::text::{Quoted, suggestion};

#[derive(Clone, PartialEq)]
pub(crate) enum Field {
    /// A column of the elements table.
    Element(&'static str),
    /// An attribute, or `Set.Property`.
    Datum(Heading),
}

/// `Name`, or `Name [unit]`. The brackets may also be a part of the name, which only a model can tell.
#[derive(Clone, PartialEq)]
pub(crate) struct Heading {
    pub text: String,
    name_length: usize,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let parts = text.strip_suffix(']').and_then(|it| it.rsplit_once('['));
        Self {
            text: text.into(),
            name_length: parts.map_or(text, |(name, _)| name.trim_end()).len(),
        }
    }

    pub fn of(name: &str, unit: Option<&str>) -> String {
        unit.map_or_else(|| name.into(), |unit| format!("{name} [{unit}]"))
    }

    pub fn name(&self) -> &str {
        &self.text[..self.name_length]
    }

    pub fn unit(&self) -> Option<&str> {
        let rest = self.text[self.name_length..].trim_start();
        Some(rest.strip_prefix('[')?.strip_suffix(']')?.trim())
    }

    pub fn written_unit(&self) -> Option<Written> {
        Written::parse(self.unit()?)
    }

    pub fn is_property(&self) -> bool {
        self.name().contains('.')
    }
}

impl Field {
    pub fn parse(text: &str) -> Result<Self> {
        if let Some(column) = ELEMENTS.iter().find(|it| **it == text) {
            return Ok(Self::Element(column));
        }
        let heading = Heading::new(text);
        let fault = match heading.name() {
            "GlobalId" => return Ok(Self::Element("global_id")),
            name if name.ends_with('.') => "a property's name must follow the dot".into(),
            name if name.ends_with(".*") => {
                "name each property, or leave --columns out to get all".into()
            }
            _ if heading.is_property() => return Ok(Self::Datum(heading)),
            name if attributes_named(name).next().is_none() => no_such_column(name),
            name if !attributes_named(name).any(|it| is_shown_in_a_cell(it.value_type())) => {
                "it refers to other instances, and has no value of its own".into()
            }
            _ if heading.unit().is_some() && heading.written_unit().is_none() => {
                "its unit is not known".into()
            }
            name if heading
                .written_unit()
                .is_some_and(|it| !is_unit_for(name, it)) =>
            {
                format!("{name} is not measured in that unit")
            }
            _ => return Ok(Self::Datum(heading)),
        };
        let message = format!("{} cannot be a column: {fault}", Quoted(text));
        Err(Error::new(ErrorKind::Usage, message))
    }
}

fn is_unit_for(attribute: &str, unit: Written) -> bool {
    attributes_named(attribute).any(|it| {
        let kind = it
            .value_type()
            .name()
            .and_then(|name| si_kind(it.entity.release(), name));
        unit.measures(kind)
    })
}

fn is_shown_in_a_cell(value_type: Type) -> bool {
    match value_type.kind() {
        TypeKind::Aggregate(list) => is_shown_in_a_cell(list.item),
        _ => value_type.ty.shape.is_scalar(),
    }
}

fn no_such_column(name: &str) -> String {
    let known = ELEMENTS.iter().copied().chain(object_attribute_names());
    let hint = match suggestion(name, known) {
        hint if hint.is_empty() => "; a property is named as in Pset_DoorCommon.FireRating".into(),
        hint => hint,
    };
    format!("it is no attribute, and no column of the elements table{hint}")
}
