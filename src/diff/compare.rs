//! Compares paired instances value by value, and pairs their parts on the way down.

use super::NOT_UNDERSTOOD;
use super::digest::Side;
use super::owners::{Local, Pair, Parent};
use super::pairing::{pair_by, pair_by_shared_parts};
use crate::model::Value;
use crate::model::tape::{self, Item, Items, Kept};
use crate::schema::tables::{Shape, Ty, plain};
use foldhash::HashMap;

/// A list in which everything has changed is not worth reading to the end.
const MOST_PER_ATTRIBUTE: usize = 20;
/// How many near neighbours are tried for a match within the tolerance, and how many instances each try may look at.
const NEIGHBOURS: usize = 16;
const TRIAL_SIZE: usize = 2000;

pub(super) struct Comparer<'s, 'm> {
    old: &'s Side<'m>,
    new: &'s Side<'m>,
    tolerance: f64,
    pairs: Vec<Pair>,
    /// The place of each in `pairs`.
    places: HashMap<(u32, u32), usize>,
    /// The places of those that are still to be compared.
    pending: Vec<usize>,
    partners: HashMap<u32, u32>,
    changes: Vec<Local>,
    /// The pair being compared, and the way to the current value in it.
    current: usize,
    path: Vec<Step>,
    /// This comparer only tries out a pair, and tries out no others in turn.
    is_trial: bool,
}

#[derive(Clone, Copy)]
enum Step {
    Attribute(&'static str),
    Index(usize),
}

impl<'s, 'm> Comparer<'s, 'm> {
    pub fn new(old: &'s Side<'m>, new: &'s Side<'m>, tolerance: f64) -> Self {
        let (pairs, places, pending, partners, changes, path) = Default::default();
        Self {
            old,
            new,
            tolerance,
            pairs,
            places,
            pending,
            partners,
            changes,
            current: 0,
            path,
            is_trial: false,
        }
    }

    fn side(&self, is_new: bool) -> &'s Side<'m> {
        if is_new { self.new } else { self.old }
    }

    pub fn partner(&self, old: u32) -> Option<u32> {
        self.partners.get(&old).copied()
    }

    pub fn into_changes(self) -> (Vec<Pair>, Vec<Local>) {
        (self.pairs, self.changes)
    }

    pub fn compare_all(&mut self, pairs: Vec<(u32, u32)>) {
        pairs
            .into_iter()
            .rev()
            .for_each(|(old, new)| _ = self.enqueue(old, new));
        while let Some(place) = self.pending.pop() {
            if self.is_trial && (!self.changes.is_empty() || self.pairs.len() > TRIAL_SIZE) {
                return;
            }
            self.current = place;
            let Pair { old, new, .. } = self.pairs[place];
            self.partners.insert(old, new);
            self.instances(old, new);
            self.attachments(old, new);
        }
    }

    /// Each pair is compared once, however many lead to it.
    fn enqueue(&mut self, old: u32, new: u32) -> usize {
        *self.places.entry((old, new)).or_insert_with(|| {
            self.pending.push(self.pairs.len());
            self.pairs.push(Pair {
                old,
                new,
                parents: Vec::new(),
            });
            self.pairs.len() - 1
        })
    }

    fn descend(&mut self, old: u32, new: u32) {
        let place = self.enqueue(old, new);
        let parent = Parent {
            pair: self.current,
            step: self.path_text().into(),
        };
        self.pairs[place].parents.push(parent);
    }

    fn attachments(&mut self, old: u32, new: u32) {
        let mut before = self.old.attachments.of(old).to_vec();
        let mut after = self.new.attachments.of(new).to_vec();
        pair_by(&mut before, &mut after, false, |is_new, index| {
            Some(self.side(is_new).digests[index as usize].exact)
        });
        for (old, new) in self.pair_similar(&mut before, &mut after) {
            self.within(
                Step::Attribute(self.new.attachments.step(new)),
                |comparer| comparer.descend(old, new),
            );
        }
        for old in before {
            let step = Step::Attribute(self.old.attachments.step(old));
            self.within(step, |comparer| {
                comparer.note(Some(Item::Reference(old)), None)
            });
        }
        for new in after {
            let step = Step::Attribute(self.new.attachments.step(new));
            self.within(step, |comparer| {
                comparer.note(None, Some(Item::Reference(new)))
            });
        }
    }

    fn instances(&mut self, old: u32, new: u32) {
        let before = self.old.model.at(old);
        let after = self.new.model.at(new);
        let pair = self.current;
        let ignored = [self.old.ignored(old), self.new.ignored(new)];
        let note = |comparer: &mut Self, name, before: &str, after: &str| {
            let [before, after] =
                [before, after].map(|text| Some(text.to_owned()).filter(|text| !text.is_empty()));
            comparer.changes.extend((before != after).then(|| Local {
                pair,
                path: String::from(name),
                before,
                after,
            }));
        };
        note(
            self,
            "(entity)",
            before.entity().name(),
            after.entity().name(),
        );
        note(
            self,
            NOT_UNDERSTOOD,
            &self.old.model.all_kept_text(old),
            &self.new.model.all_kept_text(new),
        );
        let item = |instance: crate::model::Instance<'m>, name| {
            let position = instance
                .model
                .tables
                .attribute_position(instance.entity_id(), name);
            let position =
                position.filter(|at| ignored[usize::from(instance == after)] >> at & 1 == 0)?;
            Some((
                instance.model.store.value(instance.index, position).item(),
                instance
                    .model
                    .tables
                    .attribute(instance.entity_id(), position)
                    .ty,
            ))
        };
        let names = |instance: crate::model::Instance<'m>| {
            instance
                .model
                .tables
                .attributes_of(instance.entity_id())
                .map(|row| row.name)
        };
        let is_same_entity = before.entity() == after.entity();
        for name in names(after)
            .chain(names(before).filter(|name| !is_same_entity && item(after, name).is_none()))
        {
            let [old, new] = [before, after].map(|instance| {
                item(instance, name).unwrap_or((Item::Unset, plain(Shape::Logical)))
            });
            let first = self.changes.len();
            self.within(Step::Attribute(name), |comparer| comparer.items(old, new));
            let more = self
                .changes
                .len()
                .saturating_sub(first + MOST_PER_ATTRIBUTE);
            if more > 0 {
                self.changes.truncate(first + MOST_PER_ATTRIBUTE);
                note(self, name, "", &format!("{more} more changes"));
            }
        }
    }

    fn within(&mut self, step: Step, compare: impl FnOnce(&mut Self)) {
        self.path.push(step);
        compare(self);
        self.path.pop();
    }

    fn items(&mut self, (old, old_type): (Item<'m>, Ty), (new, new_type): (Item<'m>, Ty)) {
        let old_tables = self.old.model.tables;
        let new_tables = self.new.model.tables;
        match (old, new) {
            _ if old.is_nothing() && new.is_nothing() => {}
            (Item::List(old), Item::List(new)) => self.lists((old, old_type), (new, new_type)),
            _ if self.old.item(old, old_type).exact == self.new.item(new, new_type).exact => {}
            (Item::Reference(old), Item::Reference(new)) if self.are_comparable(old, new) => {
                self.descend(old, new)
            }
            (Item::Typed(old_id, old), Item::Typed(new_id, new))
                if old_tables.type_row(old_id).name == new_tables.type_row(new_id).name =>
            {
                self.items(
                    (old.item(), old_tables.ty(old_id)),
                    (new.item(), new_tables.ty(new_id)),
                );
            }
            (Item::Decimal(_) | Item::Real(_), Item::Decimal(_) | Item::Real(_))
                if old
                    .as_real()
                    .zip(new.as_real())
                    .is_some_and(|(old, new)| (old - new).abs() <= self.tolerance) => {}
            _ => self.note(Some(old), Some(new)),
        }
    }

    /// Parts of the same entity are compared. Anything else has been replaced.
    fn are_comparable(&self, old: u32, new: u32) -> bool {
        let before = self.old.model.at(old);
        let after = self.new.model.at(new);
        !self.old.is_identified[old as usize]
            && !self.new.is_identified[new as usize]
            && before.entity().name() == after.entity().name()
    }

    fn lists(&mut self, (old, old_type): (Items<'m>, Ty), (new, new_type): (Items<'m>, Ty)) {
        let old_list = self.old.model.tables.aggregate(old_type);
        let new_list = self.new.model.tables.aggregate(new_type);
        let types = [
            old_list.map_or(old_type, |list| list.item),
            new_list.map_or(new_type, |list| list.item),
        ];
        let compare = |comparer: &mut Self, at, old, new| {
            comparer.within(Step::Index(at), |comparer| {
                comparer.items((old, types[0]), (new, types[1]))
            })
        };
        let is_ordered = new_list.is_none_or(|list| list.is_ordered());
        if is_ordered && old.len() == new.len() {
            return old
                .zip(new)
                .enumerate()
                .for_each(|(at, (old, new))| compare(self, at, old, new));
        }
        let (mut old, mut new): (Vec<_>, Vec<_>) =
            (old.enumerate().collect(), new.enumerate().collect());
        let sides = [self.old, self.new];
        let digest = |is_new: bool, (_, item): (usize, Item<'m>)| {
            sides[usize::from(is_new)].item(item, types[usize::from(is_new)])
        };
        let mut pairs = Vec::new();
        if is_ordered {
            // What is the same at the end has stayed; the rest is compared in order.
            let is_same = |(old, new): &(&(usize, Item<'m>), &(usize, Item<'m>))| {
                digest(false, **old).exact == digest(true, **new).exact
            };
            let end = old
                .iter()
                .rev()
                .zip(new.iter().rev())
                .take_while(is_same)
                .count();
            old.truncate(old.len() - end);
            new.truncate(new.len() - end);
            let common = old.len().min(new.len());
            pairs.extend(old.drain(..common).zip(new.drain(..common)));
        } else {
            pair_by(&mut old, &mut new, false, |is_new, entry| {
                Some(digest(is_new, entry).exact)
            });
            let parts = |entries: &[(usize, Item<'m>)], side: &Side<'m>| {
                Vec::from_iter(
                    entries
                        .iter()
                        .filter_map(|(_, item)| item.as_reference())
                        .filter(|index| !side.is_identified[*index as usize]),
                )
            };
            let similar = self.pair_similar(&mut parts(&old, self.old), &mut parts(&new, self.new));
            let partners: HashMap<_, _> = similar.into_iter().collect();
            pairs.extend(pair_by(&mut old, &mut new, false, |is_new, (_, item)| {
                item.as_reference().and_then(|index| {
                    if is_new {
                        Some(index)
                    } else {
                        partners.get(&index).copied()
                    }
                })
            }));
            pairs.extend(pair_by(&mut old, &mut new, false, |is_new, entry| {
                (!entry.1.is_reference()).then(|| digest(is_new, entry).shape)
            }));
        }
        pairs
            .into_iter()
            .for_each(|((_, old), (at, new))| compare(self, at, old, new));
        old.into_iter().for_each(|(at, item)| {
            self.within(Step::Index(at), |comparer| comparer.note(Some(item), None))
        });
        new.into_iter().for_each(|(at, item)| {
            self.within(Step::Index(at), |comparer| comparer.note(None, Some(item)))
        });
    }

    /// Pairs instances that differ: those that do so only in numbers, then those of one name, then the
    /// only ones of an entity, then those that have parts in common.
    pub fn pair_similar(&self, old: &mut Vec<u32>, new: &mut Vec<u32>) -> Vec<(u32, u32)> {
        let digest = |is_new, index: u32| self.side(is_new).digests[index as usize];
        let free = |is_new, index: u32| {
            Some(self.side(is_new).model.at(index))
                .filter(|_| !self.side(is_new).is_identified[index as usize])
        };
        for (is_new, indices) in [(false, &mut *old), (true, &mut *new)] {
            indices.sort_by(|a, b| {
                digest(is_new, *a)
                    .shape
                    .cmp(&digest(is_new, *b).shape)
                    .then(
                        digest(is_new, *a)
                            .weight
                            .total_cmp(&digest(is_new, *b).weight),
                    )
            });
        }
        let mut pairs = if self.tolerance > 0.0 && !self.is_trial && new.len() > 1 {
            self.pair_within_tolerance(old, new)
        } else {
            Vec::new()
        };
        pairs.extend(pair_by(old, new, false, |is_new, index| {
            Some(digest(is_new, index).shape)
        }));
        pairs.extend(pair_by(old, new, false, |is_new, index| {
            free(is_new, index).and_then(|found| {
                Some((found.entity().name(), found.global_id().or(found.name())?))
            })
        }));
        // A property or style with another name is another one.
        let is_nameless = |found: &crate::model::Instance<'m>| {
            found.name().is_none()
                || !found.is_a("IfcProperty")
                    && !found.is_a("IfcPhysicalQuantity")
                    && found.global_id().is_none()
        };
        pairs.extend(pair_by(old, new, true, |is_new, index| {
            free(is_new, index)
                .filter(is_nameless)
                .map(|found| found.entity().name())
        }));
        if !self.is_trial {
            let may_pair =
                |is_new, index| free(is_new, index).is_some_and(|found| is_nameless(&found));
            pairs.extend(pair_by_shared_parts(
                [self.old, self.new],
                old,
                new,
                may_pair,
            ));
        }
        pairs
    }

    /// Both sides are sorted by shape and weight, so a match is among the nearest.
    fn pair_within_tolerance(&self, old: &mut Vec<u32>, new: &mut Vec<u32>) -> Vec<(u32, u32)> {
        let mut pairs = Vec::new();
        let mut is_taken = vec![false; new.len()];
        old.retain(|index| {
            let wanted = self.old.digests[*index as usize];
            let found = |at: usize| self.new.digests[new[at] as usize];
            let middle = new.partition_point(|other| {
                (
                    self.new.digests[*other as usize].shape,
                    self.new.digests[*other as usize].weight,
                ) < (wanted.shape, wanted.weight)
            });
            let nearest = (0..NEIGHBOURS)
                .flat_map(|step| [Some(middle + step), middle.checked_sub(step + 1)])
                .flatten();
            let mut candidates = nearest
                .filter(|at| is_taken.get(*at) == Some(&false) && found(*at).shape == wanted.shape);
            let Some(at) = candidates.find(|at| self.agree(*index, new[*at])) else {
                return true;
            };
            is_taken[at] = true;
            pairs.push((*index, new[at]));
            false
        });
        let mut is_taken = is_taken.into_iter();
        new.retain(|_| is_taken.next() == Some(false));
        pairs
    }

    fn agree(&self, old: u32, new: u32) -> bool {
        let mut trial = Self {
            is_trial: true,
            ..Self::new(self.old, self.new, self.tolerance)
        };
        trial.compare_all(vec![(old, new)]);
        trial.changes.is_empty()
    }

    fn path_text(&self) -> String {
        let step = |step: &Step| match step {
            Step::Attribute(name) => (*name).to_owned(),
            Step::Index(at) => format!("[{at}]"),
        };
        self.path.iter().map(step).collect()
    }

    fn note(&mut self, old: Option<Item<'m>>, new: Option<Item<'m>>) {
        let shown =
            |side: &Side<'m>, item: Option<Item<'m>>| match item.filter(|item| !item.is_unset())? {
                Item::Kept(Kept::Literal, word) => Some(tape::text(word).to_ascii_uppercase()),
                item => Some(show(&Value::new(side.model, item))),
            };
        self.changes.push(Local {
            pair: self.current,
            path: self.path_text(),
            before: shown(self.old, old),
            after: shown(self.new, new),
        });
    }
}

/// Strings in full, as the difference may be anywhere in them; instances without their ids, which mean nothing here.
fn show(value: &Value<'_>) -> String {
    match value {
        Value::Text(text) | Value::NotUnderstood(text) => format!("\"{text}\""),
        Value::Binary(binary) => binary.to_string(),
        Value::Typed(typed) => format!("{}({})", typed.type_name(), show(&typed.value())),
        Value::Instance(instance) => {
            let parts = [
                Some(instance.entity().name().to_owned()),
                instance.global_id().map(String::from),
                instance.name().map(|name| format!("\"{name}\"")),
                instance
                    .get("NominalValue")
                    .filter(|value| matches!(value, Value::Typed(_)))
                    .map(|value| format!("= {}", show(&value))),
            ];
            parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
        }
        other => other.to_string(),
    }
}
