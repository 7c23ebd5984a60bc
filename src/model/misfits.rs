//! The evidence that a file may be of another release than it was read as.
//!
//! A reader adds a [`Misfit`] for each thing that its release has no place for. The loader then asks
//! which other releases may have one, and so which are worth reading the file again as.

use super::store::Store;
use super::tape::{Item, Stored};
use crate::schema::Release;
use crate::schema::tables::{AttributeRow, MAX_ATTRIBUTES, Shape, Tables, Ty};
use crate::sort;
use crate::text::{Quoted, counted};
use foldhash::HashMap;
use std::mem::discriminant;

/// Names that a file makes up must not fill the set without end.
const MOST_DISTINCT: usize = 4096;

/// Something that the release has no place for. It goes by names, so that other releases can be asked.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Misfit {
    /// An entity or a type.
    Name(Box<str>),
    /// An attribute or inverse that the entity lacks.
    Member {
        entity: &'static str,
        name: Box<str>,
    },
    /// A word that the attribute's enumeration lacks.
    Literal {
        entity: &'static str,
        attribute: &'static str,
        word: Box<str>,
    },
    /// A wrong count of STEP parameters. `is_repaired` if there are too many, but the surplus is empty.
    Parameters {
        entity: &'static str,
        count: usize,
        is_repaired: bool,
    },
    /// A STEP parameter of the wrong kind.
    Value {
        entity: &'static str,
        position: usize,
    },
    /// A mandatory attribute without a value.
    Unset {
        entity: &'static str,
        attribute: &'static str,
    },
    /// A type that is no member of the attribute's select.
    Choice {
        entity: &'static str,
        attribute: &'static str,
        chosen: &'static str,
    },
}

#[derive(Default)]
pub(crate) struct Misfits {
    /// How much was not understood.
    pub count: usize,
    /// Each with the number of times that it was met.
    distinct: HashMap<Misfit, usize>,
}

/// How badly a release fits a file.
#[derive(Clone, Copy)]
pub(crate) struct Loss {
    /// Products, types and other objects whose entity it lacks.
    objects: usize,
    misfits: usize,
}

impl Loss {
    /// An object that is lost takes its properties and its rows in every table with it.
    const MISFITS_PER_OBJECT: usize = 10;

    pub fn is_none(self) -> bool {
        self.misfits == 0
    }

    pub fn has_fewer_misfits_than(self, other: Self) -> bool {
        self.misfits < other.misfits
    }

    /// No number of styles or parameters that fit makes up for losing more objects.
    pub fn is_less_than(self, other: Self) -> bool {
        let weight = |it: Self| it.misfits + it.objects * Self::MISFITS_PER_OBJECT;
        self.objects <= other.objects && weight(self) < weight(other)
    }
}

/// Whether types of two releases take the same kind of value, in lists of the same depth.
fn same_kind(our_tables: &Tables, ours: Ty, their_tables: &Tables, theirs: Ty) -> bool {
    match (our_tables.aggregate(ours), their_tables.aggregate(theirs)) {
        (Some(ours), Some(theirs)) => same_kind(our_tables, ours.item, their_tables, theirs.item),
        _ => discriminant(&ours.shape) == discriminant(&theirs.shape),
    }
}

fn attribute_named(tables: &Tables, entity: &str, name: &str) -> Option<&'static AttributeRow> {
    let entity = tables.find_entity(entity)?;
    Some(tables.attribute(entity, tables.attribute_position(entity, name)?))
}

fn type_at(tables: &'static Tables, entity: &str, position: usize) -> Option<Ty> {
    let entity = tables.find_entity(entity)?;
    Some(tables.attributes_of(entity).nth(position)?.ty)
}

impl Misfit {
    /// Whether `other` may have a place for what `read_as` has none for. Only reading it as that can tell.
    pub fn may_fit(&self, other: Release, read_as: Release) -> bool {
        let tables = other.tables();
        let declared = |entity, name| attribute_named(tables, entity, name);
        let leaf = |entity, name| declared(entity, name).map(|row| tables.leaf(row.ty).shape);
        match self {
            Self::Name(name) => {
                tables.find_entity(name).is_some() || tables.find_type(name).is_some()
            }
            Self::Member { entity, name } => tables
                .find_entity(entity)
                .is_some_and(|entity| tables.has_member(entity, name)),
            Self::Literal {
                entity,
                attribute,
                word,
            } => match leaf(entity, attribute) {
                Some(Shape::Enumeration(id)) => tables.find_literal(id, word).is_some(),
                _ => false,
            },
            Self::Parameters { entity, count, .. } => tables
                .find_entity(entity)
                .is_some_and(|entity| tables.attributes_of(entity).len() == *count),
            Self::Value { entity, position } => {
                let our_tables = read_as.tables();
                let ours = type_at(our_tables, entity, *position);
                let theirs = type_at(tables, entity, *position);
                // The value does not fit our kind, so it can only fit another.
                ours.zip(theirs)
                    .is_some_and(|(ours, theirs)| !same_kind(our_tables, ours, tables, theirs))
            }
            Self::Unset { entity, attribute } => {
                declared(entity, attribute).is_none_or(|row| row.is_optional)
            }
            Self::Choice {
                entity,
                attribute,
                chosen,
            } => match (leaf(entity, attribute), tables.find_type(chosen)) {
                (Some(Shape::Select(select)), Some(id)) => tables.selects_type(select, id),
                _ => false,
            },
        }
    }

    /// Whether it is a name that the release lacks. Nothing less may move XML to an unrelated release.
    pub fn is_unknown_name(&self) -> bool {
        matches!(self, Self::Name(_) | Self::Member { .. })
    }

    /// Names it as `other`, which it fits, spells it.
    fn describe(&self, other: Release, read_as: Release) -> String {
        match self {
            Self::Name(name) => {
                let entity = other.entity(name).map(|entity| entity.name());
                entity
                    .or_else(|| other.named_type(name)?.name())
                    .unwrap_or(name)
                    .into()
            }
            Self::Member { entity, name } => format!("{entity}.{name}"),
            Self::Literal {
                entity,
                attribute,
                word,
            } => format!("{} in {entity}.{attribute}", Quoted(word)),
            Self::Parameters { entity, count, .. } => {
                format!("{entity} with {}", counted(*count, "parameter"))
            }
            Self::Value { entity, position } => {
                let attribute = read_as
                    .entity(entity)
                    .and_then(|entity| entity.attributes().nth(*position));
                format!(
                    "the kind of value in {entity}.{}",
                    attribute.map_or("", |attribute| attribute.name())
                )
            }
            Self::Unset { entity, attribute } => format!("{entity} without {attribute}"),
            Self::Choice {
                entity,
                attribute,
                chosen,
            } => format!("{chosen} in {entity}.{attribute}"),
        }
    }
}

impl Misfits {
    #[cold]
    pub fn add(&mut self, misfit: Misfit) {
        self.count += 1;
        if self.distinct.len() < MOST_DISTINCT || self.distinct.contains_key(&misfit) {
            *self.distinct.entry(misfit).or_default() += 1;
        }
    }

    pub fn loss(&self) -> Loss {
        let is_object = |name: &str| {
            let mut entities = Release::ALL.iter().filter_map(|it| it.entity(name));
            entities.any(|it| it.is_a("IfcObjectDefinition"))
        };
        let objects = self.distinct.iter().filter_map(|(misfit, times)| {
            matches!(misfit, Misfit::Name(name) if is_object(name)).then_some(times)
        });
        Loss {
            objects: objects.sum(),
            misfits: self.count,
        }
    }

    /// Where not all are kept, which ones are depends on the order in which they came.
    pub fn has_room_for(&self, later: &Self) -> bool {
        self.distinct.len() + later.distinct.len() <= MOST_DISTINCT
    }

    pub fn append(&mut self, later: Self) {
        self.count += later.count;
        for (misfit, times) in later.distinct {
            *self.distinct.entry(misfit).or_default() += times;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.distinct.is_empty()
    }

    /// Those that may fit `other`.
    pub fn fitting(&self, other: Release, read_as: Release) -> impl Iterator<Item = &Misfit> {
        self.distinct
            .keys()
            .filter(move |misfit| other != read_as && misfit.may_fit(other, read_as))
    }

    /// Whether any may fit another release. If so, the file is IFC even if no instance was read.
    pub fn fit_some_release(&self, read_as: Release) -> bool {
        Release::ALL
            .iter()
            .any(|other| self.fitting(*other, read_as).next().is_some())
    }

    /// Those that fit `other`, for a message. Names come first, as the plainest evidence.
    pub fn evidence_for(&self, other: Release, read_as: Release) -> String {
        const MOST_SHOWN: usize = 8;
        let described = |misfit: &Misfit| {
            (
                !matches!(misfit, Misfit::Name(_)),
                misfit.describe(other, read_as),
            )
        };
        let mut items: Vec<_> = self.fitting(other, read_as).map(described).collect();
        // The set has no order, and one name may be in it in two letter cases.
        sort::ascending(&mut items);
        items.dedup();
        let shown: Vec<_> = items
            .iter()
            .take(MOST_SHOWN)
            .map(|(_, text)| text.as_str())
            .collect();
        match items.len() - shown.len() {
            0 => shown.join(", "),
            more => format!("{} and {more} more", shown.join(", ")),
        }
    }

    /// Adds what parses alike in every edition and is valid only in some: an unset attribute, a
    /// select's member.
    pub fn add_subtle(&mut self, tables: &Tables, store: &Store) {
        let mut values = [Stored::UNSET; MAX_ATTRIBUTES];
        for index in store.all() {
            let row = tables.entity(store.entity(index));
            let entity = row.name;
            store
                .record(index)
                .spread(&mut values[..row.attributes.len()]);
            for (position, declared) in tables.attributes_of(store.entity(index)).enumerate() {
                let attribute = declared.name;
                let is_mandatory = !declared.is_optional && !row.derives(position);
                match (values[position].item(), declared.ty.shape) {
                    (Item::Unset, _) if is_mandatory => {
                        self.add(Misfit::Unset { entity, attribute })
                    }
                    (Item::Typed(id, _), Shape::Select(select))
                        if !tables.selects_type(select, id) =>
                    {
                        self.add(Misfit::Choice {
                            entity,
                            attribute,
                            chosen: tables.type_row(id).name,
                        });
                    }
                    _ => {}
                }
            }
        }
    }
}
