//! Makes the edits of a plan.

use super::super::properties::Address;
use super::super::property_value::Given;
use super::super::value::NewValue;
use super::super::watch::Watch;
use super::plan::{Edit, Plan};
use super::slot::Destination;
use super::{ApplyOptions, Place};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;
use foldhash::HashSet;

impl Model {
    /// Moves each edit that the model refuses from the plan's edits to its refusals. The others stay
    /// made only if the options allow it.
    pub(super) fn perform(&mut self, plan: &mut Plan, options: ApplyOptions) {
        // A new property may be made like another object's, which must not be changed or gone by then.
        let imitates =
            |it: &Edit| matches!(it.destination, Destination::Property { like: Some(_), .. });
        plan.edits.sort_by_key(|it| (!imitates(it), it.object));
        loop {
            let may_stay = !options.is_dry_run && (options.is_lossy || plan.refusals.is_empty());
            let mut failures = Vec::new();
            // An edit that fails may be half made. Taking back each alone would cost a pass over the
            // model each, so all are taken back, and the rest made again.
            let outcome = self.atomically(|model| {
                for of_one_object in plan.edits.chunk_by(|a, b| a.object == b.object) {
                    model.edit_object(of_one_object, &mut failures);
                }
                match may_stay && failures.is_empty() {
                    true => Ok(()),
                    false => Err(Error::new(ErrorKind::Usage, "the edits are taken back")),
                }
            });
            let failed = HashSet::from_iter(failures.iter().map(|(place, _)| *place));
            plan.edits.retain(|it| !failed.contains(&it.place));
            plan.refusals.extend(failures);
            if outcome.is_ok() || failed.is_empty() || !options.is_lossy {
                return;
            }
        }
    }

    /// An entity's rules are judged after all of its attributes, as USERDEFINED needs an ObjectType too.
    fn edit_object(&mut self, edits: &[Edit], failures: &mut Vec<(Place, String)>) {
        let mut watch = Watch::default();
        let mut watched = Vec::new();
        for run in edits.chunk_by(|a, b| new_in(a).is_some() && new_in(a) == new_in(b)) {
            let (edit, others) = (&run[0], &run[1..]);
            let is_attribute = matches!(edit.destination, Destination::Attribute(_));
            if is_attribute {
                watch.note(self, edit.object);
            }
            match self.edit_value(edit) {
                Ok(()) => watched.extend(is_attribute.then_some(edit.place)),
                Err(error) => {
                    failures.push((edit.place, error.message().into()));
                    // There may be no set for the others to join.
                    self.edit_each(others, failures);
                    continue;
                }
            }
            self.add_to_set(others, failures);
        }
        if let Err(error) = watch.check(self) {
            failures.extend(watched.into_iter().map(|it| (it, error.message().into())));
        }
    }

    fn edit_each(&mut self, edits: &[Edit], failures: &mut Vec<(Place, String)>) {
        for edit in edits {
            if let Err(error) = self.edit_value(edit) {
                failures.push((edit.place, error.message().into()));
            }
        }
    }

    /// For new members of a set that has just been given one. Added singly, each would cost a search
    /// of the set and a copy of its list.
    fn add_to_set(&mut self, edits: &[Edit], failures: &mut Vec<(Place, String)>) {
        let Some((first, set_name)) = edits.first().and_then(|it| Some((it, new_in(it)?))) else {
            return;
        };
        let mut sets = self.at(first.object).property_sets().into_iter();
        let set = sets.find(|it| it.set_name() == set_name && it.members_position().is_some());
        let Some(set) = set.map(|it| it.index) else {
            return self.edit_each(edits, failures);
        };
        let mut members = Vec::new();
        for edit in edits {
            if let (Destination::Property { name, .. }, Some(given)) =
                (&edit.destination, &edit.given)
            {
                let address = self.address(self.at(edit.object).id(), set_name, name);
                match address.and_then(|it| self.new_member_for(set, it, given)) {
                    Ok(member) => members.push(member),
                    Err(error) => failures.push((edit.place, error.message().into())),
                }
            }
        }
        let position = self.at(set).members_position().unwrap_or_default();
        self.add_new_members(set, position, &members);
    }

    fn edit_value(&mut self, edit: &Edit) -> Result<()> {
        let object = self.at(edit.object).id();
        match (&edit.destination, &edit.given) {
            (Destination::Attribute(name), Some(Given::AsStored(value))) => {
                self.set_attribute(object, name, value.clone())
            }
            (Destination::Attribute(name), _) => self.set_attribute(object, name, NewValue::Unset),
            (
                Destination::Property {
                    set, name, like, ..
                },
                given,
            ) => {
                let address = Address {
                    like: *like,
                    ..self.address(object, set, name)?
                };
                match given {
                    Some(given) => self.set_at(address, given),
                    None => self.remove_at(address).map(drop),
                }
            }
        }
    }
}

/// The name of its set, if the edit adds a property that is not made like another object's.
fn new_in(edit: &Edit) -> Option<&str> {
    match &edit.destination {
        Destination::Property {
            set,
            like: None,
            is_new: true,
            ..
        } => Some(set),
        _ => None,
    }
}
