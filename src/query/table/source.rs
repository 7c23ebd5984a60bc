//! Which instances of a model have rows in a table, and who makes those.

use super::Table;
use super::connections::connection_row;
use super::elements::element;
use super::materials::material_rows;
use super::properties::property_rows;
use super::relations::relation_rows;
use super::rows::Rows;
use super::schedule::{Field, schedule_row};
use crate::model::{Instance, Model};
use crate::query::materials::MaterialFacts;
use crate::query::relations::Relation;
use crate::query::units::Units;
use crate::schema::Entity;
use foldhash::HashSet;

/// What a table needs to know of the model as a whole.
enum Facts<'m> {
    Elements,
    Properties(Units<'m>),
    Relations,
    Connections,
    Materials(MaterialFacts<'m>, Units<'m>),
    Schedule(Units<'m>, &'m [Field]),
}

/// The objects that a table is about.
pub(super) enum Scope {
    All { includes_types: bool },
    Only(HashSet<u32>),
}

impl Scope {
    fn has(&self, object: Instance<'_>) -> bool {
        match self {
            Self::All { .. } => true,
            Self::Only(indices) => indices.contains(&object.index),
        }
    }
}

/// One model, made ready for one table. The threads that make its rows share it.
pub(super) struct Source<'m> {
    file: &'m str,
    model: &'m Model,
    scope: Scope,
    /// For each entity, whether its instances have rows.
    has_rows: Vec<bool>,
    facts: Facts<'m>,
}

impl<'m> Source<'m> {
    /// `fields` are a schedule's columns, if they were chosen.
    pub fn new(
        table: Table,
        file: &'m str,
        model: &'m Model,
        scope: Scope,
        fields: &'m [Field],
    ) -> Self {
        let includes_types = !matches!(
            scope,
            Scope::All {
                includes_types: false
            }
        );
        let has_rows = |id| {
            let entity = Entity {
                release: model.release(),
                id,
            };
            match table {
                Table::Relations => Relation::of(model.tables, id).is_some(),
                Table::Connections => entity.is_a("IfcRelConnectsPorts"),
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
            Table::Connections => Facts::Connections,
            Table::Schedule => Facts::Schedule(Units::new(model), fields),
            Table::Materials => {
                let units = Units::new(model);
                Facts::Materials(MaterialFacts::new(model, &units), units)
            }
        };
        Self {
            file,
            model,
            scope,
            has_rows: model.tables.entity_ids().map(has_rows).collect(),
            facts,
        }
    }

    /// The instances that may have rows. Batches are cut from these, as a few thousand elements among
    /// millions of points would otherwise give most batches no work.
    pub fn subjects(&self) -> Vec<u32> {
        let model = self.model;
        let has_rows = |index: &u32| self.has_rows[model.entity_at(*index).index()];
        model.live_indices().filter(has_rows).collect()
    }

    pub fn rows(&self, batch: &[u32]) -> Rows<'_> {
        let mut rows = Rows::default();
        // Asked of each end of a relationship, which may be missing.
        let is_wanted = |end: Option<Instance<'_>>| match &self.scope {
            Scope::All { .. } => true,
            scope => end.is_some_and(|end| scope.has(end)),
        };
        for instance in batch.iter().map(|index| self.model.at(*index)) {
            rows.begin(self.file, instance);
            match &self.facts {
                Facts::Relations => relation_rows(instance, &is_wanted, &mut rows),
                Facts::Connections => {
                    let row = connection_row(self.file, instance, &is_wanted);
                    rows.cells.extend(row.into_iter().flatten());
                }
                _ if !self.scope.has(instance) => {}
                Facts::Schedule(units, fields) => {
                    let row = schedule_row(self.file, instance, fields, units, &mut rows.warnings);
                    rows.entries.push(row);
                }
                Facts::Elements => rows.push(element(instance)),
                Facts::Properties(units) => property_rows(instance, units, &mut rows),
                Facts::Materials(facts, units) => material_rows(instance, units, facts, &mut rows),
            }
        }
        rows
    }
}
