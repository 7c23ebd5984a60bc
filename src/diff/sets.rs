//! What the property sets that were removed or added mean for the objects that both models have.

use super::pairing::pair_by;
use super::{Change, ChangeKind};
use crate::model::{Instance, Model, Value};
use crate::query::{Property, PropertyValue};
use foldhash::HashSet;

pub(super) fn changes(models: [&Model; 2], unpaired: [&[u32]; 2], tolerance: f64) -> Vec<Change> {
    let sets = [0, 1].map(|side| {
        let is_set = |index: &u32| models[side].at(*index).is_a("IfcPropertySetDefinition");
        Vec::from_iter(unpaired[side].iter().copied().filter(is_set))
    });
    let is_unpaired = sets
        .each_ref()
        .map(|sets| HashSet::from_iter(sets.iter().copied()));
    let holders = [1, 0].into_iter().flat_map(|side| {
        sets[side]
            .iter()
            .flat_map(move |set| models[side].at(*set).holders())
    });
    let mut seen = HashSet::default();
    let mut changes = Vec::new();
    for global_id in holders
        .filter_map(Instance::global_id)
        .filter(|global_id| seen.insert(*global_id))
    {
        let [Some(old), Some(new)] = models.map(|model| model.by_global_id(global_id)) else {
            continue;
        };
        let properties = [old, new].map(Instance::properties);
        for pair in differing(&properties)
            .into_iter()
            .filter(|pair| !is_within(tolerance, *pair))
        {
            // What differs between sets that are paired has been reported with those.
            let is_news = |side: usize| {
                pair[side]
                    .is_some_and(|found| is_unpaired[side].contains(&found.property_set().index))
            };
            if let Some(named) = pair[1].or(pair[0]).filter(|_| is_news(0) || is_news(1)) {
                let path = format!("{}.{}", named.set_name(), named.name());
                let [before, after] = shown(pair);
                changes.push(
                    Change::of(ChangeKind::Changed, Some(new)).with_values(path, before, after),
                );
            }
        }
    }
    changes
}

/// Equal properties cancel out first, so that of several of one name only those that changed are left.
fn differing<'p, 'm>(properties: &'p [Vec<Property<'m>>; 2]) -> Vec<[Option<&'p Property<'m>>; 2]> {
    let [mut old, mut new] = properties.each_ref().map(Vec::from_iter);
    pair_by(&mut old, &mut new, false, |_, found| {
        Some((found.set_name(), found.name(), found.content()))
    });
    let changed = pair_by(&mut old, &mut new, false, |_, found| {
        Some((found.set_name(), found.name()))
    });
    let changed = changed.into_iter().map(|(old, new)| [Some(old), Some(new)]);
    changed
        .chain(old.into_iter().map(|old| [Some(old), None]))
        .chain(new.into_iter().map(|new| [None, Some(new)]))
        .collect()
}

/// Whether the two are real numbers of one type and unit that differ by no more than the tolerance.
fn is_within(tolerance: f64, pair: [Option<&Property<'_>>; 2]) -> bool {
    let real = |property: &Property<'_>| {
        let PropertyValue::Single(value) = property.value() else {
            return None;
        };
        let Value::Real(number) = value.untyped() else {
            return None;
        };
        let type_name = if let Value::Typed(typed) = value {
            typed.type_name()
        } else {
            property.instance().entity().name()
        };
        Some((
            number,
            (type_name, property.own_unit().map(|unit| unit.content())),
        ))
    };
    let [Some(old), Some(new)] = pair.map(|property| real(property?)) else {
        return false;
    };
    old.1 == new.1 && (old.0 - new.0).abs() <= tolerance
}

/// In short; in full where that would hide the difference.
fn shown(pair: [Option<&Property<'_>>; 2]) -> [Option<String>; 2] {
    let short = pair.map(|property| {
        let value = property?.value();
        let unit = property?
            .own_unit()
            .map(|unit| format!(" {}", unit.meaning()))
            .unwrap_or_default();
        Some(match value {
            PropertyValue::Single(single) if let Value::Text(text) = single.untyped() => {
                format!("\"{text}\"{unit}")
            }
            _ => format!("{value}{unit}"),
        })
    });
    if short[0] == short[1] {
        pair.map(|property| property.map(Property::content))
    } else {
        short
    }
}
