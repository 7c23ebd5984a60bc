//! How the diff sees [attachments](crate::query::attachments), such as a style of a solid.
//!
//! Nothing refers to them, and their targets are known only by content, so two equal solids could swap
//! styles unseen. The diff therefore turns the pointer round, and takes each for a part of its target.

use crate::model::Model;
use crate::query::attachments::{Pointer, pointer};
use foldhash::HashMap;

/// The instances whose entities have a pointer, in order.
fn candidates(model: &Model) -> Vec<(u32, Pointer)> {
    // Worked out only for the entities that the model uses, which are few.
    let mut by_entity = vec![None; model.tables.entities.len()];
    let mut candidates = Vec::new();
    for instance in model.instances() {
        let known = by_entity[instance.entity_id().index()]
            .get_or_insert_with(|| pointer(instance.entity()));
        candidates.extend(known.map(|pointer| (instance.index, pointer)));
    }
    candidates
}

/// For each slot, whether anything but a candidate's pointer refers to it.
fn find_parts(model: &Model, candidates: &[(u32, Pointer)]) -> Vec<bool> {
    let mut is_part = vec![false; model.index_count()];
    let mut candidates = candidates.iter().peekable();
    for instance in model.instances() {
        let candidate = candidates.next_if(|(index, _)| *index == instance.index);
        let own_pointer = candidate.map(|(_, pointer)| pointer.position);
        for (position, value) in model.record_at(instance.index).attributes() {
            if Some(position) == own_pointer {
                continue;
            }
            value.each_reference(|item| {
                if let Some(target) = item.as_reference() {
                    is_part[target as usize] = true;
                }
            });
        }
    }
    is_part
}

#[derive(Default)]
pub(super) struct Attachments {
    pointers: HashMap<u32, Pointer>,
    by_target: HashMap<u32, Vec<u32>>,
    /// Spares most instances both lookups.
    is_involved: Vec<bool>,
}

impl Attachments {
    pub fn new(model: &Model) -> Self {
        let mut found = Self {
            is_involved: vec![false; model.index_count()],
            ..Self::default()
        };
        let candidates = candidates(model);
        if candidates.is_empty() {
            return found;
        }
        let is_part = find_parts(model, &candidates);
        for (index, pointer) in candidates {
            // One that is itself a part, as IFC2X3's styled curves are of a drawing, keeps its direction.
            if is_part[index as usize] {
                continue;
            }
            let targets = model.at(index).targets_at(pointer.position);
            // What is faulty in the pointer can be seen only if it stays an attribute.
            if targets.is_empty() || model.attribute_at(index, pointer.position).has_dangling() {
                continue;
            }
            found.pointers.insert(index, pointer);
            found.is_involved[index as usize] = true;
            for target in targets {
                found.by_target.entry(target.index).or_default().push(index);
                found.is_involved[target.index as usize] = true;
            }
        }
        found
    }

    /// What is attached to an instance.
    #[inline]
    pub fn of(&self, target: u32) -> &[u32] {
        let found = self.is_involved[target as usize].then(|| self.by_target.get(&target));
        found.flatten().map_or(&[], Vec::as_slice)
    }

    /// The position of the attribute that has been turned round, and so is no part of the instance.
    #[inline]
    pub fn pointer_position(&self, index: u32) -> Option<usize> {
        if !self.is_involved[index as usize] {
            return None;
        }
        Some(self.pointers.get(&index)?.position)
    }

    /// In no order.
    pub fn all(&self) -> impl Iterator<Item = u32> {
        self.pointers.keys().copied()
    }

    /// What leads from its target to it in a path.
    pub fn step(&self, attachment: u32) -> &'static str {
        self.pointers
            .get(&attachment)
            .map_or("", |pointer| pointer.step)
    }
}
