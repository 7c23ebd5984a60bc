//! Reports each difference on the objects that own the instance it is in.
//!
//! It climbs the pairs that were compared, and not the references of either model. An object that only
//! shares an instance with one that changed is in no such pair, and so gets no change of its own.

use super::change::{Change, ChangeKind};
use super::pairing::Both;
use super::pairs::{Local, PairId, Pairs, Parent};
use super::side::{Side, Sides};
use crate::model::Instance;
use foldhash::HashSet;
use std::cell::OnceCell;
use std::collections::VecDeque;

/// No real path is this long; a faulty chain may be, and would make the paths of its changes quadratic.
const MOST_STEPS: usize = 64;

struct Finder<'s, 'm> {
    sides: Sides<'s, 'm>,
    pairs: &'s Pairs,
    /// The exact digests that each model has. Few comparisons need them.
    contents: OnceCell<Both<HashSet<u64>>>,
}

/// An instance of the second model that a difference is reported on.
struct Owner<'m> {
    instance: Instance<'m>,
    /// From it to the pair that differs; empty, or ending in a dot.
    path: String,
}

/// A pair on the way up from a difference, and the way back down.
struct Climb {
    pair: PairId,
    path: String,
    steps: usize,
}

/// The changes, in the order of their owners. The `locals` of one pair must be together.
pub(super) fn attribute(sides: Sides<'_, '_>, pairs: &Pairs, locals: &[Local]) -> Vec<Change> {
    let finder = Finder {
        sides,
        pairs,
        contents: OnceCell::new(),
    };
    let mut changes = Vec::new();
    for same_pair in locals.chunk_by(|a, b| a.pair == b.pair) {
        for Owner { instance, path } in finder.owners(same_pair[0].pair) {
            for local in same_pair {
                let change = Change::of(ChangeKind::Changed, Some(instance)).with_values(
                    format!("{path}{}", local.path),
                    local.before.clone(),
                    local.after.clone(),
                );
                changes.push((instance.index, change));
            }
        }
    }
    changes.sort_by_key(|(owner, _)| *owner);
    changes.into_iter().map(|(_, change)| change).collect()
}

/// Those of the second model that are among those of the first too.
fn in_both(objects: Both<Vec<Instance<'_>>>) -> Vec<Instance<'_>> {
    let before: HashSet<_> = objects.old.into_iter().map(Instance::global_id).collect();
    let mut after = objects.new;
    after.retain(|object| before.contains(&object.global_id()));
    after
}

/// The step from a parent to `instance`. A property goes by its name, as its place in a set means nothing.
fn step_to<'a>(instance: Instance<'a>, parent: &'a Parent) -> &'a str {
    let is_member = instance.is_a("IfcProperty") || instance.is_a("IfcPhysicalQuantity");
    match instance.name() {
        Some(name) if is_member && parent.step.ends_with(']') => name,
        _ => &parent.step,
    }
}

impl<'m> Finder<'_, 'm> {
    fn instances(&self, pair: PairId) -> Both<Instance<'m>> {
        Both::from_fn(|which| {
            self.sides[which]
                .model
                .at(self.pairs[pair].instances[which])
        })
    }

    /// The nearest objects above a pair. If there are none, the topmost instance.
    fn owners(&self, start: PairId) -> Vec<Owner<'m>> {
        // Breadth first, so that each owner gets its shortest path.
        let mut queue = VecDeque::from([Climb {
            pair: start,
            path: String::new(),
            steps: 0,
        }]);
        let mut seen = HashSet::from_iter([start]);
        let mut owners = Vec::new();
        let mut topmost = None;
        while let Some(climb) = queue.pop_front() {
            let instance = self.instances(climb.pair).new;
            if instance.global_id().is_some() || self.sides.new.is_identified(instance.index) {
                self.add_owners(climb, &mut owners);
                continue;
            }
            let parents = if climb.steps < MOST_STEPS {
                self.parents(climb.pair)
            } else {
                Vec::new()
            };
            if parents.is_empty() && topmost.is_none() {
                topmost = Some(Owner {
                    instance,
                    path: climb.path.clone(),
                });
            }
            for parent in parents {
                if seen.insert(parent.pair) {
                    queue.push_back(Climb {
                        pair: parent.pair,
                        path: format!("{}.{}", step_to(instance, parent), climb.path),
                        steps: climb.steps + 1,
                    });
                }
            }
        }
        if owners.is_empty() {
            // A cycle has no top.
            owners.push(topmost.unwrap_or(Owner {
                instance: self.instances(start).new,
                path: String::new(),
            }));
        }
        owners
    }

    /// For a pair with a GlobalId. A set belongs to its holders, a material or classification to what
    /// it is associated with, and anything else to itself.
    fn add_owners(&self, climb: Climb, owners: &mut Vec<Owner<'m>>) {
        let instances = self.instances(climb.pair);
        let instance = instances.new;
        let (served, step) = if instance.is_a("IfcPropertySetDefinition") {
            let name = instance.name().unwrap_or(instance.entity().name());
            (in_both(instances.map(Instance::holders)), name)
        } else if climb.steps > 0 && instance.is_a("IfcRelAssociates") {
            let objects = instances.map(|relationship| relationship.targets("RelatedObjects"));
            (in_both(objects), "HasAssociations")
        } else {
            (Vec::new(), "")
        };
        if served.is_empty() {
            return owners.push(Owner {
                instance,
                path: climb.path,
            });
        }
        for instance in served {
            owners.push(Owner {
                instance,
                path: format!("{step}.{}", climb.path),
            });
        }
    }

    /// Some attributes lead to what has an owner of its own, or serves the whole model. A change in
    /// that is reported there, once, and not on all that refer to it.
    fn parents(&self, pair: PairId) -> Vec<&Parent> {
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
    fn is_replacement(&self, pair: PairId) -> bool {
        let all_digests = |side: &Side<'_>| {
            side.indices()
                .map(|index| side.digest(index).exact)
                .collect()
        };
        let contents = self.contents.get_or_init(|| self.sides.map(all_digests));
        let Both { old, new } = self.pairs[pair].instances;
        contents.new.contains(&self.sides.old.digest(old).exact)
            || contents.old.contains(&self.sides.new.digest(new).exact)
    }
}
