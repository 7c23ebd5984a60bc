//! Checks a model against a view.

use super::compare::Comparer;
use super::grammar::Logic;
use super::matching::{Matcher, Row};
use super::view::{Concept, Root, Rule};
use super::{ModelView, Unsupported};
use crate::check::{Finding, FindingKind, Severity, Validation};
use crate::model::{Instance, Model, Value};
use crate::schema::Release;
use crate::text::{Quoted, counted};
use foldhash::{HashMap, HashSet};
use std::cell::RefCell;
use std::rc::Rc;

type Rows<'m> = Rc<Vec<Row<'m>>>;
type Counts = HashMap<String, usize>;

struct Checker<'m, 'v> {
    model: &'m Model,
    view: &'v ModelView,
    /// The rows of each selector for the instance that was last looked at.
    rows: RefCell<HashMap<usize, (u32, Rows<'m>)>>,
    /// For a root, a selector and a column: how many applicable instances have each value.
    counts: RefCell<HashMap<(usize, usize, usize), Counts>>,
    /// The instances that each root applies to.
    populations: Vec<Vec<Instance<'m>>>,
    /// The concepts that have been reported as not evaluated.
    reported: HashSet<(usize, usize, bool)>,
    findings: Vec<Finding>,
}

impl Model {
    /// Checks the concepts of a model view. A `mandatory` or `excluded` one that is broken is an
    /// error, and any other a warning. What cannot be checked is reported, and never passed.
    pub fn validate_view(&self, view: &ModelView) -> Validation {
        let (rows, counts, reported) = Default::default();
        let mut checker = Checker {
            model: self,
            view,
            rows,
            counts,
            populations: Vec::new(),
            reported,
            findings: Vec::new(),
        };
        let is_other = |schema: &&String| {
            !schema.split_whitespace().any(|name| {
                Release::from_clue(name)
                    .is_none_or(|release| release.schema_name() == self.release().schema_name())
            })
        };
        let other_schema = view.schemas.iter().find(is_other).map(|schema| {
            format!(
                "the view is for {}, but the model is {}",
                Quoted(schema),
                self.release()
            )
        });
        for reason in view.unsupported.iter().chain(&other_schema) {
            checker.findings.push(
                Finding::general(FindingKind::NotEvaluated, None, format!("{reason}."))
                    .into_warning(),
            );
        }
        (0..view.roots.len()).for_each(|root| checker.select(root));
        let mut roots_of = std::collections::BTreeMap::<u32, Vec<usize>>::new();
        for (root, population) in checker.populations.iter().enumerate() {
            population
                .iter()
                .for_each(|instance| roots_of.entry(instance.index).or_default().push(root));
        }
        roots_of
            .into_iter()
            .for_each(|(index, roots)| checker.instance(self.at(index), roots));
        Validation::new(checker.findings)
    }
}

impl Concept {
    fn severity(&self) -> Option<Severity> {
        [self.if_false, self.if_true].into_iter().flatten().min()
    }
}

impl<'m> Checker<'m, '_> {
    /// Finds the instances that a root applies to.
    fn select(&mut self, at: usize) {
        let root = &self.view.roots[at];
        let candidates: Vec<_> = self
            .model
            .instances_of(&root.entity)
            .into_iter()
            .flatten()
            .collect();
        self.populations.push(candidates.clone());
        let is_known = Release::ALL
            .iter()
            .any(|release| release.entity(&root.entity).is_some());
        let selected = match &root.applicability {
            _ if !is_known => Err(format!("{} is no entity of IFC", Quoted(&root.entity))),
            Ok(None) => Ok(candidates),
            Ok(Some(rule)) => candidates
                .into_iter()
                .filter_map(|instance| {
                    self.holds(rule, at, instance)
                        .map(|holds| holds.then_some(instance))
                        .transpose()
                })
                .collect(),
            Err(_) if candidates.is_empty() => Ok(candidates),
            Err(reason) => Err(reason.clone()),
        };
        let severity = root
            .concepts
            .iter()
            .filter_map(Concept::severity)
            .min()
            .unwrap_or(Severity::Warning);
        let mut report = |kind, severity, message| {
            self.findings.push(Finding {
                severity,
                ..Finding::general(
                    kind,
                    Some(format!("{}.Applicability", root.entity)),
                    message,
                )
            })
        };
        match (&selected, root.occurrences) {
            (Err(reason), _) => report(
                FindingKind::NotEvaluated,
                severity,
                format!("a concept root was not checked: {reason}."),
            ),
            (Ok(found), (min, max))
                if found.len() < min || max.is_some_and(|max| found.len() > max) =>
            {
                let limits = max.map_or(format!("at least {min}"), |max| format!("{min} to {max}"));
                report(
                    FindingKind::Concept,
                    Severity::Error,
                    format!(
                        "the model has {} of {}, but must have {limits}.",
                        counted(found.len(), "applicable instance"),
                        root.entity
                    ),
                );
            }
            _ => {}
        }
        self.populations[at] = selected.unwrap_or_default();
    }

    fn instance(&mut self, instance: Instance<'m>, mut roots: Vec<usize>) {
        let all = &self.view.roots;
        for (uuid, overrides) in roots
            .clone()
            .into_iter()
            .flat_map(|root| &all[root].specializations)
        {
            let other = all.iter().position(|root| root.uuid.as_ref() == Some(uuid));
            roots.retain(|root| Some(*root) != other);
            roots.extend(other.filter(|_| !overrides));
        }
        let concepts = || {
            roots.iter().flat_map(|root| {
                all[*root]
                    .concepts
                    .iter()
                    .enumerate()
                    .map(move |(at, concept)| (*root, at, concept))
            })
        };
        let overriding: Vec<_> = concepts()
            .filter(|(.., concept)| concept.overrides.is_some())
            .collect();
        let first = self.findings.len();
        for (root, at, concept) in concepts() {
            if !overriding.iter().any(|(other_root, _, other)| {
                self.replaces((&all[*other_root], other), (&all[root], concept))
            }) {
                self.concept(instance, (root, at), concept);
            }
        }
        // A view and the view that it extends often state the same concept.
        let mut seen = HashSet::default();
        let new = self.findings.split_off(first);
        self.findings.extend(new.into_iter().filter(|finding| {
            seen.insert((
                finding.severity,
                finding.rule.clone(),
                finding.message.clone(),
            ))
        }));
    }

    fn replaces(
        &self,
        (own_root, own): (&Root, &Concept),
        (other_root, other): (&Root, &Concept),
    ) -> bool {
        match &own.overrides {
            Some(bases) if !bases.is_empty() => {
                other.uuid.as_ref().is_some_and(|uuid| bases.contains(uuid))
            }
            _ => {
                let is_inherited =
                    self.model
                        .release()
                        .entity(&own_root.entity)
                        .is_some_and(|entity| {
                            entity
                                .supertypes()
                                .any(|above| above.name() == other_root.entity)
                        });
                is_inherited && own.template == other.template
            }
        }
    }

    fn concept(&mut self, instance: Instance<'m>, (root, at): (usize, usize), concept: &Concept) {
        let Some(gravest) = concept.severity() else {
            return;
        };
        let name = Quoted(&concept.name);
        let rule_name = || format!("{}.{}", self.view.roots[root].entity, concept.name);
        let outcome = concept
            .rule
            .as_ref()
            .map_err(Clone::clone)
            .and_then(|rule| Ok((rule, self.holds(rule, root, instance)?)));
        let skipped = match &outcome {
            Err(reason) => Some(format!("was not checked: {reason}")),
            Ok(_) => concept
                .unchecked
                .map(|part| format!("was checked without {part}")),
        };
        if let Some(skipped) = skipped.filter(|_| self.reported.insert((root, at, outcome.is_ok())))
        {
            let message = format!(
                "the concept {name} on line {} of the view {skipped}.",
                concept.line
            );
            self.findings.push(Finding {
                severity: gravest,
                ..Finding::general(FindingKind::NotEvaluated, Some(rule_name()), message)
            });
        }
        let Ok((rule, holds)) = outcome else { return };
        if let Some(severity) = if holds {
            concept.if_true
        } else {
            concept.if_false
        } {
            let verdict = if holds {
                "is ruled out by the view, but holds"
            } else {
                "is not met"
            };
            let sentence = format!(
                "the concept {name} {verdict}: {}",
                self.culprit(rule, root, instance, holds)
            );
            self.findings.push(Finding {
                severity,
                ..Finding::new(FindingKind::Concept, rule_name(), instance, sentence)
            });
        }
    }

    /// The first rule that made the whole come out as it did.
    fn culprit(&self, rule: &Rule, root: usize, instance: Instance<'m>, result: bool) -> String {
        match rule {
            Rule::Parameters { text, .. } => {
                format!("{} {text}", if result { "it has" } else { "nothing has" })
            }
            Rule::Presence(_) => {
                format!(
                    "the data of its template is {}",
                    if result { "there" } else { "missing" }
                )
            }
            Rule::Combine(logic, parts) => {
                let wanted = result != matches!(logic, Logic::Not | Logic::Nand | Logic::Nor);
                let results = parts
                    .iter()
                    .map(|part| (part, self.holds(part, root, instance) == Ok(true)));
                let blamed = results
                    .clone()
                    .find(|(_, result)| *result == wanted)
                    .or(results.clone().next());
                blamed
                    .map(|(part, result)| self.culprit(part, root, instance, result))
                    .unwrap_or_default()
            }
        }
    }

    fn holds(&self, rule: &Rule, root: usize, instance: Instance<'m>) -> Result<bool, Unsupported> {
        match rule {
            Rule::Presence(selector) => self
                .matcher(*selector)
                .is_present(&self.view.selectors[*selector].root, instance),
            Rule::Combine(logic, parts) => {
                let true_count = parts.iter().try_fold(0, |count, part| {
                    self.holds(part, root, instance)
                        .map(|holds| count + usize::from(holds))
                })?;
                Ok(logic.apply(true_count, parts.len()))
            }
            Rule::Parameters {
                selector,
                expression,
                precision,
                ..
            } => {
                let comparer = Comparer {
                    precision: *precision,
                    is_unique: &|column, value| self.is_unique((root, *selector, column), value),
                };
                self.rows(*selector, instance)?
                    .iter()
                    .try_fold(false, |found, row| {
                        Ok(found || comparer.holds(expression, row)?)
                    })
            }
        }
    }

    fn matcher(&self, selector: usize) -> Matcher<'m, '_> {
        Matcher {
            model: self.model,
            selector: &self.view.selectors[selector],
        }
    }

    fn rows(&self, selector: usize, instance: Instance<'m>) -> Result<Rows<'m>, Unsupported> {
        if let Some((_, rows)) = self
            .rows
            .borrow()
            .get(&selector)
            .filter(|(index, _)| *index == instance.index)
        {
            return Ok(rows.clone());
        }
        let rows = Rc::new(self.matcher(selector).rows(instance)?);
        self.rows
            .borrow_mut()
            .insert(selector, (instance.index, rows.clone()));
        Ok(rows)
    }

    fn is_unique(
        &self,
        key @ (root, selector, column): (usize, usize, usize),
        value: &Value<'m>,
    ) -> Result<bool, Unsupported> {
        let identity = |value: &Value<'m>| {
            value.as_instance().map_or_else(
                || format!("{value:?}"),
                |instance| instance.index.to_string(),
            )
        };
        if !self.counts.borrow().contains_key(&key) {
            let mut counts = HashMap::default();
            for instance in &self.populations[root] {
                let own: HashSet<_> = self
                    .matcher(selector)
                    .rows(*instance)?
                    .iter()
                    .filter_map(|row| Some(identity(&row[column].as_ref()?.value)))
                    .collect();
                own.into_iter()
                    .for_each(|value| *counts.entry(value).or_insert(0) += 1);
            }
            self.counts.borrow_mut().insert(key, counts);
        }
        Ok(self.counts.borrow()[&key]
            .get(&identity(value))
            .is_none_or(|count| *count < 2))
    }
}
