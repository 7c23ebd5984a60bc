//! Takes each instance through the specifications that may apply to its entity.
//!
//! Instances are the outer loop, so that one's facts are worked out once and then dropped, and the
//! findings come in the order of the file.

use super::facts::{Context, Doubt, Facts, names_of};
use super::specification::{Facet, Specification};
use super::{Ids, wording};
use crate::check::{Finding, FindingKind, Tally};
use crate::model::Model;
use crate::parallel;
use crate::schema::Entity;
use crate::text::allowed;
use std::cell::OnceCell;
use std::convert::Infallible;

/// A batch has about this many pairs of an instance and a specification.
const PAIRS_PER_BATCH: usize = 512;

/// The entities that can have properties or a classification, though they have no GlobalId.
const RESOURCES: [&str; 3] = ["IfcMaterial", "IfcMaterialDefinition", "IfcProfileDef"];

/// The `requirement` of a finding on whether a specification applies at all.
const APPLICABILITY: &str = "applicability";

impl Finding {
    fn asking(self, requirement: &str, expected: &str, actual: Option<String>) -> Self {
        Self {
            requirement: Some(requirement.into()),
            expected: Some(expected.into()),
            actual,
            ..self
        }
    }
}

#[derive(Default)]
struct Batch {
    findings: Vec<Finding>,
    /// For each pair that applies, its specification and whether it passed.
    verdicts: Vec<(usize, bool)>,
}

pub(super) fn check(model: &Model, ids: &Ids) -> (Vec<Finding>, Vec<Tally>) {
    let specifications = &ids.specifications;
    let context = Context::new(model);
    let mut by_entity = vec![Vec::new(); model.tables.entities.len()];
    for (entity, _) in model.entity_counts() {
        let names = names_of(entity);
        let places =
            (0..specifications.len()).filter(|at| may_apply(&specifications[*at], entity, &names));
        by_entity[entity.id.index()] = places.collect();
    }
    let candidates_for = |index: u32| &by_entity[model.entity_at(index).index()];
    let instances = model.live_indices();
    let instances = Vec::from_iter(instances.filter(|index| !candidates_for(*index).is_empty()));
    let pairs: usize = instances
        .iter()
        .map(|index| candidates_for(*index).len())
        .sum();
    let batch_size = (PAIRS_PER_BATCH * instances.len())
        .div_ceil(pairs.max(1))
        .max(1);

    let tallies = (1..)
        .zip(specifications)
        .map(|(number, it)| empty_tally(ids, number, it));
    let mut tallies = Vec::from_iter(tallies);
    let keys = Vec::from_iter(tallies.iter().map(Tally::key));
    let work = |(): &mut (), indices: &&[u32]| {
        let mut batch = Batch::default();
        for index in *indices {
            let facts = Facts::new(model.at(*index), &context);
            batch.check(&facts, specifications, &keys, candidates_for(*index));
        }
        batch
    };
    let mut findings = Vec::new();
    let take = |batch: Batch| {
        findings.extend(batch.findings);
        for (at, has_passed) in batch.verdicts {
            tallies[at].applicable += 1;
            tallies[at].passed += usize::from(has_passed);
        }
        Ok::<_, Infallible>(())
    };
    let Ok(()) = parallel::in_order(
        &Vec::from_iter(instances.chunks(batch_size)),
        || (),
        work,
        take,
    );
    let general = specifications
        .iter()
        .zip(&mut tallies)
        .filter_map(|(it, tally)| settle(it, tally));
    findings.splice(0..0, general);
    (findings, tallies)
}

/// False only if it surely applies to no instance of the entity.
fn may_apply(specification: &Specification, entity: Entity, names: &[String]) -> bool {
    let is_object = || entity.is_a("IfcObjectDefinition");
    let is_named = specification.entity().is_some();
    let allows = |facet: &Facet| match facet {
        Facet::Entity(wanted) => names.iter().any(|name| wanted.name.admits_text(name)),
        Facet::Attribute { name, .. } => entity.attributes().any(|it| name.admits_text(it.name())),
        _ if is_named => true,
        Facet::Property(_) | Facet::Classification { .. } => {
            is_object() || RESOURCES.iter().any(|it| entity.is_a(it))
        }
        Facet::Material(_) | Facet::PartOf { .. } => is_object(),
    };
    let facets = &specification.applicability;
    specification.error.is_none() && !facets.is_empty() && facets.iter().all(allows)
}

impl Batch {
    fn check(
        &mut self,
        facts: &Facts<'_, '_>,
        specifications: &[Specification],
        keys: &[u64],
        candidates: &[usize],
    ) {
        // What all its findings have in common.
        let template = OnceCell::new();
        let finding = |specification: &Specification, parts: &[&str]| {
            let (template, subject) = template.get_or_init(|| {
                let finding = Finding::new(FindingKind::Ids, None, facts.instance, "");
                (
                    Finding {
                        message: String::new(),
                        ..finding
                    },
                    format!("{}: ", facts.instance),
                )
            });
            Finding {
                rule: Some(specification.name.clone()),
                message: [&[subject.as_str()], parts].concat().concat(),
                ..template.clone()
            }
        };
        for &at in candidates {
            let specification = &specifications[at];
            let before = self.findings.len();
            match applies(specification, facts) {
                Ok(false) => continue,
                Err(doubt) => {
                    let doubt = match doubt {
                        Doubt::Unit => {
                            "it may be applicable, but a number in it cannot be converted to SI; give it one sound unit."
                        }
                        Doubt::Order => {
                            "it may be applicable, but a time or duration in it may be on either side of a bound; give both a time zone or neither, and durations in the same units."
                        }
                    };
                    self.findings.push(finding(specification, &[doubt]).asking(
                        APPLICABILITY,
                        "a sure answer",
                        None,
                    ));
                }
                Ok(true) if specification.is_prohibition() => {
                    let what = wording::applicability(&specification.applicability);
                    let parts = [
                        "the model must have no instance for which ",
                        &what,
                        ", and this is one.",
                        &specification.instructions,
                    ];
                    let actual = Some(facts.instance.entity().name().into());
                    self.findings.push(finding(specification, &parts).asking(
                        APPLICABILITY,
                        "no instance",
                        actual,
                    ));
                }
                Ok(true) => {
                    for it in &specification.requirements {
                        let found = match &it.slip {
                            Some(slip) => format!(
                                "the requirement is faulty, so nothing meets it; see {slip}"
                            ),
                            None if facts.fulfils(&it.facet, it.cardinality) => continue,
                            None => facts.found(&it.facet, it.cardinality),
                        };
                        let parts = [&it.demand, ", but ", &found, ".", &it.instructions];
                        let actual = facts.actual(&it.facet, it.cardinality);
                        self.findings.push(finding(specification, &parts).asking(
                            &it.subject,
                            &it.expected,
                            actual,
                        ));
                    }
                }
            }
            for finding in &mut self.findings[before..] {
                finding.details.0.specification = keys[at];
            }
            self.verdicts.push((at, self.findings.len() == before));
        }
    }
}

/// An error if that hangs on a comparison without a sure answer.
fn applies(specification: &Specification, facts: &Facts<'_, '_>) -> Result<bool, Doubt> {
    let mut verdict = Ok(true);
    for facet in &specification.applicability {
        facts.doubt.set(None);
        match (facts.has(facet), facts.doubt.get()) {
            (true, _) => {}
            (false, Some(doubt)) => verdict = Err(doubt),
            (false, None) => return Ok(false),
        }
    }
    verdict
}

/// How many instances it must apply to, unless any number will do.
fn wanted_count(specification: &Specification) -> Option<String> {
    let Specification { fewest, most, .. } = *specification;
    let words = || allowed(fewest as u32, most.map(|most| most as u32), "instance");
    (fewest > 0 || most.is_some()).then(words)
}

fn empty_tally(ids: &Ids, number: usize, specification: &Specification) -> Tally {
    let count = match specification.is_prohibition() {
        true => Some("no such instance".into()),
        false => wanted_count(specification),
    };
    let count = count.map(|it| format!("the model must have {it}"));
    let requirements = specification
        .requirements
        .iter()
        .map(|it| it.demand.clone());
    Tally {
        applies_to: wording::applicability(&specification.applicability),
        demands: requirements.chain(count).collect(),
        number,
        ids_title: ids.title.clone(),
        name: specification.name.clone(),
        description: specification.description.clone(),
        applicable: 0,
        passed: 0,
        failed: 0,
        is_met: false,
        is_prohibition: specification.is_prohibition(),
    }
}

/// Finishes the tally, and gives the finding on the model as a whole if there is one.
fn settle(specification: &Specification, tally: &mut Tally) -> Option<Finding> {
    let Specification { fewest, most, .. } = *specification;
    let count = tally.applicable;
    let is_miscounted = count < fewest || most.is_some_and(|most| count > most && most > 0);
    let general =
        |message| Finding::general(FindingKind::Ids, Some(specification.name.clone()), message);
    let mut finding = match (&specification.error, wanted_count(specification)) {
        (Some(error), _) => {
            let message = format!("The specification is faulty, and was not checked; see {error}.");
            Some(general(message).asking(APPLICABILITY, "a sound specification", None))
        }
        (None, Some(wanted)) if is_miscounted => {
            let (what, instructions) = (&tally.applies_to, &specification.instructions);
            let message = format!(
                "The model must have {wanted} for which {what}, but has {count}.{instructions}"
            );
            Some(general(message).asking("count", &wanted, Some(count.to_string())))
        }
        _ => None,
    };
    tally.failed = count - tally.passed;
    tally.is_met = tally.failed == 0 && finding.is_none();
    finding.as_mut()?.details.0.specification = tally.key();
    finding
}
