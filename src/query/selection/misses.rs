//! The names in a query that a model does not have.

use super::evaluate::{attribute, names, properties, related};
use super::query::{Comparison, Filter, Keyword, Name, Objects, Query, Step, Subject, Wanted};
use crate::interrupt;
use crate::model::{Instance, Model};
use crate::query::attributes::attributes_named;
use crate::query::table::schedule::Precedents;
use crate::query::units::Units;
use crate::schema::{TypeKind, usage};
use crate::text::{Quoted, suggestion};
use std::collections::BTreeSet;

pub(super) fn of<'q>(query: &'q Query, model: &Model) -> Vec<(&'q str, String)> {
    let miss = |step: &'q Step| match step {
        Step::Add(Objects::GlobalId(id)) | Step::Remove(Objects::GlobalId(id)) => {
            let is_there = model.object_by_global_id(id).is_some();
            (!is_there).then(|| (&**id, format!("no object has the id {}", Quoted(id))))
        }
        Step::Keep(filter) => Some((&*filter.text, of_filter(filter, model)?)),
        _ => None,
    };
    let steps = query.groups.iter().flat_map(|it| &it.steps);
    steps.filter_map(miss).collect()
}

fn objects(model: &Model) -> impl Iterator<Item = Instance<'_>> {
    let all = model.population_of("IfcObjectDefinition");
    all.inspect(|_| interrupt::checkpoint())
}

fn of_filter(filter: &Filter, model: &Model) -> Option<String> {
    match &filter.subject {
        Subject::Attribute(name) => of_attribute(filter, name, model),
        Subject::Property { set, name } => of_property(filter, set, name, model),
        Subject::Related(keyword) => of_related(filter, *keyword, model),
    }
}

/// That no object has some name is a fair answer. Only what looks like a slip is a miss.
fn of_attribute(filter: &Filter, name: &str, model: &Model) -> Option<String> {
    let (Comparison::Equal, Wanted::Literal(wanted)) = (filter.comparison, &filter.wanted) else {
        return None;
    };
    let kinds = attributes_named(name).map(|it| it.value_type().kind());
    let literals = Vec::from_iter(kinds.flat_map(|kind| match kind {
        TypeKind::Enumeration(literals) => literals.iter().copied(),
        _ => [].iter().copied(),
    }));
    let is_wanted = |text: &str| text.eq_ignore_ascii_case(&wanted.text);
    let hint = match wanted.text.contains('*') {
        true => "; a * is no wildcard, so use *= or a /pattern/".into(),
        false if literals.is_empty() || literals.iter().any(|it| is_wanted(it)) => return None,
        false => suggestion(&wanted.text, literals.into_iter()),
    };
    let is_there = |object| attribute(object, name).as_str().is_some_and(is_wanted);
    let is_miss = !hint.is_empty() && !objects(model).any(is_there);
    is_miss.then(|| format!("no object has the {name} {}{hint}", Quoted(&wanted.text)))
}

fn of_property(filter: &Filter, set: &Name, name: &Name, model: &Model) -> Option<String> {
    let exact = set.exact().zip(name.exact());
    // To ask what lacks a standard property makes sense even if everything does.
    let asks_for_lack = matches!(filter.wanted, Wanted::Null) != filter.is_negated;
    let is_standard = |(set, name)| !usage::members_named(model.release(), set, name).is_empty();
    let is_standard = exact.is_some_and(is_standard);
    if asks_for_lack && is_standard
        || objects(model).any(|it| !properties(it, set, name).is_empty())
    {
        return None;
    }
    let nearest = |(set, name)| Precedents::new(model, &Units::new(model)).nearest(set, name);
    let hint = exact.filter(|_| !is_standard).and_then(nearest);
    let hint = hint.map_or_else(String::new, |it| format!("; perhaps {it} is meant"));
    let text = Quoted(&filter.text);
    Some(format!("no object has the property in {text}{hint}"))
}

fn of_related(filter: &Filter, keyword: Keyword, model: &Model) -> Option<String> {
    let (Comparison::Equal, Wanted::Literal(wanted)) = (filter.comparison, &filter.wanted) else {
        return None;
    };
    let mut known = BTreeSet::new();
    for other in objects(model).flat_map(|it| related(it, keyword)) {
        known.extend(names(other, keyword, &filter.wanted));
        if known.contains(&*wanted.text) {
            return None;
        }
    }
    let hint = suggestion(&wanted.text, known.into_iter());
    let name = Quoted(&wanted.text);
    Some(format!("no object has the {keyword} {name}{hint}"))
}
