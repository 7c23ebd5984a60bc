//! A serde `Deserializer` of the generated types over a model. The Rust type says what it wants, and
//! the tape what there is. A projection uses it for single values.
//!
//! An `ItemDeserializer` stands for one value. Asked for a struct, it follows its reference
//! and hands out `Attributes`; asked for an enum, it makes a `Choice`.
//!
//! Serde's methods are compiled again for each of hundreds of types. So the work is in functions
//! that are not generic, and `#[inline(never)]` keeps it from being copied back into each.

use super::names::{names_match, one_of, position_among, respelt};
use super::reference;
use crate::error::{Error, ErrorKind, Result};
use crate::model::id::{Handle, SERDE_NAME};
use crate::model::origin::Origin;
use crate::model::tape::{self, Item, Items, Record, Target};
use crate::model::{Model, Value};
use crate::schema::tables::{EntityId, MAX_ATTRIBUTES};
use serde::de::value::{BorrowedStrDeserializer, U8Deserializer};
use serde::de::{self, DeserializeSeed, Deserializer, Visitor};
use std::cell::Cell;

/// Below this, a real holds every whole number exactly.
const MAX_WHOLE_REAL: f64 = 1e15;

/// What one deserialisation shares. Each mask has a bit for each attribute of the instance.
pub(super) struct Session<'m> {
    pub model: &'m Model,
    /// To be passed over, as the type cannot hold their values.
    pub skipped: Cell<u32>,
    /// Set, but with no field in the type.
    pub unclaimed: Cell<u32>,
    /// The attribute at which an error arose.
    pub failed: Cell<Option<u8>>,
    /// Whether the type is a generated one of this very release, whose fields need no matching.
    pub is_generated: bool,
    /// The entity of an instance that was wanted, but was not read. An adapter may swallow that error.
    pub lacked: Cell<Option<EntityId>>,
}

#[derive(Clone, Copy)]
pub(super) struct ItemDeserializer<'s, 'm> {
    pub session: &'s Session<'m>,
    pub item: Item<'m>,
}

impl<'m> Session<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            skipped: Cell::new(0),
            unclaimed: Cell::new(0),
            failed: Cell::new(None),
            is_generated: false,
            lacked: Cell::new(None),
        }
    }

    #[inline]
    pub fn item(&self, item: Item<'m>) -> ItemDeserializer<'_, 'm> {
        let session = self;
        ItemDeserializer { session, item }
    }
}

impl<'s, 'm> ItemDeserializer<'s, 'm> {
    #[inline]
    pub fn with(self, item: Item<'m>) -> Self {
        Self { item, ..self }
    }

    /// The item without the type that a select puts around it.
    #[inline]
    pub fn untyped(self) -> Item<'m> {
        if let Item::Typed(_, inner) = self.item {
            inner.item()
        } else {
            self.item
        }
    }

    #[cold]
    pub fn unexpected(self, wanted: &dyn de::Expected) -> Error {
        let model = self.session.model;
        match self.item {
            Item::Dangling(Target::SKIPPED, entity) if entity != EntityId::NONE => {
                self.session.lacked.set(Some(entity));
                model.cannot_follow(entity)
            }
            item => {
                let message = format!("expected {wanted}, found {}", Value::new(model, item));
                Error::new(ErrorKind::Type, message)
            }
        }
    }

    #[inline(never)]
    fn attributes(self, fields: &'static [&'static str]) -> Result<Attributes<'s, 'm>> {
        let Item::Reference(index) = self.item else {
            return Err(self.unexpected(&"an instance"));
        };
        let model = self.session.model;
        let entity = model.entity_at(index);
        let tables = self.session.model.tables;
        Ok(Attributes {
            value: self,
            record: model.record_at(index),
            entity,
            fields,
            // A derived attribute has no field, so those after it are not at their positions.
            is_by_position: self.session.is_generated && tables.entity(entity).derived == 0,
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

    /// Gives a value that is neither a list nor a reference as what it is.
    pub fn visit_scalar<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        match self.untyped() {
            Item::Unset | Item::Nil(_) => visitor.visit_unit(),
            Item::Boolean(value) => visitor.visit_bool(value),
            Item::Unknown => visitor.visit_borrowed_str("UNKNOWN"),
            Item::Integer(number) => visitor.visit_i64(number),
            Item::Decimal(decimal) => visitor.visit_f64(decimal.to_f64()),
            Item::Real(number) => visitor.visit_f64(number),
            _ => self.deserialize_str(visitor),
        }
    }

    #[inline]
    pub fn handle(self) -> Result<Handle> {
        let number = reference::pack(self.item).ok_or_else(|| self.unexpected(&"a reference"))?;
        let origin = match self.item {
            Item::Reference(index) => self.session.model.origins.id(index).origin,
            _ => Origin::UNKNOWN,
        };
        Ok(Handle { number, origin })
    }

    /// The variant that the item belongs to, and what that variant holds.
    #[inline(never)]
    pub fn variant(
        self,
        variants: &'static [&'static str],
        wanted: &dyn de::Expected,
    ) -> Result<Choice<Self>> {
        let tables = self.session.model.tables;
        let model = self.session.model;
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
            Item::Reference(index) => of_entity(model.entity_at(index)),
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
            .ok_or_else(|| self.no_variant(variants, wanted))
    }

    #[cold]
    fn no_variant(self, variants: &[&str], wanted: &dyn de::Expected) -> Error {
        match self.item {
            Item::Literal(..) | Item::Text(_) | Item::Kept(..) => {
                let allowed = one_of(&mut variants.iter().map(|name| name.to_string()));
                self.unexpected(&format!("{wanted}, which is {allowed}").as_str())
            }
            _ => self.unexpected(wanted),
        }
    }
}

impl<'m> Deserializer<'m> for ItemDeserializer<'_, 'm> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        self.visit_scalar(visitor)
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
        match self.attributes(fields) {
            Ok(attributes) => visitor.visit_map(attributes),
            Err(error) => Err(error),
        }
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
        bool i8 i16 i32 i128 u8 u16 u32 u64 u128 f32 char bytes byte_buf unit unit_struct tuple tuple_struct map identifier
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
    fields: &'static [&'static str],
    /// Whether each field is at its attribute's position, which can then be its key.
    is_by_position: bool,
}

impl Attributes<'_, '_> {
    /// Moves to the next attribute.
    #[inline(never)]
    fn next_position(&mut self) -> Option<u8> {
        let session = self.value.session;
        for (key, value) in &mut self.record {
            if usize::from(key) < MAX_ATTRIBUTES && session.skipped.get() >> key & 1 == 0 {
                self.value.item = value.item();
                if !self.value.item.is_unset() {
                    session.failed.set(Some(key));
                    return Some(key);
                }
            }
        }
        session.failed.set(None);
        None
    }

    /// Moves to the next attribute, and gives its name as the type spells it.
    #[inline(never)]
    fn next_name(&mut self) -> Option<&'static str> {
        let session = self.value.session;
        for (key, value) in &mut self.record {
            let position = usize::from(key);
            if position >= MAX_ATTRIBUTES || session.skipped.get() >> key & 1 == 1 {
                continue;
            }
            self.value.item = value.item();
            if self.value.item.is_unset() {
                continue;
            }
            let name = session.model.tables.attribute(self.entity, position).name;
            if let Some(field) = field_for(self.fields, position, name) {
                // Set ahead of any error, as an error passes through the visitor and not through here.
                session.failed.set(Some(key));
                return Some(field);
            }
            session.unclaimed.set(session.unclaimed.get() | 1 << key);
        }
        session.failed.set(None);
        None
    }
}

/// The field for an attribute. One that is spelt just like it comes before any other.
#[inline]
fn field_for(fields: &[&'static str], position: usize, attribute: &str) -> Option<&'static str> {
    // A generated struct mostly has the field at the attribute's position, which saves the search.
    match fields.get(position) {
        Some(field) if *field == attribute => Some(field),
        _ => {
            let fields = || fields.iter().copied();
            let exact = fields().find(|field| *field == attribute);
            exact.or_else(|| fields().find(|field| names_match(field, attribute)))
        }
    }
}

impl<'m> de::MapAccess<'m> for Attributes<'_, 'm> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'m>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        if self.is_by_position {
            let read = |position| seed.deserialize(U8Deserializer::new(position));
            return self.next_position().map(read).transpose();
        }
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
pub(super) struct Choice<C> {
    pub name: &'static str,
    pub content: C,
}

impl<'m, C: Deserializer<'m, Error = Error>> de::EnumAccess<'m> for Choice<C> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'m>>(self, seed: V) -> Result<(V::Value, Self)> {
        let name = BorrowedStrDeserializer::<Error>::new(self.name);
        Ok((seed.deserialize(name)?, self))
    }
}

impl<'m, C: Deserializer<'m, Error = Error>> de::VariantAccess<'m> for Choice<C> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'m>>(self, seed: T) -> Result<T::Value> {
        seed.deserialize(self.content)
    }

    fn tuple_variant<V: Visitor<'m>>(self, length: usize, visitor: V) -> Result<V::Value> {
        self.content.deserialize_tuple(length, visitor)
    }

    fn struct_variant<V: Visitor<'m>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.content.deserialize_struct("", fields, visitor)
    }
}
