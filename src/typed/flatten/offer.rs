//! An instance as the map that a [`Plan`] makes of it, and its values in their forms.

use super::objections::NONSENSE;
use super::plan::{Decision, Entry, Form, Plan, Site, Slot};
use crate::error::{Error, Result};
use crate::model::tape::{self, Item};
use crate::schema::tables::Shape;
use crate::typed::Logical;
use crate::typed::de::{ItemDeserializer, field_for};
use serde::de::value::{BorrowedStrDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};
use std::cell::RefCell;
use std::collections::VecDeque;

/// The entries that are yet to be read.
pub(in crate::typed) struct Offer<'s, 'm> {
    instance: ItemDeserializer<'s, 'm>,
    entries: VecDeque<Offered<'s, 'm>>,
}

struct Offered<'s, 'm> {
    key: &'static str,
    value: Formed<'s, 'm>,
    outermost: Option<u8>,
}

impl<'s, 'm> Offer<'s, 'm> {
    pub fn new(
        instance: ItemDeserializer<'s, 'm>,
        plan: &'s RefCell<Plan>,
        site: Site,
        fields: Option<&'static [&'static str]>,
    ) -> Result<Self> {
        let tables = instance.session.model.tables;
        let attributes = instance.attributes(None, &"an instance")?;
        let mut entries = VecDeque::new();
        let mut known = plan.borrow_mut();
        for (position, stored) in attributes.record.attributes() {
            let inner = attributes.value.with(stored.item());
            let attribute = tables.attribute(attributes.entity, position).name;
            let field = fields.and_then(|fields| field_for(fields, position, attribute));
            if inner.item.is_unset() || fields.is_some() && field.is_none() {
                continue;
            }
            let outermost = (instance.depth == 0).then_some(position as u8);
            let slot = known.meet(Slot {
                site,
                entity: tables.entity(attributes.entity).name,
                attribute,
                field,
                outermost,
            });
            let offered = |entry: &Entry| Offered {
                key: entry.key,
                value: Formed {
                    inner,
                    plan,
                    slot,
                    form: entry.form,
                },
                outermost,
            };
            match (&known.trial, &known.slots[slot].1) {
                (Some(trial), _) if trial.slot == slot => {
                    entries.push_front(offered(&trial.entry));
                    entries.push_front(offered(&trial.entry));
                }
                (_, Decision::Given(entry)) => entries.push_back(offered(entry)),
                (_, Decision::Pending | Decision::Withheld) => {}
            }
        }
        Ok(Self { instance, entries })
    }
}

impl<'m> de::MapAccess<'m> for Offer<'_, 'm> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'m>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        let next = self.entries.front();
        if self.instance.depth == 0 {
            let position = next.and_then(|entry| entry.outermost);
            self.instance.session.failed.set(position);
        }
        next.map(|entry| seed.deserialize(BorrowedStrDeserializer::new(entry.key)))
            .transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'m>>(&mut self, seed: V) -> Result<V::Value> {
        match self.entries.pop_front() {
            Some(entry) => seed.deserialize(entry.value),
            None => Err(de::Error::custom("a value was asked for before its key")),
        }
    }
}

/// A value that has a form for whoever does not say what type they want.
#[derive(Clone, Copy)]
struct Formed<'s, 'm> {
    inner: ItemDeserializer<'s, 'm>,
    plan: &'s RefCell<Plan>,
    slot: usize,
    form: Form,
}

impl<'m> Formed<'_, 'm> {
    /// As a buffer holds an enum: a variant's name, or a map from that name to its content.
    fn variant<V: Visitor<'m>>(
        self,
        variants: &'static [&'static str],
        content: Form,
        visitor: V,
    ) -> Result<V::Value> {
        let model = self.inner.session.model;
        let choice = self.inner.variant(variants, &"an enum")?;
        let name = choice.name;
        let mut inner = choice.content;
        match self.inner.item {
            Item::Reference(_) | Item::Dangling(..) => {}
            Item::Typed(id, _) if model.tables.type_row(id).name == name => {
                if model.tables.ty(id).shape == Shape::Logical {
                    inner.item = Logical::variant_for(inner.item);
                }
            }
            _ => return visitor.visit_borrowed_str(name),
        }
        let content = Self {
            inner,
            form: content,
            ..self
        };
        visitor.visit_map(MapDeserializer::new([(name, content)].into_iter()))
    }
}

impl Logical {
    /// A logical as the name of its variant, which is all that an enum takes from a buffer.
    fn variant_for(item: Item<'_>) -> Item<'_> {
        match item {
            Item::Boolean(true) => Item::Text(b"true"),
            Item::Boolean(false) => Item::Text(b"false"),
            Item::Unknown => Item::Text(b"unknown"),
            _ => item,
        }
    }
}

impl<'m> IntoDeserializer<'m, Error> for Formed<'_, 'm> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// The methods by which a type says what it wants, and so needs no form.
macro_rules! as_asked {
    ($($method:ident($($argument:ident: $ty:ty),*))*) => {$(
        fn $method<V: Visitor<'m>>(self, $($argument: $ty,)* visitor: V) -> Result<V::Value> {
            match self.form {
                Form::Nothing => visitor.visit_unit(),
                _ => self.inner.$method($($argument,)* visitor),
            }
        }
    )*};
}

impl<'m> Deserializer<'m> for Formed<'_, 'm> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        let inner = self.inner;
        let item = match self.form {
            Form::Question | Form::Variant(..) => inner.item,
            _ => inner.untyped(),
        };
        match (self.form, item) {
            (Form::Nothing, _) | (_, Item::Unset | Item::Nil(_)) => visitor.visit_unit(),
            (_, Item::List(items)) => {
                let formed = |item| Self {
                    inner: inner.with(item),
                    ..self
                };
                SeqDeserializer::new(items.map(formed)).deserialize_any(visitor)
            }
            (Form::Question, _) => visitor.visit_borrowed_str(NONSENSE),
            (Form::Variant(variants, content), _) => self.variant(variants, *content, visitor),
            (Form::Whole, _) => inner.deserialize_i64(visitor),
            (Form::Followed, Item::Reference(_)) => {
                visitor.visit_map(Offer::new(inner, self.plan, Site::Within(self.slot), None)?)
            }
            (Form::Spare, Item::Kept(_, text)) => visitor.visit_borrowed_str(tape::text(text)),
            (Form::Spare, Item::Dangling(target, _)) => {
                visitor.visit_str(&inner.session.model.target_id(target))
            }
            (_, Item::Dangling(..)) => visitor.visit_u64(inner.handle()?.number),
            _ => inner.deserialize_any(visitor),
        }
    }

    as_asked! {
        deserialize_option() deserialize_f64() deserialize_i64() deserialize_str()
        deserialize_string() deserialize_seq() deserialize_map() deserialize_ignored_any()
        deserialize_tuple(length: usize)
        deserialize_newtype_struct(name: &'static str)
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'m>>
        bool i8 i16 i32 i128 u8 u16 u32 u64 u128 f32 char bytes byte_buf unit unit_struct
        tuple_struct identifier
    }
}
