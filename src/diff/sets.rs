//! What the property sets that were removed or added mean for the objects that both models have.

use super::change::{Change, ChangeKind};
use super::pairing::{Both, Which, pair_by};
use crate::model::{Instance, Model, Value};
use crate::query::{Property, PropertyValue};
use foldhash::HashSet;

/// One property of an object in each model. At least one of them is there.
type Versions<'p, 'm> = Both<Option<&'p Property<'m>>>;

pub(super) fn changes(
    models: Both<&Model>,
    unpaired: &Both<Vec<u32>>,
    tolerance: f64,
) -> Vec<Change> {
    let sets = |which: Which| {
        let instances = unpaired[which]
            .iter()
            .map(move |index| models[which].at(*index));
        instances.filter(|instance| instance.is_a("IfcPropertySetDefinition"))
    };
    let unpaired_sets = Both::from_fn(|which| HashSet::from_iter(sets(which).map(|set| set.index)));
    let holders = sets(Which::New)
        .chain(sets(Which::Old))
        .flat_map(Instance::holders);
    let mut seen = HashSet::default();
    let mut changes = Vec::new();
    for global_id in holders.filter_map(Instance::global_id) {
        if seen.insert(global_id)
            && let Some(old) = models.old.object_by_global_id(global_id)
            && let Some(new) = models.new.object_by_global_id(global_id)
        {
            changes.extend(changes_of(Both { old, new }, &unpaired_sets, tolerance));
        }
    }
    changes
}

fn changes_of(
    object: Both<Instance<'_>>,
    unpaired_sets: &Both<HashSet<u32>>,
    tolerance: f64,
) -> Vec<Change> {
    let properties = object.map(Instance::properties);
    let mut changes = Vec::new();
    for versions in differing(&properties) {
        // What differs between sets that are paired has been reported with those.
        let is_news = |which: Which| {
            versions[which]
                .is_some_and(|found| unpaired_sets[which].contains(&found.property_set().index))
        };
        if (is_news(Which::Old) || is_news(Which::New))
            && !is_within(tolerance, versions)
            && let Some(named) = versions.new.or(versions.old)
        {
            let path = format!("{}.{}", named.set_name(), named.name());
            let Both { old, new } = shown(versions);
            changes.push(
                Change::of(ChangeKind::Changed, Some(object.new)).with_values(path, old, new),
            );
        }
    }
    changes
}

/// Equal properties cancel out first, so that of several of one name only those that changed are left.
fn differing<'p, 'm>(properties: &'p Both<Vec<Property<'m>>>) -> Vec<Versions<'p, 'm>> {
    let mut old = Vec::from_iter(&properties.old);
    let mut new = Vec::from_iter(&properties.new);
    pair_by(&mut old, &mut new, |_, found| {
        Some((found.set_name(), found.name(), found.content()))
    });
    let changed = pair_by(&mut old, &mut new, |_, found| {
        Some((found.set_name(), found.name()))
    });
    let changed = changed.into_iter().map(|pair| pair.map(Some));
    let removed = old.into_iter().map(|old| Both {
        old: Some(old),
        new: None,
    });
    let added = new.into_iter().map(|new| Both {
        old: None,
        new: Some(new),
    });
    changed.chain(removed).chain(added).collect()
}

/// The value of a property that holds one real number.
struct Measure {
    number: f64,
    type_name: &'static str,
    unit: Option<String>,
}

fn measure(property: &Property<'_>) -> Option<Measure> {
    let PropertyValue::Single(value) = property.value() else {
        return None;
    };
    let Value::Real(number) = value.untyped() else {
        return None;
    };
    let type_name = match value {
        Value::Typed(typed) => typed.type_name(),
        // A quantity's number has no type of its own, and its entity says what it measures.
        _ => property.instance().entity().name(),
    };
    Some(Measure {
        number,
        type_name,
        unit: property.own_unit().map(|unit| unit.content()),
    })
}

/// Whether the two are real numbers of one type and unit that differ by no more than the tolerance.
fn is_within(tolerance: f64, versions: Versions<'_, '_>) -> bool {
    let measures = versions.map(|property| measure(property?));
    measures.old.zip(measures.new).is_some_and(|(old, new)| {
        old.type_name == new.type_name
            && old.unit == new.unit
            && (old.number - new.number).abs() <= tolerance
    })
}

/// In short; in full where that would hide the difference.
fn shown(versions: Versions<'_, '_>) -> Both<Option<String>> {
    let short = versions.map(|property| property.map(in_short));
    if short.old == short.new {
        versions.map(|property| property.map(Property::content))
    } else {
        short
    }
}

fn in_short(property: &Property<'_>) -> String {
    let unit = property
        .own_unit()
        .map(|unit| format!(" {}", unit.meaning()));
    let unit = unit.unwrap_or_default();
    match property.value() {
        PropertyValue::Single(single) if let Value::Text(text) = single.untyped() => {
            format!("\"{text}\"{unit}")
        }
        value => format!("{value}{unit}"),
    }
}
