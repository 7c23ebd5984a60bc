//! Giving one object its own copy of a property set, or of a property, before that is changed.
//!
//! Exporters share both: a set among objects, and a property among sets. A copy of a set still shares
//! its members, so each step on the way down to a property is unshared in turn.

use super::roles::Kind;
use super::value::NewValue;
use crate::error::Result;
use crate::model::encoder::Encoder;
use crate::model::tape::Item;
use crate::model::{Instance, Model};
use crate::query::Relation;
use crate::query::members::MAX_NESTING;
use crate::query::relations::Relations;
use foldhash::HashMap;

/// The relationships that can describe a property. A model with none is spared the search for them.
const ABOUT_PROPERTIES: [&str; 3] = [
    "IfcResourceLevelRelationship",
    "IfcApprovalPropertyRelationship",
    "IfcPropertyConstraintRelationship",
];

fn definition(model: &Model, any: u32) -> Relation {
    // Every release has `IfcRelDefinesByProperties`.
    Relations::of(model.at(any)).properties[0]
}

/// Whether the relationship gives its sets, or its material, to one object alone.
pub(super) fn is_only_for(relationship: Instance<'_>, object: u32) -> bool {
    let model = relationship.model;
    let ends = Relation::of(model.tables, relationship.entity_id());
    match ends.map(|it| {
        model
            .attribute_at(relationship.index, it.related.into())
            .item()
    }) {
        Some(Item::List(mut items)) => items.all(|item| item.as_reference() == Some(object)),
        _ => false,
    }
}

impl Model {
    /// The relationships by which an object has a set.
    pub(crate) fn definitions_of(&self, object: u32, set: u32) -> Vec<u32> {
        let object = self.at(object);
        let all = object.relationships(&Relations::of(object).properties);
        all.filter(|(_, sets)| sets.contains(&self.at(set)))
            .map(|(relationship, _)| relationship.index)
            .collect()
    }

    /// The set if the object alone has it, or else the copy that the object now has in its place.
    pub(super) fn own_set(&mut self, object: u32, set: u32) -> u32 {
        let defining = definition(self, object);
        let is_shared =
            self.at(set)
                .referrers()
                .any(|referrer| match self.role(referrer.index).kind {
                    Kind::Object => referrer.index != object,
                    _ => referrer.is_of(defining.entity) && !is_only_for(referrer, object),
                });
        if !is_shared {
            return set;
        }
        let copy = self.copy_with_descriptions(set);
        for relationship in self.definitions_of(object, set) {
            let mut own = relationship;
            if !is_only_for(self.at(relationship), object) {
                own = self.copy_for_one(relationship, object);
                self.remove_member(relationship, defining.related.into(), object);
            }
            self.redirect(own, set, copy);
        }
        if self.at(object).is_a("IfcTypeObject") {
            self.redirect(object, set, copy);
        }
        copy
    }

    /// A copy of a relationship that gives its sets to this object alone.
    pub(crate) fn copy_for_one(&mut self, relationship: u32, object: u32) -> u32 {
        let mut related = Encoder::default();
        let list = related.open_list();
        related.reference(object);
        related.close_list(list, 1);
        let position = definition(self, object).related.into();
        self.duplicate(relationship, &[(position, related.value_at(0))])
    }

    /// As [`own_set`](Self::own_set), for a member of a set or complex property that is itself nobody else's.
    pub(super) fn own_member(&mut self, holder: u32, member: u32) -> u32 {
        let is_other_holder =
            |(source, _): (u32, u8)| source != holder && self.role(source).subject.is_none();
        let is_override = |(source, _): (u32, u8)| self.role(source).kind == Kind::Relationship;
        if !self
            .referrers()
            .of(member)
            .any(|it| is_other_holder(it) || is_override(it))
        {
            return member;
        }
        let copy = self.copy_member(member, 0, &mut HashMap::default());
        self.redirect(holder, member, copy);
        copy
    }

    /// A member may be in only one complex property, so a copy of one has copies of them all.
    fn copy_member(&mut self, member: u32, depth: usize, copies: &mut HashMap<u32, u32>) -> u32 {
        if let Some(copy) = copies.get(&member) {
            return *copy;
        }
        let copy = self.copy_with_descriptions(member);
        copies.insert(member, copy);
        for inner in self
            .members_of(member)
            .into_iter()
            .filter(|_| depth < MAX_NESTING)
        {
            let inner_copy = self.copy_member(inner, depth + 1, copies);
            self.redirect(copy, inner, inner_copy);
        }
        copy
    }

    pub(crate) fn members_of(&self, holder: u32) -> Vec<u32> {
        let holder = self.at(holder);
        let members = holder.members_position().map(|at| holder.targets_at(at));
        members
            .into_iter()
            .flatten()
            .map(|member| member.index)
            .collect()
    }

    /// A copy that has the original's template, library, classification, constraints and so on.
    pub(crate) fn copy_with_descriptions(&mut self, original: u32) -> u32 {
        let copy = self.duplicate(original, &[]);
        let is_present = |entity: &&str| self.population_of(entity).next().is_some();
        if self.role(original).kind == Kind::Definition || ABOUT_PROPERTIES.iter().any(is_present) {
            let is_listed = |&(source, key): &(u32, u8)| {
                self.role(source).subject == Some(key)
                    && matches!(self.attribute_at(source, key.into()).item(), Item::List(_))
            };
            for (source, key) in Vec::from_iter(self.referrers().of(original).filter(is_listed)) {
                self.add_member(source, key.into(), copy);
            }
        }
        copy
    }

    /// Turns IFC2X3's override of a shared set into a set of the object's own with the same values.
    /// Returns the set that the object has afterwards.
    pub(super) fn settle_overrides(&mut self, object: u32, mut set: u32) -> Result<u32> {
        let overriding = |model: &Self, set| {
            let mut relationships = model.definitions_of(object, set);
            relationships.retain(|it| model.at(*it).is_a("IfcRelOverridesProperties"));
            relationships
        };
        if overriding(self, set).is_empty() || self.at(set).members_position().is_none() {
            return Ok(set);
        }
        set = self.own_set(object, set);
        let relationships = overriding(self, set);
        let overrides = relationships
            .iter()
            .map(|it| self.at(*it).targets("OverridingProperties"));
        let overrides = Vec::from_iter(overrides.flatten());
        let before = self.members_of(set);
        let mut members = Vec::from_iter(before.iter().map(|member| self.at(*member)));
        members.retain(|member| overrides.iter().all(|other| other.name() != member.name()));
        members.extend(overrides);
        let members = NewValue::from(members);
        self.put(set, "HasProperties", &members)?;
        if self.definitions_of(object, set).len() == relationships.len() {
            self.give_set(object, set)?;
        }
        for relationship in relationships {
            self.remove_now(relationship)?;
        }
        self.sweep(before)?;
        Ok(set)
    }

    /// Adds a set to an object's or a type's.
    pub(super) fn give_set(&mut self, object: u32, set: u32) -> Result<()> {
        let entity = self.entity_at(object);
        if let Some(position) = self.tables.attribute_position(entity, "HasPropertySets") {
            self.add_member(object, position, set);
            return Ok(());
        }
        let attributes = [
            ("OwnerHistory", self.history_of(object)),
            ("RelatedObjects", [NewValue::at(object)].into()),
            ("RelatingPropertyDefinition", NewValue::at(set)),
        ];
        self.make("IfcRelDefinesByProperties", &attributes)
            .map(drop)
    }

    /// The owner history for what is made on an object's behalf.
    pub(super) fn history_of(&self, object: u32) -> NewValue {
        let history = self.at(object).target("OwnerHistory");
        history
            .filter(|history| history.is_a("IfcOwnerHistory"))
            .into()
    }
}
