//! What the schemas alone do not tell, a file for each topic.
//!
//! Each step runs on every hop, and finds nothing to do where the old release lacks its entities. What
//! a step cannot make sense of it leaves alone, and that is then reported as having no counterpart.

mod angles;
mod assignments;
mod boundaries;
mod classifications;
mod contexts;
mod curves;
pub(super) mod dates;
mod documents;
mod features;
mod grids;
mod kept;
mod maps;
mod materials;
mod meanings;
mod meshes;
mod numbers;
mod occurrences;
mod ports;
mod profiles;
mod schedules;
mod sections;
mod sets;
mod styles;
mod words;

use super::plan::Plan;
use crate::model::Instance;

pub(super) fn run(plan: &mut Plan<'_>) {
    let steps = [
        words::move_to_other_entities,
        occurrences::run,
        boundaries::run,
        assignments::run,
        schedules::run,
        ports::run,
        features::run,
        styles::run,
        dates::run,
        sets::run,
        materials::run,
        profiles::run,
        sections::run,
        classifications::run,
        documents::run,
        contexts::run,
        angles::run,
        maps::run,
        grids::run,
        curves::run,
        meshes::run,
        numbers::run,
        meanings::run,
        words::run,
        kept::run,
    ];
    steps.iter().for_each(|step| step(plan));
}

fn is_set(instance: Instance<'_>, attribute: &str) -> bool {
    instance.get(attribute).is_some_and(|it| !it.is_unset())
}
