//! The forms in which a value can describe itself to a buffer.

use super::plan::{Place, Plan, Slot, Trial};
use crate::error::Error;
use crate::error::Result;
use crate::model::Value;
use crate::model::number::whole;
use crate::model::tape::{self, Item};
use crate::schema::Release;
use crate::schema::tables::{EntityId, TypeId};
use crate::typed::de::Choice;
use crate::typed::measure::Measure;
use crate::typed::projection::entries::{Entries, Taker};
use crate::typed::projection::giver::{Datum, Giver};
use crate::typed::projection::member::Layout;
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, IntoDeserializer, Visitor};
use std::cell::RefCell;
use std::iter::{empty, once};

/// A key or a variant that no type has. It starts with a capital, as attributes do.
pub(super) const NONSENSE: &str = "No$uch$name";

/// Values of one kind need the same form.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Kind {
    pub base: Base,
    /// The type that a select puts around it.
    stated_type: Option<TypeId>,
    is_defining: bool,
    release: Release,
}

impl Kind {
    /// The names that a variant which holds such a value may have, the nearest first.
    pub fn variant_names(self) -> impl Iterator<Item = &'static &'static str> {
        let tables = self.release.tables();
        let entity = match self.base {
            Base::Reference(entity) => Some(entity),
            _ => None,
        };
        let entities = entity.into_iter().flat_map(|it| tables.lineage(it));
        let of_type = self.stated_type.map(|id| &tables.type_row(id).name);
        of_type
            .into_iter()
            .chain(entities.map(|it| &tables.entity(it).name))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Base {
    Text,
    /// A literal or a logical, by its place among the others.
    Word(u8),
    Number {
        is_whole_real: bool,
    },
    Reference(EntityId),
    /// One whose target is missing or was not read.
    Dangling(EntityId),
    List,
    /// With how many items it has, up to two.
    Gathered(Layout, usize),
    Other,
}

#[derive(Clone)]
pub(super) struct Form {
    /// The enums that may read it. If one has a variant for it, `shape` is for that variant's content.
    pub enums: Vec<&'static [&'static str]>,
    pub shape: Shape,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// As it is. A reference has no such form, and is an error.
    Natural,
    /// As no value, which any `Option` and any unit variant takes.
    Nothing,
    /// A whole real as an integer.
    Whole,
    /// A logical as the name of its variant.
    Word,
    /// A number as a map, converted under the name of each measure. It has the one that was asked for.
    Measured(Measure),
    /// A reference as the number of its `Id`.
    Number,
    /// A reference as a map of whatever keys the taker knows.
    Followed,
    /// A reference as a map of its attributes.
    Listed,
    /// One value as a list, or a list of one as that value.
    Flipped,
    /// No part of the type is known to read it, so it must only not be an error.
    Unread,
    /// A reference as the name of its entity, for an enum that has no variant to hold it.
    EntityName,
    // The rest are for trials.
    /// An unknown variant as text, and as a map with nothing in it.
    Question,
    Stranger,
    /// An empty map.
    Hollow,
    EmptyList,
    Fraction,
    /// What no type takes, alone and as the content of a variant.
    Poison,
    PoisonIn(&'static str),
}

impl From<Shape> for Form {
    fn from(shape: Shape) -> Self {
        let enums = Vec::new();
        Self { enums, shape }
    }
}

impl<'m> Giver<'_, 'm> {
    pub(super) fn place(self) -> Place {
        self.source.map(|source| (source.site, source.key))
    }

    fn slot(self) -> Slot {
        let model = self.session.values.model;
        let (base, stated_type) = match self.datum {
            Datum::Gathered(layout, items) => (Base::Gathered(layout, items.len().min(2)), None),
            Datum::Stored(item) => {
                let base = match self.session.values.item(item).untyped() {
                    Item::Text(_) | Item::Binary(_) => Base::Text,
                    Item::Literal(_, literal) => Base::Word(literal),
                    Item::Boolean(value) => Base::Word(value.into()),
                    Item::Unknown => Base::Word(2),
                    Item::Integer(_) => Base::Number {
                        is_whole_real: false,
                    },
                    Item::Reference(index) => Base::Reference(model.entity_at(index)),
                    Item::Dangling(_, entity) => Base::Dangling(entity),
                    Item::List(_) => Base::List,
                    other => other.as_real().map_or(Base::Other, |number| Base::Number {
                        is_whole_real: whole(number).is_some(),
                    }),
                };
                match item {
                    Item::Typed(id, _) => (base, Some(id)),
                    _ => (base, None),
                }
            }
        };
        let kind = Kind {
            base,
            stated_type,
            is_defining: self.is_defining,
            release: model.release(),
        };
        let place = self.place();
        Slot { place, kind }
    }

    /// Whether it is a value of the slot, or has one among its parts.
    pub(super) fn holds(self, slot: Slot) -> bool {
        let in_parts = |parts: Vec<Self>| parts.into_iter().any(|part| part.holds(slot));
        self.slot() == slot || self.parts().is_some_and(in_parts)
    }

    pub(in crate::typed::projection) fn visit_as_planned<V: Visitor<'m>>(
        self,
        plan: &RefCell<Plan>,
        visitor: V,
    ) -> Result<V::Value> {
        let Some(Form { enums, shape }) = plan.borrow_mut().form_of(self.slot()) else {
            return Err(self.session.ask_for_plan());
        };
        let mut choices = enums.iter().map(|variants| self.choose(variants, &""));
        let Some(Choice { name, content }) = choices.find_map(Result::ok) else {
            let shape = if enums.is_empty() {
                shape
            } else {
                Shape::Natural
            };
            return Shaped(self, shape).deserialize_any(visitor);
        };
        // A buffer holds an enum as a variant's name, or as a map from that name to its content.
        let has_content = match self.one(&"")?.item {
            Item::Typed(id, _) => self.session.values.model.tables.type_row(id).name == name,
            item => item.is_reference(),
        };
        match has_content {
            true => visitor.visit_map(MapDeserializer::new(once((name, Shaped(content, shape))))),
            false => visitor.visit_borrowed_str(name),
        }
    }

    /// For a flattened map, what was not understood is text, so that it is never in the way.
    fn as_spare_text(self) -> Option<std::borrow::Cow<'m, str>> {
        let value = self.one(&"").ok()?;
        self.source.filter(|source| source.is_spare)?;
        match (value.untyped(), Value::new(value.session.model, value.item)) {
            (Item::Kept(_, text), _) => Some(tape::text(text).into()),
            (_, Value::Dangling(id)) => Some(id),
            _ => None,
        }
    }
}

impl Plan {
    /// `None` if it has yet to be found.
    fn form_of(&mut self, slot: Slot) -> Option<Form> {
        let form = match (&self.trial, self.forms.get(&slot)) {
            (Some(Trial::Form(tried, form)), _) if *tried == slot => return form.clone(),
            (_, Some(form)) => form.clone(),
            (Some(_), None) => Shape::Unread.into(),
            (None, None) => {
                self.met.without_form.get_or_insert(slot);
                return None;
            }
        };
        if form.shape == Shape::Unread {
            self.met.pass(slot);
            if !self.met.unread.contains(&slot) {
                self.met.unread.push(slot);
            }
        }
        Some(form)
    }
}

/// A value in one shape, whatever is asked of it.
struct Shaped<'s, 'm>(Giver<'s, 'm>, Shape);

impl<'m> IntoDeserializer<'m, Error> for Shaped<'_, 'm> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'m> Deserializer<'m> for Shaped<'_, 'm> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        let Self(value, shape) = self;
        let one = || value.one(&"one value");
        match shape {
            Shape::Natural if let Some(text) = value.as_spare_text() => match text {
                std::borrow::Cow::Borrowed(text) => visitor.visit_borrowed_str(text),
                text => visitor.visit_str(&text),
            },
            Shape::Natural => value.visit_natural(visitor),
            Shape::Nothing => visitor.visit_unit(),
            Shape::Whole => one()?.deserialize_i64(visitor),
            Shape::Word => match one()?.untyped() {
                Item::Boolean(true) => visitor.visit_borrowed_str("true"),
                Item::Boolean(false) => visitor.visit_borrowed_str("false"),
                Item::Unknown => visitor.visit_borrowed_str("unknown"),
                _ => value.visit_natural(visitor),
            },
            // An adapter may fall back from one measure to another, or to the number as it is.
            Shape::Measured(asked) => {
                if let Err(error) = value.measured(asked) {
                    value.session.unconverted.set(Some(error));
                }
                let entry = |it: Measure| Some((it.serde_name(), value.measured(it).ok()?));
                let entries = Vec::from_iter(Measure::ALL.into_iter().filter_map(entry));
                match entries.is_empty() {
                    true => value.visit_natural(visitor),
                    false => visitor.visit_map(MapDeserializer::new(entries.into_iter())),
                }
            }
            Shape::Number => visitor.visit_u64(value.handle()?.number),
            Shape::Followed => visitor.visit_map(Entries::new(value, Taker::Buffer)?),
            Shape::Listed => visitor.visit_map(Entries::new(value, Taker::Map)?),
            Shape::Flipped => match value.datum {
                Datum::Gathered(Layout::One, _) => value.deserialize_seq(visitor),
                _ => value.with(one()?.item).deserialize_any(visitor),
            },
            Shape::Unread => match value.slot().kind.base {
                Base::Reference(_) | Base::Dangling(_) => {
                    visitor.visit_u64(one()?.handle()?.number)
                }
                Base::Other => visitor.visit_unit(),
                _ => value.visit_natural(visitor),
            },
            Shape::EntityName => {
                let value = one()?;
                let index = value.item.as_reference();
                let index = index.ok_or_else(|| value.unexpected(&visitor))?;
                visitor.visit_borrowed_str(value.session.model.at(index).entity().name())
            }
            Shape::Stranger => visitor.visit_map(MapDeserializer::new(once((NONSENSE, ())))),
            Shape::Fraction => visitor.visit_f64(0.5),
            Shape::PoisonIn(name) => visitor.visit_map(MapDeserializer::new(once((
                name,
                Self(value, Shape::Poison),
            )))),
            Shape::Question => visitor.visit_borrowed_str(NONSENSE),
            Shape::Hollow => visitor.visit_map(MapDeserializer::new(empty::<((), ())>())),
            Shape::EmptyList => visitor.visit_seq(SeqDeserializer::new(empty::<()>())),
            // Not even a string or a `serde_json::Value` takes bytes that are not UTF-8.
            Shape::Poison => visitor.visit_borrowed_bytes(&[0xFF]),
        }
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'m>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}
