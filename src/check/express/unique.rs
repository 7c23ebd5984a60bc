//! UNIQUE clauses, and the instance equality that they and sets rest on.

use crate::check::finding::{Finding, FindingKind};
use crate::model::tape::Item;
use crate::model::{Instance, Model};
use crate::schema::rules::{Program, Unique};
use foldhash::quality::FixedState;
use std::hash::BuildHasher;

/// Items that are [the same](same_item) have the same hash.
pub(super) fn hash_item(item: Item<'_>) -> u64 {
    let state = FixedState::default();
    match item {
        Item::Reference(index) => state.hash_one(index),
        Item::Text(text) | Item::Binary(text) | Item::Kept(_, text) => state.hash_one(text),
        Item::Typed(id, inner) => state.hash_one((id, hash_item(inner.item()))),
        Item::List(items) => items.fold(1, |hash, item| state.hash_one((hash, hash_item(item)))),
        Item::Literal(_, literal) => state.hash_one(literal),
        Item::Boolean(value) => state.hash_one(value),
        Item::Dangling(target, _) => state.hash_one(target),
        // Adding zero turns -0 into 0.
        _ => state.hash_one(item.as_real().map(|number| (number + 0.0).to_bits())),
    }
}

/// EXPRESS's `:=:`. What is unset is the same as nothing.
pub(super) fn same_item(a: Item<'_>, b: Item<'_>) -> bool {
    match (a, b) {
        (Item::Reference(a), Item::Reference(b)) => a == b,
        (Item::Text(a), Item::Text(b)) | (Item::Binary(a), Item::Binary(b)) => a == b,
        (Item::Typed(a, inner_a), Item::Typed(b, inner_b)) => {
            a == b && same_item(inner_a.item(), inner_b.item())
        }
        (Item::List(a), Item::List(b)) => {
            a.len() == b.len() && a.zip(b).all(|(a, b)| same_item(a, b))
        }
        (Item::Literal(_, a), Item::Literal(_, b)) => a == b,
        (Item::Boolean(a), Item::Boolean(b)) => a == b,
        (Item::Integer(a), Item::Integer(b)) => a == b,
        _ => a.as_real().is_some() && a.as_real() == b.as_real(),
    }
}

pub(super) fn findings(model: &Model) -> Vec<Finding> {
    let present: Vec<_> = model.entity_counts().map(|(entity, _)| entity.id).collect();
    let mut findings = Vec::new();
    for clause in Program::of(model.release()).uniques {
        // Each clause costs a pass over all instances, and most apply to none.
        if present
            .iter()
            .any(|it| model.tables.is_a(*it, clause.entity))
        {
            check_clause(model, clause, &mut findings);
        }
    }
    findings
}

/// As in [`findings`], the first instance with some values is not at fault, and each later one is.
pub(super) fn findings_about(instance: Instance<'_>) -> Vec<Finding> {
    let model = instance.model;
    let clash_in = |clause: &Unique| {
        let is_same = |other: &Instance<'_>| {
            clause.positions.iter().all(|at| {
                let value = |it: &Instance<'_>| model.attribute_at(it.index, (*at).into()).item();
                same_item(value(&instance), value(other))
            })
        };
        let first = match model.tables.entity(clause.entity).name {
            // The one clause that has many instances is on the GlobalId, which has an index.
            "IfcRoot" => model.by_global_id(instance.global_id()?),
            entity => model.population_of(entity).find(is_same),
        };
        let first = first.filter(|first| *first != instance)?;
        Some(clash(clause, first, instance))
    };
    let clauses = Program::of(model.release()).uniques.iter();
    let clauses = clauses.filter(|clause| instance.is_of(clause.entity));
    clauses.filter_map(clash_in).collect()
}

/// Sorts the instances by a hash of their values, and compares only neighbours with the same.
fn check_clause(model: &Model, clause: &Unique, findings: &mut Vec<Finding>) {
    let values = |index| {
        let positions = clause.positions.iter();
        positions.map(move |at| model.attribute_at(index, usize::from(*at)).item())
    };
    // An instance with an unset value clashes with none, so it gets no hash.
    let hash = |index| {
        values(index).try_fold(0u64, |hash, item| {
            (!item.is_unset()).then(|| hash.rotate_left(7) ^ hash_item(item))
        })
    };
    let instances = model.instances().filter(|found| found.is_of(clause.entity));
    let mut hashed: Vec<_> = instances
        .filter_map(|instance| Some((hash(instance.index)?, instance.index)))
        .collect();
    hashed.sort_unstable();
    for run in hashed.chunk_by(|(a, _), (b, _)| a == b) {
        let (_, first) = run[0];
        for &(_, other) in &run[1..] {
            if values(other)
                .zip(values(first))
                .all(|(a, b)| same_item(a, b))
            {
                findings.push(clash(clause, model.at(first), model.at(other)));
            }
        }
    }
}

fn clash(clause: &Unique, first: Instance<'_>, other: Instance<'_>) -> Finding {
    let tables = first.entity().release().tables();
    let shown = clause.positions.iter().map(|position| {
        let position = usize::from(*position);
        let name = tables.attribute(clause.entity, position).name;
        format!("{name} {}", first.value(position))
    });
    let shown = shown.collect::<Vec<_>>().join(" with ");
    let line = first.line().map(|line| format!(" on line {line}"));
    let line = line.unwrap_or_default();
    let sentence = format!("{shown} must be unique, but {first}{line} has the same");
    let rule = format!("{}.{}", tables.entity(clause.entity).name, clause.label);
    Finding::new(FindingKind::Unique, rule, other, sentence)
}
