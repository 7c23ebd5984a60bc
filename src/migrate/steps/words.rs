//! Literals that were renamed or are gone, and the user's words that go with USERDEFINED.

use super::kept::keep;
use crate::migrate::plan::{New, Plan};
use crate::model::{Instance, Value};

/// IFC2X3's own attributes for what is now in ObjectType.
const OWN_WORDS: [(&str, &str); 3] = [
    ("IfcElectricDistributionPoint", "UserDefinedFunction"),
    ("IfcProcedure", "UserDefinedProcedureType"),
    ("IfcWorkControl", "UserDefinedControlType"),
];

/// Literals that went to another entity take their instances with them.
pub(super) fn move_to_other_entities(plan: &mut Plan<'_>) {
    for entity in plan.model.tables.entity_ids() {
        for row in Vec::from_iter(plan.changes.rows_of(entity).map(<[_]>::to_vec)) {
            let ["moves", attribute, old, new_entity, new] = row[..] else {
                continue;
            };
            for instance in with_literal(plan.own(entity), attribute, old) {
                plan.retype(instance, new_entity);
                plan.take(instance, attribute);
                plan.set(instance, "PredefinedType", New::text(new));
                if old != new {
                    note_new_word(plan, instance, old, new);
                }
            }
        }
    }
}

fn with_literal<'m>(
    mut all: Vec<Instance<'m>>,
    attribute: &str,
    literal: &'static str,
) -> Vec<Instance<'m>> {
    all.retain(|it| it.get(attribute) == Some(Value::Enumeration(literal)));
    all
}

fn note_new_word(
    plan: &mut Plan<'_>,
    instance: Instance<'_>,
    old: &'static str,
    new: &'static str,
) {
    plan.notes.change(
        instance,
        &[instance.entity().name(), "'s ", old, " became ", new],
    );
}

pub(super) fn run(plan: &mut Plan<'_>) {
    for entity in plan.model.tables.entity_ids() {
        let rows = plan
            .changes
            .rows_of(entity)
            .filter(|row| row.first() == Some(&"literal"));
        for row in Vec::from_iter(rows.map(<[_]>::to_vec)) {
            let [_, attribute, old, new, ref holder @ ..] = row[..] else {
                continue;
            };
            for instance in with_literal(plan.own(entity), attribute, old) {
                plan.set(
                    instance,
                    plan.changes.attribute(entity, attribute),
                    New::text(new),
                );
                note_new_word(plan, instance, old, new);
                holder
                    .iter()
                    .for_each(|holder| put(plan, instance, holder, old));
            }
        }
    }
    provisions_for_voids(plan);
    for (entity, attribute) in OWN_WORDS {
        for instance in plan.all(entity) {
            // One whose literal is gone has a word there already.
            let edit = plan.edits.get(&instance.index);
            let is_free =
                edit.is_none_or(|it| it.values.iter().all(|(name, _)| *name != "ObjectType"));
            if let Some(word) = instance
                .text(attribute)
                .filter(|it| is_free && !it.is_empty())
            {
                plan.take(instance, attribute);
                plan.notes
                    .change(instance, &[entity, ".", attribute, " became ObjectType"]);
                put(plan, instance, "ObjectType", word);
            }
        }
    }
}

/// IFC2X3's programs agreed on a word in ObjectType for what IFC4 has a literal for.
fn provisions_for_voids(plan: &mut Plan<'_>) {
    const COMPOSITION: &str = "CompositionType";
    for proxy in plan.all("IfcBuildingElementProxy") {
        let has_word = proxy
            .text("ObjectType")
            .is_some_and(|it| it.eq_ignore_ascii_case("ProvisionForVoid"));
        let is_plain = proxy
            .get(COMPOSITION)
            .is_some_and(|it| it.is_unset() || it.as_str() == Some("ELEMENT"));
        if has_word && is_plain {
            plan.set(proxy, "PredefinedType", New::text("PROVISIONFORVOID"));
            let sentence = "IfcBuildingElementProxy.PredefinedType was given PROVISIONFORVOID, as its ObjectType says";
            plan.notes.change(proxy, &[sentence]);
        }
    }
}

/// Text that was there becomes a property, unless it only repeats the name, as exporters often do.
fn put<'m>(plan: &mut Plan<'m>, instance: Instance<'m>, holder: &'static str, word: &str) {
    let is_said_elsewhere =
        |text: &str| text.is_empty() || text == word || instance.name() == Some(text);
    if instance
        .text(holder)
        .is_some_and(|text| !is_said_elsewhere(text))
        && !keep(plan, instance, instance, holder)
    {
        plan.notes.loss(
            instance,
            &[
                instance.entity().name(),
                ".",
                holder,
                ", which must make way for the word that goes with USERDEFINED",
            ],
        );
    }
    plan.set(instance, holder, New::text(word));
}
