//! Checks a model against everything that its EXPRESS schema states.
//!
//! | File | Checks |
//! |---|---|
//! | `reading.rs` | what only the reader could see, from its warnings |
//! | `instances.rs` | one instance: its entity, inverses and where rules |
//! | `values.rs` | one value against its declared type |
//! | `unique.rs` | the UNIQUE clauses, across instances |
//! | `evaluator/` | runs any rule |
//!
//! This file shares that work out among the cores.

mod evaluator;
mod instances;
pub(super) mod reading;
mod unique;
mod values;

use super::finding::{Finding, Severity};
use crate::model::tape::Stored;
use crate::model::{Instance, Model};
use crate::parallel;
use crate::schema::tables::AttributeRow;
use instances::{Checker, NO_INSTANCE, Plans};
use std::convert::Infallible;
use std::ops::Range;

enum Job {
    Batch(Range<u32>),
    Unique,
    GlobalRules,
}

pub(super) fn findings(model: &Model) -> Vec<Finding> {
    let mut findings = reading::findings(model);
    findings.extend(findings_among(model, &|_| true));
    findings
}

/// What is wrong with the instances whose indices are wanted, and what the UNIQUE clauses and the
/// global rules find in the whole model.
pub(crate) fn findings_among(
    model: &Model,
    is_wanted: &(dyn Fn(u32) -> bool + Sync),
) -> Vec<Finding> {
    let plans = Plans::of(model.release());
    let mut jobs: Vec<_> = model.batches().into_iter().map(Job::Batch).collect();
    jobs.push(Job::GlobalRules);
    // The first batch builds the index of inverses, which every other batch must wait for. The
    // search for repeats needs none, so it goes second and keeps another core busy meanwhile.
    jobs.insert(1, Job::Unique);
    let work = |checker: &mut Checker<'_>, job: &Job| {
        match job {
            Job::Batch(batch) => {
                let instances = model.live_in(batch.clone()).filter(|it| is_wanted(*it));
                instances.for_each(|index| checker.instance(index));
            }
            Job::Unique => return unique::findings(model),
            Job::GlobalRules => checker.global_rules(),
        }
        std::mem::take(&mut checker.findings)
    };
    let mut findings = Vec::new();
    let keep = |found| {
        findings.extend(found);
        Ok::<_, Infallible>(())
    };
    let Ok(()) = parallel::in_order(&jobs, || Checker::new(model, plans), work, keep);
    findings
}

/// Those of [`findings`] that are about one instance, apart from the global rules.
pub(super) fn findings_of(instance: Instance<'_>) -> Vec<Finding> {
    let mut findings = reading::findings_about(instance);
    findings.extend(local_findings(instance));
    findings.extend(unique::findings_about(instance));
    findings
}

fn local_findings(instance: Instance<'_>) -> Vec<Finding> {
    let mut checker = Checker::new(instance.model, Plans::of(instance.model.release()));
    checker.instance(instance.index);
    checker.findings
}

/// The errors of one instance, apart from those that take a search of the whole model.
pub(crate) fn errors_of(instance: Instance<'_>) -> Vec<Finding> {
    let mut findings = local_findings(instance);
    findings.retain(|finding| finding.severity == Severity::Error);
    findings
}

/// What would be wrong with `value` in an attribute, as a sentence without its full stop.
pub(crate) fn fault_in(
    model: &Model,
    attribute: &'static AttributeRow,
    value: Stored<'_>,
) -> Option<String> {
    let mut checker = Checker::new(model, Plans::of(model.release()));
    checker.attribute(NO_INSTANCE, attribute, value);
    Some(checker.findings.into_iter().next()?.message)
}
