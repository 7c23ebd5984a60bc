//! Moves the members of standard property and quantity sets to their successors in the new release.
//!
//! | Module | Job |
//! |---|---|
//! | `successors` | where the generator says that each belongs |
//! | `refit` | one property in the form of its new template |
//! | `moves` | what becomes of each set of a model, which this file then carries out |
//! | `leftovers` | names whatever is no longer standard in the end |

mod leftovers;
mod moves;
mod refit;
mod successors;

pub(super) use leftovers::announce;

use super::editor::Editor;
use super::mend::join_namesakes;
use crate::edit::NewValue;
use crate::error::Result;
use crate::schema::Release;
use foldhash::{HashMap, HashSet};
use moves::{MemberMove, SetMove};
use std::collections::{BTreeMap, BTreeSet};
use successors::Successors;

/// The model has come from `source`, and is in the release after that.
pub(super) fn run(editor: &mut Editor<'_>, source: Release) -> Result<()> {
    let Some(successors) = Successors::between(source, editor.model.release()) else {
        return Ok(());
    };
    let moves = moves::plan(editor.model, &successors);
    let mut mover = Mover {
        alone: refitted_wherever_they_are(editor, &moves),
        refitted: HashMap::default(),
        receivers: BTreeSet::new(),
        received: HashSet::default(),
        editor,
    };
    moves.iter().try_for_each(|it| mover.set(it))?;
    let receivers = Vec::from_iter(mover.receivers);
    join_namesakes(mover.editor, &receivers, &|name| {
        mover.received.contains(name)
    })
}

/// The properties that can be changed in place, because every set that has them wants the same.
fn refitted_wherever_they_are(editor: &Editor<'_>, moves: &[SetMove]) -> HashSet<u32> {
    let mut wishes = HashMap::<u32, (usize, Option<&MemberMove>)>::default();
    for it in moves.iter().flat_map(|it| &it.members) {
        let (count, common) = wishes.entry(it.member).or_insert((0, Some(it)));
        *count += 1;
        *common = common.filter(|first| first.refit == it.refit);
    }
    let holders = |index| {
        let all = editor.model.describers(index);
        all.filter(|it| it.members_position().is_some()).count()
    };
    wishes.retain(|index, (count, common)| common.is_some() && holders(*index) == *count);
    wishes.into_keys().collect()
}

struct Mover<'m, 'e> {
    editor: &'m mut Editor<'e>,
    alone: HashSet<u32>,
    /// By the old name of a set and a member, the property that takes its place.
    refitted: HashMap<(&'static str, u32), u32>,
    /// The objects that have a set of a name that they had not, and those names.
    receivers: BTreeSet<u32>,
    received: HashSet<&'static str>,
}

impl Mover<'_, '_> {
    fn set(&mut self, it: &SetMove) -> Result<()> {
        let mut leaving = BTreeMap::<&'static str, Vec<u32>>::new();
        for member in &it.members {
            let index = self.refit(it, member)?;
            if member.set != it.new_name {
                leaving.entry(member.set).or_default().push(index);
            }
        }
        let mut name = it.new_name;
        if it.old_name != name {
            self.editor
                .say(it.set, format!("{} became {name}", it.old_name));
        }
        // A set cannot be empty, so if all its members leave, it goes with some of them.
        let count = leaving.values().map(Vec::len).sum::<usize>();
        if count == self.editor.model.members_of(it.set).len()
            && let Some((other, _)) = leaving.pop_first()
        {
            name = other;
        }
        for (other, members) in leaving {
            let part = self.part(it.set, other, &members)?;
            self.receive(part, other);
        }
        if it.old_name != name {
            self.editor.model.put(it.set, "Name", &name.into())?;
            self.receive(it.set, name);
        }
        Ok(())
    }

    /// Returns the property that the set then has.
    fn refit(&mut self, of_set: &SetMove, it: &MemberMove) -> Result<u32> {
        let old = format!("{}.{}", of_set.old_name, it.old_name);
        let new = format!("{}.{}", it.set, it.new_name);
        if old != new {
            self.editor.say(it.member, format!("{old} became {new}"));
        }
        let Some(refit) = &it.refit else {
            return Ok(it.member);
        };
        for [before, after] in &refit.changes {
            self.editor
                .say(it.member, format!("{new}'s {before} became {after}"));
        }
        let key = (of_set.old_name, it.member);
        let index = match self.refitted.get(&key) {
            Some(index) => *index,
            None => {
                let index = match self.alone.contains(&it.member) {
                    true => it.member,
                    false => self.editor.model.copy_with_descriptions(it.member),
                };
                refit.apply(self.editor.model, index)?;
                self.refitted.insert(key, index);
                index
            }
        };
        if index != it.member {
            self.editor.model.redirect(of_set.set, it.member, index);
            self.editor.drop_if_unused(it.member);
        }
        Ok(index)
    }

    /// Takes some members out of a set, into a new one that the same objects have.
    fn part(&mut self, set: u32, name: &str, members: &[u32]) -> Result<u32> {
        const MEMBERS: &str = "HasProperties";
        let editor = &mut *self.editor;
        let part = editor.model.duplicate(set, &[]);
        let global_id = editor.identify(part, set, name)?;
        let list = Vec::from_iter(members.iter().copied().map(NewValue::at));
        editor.model.put(part, MEMBERS, &list.into())?;
        editor.model.put(part, "Name", &name.into())?;
        editor.model.put(part, "Description", &NewValue::Unset)?;
        members
            .iter()
            .try_for_each(|it| editor.remove(set, MEMBERS, *it))?;
        for user in Vec::from_iter(editor.model.at(set).referrers().map(|it| it.index)) {
            if editor.model.at(user).is_a("IfcRelDefinesByProperties") {
                let relation = editor.model.duplicate(user, &[]);
                editor.identify(relation, user, &global_id)?;
                editor
                    .model
                    .put(relation, "RelatingPropertyDefinition", &NewValue::at(part))?;
            } else {
                editor.add(user, "HasPropertySets", part);
            }
        }
        Ok(part)
    }

    fn receive(&mut self, set: u32, name: &'static str) {
        let holders = self.editor.model.at(set).holders();
        self.receivers.extend(holders.iter().map(|it| it.index));
        self.received.insert(name);
    }
}
