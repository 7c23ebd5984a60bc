//! Checks what the standard says beyond EXPRESS, from the tables in `schema::usage`.
//!
//! `sets`, `ports`, `dates` and `occurrences` each hold one check, and `predefined` has what they share.
//! `placement` says who may have a set. Deprecations are checked here.

mod dates;
pub(super) mod occurrences;
pub(crate) mod placement;
mod ports;
pub(crate) mod predefined;
pub(crate) mod sets;

use super::{Finding, FindingKind, Validation};
use crate::model::{Instance, Model};
use crate::schema::usage;
use crate::text::alternatives;
use foldhash::HashMap;

/// The rule of a deprecated entity is named with this after the entity.
pub(super) const DEPRECATED: &str = "Deprecated";

impl Model {
    /// Warns where the model contradicts the standard's use of entities: its property and quantity
    /// sets, its ports, its deprecations, its dates, and `ApplicableOccurrence`. What is merely absent is no fault.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// assert!(model.validate().merge(model.validate_concepts()).findings().is_empty());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn validate_concepts(&self) -> Validation {
        let mut findings = sets::findings(self, sets::Scope::Concepts);
        let mut deprecations = HashMap::default();
        for object in self
            .instances_of("IfcObjectDefinition")
            .into_iter()
            .flatten()
        {
            if let Some(advice) = deprecations
                .entry(object.entity())
                .or_insert_with(|| deprecation(object))
            {
                findings.push(Finding::new(
                    FindingKind::Deprecated,
                    format!("{}.{DEPRECATED}", object.entity()),
                    object,
                    advice,
                ));
            }
            ports::check(object, &mut findings);
            occurrences::check(object, &mut findings);
        }
        dates::check(self, &mut findings);
        let findings = findings.into_iter().map(Finding::into_warning).collect();
        Validation::of(self, "the standard's concepts", findings)
    }
}

/// The advice for an object of a deprecated entity. It depends on the entity alone.
pub(super) fn deprecation(object: Instance<'_>) -> Option<String> {
    const MOST: usize = 6;
    let names: Vec<_> = usage::replacements_for(object.entity())?
        .into_iter()
        .map(|entity| entity.name())
        .collect();
    let advice = if names.len() > MOST {
        format!(
            "one of its subtypes, such as {}",
            alternatives(&names[..MOST])
        )
    } else {
        alternatives(&names)
    };
    Some(format!("{} is deprecated; use {advice}", object.entity()))
}
