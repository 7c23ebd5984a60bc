//! The values that rules compute with.
//!
//! EXPRESS passes everything by value. Lists and made entities are therefore shared, and copied only
//! when one that is shared is changed.

use crate::model::tape::{Item, Items, Stored};
use crate::schema::rules::FunctionId;
use crate::schema::tables::{EntityId, Tables, TypeId};
use foldhash::HashSet;
use std::rc::Rc;

#[derive(Clone, Default)]
pub(super) enum Datum<'m> {
    /// EXPRESS's `?`.
    #[default]
    Indeterminate,
    Logical(Option<bool>),
    Integer(i64),
    Real(f64),
    Text(&'m [u8]),
    Literal(&'static str),
    Binary(&'m [u8]),
    Instance(u32),
    /// A value in a select, which names its type.
    Typed(TypeId, Stored<'m>),
    /// A list in the model, which is read where it lies.
    Stored(Items<'m>),
    List(Rc<List<'m>>),
    /// An entity value that a function made.
    Entity(EntityId, Rc<Vec<Datum<'m>>>),
}

#[derive(Clone)]
pub(super) struct List<'m> {
    pub items: Vec<Datum<'m>>,
    /// 1, except in an array that is declared otherwise.
    pub first_index: i64,
    /// For a large set, the keys of its items.
    keys: Option<Box<HashSet<Key<'m>>>>,
}

/// What an item of a set is known by.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key<'m> {
    Text(&'m [u8]),
    Instance(u32),
}

/// Why a rule has no result.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    /// It reads a value that is not of its type, or a dangling reference.
    Unreadable,
    /// It follows references that lead round in a circle, or on without end.
    Endless,
    /// The stack is deep enough; this call must be worked out first, from the top.
    Deferred(Call),
}

/// A function, and the one instance that is its argument.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub function: FunctionId,
    pub instance: u32,
}

pub(super) type Outcome<T> = Result<T, Stop>;

impl<'m> Datum<'m> {
    #[inline(always)]
    pub fn new(tables: &Tables, item: Item<'m>) -> Outcome<Self> {
        Ok(match item {
            Item::Reference(index) => Self::Instance(index),
            Item::List(items) => Self::Stored(items),
            Item::Decimal(decimal) => Self::Real(decimal.to_f64()),
            Item::Real(number) => Self::Real(number),
            Item::Integer(number) => Self::Integer(number),
            Item::Text(text) => Self::Text(text),
            Item::Boolean(value) => Self::Logical(Some(value)),
            Item::Unknown => Self::Logical(None),
            Item::Binary(binary) => Self::Binary(binary),
            Item::Literal(enumeration, literal) => {
                Self::Literal(tables.literal(enumeration, literal))
            }
            Item::Typed(id, inner) if !item.is_unset() => Self::Typed(id, inner),
            Item::Unset | Item::Nil(_) | Item::Typed(..) => Self::Indeterminate,
            Item::Dangling(..) | Item::Kept(..) => return Err(Stop::Unreadable),
        })
    }

    pub fn list(items: Vec<Self>) -> Self {
        Self::List(Rc::new(List {
            items,
            first_index: 1,
            keys: None,
        }))
    }

    /// `None` is UNKNOWN, as which `?` counts too.
    #[inline]
    pub fn truth(&self) -> Outcome<Option<bool>> {
        match self {
            Self::Logical(value) => Ok(*value),
            Self::Indeterminate => Ok(None),
            _ => Err(Stop::Unreadable),
        }
    }

    #[inline]
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Real(number) => Some(*number),
            Self::Integer(number) => Some(*number as f64),
            _ => None,
        }
    }

    /// The first index and the length of an aggregate; `None` for `?`.
    #[inline]
    pub fn extent(&self) -> Outcome<Option<(i64, i64)>> {
        match self {
            Self::Stored(items) => Ok(Some((1, items.len() as i64))),
            Self::List(list) => Ok(Some((list.first_index, list.items.len() as i64))),
            Self::Indeterminate => Ok(None),
            _ => Err(Stop::Unreadable),
        }
    }

    /// Calls `visit` with each item of an aggregate. Returns false for `?`.
    #[inline]
    pub fn each(
        &self,
        tables: &Tables,
        mut visit: impl FnMut(Self) -> Outcome<()>,
    ) -> Outcome<bool> {
        match self {
            Self::Stored(items) => items
                .clone()
                .try_for_each(|item| visit(Self::new(tables, item)?))?,
            Self::List(list) => list.items.iter().cloned().try_for_each(visit)?,
            _ => return self.extent().map(|_| false),
        }
        Ok(true)
    }

    pub fn to_vec(&self, tables: &Tables) -> Outcome<Vec<Self>> {
        let mut items = Vec::with_capacity(self.extent()?.map_or(0, |(_, length)| length as usize));
        self.each(tables, |item| {
            items.push(item);
            Ok(())
        })?;
        Ok(items)
    }

    /// The aggregate as one that may be changed; `None` for `?`.
    pub fn list_mut(&mut self, tables: &Tables) -> Outcome<Option<&mut List<'m>>> {
        if let Self::Stored(_) = self {
            *self = Self::list(self.to_vec(tables)?);
        }
        match self {
            Self::List(list) => Ok(Some(Rc::make_mut(list))),
            _ => self.extent().map(|_| None),
        }
    }

    pub fn key(&self) -> Option<Key<'m>> {
        match self {
            Self::Text(text) => Some(Key::Text(text)),
            Self::Literal(literal) => Some(Key::Text(literal.as_bytes())),
            Self::Instance(index) => Some(Key::Instance(*index)),
            _ => None,
        }
    }
}

impl<'m> List<'m> {
    /// Adds an item unless it is there, and says whether it did. IFC's sets hold only names and instances.
    pub fn insert(&mut self, item: Datum<'m>) -> bool {
        // Below this, a search is faster than making a hash set.
        const SMALL: usize = 24;
        let is_new = match item.key() {
            None => true,
            key @ Some(_) if self.items.len() < SMALL => {
                self.items.iter().all(|known| known.key() != key)
            }
            Some(key) => {
                let keys = self.keys.get_or_insert_with(|| {
                    Box::new(self.items.iter().filter_map(Datum::key).collect())
                });
                keys.insert(key)
            }
        };
        if is_new {
            self.items.push(item);
        }
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schema::Release;

    #[test]
    fn a_set_refuses_repeats_before_and_after_it_starts_hashing() {
        let mut set = Datum::list(Vec::new());
        let Ok(Some(list)) = set.list_mut(Release::Ifc4.tables()) else {
            panic!("a list may be changed");
        };
        for index in 0..60 {
            assert!(list.insert(Datum::Instance(index)));
            assert!(!list.insert(Datum::Instance(index)));
            assert!(!list.insert(Datum::Instance(0)));
        }
        assert_eq!(list.items.len(), 60);
    }

    #[test]
    fn a_change_to_a_list_does_not_reach_its_copy() {
        let original = Datum::list(vec![Datum::Instance(1)]);
        let mut copy = original.clone();
        if let Ok(Some(list)) = copy.list_mut(Release::Ifc4.tables()) {
            list.insert(Datum::Instance(2));
        }
        let lengths = [original, copy].map(|it| it.extent().ok().flatten());
        assert_eq!(lengths, [Some((1, 1)), Some((1, 2))]);
    }
}
