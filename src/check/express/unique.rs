//! UNIQUE clauses, and the instance equality that they and sets rest on.

use crate::check::{Finding, FindingKind};
use crate::model::Model;
use crate::model::tape::Item;
use crate::schema::rules::Program;
use foldhash::quality::FixedState;
use std::hash::BuildHasher;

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

pub(super) fn findings(model: &Model, program: &Program) -> Vec<Finding> {
    let tables = model.tables;
    let mut findings = Vec::new();
    let present: Vec<_> = model.entity_counts().map(|(entity, _)| entity.id).collect();
    for clause in program.uniques.iter().filter(|clause| {
        present
            .iter()
            .any(|entity| tables.is_a(*entity, clause.entity))
    }) {
        let values = |index| {
            clause
                .positions
                .iter()
                .map(move |position| model.store.value(index, usize::from(*position)).item())
        };
        let hash = |index| {
            values(index).try_fold(0u64, |hash, item| {
                (!item.is_unset()).then(|| hash.rotate_left(7) ^ hash_item(item))
            })
        };
        let instances = model
            .instances()
            .filter(|instance| instance.is_of(clause.entity));
        let mut hashed: Vec<_> = instances
            .filter_map(|instance| Some((hash(instance.index)?, instance.index)))
            .collect();
        hashed.sort_unstable();
        for run in hashed.chunk_by(|a, b| a.0 == b.0) {
            let first = model.at(run[0].1);
            for &(_, index) in run[1..].iter().filter(|(_, index)| {
                values(*index)
                    .zip(values(first.index))
                    .all(|(a, b)| same_item(a, b))
            }) {
                let shown = |position: &u8| {
                    format!(
                        "{} {}",
                        tables.attribute(clause.entity, usize::from(*position)).name,
                        first.value(usize::from(*position))
                    )
                };
                let shown = clause
                    .positions
                    .iter()
                    .map(shown)
                    .collect::<Vec<_>>()
                    .join(" with ");
                let line = first.line().map(|line| format!(" on line {line}"));
                let sentence = format!(
                    "{shown} must be unique, but {first}{} has the same",
                    line.unwrap_or_default()
                );
                findings.push(Finding::new(
                    FindingKind::Unique,
                    format!("{}.{}", tables.entity(clause.entity).name, clause.label),
                    model.at(index),
                    sentence,
                ));
            }
        }
    }
    findings
}
