//! Checks a type object's `ApplicableOccurrence`: its form, and that the occurrences are as it says.

use super::predefined::may_be;
use crate::check::{Finding, FindingKind};
use crate::model::Instance;
use crate::schema::{Entity, Release, TypeKind};
use crate::text::Quoted;

pub(in crate::check) const RULE: &str = "IfcTypeObject.ApplicableOccurrence";
const FORM: &str = "entities of occurrences with commas between, each perhaps with a slash and \
                    a predefined type, as in \"IfcMember/BRACE\"";

/// One item of the list.
struct Target<'t> {
    entity: Entity,
    predefined_type: Option<&'t str>,
}

pub(super) fn check(owner: Instance<'_>, findings: &mut Vec<Finding>) {
    let Some(text) = owner.text("ApplicableOccurrence") else {
        return;
    };
    // In IFC2X3 it is free text.
    if text.trim().is_empty() || owner.model.release() == Release::Ifc2x3 {
        return;
    }
    let mut report = |instance, sentence: String| {
        let kind = FindingKind::ApplicableOccurrence;
        findings.push(Finding::new(kind, RULE.to_owned(), instance, sentence));
    };
    let occurrences = owner.occurrences();
    let targets = text
        .split(',')
        .map(|item| Target::parse(item.trim(), owner, &occurrences));
    let quoted = Quoted(text);
    let Some(targets) = targets.collect::<Option<Vec<_>>>() else {
        return report(
            owner,
            format!("ApplicableOccurrence must list {FORM}, but is {quoted}"),
        );
    };
    for occurrence in occurrences {
        if !targets.iter().any(|target| target.admits(occurrence)) {
            report(
                occurrence,
                format!("its type {owner} applies only to {quoted}"),
            );
        }
    }
}

impl<'t> Target<'t> {
    fn parse<'m>(item: &'t str, owner: Instance<'m>, occurrences: &[Instance<'m>]) -> Option<Self> {
        let (name, predefined_type) = match item.split_once('/') {
            Some((name, literal)) => (name, Some(literal)),
            None => (item, None),
        };
        let entity = owner.model.release().entity(name)?;
        // A name that the file gives to a USERDEFINED kind is as good as a literal.
        let is_known = |literal: &str| {
            let mut objects = occurrences.iter().chain([&owner]);
            declares(entity, literal)
                || objects.any(|object| object.predefined_type() == Some(literal))
        };
        // Entities are found in any letter case, but here the spelling must be exact.
        let is_valid = entity.name() == name
            && entity.is_a("IfcObject")
            && predefined_type.is_none_or(is_known);
        is_valid.then_some(Self {
            entity,
            predefined_type,
        })
    }

    fn admits(&self, occurrence: Instance<'_>) -> bool {
        occurrence.is_of(self.entity.id)
            && self
                .predefined_type
                .is_none_or(|literal| may_be(occurrence, literal))
    }
}

/// Whether the entity's PredefinedType has this literal.
fn declares(entity: Entity, literal: &str) -> bool {
    let attribute = entity
        .attributes()
        .find(|attribute| attribute.name() == "PredefinedType");
    let kind = attribute.map(|attribute| attribute.value_type().kind());
    matches!(kind, Some(TypeKind::Enumeration(literals)) if literals.contains(&literal))
}
