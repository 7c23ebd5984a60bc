//! Which objects may have a standard set.
//!
//! There are two readings. The concept check takes what a model leaves unsaid in its favour, and
//! buildingSMART's rules PSE001 and QTY001 do not.

use super::predefined::may_be;
use crate::model::Instance;
use crate::schema::usage::{self, SetTemplate, occurrence_of, split_target};
use crate::schema::{Entity, Release, TypeKind};
use crate::text::{Quoted, alternatives};
use std::fmt;

/// Why an object may not have a set.
pub(crate) struct Misplacement {
    pub set: &'static str,
    /// Such as "applies only to IfcPump".
    pub reason: String,
    /// Whether the entity is right, and only its predefined type is not.
    pub is_of_predefined_type: bool,
    /// What to do if it has the set all the same.
    advice: &'static str,
}

/// The sentence of a finding.
impl fmt::Display for Misplacement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "it has {}, which {}; {}",
            self.set, self.reason, self.advice
        )
    }
}

/// Why the object may not have a set of this name, by the concept check.
pub(crate) fn lenient_fault(set: &str, object: Instance<'_>) -> Option<Misplacement> {
    let templates = usage::templates_named(object.model.release(), set);
    let mut targets = templates.iter().flat_map(|it| &it.targets).peekable();
    let is_misplaced = targets.peek().is_some() && !targets.any(|it| applies(it, object));
    is_misplaced.then(|| misplaced(templates[0]))
}

/// The same by the rules. It is at fault only if it fits none of the templates.
pub(crate) fn strict_fault(set: &str, object: Instance<'_>) -> Option<Misplacement> {
    let templates = usage::templates_named(object.model.release(), set).into_iter();
    let faults: Option<Vec<_>> = templates
        .map(|it| strict_fault_against(it, object))
        .collect();
    faults?.into_iter().next()
}

/// The same for each of the object's own sets that is of this entity, and has this prefix.
#[cfg(any(feature = "migrate", feature = "normative"))]
pub(crate) fn strict_faults<'m>(
    object: Instance<'m>,
    entity: &'static str,
    prefix: &'static str,
) -> impl Iterator<Item = Misplacement> + use<'m> {
    let sets = object
        .property_sets()
        .into_iter()
        .filter(move |it| it.entity().name() == entity);
    let names = sets
        .filter_map(Instance::name)
        .filter(move |it| it.starts_with(prefix));
    names.filter_map(move |name| strict_fault(name, object))
}

fn misplaced(template: &SetTemplate) -> Misplacement {
    Misplacement {
        set: template.name,
        reason: format!("applies only to {}", alternatives(&template.targets)),
        is_of_predefined_type: false,
        advice: "rename that set, or move it",
    }
}

/// A set for an occurrence serves its type too, and the other way round.
fn applies(target: &str, object: Instance<'_>) -> bool {
    let (name, literal) = split_target(target);
    let release = object.model.release();
    // IFC2X3 has no IfcPump, only an IfcPumpType for an IfcFlowMovingDevice.
    let named = release
        .entity(name)
        .or_else(|| release.entity(&format!("{name}Type")));
    let wanted: Vec<Entity> = named
        .into_iter()
        .chain(named.and_then(occurrence_of))
        .collect();
    let own = [Some(object), object.type_object()]
        .into_iter()
        .flatten()
        .map(Instance::entity);
    let mut own = own
        .flat_map(|entity| [Some(entity), occurrence_of(entity)])
        .flatten();
    let is_of_entity = own.any(|entity| {
        wanted
            .iter()
            .any(|wanted| release.tables().is_a(entity.id, wanted.id))
    });
    // A performance history holds the sets of the element that it is the history of.
    object.is_a("IfcPerformanceHistory")
        || named.is_none()
        || is_of_entity && literal.is_none_or(|literal| may_be(object, literal))
}

fn strict_fault_against(template: &SetTemplate, object: Instance<'_>) -> Option<Misplacement> {
    let (name, release) = (template.name, object.model.release());
    let targets = template.targets.iter().map(|it| split_target(it));
    // Borrowed templates name entities that the release lacks.
    let targets = Vec::from_iter(targets.filter(|(entity, _)| release.entity(entity).is_some()));
    let fitting = targets.iter().filter(|(entity, _)| is_of(object, entity));
    let literals = Vec::from_iter(
        fitting.map(|(entity, literal)| literal.or_else(|| literal_in_name(name, entity, release))),
    );
    if literals.is_empty() && !targets.is_empty() {
        return Some(misplaced(template));
    }
    if let Some(mut wanted) = literals.into_iter().collect::<Option<Vec<_>>>() {
        // An occurrence and its type are often both listed, with the same literals.
        wanted.sort_unstable();
        wanted.dedup();
        let found = predefined_type(object);
        let is_met = |wanted: &&str| found.is_some_and(|it| it.eq_ignore_ascii_case(wanted));
        if !wanted.is_empty() && !wanted.iter().any(is_met) {
            let (wanted, found) = (
                alternatives(&wanted),
                found.map_or("not set".into(), |it| Quoted(it).to_string()),
            );
            return Some(Misplacement {
                set: name,
                reason: format!(
                    "applies only to the predefined type {wanted}, and its own is {found}"
                ),
                is_of_predefined_type: true,
                advice: "change that, or rename the set",
            });
        }
    }
    // The rule's table for IFC2X3 does not say which sets are for occurrences alone.
    let is_kept_from_types = release != Release::Ifc2x3 && template.is_for_occurrences;
    (is_kept_from_types && object.is_a("IfcTypeObject")).then(|| Misplacement {
        set: name,
        reason: "is only for occurrences".into(),
        is_of_predefined_type: false,
        advice: "move that set to the objects of this type",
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
    let owner = owners.find(|it| {
        it.get("PredefinedType")
            .is_some_and(|it| !it.is_unset() && it.as_str() != Some(""))
    })?;
    match owner.text("PredefinedType")? {
        "USERDEFINED" => owner.users_name(),
        literal => Some(literal),
    }
}

/// IFC2X3's templates give a set's predefined type only in its name: `Pset_ValveTypeMixing` is for an
/// `IfcValveType` that is `MIXING`.
fn literal_in_name(set: &str, entity: &str, release: Release) -> Option<&'static str> {
    let stem = entity
        .strip_prefix("Ifc")
        .filter(|_| release == Release::Ifc2x3)?;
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
