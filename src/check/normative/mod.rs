//! buildingSMART's normative rules: implementer agreements, informal propositions and industry practices.
//!
//! Each family has a file of its code, which declares its rules and has a function for each. `rule` is
//! what a declaration holds, and `run` what a function works with. `alignment`, `precision`, `shapes`,
//! `shells` and `standard_sets` are what several families ask of a model.

mod alb;
mod alignment;
mod als;
mod bbx;
mod blt;
mod brp;
mod gem;
mod grf;
mod grp;
mod ifc;
mod lip;
mod mpd;
mod ojp;
mod ojt;
mod pjs;
mod precision;
mod pse;
mod qty;
pub(crate) mod rule;
mod run;
mod shapes;
mod shells;
mod sps;
mod standard_sets;
mod swe;

use super::Validation;
use crate::model::Model;
use crate::parallel;
use crate::sort;
use rule::{Check, Rule};
use run::{Run, Shared};

const FAMILIES: [&[Rule]; 18] = [
    alb::RULES,
    als::RULES,
    bbx::RULES,
    blt::RULES,
    brp::RULES,
    gem::RULES,
    grf::RULES,
    grp::RULES,
    ifc::RULES,
    lip::RULES,
    mpd::RULES,
    ojp::RULES,
    ojt::RULES,
    pjs::RULES,
    pse::RULES,
    qty::RULES,
    sps::RULES,
    swe::RULES,
];

/// A job is one rule on this many instances.
const BATCH: usize = 2048;

pub(crate) fn rules() -> impl Iterator<Item = &'static Rule> {
    FAMILIES.into_iter().flatten()
}

impl Model {
    /// Checks the rules that buildingSMART's validation service has beyond EXPRESS. Agreements and
    /// informal propositions give errors, and industry practices warnings. The
    /// [notes](Validation::notes) name the rules that are not run.
    ///
    /// ```
    /// let validation = ifcxml::Model::open("testdata/cabin.ifc")?.validate_normative();
    /// assert!(validation.findings().iter().any(|it| it.rule.as_deref() == Some("GRF003")));
    /// assert!(validation.notes()[1].contains("SWE001"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn validate_normative(&self) -> Validation {
        if let Some(refusal) = self.refusal_to_check("the normative rules") {
            return refusal;
        }
        let shared = Shared::new(self);
        let mut jobs = Vec::<(&Rule, &[u32])>::new();
        for rule in rules().filter(|rule| rule.applies_to(self.release())) {
            match rule.check {
                Check::Each(names, _) => {
                    let entities = names
                        .iter()
                        .flat_map(|name| shared.populations.entities(name));
                    let batches = entities.flat_map(|it| shared.populations.own(it).chunks(BATCH));
                    jobs.extend(batches.map(|batch| (rule, batch)));
                }
                Check::Whole(_) => jobs.push((rule, &[])),
                Check::Needs(_) => {}
            }
        }
        // One rule on the whole model may take long, and must not be left to run alone at the end.
        sort::by_key(&mut jobs, |(rule, _)| {
            !matches!(rule.check, Check::Whole(_))
        });
        let found = parallel::map(&jobs, |(rule, batch)| {
            let mut run = Run::new(&shared, rule);
            match rule.check {
                Check::Each(_, check) => batch
                    .iter()
                    .for_each(|index| check(&mut run, self.at(*index))),
                Check::Whole(check) => check(&mut run),
                Check::Needs(_) => {}
            }
            run.findings
        });
        let validation = Validation::of(
            self,
            "buildingSMART's normative rules",
            found.into_iter().flatten().collect(),
        );
        Validation {
            notes: self.summary(),
            ..validation
        }
    }

    fn summary(&self) -> Vec<String> {
        let release = self.release();
        let written = Vec::from_iter(rules().filter(|rule| rule.need().is_none()));
        let run = written
            .iter()
            .filter(|rule| rule.applies_to(release))
            .count();
        let others = written.len() - run;
        let mut notes = vec![format!(
            "{run} normative rules were run, and {others} do not apply to {release}."
        )];
        for need in [rule::CURVES, rule::REGISTER] {
            let codes = Vec::from_iter(
                rules()
                    .filter(|rule| rule.need() == Some(need))
                    .map(|rule| rule.code),
            );
            notes.push(format!(
                "Not run, as they need {need}: {}.",
                codes.join(", ")
            ));
        }
        notes
    }
}
