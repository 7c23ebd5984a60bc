//! Which instances have rows, and the rows of the elements and relations tables.

use super::Table;
use super::columns::Cell;
use super::materials::material_rows;
use super::properties::{Owner, property_cells};
use crate::model::warning::Warnings;
use crate::model::{Instance, Model};
use crate::query::{MaterialFacts, Relation, Units};
use crate::schema::Entity;
use serde_json::Value as Json;
use std::ops::Range;

/// What a table needs to know of the model as a whole.
enum Facts<'m> {
    Elements,
    Properties(Units<'m>),
    Relations,
    Materials(MaterialFacts<'m>, Units<'m>),
}

pub(super) struct Source<'m> {
    file: &'m str,
    model: &'m Model,
    /// For each entity, whether its instances have rows.
    has_rows: Vec<bool>,
    facts: Facts<'m>,
}

/// The rows of one batch of instances.
#[derive(Default)]
pub(super) struct Rows<'s> {
    /// Row after row.
    pub cells: Vec<Cell<'s>>,
    pub warnings: Warnings,
    /// The cells that each row of the current instance starts with.
    start: Vec<Cell<'s>>,
}

impl<'s> Rows<'s> {
    pub fn push(&mut self, rest: impl IntoIterator<Item = Cell<'s>>) {
        self.cells.extend_from_slice(&self.start);
        self.cells.extend(rest);
    }
}

impl<'m> Source<'m> {
    pub fn new(table: Table, file: &'m str, model: &'m Model, includes_types: bool) -> Self {
        let has_rows = |id| {
            let entity = Entity {
                release: model.release(),
                id,
            };
            match table {
                Table::Relations => Relation::of(model.tables, id).is_some(),
                _ => {
                    entity.is_a("IfcObjectDefinition")
                        && (includes_types || !entity.is_a("IfcTypeObject"))
                }
            }
        };
        let facts = match table {
            Table::Elements => Facts::Elements,
            Table::Properties => Facts::Properties(Units::new(model)),
            Table::Relations => Facts::Relations,
            Table::Materials => {
                let units = Units::new(model);
                Facts::Materials(MaterialFacts::new(model, &units), units)
            }
        };
        Self {
            file,
            model,
            has_rows: model.tables.entity_ids().map(has_rows).collect(),
            facts,
        }
    }

    pub fn rows(&self, batch: Range<u32>) -> Rows<'_> {
        let mut rows = Rows::default();
        let instances = self
            .model
            .store
            .live(batch)
            .map(|index| self.model.at(index));
        for instance in instances.filter(|instance| self.has_rows[instance.entity_id().index()]) {
            let [id, global_id, entity] = identity(Some(instance));
            rows.start.clear();
            rows.start.extend([
                Some(self.file).into(),
                id,
                global_id,
                entity,
                instance.name().into(),
            ]);
            match &self.facts {
                Facts::Elements => rows.push(element(instance)),
                Facts::Properties(units) => property_rows(instance, units, &mut rows),
                Facts::Relations => relation_rows(instance, &mut rows),
                Facts::Materials(facts, units) => material_rows(instance, units, facts, &mut rows),
            }
        }
        rows
    }
}

fn identity(instance: Option<Instance<'_>>) -> [Cell<'_>; 3] {
    [
        instance
            .map(|instance| instance.model.store.id(instance.index))
            .into(),
        instance.and_then(Instance::global_id).into(),
        instance.map(|instance| instance.entity().name()).into(),
    ]
}

/// A JSON array; null if it would be empty.
pub(super) fn list<'m>(items: impl Iterator<Item = &'m str>) -> Cell<'static> {
    let items: Vec<_> = items.collect();
    (!items.is_empty())
        .then(|| Json::from(items).to_string())
        .into()
}

fn element(object: Instance<'_>) -> [Cell<'_>; 11] {
    let type_object = object.type_object();
    let container = object.container();
    let storey = object.storey();
    [
        object.text("Description").into(),
        object.text("Tag").into(),
        object.predefined_type().into(),
        type_object.and_then(Instance::name).into(),
        type_object.and_then(Instance::global_id).into(),
        container.and_then(Instance::name).into(),
        container.and_then(Instance::global_id).into(),
        storey.and_then(Instance::name).into(),
        storey.and_then(Instance::global_id).into(),
        list(object.materials().into_iter().filter_map(Instance::name)),
        list(
            object
                .classifications()
                .into_iter()
                .flat_map(Instance::codes),
        ),
    ]
}

fn property_rows<'s>(object: Instance<'s>, units: &'s Units<'s>, rows: &mut Rows<'s>) {
    for of_one_owner in object.properties().chunk_by(|a, b| a.owner() == b.owner()) {
        let owner = Owner::new(of_one_owner[0].owner(), object, units);
        for property in of_one_owner {
            let [cells @ .., si_number] = property_cells(property, &owner, &mut rows.warnings);
            rows.push(cells.into_iter().chain([owner.source(), si_number]));
        }
    }
}

/// A relationship that has lost an end still has its rows, with null there.
fn relation_rows<'s>(relationship: Instance<'s>, rows: &mut Rows<'s>) {
    let Some(relation) = Relation::of(relationship.model.tables, relationship.entity_id()) else {
        return;
    };
    let [relating, related] = [relation.relating, relation.related].map(|position| {
        let found = relationship.targets_at(position.into());
        if found.is_empty() {
            vec![None]
        } else {
            found.into_iter().map(Some).collect()
        }
    });
    for relating in relating {
        for related in &related {
            rows.push(identity(relating).into_iter().chain(identity(*related)));
        }
    }
}
