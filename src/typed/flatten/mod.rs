//! Projections that have `#[serde(flatten)]`, or an adapter that buffers a value as that does.
//!
//! A plain struct tells a deserializer its fields, and asks for each value by its type. One with
//! `flatten` tells nothing: it takes a map, buffers the values as they describe themselves, and
//! later compares keys exactly. So `global_id` would miss `GlobalId`, and a select would be handed a
//! bare value. Giving every spelling at once would fill a flattened map with repeats.
//!
//! What such a type does show is its errors. So it is run on trial input, and its objections tell
//! which key each attribute goes by and which form its value needs. The answers are a [`Plan`],
//! which is kept for the next instance of the same type.
//!
//! | Module | Job |
//! |---|---|
//! | [`plan`] | what is known of each attribute |
//! | [`learn`] | the trials |
//! | [`objections`] | hearing the errors, even those that the type swallows |
//! | [`offer`] | giving an instance to the type as a plan says |

mod learn;
pub(super) mod objections;
pub(super) mod offer;
pub(super) mod plan;

use super::de::{Failure, Session};
use crate::error::Result;
use crate::model::Instance;
use crate::model::id::Loan;
use foldhash::HashMap;
use learn::Learner;
use plan::Plan;
use serde::Deserialize;
use std::cell::RefCell;

/// Stands for a Rust type. `TypeId` is not for types that borrow, and two types may have one name;
/// but if the code that reads them is at one address too, then they read alike.
#[derive(PartialEq, Eq, Hash)]
struct TypeKey {
    name: &'static str,
    code: usize,
}

thread_local! {
    /// Only plans that have drawn no objection.
    static PLANS: RefCell<HashMap<TypeKey, Plan>> = RefCell::default();
}

/// Deserialises an instance as a type that has a `flatten` somewhere within it.
pub(super) fn deserialize<'m, T: Deserialize<'m>>(instance: Instance<'m>) -> Result<T, Failure> {
    let read: fn(&Session<'m>, u32) -> Result<T> = read::<T>;
    let key = TypeKey {
        name: std::any::type_name::<T>(),
        code: read as usize,
    };
    let mut value = None;
    run(key, instance, &mut |session| {
        value = Some(read(session, instance.index)?);
        Ok(())
    })?;
    Ok(value.expect("the last attempt succeeded"))
}

fn read<'m, T: Deserialize<'m>>(session: &Session<'m>, index: u32) -> Result<T> {
    T::deserialize(session.instance(index))
}

/// Calls `attempt` as often as it takes. The last call is the one that counts.
fn run<'m>(
    key: TypeKey,
    instance: Instance<'m>,
    attempt: &mut dyn FnMut(&Session<'m>) -> Result<()>,
) -> Result<(), Failure> {
    let _loan = Loan::of(&instance.model.origins);
    let known = PLANS.with_borrow_mut(|plans| plans.remove(&key));
    let known = known.unwrap_or_default();
    let known_count = known.len();
    let (mut plan, mut outcome) = Learner::new(instance.model, known, attempt).finish();
    if !outcome.is_clean() {
        plan.truncate(known_count);
        // What served other instances may be the cause: an empty list fits any form, for one.
        if known_count > 0 {
            let fresh;
            (fresh, outcome) = Learner::new(instance.model, Plan::default(), attempt).finish();
            if outcome.is_clean() {
                plan = fresh;
            }
        }
    }
    PLANS.with_borrow_mut(|plans| plans.insert(key, plan));
    outcome.result
}
