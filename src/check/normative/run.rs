//! What the function of a rule works with.

use super::precision::Precisions;
use super::rule::{Kind, Rule};
use super::shapes::Points;
use super::shells::Shell;
use crate::check::{Finding, FindingKind};
use crate::model::populations::Populations;
use crate::model::{Instance, Model};
use crate::text::{Quoted, alternatives};
use foldhash::{HashMap, HashSet};
use std::fmt::Display;
use std::sync::OnceLock;

/// What all rules have in common.
pub(super) struct Shared<'m> {
    model: &'m Model,
    pub populations: Populations<'m>,
    points: Points,
    /// By face set. Whichever rule comes to one first builds it.
    shells: HashMap<u32, OnceLock<Option<Shell>>>,
    precisions: Precisions,
    faceted_shells: OnceLock<HashSet<u32>>,
}

impl<'m> Shared<'m> {
    pub fn new(model: &'m Model) -> Self {
        let populations = Populations::new(model);
        let contexts = populations.all("IfcGeometricRepresentationContext");
        let face_sets = populations.all("IfcConnectedFaceSet").into_iter();
        Self {
            model,
            shells: face_sets.map(|it| (it.index, OnceLock::new())).collect(),
            points: Points::new(model, &populations),
            populations,
            precisions: Precisions::new(&contexts),
            faceted_shells: OnceLock::new(),
        }
    }
}

/// One rule on some of a model.
pub(super) struct Run<'s, 'm> {
    pub model: &'m Model,
    shared: &'s Shared<'m>,
    rule: &'static Rule,
    pub findings: Vec<Finding>,
}

impl<'s, 'm> Run<'s, 'm> {
    pub fn new(shared: &'s Shared<'m>, rule: &'static Rule) -> Self {
        Self {
            model: shared.model,
            shared,
            rule,
            findings: Vec::new(),
        }
    }

    pub fn all(&self, entity: &str) -> Vec<Instance<'m>> {
        self.shared.populations.all(entity)
    }

    pub fn points(&self) -> &'s Points {
        &self.shared.points
    }

    /// That of an `IfcConnectedFaceSet`, unless a part of it is faulty.
    pub fn shell(&self, set: Instance<'_>) -> Option<&'s Shell> {
        let shell = self.shared.shells.get(&set.index)?;
        shell
            .get_or_init(|| Shell::of_faces(set, self.points()))
            .as_ref()
    }

    /// Without those of its subtypes.
    pub fn own(&self, entity: &str) -> impl Iterator<Item = Instance<'m>> + use<'s, 'm> {
        let (model, shared) = (self.model, self.shared);
        let indices = model
            .tables
            .find_entity(entity)
            .map(|it| shared.populations.own(it));
        indices.into_iter().flatten().map(|index| model.at(*index))
    }

    pub fn precisions(&self) -> Precisions {
        self.shared.precisions
    }

    /// In IFC2X3 an `IfcFacetedBrepWithVoids` is no `IfcFacetedBrep`, so its shells do not count there.
    pub fn bounds_faceted_brep(&self, shell: Instance<'_>) -> bool {
        let find = || {
            let breps = self.all("IfcFacetedBrep");
            let shells = breps.into_iter().flat_map(Instance::references);
            shells.map(|it| it.index).collect()
        };
        self.shared
            .faceted_shells
            .get_or_init(find)
            .contains(&shell.index)
    }

    /// Nothing in EXPRESS reports an index that picks no point, so the rule must not pass in silence.
    pub fn fail_to_index(&mut self, instance: Instance<'_>) {
        let sentence = "an index picks no point, or a point is faulty, so the rule could not be evaluated; correct that";
        let finding = self.own_finding(Finding::new(
            FindingKind::NotEvaluated,
            None,
            instance,
            sentence,
        ));
        self.findings.push(finding.into_warning());
    }

    /// The sentence says what was found and what to do, and has no full stop.
    pub fn fail(&mut self, instance: Instance<'_>, sentence: impl Display) {
        self.add(Finding::new(
            FindingKind::Normative,
            None,
            instance,
            sentence,
        ));
    }

    pub fn fail_model(&mut self, sentence: impl Display) {
        self.add(Finding::general(
            FindingKind::Normative,
            None,
            format!("{sentence}."),
        ));
    }

    fn own_finding(&self, finding: Finding) -> Finding {
        let code = self.rule.code;
        Finding {
            rule: Some(code.into()),
            message: format!("{code}: {}", finding.message),
            ..finding
        }
    }

    /// Makes a finding this rule's.
    pub fn add(&mut self, finding: Finding) {
        let finding = self.own_finding(Finding {
            kind: FindingKind::Normative,
            ..finding
        });
        self.findings.push(if self.rule.kind == Kind::Practice {
            finding.into_warning()
        } else {
            finding
        });
    }

    /// `holder` is the instance itself, or something of its own.
    pub fn expect_text(
        &mut self,
        instance: Instance<'_>,
        holder: Instance<'_>,
        attribute: &str,
        allowed: &[&str],
    ) {
        if !holder
            .text(attribute)
            .is_some_and(|text| allowed.contains(&text))
        {
            self.fail_text(instance, holder, attribute, allowed);
        }
    }

    /// Reports that a text is none of those allowed, for a rule that compares in a way of its own.
    pub fn fail_text(
        &mut self,
        instance: Instance<'_>,
        holder: Instance<'_>,
        attribute: &str,
        allowed: &[&str],
    ) {
        let whose = if holder == instance {
            format!("its {attribute}")
        } else {
            format!("the {attribute} of {holder}")
        };
        let found = stated(holder.text(attribute));
        self.fail(
            instance,
            format!("{whose} is {found}; make it {}", alternatives(allowed)),
        );
    }
}

pub(super) fn stated(text: Option<&str>) -> String {
    text.map_or("not set".into(), |text| Quoted(text).to_string())
}

/// Short ways to what many rules ask.
pub(super) trait Lookups: Copy {
    fn is_exactly(self, entity: &str) -> bool;
    fn is_any_of(self, entities: &[&str]) -> bool;
    /// Whether an attribute is set and not empty, or an inverse has a member.
    fn has(self, name: &str) -> bool;
}

impl Lookups for Instance<'_> {
    fn is_exactly(self, entity: &str) -> bool {
        self.entity().name() == entity
    }

    fn is_any_of(self, entities: &[&str]) -> bool {
        entities.iter().any(|entity| self.is_a(entity))
    }

    fn has(self, name: &str) -> bool {
        match self.get(name) {
            Some(value) => {
                !value.is_unset()
                    && value.as_str() != Some("")
                    && value.as_list().is_none_or(|it| it.len() > 0)
            }
            None => self.inverse(name).is_some_and(|mut it| it.next().is_some()),
        }
    }
}
