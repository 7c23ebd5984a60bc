//! Checks a model against a view: first which instances each root applies to, and then, instance by
//! instance, each concept of its roots that no other overrides.

use super::evaluate::Evaluator;
use super::grammar::Unsupported;
use super::view::{Concept, ModelView, Root, RootId};
use crate::check::{Finding, FindingKind, Severity, Validation};
use crate::interrupt;
use crate::model::{Instance, Model};
use crate::schema::Release;
use crate::text::{Quoted, counted};
use foldhash::HashSet;
use std::collections::BTreeMap;

struct Checker<'m, 'v> {
    model: &'m Model,
    view: &'v ModelView,
    evaluator: Evaluator<'m, 'v>,
    /// What could not be checked is said once, and not for every instance.
    reported: HashSet<(ConceptId, Skipped)>,
    findings: Vec<Finding>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ConceptId {
    root: RootId,
    /// Its place among the root's concepts.
    at: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Skipped {
    Wholly,
    InPart,
}

impl Model {
    /// Checks the concepts of a model view. A `mandatory` or `excluded` one that is broken is an
    /// error, and any other a warning. What cannot be checked is reported, and never passed.
    ///
    /// ```
    /// use ifcxml::{Model, ModelView};
    ///
    /// let view = ModelView::from_bytes(
    ///     r#"<ConceptRoot applicableRootEntity="IfcPump"><Concepts><Concept name="Fan type">
    ///       <Template ref="35a2e10e-20df-40f4-ab2f-dacf0a6744f4"/>
    ///       <Requirements><Requirement requirement="mandatory"/></Requirements>
    ///       <TemplateRules><TemplateRule Parameters="RelatingType[Type]='IfcFanType'"/></TemplateRules>
    ///     </Concept></Concepts></ConceptRoot>"#,
    /// )?;
    /// let validation = Model::open("testdata/plant-room.ifcxml")?.validate_view(&view);
    /// assert!(!validation.is_valid());
    /// assert_eq!(validation.findings()[0].rule.as_deref(), Some("IfcPump.Fan type"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn validate_view(&self, view: &ModelView) -> Validation {
        if let Some(refusal) = self.refusal_to_check("a model view") {
            return refusal;
        }
        let mut checker = Checker {
            model: self,
            view,
            evaluator: Evaluator::new(self, view),
            reported: HashSet::default(),
            findings: Vec::new(),
        };
        for reason in view
            .unsupported
            .iter()
            .chain(&other_schema(view, self.release()))
        {
            let finding = Finding::general(FindingKind::NotEvaluated, None, format!("{reason}."));
            checker.findings.push(finding.into_warning());
        }
        let mut roots_of = BTreeMap::<u32, Vec<RootId>>::new();
        for root in view.root_ids() {
            checker.select(root);
            for instance in checker.evaluator.population(root) {
                roots_of.entry(instance.index).or_default().push(root);
            }
        }
        for (index, roots) in roots_of {
            interrupt::checkpoint();
            checker.instance(self.at(index), &roots);
        }
        Validation::of(self, "a model view", checker.findings)
    }
}

/// Says so if the view is surely for another schema. A name that is not known may mean any.
fn other_schema(view: &ModelView, release: Release) -> Option<Unsupported> {
    let may_fit = |name| Release::from_clue(name).is_none_or(|named| named.is_akin_to(release));
    let schema = view
        .schemas
        .iter()
        .find(|names| !names.split_whitespace().any(may_fit))?;
    Some(format!(
        "the view is for {}, but the model is {release}",
        Quoted(schema)
    ))
}

/// Says so if a root applies to too few instances, or too many.
fn wrong_occurrence(root: &Root, count: usize) -> Option<String> {
    let min = root.min_occurrence;
    let limits = match root.max_occurrence {
        Some(max) if count < min || count > max => format!("{min} to {max}"),
        None if count < min => format!("at least {min}"),
        _ => return None,
    };
    let found = counted(count, "applicable instance");
    Some(format!(
        "the model has {found} of {}, but must have {limits}.",
        root.entity
    ))
}

impl<'m, 'v> Checker<'m, 'v> {
    /// Sets the population of a root, and reports what is wrong with it.
    fn select(&mut self, id: RootId) {
        let root = self.view.root(id);
        let selected = self.applicable(id);
        let mut report = |kind, severity, message| {
            let rule = root.rule_name(super::view::APPLICABILITY);
            self.findings.push(Finding {
                severity,
                ..Finding::general(kind, Some(rule), message)
            });
        };
        match &selected {
            Ok(found) => {
                if let Some(message) = wrong_occurrence(root, found.len()) {
                    report(FindingKind::Concept, Severity::Error, message);
                }
            }
            // Any of its concepts might have been broken.
            Err(reason) => {
                let gravest = root.concepts.iter().filter_map(Concept::severity).min();
                let message = format!("a concept root was not checked: {reason}.");
                report(
                    FindingKind::NotEvaluated,
                    gravest.unwrap_or(Severity::Warning),
                    message,
                );
            }
        }
        self.evaluator
            .set_population(id, selected.unwrap_or_default());
    }

    fn applicable(&mut self, id: RootId) -> Result<Vec<Instance<'m>>, Unsupported> {
        let root = self.view.root(id);
        // An entity of another release is no fault: this model just has no instance of it.
        if Release::ALL
            .iter()
            .all(|release| release.entity(&root.entity).is_none())
        {
            return Err(format!("{} is no entity of IFC", Quoted(&root.entity)));
        }
        let candidates = self.model.instances_of(&root.entity).into_iter().flatten();
        let candidates: Vec<_> = candidates.collect();
        let rule = match &root.applicability {
            Ok(Some(rule)) => rule,
            Err(reason) if !candidates.is_empty() => return Err(reason.clone()),
            _ => return Ok(candidates),
        };
        // For a `[Unique]` in this rule, the population is all the candidates.
        self.evaluator.set_population(id, candidates.clone());
        let mut selected = Vec::new();
        for instance in candidates {
            interrupt::checkpoint();
            if self.evaluator.holds(rule, id, instance)? {
                selected.push(instance);
            }
        }
        Ok(selected)
    }

    fn instance(&mut self, instance: Instance<'m>, roots: &[RootId]) {
        let view = self.view;
        let roots = self.specialized(roots);
        let concepts = roots.iter().flat_map(|&root| {
            (0..view.root(root).concepts.len()).map(move |at| ConceptId { root, at })
        });
        let is_override = |id: &ConceptId| self.concept(*id).overrides.is_some();
        let overrides: Vec<_> = concepts.clone().filter(is_override).collect();
        let first = self.findings.len();
        for id in concepts {
            if !overrides.iter().any(|other| self.replaces(*other, id)) {
                self.check(instance, id);
            }
        }
        // A view and the view that it extends often state the same concept.
        let mut seen = HashSet::default();
        let mut new = self.findings.split_off(first);
        new.retain(|finding| {
            seen.insert((
                finding.severity,
                finding.rule.clone(),
                finding.message.clone(),
            ))
        });
        self.findings.extend(new);
    }

    /// These roots, with those that they take on and without those that they switch off.
    fn specialized(&self, applicable: &[RootId]) -> Vec<RootId> {
        let view = self.view;
        let mut roots = applicable.to_vec();
        for special in applicable
            .iter()
            .flat_map(|id| &view.root(*id).specializations)
        {
            let is_named = |id: &RootId| view.root(*id).uuid.as_ref() == Some(&special.uuid);
            if let Some(other) = view.root_ids().find(is_named) {
                roots.retain(|root| *root != other);
                if !special.is_override {
                    roots.push(other);
                }
            }
        }
        roots
    }

    fn concept(&self, id: ConceptId) -> &'v Concept {
        &self.view.root(id.root).concepts[id.at]
    }

    /// An override replaces its bases, or if it names none, what a supertype has for the same template.
    fn replaces(&self, overriding: ConceptId, other: ConceptId) -> bool {
        let own = self.concept(overriding);
        let replaced = self.concept(other);
        if let Some(bases) = own.overrides.as_ref().filter(|bases| !bases.is_empty()) {
            return replaced
                .uuid
                .as_ref()
                .is_some_and(|uuid| bases.contains(uuid));
        }
        let Some(entity) = self
            .model
            .release()
            .entity(&self.view.root(overriding.root).entity)
        else {
            return false;
        };
        let other_entity = &self.view.root(other.root).entity;
        own.template == replaced.template
            && entity
                .supertypes()
                .any(|above| above.name() == other_entity)
    }

    fn rule_name(&self, id: ConceptId) -> String {
        self.view.root(id.root).rule_name(&self.concept(id).name)
    }

    fn check(&mut self, instance: Instance<'m>, id: ConceptId) {
        let concept = self.concept(id);
        if concept.severity().is_none() {
            return;
        }
        let rule = match &concept.rule {
            Ok(rule) => rule,
            Err(reason) => return self.report_skipped(id, Skipped::Wholly, reason),
        };
        let holds = match self.evaluator.holds(rule, id.root, instance) {
            Ok(holds) => holds,
            Err(reason) => return self.report_skipped(id, Skipped::Wholly, &reason),
        };
        if let Some(part) = concept.unchecked {
            self.report_skipped(id, Skipped::InPart, part);
        }
        let (severity, verdict) = if holds {
            (concept.if_true, "is ruled out by the view, but holds")
        } else {
            (concept.if_false, "is not met")
        };
        if let Some(severity) = severity {
            let culprit = self.evaluator.culprit(rule, id.root, instance, holds);
            let sentence = format!("the concept {} {verdict}: {culprit}", Quoted(&concept.name));
            let finding =
                Finding::new(FindingKind::Concept, self.rule_name(id), instance, sentence);
            self.findings.push(Finding {
                severity,
                ..finding
            });
        }
    }

    /// The finding is as grave as the worst that the concept could have given.
    fn report_skipped(&mut self, id: ConceptId, skipped: Skipped, detail: &str) {
        let concept = self.concept(id);
        if let Some(severity) = concept.severity()
            && self.reported.insert((id, skipped))
        {
            let how = match skipped {
                Skipped::Wholly => "was not checked:",
                Skipped::InPart => "was checked without",
            };
            let name = Quoted(&concept.name);
            let line = concept.line;
            let message = format!("the concept {name} on line {line} of the view {how} {detail}.");
            let finding =
                Finding::general(FindingKind::NotEvaluated, Some(self.rule_name(id)), message);
            self.findings.push(Finding {
                severity,
                ..finding
            });
        }
    }
}
