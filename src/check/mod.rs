//! Every check of a model, and the one kind of [`Finding`] that they all give.
//!
//! `express/` has what the schema states, `xsd/` what the XSD asks of the text, `concepts/` what the
//! standard says beyond those, `mvd/` runs a model view, `ids/` a client's specifications, and
//! `normative/` buildingSMART's further rules. Each gives a [`Validation`], and those can be merged.
//!
//! `elements` ties each finding to the objects that `users` finds, `baseline/` compares the findings of two
//! models, and `report/` writes them for people and for other programs.

mod aside;
mod baseline;
pub(crate) mod concepts;
mod elements;
pub(crate) mod express;
mod finding;
#[cfg(feature = "ids")]
pub(crate) mod ids;
pub(crate) mod mvd;
#[cfg(feature = "normative")]
pub(crate) mod normative;
#[cfg(feature = "report")]
pub(crate) mod report;
mod rule_names;
mod tally;
mod typed_values;
mod users;
pub(crate) mod xsd;

pub use finding::{Finding, FindingKind, FindingStatus, Severity};
pub use rule_names::RuleNames;
pub use tally::Tally;
pub use typed_values::validate_value;

use crate::error::Result;
use crate::model::{Id, Model};
use aside::Aside;
use foldhash::HashSet;
use std::fmt::Display;

/// The findings of [`Model::validate`], in the order of the file.
///
/// ```
/// use ifcxml::{FindingKind, Model};
///
/// let xml = r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2">
///   <IfcWall id="i1" Name="North"/>
/// </ifcXML>"#;
/// let validation = Model::from_bytes(xml)?.validate();
/// assert!(!validation.is_valid());
/// let kinds: Vec<_> = validation.into_iter().map(|finding| finding.kind).collect();
/// assert_eq!(kinds, [FindingKind::MissingValue]);
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[must_use]
pub struct Validation {
    findings: Vec<Finding>,
    tallies: Vec<Tally>,
    notes: Vec<String>,
    #[serde(default)]
    scope: Aside<Scope>,
}

/// What was checked, for a report to say.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
struct Scope {
    /// That of the model.
    release: Option<String>,
    /// Each check that was run, in words.
    checks: Vec<String>,
    has_baseline: bool,
}

impl Validation {
    pub(crate) fn new(mut findings: Vec<Finding>) -> Self {
        // Sorting takes room for half of them, and there may be millions that are in order already.
        if !findings.is_sorted_by_key(Finding::place) {
            findings.sort_by_key(Finding::place);
        }
        Self {
            findings,
            ..Self::default()
        }
    }

    /// The findings of one check of a model, each with its element.
    pub(crate) fn of(model: &Model, check: impl Display, findings: Vec<Finding>) -> Self {
        Self::new(findings).of_check(check).with_elements(model)
    }

    pub(crate) fn of_check(mut self, check: impl Display) -> Self {
        self.scope.0.checks.push(check.to_string());
        self
    }

    /// Gives each finding its element and storey, from the model that it is about.
    ///
    /// Every check of a model does that itself. This is for [`validate_xsd`](crate::validate_xsd),
    /// which has only the text.
    pub fn with_elements(mut self, model: &Model) -> Self {
        let of_text = |it: &&mut Finding| it.kind == FindingKind::Xsd && it.instance.is_none();
        for finding in self
            .findings
            .iter_mut()
            .filter(|it| it.is_present())
            .filter(of_text)
        {
            let instance = finding.id.as_deref().and_then(|id| model.by_file_id(id));
            finding.instance = instance.map(|it| it.id());
        }
        elements::assign(model, &mut self.findings);
        self.scope.0.release = Some(model.release().to_string());
        self
    }

    /// Every error and warning.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// For each specification of an IDS that was checked, how many instances passed and failed it.
    pub fn tallies(&self) -> &[Tally] {
        &self.tallies
    }

    /// Sentences on what was checked, and on what was not and so cannot count as passed.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Adds a finding at its place in the order of the file. From then on it counts like any other,
    /// in [`is_valid`](Self::is_valid) and in every report.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let mut validation = model.validate();
    /// for pump in model.instances_of("IfcPump")? {
    ///     if pump.property("Acme_Asset", "SerialNumber").is_none() {
    ///         validation.push(ifcxml::Finding::error("Acme.Serial", pump, "it has no serial number"));
    ///     }
    /// }
    /// assert!(!validation.is_valid());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn push(&mut self, finding: Finding) {
        let at = self
            .findings
            .partition_point(|it| it.place() <= finding.place());
        self.findings.insert(at, finding);
    }

    /// Drops the findings of a rule, and returns how many there were. A kind such as `repair` stands
    /// for all its rules. [`RuleNames`] tells a misspelt name from one that has no findings.
    ///
    /// ```
    /// let xml = r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2"><IfcWall/></ifcXML>"#;
    /// let mut validation = ifcxml::Model::from_bytes(xml)?.validate();
    /// assert_eq!(validation.ignore("IfcRoot.GlobalId"), 1);
    /// assert!(validation.is_valid());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn ignore(&mut self, rule: &str) -> usize {
        let before = self.findings.len();
        self.findings.retain(|finding| !finding.is_of(rule));
        let is_kind = rule == <&str>::from(FindingKind::Ids);
        self.tallies.retain(|tally| !is_kind && tally.name != rule);
        before - self.findings.len()
    }

    /// Whether there is no error. There may be warnings, and errors that have been mended.
    pub fn is_valid(&self) -> bool {
        let mut present = self.findings.iter().filter(|it| it.is_present());
        present.all(|finding| finding.severity != Severity::Error)
    }

    /// The findings of two checks of one model, together. What a normative rule has found is not
    /// reported as a concept's too.
    pub fn merge(mut self, mut other: Self) -> Self {
        if self.findings.is_empty() {
            std::mem::swap(&mut self.findings, &mut other.findings);
        }
        self.findings.extend(other.findings);
        drop_repeated_concepts(&mut self.findings);
        self.tallies.extend(other.tallies);
        self.notes.extend(other.notes);
        let (Aside(scope), Aside(others)) = (&mut self.scope, other.scope);
        scope.release = scope.release.take().or(others.release);
        scope.checks.extend(others.checks);
        scope.has_baseline |= others.has_baseline;
        Self {
            tallies: self.tallies,
            notes: self.notes,
            scope: self.scope,
            ..Self::new(self.findings)
        }
    }
}

/// The two share their code, so their messages differ only by the rule's code in front.
fn drop_repeated_concepts(findings: &mut Vec<Finding>) {
    let is_concept =
        |it: &Finding| matches!(it.kind, FindingKind::PropertySet | FindingKind::Deprecated);
    if findings.iter().any(is_concept) {
        let normative = findings
            .iter()
            .filter(|it| it.kind == FindingKind::Normative);
        let said = normative
            .filter_map(|it| Some((it.instance, it.message.split_once(": ")?.1.to_owned())));
        let said = HashSet::from_iter(said);
        findings.retain(|it| !is_concept(it) || !said.contains(&(it.instance, it.message.clone())));
    }
}

impl IntoIterator for Validation {
    type Item = Finding;
    type IntoIter = std::vec::IntoIter<Finding>;

    fn into_iter(self) -> Self::IntoIter {
        self.findings.into_iter()
    }
}

impl Extend<Finding> for Validation {
    /// As [`push`](Self::push) for each, but with one sort.
    fn extend<I: IntoIterator<Item = Finding>>(&mut self, findings: I) {
        self.findings.extend(findings);
        self.findings.sort_by_key(Finding::place);
    }
}

impl<'v> IntoIterator for &'v Validation {
    type Item = &'v Finding;
    type IntoIter = std::slice::Iter<'v, Finding>;

    fn into_iter(self) -> Self::IntoIter {
        self.findings.iter()
    }
}

const EXPRESS: &str = "the EXPRESS rules";

impl Model {
    /// Checks the structure of every instance, and every rule of the model's release.
    /// What reading repaired is among the warnings. A [partial](Self::is_partial) model gets one
    /// error, which says that it cannot be checked.
    ///
    /// ```
    /// let xml = r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2">
    ///   <IfcEngine id="i42" GlobalId="0xScRe4drECQ4DMSqUjd6d" Name="Genset 1" PredefinedType="userdefined"/>
    /// </ifcXML>"#;
    /// let validation = ifcxml::Model::from_bytes(xml)?.validate();
    /// assert_eq!(
    ///     validation.findings()[0].message,
    ///     r#"IfcEngine i42 "Genset 1": PredefinedType is USERDEFINED, so ObjectType must be set."#
    /// );
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn validate(&self) -> Validation {
        self.refusal_to_check(EXPRESS)
            .unwrap_or_else(|| Validation::of(self, EXPRESS, express::findings(self)))
    }

    /// For a model that was read without geometry, the one error that stands for a whole check.
    fn refusal_to_check(&self, what: &str) -> Option<Validation> {
        let error = self.refuse_if_partial(format_args!("check {what}")).err()?;
        let message = format!("ifcxml {}.", error.message());
        let finding = Finding::general(FindingKind::NotEvaluated, None, message);
        Some(Validation::new(vec![finding]))
    }

    /// What [`validate`](Self::validate) finds about one instance, without a pass over the others.
    /// What it refers to is not checked, and the schema's few rules about a whole model do not run.
    ///
    /// ```
    /// let mut model = ifcxml::Model::new(ifcxml::Release::Ifc4);
    /// let engine = model.create("IfcEngine", [("PredefinedType", "USERDEFINED")])?;
    /// assert!(!model.validate_instance(engine)?.is_valid());
    /// model.set_attribute(engine, "ObjectType", "Stirling")?;
    /// assert!(model.validate_instance(engine)?.is_valid());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the instance is not in this model, or the model was read without geometry.
    pub fn validate_instance(&self, id: impl Into<Id>) -> Result<Validation> {
        self.refuse_if_partial("check the EXPRESS rules")?;
        let instance = self.present(id.into())?;
        Ok(Validation::of(
            self,
            format_args!("{EXPRESS} of {instance}"),
            express::findings_of(instance),
        ))
    }

    /// What reading repaired or did not understand, all as warnings. It stands in for
    /// [`validate`](Self::validate) where only other checks are to give the verdict.
    ///
    /// ```
    /// let xml = r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2">
    ///   <IfcWall id="i1" Colour="red"/>
    /// </ifcXML>"#;
    /// let validation = ifcxml::Model::from_bytes(xml)?.validate_reading();
    /// assert!(validation.is_valid());
    /// assert_eq!(validation.findings()[0].kind, ifcxml::FindingKind::UnknownContent);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn validate_reading(&self) -> Validation {
        Validation::new(express::reading::as_warnings(self)).with_elements(self)
    }
}
