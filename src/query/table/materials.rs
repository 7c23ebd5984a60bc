//! The rows of the materials table.

use super::columns::Cell;
use super::properties::{Owner, property_cells};
use super::rows::{Rows, list};
use crate::model::{Instance, Value};
use crate::query::materials::{MaterialFacts, MaterialPart};
use crate::query::units::Units;

/// The columns from `thickness` to `fraction`, in the row of a property.
const NO_AMOUNTS: [Cell<'_>; 4] = [const { Cell::Null }; 4];
/// The columns from `set` on, in the row of a part.
const NO_PROPERTY: [Cell<'_>; 8] = [const { Cell::Null }; 8];

/// Each entity of a part, and its word in the `part` column.
const KINDS: [(&str, &str); 4] = [
    ("IfcMaterial", "material"),
    ("IfcMaterialLayer", "layer"),
    ("IfcMaterialProfile", "profile"),
    ("IfcMaterialConstituent", "constituent"),
];

/// A row for each part, and after it one for each of its properties. Only the first has the thickness
/// and the fraction, so that a sum over the table counts each layer once.
pub(super) fn material_rows<'s>(
    object: Instance<'s>,
    units: &'s Units<'s>,
    facts: &MaterialFacts<'s>,
    rows: &mut Rows<'s>,
) {
    let (holder, parts) = object.material_parts();
    if parts.is_empty() {
        return;
    }
    let owner = Owner::new(holder, object, units);
    let property_rows = |part, rows: &mut Rows<'s>| {
        for property in facts.properties(part, holder) {
            let owner = owner.within(facts.scope(property.property_set()));
            let cells = property_cells(&property, &owner, &mut rows.warnings);
            rows.push(
                describe(part, &owner, facts)
                    .into_iter()
                    .chain(NO_AMOUNTS)
                    .chain(cells),
            );
        }
    };
    for of_one_set in parts.chunk_by(|a, b| a.set == b.set) {
        for part in of_one_set {
            let number = |name| part.definition.number(name);
            let thickness = owner.within(facts.scope(part.definition)).measure(
                number("LayerThickness"),
                "IfcLengthMeasure",
                "LayerThickness",
                &mut rows.warnings,
            );
            let amounts = thickness
                .into_iter()
                .chain([Cell::number(number("Fraction"))]);
            rows.push(
                describe(*part, &owner, facts)
                    .into_iter()
                    .chain(amounts)
                    .chain(NO_PROPERTY),
            );
            property_rows(*part, rows);
        }
        // A set may have properties of its own.
        if let Some(set) = of_one_set[0].set {
            property_rows(
                MaterialPart {
                    definition: set,
                    set: Some(set),
                    position: None,
                },
                rows,
            );
        }
    }
}

/// The cells from `material` to `source`.
fn describe<'s>(
    part: MaterialPart<'s>,
    owner: &Owner<'s>,
    facts: &MaterialFacts<'s>,
) -> [Cell<'s>; 9] {
    let MaterialPart {
        definition,
        set,
        position,
    } = part;
    let material = part.material();
    let kind = KINDS
        .into_iter()
        .find(|(entity, _)| definition.is_a(entity))
        .map(|(_, kind)| kind);
    // What is of no kind is itself a set.
    let set = set.or(kind.is_none().then_some(definition));
    [
        material.and_then(Instance::name).into(),
        definition
            .text("Category")
            .or_else(|| material?.text("Category"))
            .into(),
        list(
            facts
                .classifications(part)
                .into_iter()
                .flat_map(Instance::codes),
        ),
        set.and_then(|set| set.text("LayerSetName").or(set.name()))
            .into(),
        Some(kind.unwrap_or("set")).into(),
        definition
            .name()
            .filter(|_| kind.is_some() && material != Some(definition))
            .into(),
        Cell::number(position.map(|position| position as f64)),
        part.profile()
            .map(|profile| Value::Instance(profile).meaning())
            .into(),
        owner.source(),
    ]
}
