//! What a value that went through Serde is as a [`NewValue`].

use super::value::{NewValue, misfit};
use crate::error::Result;
use crate::model::node::Node;
use crate::typed::ValueType;

impl NewValue {
    /// A newtype or variant that is named after a type of the schema gives its value that type.
    pub(super) fn from_node(node: Node) -> Result<Self> {
        Ok(match node {
            Node::None => Self::Unset,
            Node::Boolean(value) => value.into(),
            Node::Integer(number) => number.into(),
            Node::Real(number) => number.into(),
            Node::Text(text) => text.into(),
            Node::Reference(id) => id.into(),
            Node::UnitVariant("Logical", value) => {
                value.parse().map_or(Self::Unknown, Self::Boolean)
            }
            Node::UnitVariant(_, variant) => variant.into(),
            Node::List(items) => Self::List(
                items
                    .into_iter()
                    .map(Self::from_node)
                    .collect::<Result<_>>()?,
            ),
            Node::Variant(name, inner) | Node::Newtype(name, inner) if name.starts_with("Ifc") => {
                Self::of_type(name, Self::from_node(*inner)?)
            }
            Node::Newtype(_, inner) => Self::from_node(*inner)?,
            Node::Variant(name, _) => {
                return Err(misfit(format!(
                    "the variant {name} holds a value, but is not named after a type such as IfcLabel"
                )));
            }
            Node::Struct(name, _) => {
                return Err(misfit(format!(
                    "the struct {name} cannot be part of a value"
                )));
            }
        })
    }

    fn of_type(name: &str, value: Self) -> Self {
        match value {
            // A select's variant for an entity says no more than the instance does.
            Self::Unset | Self::Reference(_) => value,
            // To Serde a binary is text.
            Self::Text(text)
                if name == "IfcBinary"
                    && let Ok(binary) = text.parse() =>
            {
                Self::typed(name, Self::Binary(binary))
            }
            value => Self::typed(name, value),
        }
    }
}

impl<T: ValueType> From<T> for NewValue {
    fn from(value: T) -> Self {
        let value = Node::of(&value).and_then(Self::from_node);
        match (
            T::SCHEMA_ENUMERATION,
            value.expect("a generated value has a form in IFC"),
        ) {
            // With its type, a literal is refused where that of another enumeration is wanted.
            (Some(name), Self::Text(literal)) => Self::typed(name, literal.to_ascii_uppercase()),
            (_, value) => value,
        }
    }
}
