//! Reports each difference on the objects that own the instance it is in.
//!
//! It climbs the pairs that were compared, and not the references of either model. An object that only
//! shares an instance with one that changed is in no such pair, and so gets no change of its own.

use super::digest::Side;
use super::{Change, ChangeKind};
use crate::model::Instance;
use foldhash::HashSet;
use std::cell::OnceCell;
use std::collections::VecDeque;

/// No real path is this long; a faulty chain may be, and would make the paths of its changes quadratic.
const MOST_STEPS: usize = 64;

/// An instance of each model, which were compared.
pub(super) struct Pair {
    pub old: u32,
    pub new: u32,
    pub parents: Vec<Parent>,
}

/// A pair whose comparison led to another.
pub(super) struct Parent {
    pub pair: usize,
    /// The attribute, with any indices.
    pub step: Box<str>,
}

/// A difference within one pair.
pub(super) struct Local {
    pub pair: usize,
    pub path: String,
    pub before: Option<String>,
    pub after: Option<String>,
}

struct Finder<'s, 'm> {
    sides: [&'s Side<'m>; 2],
    pairs: &'s [Pair],
    /// The digests that each model has.
    contents: OnceCell<[HashSet<u64>; 2]>,
}

pub(super) fn attribute(sides: [&Side<'_>; 2], pairs: &[Pair], locals: &[Local]) -> Vec<Change> {
    let finder = Finder {
        sides,
        pairs,
        contents: OnceCell::new(),
    };
    let mut changes = Vec::new();
    for same_pair in locals.chunk_by(|a, b| a.pair == b.pair) {
        for (owner, way) in finder.owners(same_pair[0].pair) {
            let change = |local: &Local| {
                Change::of(ChangeKind::Changed, Some(owner)).with_values(
                    format!("{way}{}", local.path),
                    local.before.clone(),
                    local.after.clone(),
                )
            };
            changes.extend(same_pair.iter().map(|local| (owner.index, change(local))));
        }
    }
    changes.sort_by_key(|(owner, _)| *owner);
    changes.into_iter().map(|(_, change)| change).collect()
}

/// Those of the second model that are among those of the first too.
fn in_both<'m>([before, mut after]: [Vec<Instance<'m>>; 2]) -> Vec<Instance<'m>> {
    let before: HashSet<_> = before.into_iter().map(Instance::global_id).collect();
    after.retain(|object| before.contains(&object.global_id()));
    after
}

impl<'m> Finder<'_, 'm> {
    fn instances(&self, pair: usize) -> [Instance<'m>; 2] {
        [
            self.sides[0].model.at(self.pairs[pair].old),
            self.sides[1].model.at(self.pairs[pair].new),
        ]
    }

    /// The nearest objects above a pair, each with the path down to it. If there are none, the topmost instance.
    fn owners(&self, start: usize) -> Vec<(Instance<'m>, String)> {
        let mut queue = VecDeque::from([(start, String::new(), 0)]);
        let mut seen = HashSet::from_iter([start]);
        let mut owners = Vec::new();
        let mut topmost = None;
        while let Some((pair, path, steps)) = queue.pop_front() {
            let [_, instance] = self.instances(pair);
            if instance.global_id().is_some()
                || self.sides[1].is_identified[instance.index as usize]
            {
                match self.served_by(pair, steps) {
                    Some((objects, step)) if !objects.is_empty() => {
                        owners.extend(
                            objects
                                .into_iter()
                                .map(|object| (object, format!("{step}.{path}"))),
                        );
                    }
                    _ => owners.push((instance, path)),
                }
                continue;
            }
            let parents = if steps < MOST_STEPS {
                self.parents(pair)
            } else {
                Vec::new()
            };
            if parents.is_empty() && topmost.is_none() {
                topmost = Some((instance, path.clone()));
            }
            for parent in parents
                .into_iter()
                .filter(|parent| seen.insert(parent.pair))
            {
                // A property goes by its name, as its place in a set means nothing.
                let is_member =
                    instance.is_a("IfcProperty") || instance.is_a("IfcPhysicalQuantity");
                let step = instance
                    .name()
                    .filter(|_| is_member && parent.step.ends_with(']'));
                queue.push_back((
                    parent.pair,
                    format!("{}.{path}", step.unwrap_or(&parent.step)),
                    steps + 1,
                ));
            }
        }
        if owners.is_empty() {
            vec![topmost.unwrap_or((self.instances(start)[1], String::new()))]
        } else {
            owners
        }
    }

    /// A set belongs to its holders, and a material or classification to what it is associated with.
    fn served_by(&self, pair: usize, steps: usize) -> Option<(Vec<Instance<'m>>, &'m str)> {
        let both @ [_, instance] = self.instances(pair);
        if instance.is_a("IfcPropertySetDefinition") {
            return Some((
                in_both(both.map(Instance::holders)),
                instance.name().unwrap_or(instance.entity().name()),
            ));
        }
        (steps > 0 && instance.is_a("IfcRelAssociates")).then(|| {
            (
                in_both(both.map(|relationship| relationship.targets("RelatedObjects"))),
                "HasAssociations",
            )
        })
    }

    /// Some attributes lead to what has an owner of its own, or serves the whole model. A change in
    /// that is reported there, once, and not on all that refer to it.
    fn parents(&self, pair: usize) -> Vec<&Parent> {
        let serves_model =
            |parent: &Parent| matches!(&*parent.step, "OwnerHistory" | "ContextOfItems");
        let is_borrowed = |parent: &Parent| matches!(&*parent.step, "PlacementRelTo" | "Unit");
        let all = &self.pairs[pair].parents;
        let owning: Vec<_> = all
            .iter()
            .filter(|parent| !serves_model(parent) && !is_borrowed(parent))
            .collect();
        if !owning.is_empty() {
            return owning;
        }
        all.iter()
            .filter(|parent| is_borrowed(parent) || self.is_replacement(pair))
            .collect()
    }

    /// Whether a reference has moved to another instance, rather than one instance having changed.
    fn is_replacement(&self, pair: usize) -> bool {
        let digest = |side: usize, index: u32| self.sides[side].digests[index as usize].exact;
        let [old, new] = self.contents.get_or_init(|| {
            [0, 1].map(|side| {
                self.sides[side]
                    .model
                    .instances()
                    .map(|found| digest(side, found.index))
                    .collect()
            })
        });
        new.contains(&digest(0, self.pairs[pair].old))
            || old.contains(&digest(1, self.pairs[pair].new))
    }
}
