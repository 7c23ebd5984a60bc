//! What PSE001 and QTY001 share: the standard's sets, and the objects that may have them.
//!
//! Names and members are checked by the code of `concepts::sets`. Who may have a set is judged here, and
//! more strictly: the concepts take what a model leaves unsaid in its favour, and the rules do not.

use super::rule::prelude::*;
use crate::check::concepts::sets::{self, Scope};
use crate::schema::TypeKind;
use crate::schema::usage::{self, SetTemplate, split_target};

/// Checks the sets of one entity whose names have this prefix.
pub(super) fn check(run: &mut Run<'_, '_>, entity: &'static str, prefix: &'static str) {
    for finding in sets::findings(run.model, Scope::Normative(entity, prefix)) {
        run.add(finding);
    }
    for object in run.all("IfcObjectDefinition") {
        for set in object.property_sets() {
            let Some(name) = set
                .name()
                .filter(|it| it.starts_with(prefix) && set.is_exactly(entity))
            else {
                continue;
            };
            let templates = usage::templates_named(run.model.release(), name);
            // It is at fault only if it fits none of the templates.
            let faults: Option<Vec<_>> = templates.iter().map(|it| fault(it, object)).collect();
            if let Some([first, ..]) = faults.as_deref() {
                run.fail(object, first);
            }
        }
    }
}

/// Why the object may not have a set of this template.
fn fault(template: &SetTemplate, object: Instance<'_>) -> Option<String> {
    let (name, release) = (template.name, object.model.release());
    let targets = template.targets.iter().map(|it| split_target(it));
    // Borrowed templates name entities that the release lacks.
    let targets = Vec::from_iter(targets.filter(|(entity, _)| release.entity(entity).is_some()));
    let fitting = targets.iter().filter(|(entity, _)| is_of(object, entity));
    let literals = Vec::from_iter(
        fitting.map(|(entity, literal)| literal.or_else(|| literal_in_name(name, entity, release))),
    );
    if literals.is_empty() && !targets.is_empty() {
        return Some(sets::misplaced(template));
    }
    if let Some(mut wanted) = literals.into_iter().collect::<Option<Vec<_>>>() {
        // An occurrence and its type are often both listed, with the same literals.
        wanted.sort_unstable();
        wanted.dedup();
        let found = predefined_type(object);
        let is_met = |wanted: &&str| found.is_some_and(|it| it.eq_ignore_ascii_case(wanted));
        if !wanted.is_empty() && !wanted.iter().any(is_met) {
            let (wanted, found) = (alternatives(&wanted), stated(found));
            return Some(format!(
                "it has {name}, which applies only to the predefined type {wanted}, and its own is {found}; change that, or rename the set"
            ));
        }
    }
    // The rule's table for IFC2X3 does not say which sets are for occurrences alone.
    (release != IFC2X3 && template.is_for_occurrences && object.is_a("IfcTypeObject")).then(|| {
        format!("it has {name}, which is only for occurrences; move that set to the objects of this type")
    })
}

/// A set for an occurrence may be on its type too, but a set for a type may not be on an occurrence.
fn is_of(object: Instance<'_>, entity: &str) -> bool {
    let is_its_type = |suffix| object.is_a(&format!("{entity}{suffix}"));
    object.is_a(entity)
        || object.is_a("IfcTypeObject") && ["Type", "Style"].into_iter().any(is_its_type)
}

/// The object's own, or else its type's. Unlike in `Instance::predefined_type`, the occurrence comes first.
fn predefined_type(object: Instance<'_>) -> Option<&str> {
    let mut owners = [Some(object), object.type_object()].into_iter().flatten();
    let owner = owners.find(|it| it.has("PredefinedType"))?;
    match owner.text("PredefinedType")? {
        "USERDEFINED" => owner.users_name(),
        literal => Some(literal),
    }
}

/// IFC2X3's templates give a set's predefined type only in its name: `Pset_ValveTypeMixing` is for an
/// `IfcValveType` that is `MIXING`.
fn literal_in_name(set: &str, entity: &str, release: Release) -> Option<&'static str> {
    let stem = entity.strip_prefix("Ifc").filter(|_| release == IFC2X3)?;
    let ending = set.strip_prefix("Pset_")?.strip_prefix(stem)?;
    // The three sets of electric heaters spell their literal in another way.
    let ending = ending.replace("Electrical", "Electric");
    let mut attributes = release.entity(entity)?.attributes();
    let attribute = attributes.find(|it| it.name() == "PredefinedType")?;
    let TypeKind::Enumeration(literals) = attribute.value_type().kind() else {
        return None;
    };
    literals
        .iter()
        .copied()
        .find(|it| it.eq_ignore_ascii_case(&ending))
}
