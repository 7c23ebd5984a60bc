//! A hash of all that an instance says, which is the same for an equal instance in another model.
//!
//! It covers what the instance uses and what describes it, such as a solid's style. It leaves out what
//! may differ between equal things: file ids, GlobalIds, owner histories, layers, placements, the
//! order of a set, and the last digits of a number.

use crate::edit::import::twins::purpose_of;
use crate::edit::roles::{Kind, Role};
use crate::model::tape::{Item, Stored};
use crate::model::{Instance, Model};
use crate::query::Relation;
use crate::query::relations::Relations;
use crate::schema::tables::EntityId;
use foldhash::HashMap;
use foldhash::quality::FixedState;
use std::hash::{BuildHasher, Hash};

const LEFT_OUT: [&str; 3] = ["GlobalId", "OwnerHistory", "ObjectPlacement"];

/// In place of a fingerprint. The second is also what a reference in a cycle counts as.
const UNKNOWN: u64 = 0;
const UNDER_WAY: u64 = 1;

fn hash(what: impl Hash) -> u64 {
    FixedState::default().hash_one(what).max(UNDER_WAY + 1)
}

pub(super) struct Fingerprints<'m> {
    model: &'m Model,
    /// By index.
    known: Vec<u64>,
    /// By entity.
    traits: Vec<Traits>,
    /// For each instance that has attachments, those, with the attribute that leads back from each.
    attachments: HashMap<u32, Vec<(u32, u8)>>,
}

#[derive(Clone, Copy)]
struct Traits {
    /// A bit for each attribute.
    left_out: u32,
    is_context: bool,
    is_object: bool,
    /// For an attachment that counts, the attribute that has what it describes.
    subject: Option<u8>,
}

impl<'m> Fingerprints<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (tables, roles) = (model.tables, Role::all(model.release()));
        let is_a = |entity, name| {
            tables
                .find_entity(name)
                .is_some_and(|it| tables.is_a(entity, it))
        };
        let traits = |entity: EntityId| Traits {
            left_out: (tables.attributes_of(entity).enumerate()).fold(0, |bits, (at, row)| {
                bits | u32::from(LEFT_OUT.contains(&row.name)) << at
            }),
            is_context: is_a(entity, "IfcRepresentationContext"),
            is_object: roles[entity.index()].kind == Kind::Object,
            subject: roles[entity.index()].subject.filter(|_| {
                roles[entity.index()].kind == Kind::Resource
                    && !is_a(entity, "IfcPresentationLayerAssignment")
            }),
        };
        let traits = Vec::from_iter(tables.entity_ids().map(traits));
        let mut attachments = HashMap::<_, Vec<_>>::default();
        for index in model.live_indices() {
            if let Some(subject) = traits[model.entity_at(index).index()].subject {
                for described in model.at(index).targets_at(subject.into()) {
                    attachments
                        .entry(described.index)
                        .or_default()
                        .push((index, subject));
                }
            }
        }
        Self {
            model,
            known: vec![UNKNOWN; model.index_count()],
            traits,
            attachments,
        }
    }

    /// Of an object or a type, with its sets, materials, classifications and type.
    pub fn of_object(&mut self, object: Instance<'m>) -> u64 {
        let types = Vec::from_iter(object.relating(&Relations::of(object).typing));
        let of_types = types
            .into_iter()
            .map(|it| self.with_associations(it))
            .fold(0, u64::wrapping_add);
        hash((self.with_associations(object), of_types))
    }

    fn with_associations(&mut self, object: Instance<'m>) -> u64 {
        // A set, since one model may have in two relationships what the other has in one.
        let mut associated = Vec::new();
        for relationship in self.model.describers(object.index) {
            let is_relationship = self.model.role(relationship.index).kind == Kind::Relationship;
            let relation = Relation::of(self.model.tables, relationship.entity_id())
                .filter(|_| is_relationship);
            let relating = relation.map(|it| relationship.targets_at(it.relating.into()));
            for other in relating.into_iter().flatten() {
                if self.model.role(other.index).kind != Kind::Object {
                    associated.push(self.of(other.index));
                }
            }
        }
        associated.sort_unstable();
        associated.dedup();
        hash((self.of(object.index), associated))
    }

    /// Of one attribute's value.
    pub fn of_attribute(&mut self, index: u32, position: usize) -> u64 {
        self.of(index);
        self.field(
            index,
            position as u8,
            self.model.attribute_at(index, position).item(),
        )
    }

    /// Without recursion, as solids may be nested thousands deep.
    pub fn of(&mut self, index: u32) -> u64 {
        let mut pending = vec![index];
        while let Some(&next) = pending.last() {
            match self.known[next as usize] {
                UNKNOWN => {
                    self.known[next as usize] = UNDER_WAY;
                    self.push_needs(next, &mut pending);
                }
                UNDER_WAY => {
                    self.known[next as usize] = self.work_out(next);
                    pending.pop();
                }
                _ => drop(pending.pop()),
            }
        }
        self.known[index as usize]
    }

    fn traits(&self, index: u32) -> Traits {
        self.traits[self.model.entity_at(index).index()]
    }

    /// The instance itself and its attachments, each with the attribute that leads back from that.
    fn records(&self, index: u32) -> impl Iterator<Item = (u32, Option<u8>)> {
        let attachments = self.attachments.get(&index).into_iter().flatten();
        [(index, None)]
            .into_iter()
            .chain(attachments.map(|(it, pointer)| (*it, Some(*pointer))))
    }

    fn fields(
        &self,
        index: u32,
        pointer: Option<u8>,
    ) -> impl Iterator<Item = (u8, Stored<'m>)> + use<'m> {
        let left_out = self.traits(index).left_out;
        let fields = self
            .model
            .record_at(index)
            .attributes()
            .map(|(at, value)| (at as u8, value));
        fields.filter(move |(key, value)| {
            left_out >> key & 1 == 0 && Some(*key) != pointer && !value.item().is_nothing()
        })
    }

    fn push_needs(&self, index: u32, pending: &mut Vec<u32>) {
        if self.traits(index).is_context {
            return;
        }
        for (record, pointer) in self.records(index) {
            for (_, value) in self.fields(record, pointer) {
                value.each_reference(|item| {
                    let is_needed = |it: &u32| {
                        self.known[*it as usize] == UNKNOWN && !self.traits(*it).is_object
                    };
                    pending.extend(item.as_reference().filter(is_needed));
                });
            }
        }
    }

    fn work_out(&self, index: u32) -> u64 {
        if self.traits(index).is_context {
            return hash(purpose_of(self.model.at(index)));
        }
        let of_record = |(record, pointer)| {
            let fields = self
                .fields(record, pointer)
                .map(|(key, value)| self.field(record, key, value.item()));
            hash((
                self.model.entity_at(record),
                fields.fold(0, u64::wrapping_add),
            ))
        };
        hash(
            self.records(index)
                .map(of_record)
                .fold(0, u64::wrapping_add),
        )
    }

    fn field(&self, index: u32, key: u8, value: Item<'_>) -> u64 {
        let tables = self.model.tables;
        let declared =
            tables.aggregate(tables.attribute(self.model.entity_at(index), key.into()).ty);
        let value = match value {
            Item::List(items) if declared.is_some_and(|row| !row.is_ordered()) => {
                items.map(|item| self.item(item)).fold(0, u64::wrapping_add)
            }
            value => self.item(value),
        };
        hash((key, value))
    }

    fn item(&self, item: Item<'_>) -> u64 {
        /// About four decimal digits of a number's sixteen.
        const ROUNDED_BITS: u32 = 12;
        match item {
            Item::Reference(target) if self.traits(target).is_object => {
                hash(self.model.at(target).global_id())
            }
            Item::Reference(target) => self.known[target as usize],
            Item::List(items) => items.fold(0, |list, item| hash((list, self.item(item)))),
            Item::Typed(id, inner) => hash((id, self.item(inner.item()))),
            Item::Text(text) | Item::Binary(text) | Item::Kept(_, text) => hash(text),
            Item::Literal(id, literal) => hash((id, literal)),
            Item::Boolean(value) => hash(value),
            Item::Unknown => hash("unknown"),
            Item::Unset | Item::Nil(_) | Item::Dangling(..) => hash(()),
            number => {
                let bits = (number.as_real().unwrap_or_default() + 0.0).to_bits();
                hash(bits.wrapping_add(1 << (ROUNDED_BITS - 1)) >> ROUNDED_BITS)
            }
        }
    }
}
