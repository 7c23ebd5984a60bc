//! Decides, before anything is changed, what becomes of each standard set of a model.

use super::refit::{Case, Refit};
use super::successors::Successors;
use crate::migrate::mend::are_alike;
use crate::model::{Instance, Model};
use crate::schema::usage::SetTemplate;
use foldhash::HashMap;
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

struct Planner<'p, 'm> {
    successors: &'p Successors,
    /// By the name of a set, and a member. Exporters share a property among thousands of sets.
    known: HashMap<(&'static str, u32), Option<MemberMove>>,
    /// By an enumeration, whether it may be spelt anew.
    enumerations: HashMap<u32, bool>,
    /// By an owner, a set's name and a member's name, the property that is to arrive there.
    arrivals: HashMap<(u32, &'static str, &'m str), Instance<'m>>,
}

pub(super) fn plan(model: &Model, successors: &Successors) -> Vec<SetMove> {
    let mut planner = Planner {
        successors,
        known: HashMap::default(),
        enumerations: HashMap::default(),
        arrivals: HashMap::default(),
    };
    let entities = [
        "IfcPropertySet",
        "IfcElementQuantity",
        "IfcExtendedProperties",
    ];
    let sets = entities.into_iter().flat_map(|it| model.population_of(it));
    sets.filter_map(|set| planner.set(set)).collect()
}

fn members_of(set: Instance<'_>) -> Vec<Instance<'_>> {
    set.members_position()
        .map(|at| set.targets_at(at))
        .unwrap_or_default()
}

impl<'m> Planner<'_, 'm> {
    fn set(&mut self, set: Instance<'m>) -> Option<SetMove> {
        let template = self.successors.old_template(set.name()?)?;
        let (old_name, new_name) = (template.name, self.successors.of_set(template));
        let all = members_of(set);
        let mut members = Vec::from_iter(all.iter().filter_map(|it| self.member(template, *it)));
        // A set may have a member under its new name as well.
        members.retain(|it| {
            it.set != new_name
                || it.old_name == it.new_name
                || all.iter().all(|other| other.name() != Some(it.new_name))
        });
        let is_renamed = old_name != new_name;
        if is_renamed || members.iter().any(|it| it.set != new_name) {
            // Only a property set can be parted, or joined with another.
            let is_movable =
                set.is_a("IfcPropertySet") || members.iter().all(|it| it.set == new_name);
            let owners = set.holders();
            let place_of =
                |member: Instance<'m>| match members.iter().find(|it| it.member == member.index) {
                    Some(it) => Some((it.set, it.new_name)),
                    None => Some((new_name, member.name()?)),
                };
            let places = Vec::from_iter(all.iter().filter_map(|it| Some((place_of(*it)?, *it))));
            let leaving = places.into_iter().filter(|((set, _), _)| *set != old_name);
            let (free, taken): (Vec<_>, Vec<_>) = leaving.partition(|(place, member)| {
                is_movable && owners.iter().all(|it| self.is_free(*it, *place, *member))
            });
            if taken.iter().any(|((set, _), _)| *set == new_name) {
                return None;
            }
            members.retain(|it| taken.iter().all(|(_, member)| member.index != it.member));
            for ((set, name), member) in free {
                self.arrivals
                    .extend(owners.iter().map(|it| ((it.index, set, name), member)));
            }
        }
        (is_renamed || !members.is_empty()).then_some(SetMove {
            set: set.index,
            old_name,
            new_name,
            members,
        })
    }

    /// Whether the owner has no other value in that place, and is to get none.
    fn is_free(
        &self,
        owner: Instance<'m>,
        place: (&'static str, &'m str),
        member: Instance<'m>,
    ) -> bool {
        let (set, name) = place;
        let sets = owner
            .property_sets()
            .into_iter()
            .filter(|it| it.name() == Some(set));
        let present = sets
            .flat_map(members_of)
            .filter(|it| it.name() == Some(name));
        let arriving = self.arrivals.get(&(owner.index, set, name)).copied();
        present
            .chain(arriving)
            .all(|other| are_alike(other, member))
    }

    fn member(&mut self, set: &'static SetTemplate, member: Instance<'m>) -> Option<MemberMove> {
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
    fn serves_only(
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
