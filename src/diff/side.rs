//! One of the two models, with a digest of each instance in which ids and order play no part.
//!
//! An instance's digest covers its parts and attachments, however deep. Names are hashed, and never
//! the numbers of entities, attributes or literals, since the two models may be of different releases.

use super::attachments::Attachments;
use super::digest::{Digest, hash};
use super::pairing::Both;
use crate::interrupt;
use crate::model::Model;
use crate::model::document::Fragment;
use crate::model::number::whole;
use crate::model::tape::{self, Item, key};
use crate::schema::tables::{MAX_ATTRIBUTES, Ty};
use foldhash::{HashMap, HashSet};

/// How far into a cycle of instances without GlobalIds a difference is seen from each of them.
const CYCLE_ROUNDS: usize = 6;

/// What gets an alias when models are compared by content.
pub(super) const SETS: &str = "IfcPropertyDefinition";
pub(super) const RELATIONSHIPS: &str = "IfcRelationship";

/// The alias of an instance that has not been matched yet. All are alike until then.
const NO_ALIAS_YET: u64 = 0;

/// The bits of `IfcRoot`'s first two attributes in a mask of positions.
const GLOBAL_ID: u32 = 1 << 0;
const OWNER_HISTORY: u32 = 1 << 1;

pub(super) type Sides<'s, 'm> = Both<&'s Side<'m>>;

pub(super) struct Side<'m> {
    pub model: &'m Model,
    /// What stands in for the GlobalIds of sets and relationships, where those are not to be trusted.
    /// Every key is identified.
    pub aliases: HashMap<u32, u64>,
    pub attachments: Attachments,
    identified: Vec<bool>,
    digests: Vec<Digest>,
    /// The ids that kept text between instances defines. `Model::is_kept_as_text` has a wider set: it
    /// also has those defined within an instance's own kept text.
    fragment_ids: HashSet<String>,
    /// The hash of each name, in the order of the release's tables.
    attribute_names: Vec<u64>,
    entity_names: Vec<u64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    /// Its parts are being visited, so to meet it again is to have gone round a cycle.
    Open,
    Done,
    /// It leads to a cycle.
    Cyclic,
}

/// For each slot, whether it has an alias, or a GlobalId that no other instance has.
fn find_identified(model: &Model, aliases: &HashMap<u32, u64>) -> Vec<bool> {
    let mut identified = vec![false; model.index_count()];
    for index in aliases.keys() {
        identified[*index as usize] = true;
    }
    let mut first_holders = HashMap::default();
    for instance in model.instances() {
        if let Some(global_id) = instance.global_id()
            && !aliases.contains_key(&instance.index)
        {
            // A second holder takes the mark from the first, and gets none itself.
            let first = *first_holders
                .entry(global_id.as_bytes())
                .or_insert(instance.index);
            identified[first as usize] = first == instance.index;
        }
    }
    identified
}

impl<'m> Side<'m> {
    pub fn new(model: &'m Model, is_by_content: bool) -> Self {
        let tables = model.tables;
        let mut aliases = HashMap::default();
        if is_by_content {
            for entity in [SETS, RELATIONSHIPS] {
                let instances = model.instances_of(entity).into_iter().flatten();
                aliases.extend(instances.map(|instance| (instance.index, NO_ALIAS_YET)));
            }
        }
        let fragments = model.document.kept.iter();
        let mut side = Self {
            model,
            identified: find_identified(model, &aliases),
            aliases,
            attachments: Attachments::new(model),
            digests: vec![Digest::default(); model.index_count()],
            fragment_ids: fragments.flat_map(Fragment::defined_ids).collect(),
            attribute_names: tables.attributes.iter().map(|row| hash(row.name)).collect(),
            entity_names: tables.entities.iter().map(|row| hash(row.name)).collect(),
        };
        let cyclic = side.digest_in_order();
        side.digest_cycles(&cyclic);
        side
    }

    pub fn indices(&self) -> impl Iterator<Item = u32> {
        self.model.instances().map(|instance| instance.index)
    }

    #[inline]
    pub fn digest(&self, index: u32) -> Digest {
        self.digests[index as usize]
    }

    /// Whether a reference to the instance counts as its [`identity`](Self::identity) and no more.
    #[inline]
    pub fn is_identified(&self, index: u32) -> bool {
        self.identified[index as usize]
    }

    /// Its alias, or else its GlobalId.
    pub fn identity(&self, index: u32) -> Option<u64> {
        let alias = self.aliases.get(&index).copied();
        alias.or_else(|| self.model.at(index).global_id().map(hash))
    }

    /// After the aliases have changed. Only what has a GlobalId can refer to a set or a relationship.
    pub fn digest_identified_again(&mut self) {
        for index in 0..self.digests.len() as u32 {
            if self.is_identified(index) {
                self.digests[index as usize] = self.instance(index);
            }
        }
    }

    /// For an instance with an alias: all but that and its OwnerHistory, which an exporter renews too.
    pub fn content(&self, index: u32) -> u64 {
        self.without(GLOBAL_ID | OWNER_HISTORY, index, &|part| self.digest(part))
            .exact
    }

    /// One bit for each attribute that the comparison passes over, as something else stands for it.
    #[inline]
    pub fn ignored(&self, index: u32) -> u32 {
        let pointer = self.attachments.pointer_position(index);
        pointer.map_or(0, |position| 1 << position) | self.alias(index).map_or(0, |_| GLOBAL_ID)
    }

    #[inline]
    fn alias(&self, index: u32) -> Option<u64> {
        // This spares most instances the lookup.
        if !self.is_identified(index) {
            return None;
        }
        self.aliases.get(&index).copied()
    }

    /// Digests each instance after its parts, and returns the ones where that cannot be.
    ///
    /// The stack is explicit, as a chain of references may be as long as the file. An instance is
    /// looked at twice if it has parts that are waiting: to push those, and when they are finished.
    fn digest_in_order(&mut self) -> Vec<u32> {
        let model = self.model;
        let mut progress = vec![Progress::Waiting; model.index_count()];
        let mut stack = Vec::new();
        let mut cyclic = Vec::new();
        for start in model.live_indices().rev() {
            interrupt::checkpoint_at(start);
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
                if stack.len() > depth {
                    continue;
                }
                if is_cyclic {
                    progress[index as usize] = Progress::Cyclic;
                    cyclic.push(index);
                } else {
                    progress[index as usize] = Progress::Done;
                    self.digests[index as usize] = self.instance(index);
                }
            }
        }
        cyclic
    }

    /// Each round reads only the digests of the round before, so the order of instances plays no part.
    fn digest_cycles(&mut self, cyclic: &[u32]) {
        for _ in 0..CYCLE_ROUNDS {
            let next: Vec<_> = cyclic.iter().map(|index| self.instance(*index)).collect();
            for (index, digest) in cyclic.iter().zip(next) {
                self.digests[*index as usize] = digest;
            }
        }
    }

    /// Visits what is attached to an instance, and what it refers to that is not identified.
    #[inline]
    pub fn each_part(&self, index: u32, mut visit: impl FnMut(u32)) {
        for attachment in self.attachments.of(index) {
            visit(*attachment);
        }
        let pointer = self.attachments.pointer_position(index);
        for (position, value) in self.model.record_at(index).attributes() {
            if Some(position) == pointer {
                continue;
            }
            value.each_reference(|item| {
                if let Some(target) = item.as_reference()
                    && !self.is_identified(target)
                {
                    visit(target);
                }
            });
        }
    }

    fn instance(&self, index: u32) -> Digest {
        self.instance_with(index, &|part| self.digest(part))
    }

    /// The digest where each part counts as what `part` says.
    pub fn instance_with(&self, index: u32, part: &impl Fn(u32) -> Digest) -> Digest {
        let digest = self.without(self.ignored(index), index, part);
        self.alias(index)
            .map_or(digest, |alias| Digest::of(alias).then(digest))
    }

    /// The digest of all but the attributes whose bits are set in `ignored`.
    fn without(&self, ignored: u32, index: u32, part: &impl Fn(u32) -> Digest) -> Digest {
        let tables = self.model.tables;
        let entity = self.model.entity_at(index);
        let attached = self.attachments.of(index).iter().map(|found| part(*found));
        let mut fields = attached.fold(Digest::default(), Digest::and);
        // Gathering kept text is slow, so it is done only for an instance that may have some.
        let mut has_extras = self.model.is_irregular(index);
        for (key, value) in self.model.record_at(index) {
            has_extras |= key > key::NAME;
            let position = usize::from(key);
            let item = value.item();
            if position < MAX_ATTRIBUTES && ignored >> position & 1 == 0 && !item.is_nothing() {
                let at = tables.entity(entity).attributes[position].index();
                let value = self.item_with(item, tables.attributes[at].ty, part);
                fields = fields.and(value.named(self.attribute_names[at]));
            }
        }
        let kept = has_extras
            .then(|| self.model.all_kept_text(index))
            .filter(|text| !text.is_empty());
        let name = self.entity_names[entity.index()] ^ kept.map_or(0, hash);
        Digest::from_hash(name).then(fields)
    }

    pub fn item(&self, item: Item<'m>, ty: Ty) -> Digest {
        self.item_with(item, ty, &|part| self.digest(part))
    }

    /// A letter for each kind of value keeps equal bytes of different kinds apart. A value that was kept
    /// as text has the letter of what it would be, since another format or release may understand it.
    fn item_with(&self, item: Item<'m>, ty: Ty, part: &impl Fn(u32) -> Digest) -> Digest {
        let tables = self.model.tables;
        match item {
            Item::Reference(target) if self.is_identified(target) => {
                Digest::of((b'#', self.identity(target)))
            }
            Item::Reference(target) => part(target),
            Item::Decimal(decimal) => Digest::of_real(decimal.to_f64()),
            Item::Real(number) => Digest::of_real(number),
            // An attribute may be a real in one addendum and an integer in the next.
            Item::Integer(number) if whole(number as f64).is_some() => Digest {
                exact: Digest::of_real(number as f64).exact,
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
                if self.fragment_ids.contains(&*self.model.target_id(target)) =>
            {
                Digest::of((b'k', self.model.target_id(target)))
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
