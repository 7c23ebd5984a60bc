//! Projections that do not say what they want.
//!
//! A plain struct tells a deserializer its fields, and asks for each value by its type. A struct with
//! `flatten`, an untagged enum, and an adapter such as `DefaultOnError` tell nothing. They put the
//! values into a buffer as those describe themselves, and read them later. So `global_id` would miss
//! `GlobalId`, and a struct would be handed a reference's number.
//!
//! What such a type does show is its [objections](crate::typed::objections). So it is run on trial
//! input, and they tell which keys it knows and which form each value needs. The answers are a
//! [`Plan`], which is kept for the next instance of the same type.
//!
//! One part of a type can hide another: an untagged enum stops at the first variant that fits. So "no
//! field reads this" is believed only for attempts that go the same way as one that was examined.
//! [`Learner::finish`] looks again whenever an attempt goes a new way.
//!
//! | Module | Job |
//! |---|---|
//! | `plan` | what is known |
//! | `offer`, `forms` | giving keys, and values, as the plan or a trial says |
//! | `find_keys`, `find_forms` | the trials |

mod find_forms;
mod find_keys;
mod forms;
mod offer;
mod plan;

pub(super) use offer::{Extra, Offer};
pub(super) use plan::Plan;

use super::{Attempt, Session};
use crate::error::{Error, Result};
use crate::model::Instance;
use crate::model::id::Loan;
use crate::query::units::Units;
use crate::typed::objections::{self, Ground, Objection};
use find_keys::Candidates;
use foldhash::HashMap;
use plan::{Met, Trial, hash_of};
use std::any::TypeId;
use std::cell::RefCell;
use std::sync::OnceLock;

thread_local! {
    static PLANS: RefCell<HashMap<TypeId, Plan>> = RefCell::default();
}

pub(super) fn has_plan(rust_type: TypeId) -> bool {
    PLANS.with_borrow(|plans| plans.contains_key(&rust_type))
}

/// Calls `attempt` as often as it takes.
pub(super) fn run<'m>(
    instance: Instance<'m>,
    units: &OnceLock<Units<'m>>,
    rust_type: TypeId,
    attempt: Attempt<'_, 'm>,
) -> Result<()> {
    let _loan = Loan::of(&instance.model.origins);
    let known = PLANS.with_borrow_mut(|plans| plans.remove(&rust_type));
    let mut learner = Learner {
        instance,
        units,
        plan: known.filter(Plan::is_modest).unwrap_or_default().into(),
        attempt,
    };
    let result = learner.finish();
    PLANS.with_borrow_mut(|plans| plans.insert(rust_type, learner.plan.take()));
    result
}

struct Learner<'a, 'm> {
    instance: Instance<'m>,
    units: &'a OnceLock<Units<'m>>,
    plan: RefCell<Plan>,
    attempt: Attempt<'a, 'm>,
}

/// What came of one attempt.
struct Outcome {
    result: Result<()>,
    /// The member of the outermost instance that the error is about, if that is plain.
    failed: Option<&'static str>,
    heard: Vec<Objection>,
    met: Met,
    needs_plan: bool,
}

impl Learner<'_, '_> {
    /// Each round adds to the plan, and the type and the instance bound how much it can hold.
    fn finish(&mut self) -> Result<()> {
        let mut is_last = false;
        loop {
            let outcome = self.run(None);
            if outcome.needs_plan {
                if let Some(slot) = outcome.met.without_form {
                    self.find_form(slot);
                }
                continue;
            }
            let way = outcome.met.signature(&outcome.heard);
            let properties = outcome.met.property_hashes.iter();
            let properties = Vec::from_iter(properties.map(|it| hash_of((way, it))));
            let examined = &self.plan.get_mut().examined;
            let is_known_way = examined.contains(&way);
            if is_last || is_known_way && properties.iter().all(|it| examined.contains(it)) {
                let Outcome { result, failed, .. } = outcome;
                return result.map_err(|error| self.blame(error, failed, &outcome.met));
            }
            let has_found = match is_known_way {
                true => self.find_keys(&outcome, Candidates::Properties),
                false => {
                    self.find_readers(&outcome.met) || self.find_keys(&outcome, Candidates::All)
                }
            };
            if !has_found {
                self.plan
                    .get_mut()
                    .examined
                    .extend(properties.into_iter().chain([way]));
                // The trials have overwritten the value, so it takes one more attempt.
                is_last = true;
            }
        }
    }

    fn run(&mut self, trial: Option<Trial>) -> Outcome {
        self.plan.get_mut().trial = trial;
        let mut session = Session::new(self.instance.model, self.units);
        session.plan = Some(&self.plan);
        let (result, heard) =
            objections::during(|| (self.attempt)(session.outermost(self.instance)));
        Outcome {
            result: session.conclude(result, &heard),
            failed: session.failed.get(),
            heard,
            needs_plan: session.needs_plan.get(),
            met: std::mem::take(&mut self.plan.borrow_mut().met),
        }
    }

    fn hear(&mut self, trial: Trial) -> Vec<Objection> {
        self.run(Some(trial)).heard
    }

    /// An error that comes out of a buffer does not tell which member it is about. It is the one
    /// without which the error goes, and which draws the error even when it comes first.
    #[cold]
    fn blame(&mut self, error: Error, failed: Option<&'static str>, met: &Met) -> Error {
        let outermost = met.hiding.first().filter(|_| failed.is_none());
        let fields = outermost.map(|site| (*site, self.plan.get_mut().sites[*site].fields()));
        let entity = self.instance.entity();
        let mut culprit = failed;
        for (site, fields) in fields.into_iter().filter(|_| met.hides_outermost) {
            let mut is_the_same = |trial| {
                let result = self.run(Some(trial)).result;
                result.is_err_and(|other| other.message() == error.message())
            };
            let found = fields.iter().find(|field| {
                !is_the_same(Trial::Without(site, field.key))
                    && is_the_same(Trial::Twice(site, field.key))
            });
            culprit = found.map(|field| field.member.name(entity));
        }
        self.instance.blame(error, culprit)
    }
}

/// A struct objects to a key that comes twice only if it knows the key and took the first value.
fn duplicates(heard: &[Objection]) -> usize {
    let grounds = heard.iter().map(|objection| objection.ground);
    grounds.filter(|it| *it == Ground::DuplicateField).count()
}
