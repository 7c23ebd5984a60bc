//! Which instances of a model have rows in a table, and who makes those.

use super::Table;
use super::elements::element;
use super::materials::material_rows;
use super::properties::property_rows;
use super::relations::relation_rows;
use super::rows::Rows;
use crate::model::Model;
use crate::query::materials::MaterialFacts;
use crate::query::relations::Relation;
use crate::query::units::Units;
use crate::schema::Entity;
use std::ops::Range;

/// What a table needs to know of the model as a whole.
enum Facts<'m> {
    Elements,
    Properties(Units<'m>),
    Relations,
    Materials(MaterialFacts<'m>, Units<'m>),
}

/// One model, made ready for one table. The threads that make its rows share it.
pub(super) struct Source<'m> {
    file: &'m str,
    model: &'m Model,
    /// For each entity, whether its instances have rows.
    has_rows: Vec<bool>,
    facts: Facts<'m>,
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
            rows.begin(self.file, instance);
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
