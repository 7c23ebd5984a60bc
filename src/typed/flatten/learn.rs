//! The trials by which a [`Plan`] is filled in.
//!
//! A type knows a key if it objects to that key otherwise than to nonsense. A struct that lacks a
//! required field hides the structs after it, so the pending slots are tried in rounds, and given up
//! only when a round settles none.

use super::objections::{NONSENSE, Objections};
use super::plan::{Decision, Entry, Form, Plan, Trial};
use crate::error::Result;
use crate::model::Model;
use crate::typed::de::{Failure, Session};
use crate::typed::names::{names_match, spellings};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

/// What came of one attempt.
pub(super) struct Outcome {
    pub result: Result<(), Failure>,
    objections: Objections,
}

impl Outcome {
    pub fn is_clean(&self) -> bool {
        self.objections.is_empty()
    }
}

pub(super) struct Learner<'a, 'm> {
    model: &'m Model,
    plan: Rc<RefCell<Plan>>,
    attempt: &'a mut dyn FnMut(&Session<'m>) -> Result<()>,
    /// What was said to each outermost attribute that no form suits. An error from a buffer does
    /// not tell which attribute it is about.
    refused: Vec<(String, u8)>,
}

impl<'a, 'm> Learner<'a, 'm> {
    pub fn new(
        model: &'m Model,
        plan: Plan,
        attempt: &'a mut dyn FnMut(&Session<'m>) -> Result<()>,
    ) -> Self {
        Self {
            model,
            plan: Rc::new(RefCell::new(plan)),
            attempt,
            refused: Vec::new(),
        }
    }

    /// Goes on until an attempt meets nothing pending. Each round decides at least one slot.
    pub fn finish(mut self) -> (Plan, Outcome) {
        loop {
            let mut outcome = self.run(None);
            let pending = std::mem::take(&mut self.plan.borrow_mut().met);
            if pending.is_empty() {
                if let Err(failure) = &mut outcome.result {
                    self.blame(failure);
                }
                return (self.plan.take(), outcome);
            }
            let mut has_found_any = false;
            for slot in &pending {
                has_found_any |= self.find_field(*slot, &outcome.objections);
            }
            if !has_found_any {
                pending.into_iter().for_each(|slot| self.give_up(slot));
            }
        }
    }

    fn blame(&self, failure: &mut Failure) {
        let mut refused = self.refused.iter();
        let found = refused.find(|(message, _)| message == failure.error.message());
        failure.position = failure.position.or(found.map(|(_, position)| *position));
    }

    fn run(&mut self, trial: Option<Trial>) -> Outcome {
        self.plan.borrow_mut().trial = trial;
        self.plan.borrow_mut().met.clear();
        let mut session = Session::new(self.model);
        session.plan = Some(self.plan.clone());
        let (result, mut objections) = Objections::during(|| (self.attempt)(&session));
        if let Err(error) = &result {
            objections.end_in(error.message());
        }
        Outcome {
            result: result.map_err(|error| session.failure(error)),
            objections,
        }
    }

    fn try_entry(&mut self, slot: usize, key: &'static str, form: Form) -> Objections {
        let entry = Entry { key, form };
        self.run(Some(Trial { slot, entry })).objections
    }

    fn attribute(&self, slot: usize) -> &'static str {
        self.plan.borrow().slots[slot].0.attribute
    }

    fn decide(&mut self, slot: usize, decision: Decision) {
        self.plan.borrow_mut().slots[slot].1 = decision;
    }

    /// `usual` is what the type says with no trial.
    fn find_field(&mut self, slot: usize, usual: &Objections) -> bool {
        let Some(key) = self.find_key(slot, usual) else {
            return false;
        };
        let form = self.find_form(slot, key);
        self.decide(slot, Decision::Given(Entry { key, form }));
        true
    }

    fn find_key(&mut self, slot: usize, usual: &Objections) -> Option<&'static str> {
        if let Some(field) = self.plan.borrow().slots[slot].0.field {
            return Some(field);
        }
        let attribute = self.attribute(slot);
        let mut keys = spellings(attribute);
        let missing = usual.missing_fields();
        keys.extend(
            missing
                .filter(|name| names_match(name, attribute))
                .map(String::from),
        );
        let keys = Vec::from_iter(keys.into_iter().map(interned));
        for form in [Form::Nothing, Form::Spare] {
            let to_nonsense = self.try_entry(slot, NONSENSE, form);
            let is_known = |key: &&&'static str| self.try_entry(slot, key, form) != to_nonsense;
            if let Some(key) = keys.iter().find(is_known) {
                return Some(key);
            }
            // Only a flattened map that refuses `Nothing` can have hidden a field.
            if to_nonsense == *usual {
                break;
            }
        }
        None
    }

    /// The first of the forms that suit the field best.
    fn find_form(&mut self, slot: usize, key: &'static str) -> Form {
        let natural = self.try_entry(slot, key, Form::Natural);
        if natural.refusals().next().is_none() {
            return Form::Natural;
        }
        let variants = self.try_entry(slot, key, Form::Question).variants;
        let contents = [&Form::Natural, &Form::Followed, &Form::Nothing];
        let mut others = vec![Form::Followed];
        if !variants.is_empty() {
            others.extend(contents.map(|content| Form::Variant(variants, content)));
        }
        // An untagged enum that has come to take a real must not be given an integer instead.
        others.extend((!natural.has_duplicate_field()).then_some(Form::Whole));
        let mut best = (Form::Natural, natural);
        for form in others {
            let objections = self.try_entry(slot, key, form);
            if objections.severity() < best.1.severity() {
                best = (form, objections);
            }
        }
        let (form, objections) = best;
        let position = self.plan.borrow().slots[slot].0.outermost;
        self.refused
            .extend(objections.refusals().last().map(String::from).zip(position));
        form
    }

    /// An attribute with no field goes by its EXPRESS name, for a flattened map to take.
    fn give_up(&mut self, slot: usize) {
        let to_nonsense = self.try_entry(slot, NONSENSE, Form::Nothing);
        let decision = if to_nonsense.has_unknown_field() {
            Decision::Withheld
        } else {
            Decision::Given(Entry {
                key: self.attribute(slot),
                form: Form::Spare,
            })
        };
        self.decide(slot, decision);
    }
}

/// A flattened map may borrow its keys, so they must outlive any model. Each is kept once, and the
/// schemas have only so many names.
fn interned(key: String) -> &'static str {
    static KEYS: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut keys = KEYS.lock().unwrap_or_else(PoisonError::into_inner);
    let known = keys.get(key.as_str()).copied();
    let key = known.unwrap_or_else(|| key.leak());
    keys.insert(key);
    key
}
