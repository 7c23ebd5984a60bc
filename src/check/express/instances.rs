//! Runs every check on every instance, in parallel batches.

use super::evaluator::{Evaluator, Verdict};
use super::unique;
use crate::check::{Finding, FindingKind};
use crate::model::tape::{Item, Stored, key};
use crate::model::{Model, Value};
use crate::parallel;
use crate::schema::rules::{Program, Rule, owned_by};
use crate::schema::tables::{EntityId, InverseRow, MAX_ATTRIBUTES, Tables, TypeId};
use crate::text::counted;
use std::convert::Infallible;
use std::ops::Range;
use std::sync::OnceLock;

/// What there is to check on an entity, with all that it inherits.
struct Plan {
    rules: Vec<&'static Rule>,
    bounded_inverses: Vec<&'static InverseRow>,
}

pub(super) struct Checker<'m> {
    pub model: &'m Model,
    pub tables: &'static Tables,
    /// The rules of each defined type, with those of the types that it refines.
    pub type_rules: &'m [Vec<&'static Rule>],
    pub global_id_type: Option<TypeId>,
    pub evaluator: Evaluator<'m>,
    pub findings: Vec<Finding>,
}

enum Job {
    Batch(Range<u32>),
    Unique,
    GlobalRules,
}

pub(super) fn findings(model: &Model) -> Vec<Finding> {
    let tables = model.tables;
    let program = Program::of(model.release());
    // Made on first use, as a model has few of the entities.
    let plans: Vec<_> = tables.entities.iter().map(|_| OnceLock::new()).collect();
    let plan_of =
        |entity: EntityId| plans[entity.index()].get_or_init(|| plan(tables, program, entity));
    let rules_of = |id| {
        tables
            .type_lineage(id)
            .flat_map(|id| owned_by(program.type_rules, id.to_bits()))
            .collect()
    };
    let type_rules: Vec<_> = tables.type_ids().map(rules_of).collect();
    let start = || Checker {
        model,
        tables,
        type_rules: &type_rules,
        global_id_type: tables.find_type("IfcGloballyUniqueId"),
        evaluator: Evaluator::new(model),
        findings: Vec::new(),
    };
    // The first batch builds the index of inverses while another thread looks for repeats.
    let mut jobs: Vec<_> = model
        .store
        .batches()
        .into_iter()
        .map(Job::Batch)
        .chain([Job::GlobalRules])
        .collect();
    jobs.insert(1, Job::Unique);
    let mut findings = Vec::new();
    let work = |checker: &mut Checker<'_>, job: &Job| {
        match job {
            Job::Batch(batch) => model
                .store
                .live(batch.clone())
                .for_each(|index| checker.instance(index, plan_of(model.store.entity(index)))),
            Job::Unique => checker.findings = unique::findings(model, program),
            Job::GlobalRules => program
                .global_rules
                .iter()
                .for_each(|rule| checker.global_rule(rule)),
        }
        std::mem::take(&mut checker.findings)
    };
    let Ok(()) = parallel::in_order(&jobs, start, work, |found| {
        findings.extend(found);
        Ok::<_, Infallible>(())
    });
    findings
}

fn plan(tables: &Tables, program: &Program, entity: EntityId) -> Plan {
    Plan {
        rules: tables
            .lineage(entity)
            .flat_map(|entity| owned_by(program.entity_rules, entity.to_bits()))
            .collect(),
        bounded_inverses: tables
            .inverses_of(entity)
            .filter(|inverse| inverse.min > 0 || inverse.max.is_some())
            .collect(),
    }
}

impl<'m> Checker<'m> {
    fn instance(&mut self, index: u32, plan: &Plan) {
        let instance = self.model.at(index);
        let record = self.model.store.record(index);
        let row = self.tables.entity(instance.entity_id());
        if row.is_abstract {
            let sentence = format!(
                "{} is abstract, so this must be one of its subtypes",
                row.name
            );
            self.findings.push(Finding::new(
                FindingKind::AbstractEntity,
                row.name.to_owned(),
                instance,
                sentence,
            ));
        }
        let mut values = [Stored::UNSET; MAX_ATTRIBUTES];
        let has_extras = record.spread(&mut values[..row.attributes.len()]);
        for (position, attribute) in self
            .tables
            .attributes_of(instance.entity_id())
            .enumerate()
            .filter(|(position, _)| !row.derives(*position))
        {
            self.attribute(index, attribute, values[position]);
        }
        for (key, value) in record.extras().take_while(|_| has_extras) {
            if let (Some(inverse), item @ Item::Dangling(target, _)) =
                (key.checked_sub(key::INVERSE), value.item())
                && !self.model.store.kept_ids.contains(&target)
            {
                let inverse = self.tables.inverse(instance.entity_id(), inverse.into());
                let sentence = format!("{} has {}", inverse.name, Value::new(self.model, item));
                self.findings.push(Finding::new(
                    FindingKind::DanglingReference,
                    self.rule_name(inverse.entity, inverse.name),
                    instance,
                    sentence,
                ));
            }
        }
        for inverse in &plan.bounded_inverses {
            let count = self
                .model
                .pointing_at(index, inverse.source, inverse.position)
                .count();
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

    pub fn rule_name(&self, entity: EntityId, member: &str) -> String {
        format!("{}.{member}", self.tables.entity(entity).name)
    }

    #[cold]
    fn inverse_cardinality(&mut self, index: u32, inverse: &InverseRow, count: usize) {
        let members = self
            .model
            .pointing_at(index, inverse.source, inverse.position)
            .take(3)
            .map(|member| self.model.at(member).to_string());
        let members = if count > 0 {
            format!(
                ": {}{}",
                members.collect::<Vec<_>>().join(", "),
                if count > 3 { ", …" } else { "" }
            )
        } else {
            String::new()
        };
        let source = self.tables.entity(inverse.source).name;
        let pointer = self
            .tables
            .attribute(inverse.source, inverse.position.into())
            .name;
        let sentence = format!(
            "{} must have {} ({source}.{pointer} pointing here), but has {count}{members}",
            inverse.name,
            allowed(inverse.min, inverse.max, "member")
        );
        self.findings.push(Finding::new(
            FindingKind::InverseCardinality,
            self.rule_name(inverse.entity, inverse.name),
            self.model.at(index),
            sentence,
        ));
    }

    fn global_rule(&mut self, rule: &'static Rule) {
        let verdict = self.evaluator.check(rule, Item::Unset);
        // The last of the instances that the rule ranges over gives the finding a place.
        if let Some(last) = self
            .model
            .instances()
            .filter(|instance| instance.is_of(EntityId::from_bits(rule.owner)))
            .last()
        {
            self.report(FindingKind::GlobalRule, rule, last.index, "", verdict);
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
            Finding::new(
                kind,
                rule.name.to_owned(),
                self.model.at(index),
                format_args!("{context}{sentence}"),
            )
        };
        self.findings.push(match verdict {
            Verdict::Passed => return,
            Verdict::Failed(sentence) => finding(kind, &sentence),
            // The value itself is an error already.
            Verdict::Unreadable => finding(
                FindingKind::NotEvaluated,
                "the rule reads a faulty value, so it could not be evaluated",
            )
            .into_warning(),
            Verdict::Endless => finding(
                FindingKind::NotEvaluated,
                "the rule follows references that never end, so it could not be evaluated; look for a cycle",
            ),
        });
    }
}

/// "at least 2 items", "exactly 1 member".
pub(super) fn allowed(min: u32, max: Option<u32>, noun: &str) -> String {
    match (min, max) {
        (_, Some(max)) if min == max => format!("exactly {}", counted(max as usize, noun)),
        (0, Some(max)) => format!("at most {}", counted(max as usize, noun)),
        (_, Some(max)) => format!("{min} to {}", counted(max as usize, noun)),
        (_, None) => format!("at least {}", counted(min as usize, noun)),
    }
}
