//! A digest of each instance's content, in which ids and order play no part.

use super::attachments::Attachments;
use crate::model::Model;
use crate::model::document::Fragment;
use crate::model::number::whole;
use crate::model::store::flag;
use crate::model::tape::{self, Item, key};
use crate::schema::tables::{MAX_ATTRIBUTES, Ty};
use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};
use std::hash::{BuildHasher, Hash};

/// How far into a cycle of instances without GlobalIds a difference is seen from each of them.
const CYCLE_ROUNDS: usize = 6;

#[derive(Clone, Copy, Default)]
pub(super) struct Digest {
    pub exact: u64,
    /// The same with the real numbers left out.
    pub shape: u64,
    /// A weighted sum of the real numbers, so that instances which are nearly equal sort together.
    pub weight: f64,
}

/// One of the two models.
pub(super) struct Side<'m> {
    pub model: &'m Model,
    /// Whether a GlobalId identifies the instance. A reference to such a one counts as that GlobalId and no more.
    pub is_identified: Vec<bool>,
    /// What stands in for the GlobalIds of sets and relationships, where those are not to be trusted.
    pub aliases: HashMap<u32, u64>,
    pub attachments: Attachments,
    pub digests: Vec<Digest>,
    /// The ids of the instances that were kept as text.
    kept_ids: HashSet<String>,
    attribute_names: Vec<u64>,
    entity_names: Vec<u64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Open,
    Done,
    /// It leads to a cycle.
    Cyclic,
}

pub(super) fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

impl Digest {
    fn of(value: impl Hash) -> Self {
        let hash = hash(value);
        Self {
            exact: hash,
            shape: hash,
            weight: 0.0,
        }
    }

    /// The two in this order.
    #[inline]
    fn then(self, next: Self) -> Self {
        Self {
            exact: hash((self.exact, next.exact)),
            shape: hash((self.shape, next.shape)),
            weight: self.weight * 0.754_877_666 + next.weight,
        }
    }

    /// The two in any order.
    #[inline]
    fn and(self, other: Self) -> Self {
        Self {
            exact: self.exact.wrapping_add(other.exact),
            shape: self.shape.wrapping_add(other.shape),
            weight: self.weight + other.weight,
        }
    }
}

impl<'m> Side<'m> {
    pub fn new(model: &'m Model, is_by_content: bool) -> Self {
        let tables = model.tables;
        let count = model.store.slots.len();
        let mut by_global_id = HashMap::default();
        let mut is_identified = vec![false; count];
        let mut aliases = HashMap::default();
        for entity in ["IfcPropertyDefinition", "IfcRelationship"]
            .into_iter()
            .filter(|_| is_by_content)
        {
            for instance in model.instances_of(entity).into_iter().flatten() {
                aliases.insert(instance.index, 0);
                is_identified[instance.index as usize] = true;
            }
        }
        let with_ids = model
            .instances()
            .filter_map(|instance| Some((instance.index, instance.global_id()?)));
        for (index, global_id) in with_ids.filter(|(index, _)| !aliases.contains_key(index)) {
            let first = *by_global_id.entry(global_id.as_bytes()).or_insert(index);
            is_identified[first as usize] = first == index;
        }
        let mut side = Self {
            model,
            is_identified,
            aliases,
            attachments: Attachments::new(model),
            digests: vec![Digest::default(); count],
            kept_ids: model
                .document
                .kept
                .iter()
                .flat_map(Fragment::defined_ids)
                .collect(),
            attribute_names: tables.attributes.iter().map(|row| hash(row.name)).collect(),
            entity_names: tables.entities.iter().map(|row| hash(row.name)).collect(),
        };
        let cyclic = side.digest_in_order();
        for _ in 0..CYCLE_ROUNDS {
            let next: Vec<_> = cyclic.iter().map(|index| side.instance(*index)).collect();
            cyclic
                .iter()
                .zip(next)
                .for_each(|(index, digest)| side.digests[*index as usize] = digest);
        }
        side
    }

    /// Its alias, or else its GlobalId.
    pub fn identity(&self, index: u32) -> Option<u64> {
        self.aliases
            .get(&index)
            .copied()
            .or_else(|| self.model.at(index).global_id().map(hash))
    }

    /// After the aliases have changed. Only what has a GlobalId can refer to a set or a relationship.
    pub fn digest_identified_again(&mut self) {
        for index in (0..self.digests.len())
            .filter(|index| self.is_identified[*index])
            .collect::<Vec<_>>()
        {
            self.digests[index] = self.instance(index as u32);
        }
    }

    /// For an instance with an alias: all but that and its OwnerHistory, which an exporter renews too.
    pub fn content(&self, index: u32) -> u64 {
        const GLOBAL_ID_AND_OWNER_HISTORY: u32 = 0b11;
        self.without(GLOBAL_ID_AND_OWNER_HISTORY, index, &|target| {
            self.digests[target as usize]
        })
        .exact
    }

    /// One bit for each attribute that the comparison passes over, as something else stands for it.
    #[inline]
    pub fn ignored(&self, index: u32) -> u32 {
        let pointer = self
            .attachments
            .pointer_position(index)
            .map_or(0, |position| 1 << position);
        pointer | u32::from(self.alias(index).is_some())
    }

    #[inline]
    fn alias(&self, index: u32) -> Option<u64> {
        self.is_identified[index as usize]
            .then(|| self.aliases.get(&index).copied())
            .flatten()
    }

    /// Digests each instance after those that it refers to, and returns the ones where that cannot be.
    fn digest_in_order(&mut self) -> Vec<u32> {
        let store = &self.model.store;
        let mut progress = vec![Progress::Waiting; store.slots.len()];
        let mut stack = Vec::new();
        let mut cyclic = Vec::new();
        for start in store.live(store.all()).rev() {
            stack.push(start);
            while let Some(&index) = stack.last() {
                if matches!(progress[index as usize], Progress::Done | Progress::Cyclic) {
                    stack.pop();
                    continue;
                }
                progress[index as usize] = Progress::Open;
                let depth = stack.len();
                let mut is_cyclic = false;
                self.each_part(index, |part| match progress[part as usize] {
                    Progress::Waiting => stack.push(part),
                    found => is_cyclic |= found != Progress::Done,
                });
                if stack.len() == depth {
                    progress[index as usize] = if is_cyclic {
                        Progress::Cyclic
                    } else {
                        Progress::Done
                    };
                    if is_cyclic {
                        cyclic.push(index)
                    } else {
                        self.digests[index as usize] = self.instance(index)
                    }
                }
            }
        }
        cyclic
    }

    /// Visits what an instance refers to that has no GlobalId to go by, and what is attached to it.
    #[inline]
    pub fn each_part(&self, index: u32, mut visit: impl FnMut(u32)) {
        self.attachments
            .of(index)
            .iter()
            .copied()
            .for_each(&mut visit);
        let pointer = self.attachments.pointer_position(index);
        for (_, value) in self
            .model
            .store
            .record(index)
            .attributes()
            .filter(|(at, _)| Some(*at) != pointer)
        {
            value.each_reference(|item| {
                item.as_reference()
                    .filter(|target| !self.is_identified[*target as usize])
                    .into_iter()
                    .for_each(&mut visit)
            });
        }
    }

    fn instance(&self, index: u32) -> Digest {
        self.instance_with(index, &|target| self.digests[target as usize])
    }

    /// The digest where each part counts as what `part` says.
    pub fn instance_with(&self, index: u32, part: &impl Fn(u32) -> Digest) -> Digest {
        let digest = self.without(self.ignored(index), index, part);
        self.alias(index)
            .map_or(digest, |alias| Digest::of(alias).then(digest))
    }

    fn without(&self, ignored: u32, index: u32, part: &impl Fn(u32) -> Digest) -> Digest {
        let tables = self.model.tables;
        let entity = self.model.store.entity(index);
        let mut fields = self
            .attachments
            .of(index)
            .iter()
            .map(|found| part(*found))
            .fold(Digest::default(), Digest::and);
        let mut has_extras = self.model.store.slot(index).has(flag::IRREGULAR);
        for (key, value) in self.model.store.record(index) {
            has_extras |= key > key::NAME;
            let position = usize::from(key);
            let item = value.item();
            if position < MAX_ATTRIBUTES && ignored >> position & 1 == 0 && !item.is_nothing() {
                let at = tables.entity(entity).attributes[position].index();
                let name = self.attribute_names[at];
                let value = self.item_with(item, tables.attributes[at].ty, part);
                let weight = value.weight * (1.0 + (name % 1024) as f64 / 1024.0);
                fields = fields.and(Digest {
                    weight,
                    ..Digest {
                        exact: name,
                        shape: name,
                        weight: 0.0,
                    }
                    .then(value)
                });
            }
        }
        let kept = has_extras
            .then(|| self.model.all_kept_text(index))
            .filter(|text| !text.is_empty());
        let name = self.entity_names[entity.index()] ^ kept.map_or(0, hash);
        Digest {
            exact: name,
            shape: name,
            weight: 0.0,
        }
        .then(fields)
    }

    pub fn item(&self, item: Item<'m>, ty: Ty) -> Digest {
        self.item_with(item, ty, &|target| self.digests[target as usize])
    }

    fn item_with(&self, item: Item<'m>, ty: Ty, part: &impl Fn(u32) -> Digest) -> Digest {
        let tables = self.model.tables;
        let real = |number: f64| Digest {
            exact: hash((number + 0.0).to_bits()),
            shape: 1,
            weight: if number.is_finite() { number } else { 0.0 },
        };
        match item {
            Item::Reference(target) if self.is_identified[target as usize] => {
                Digest::of((b'#', self.identity(target)))
            }
            Item::Reference(target) => part(target),
            Item::Decimal(decimal) => real(decimal.to_f64()),
            Item::Real(number) => real(number),
            // An attribute may be a real in one addendum and an integer in the next.
            Item::Integer(number) if whole(number as f64).is_some() => Digest {
                exact: real(number as f64).exact,
                ..Digest::of((b'i', number))
            },
            Item::Integer(number) => Digest::of((b'i', number)),
            Item::Text(text) => Digest::of((b't', text)),
            Item::Binary(binary) => Digest::of((b'b', binary)),
            Item::Boolean(value) => Digest::of((b'l', value)),
            Item::Unknown => Digest::of(b'u'),
            Item::Literal(enumeration, literal) => {
                Digest::of((b'e', tables.literal(enumeration, literal)))
            }
            Item::Kept(tape::Kept::Literal, word) => {
                Digest::of((b'e', tape::text(word).to_ascii_uppercase()))
            }
            Item::Kept(_, text) => Digest::of((b't', text)),
            // Kept text is compared with the ids in it, so there an id does mean something.
            Item::Dangling(target, _)
                if self.kept_ids.contains(&*self.model.store.target_id(target)) =>
            {
                Digest::of((b'k', self.model.store.target_id(target)))
            }
            Item::Dangling(..) => Digest::of(b'd'),
            Item::Typed(id, inner) if !item.is_unset() => Digest::of(tables.type_row(id).name)
                .then(self.item_with(inner.item(), tables.ty(id), part)),
            Item::Unset | Item::Nil(_) | Item::Typed(..) => Digest::of(b'$'),
            Item::List(items) => {
                let declared = tables.aggregate(ty);
                let digests = items.map(|item| {
                    self.item_with(item, declared.map_or(ty, |declared| declared.item), part)
                });
                let start = Digest::of(items.len());
                if declared.is_none_or(|declared| declared.is_ordered()) {
                    digests.fold(start, Digest::then)
                } else {
                    start.then(digests.fold(start, Digest::and))
                }
            }
        }
    }
}
