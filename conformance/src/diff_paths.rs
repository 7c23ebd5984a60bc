//! Follows the path of a change through a model, by the public API alone, to see where it leads.

use ifcxml::{Instance, Value};

/// The instance and attribute that were really changed.
pub struct Edit<'e> {
    pub id: &'e str,
    pub attribute: &'e str,
}

/// Whether the path goes from `from` to the edited instance, and ends there or leaves by the edited attribute.
pub fn leads_to(from: Instance<'_>, path: &str, edit: &Edit<'_>) -> bool {
    let step = path.split(['.', '[']).next().unwrap_or_default();
    let value = from.get(step);
    if from.file_id().as_deref() == Some(edit.id) {
        // A changed pointer of a style or layer shows as all that the style has, on its old and new target.
        let is_turned_round = !from.is_a("IfcRoot") && from.referrers().next().is_none();
        if value.is_none() || step == edit.attribute || is_turned_round {
            return true;
        }
    }
    let by_attribute = value
        .clone()
        .and_then(|value| indexed(value, &path[step.len()..]));
    if by_attribute.is_some_and(|(next, rest)| leads_to(next, rest, edit)) {
        return true;
    }
    let by_name = |next: Instance<'_>| {
        let rest = path
            .strip_prefix(next.name().unwrap_or(next.entity().name()))
            .and_then(after_step);
        rest.is_some_and(|rest| leads_to(next, rest, edit))
    };
    let by_inverse =
        |next| after_step(&path[step.len()..]).is_some_and(|rest| leads_to(next, rest, edit));
    let sets = from
        .referrers()
        .filter(|found| found.is_a("IfcRelDefinesByProperties"))
        .flat_map(references);
    !path.is_empty()
        && (references(from).into_iter().chain(sets).any(by_name)
            || value.is_none() && from.referrers().any(by_inverse))
}

fn after_step(rest: &str) -> Option<&str> {
    rest.strip_prefix('.').or(rest.is_empty().then_some(""))
}

/// The instance that the indices at the start of `rest` pick from a value, and what follows them.
fn indexed<'m, 'p>(mut value: Value<'m>, mut rest: &'p str) -> Option<(Instance<'m>, &'p str)> {
    while let Some((index, after)) = rest
        .strip_prefix('[')
        .and_then(|inner| inner.split_once(']'))
    {
        value = value.as_list()?.nth(index.parse().ok()?)?;
        rest = after;
    }
    Some((value.as_instance()?, after_step(rest)?))
}

fn references(instance: Instance<'_>) -> Vec<Instance<'_>> {
    let mut pending: Vec<_> = instance.attributes().map(|(_, value)| value).collect();
    let mut found = Vec::new();
    while let Some(value) = pending.pop() {
        found.extend(value.as_instance());
        pending.extend(value.as_list().into_iter().flatten());
    }
    found
}
