//! Checks one instance: its entity, its inverses and its where rules. `values.rs` adds its values.

use super::evaluator::{Evaluator, Verdict};
use crate::check::finding::{Finding, FindingKind};
use crate::model::tape::{Item, Stored, key};
use crate::model::{Model, Value};
use crate::schema::Release;
use crate::schema::release::PerRelease;
use crate::schema::rules::{Program, Rule};
use crate::schema::tables::{EntityId, InverseRow, MAX_ATTRIBUTES, Tables, TypeId};
use crate::text::allowed;
use std::sync::OnceLock;

/// How many members a finding on an inverse names.
const MEMBERS_SHOWN: usize = 3;

/// In place of an index, for a value that no instance has yet.
pub(super) const NO_INSTANCE: u32 = u32::MAX;

/// What there is to check on each entity and type, with all that it inherits. The threads share it.
pub(super) struct Plans {
    tables: &'static Tables,
    program: &'static Program,
    /// Made on first use, as a model has few of the entities.
    entities: Vec<OnceLock<Plan>>,
    type_rules: Vec<Vec<&'static Rule>>,
}

struct Plan {
    rules: Vec<&'static Rule>,
    /// Any number of members suits the others, so they need not be counted.
    bounded_inverses: Vec<&'static InverseRow>,
}

impl Plans {
    pub fn of(release: Release) -> &'static Self {
        static ALL: PerRelease<Plans> = PerRelease::new();
        ALL.get(release, Self::new)
    }

    fn new(release: Release) -> Self {
        let tables = release.tables();
        let program = Program::of(release);
        let rules_of = |id| {
            let lineage = tables.type_lineage(id);
            lineage.flat_map(|id| program.type_rules.of(id)).collect()
        };
        Self {
            tables,
            program,
            entities: tables.entity_ids().map(|_| OnceLock::new()).collect(),
            type_rules: tables.type_ids().map(rules_of).collect(),
        }
    }

    #[inline]
    fn of_entity(&self, entity: EntityId) -> &Plan {
        self.entities[entity.index()].get_or_init(|| {
            let lineage = self.tables.lineage(entity);
            let rules = lineage.flat_map(|entity| self.program.entity_rules.of(entity));
            let inverses = self.tables.inverses_of(entity);
            let bounded = inverses.filter(|inverse| inverse.min > 0 || inverse.max.is_some());
            Plan {
                rules: rules.collect(),
                bounded_inverses: bounded.collect(),
            }
        })
    }

    #[inline]
    pub fn rules_of_type(&self, id: TypeId) -> &[&'static Rule] {
        &self.type_rules[id.index()]
    }
}

/// One thread's state.
pub(super) struct Checker<'m> {
    pub model: &'m Model,
    pub tables: &'static Tables,
    pub plans: &'m Plans,
    pub global_id_type: Option<TypeId>,
    pub evaluator: Evaluator<'m>,
    pub findings: Vec<Finding>,
}

impl<'m> Checker<'m> {
    pub fn new(model: &'m Model, plans: &'m Plans) -> Self {
        Self {
            model,
            tables: model.tables,
            plans,
            global_id_type: model.tables.find_type("IfcGloballyUniqueId"),
            evaluator: Evaluator::new(model),
            findings: Vec::new(),
        }
    }

    pub fn instance(&mut self, index: u32) {
        let entity = self.model.entity_at(index);
        let row = self.tables.entity(entity);
        if row.is_abstract {
            let name = row.name;
            let sentence = format!("{name} is abstract, so this must be one of its subtypes");
            self.add(FindingKind::AbstractEntity, name.into(), index, &sentence);
        }
        let mut values = [Stored::UNSET; MAX_ATTRIBUTES];
        let record = self.model.record_at(index);
        let has_extras = record.spread(&mut values[..row.attributes.len()]);
        for (position, attribute) in self.tables.attributes_of(entity).enumerate() {
            if !row.derives(position) {
                self.attribute(index, attribute, values[position]);
            }
        }
        if has_extras {
            self.dangling_listings(index, entity);
        }
        let plan = self.plans.of_entity(entity);
        for inverse in &plan.bounded_inverses {
            let members = self
                .model
                .pointing_at(index, inverse.source, inverse.position);
            let count = members.count();
            if count < inverse.min as usize || inverse.max.is_some_and(|max| count > max as usize) {
                self.inverse_cardinality(index, inverse, count);
            }
        }
        for rule in &plan.rules {
            match self.evaluator.check(rule, Item::Reference(index)) {
                Verdict::Passed => {}
                verdict => self.report(FindingKind::EntityRule, rule, index, "", verdict),
            }
        }
    }

    /// ifcXML may list a member under an inverse. One that names no instance stays in the record.
    #[cold]
    fn dangling_listings(&mut self, index: u32, entity: EntityId) {
        for (key, value) in self.model.record_at(index).extras() {
            if let Some(position) = key.checked_sub(key::INVERSE)
                && let item @ Item::Dangling(target, _) = value.item()
                && !self.model.is_kept_as_text(target)
            {
                let inverse = self.tables.inverse(entity, position.into());
                let sentence = format!("{} has {}", inverse.name, Value::new(self.model, item));
                let rule = self.rule_name(inverse.entity, inverse.name);
                self.add(FindingKind::DanglingReference, rule, index, &sentence);
            }
        }
    }

    #[cold]
    fn inverse_cardinality(&mut self, index: u32, inverse: &InverseRow, count: usize) {
        let source = self.tables.entity(inverse.source).name;
        let pointer = self
            .tables
            .attribute(inverse.source, inverse.position.into());
        let mut sentence = format!(
            "{} must have {} ({source}.{} pointing here), but has {count}",
            inverse.name,
            allowed(inverse.min, inverse.max, "member"),
            pointer.name,
        );
        let members = self
            .model
            .pointing_at(index, inverse.source, inverse.position);
        for (at, member) in members.take(MEMBERS_SHOWN).enumerate() {
            sentence += if at == 0 { ": " } else { ", " };
            sentence += &self.model.at(member).to_string();
        }
        if count > MEMBERS_SHOWN {
            sentence += ", …";
        }
        let rule = self.rule_name(inverse.entity, inverse.name);
        self.add(FindingKind::InverseCardinality, rule, index, &sentence);
    }

    pub fn global_rules(&mut self) {
        for (entity, rule) in self.plans.program.global_rules {
            let verdict = self.evaluator.check(rule, Item::Unset);
            // The last of the instances that the rule ranges over gives the finding a place.
            let instances = self.model.instances();
            if let Some(last) = instances.filter(|found| found.is_of(*entity)).last() {
                self.report(FindingKind::GlobalRule, rule, last.index, "", verdict);
            }
        }
    }

    /// What a finding on an attribute gives as its rule.
    pub fn rule_name(&self, entity: EntityId, member: &str) -> String {
        format!("{}.{member}", self.tables.entity(entity).name)
    }

    #[cold]
    pub fn add(&mut self, kind: FindingKind, rule: String, index: u32, sentence: &str) {
        self.findings
            .push(self.finding(kind, rule, index, sentence));
    }

    fn finding(&self, kind: FindingKind, rule: String, index: u32, sentence: &str) -> Finding {
        match index {
            NO_INSTANCE => Finding::general(kind, Some(rule), sentence.into()),
            _ => Finding::new(kind, rule, self.model.at(index), sentence),
        }
    }

    #[cold]
    pub fn report(
        &mut self,
        kind: FindingKind,
        rule: &Rule,
        index: u32,
        context: &str,
        verdict: Verdict,
    ) {
        let finding = |kind, sentence: &str| {
            self.finding(
                kind,
                rule.name.into(),
                index,
                &format!("{context}{sentence}"),
            )
        };
        let finding = match verdict {
            Verdict::Passed => return,
            Verdict::Failed(sentence) => finding(kind, &sentence),
            // Only a warning, as the value itself is an error already.
            Verdict::Unreadable => finding(
                FindingKind::NotEvaluated,
                "the rule reads a faulty value, so it could not be evaluated",
            )
            .into_warning(),
            Verdict::Endless => finding(
                FindingKind::NotEvaluated,
                "the rule follows references that never end, so it could not be evaluated; look for a cycle",
            ),
        };
        self.findings.push(finding);
    }
}
