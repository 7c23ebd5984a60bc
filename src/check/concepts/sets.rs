//! Checks `Pset_` and `Qto_` sets against the standard's templates.

use super::may_be;
use crate::check::{Finding, FindingKind};
use crate::model::{Instance, Model, Value};
use crate::schema::usage::{self, MemberTemplate, SetTemplate, occurrence_of};
use crate::schema::{Entity, Release};
use crate::text::{Quoted, alternatives, suggestion};
use foldhash::{HashMap, HashSet};

/// The releases whose templates count. One with none of its own gets those on both sides of it, and
/// is at fault only if it fits neither. IFC2X3 has no quantity sets, but exporters borrow IFC4's.
fn sources(release: Release, name: &str) -> Vec<Release> {
    match release {
        Release::Ifc2x3 if name.starts_with("Qto_") => vec![Release::Ifc4],
        Release::Ifc4Final | Release::Ifc4Add1 => vec![Release::Ifc4, Release::Ifc2x3],
        Release::Ifc4x1 | Release::Ifc4x2 => vec![Release::Ifc4, Release::Ifc4x3],
        _ => vec![release],
    }
}

fn templates(set: Instance<'_>) -> Option<(&str, Vec<&'static SetTemplate>)> {
    let name = set
        .name()
        .filter(|name| name.starts_with("Pset_") || name.starts_with("Qto_"))?;
    Some((
        name,
        sources(set.model.release(), name)
            .into_iter()
            .filter_map(|release| usage::set_named(release, name))
            .collect(),
    ))
}

pub(super) fn findings(model: &Model) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut report = |rule: String, instance, sentence: String| {
        findings.push(Finding::new(
            FindingKind::PropertySet,
            rule,
            instance,
            sentence,
        ))
    };
    let mut suggestions = HashMap::default();
    let mut checked = HashSet::default();
    for set in ["IfcPropertySet", "IfcElementQuantity"]
        .into_iter()
        .flat_map(|entity| model.instances_of(entity))
        .flatten()
    {
        let Some((name, templates)) = templates(set) else {
            continue;
        };
        if templates.is_empty() {
            let known = || {
                usage::sets_of(sources(model.release(), name)[0])
                    .iter()
                    .map(|template| template.name)
            };
            let hint = suggestions
                .entry((name, ""))
                .or_insert_with(|| suggestion(name, known()));
            report(
                format!("{name}.Name"),
                set,
                format!(
                    "only the standard's sets may start with Pset_ or Qto_, and {} has none of this name{hint}",
                    model.release()
                ),
            );
            continue;
        }
        if templates.iter().any(|template| template.members.is_empty()) {
            // The standard names this set, but publishes no template of it.
            continue;
        }
        for member in [set.targets("HasProperties"), set.targets("Quantities")]
            .concat()
            .into_iter()
            .filter(|member| checked.insert((name, member.index)))
        {
            let Some(member_name) = member.name() else {
                continue;
            };
            let all = || templates.iter().flat_map(|template| &template.members);
            let faults: Vec<_> = all()
                .filter(|template| template.name == member_name)
                .map(|template| fault(member, template))
                .collect();
            let sentence = match faults.into_iter().collect::<Option<Vec<_>>>().as_deref() {
                Some([]) => {
                    let hint = suggestions.entry((name, member_name)).or_insert_with(|| {
                        suggestion(member_name, all().map(|template| template.name))
                    });
                    format!("{name} has no member of this name{hint}")
                }
                Some([first, ..]) => format!("in {name}, it must be {first}"),
                None => continue,
            };
            report(format!("{name}.{member_name}"), member, sentence);
        }
    }
    for object in model
        .instances_of("IfcObjectDefinition")
        .into_iter()
        .flatten()
    {
        for (name, templates) in object.property_sets().into_iter().filter_map(templates) {
            let targets: Vec<_> = templates
                .iter()
                .flat_map(|template| template.targets.iter().copied())
                .collect();
            if !targets.is_empty() && !targets.iter().any(|target| applies(target, object)) {
                report(
                    format!("{name}.ApplicableEntity"),
                    object,
                    format!(
                        "it has {name}, which applies only to {}",
                        alternatives(&templates[0].targets)
                    ),
                );
            }
        }
    }
    findings
}

/// A set for an occurrence serves its type too, and the other way round.
fn applies(target: &str, object: Instance<'_>) -> bool {
    let (name, literal) = target
        .split_once('/')
        .map_or((target, None), |(name, literal)| (name, Some(literal)));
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

/// What the member must be and is not, if anything.
fn fault(member: Instance<'_>, template: &MemberTemplate) -> Option<String> {
    let entity = match template.kind? {
        "COMPLEX" => "IfcComplexProperty".to_owned(),
        kind @ ("SINGLE" | "ENUMERATED" | "BOUNDED" | "LIST" | "TABLE" | "REFERENCE") => {
            format!("IfcProperty{kind}Value")
        }
        kind => format!("IfcQuantity{kind}"),
    };
    let wanted = member.model.release().entity(&entity)?;
    let attributes = [
        "NominalValue",
        "EnumerationValues",
        "ListValues",
        "LowerBoundValue",
        "UpperBoundValue",
        "SetPointValue",
    ];
    let items = |value: Value<'_>| -> Vec<_> {
        let values = if let Value::List(items) = value {
            items.collect()
        } else {
            vec![value]
        };
        values
            .into_iter()
            .filter_map(|value| {
                if let Value::Typed(typed) = value {
                    Some((typed.type_name(), typed.value().as_str().map(String::from)))
                } else {
                    None
                }
            })
            .collect()
    };
    let values: Vec<_> = attributes
        .iter()
        .filter_map(|name| member.get(name))
        .flat_map(items)
        .collect();
    let is_outside = |text: &&String| {
        !text.is_empty()
            && !template.values.is_empty()
            && !template
                .values
                .iter()
                .any(|known| known.eq_ignore_ascii_case(text))
    };
    if let Some(text) = values
        .iter()
        .filter_map(|(_, text)| text.as_ref())
        .find(is_outside)
    {
        return Some(format!(
            "one of {}, but is {}",
            alternatives(&template.values),
            Quoted(text)
        ));
    }
    if member.entity() != wanted {
        return Some(format!("an {wanted}, not an {}", member.entity()));
    }
    let tables = member.model.tables;
    let declared = template.value_type?;
    let declared_id = tables.find_type(declared)?;
    let fits = |name| {
        tables
            .find_type(name)
            .into_iter()
            .flat_map(|id| tables.type_lineage(id))
            .any(|id| id == declared_id || tables.type_row(declared_id).types.contains(&id))
    };
    values
        .iter()
        .find(|(name, _)| !fits(name))
        .map(|(name, _)| format!("an {declared}, but is an {name}"))
}
