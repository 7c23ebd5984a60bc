//! Attributes that kept their shape and changed their meaning.

use super::is_set;
use crate::migrate::plan::{New, Plan};
use crate::model::Instance;
use crate::model::warning::WarningKind;

pub(super) fn run(plan: &mut Plan<'_>) {
    for entity in plan.model.tables.entity_ids() {
        for row in Vec::from_iter(plan.changes.rows_of(entity).map(<[_]>::to_vec)) {
            match row[..] {
                ["unset", attribute, ref meant @ ..] => {
                    for instance in plan.own(entity) {
                        spell_out(plan, instance, attribute, meant);
                    }
                }
                ["doubt", attribute, reason] => {
                    for instance in plan.own(entity) {
                        voice_doubt(plan, instance, attribute, reason);
                    }
                }
                _ => {}
            }
        }
    }
}

fn spell_out<'m>(
    plan: &mut Plan<'m>,
    instance: Instance<'m>,
    attribute: &'static str,
    meant: &[&'static str],
) {
    let value_of = |word: &&'static str| match word.parse() {
        Ok(number) => Some((*word, New::Real(number))),
        Err(_) => is_set(instance, word).then(|| (*word, New::of(instance, word))),
    };
    if !is_set(instance, attribute)
        && let Some((word, value)) = meant.iter().find_map(value_of)
    {
        let name = plan.changes.attribute(instance.entity_id(), attribute);
        plan.set(instance, name, value);
        let entity = instance.entity().name();
        let sentence = [
            entity,
            ".",
            attribute,
            " had no value, which meant ",
            word,
            ", and now has it",
        ];
        plan.notes.change(instance, &sentence);
    }
}

fn voice_doubt(plan: &mut Plan<'_>, instance: Instance<'_>, attribute: &str, reason: &str) {
    let Some(value) = instance.get(attribute) else {
        return;
    };
    // Zero is zero in every reading.
    let is_zero = match value.as_list() {
        Some(mut items) => items.all(|it| it.as_f64() == Some(0.0)),
        None => value.as_f64() == Some(0.0),
    };
    if !value.is_unset() && !is_zero {
        let sentence = format!("{}.{attribute} ({reason})", instance.entity());
        plan.notes
            .say(WarningKind::MeaningInDoubt, Some(instance), sentence);
    }
}
