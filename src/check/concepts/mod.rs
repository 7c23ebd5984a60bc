//! Checks what the standard says beyond EXPRESS.

mod sets;

use super::{Finding, FindingKind, Validation};
use crate::model::{Instance, Model};
use crate::schema::usage;
use crate::schema::{Release, TypeKind};
use crate::text::{Quoted, alternatives};
use foldhash::HashMap;

impl Model {
    /// Warns where the model contradicts the standard's use of entities: its property and quantity
    /// sets, its ports, its deprecations, and `ApplicableOccurrence`. What is merely absent is no fault.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// assert!(model.validate().merge(model.validate_concepts()).findings().is_empty());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn validate_concepts(&self) -> Validation {
        let mut findings = sets::findings(self);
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
                    format!("{}.Deprecated", object.entity()),
                    object,
                    advice,
                ));
            }
            check_ports(object, &mut findings);
            check_applicable_occurrence(object, &mut findings);
        }
        Validation::new(findings.into_iter().map(Finding::into_warning).collect())
    }
}

fn deprecation(object: Instance<'_>) -> Option<String> {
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

/// A literal that says something.
fn stated(literal: Option<&str>) -> Option<&str> {
    literal.filter(|literal| *literal != "NOTDEFINED")
}

/// Whether an object may be of this predefined type. One that states none may be of any.
fn may_be(object: Instance<'_>, predefined_type: &str) -> bool {
    let literals =
        [Some(object), object.type_object()].map(|owner| stated(owner?.text("PredefinedType")));
    let mut all = literals
        .into_iter()
        .chain([stated(object.predefined_type())])
        .flatten()
        .peekable();
    all.peek().is_none() || all.any(|literal| literal.eq_ignore_ascii_case(predefined_type))
}

fn check_ports(element: Instance<'_>, findings: &mut Vec<Finding>) {
    let entity = usage::occurrence_of(element.entity()).unwrap_or(element.entity());
    for port in usage::ports_of(entity)
        .next()
        .map(|_| element.ports())
        .unwrap_or_default()
    {
        let applies = |standard: &usage::StandardPort| {
            port.name() == Some(standard.name)
                && standard
                    .predefined_type
                    .is_none_or(|literal| may_be(element, literal))
        };
        let expected: Vec<_> = usage::ports_of(entity).filter(applies).collect();
        let flow = port.text("FlowDirection");
        let system_type = port.text("SystemType");
        let agree = |a, b| stated(a).zip(stated(b)).is_none_or(|(a, b)| a == b);
        if expected.is_empty()
            || expected.iter().any(|standard| {
                agree(standard.flow, flow) && agree(standard.system_type, system_type)
            })
        {
            continue;
        }
        let shown = |system_type, flow| {
            [stated(system_type), stated(flow)]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(" ")
        };
        let mut wanted: Vec<_> = expected
            .iter()
            .map(|standard| shown(standard.system_type, standard.flow))
            .collect();
        wanted.dedup();
        let sentence = format!(
            "its {} port must be a {}, but {port} is a {}",
            expected[0].name,
            alternatives(&wanted),
            shown(system_type, flow)
        );
        findings.push(Finding::new(
            FindingKind::Port,
            format!("{entity}.{}", expected[0].name),
            element,
            sentence,
        ));
    }
}

/// The attribute lists entities, each perhaps with a slash and a predefined type. In IFC2X3 it is free text.
fn check_applicable_occurrence(owner: Instance<'_>, findings: &mut Vec<Finding>) {
    let release = owner.model.release();
    let Some(text) = owner
        .text("ApplicableOccurrence")
        .filter(|text| !text.trim().is_empty() && release > Release::Ifc2x3)
    else {
        return;
    };
    let occurrences = owner.occurrences();
    let parse = |target: &'_ str| {
        let (name, literal) = target
            .trim()
            .split_once('/')
            .map_or((target.trim(), None), |(name, literal)| {
                (name, Some(literal.to_owned()))
            });
        let entity = release
            .entity(name)
            .filter(|entity| entity.name() == name && entity.is_a("IfcObject"))?;
        let declared = entity
            .attributes()
            .find(|attribute| attribute.name() == "PredefinedType")
            .map(|attribute| attribute.value_type().kind());
        let is_known = |literal: &String| {
            matches!(&declared, Some(TypeKind::Enumeration(literals)) if literals.contains(&literal.as_str()))
                || occurrences
                    .iter()
                    .chain([&owner])
                    .any(|object| object.predefined_type() == Some(literal))
        };
        literal
            .as_ref()
            .is_none_or(is_known)
            .then_some((entity, literal))
    };
    let mut report = |instance, sentence: String| {
        findings.push(Finding::new(
            FindingKind::ApplicableOccurrence,
            "IfcTypeObject.ApplicableOccurrence".to_owned(),
            instance,
            sentence,
        ));
    };
    let Some(targets) = text.split(',').map(parse).collect::<Option<Vec<_>>>() else {
        let form = "entities of occurrences with commas between, each perhaps with a slash and a predefined type, as in \"IfcMember/BRACE\"";
        return report(
            owner,
            format!(
                "ApplicableOccurrence must list {form}, but is {}",
                Quoted(text)
            ),
        );
    };
    for occurrence in occurrences {
        if !targets.iter().any(|(entity, literal)| {
            occurrence.is_of(entity.id)
                && literal
                    .as_ref()
                    .is_none_or(|literal| may_be(occurrence, literal))
        }) {
            report(
                occurrence,
                format!("its type {owner} applies only to {}", Quoted(text)),
            );
        }
    }
}
