//! What becomes of a relationship of the source.
//!
//! The target may say the same already, or something else that leaves no room for it. Otherwise the
//! members join the target's relationship of that kind, or the relationship is copied.

use super::copy::Planner;
use crate::edit::import::graft::{has_no_room, host_for};
use crate::edit::roles::{Kind, is_hierarchical};
use crate::model::Instance;
use crate::model::warning::WarningKind;
use crate::query::Relation;

fn listed<'m>(instances: impl Iterator<Item = Instance<'m>>) -> String {
    Vec::from_iter(instances.map(|it| it.to_string())).join(", ")
}

pub(super) enum Fate {
    /// It is copied, without these of its members.
    Copy(Vec<u32>),
    /// These members join a relationship of the target.
    Join(u32, Vec<u32>),
    Skip,
}

impl<'m> Planner<'m, '_> {
    pub(super) fn fate(&mut self, new: Instance<'m>) -> Fate {
        let Some(relation) = Relation::of(self.source.tables, new.entity_id()) else {
            return Fate::Copy(Vec::new());
        };
        let relating = new.targets_at(relation.relating.into());
        let twin = match relating[..] {
            [only] => self.twin_of(only.index).map(|index| self.target.at(index)),
            _ => None,
        };
        let (mut kept, mut dropped) = (Vec::new(), Vec::new());
        for member in new.targets_at(relation.related.into()) {
            let old = self
                .twin_of(member.index)
                .map(|index| self.target.at(index));
            match old
                .is_none_or(|old| self.is_news(new, relation, (&relating, twin), (member, old)))
            {
                true => kept.push(member.index),
                false => dropped.push(member.index),
            }
        }
        let has_list = new.value(relation.related.into()).as_list().is_some();
        // A storey has one list of its contents. A material may have many, whose GlobalIds are then kept.
        let must_join = |twin, host| {
            is_hierarchical(new)
                || self.target.at(host).global_id() == new.global_id()
                || has_no_room(twin, relation, relation.relating)
        };
        match twin {
            _ if kept.is_empty() && !dropped.is_empty() => Fate::Skip,
            Some(twin)
                if has_list
                    && let Some(host) = host_for(new, relation, twin)
                    && must_join(twin, host) =>
            {
                Fate::Join(host, kept)
            }
            Some(twin) if has_no_room(twin, relation, relation.relating) => {
                self.warnings.note(
                    WarningKind::NotMerged,
                    format!("{twin} has no room for another {}", new.entity()),
                );
                Fate::Skip
            }
            _ => Fate::Copy(dropped),
        }
    }

    /// Whether the relationship says something about a member's twin that the target lacks and has room for.
    fn is_news(
        &mut self,
        new: Instance<'m>,
        relation: Relation,
        (relating, twin): (&[Instance<'m>], Option<Instance<'m>>),
        (member, old): (Instance<'m>, Instance<'m>),
    ) -> bool {
        let rivals = self
            .target
            .pointing_at(old.index, relation.entity, relation.related);
        let rivals = Vec::from_iter(rivals.map(|index| self.target.at(index)));
        let far_end = |it: &Instance<'m>| it.targets_at(relation.relating.into());
        let is_between_objects = relating.is_empty()
            || relating
                .iter()
                .any(|it| self.source.role(it.index).kind == Kind::Object);
        if !is_between_objects {
            let present = Vec::from_iter(rivals.iter().flat_map(far_end));
            // An object with the same content has the same sets and materials.
            return self.joins.loose.contains(&member.index)
                && relating
                    .iter()
                    .all(|it| self.is_new_description(*it, &present, old));
        }
        // Two objects may have several boundaries or connections, which differ in their other attributes.
        let is_single = new.value(relation.related.into()).as_list().is_none();
        let is_said = rivals.iter().any(|rival| {
            (twin.is_some() || relating.is_empty())
                && far_end(rival) == Vec::from_iter(twin)
                && (!is_single
                    || rival.global_id() == new.global_id()
                    || self.ours.of(rival.index) == self.theirs.of(new.index))
        });
        let is_full = has_no_room(old, relation, relation.related)
            || is_hierarchical(new) && !rivals.is_empty();
        if !is_said
            && is_full
            && !self.joins.loose.contains(&member.index)
            && !old.is_a("IfcTypeObject")
        {
            self.warnings.note(
                WarningKind::NotMerged,
                format!(
                    "{old} stays with {}, and does not go to {}",
                    listed(rivals.iter().flat_map(far_end)),
                    listed(relating.iter().copied())
                ),
            );
        }
        !is_said && !is_full
    }

    /// For a set, a material or a classification of an object that is joined to `old`.
    fn is_new_description(
        &mut self,
        new: Instance<'m>,
        present: &[Instance<'m>],
        old: Instance<'m>,
    ) -> bool {
        let print = self.theirs.of(new.index);
        if present.iter().any(|it| self.ours.of(it.index) == print) {
            return false;
        }
        let is_set = self.source.role(new.index).kind == Kind::Definition;
        let is_material = new.entity().name().starts_with("IfcMaterial");
        let clashes = present
            .iter()
            .any(|it| is_material || is_set && it.name() == new.name());
        if clashes {
            self.warnings.note(
                WarningKind::NotMerged,
                format!("{old} keeps its own, in place of the later model's {new}"),
            );
        }
        !clashes
    }
}
