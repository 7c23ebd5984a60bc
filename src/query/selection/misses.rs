//! The names in a query that a model does not have.

use super::evaluate::{names, properties, related};
use super::query::{Comparison, Filter, Keyword, Name, Objects, Query, Step, Subject, Wanted};
use crate::interrupt;
use crate::model::{Instance, Model};
use crate::schema::usage;
use crate::text::{Quoted, suggestion};
use std::collections::BTreeSet;

pub(super) fn of<'q>(query: &'q Query, model: &Model) -> Vec<(&'q str, String)> {
    let miss = |step: &'q Step| match step {
        Step::Add(Objects::GlobalId(id)) | Step::Remove(Objects::GlobalId(id)) => {
            let is_there = model.by_global_id(id);
            let is_there = is_there.is_some_and(|it| it.is_a("IfcObjectDefinition"));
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
        Subject::Attribute(_) => None,
        Subject::Property { set, name } => of_property(filter, set, name, model),
        Subject::Related(keyword) => of_related(filter, *keyword, model),
    }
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
    let hint = match exact {
        Some((set, name)) if !is_standard => model.nearest_property(set, name),
        _ => String::new(),
    };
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

impl Model {
    /// `; perhaps Set.Name is meant`, if the model or the standard has a property of a like name.
    pub(crate) fn nearest_property(&self, set: &str, name: &str) -> String {
        let mut known = BTreeSet::new();
        for property in objects(self).flat_map(Instance::properties) {
            known.insert((property.set_name(), property.name_cow()));
        }
        for template in usage::sets_of(usage::template_sources(self.release(), set)[0]) {
            let members = template.members.iter();
            known.extend(members.map(|it| (template.name, it.name.into())));
        }
        // Each part is judged alone, as a long set's name would allow many slips in the other.
        let is_near = |a: &str, b: &str| !suggestion(a, std::iter::once(b)).is_empty();
        known.retain(|it| is_near(name, &it.1) && is_near(set, it.0));
        let known = Vec::from_iter(known.iter().map(|(set, name)| format!("{set}.{name}")));
        suggestion(&format!("{set}.{name}"), known.iter().map(String::as_str))
    }
}
