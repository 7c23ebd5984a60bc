//! Any value that Serde can serialise, as a tree, for the edits that take one.
//!
//! Unlike a tree of `serde_json`, it keeps the names of structs and newtypes, which say what a value
//! is in IFC, and the model that an id belongs to.

use super::id::{Handle, Id};
use super::origin::Origin;
use crate::error::{Error, ErrorKind, Result};
use serde::ser::{self, Impossible, Serialize, Serializer};

#[derive(Debug, PartialEq)]
pub(crate) enum Node {
    None,
    Boolean(bool),
    Integer(i64),
    Real(f64),
    Text(String),
    Reference(Id),
    /// The name of an enum, and that of a variant which holds nothing.
    UnitVariant(&'static str, &'static str),
    Variant(&'static str, Box<Node>),
    Newtype(&'static str, Box<Node>),
    /// A sequence or a tuple.
    List(Vec<Node>),
    Struct(&'static str, Vec<(&'static str, Node)>),
}

impl Node {
    pub fn of<T: Serialize + ?Sized>(value: &T) -> Result<Self> {
        value.serialize(Builder)
    }

    /// Whether `S` makes a node, and so is to be given an id as a [`Handle`].
    #[inline]
    pub fn is_made_by<S>() -> bool {
        typeid::of::<S>() == typeid::of::<Builder>()
    }
}

struct Builder;

fn unsupported<T>(what: &str) -> Result<T> {
    Err(Error::new(
        ErrorKind::Type,
        format!("IFC has no place for {what}"),
    ))
}

/// The methods that only wrap their value in a variant.
macro_rules! plain {
    ($($method:ident($ty:ty) => $variant:ident,)*) => {$(
        fn $method(self, value: $ty) -> Result<Node> {
            Ok(Node::$variant(value.into()))
        }
    )*};
}

impl Serializer for Builder {
    type Ok = Node;
    type Error = Error;
    type SerializeSeq = Items;
    type SerializeTuple = Items;
    type SerializeTupleStruct = Items;
    type SerializeStruct = Fields;
    type SerializeTupleVariant = Impossible<Node, Error>;
    type SerializeMap = Impossible<Node, Error>;
    type SerializeStructVariant = Impossible<Node, Error>;

    plain! {
        serialize_bool(bool) => Boolean,
        serialize_i8(i8) => Integer,
        serialize_i16(i16) => Integer,
        serialize_i32(i32) => Integer,
        serialize_i64(i64) => Integer,
        serialize_u8(u8) => Integer,
        serialize_u16(u16) => Integer,
        serialize_u32(u32) => Integer,
        serialize_f64(f64) => Real,
        serialize_char(char) => Text,
        serialize_str(&str) => Text,
    }

    /// By way of its digits, or 0.1 would become 0.10000000149011612.
    fn serialize_f32(self, number: f32) -> Result<Node> {
        Ok(Node::Real(
            number.to_string().parse().unwrap_or(number.into()),
        ))
    }

    fn serialize_u64(self, number: u64) -> Result<Node> {
        i64::try_from(number).map_or_else(
            |_| unsupported(&format!("a number as large as {number}")),
            |number| Ok(Node::Integer(number)),
        )
    }

    fn serialize_bytes(self, _: &[u8]) -> Result<Node> {
        unsupported("plain bytes; use an IfcValue::IfcBinary")
    }

    fn serialize_none(self) -> Result<Node> {
        Ok(Node::None)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Node> {
        Node::of(value)
    }

    fn serialize_unit(self) -> Result<Node> {
        Ok(Node::None)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<Node> {
        Ok(Node::None)
    }

    fn serialize_unit_variant(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
    ) -> Result<Node> {
        Ok(Node::UnitVariant(name, variant))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<Node> {
        Ok(Node::Newtype(name, Node::of(value)?.into()))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<Node> {
        Ok(Node::Variant(variant, Node::of(value)?.into()))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Items> {
        Ok(Items(Vec::new()))
    }

    fn serialize_tuple(self, _: usize) -> Result<Items> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Items> {
        self.serialize_seq(None)
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Fields> {
        Ok(Fields(name, Vec::new()))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self::SerializeMap> {
        unsupported("a map, or a struct with #[serde(flatten)]; use a plain struct")
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeTupleVariant> {
        unsupported(&format!("a variant with fields, such as {variant}"))
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeStructVariant> {
        unsupported(&format!("a variant with fields, such as {variant}"))
    }
}

impl Handle {
    /// Gives the handle to a [`Builder`]. It goes as a struct with a name of its own, so
    /// that no number of a user's is taken for one.
    pub fn into_node<S: Serializer>(self, serializer: S) -> Result<S::Ok, S::Error> {
        use ser::SerializeStruct;
        let mut fields = serializer.serialize_struct(HANDLE, 2)?;
        // A dangling reference gets an index that no model has.
        fields.serialize_field("index", &u32::try_from(self.number).unwrap_or(u32::MAX))?;
        fields.serialize_field("origin", &self.origin.to_bits())?;
        fields.end()
    }
}

const HANDLE: &str = "$ifcxml::Handle";

struct Items(Vec<Node>);

/// The three traits for items differ only in the name of a method.
macro_rules! items {
    ($($name:ident::$method:ident,)*) => {$(
        impl ser::$name for Items {
            type Ok = Node;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                Node::of(value).map(|node| self.0.push(node))
            }

            fn end(self) -> Result<Node> {
                Ok(Node::List(self.0))
            }
        }
    )*};
}

items! {
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field,
}

struct Fields(&'static str, Vec<(&'static str, Node)>);

impl Fields {
    fn push(&mut self, name: &'static str, node: Result<Node>) -> Result<()> {
        self.1
            .push((name, node.map_err(|error| error.prefixed(name))?));
        Ok(())
    }
}

impl ser::SerializeStruct for Fields {
    type Ok = Node;
    type Error = Error;

    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        self.push(name, Node::of(value))
    }

    fn end(self) -> Result<Node> {
        Ok(match (self.0, &self.1[..]) {
            (HANDLE, &[(_, Node::Integer(index)), (_, Node::Integer(origin))]) => {
                Node::Reference(Id {
                    index: index as u32,
                    origin: Origin::from_bits(origin as u32),
                })
            }
            _ => Node::Struct(self.0, self.1),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_keeps_its_model_and_a_short_real_its_digits() {
        let origin = Origin::fresh();
        let Node::Reference(id) = Node::of(&Id { index: 7, origin }).unwrap() else {
            panic!("it is no reference");
        };
        assert_eq!((id.index, id.origin.to_bits()), (7, origin.to_bits()));
        assert_eq!(Node::of(&0.1f32).unwrap(), Node::Real(0.1));
        assert!(Node::of(&u64::MAX).is_err() && Node::of(&1u128).is_err());
    }
}
