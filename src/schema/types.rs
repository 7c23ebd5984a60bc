//! Public views of the types that values have.

use super::tables::{Collection, Shape, Ty, TypeId, plain};
use super::{Entity, Release};
use std::fmt;

/// The type of an attribute or list item. It prints as EXPRESS would write it.
///
/// ```
/// use ifcxml::schema::TypeKind;
///
/// let point = ifcxml::Release::Ifc4.entity("IfcCartesianPoint").unwrap();
/// let coordinates = point.attributes().next().unwrap().value_type();
/// assert_eq!(coordinates.to_string(), "LIST [1:3] OF IfcLengthMeasure");
/// let TypeKind::Aggregate(list) = coordinates.kind() else { panic!("not a list") };
/// assert_eq!(list.item.kind(), TypeKind::Real);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type {
    pub(crate) release: Release,
    pub(crate) ty: Ty,
}

/// What the values of a [`Type`] are, once defined types such as `IfcLabel` are looked through.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeKind {
    /// A whole number.
    Integer,
    /// A floating-point number: `REAL` or `NUMBER`.
    Real,
    /// True or false.
    Boolean,
    /// True, false or unknown.
    Logical,
    /// A string.
    Text,
    /// A string of bits.
    Binary,
    /// One of these literals.
    Enumeration(&'static [&'static str]),
    /// A reference to an instance of this entity or a subtype.
    Entity(Entity),
    /// A value of any of these types; nested selects are opened.
    Select(Vec<Type>),
    /// A list, set, bag or array.
    Aggregate(Aggregate),
}

/// The declaration of a list, set, bag or array.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Aggregate {
    /// Which of the four it is.
    pub collection: Collection,
    /// The fewest items allowed.
    pub min_len: usize,
    /// The most items allowed, if there is a limit.
    pub max_len: Option<usize>,
    /// The type of the items.
    pub item: Type,
}

impl Release {
    /// The defined type, enumeration or select of this name, in any letter case.
    ///
    /// ```
    /// use ifcxml::schema::TypeKind;
    ///
    /// let flow = ifcxml::Release::Ifc4.named_type("IFCFLOWDIRECTIONENUM").unwrap();
    /// assert_eq!(flow.name(), Some("IfcFlowDirectionEnum"));
    /// assert!(matches!(flow.kind(), TypeKind::Enumeration(["SOURCE", "SINK", ..])));
    /// ```
    pub fn named_type(self, name: &str) -> Option<Type> {
        self.tables().find_type(name).map(|id| Type {
            release: self,
            ty: self.tables().ty(id),
        })
    }

    /// Every defined type, enumeration and select.
    pub fn named_types(self) -> impl ExactSizeIterator<Item = Type> {
        self.tables().types_by_name.iter().map(move |id| Type {
            release: self,
            ty: self.tables().ty(*id),
        })
    }
}

impl Type {
    /// The name of the entity, defined type, enumeration or select; `None` for `REAL` or `LIST OF …`.
    pub fn name(self) -> Option<&'static str> {
        let tables = self.release.tables();
        match self.ty.shape {
            Shape::Entity(id) => Some(tables.entity(id).name),
            _ => (self.ty.named != TypeId::NONE).then(|| tables.type_row(self.ty.named).name),
        }
    }

    /// What its values are.
    pub fn kind(self) -> TypeKind {
        let tables = self.release.tables();
        let view = |ty| Self { ty, ..self };
        match self.ty.shape {
            Shape::Integer => TypeKind::Integer,
            Shape::Real | Shape::Number => TypeKind::Real,
            Shape::Boolean => TypeKind::Boolean,
            Shape::Logical => TypeKind::Logical,
            Shape::Text(_) | Shape::FixedText(_) => TypeKind::Text,
            Shape::Binary(_) => TypeKind::Binary,
            Shape::Entity(id) => TypeKind::Entity(Entity {
                release: self.release,
                id,
            }),
            Shape::Enumeration(id) => TypeKind::Enumeration(tables.type_row(id).literals),
            Shape::Select(id) => {
                let row = tables.type_row(id);
                let entities = row.entities.iter().map(|id| plain(Shape::Entity(*id)));
                TypeKind::Select(
                    entities
                        .chain(row.types.iter().map(|id| tables.ty(*id)))
                        .map(view)
                        .collect(),
                )
            }
            Shape::Aggregate(index) => {
                let row = &tables.aggregates[index.index()];
                let min_len = row.min as usize;
                let max_len = row.max.map(|max| max as usize);
                TypeKind::Aggregate(Aggregate {
                    collection: row.collection,
                    min_len,
                    max_len,
                    item: view(row.item),
                })
            }
        }
    }
}

/// Prints as `[1:?]`.
pub(crate) struct Bounds {
    pub min: u32,
    pub max: Option<u32>,
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.max {
            Some(max) => write!(f, "[{}:{max}]", self.min),
            None => write!(f, "[{}:?]", self.min),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = self.name() {
            return f.write_str(name);
        }
        if let Some(row) = self.release.tables().aggregate(self.ty) {
            // The tables hold sizes, and EXPRESS gives an array its indices, which start at 1.
            let min = if row.collection == Collection::Array {
                1
            } else {
                row.min
            };
            let unique = if row.is_unique { "UNIQUE " } else { "" };
            return write!(
                f,
                "{} {} OF {unique}{}",
                row.collection,
                Bounds { min, max: row.max },
                Self {
                    ty: row.item,
                    ..*self
                }
            );
        }
        match self.ty.shape {
            Shape::Text(0) => f.write_str("STRING"),
            Shape::Text(width) => write!(f, "STRING({width})"),
            Shape::FixedText(width) => write!(f, "STRING({width}) FIXED"),
            Shape::Binary(0) => f.write_str("BINARY"),
            shape => f.write_str(&format!("{shape:?}").to_ascii_uppercase()),
        }
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
