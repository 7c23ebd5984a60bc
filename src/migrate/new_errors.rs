//! The errors that a model has only once it is migrated.
//!
//! Nothing here foresees them. The result is validated, and so is the source where that finds any.

use super::notes::Notes;
use crate::check::express::findings_among;
use crate::check::{Finding, FindingKind, Severity};
use crate::model::{Instance, Model};
use crate::schema::Release;
use crate::schema::rules::Program;
use foldhash::{HashMap, HashSet};

/// Most of a model is of these entities, and no target asks more of them than an earlier release. So they
/// are not checked, unless they are on a layer: since IFC4, an item can be on only one.
const BULK: [&str; 10] = [
    "IfcAxis2Placement2D",
    "IfcAxis2Placement3D",
    "IfcCartesianPoint",
    "IfcExtrudedAreaSolid",
    "IfcLocalPlacement",
    "IfcPolyline",
    "IfcPolyLoop",
    "IfcFaceBound",
    "IfcFaceOuterBound",
    "IfcFace",
];

pub(super) struct NewError {
    /// That of the instance.
    pub index: u32,
    pub kind: FindingKind,
    /// As in a [`Finding`].
    pub rule: String,
}

/// An instance must have the same index in both models.
pub(super) fn find(old: &Model, new: &Model) -> Vec<NewError> {
    let mut is_bulk = vec![false; new.tables.entities.len()];
    for entity in BULK.iter().filter_map(|it| new.tables.find_entity(it)) {
        is_bulk[entity.index()] = true;
    }
    let layers = new.population_of("IfcPresentationLayerAssignment");
    let on_layers = HashSet::from_iter(layers.flat_map(Instance::references).map(|it| it.index));
    let is_wanted = |index| !is_bulk[new.entity_at(index).index()] || on_layers.contains(&index);
    find_among(old, new, &is_wanted)
}

/// As [`find`], for some instances.
pub(super) fn find_among(
    old: &Model,
    new: &Model,
    is_wanted: &(dyn Fn(u32) -> bool + Sync),
) -> Vec<NewError> {
    let mut errors = errors_among(new, is_wanted);
    if errors.is_empty() {
        return errors;
    }
    let suspects = HashSet::from_iter(errors.iter().map(|it| it.index));
    let mut earlier = HashMap::<u32, Vec<NewError>>::default();
    for error in errors_among(old, &|index| suspects.contains(&index)) {
        earlier.entry(error.index).or_default().push(error);
    }
    errors.retain(|error| {
        let mut own = earlier.get(&error.index).into_iter().flatten();
        !own.any(|it| is_same((old.release(), it), (new.release(), error)))
    });
    errors
}

fn errors_among(model: &Model, is_wanted: &(dyn Fn(u32) -> bool + Sync)) -> Vec<NewError> {
    let error = |finding: Finding| {
        Some(NewError {
            index: finding.instance?.index,
            kind: finding.kind,
            rule: finding.rule.unwrap_or_default(),
        })
    };
    let findings = findings_among(model, is_wanted).into_iter();
    let errors = findings.filter(|it| it.severity == Severity::Error);
    errors.filter_map(error).collect()
}

/// IFC4 renamed most rules, `WR1` and the like. A rule is known again by the values that it is about.
fn is_same(old: (Release, &NewError), new: (Release, &NewError)) -> bool {
    let [(old_owner, old_name), (new_owner, new_name)] =
        [old, new].map(|(_, it)| it.rule.split_once('.').unwrap_or((&it.rule, "")));
    old.1.kind == new.1.kind
        && match new.1.kind {
            FindingKind::TypeRule | FindingKind::GlobalRule | FindingKind::Unique => {
                old_owner == new_owner
            }
            _ if old_name == new_name => true,
            _ => {
                let before = subjects(old.0, &old.1.rule);
                let now = subjects(new.0, &new.1.rule);
                now.iter().any(|it| before.contains(it))
            }
        }
}

/// The sentence of an entity's rule, and the names of the values that its finding shows.
fn subjects(release: Release, name: &str) -> Vec<&'static str> {
    let program = Program::of(release);
    let Some(rule) = program.entity_rules.all().iter().find(|it| it.name == name) else {
        return Vec::new();
    };
    let labels = rule.shown.of(program.shown).iter().map(|it| it.label);
    let all = labels.chain([rule.sentence]);
    all.filter(|it| !it.is_empty()).collect()
}

pub(super) fn announce(model: &Model, errors: &[NewError], notes: &mut Notes) {
    for NewError { index, kind, rule } in errors {
        let fault = match kind {
            FindingKind::MissingValue => "needs a value",
            FindingKind::Width => "needs a shorter text",
            FindingKind::InverseCardinality | FindingKind::AggregateSize => {
                "has too many or too few members"
            }
            FindingKind::RepeatedItem => "has an item twice",
            FindingKind::WrongType => "has a value of a type that it cannot have",
            _ => "is not met",
        };
        notes.gap(model.at(*index), format!("{rule} {fault}"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn no_target_asks_more_of_the_entities_that_are_not_checked() {
        let demands = |release: Release, name| {
            let entity = release.entity(name).unwrap();
            // Before IFC4X3, the attribute's type says the same as this rule.
            let rules = entity
                .rules()
                .filter(|it| !it.name().ends_with(".LocationIsCP"));
            let inverses = release.tables().inverses_of(entity.id);
            let bounded = inverses.filter(|it| it.min > 0 || it.max.is_some());
            let bounded = bounded.filter(|it| it.name != "LayerAssignment");
            (
                BTreeSet::from_iter(rules.map(|it| it.sentence())),
                BTreeSet::from_iter(bounded.map(|it| (it.name, it.min, it.max))),
            )
        };
        for name in BULK {
            for target in super::super::TARGETS {
                let later = demands(target, name);
                for source in Release::ALL.iter().filter(|it| **it < target) {
                    let earlier = demands(*source, name);
                    assert!(
                        later.0.is_subset(&earlier.0),
                        "{name}: {source} to {target}"
                    );
                    assert!(
                        later.1.is_subset(&earlier.1),
                        "{name}: {source} to {target}"
                    );
                }
            }
        }
    }
}
