//! An instance as the map of keys and values that a struct, a map or a buffer is given.

use super::Session;
use super::buffers::{Extra, Offer};
use super::giver::{Datum, Giver, Source};
use super::member::{Field, Finder, Found, Member, fields_of};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Instance;
use crate::model::tape::Item;
use crate::schema::Entity;
use foldhash::HashSet;
use foldhash::fast::FixedState;
use serde::de::value::{BorrowedStrDeserializer, U64Deserializer};
use serde::de::{DeserializeSeed, Deserializer, MapAccess, Visitor};
use std::any::TypeId;
use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;
use std::iter::successors;
use std::rc::Rc;

/// How many references a projection may follow in a row; a cycle would never end.
const MAX_DEPTH: usize = 32;

/// A buffer takes in every branch of a cycle before any error can come back, so there the way is cut
/// much sooner: when it comes to one instance this often.
const MAX_RETURNS: usize = 4;

/// Who takes an instance.
#[derive(Clone, Copy)]
pub(super) enum Taker {
    Struct(&'static [&'static str]),
    /// A map, unless it turns out to be a struct with a `flatten`.
    Map,
    Buffer,
}

pub(super) struct Entries<'s, 'm> {
    /// Stands for the instance.
    holder: Giver<'s, 'm>,
    finder: Finder<'m>,
    offer: Offer,
    /// The place in the offer's fields of the next to look at.
    next: usize,
    /// The value for the key that was given last.
    due: Option<Due<'m>>,
    /// Whether it is still open if the taker is a map or a struct with a `flatten`.
    may_hide_fields: bool,
    /// For a struct that tells its fields, each member that was given, with its [`field_number`].
    tells_fields: bool,
    given: Vec<(Member, u64)>,
}

thread_local! {
    /// The second names of fields, each with the type that its struct reads keys as.
    static ALIASES: RefCell<HashSet<(TypeId, &'static str)>> = RefCell::default();
}

/// The same for two names of one field, since Serde's derive reads a key as an enum of the fields.
pub(super) fn field_number<K>(key: &K) -> u64 {
    FixedState::default().hash_one(std::mem::discriminant(key))
}

enum Due<'m> {
    Member(Field, Found<'m>),
    Filler(Extra),
}

/// Every attribute under its EXPRESS name.
pub(super) fn attributes_of(entity: Entity) -> impl Iterator<Item = Field> {
    entity.attributes().enumerate().map(|(position, it)| Field {
        key: it.name(),
        member: Member::Attribute(position),
    })
}

impl<'s, 'm> Entries<'s, 'm> {
    pub fn new(holder: Giver<'s, 'm>, taker: Taker) -> Result<Self> {
        let value = holder.one(&"an instance")?;
        let index = value.item.as_reference();
        let index = index.ok_or_else(|| value.unexpected(&"an instance"))?;
        let instance = value.session.model.at(index);
        refuse_cycle(holder, instance)?;
        let fields: Rc<[Field]> = match taker {
            Taker::Struct(names) => fields_of(instance.entity(), names),
            Taker::Map | Taker::Buffer => attributes_of(instance.entity()).collect(),
        };
        let mut finder = Finder::new(instance);
        let offer = match holder.session.plan {
            Some(plan) => Offer::planned(plan, holder, &mut finder, taker, fields),
            None => Offer::plain(fields),
        };
        Ok(Self {
            may_hide_fields: matches!(taker, Taker::Map) && !offer.has_hidden_fields,
            tells_fields: matches!(taker, Taker::Struct(_)),
            given: Vec::new(),
            holder,
            finder,
            offer,
            next: 0,
            due: None,
        })
    }

    /// Moves to the next member that has a value.
    fn advance(&mut self) -> Result<Option<Field>> {
        while let Some(field) = self.offer.fields.get(self.next).copied() {
            self.next += 1;
            let found = self
                .finder
                .value_of(field.member, &self.holder.session.values.lacked);
            if let Some(found) = found.inspect_err(|_| self.note_failure(field))? {
                self.due = Some(Due::Member(field, found));
                return Ok(Some(field));
            }
        }
        Ok(None)
    }

    fn advance_past_aliases(&mut self, key_type: TypeId) -> Result<Option<Field>> {
        while let Some(field) = self.advance()? {
            let is_again = self.given.iter().any(|(member, _)| *member == field.member);
            if !(is_again && ALIASES.with_borrow(|known| known.contains(&(key_type, field.key)))) {
                return Ok(Some(field));
            }
        }
        Ok(None)
    }

    /// Two fields may name one member, as a width does in the file's unit and in SI. But a struct
    /// refuses two names of one field, so then the attempt starts again without the second.
    fn note_key(&mut self, key_type: TypeId, field: Field, number: u64) -> Result<()> {
        if !self.tells_fields {
            return Ok(());
        }
        let is_alias = self.given.contains(&(field.member, number));
        // A trial gives one key twice on purpose.
        if is_alias && !self.holder.session.is_trial() {
            ALIASES.with_borrow_mut(|known| known.insert((key_type, field.key)));
            return Err(self.holder.session.ask_for_plan());
        }
        self.given.push((field.member, number));
        Ok(())
    }

    fn note_failure(&self, field: Field) {
        if self.holder.source.is_none() {
            let name = field.member.name(self.finder.instance.entity());
            self.holder.session.failed.set(Some(name));
        }
    }

    /// What the taker asks of a key tells a struct with a `flatten` from a map.
    fn give_first_key<K: DeserializeSeed<'m>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        let (name, is_for_field) = (self.advance()?.map(|it| it.key), &Cell::new(false));
        let key = seed.deserialize(FirstKey { name, is_for_field });
        if is_for_field.get() {
            return Err(self.holder.session.hides_fields(self.offer.site));
        }
        name.map(|_| key).transpose()
    }
}

fn refuse_cycle(holder: Giver<'_, '_>, instance: Instance<'_>) -> Result<()> {
    let way = successors(holder.source, |source| source.above);
    let returns = || way.clone().filter(|it| it.instance == instance).count();
    if way.clone().count() < MAX_DEPTH && (holder.session.plan.is_none() || returns() < MAX_RETURNS)
    {
        return Ok(());
    }
    let message =
        format!("references lead more than {MAX_DEPTH} deep; use an Id to break the cycle");
    Err(Error::new(ErrorKind::Limit, message))
}

/// Calls `then` with the value of a member of the instance that `holder` stands for.
pub(super) fn with_value<'m, T>(
    session: &Session<'_, 'm>,
    source: Source<'_, 'm>,
    found: &Found<'m>,
    then: impl FnOnce(Giver<'_, 'm>) -> T,
) -> T {
    let (datum, property) = match found {
        Found::Stored(item) => (Datum::Stored(*item), None),
        Found::Gathered(layout, items, property) => {
            (Datum::Gathered(*layout, items), property.as_deref())
        }
        Found::Identity(index) => (Datum::Stored(Item::Reference(*index)), None),
    };
    then(Giver {
        session,
        datum,
        source: Some(&Source { property, ..source }),
        stated_type: None,
        is_defining: false,
    })
}

impl<'m> MapAccess<'m> for Entries<'_, 'm> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'m>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        if std::mem::take(&mut self.may_hide_fields) {
            return self.give_first_key(seed);
        }
        if let Some(extra) = self.offer.extras.pop() {
            let key = extra.give_key(seed);
            self.due = Some(Due::Filler(extra));
            return key.map(Some);
        }
        let key_type = typeid::of::<K::Value>();
        let Some(field) = self.advance_past_aliases(key_type)? else {
            return Ok(None);
        };
        let key = seed.deserialize(BorrowedStrDeserializer::<Error>::new(field.key))?;
        self.note_key(key_type, field, field_number(&key))?;
        Ok(Some(key))
    }

    fn next_value_seed<V: DeserializeSeed<'m>>(&mut self, seed: V) -> Result<V::Value> {
        match self.due.take() {
            Some(Due::Member(_, Found::Identity(index))) => {
                seed.deserialize(U64Deserializer::new(index.into()))
            }
            Some(Due::Member(field, found)) => {
                let source = self.offer.source(self.holder, self.finder.instance, field);
                with_value(self.holder.session, source, &found, |it| {
                    seed.deserialize(it)
                })
                .inspect_err(|_| self.note_failure(field))
            }
            Some(Due::Filler(extra)) => extra.give_value(seed),
            None => Err(Error::new(
                ErrorKind::Usage,
                "a value was asked for before its key",
            )),
        }
    }
}

/// The first key for a map; `None` if the instance has no attribute that is set.
struct FirstKey<'c> {
    name: Option<&'static str>,
    is_for_field: &'c Cell<bool>,
}

impl FirstKey<'_> {
    fn name(self) -> Result<BorrowedStrDeserializer<'static, Error>> {
        let name = self.name.map(BorrowedStrDeserializer::new);
        name.ok_or_else(|| Error::new(ErrorKind::NotFound, "there is no key"))
    }
}

impl<'m> Deserializer<'m> for FirstKey<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        self.name()?.deserialize_any(visitor)
    }

    /// Only a struct asks so, and it takes a map only if it has a `flatten`.
    fn deserialize_identifier<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        self.is_for_field.set(true);
        self.deserialize_any(visitor)
    }

    fn deserialize_enum<V: Visitor<'m>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(self.name()?)
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'m>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit unit_struct newtype_struct seq tuple tuple_struct map struct ignored_any
    }
}
