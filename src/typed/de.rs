//! A serde `Deserializer` over a model. The Rust type says what it wants, and the tape what there is.
//!
//! An `ItemDeserializer` stands for one value. Asked for a struct or a map, it follows its reference
//! and hands out `Attributes`; asked for an enum, it makes a `Choice`.
//!
//! Serde's methods are compiled again for each of hundreds of types. So the work is in functions
//! that are not generic, and `#[inline(never)]` keeps it from being copied back into each.

use super::names::{names_match, position_among, respelt};
use super::reference;
use crate::error::{Error, ErrorKind, Result};
use crate::model::id::{Handle, SERDE_NAME};
use crate::model::origin::Origin;
use crate::model::tape::{self, Item, Items, Record};
use crate::model::{Model, Value};
use crate::schema::tables::{EntityId, MAX_ATTRIBUTES};
use serde::de::value::BorrowedStrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, Visitor};
use std::cell::Cell;

/// How many references a projection may follow in a row; a cycle would never end.
const MAX_DEPTH: u8 = 32;

/// Below this, a real holds every whole number exactly.
const MAX_WHOLE_REAL: f64 = 1e15;

/// What one deserialisation shares. Each mask has a bit for each attribute of the outermost instance.
pub(super) struct Session<'m> {
    pub model: &'m Model,
    /// To be passed over, as the type cannot hold their values.
    pub skipped: Cell<u32>,
    /// Set, but with no field in the type.
    pub unclaimed: Cell<u32>,
    /// The attribute at which an error arose.
    pub failed: Cell<Option<u8>>,
}

#[derive(Clone, Copy)]
pub(super) struct ItemDeserializer<'s, 'm> {
    session: &'s Session<'m>,
    item: Item<'m>,
    /// How many references were followed to get here: 1 for an attribute of the outermost instance.
    depth: u8,
}

impl<'m> Session<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            skipped: Cell::new(0),
            unclaimed: Cell::new(0),
            failed: Cell::new(None),
        }
    }

    pub fn instance(&self, index: u32) -> ItemDeserializer<'_, 'm> {
        ItemDeserializer {
            session: self,
            item: Item::Reference(index),
            depth: 0,
        }
    }
}

impl<'s, 'm> ItemDeserializer<'s, 'm> {
    #[inline]
    fn with(self, item: Item<'m>) -> Self {
        Self { item, ..self }
    }

    /// The item without the type that a select puts around it.
    #[inline]
    fn untyped(self) -> Item<'m> {
        if let Item::Typed(_, inner) = self.item {
            inner.item()
        } else {
            self.item
        }
    }

    #[cold]
    fn unexpected(self, wanted: &dyn de::Expected) -> Error {
        Error::new(
            ErrorKind::Type,
            format!(
                "expected {wanted}, found {}",
                Value::new(self.session.model, self.item)
            ),
        )
    }

    #[inline(never)]
    fn attributes(
        self,
        fields: Option<&'static [&'static str]>,
        wanted: &dyn de::Expected,
    ) -> Result<Attributes<'s, 'm>> {
        let Item::Reference(index) = self.item else {
            return Err(self.unexpected(wanted));
        };
        if self.depth == MAX_DEPTH {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("references lead more than {MAX_DEPTH} deep; use an Id to break the cycle"),
            ));
        }
        let store = &self.session.model.store;
        Ok(Attributes {
            value: Self {
                depth: self.depth + 1,
                ..self
            },
            record: store.record(index),
            entity: store.entity(index),
            fields,
        })
    }

    #[inline(never)]
    fn text(self, wanted: &dyn de::Expected) -> Result<&'m str> {
        match self.untyped() {
            Item::Text(text) | Item::Binary(text) => Ok(tape::text(text)),
            Item::Literal(enumeration, literal) => {
                let literal = self.session.model.tables.literal(enumeration, literal);
                Ok(respelt(literal))
            }
            _ => Err(self.unexpected(wanted)),
        }
    }

    #[inline]
    fn handle(self) -> Result<Handle> {
        let number = reference::pack(self.item).ok_or_else(|| self.unexpected(&"a reference"))?;
        let origin = match self.item {
            Item::Reference(index) => self.session.model.origins.id(index).origin,
            _ => Origin::UNKNOWN,
        };
        Ok(Handle { number, origin })
    }

    /// The variant that the item belongs to, and what that variant holds.
    #[inline(never)]
    fn variant(
        self,
        variants: &'static [&'static str],
        wanted: &dyn de::Expected,
    ) -> Result<Choice<'s, 'm>> {
        let tables = self.session.model.tables;
        let store = &self.session.model.store;
        // Generated groups are sorted, and may be long. Selects and a user's enums need not be.
        let exactly = |name: &'static str| {
            (position_among(variants, name).is_some() || variants.contains(&name)).then_some(name)
        };
        let loosely = |name: &str| {
            variants
                .iter()
                .copied()
                .find(|variant| names_match(variant, name))
        };
        // A select names only the supertype, so the nearest ancestor with a variant is taken.
        let of_entity = |entity: EntityId| {
            tables
                .lineage(entity)
                .find_map(|entity| exactly(tables.entity(entity).name))
        };
        let found = match self.item {
            Item::Reference(index) => of_entity(store.entity(index)),
            // With no instance to ask, any variant that is a reference serves to keep it.
            Item::Dangling(_, stated) => {
                let first_entity = || {
                    variants
                        .iter()
                        .copied()
                        .find(|variant| tables.find_entity(variant).is_some())
                };
                (stated != EntityId::NONE)
                    .then(|| of_entity(stated))
                    .flatten()
                    .or_else(first_entity)
            }
            Item::Typed(id, inner) if let Some(name) = exactly(tables.type_row(id).name) => {
                return Ok(Choice {
                    name,
                    content: self.with(inner.item()),
                });
            }
            _ => match self.untyped() {
                Item::Literal(enumeration, literal) => {
                    loosely(tables.literal(enumeration, literal))
                }
                Item::Text(text) => loosely(tape::text(text)),
                Item::Boolean(value) => loosely(if value { "true" } else { "false" }),
                Item::Unknown => loosely("unknown"),
                _ => None,
            },
        };
        found
            .map(|name| Choice {
                name,
                content: self,
            })
            .ok_or_else(|| self.unexpected(wanted))
    }
}

impl<'m> Deserializer<'m> for ItemDeserializer<'_, 'm> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        match self.untyped() {
            Item::Unset | Item::Nil(_) => visitor.visit_unit(),
            Item::Boolean(value) => visitor.visit_bool(value),
            Item::Unknown => visitor.visit_borrowed_str("UNKNOWN"),
            Item::Integer(number) => visitor.visit_i64(number),
            Item::Decimal(decimal) => visitor.visit_f64(decimal.to_f64()),
            Item::Real(number) => visitor.visit_f64(number),
            // An inner reference stays a number, or a type that takes anything would pull in the model.
            Item::Reference(_) if self.depth == 0 => self.deserialize_map(visitor),
            Item::Reference(index) => visitor.visit_u32(index),
            Item::List(items) => visitor.visit_seq(Sequence { list: self, items }),
            _ => self.deserialize_str(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        if self.item.is_unset() {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_f64<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        let number = self
            .untyped()
            .as_real()
            .ok_or_else(|| self.unexpected(&visitor))?;
        visitor.visit_f64(number)
    }

    /// Some attributes that are integers in the generated types are reals in the first IFC4.
    fn deserialize_i64<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        let whole = |number: &f64| number.fract() == 0.0 && number.abs() < MAX_WHOLE_REAL;
        match self.untyped() {
            Item::Integer(number) => visitor.visit_i64(number),
            item if let Some(number) = item.as_real().filter(whole) => {
                visitor.visit_i64(number as i64)
            }
            _ => Err(self.unexpected(&visitor)),
        }
    }

    fn deserialize_str<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        let text = self.text(&visitor)?;
        visitor.visit_borrowed_str(text)
    }

    fn deserialize_string<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_seq<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        let Item::List(items) = self.untyped() else {
            return Err(self.unexpected(&visitor));
        };
        visitor.visit_seq(Sequence { list: self, items })
    }

    fn deserialize_tuple<V: Visitor<'m>>(self, length: usize, visitor: V) -> Result<V::Value> {
        match self.untyped() {
            Item::List(items) if items.len() == length => {
                visitor.visit_seq(Sequence { list: self, items })
            }
            _ => Err(self.unexpected(&visitor)),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'m>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        if name != SERDE_NAME {
            return visitor.visit_newtype_struct(self);
        }
        visitor.visit_u128(self.handle()?.to_bits())
    }

    fn deserialize_struct<V: Visitor<'m>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.attributes(Some(fields), &"an instance") {
            Ok(attributes) => visitor.visit_map(attributes),
            Err(error) => Err(error),
        }
    }

    fn deserialize_map<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_map(self.attributes(None, &"an instance")?)
    }

    fn deserialize_enum<V: Visitor<'m>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(self.variant(variants, &name)?)
    }

    fn deserialize_ignored_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'m>>
        bool i8 i16 i32 i128 u8 u16 u32 u64 u128 f32 char bytes byte_buf unit unit_struct tuple_struct identifier
    }
}

/// The items of a list that are yet to be read.
struct Sequence<'s, 'm> {
    list: ItemDeserializer<'s, 'm>,
    items: Items<'m>,
}

impl<'m> de::SeqAccess<'m> for Sequence<'_, 'm> {
    type Error = Error;

    fn next_element_seed<T: DeserializeSeed<'m>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        self.items
            .next()
            .map(|item| seed.deserialize(self.list.with(item)))
            .transpose()
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.items.len())
    }
}

/// The attributes of an instance that are set, and that the type has a field for.
struct Attributes<'s, 'm> {
    /// The value of the attribute that was named last.
    value: ItemDeserializer<'s, 'm>,
    record: Record<'m>,
    entity: EntityId,
    /// `None` for a map, which takes every attribute.
    fields: Option<&'static [&'static str]>,
}

impl Attributes<'_, '_> {
    /// Moves to the next attribute, and gives its name as the type spells it.
    #[inline(never)]
    fn next_name(&mut self) -> Option<&'static str> {
        let session = self.value.session;
        let is_outermost = self.value.depth == 1;
        for (key, value) in &mut self.record {
            let position = usize::from(key);
            if position >= MAX_ATTRIBUTES || is_outermost && session.skipped.get() >> key & 1 == 1 {
                continue;
            }
            self.value.item = value.item();
            if self.value.item.is_unset() {
                continue;
            }
            let name = session.model.tables.attribute(self.entity, position).name;
            let field = match self.fields {
                Some(fields) => field_for(fields, position, name),
                None => Some(name),
            };
            if is_outermost {
                // Set ahead of any error, as an error passes through the visitor and not through here.
                session.failed.set(Some(key));
                session
                    .unclaimed
                    .set(session.unclaimed.get() | u32::from(field.is_none()) << key);
            }
            if field.is_some() {
                return field;
            }
        }
        if is_outermost {
            session.failed.set(None);
        }
        None
    }
}

/// The field for an attribute. It is the list's own string, which `record` knows by its address.
#[inline]
fn field_for(fields: &[&'static str], position: usize, attribute: &str) -> Option<&'static str> {
    // A generated struct mostly has the field at the attribute's position, which saves the search.
    match fields.get(position) {
        Some(field) if *field == attribute => Some(field),
        _ => fields
            .iter()
            .copied()
            .find(|field| names_match(field, attribute)),
    }
}

impl<'m> de::MapAccess<'m> for Attributes<'_, 'm> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'m>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        match self.next_name() {
            Some(name) => seed
                .deserialize(BorrowedStrDeserializer::new(name))
                .map(Some),
            None => Ok(None),
        }
    }

    #[inline(never)]
    fn next_value_seed<V: DeserializeSeed<'m>>(&mut self, seed: V) -> Result<V::Value> {
        seed.deserialize(self.value)
    }
}

/// A variant's name and its content.
struct Choice<'s, 'm> {
    name: &'static str,
    content: ItemDeserializer<'s, 'm>,
}

impl<'s, 'm> de::EnumAccess<'m> for Choice<'s, 'm> {
    type Error = Error;
    type Variant = ItemDeserializer<'s, 'm>;

    fn variant_seed<V: DeserializeSeed<'m>>(self, seed: V) -> Result<(V::Value, Self::Variant)> {
        Ok((
            seed.deserialize(BorrowedStrDeserializer::<Error>::new(self.name))?,
            self.content,
        ))
    }
}

impl<'m> de::VariantAccess<'m> for ItemDeserializer<'_, 'm> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'m>>(self, seed: T) -> Result<T::Value> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'m>>(self, length: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_tuple(length, visitor)
    }

    fn struct_variant<V: Visitor<'m>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_struct("", fields, visitor)
    }
}
