//! Decides, before anything is changed, what becomes of each standard set of a model.

use super::refit::{Case, Refit};
use super::successors::Successors;
use crate::model::{Instance, Model};
use crate::schema::usage::SetTemplate;
use foldhash::{HashMap, HashSet};
use std::rc::Rc;

pub(super) struct SetMove {
    pub set: u32,
    pub old_name: &'static str,
    pub new_name: &'static str,
    /// Only those that change, or go to another set.
    pub members: Vec<MemberMove>,
}

#[derive(Clone)]
pub(super) struct MemberMove {
    pub member: u32,
    pub old_name: &'static str,
    pub set: &'static str,
    pub new_name: &'static str,
    pub refit: Option<Rc<Refit>>,
}

struct Planner<'p> {
    successors: &'p Successors,
    /// By the name of a set, and a member. Exporters share a property among thousands of sets.
    known: HashMap<(&'static str, u32), Option<MemberMove>>,
    /// By an enumeration, whether it may be spelt anew.
    enumerations: HashMap<u32, bool>,
}

pub(super) fn plan(model: &Model, successors: &Successors) -> Vec<SetMove> {
    let mut planner = Planner {
        successors,
        known: HashMap::default(),
        enumerations: HashMap::default(),
    };
    let entities = [
        "IfcPropertySet",
        "IfcElementQuantity",
        "IfcExtendedProperties",
    ];
    let sets = entities.into_iter().flat_map(|it| model.population_of(it));
    let mut moves = Vec::from_iter(sets.filter_map(|set| planner.set(set)));
    let blocked = blocked(model, &moves);
    moves.retain_mut(|it| {
        let is_blocked = |name| blocked.contains(&(it.old_name, name));
        let home = |member: &Instance<'_>| {
            it.place_of(*member)
                .is_some_and(|(set, _)| set == it.new_name)
        };
        let mut staying = members_of(model.at(it.set)).into_iter().filter(home);
        if it.old_name != it.new_name && staying.any(|member| member.name().is_some_and(is_blocked))
        {
            return false;
        }
        it.members.retain(|member| !is_blocked(member.old_name));
        it.old_name != it.new_name || !it.members.is_empty()
    });
    moves
}

/// The name of a set, and that of a member.
type Place<'m> = (&'m str, &'m str);

impl SetMove {
    fn place_of<'m>(&self, member: Instance<'m>) -> Option<Place<'m>> {
        match self.members.iter().find(|it| it.member == member.index) {
            Some(it) => Some((it.set, it.new_name)),
            None => Some((self.new_name, member.name()?)),
        }
    }

    fn changes_a_place(&self) -> bool {
        let stays = |it: &MemberMove| (it.set, it.new_name) == (self.old_name, it.old_name);
        self.old_name != self.new_name || !self.members.iter().all(stays)
    }
}

/// The old places whose members would meet another property, on one object or on it and its type.
///
/// Such a member stays on every object. If it moved on some, an object that overrides the value of its
/// type could get that value back under the new name.
fn blocked<'m>(model: &'m Model, moves: &[SetMove]) -> HashSet<Place<'m>> {
    let moves = HashMap::from_iter(
        moves
            .iter()
            .filter(|it| it.changes_a_place())
            .map(|it| (it.set, it)),
    );
    let arrivals = moves
        .values()
        .flat_map(|it| it.members.iter().map(|it| it.set).chain([it.new_name]));
    let arrivals = HashSet::from_iter(arrivals);
    let mut blocked = HashSet::default();
    let mut check = |sets: Vec<Instance<'m>>| {
        let mut origins = HashMap::default();
        for set in sets {
            let (own, name) = (moves.get(&set.index), set.set_name());
            for member in members_of(set)
                .into_iter()
                .filter(|_| own.is_some() || arrivals.contains(name))
            {
                let origin = (name, member.name().unwrap_or_default());
                let place = own.and_then(|it| it.place_of(member)).unwrap_or(origin);
                let first = *origins.entry(place).or_insert(origin);
                blocked.extend(
                    [first, origin]
                        .into_iter()
                        .filter(|it| first != origin && *it != place),
                );
            }
        }
    };
    let mut objects = HashSet::default();
    for set in moves.keys().map(|it| model.at(*it)) {
        check(vec![set]);
        for holder in set
            .holders()
            .into_iter()
            .filter(|it| objects.insert(it.index))
            .collect::<Vec<_>>()
        {
            objects.extend(holder.occurrences().iter().map(|it| it.index));
        }
    }
    for object in objects.into_iter().map(|it| model.at(it)) {
        let owners = [Some(object), object.type_object()].into_iter().flatten();
        check(owners.flat_map(Instance::property_sets).collect());
    }
    blocked
}

fn members_of(set: Instance<'_>) -> Vec<Instance<'_>> {
    set.members_position()
        .map(|at| set.targets_at(at))
        .unwrap_or_default()
}

impl Planner<'_> {
    fn set(&mut self, set: Instance<'_>) -> Option<SetMove> {
        let template = self.successors.old_template(set.name()?)?;
        let (old_name, new_name) = (template.name, self.successors.of_set(template));
        let all = members_of(set);
        let mut members = Vec::from_iter(all.iter().filter_map(|it| self.member(template, *it)));
        // Only a property set can be parted.
        members.retain(|it| it.set == new_name || set.is_a("IfcPropertySet"));
        let is_renamed = old_name != new_name;
        (is_renamed || !members.is_empty()).then_some(SetMove {
            set: set.index,
            old_name,
            new_name,
            members,
        })
    }

    fn member(&mut self, set: &'static SetTemplate, member: Instance<'_>) -> Option<MemberMove> {
        if let Some(known) = self.known.get(&(set.name, member.index)) {
            return known.clone();
        }
        let successors = self.successors;
        let succession = member.name().and_then(|it| successors.of_member(set, it));
        let found = succession.and_then(|succession| {
            let enumeration = member.target("EnumerationReference");
            let may_respell = enumeration.is_none_or(|it| self.serves_only(it, set, member));
            let refit = Refit::of(&Case {
                successors,
                set,
                succession,
                member,
                may_respell,
            });
            (refit.is_some() || succession.set != successors.of_set(set)).then(|| MemberMove {
                member: member.index,
                old_name: succession.old.name,
                set: succession.set,
                new_name: succession.new.name,
                refit: refit.map(Rc::new),
            })
        });
        self.known.insert((set.name, member.index), found.clone());
        found
    }

    /// Whether each property with this enumeration is named like this one, and is only in such sets.
    fn serves_only<'m>(
        &mut self,
        enumeration: Instance<'m>,
        set: &SetTemplate,
        member: Instance<'m>,
    ) -> bool {
        let users = |it: Instance<'m>| it.model.describers(it.index);
        let is_like = |user: Instance<'m>| {
            user.name() == member.name() && users(user).all(|it| it.name() == Some(set.name))
        };
        *self
            .enumerations
            .entry(enumeration.index)
            .or_insert_with(|| users(enumeration).all(is_like))
    }
}
