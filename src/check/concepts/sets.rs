//! Checks `Pset_` and `Qto_` sets against the standard's templates: their names, their members, and
//! the objects that have them.

use super::placement;
use crate::check::{Finding, FindingKind};
use crate::interrupt;
use crate::model::{Instance, Model};
use crate::schema::usage::{self, MemberTemplate, SetTemplate};
use crate::text::{Quoted, alternatives, suggestion};
use foldhash::{HashMap, HashSet};

/// Which sets are checked, and how far.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    Concepts,
    /// The names and members of the sets of one entity with one prefix, as the normative rules judge them.
    #[cfg(any(feature = "migrate", feature = "normative"))]
    Normative(&'static str, &'static str),
}

/// Whether only the standard's sets may have such a name.
pub(crate) fn is_reserved(name: &str) -> bool {
    name.starts_with("Pset_") || name.starts_with("Qto_")
}

impl Scope {
    /// `None` unless the name claims to be a standard one. There are no templates if it is not.
    fn templates(self, set: Instance<'_>) -> Option<(&str, Vec<&'static SetTemplate>)> {
        let name = set.name().filter(|name| match self {
            Self::Concepts => is_reserved(name),
            #[cfg(any(feature = "migrate", feature = "normative"))]
            Self::Normative(entity, prefix) => {
                name.starts_with(prefix) && set.entity().name() == entity
            }
        })?;
        Some((name, usage::templates_named(set.model.release(), name)))
    }
}

struct Checker<'m> {
    scope: Scope,
    findings: Vec<Finding>,
    /// By the names of a set and a member; empty for the set itself. Exporters repeat a slip for every
    /// element, and the search for a near name is slow.
    suggestions: HashMap<(&'m str, &'m str), String>,
    /// A member that many sets of one name share is reported once.
    checked: HashSet<(&'m str, u32)>,
}

pub(crate) fn findings(model: &Model, scope: Scope) -> Vec<Finding> {
    let instances_of = |entity| model.instances_of(entity).into_iter().flatten();
    let mut checker = Checker::new(scope);
    for set in instances_of("IfcPropertySet").chain(instances_of("IfcElementQuantity")) {
        checker.set(set);
    }
    for object in instances_of("IfcObjectDefinition").filter(|_| scope == Scope::Concepts) {
        interrupt::checkpoint();
        checker.object(object);
    }
    checker.findings
}

/// What is wrong with the name and the members of those sets of an object, and of its type, that
/// have this name.
pub(crate) fn findings_in(object: Instance<'_>, name: &str) -> Vec<Finding> {
    let mut checker = Checker::new(Scope::Concepts);
    let owners = [Some(object), object.type_object()].into_iter().flatten();
    for set in owners.flat_map(Instance::property_sets) {
        if set.name() == Some(name) {
            checker.set(set);
        }
    }
    checker.findings
}

impl<'m> Checker<'m> {
    fn new(scope: Scope) -> Self {
        Self {
            scope,
            findings: Vec::new(),
            suggestions: HashMap::default(),
            checked: HashSet::default(),
        }
    }

    fn report(&mut self, rule: String, instance: Instance<'m>, sentence: String) {
        self.findings.push(Finding::new(
            FindingKind::PropertySet,
            rule,
            instance,
            sentence,
        ));
    }

    fn set(&mut self, set: Instance<'m>) {
        let Some((name, templates)) = self.scope.templates(set) else {
            return;
        };
        if templates.is_empty() {
            return self.unknown_set(set, name);
        }
        // The standard names a few sets, but publishes no template of them.
        if templates.iter().any(|template| template.members.is_empty()) {
            return;
        }
        for member in set
            .members_position()
            .into_iter()
            .flat_map(|at| set.targets_at(at))
        {
            if self.checked.insert((name, member.index)) {
                self.member(member, name, &templates);
            }
        }
    }

    fn unknown_set(&mut self, set: Instance<'m>, name: &'m str) {
        let release = set.model.release();
        let hint = self.suggestions.entry((name, "")).or_insert_with(|| {
            let known = usage::sets_of(usage::template_sources(release, name)[0]);
            suggestion(name, known.iter().map(|template| template.name))
        });
        let sentence = format!(
            "only the standard's sets may start with Pset_ or Qto_, \
             and {release} has none of this name{hint}"
        );
        self.report(format!("{name}.Name"), set, sentence);
    }

    fn member(&mut self, member: Instance<'m>, set_name: &'m str, templates: &[&SetTemplate]) {
        let Some(name) = member.name() else { return };
        let all = || templates.iter().flat_map(|template| &template.members);
        let namesakes = all().filter(|template| template.name == name);
        // It is at fault only if it fits none of the templates.
        let faults: Option<Vec<_>> = namesakes
            .map(|template| fault(member, template, self.scope))
            .collect();
        let sentence = match faults.as_deref() {
            None => return,
            Some([first, ..]) => format!("in {set_name}, it must be {first}"),
            Some([]) => {
                let nearest = || suggestion(name, all().map(|template| template.name));
                let hint = self
                    .suggestions
                    .entry((set_name, name))
                    .or_insert_with(nearest);
                let advice = match hint.as_str() {
                    "" => "; move it to a set of your own",
                    hint => hint,
                };
                format!("{set_name} has no member of this name{advice}")
            }
        };
        self.report(format!("{set_name}.{name}"), member, sentence);
    }

    fn object(&mut self, object: Instance<'m>) {
        let sets = object.property_sets().into_iter();
        for name in sets.filter_map(Instance::name).filter(|it| is_reserved(it)) {
            if let Some(fault) = placement::lenient_fault(name, object) {
                self.report(
                    format!("{name}.ApplicableEntity"),
                    object,
                    fault.to_string(),
                );
            }
        }
    }
}

/// Whether a member has the entity, the type and the exact enumerated values of a template.
#[cfg(feature = "migrate")]
pub(crate) fn follows(member: Instance<'_>, template: &MemberTemplate) -> bool {
    let misspelt = || unlisted_value(member, template, |listed, text| listed == text);
    fault(member, template, Scope::Concepts)
        .or_else(misspelt)
        .is_none()
}

/// What the member must be and is not, if anything.
fn fault(member: Instance<'_>, template: &MemberTemplate, scope: Scope) -> Option<String> {
    let wanted = template.entity(member.model.release());
    if let Some(wanted) = wanted.filter(|it| member.entity() != *it) {
        return Some(format!("an {wanted}, not an {}", member.entity()));
    }
    match (scope, template.kind) {
        (Scope::Concepts, _) => wrong_type(member, template).or_else(|| {
            unlisted_value(member, template, |listed, text| {
                text.is_empty() || listed.eq_ignore_ascii_case(text)
            })
        }),
        // The rules look at the type of a single value and at enumerated values, and at nothing else.
        #[cfg(any(feature = "migrate", feature = "normative"))]
        (Scope::Normative(..), kind) => match kind? {
            "SINGLE" => wrong_type(member, template),
            "ENUMERATED" => unlisted_value(member, template, |listed, text| listed == text),
            _ => None,
        },
    }
}

fn wrong_type(member: Instance<'_>, template: &MemberTemplate) -> Option<String> {
    let values = member.typed_values();
    let tables = member.model.tables;
    let declared = template.value_type?;
    let declared_id = tables.find_type(declared)?;
    // A type fits if it is or refines the declared one, or a member of that select.
    let fits = |name| {
        tables
            .find_type(name)
            .into_iter()
            .flat_map(|id| tables.type_lineage(id))
            .any(|id| id == declared_id || tables.type_row(declared_id).types.contains(&id))
    };
    let name = values
        .iter()
        .map(|typed| typed.type_name())
        .find(|name| !fits(name))?;
    Some(format!("an {declared}, but is an {name}"))
}

/// What the member's value must be and is not, if its template lists values.
fn unlisted_value(
    member: Instance<'_>,
    template: &MemberTemplate,
    is_same: fn(&str, &str) -> bool,
) -> Option<String> {
    let values = member.typed_values();
    let is_outside = |text: &&str| {
        !template.values.is_empty() && !template.values.iter().any(|it| is_same(it, text))
    };
    let mut texts = values.iter().filter_map(|typed| typed.value().as_str());
    let text = texts.find(is_outside)?;
    let listed = alternatives(&template.values);
    Some(format!("one of {listed}, but is {}", Quoted(text)))
}
