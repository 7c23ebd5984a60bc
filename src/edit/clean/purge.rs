//! Removing what nothing uses.

use crate::edit::left_behind::counts_by_entity;
use crate::edit::roles::Kind;
use crate::error::Result;
use crate::model::warning::{WarningKind, Warnings};
use crate::model::{Instance, Model};
use crate::query::relations::Relations;

impl Model {
    pub(super) fn purge(&mut self, warnings: &mut Warnings) -> Result<()> {
        let before = Vec::from_iter(self.live_indices());
        // A model with no occurrence at all is a catalogue, and its types are what it is for.
        let is_catalogue = self.population_of("IfcElement").next().is_none();
        let types = self
            .population_of("IfcTypeObject")
            .filter(|it| !is_catalogue && is_unused_type(*it));
        let empty = self
            .population_of("IfcRelationship")
            .filter(|it| relates_nothing(*it));
        for index in Vec::from_iter(types.chain(empty).map(|it| it.index)) {
            // One that something else depends on is in use after all.
            let _stays = self.atomically(|model| model.remove_now(index));
        }
        self.sweep(Vec::from_iter(self.live_indices()))?;
        let removed = before.into_iter().filter(|index| !self.is_live(*index));
        let detail = match counts_by_entity(removed.map(|index| self.at(index).entity().name())) {
            Some((_, counts)) => format!("removed, as nothing used them: {counts}"),
            None => "everything is in use, so nothing was purged".into(),
        };
        warnings.note(WarningKind::Cleaned, detail);
        Ok(())
    }
}

/// Whether no other object has anything to do with the type: no occurrence, library or assignment.
fn is_unused_type(type_object: Instance<'_>) -> bool {
    let model = type_object.model;
    let own_parts = type_object.components();
    let is_other_object = |it: Instance<'_>| {
        model.role(it.index).kind == Kind::Object && it != type_object && !own_parts.contains(&it)
    };
    let ties_it = |referrer: Instance<'_>| match model.role(referrer.index).kind {
        // Many types may share one association with a material or a set.
        Kind::Relationship
            if referrer.is_a("IfcRelAssociates") || referrer.is_a("IfcRelDefinesByProperties") =>
        {
            false
        }
        Kind::Relationship => referrer.references().any(is_other_object),
        _ => true,
    };
    let mirrors = |part: &Instance<'_>| {
        part.related(&Relations::of(*part).mirroring)
            .next()
            .is_some()
    };
    // Its parts would go with it, and only its ports are no objects in their own right.
    own_parts.iter().all(|it| it.is_port())
        && !type_object.referrers().any(ties_it)
        && !own_parts.iter().any(mirrors)
}

fn relates_nothing(relationship: Instance<'_>) -> bool {
    let model = relationship.model;
    let subject = model.role(relationship.index).subject;
    let related = subject.and_then(|at| relationship.value(at.into()).as_list());
    related.is_some_and(|members| members.len() == 0)
}
