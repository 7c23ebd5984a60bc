//! The objects that use an instance, such as the wall that has a shell in its shape.
//!
//! A designer knows walls and doors, and no shells. So a finding names the objects of its instance.

use crate::model::tape::{Item, key};
use crate::model::{Instance, Model};
use crate::query::Relation;
use crate::query::attachments::pointer;
use foldhash::HashMap;
use std::rc::Rc;

/// Everything has these, so they are nobody's, and nor is what only they refer to.
const COMMON: [&str; 3] = [
    "IfcOwnerHistory",
    "IfcRepresentationContext",
    "IfcUnitAssignment",
];

/// No shape refers to these, so their referrers are found without an index of the geometry.
const BESIDE_GEOMETRY: [&str; 3] = [
    "IfcPropertyDefinition",
    "IfcProperty",
    "IfcPhysicalQuantity",
];

#[derive(Clone, Copy)]
enum Role {
    Object,
    Common,
    /// It is there for the instances in this attribute, as a style or a relationship is.
    Describes(u8),
    Part,
}

/// What is known so far of one model.
pub(super) struct Users<'m> {
    model: &'m Model,
    roles: Vec<Option<Role>>,
    /// Sorted indices. The parts of one shape share one list.
    known: HashMap<u32, Rc<[u32]>>,
}

impl<'m> Users<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            roles: vec![None; model.tables.entities.len()],
            known: HashMap::default(),
        }
    }

    fn role(&mut self, index: u32) -> Role {
        let entity = self.model.at(index).entity();
        *self.roles[entity.id.index()].get_or_insert_with(|| {
            let related = || Some(Relation::of(self.model.tables, entity.id)?.related);
            let subject = pointer(entity).map(|it| it.position as u8).or_else(related);
            match subject {
                _ if entity.is_a("IfcObjectDefinition") => Role::Object,
                _ if COMMON.iter().any(|it| entity.is_a(it)) => Role::Common,
                Some(position) => Role::Describes(position),
                None => Role::Part,
            }
        })
    }

    pub fn is_object(&mut self, index: u32) -> bool {
        matches!(self.role(index), Role::Object)
    }

    /// The instances that it is directly a part of, or is there for.
    pub fn owners(&mut self, index: u32) -> Vec<u32> {
        let instance = self.model.at(index);
        let mut owners = match self.role(index) {
            Role::Object | Role::Common => return Vec::new(),
            Role::Describes(position) => subjects(instance, position),
            Role::Part => Vec::new(),
        };
        let mut placed_in_it = Vec::new();
        for (referrer, field) in self.referrers(instance) {
            match self.role(referrer) {
                Role::Describes(position) if position == field => {}
                _ if field >= key::INVERSE => {}
                _ if self.attribute_name(referrer, field) == "PlacementRelTo" => {
                    placed_in_it.push(referrer)
                }
                _ => owners.push(referrer),
            }
        }
        // A storey's placement is the storey's, though all on that storey are placed in it.
        if owners.is_empty() {
            placed_in_it
        } else {
            owners
        }
    }

    fn attribute_name(&self, index: u32, field: u8) -> &'static str {
        let mut all = self.model.tables.attributes_of(self.model.entity_at(index));
        all.nth(field.into()).map_or("", |it| it.name)
    }

    fn referrers(&self, instance: Instance<'_>) -> Vec<(u32, u8)> {
        let is_described =
            instance.is_a("IfcRoot") || BESIDE_GEOMETRY.iter().any(|it| instance.is_a(it));
        let index = match is_described {
            true => self.model.few_or_more_referrers(),
            false => self.model.referrers(),
        };
        index.of(instance.index).collect()
    }

    /// The objects that use it, at any depth. An object is its own only user.
    pub fn of(&mut self, start: u32) -> Rc<[u32]> {
        // A chain of parts may be too long for the call stack. An instance comes a second time, with
        // its owners, once theirs are known.
        let mut waiting = vec![(start, None::<Vec<u32>>)];
        while let Some((index, owners)) = waiting.pop() {
            match owners {
                Some(owners) => {
                    let users = union(owners.iter().filter_map(|it| self.known.get(it)));
                    self.known.insert(index, users);
                }
                None if self.known.contains_key(&index) => {}
                None if self.is_object(index) => drop(self.known.insert(index, [index].into())),
                None => {
                    // This stands for it meanwhile, which ends a cycle.
                    self.known.insert(index, Rc::default());
                    let owners = self.owners(index);
                    waiting.push((index, Some(owners.clone())));
                    waiting.extend(owners.into_iter().map(|it| (it, None)));
                }
            }
        }
        self.known.get(&start).cloned().unwrap_or_default()
    }
}

/// A relationship between two single objects, such as a space boundary, is there for both.
fn subjects(instance: Instance<'_>, position: u8) -> Vec<u32> {
    let model = instance.model;
    let is_list = matches!(
        model.attribute_at(instance.index, position.into()).item(),
        Item::List(_)
    );
    let ends = Relation::of(model.tables, instance.entity_id()).filter(|_| !is_list);
    let relating = ends.map(|it| instance.targets_at(it.relating.into()));
    let relating = relating
        .into_iter()
        .flatten()
        .filter(|it| it.is_a("IfcObjectDefinition"));
    let all = instance
        .targets_at(position.into())
        .into_iter()
        .chain(relating);
    all.map(|it| it.index).collect()
}

fn union<'u>(lists: impl Iterator<Item = &'u Rc<[u32]>>) -> Rc<[u32]> {
    let mut lists = Vec::from_iter(lists.filter(|it| !it.is_empty()));
    lists.sort_unstable_by_key(|it| Rc::as_ptr(it).addr());
    lists.dedup_by(|a, b| Rc::ptr_eq(a, b));
    if let [only] = lists[..] {
        return only.clone();
    }
    let mut all = Vec::from_iter(lists.iter().flat_map(|it| it.iter().copied()));
    all.sort_unstable();
    all.dedup();
    let equal = lists.into_iter().find(|it| it.len() == all.len());
    equal.cloned().unwrap_or_else(|| all.into())
}
