//! Copies of records with some of their values altered.

use super::Model;
use super::encoder::Encoder;
use super::tape::{Annotation, Entry, Item, Stored, Target};
use crate::schema::tables::{EntityId, TypeId};

/// A value that is about to be copied. Lists are opened, and are not shown themselves.
#[derive(Clone, Copy)]
pub(crate) struct Found<'t> {
    /// That of the field that it is in.
    pub key: u8,
    /// The type that a select puts around it, or [`TypeId::NONE`].
    pub stated: TypeId,
    pub item: Item<'t>,
    pub annotation: Option<Annotation<'t>>,
}

/// What becomes of a value when it is copied.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Revision {
    Keep,
    /// It is left out of its list, or its attribute is unset.
    Drop,
    /// It loses its annotation.
    Strip,
    // The rest take its place.
    Reference(u32),
    /// A reference to an id that no instance has.
    Dangling(Target, EntityId),
    Real(f64),
    Literal(TypeId, u8),
    /// For an `Item::Typed`: the type alone changes.
    Type(TypeId),
}

impl Revision {
    pub fn drop_if(is_unwanted: bool) -> Self {
        if is_unwanted { Self::Drop } else { Self::Keep }
    }
}

pub(crate) type Reviser<'r> = dyn FnMut(Found<'_>) -> Revision + 'r;

impl Model {
    /// Does to each value of an instance what `reviser` says.
    pub(crate) fn revise(&mut self, index: u32, reviser: &mut Reviser<'_>) {
        let mut fields = Encoder::default();
        for (key, value) in self.store.record(index) {
            fields.revised_field(key, value, reviser);
        }
        self.replace(index, fields.since(0));
    }
}

impl Encoder {
    /// As [`field`](Self::field), doing to each value in it what `reviser` says.
    pub fn revised_field(&mut self, key: u8, value: Stored<'_>, reviser: &mut Reviser<'_>) {
        let start = self.len();
        self.key(key);
        let mut copy = Copy {
            out: self,
            key,
            reviser,
        };
        if !copy.value(value.into(), Some(value), TypeId::NONE) {
            self.truncate(start);
        }
    }

    /// The record that is in the buffer, without the annotations that only give a value an id.
    pub fn without_ids(self) -> Self {
        let mut strip =
            |found: Found<'_>| match found.annotation.is_some_and(Annotation::is_only_an_id) {
                true => Revision::Strip,
                false => Revision::Keep,
            };
        let mut plain = Self::default();
        for (key, value) in self.record_at(0) {
            let has_id = value.annotation().is_some_and(Annotation::is_only_an_id);
            plain.revised_field(
                key,
                if has_id {
                    value.without_annotation()
                } else {
                    value
                },
                &mut strip,
            );
        }
        plain
    }
}

struct Copy<'c, 'r> {
    out: &'c mut Encoder,
    key: u8,
    reviser: &'c mut Reviser<'r>,
}

impl Copy<'_, '_> {
    /// Returns false, having written nothing, if the value is dropped.
    ///
    /// `stored` is the same value as bytes. A row has none, so a list that was cut into rows comes
    /// out as a list of lists.
    fn value(&mut self, value: Entry<'_>, stored: Option<Stored<'_>>, stated: TypeId) -> bool {
        let start = self.out.len();
        let revision = match value.item {
            Item::List(_) => Revision::Keep,
            item => (self.reviser)(Found {
                key: self.key,
                stated,
                item,
                annotation: value.annotation,
            }),
        };
        match (revision, value.item) {
            (Revision::Drop, _) => return false,
            (Revision::Reference(index), _) => self.out.reference(index),
            (Revision::Dangling(target, entity), _) => self.out.unlinked(target, entity),
            (Revision::Real(number), _) => self.out.real(number),
            (Revision::Literal(enumeration, literal), _) => self.out.literal(enumeration, literal),
            (_, Item::Typed(own, inner)) => {
                self.out.typed(match revision {
                    Revision::Type(other) => other,
                    _ => own,
                });
                if !self.value(inner.into(), Some(inner), own) {
                    self.out.truncate(start);
                    return false;
                }
            }
            (_, Item::List(items)) => {
                let list = self.out.open_list();
                let mut cells = items.values().filter(|_| !items.has_rows());
                let mut count = 0;
                for entry in items.entries() {
                    count += u32::from(self.value(entry, cells.next(), stated));
                }
                self.out.close_list(list, count);
            }
            _ => self
                .out
                .copy(stored.unwrap_or(Stored::UNSET).without_annotation()),
        }
        if let Some(annotation) = value.annotation.filter(|_| revision != Revision::Strip) {
            self.out.annotate(start, annotation);
        }
        true
    }
}
