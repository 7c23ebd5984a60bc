//! A serde `Serializer` that turns a generated struct into the fields of a record.
//!
//! Serde says only what a value is in Rust. The writer follows the declared type alongside, which
//! tells it whether a string is a text, a literal or a binary. As in `de`, `#[inline(never)]` keeps
//! the work from being copied into the code of each struct.

use super::names::names_match;
use super::reference;
use crate::error::{Error, ErrorKind, Result};
use crate::model::encoder::{Encoder, OpenList};
use crate::model::id::{Handle, Id};
use crate::model::tape::Item;
use crate::schema::tables::{EntityId, Shape, Tables, Ty};
use crate::text::Quoted;
use serde::ser::{self, Impossible, Serialize, Serializer};

/// An instance that is in no model yet.
pub(crate) struct Encoded {
    pub entity: EntityId,
    pub fields: Encoder,
}

/// `renumber` gives the index in the model for the id in a reference, or refuses it.
pub(super) fn encode<T: Serialize>(
    value: &T,
    tables: &'static Tables,
    renumber: &dyn Fn(Id) -> Result<u32>,
) -> Result<Encoded> {
    let mut writer = Writer {
        tables,
        renumber,
        entity: EntityId::NONE,
        ty: None,
        lists: Vec::new(),
        fields: Encoder::default(),
    };
    value.serialize(&mut writer)?;
    Ok(Encoded {
        entity: writer.entity,
        fields: writer.fields,
    })
}

/// Whether `S` is this module's serializer, the only one that is told a reference's origin.
#[inline]
pub(super) fn is_writer<S>() -> bool {
    typeid::of::<S>() == typeid::of::<&mut Writer<'_>>()
}

struct Writer<'a> {
    tables: &'static Tables,
    renumber: &'a dyn Fn(Id) -> Result<u32>,
    /// `NONE` until the struct begins.
    entity: EntityId,
    /// The declared type of the value that comes next; `None` outside any attribute.
    ty: Option<Ty>,
    /// Innermost last.
    lists: Vec<List>,
    fields: Encoder,
}

/// A list that is being written.
struct List {
    open: OpenList,
    length: u32,
    item_ty: Ty,
}

fn mismatch<T>(message: String) -> Result<T> {
    Err(Error::new(ErrorKind::Type, message))
}

impl Writer<'_> {
    fn shape(&self) -> Option<Shape> {
        self.ty.map(|ty| ty.shape)
    }

    /// Writes the key, and gives the offset at which the value will start.
    #[inline(never)]
    fn begin_field(&mut self, name: &'static str) -> usize {
        let loosely = || {
            self.tables
                .attributes_of(self.entity)
                .position(|attribute| names_match(name, attribute.name))
        };
        let position = self
            .tables
            .attribute_position(self.entity, name)
            .or_else(loosely);
        self.ty = position.map(|position| self.tables.attribute(self.entity, position).ty);
        // An earlier addendum may lack the attribute. Any key serves then: `end_field` takes it
        // back if the field is `None`, and fails if not.
        self.fields.key(position.unwrap_or(0) as u8);
        self.fields.len()
    }

    #[inline(never)]
    fn end_field(&mut self, name: &'static str, start: usize, outcome: Result<()>) -> Result<()> {
        let entity = self.tables.entity(self.entity).name;
        // `None` writes nothing, and a record has only set attributes, so the one-byte key goes too.
        if outcome.is_ok() && self.fields.len() == start {
            self.fields.truncate(start - 1);
            return Ok(());
        }
        match (outcome, self.ty) {
            (_, None) => Err(Error::new(
                ErrorKind::Release,
                format!(
                    "{entity} has no {name} in {}; leave it None",
                    self.tables.release
                ),
            )),
            (Err(error), _) => Err(Error::new(
                error.kind(),
                format!("in {entity}.{name}: {}", error.message()),
            )),
            (Ok(()), _) => Ok(()),
        }
    }
}

/// The methods for the kinds of value that no generated type has.
macro_rules! unsupported {
    ($($method:ident($($argument:ty),*) -> $output:ty;)*) => {$(
        fn $method(self, $(_: $argument),*) -> Result<$output> {
            mismatch("IFC has no such kind of value".into())
        }
    )*};
}

impl Serializer for &mut Writer<'_> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeStruct = Self;
    type SerializeTuple = Impossible<(), Error>;
    type SerializeTupleStruct = Impossible<(), Error>;
    type SerializeTupleVariant = Impossible<(), Error>;
    type SerializeMap = Impossible<(), Error>;
    type SerializeStructVariant = Impossible<(), Error>;

    fn serialize_bool(self, value: bool) -> Result<()> {
        self.fields.logical(Some(value));
        Ok(())
    }

    fn serialize_i64(self, number: i64) -> Result<()> {
        if self.shape().is_some_and(Shape::is_real) {
            self.fields.real(number as f64)
        } else {
            self.fields.integer(number)
        }
        Ok(())
    }

    fn serialize_f64(self, number: f64) -> Result<()> {
        if number.is_nan() {
            return mismatch("IFC has no NaN; use None".into());
        }
        self.fields.real(number);
        Ok(())
    }

    /// The generated types have no `u128` but the one in a reference.
    fn serialize_u128(self, bits: u128) -> Result<()> {
        let Handle { number, origin } = Handle::from_bits(bits);
        if let Item::Dangling(target, entity) = reference::unpack(number) {
            self.fields.unlinked(target, entity);
        } else {
            let index = number as u32;
            let index = (self.renumber)(Id { index, origin })?;
            self.fields.reference(index);
        }
        Ok(())
    }

    fn serialize_str(self, text: &str) -> Result<()> {
        match self.shape() {
            Some(Shape::Enumeration(id)) => {
                let row = self.tables.type_row(id);
                let respelt = || {
                    row.literals
                        .iter()
                        .position(|literal| names_match(text, literal))
                        .map(|at| at as u8)
                };
                let Some(literal) = self.tables.find_literal(id, text).or_else(respelt) else {
                    return Err(Error::new(
                        ErrorKind::Release,
                        format!(
                            "{} has no {} in {}",
                            row.name,
                            Quoted(text),
                            self.tables.release
                        ),
                    ));
                };
                self.fields.literal(id, literal);
            }
            Some(Shape::Binary(_)) if self.fields.step_binary(text) => {}
            _ => self.fields.text(text),
        }
        Ok(())
    }

    fn serialize_none(self) -> Result<()> {
        Ok(())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        value.serialize(self)
    }

    /// The generated types have no unit variants but those of `Logical`.
    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Result<()> {
        // "unknown" is no `bool`, and so gives the `None` that stands for it.
        self.fields.logical(variant.parse().ok());
        Ok(())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Result<()> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<()> {
        self.enter_variant(variant)?;
        value.serialize(self)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self> {
        let Some(aggregate) = self.ty.and_then(|ty| self.tables.aggregate(ty)) else {
            return mismatch("it is not a list".into());
        };
        self.lists.push(List {
            open: self.fields.open_list(),
            length: 0,
            item_ty: aggregate.item,
        });
        Ok(self)
    }

    #[inline(never)]
    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Self> {
        let missing = || {
            Error::new(
                ErrorKind::Release,
                format!("{} has no entity {name}", self.tables.release),
            )
        };
        self.entity = self.tables.find_entity(name).ok_or_else(missing)?;
        Ok(self)
    }

    unsupported! {
        serialize_i8(i8) -> (); serialize_i16(i16) -> (); serialize_i32(i32) -> ();
        serialize_u8(u8) -> (); serialize_u16(u16) -> (); serialize_u32(u32) -> ();
        serialize_u64(u64) -> ();
        serialize_f32(f32) -> (); serialize_char(char) -> (); serialize_bytes(&[u8]) -> ();
        serialize_unit() -> (); serialize_unit_struct(&'static str) -> ();
        serialize_tuple(usize) -> Self::SerializeTuple;
        serialize_tuple_struct(&'static str, usize) -> Self::SerializeTupleStruct;
        serialize_tuple_variant(&'static str, u32, &'static str, usize) -> Self::SerializeTupleVariant;
        serialize_map(Option<usize>) -> Self::SerializeMap;
        serialize_struct_variant(&'static str, u32, &'static str, usize) -> Self::SerializeStructVariant;
    }
}

impl Writer<'_> {
    /// A variant of a select names a type or an entity; one of a group, outside any attribute, says nothing more than its struct.
    #[inline(never)]
    fn enter_variant(&mut self, variant: &'static str) -> Result<()> {
        if self.entity == EntityId::NONE || self.tables.find_entity(variant).is_some() {
            return Ok(());
        }
        let missing = || {
            Error::new(
                ErrorKind::Release,
                format!("{} has no type {variant}", self.tables.release),
            )
        };
        let id = self.tables.find_type(variant).ok_or_else(missing)?;
        self.fields.typed(id);
        self.ty = self.ty.map(|_| self.tables.ty(id));
        Ok(())
    }
}

impl ser::SerializeStruct for &mut Writer<'_> {
    type Ok = ();
    type Error = Error;

    #[inline(never)]
    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        let start = self.begin_field(name);
        let outcome = value.serialize(&mut **self);
        self.end_field(name, start, outcome)
    }

    fn end(self) -> Result<()> {
        Ok(())
    }
}

impl ser::SerializeSeq for &mut Writer<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        if let Some(list) = self.lists.last_mut() {
            list.length += 1;
            self.ty = Some(list.item_ty);
        }
        value.serialize(&mut **self)
    }

    fn end(self) -> Result<()> {
        if let Some(list) = self.lists.pop() {
            self.fields.close_list(list.open, list.length);
        }
        Ok(())
    }
}
