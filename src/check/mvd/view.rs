//! A view as it has been read: roots that have concepts, which have rules.
//!
//! Inheritance between concepts is already resolved here. Which concept overrides which depends on
//! the instance, and is left to the check.

use super::compare::Precision;
use super::grammar::{Expression, Logic, Unsupported};
use super::row::Column;
use super::selector::Selector;
use crate::check::Severity;
use std::fmt;

/// A model view definition: a whole mvdXML file, or a bare `ConceptRoot`.
///
/// A template that the file names but does not define is taken from the standard ones.
///
/// ```
/// use ifcxml::{Model, ModelView};
///
/// let view = ModelView::from_bytes(
///     r#"<ConceptRoot applicableRootEntity="IfcPump"><Concepts><Concept name="Typed">
///       <Template ref="35a2e10e-20df-40f4-ab2f-dacf0a6744f4"/>
///       <TemplateRules><TemplateRule Parameters="RelatingType[Type]='IfcPumpType'"/></TemplateRules>
///     </Concept></Concepts></ConceptRoot>"#,
/// )?;
/// assert!(Model::open("testdata/plant-room.ifcxml")?.validate_view(&view).findings().is_empty());
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub struct ModelView {
    pub(super) roots: Vec<Root>,
    pub(super) selectors: Vec<Selector>,
    /// The schemas that its views say they are for.
    pub(super) schemas: Vec<String>,
    /// Settings of the whole file that are not supported.
    pub(super) unsupported: Vec<Unsupported>,
}

/// A place in [`ModelView::roots`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct RootId(pub usize);

/// A place in [`ModelView::selectors`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SelectorId(pub usize);

impl ModelView {
    pub(in crate::check) fn rule_names(&self) -> impl Iterator<Item = String> {
        self.roots.iter().flat_map(|root| {
            let concepts = root.concepts.iter().map(|it| it.name.as_str());
            concepts.chain([APPLICABILITY]).map(|it| root.rule_name(it))
        })
    }

    pub(super) fn root_ids(&self) -> impl Iterator<Item = RootId> {
        (0..self.roots.len()).map(RootId)
    }

    pub(super) fn root(&self, id: RootId) -> &Root {
        &self.roots[id.0]
    }

    pub(super) fn selector(&self, id: SelectorId) -> &Selector {
        &self.selectors[id.0]
    }
}

impl fmt::Debug for ModelView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelView")
            .field("concept_roots", &self.roots.len())
            .finish_non_exhaustive()
    }
}

/// A `ConceptRoot`: the concepts for the instances of one entity.
/// What stands for a concept in a finding on a root's applicability.
pub(super) const APPLICABILITY: &str = "Applicability";

impl Root {
    pub fn rule_name(&self, concept: &str) -> String {
        format!("{}.{concept}", self.entity)
    }
}

pub(super) struct Root {
    pub uuid: Option<String>,
    pub entity: String,
    /// What an instance must satisfy for the root to apply to it.
    pub applicability: Result<Option<Rule>, Unsupported>,
    /// How many applicable instances the model must have.
    pub min_occurrence: usize,
    pub max_occurrence: Option<usize>,
    pub specializations: Vec<Specialization>,
    pub concepts: Vec<Concept>,
}

/// Another root, whose concepts this one takes on.
pub(super) struct Specialization {
    pub uuid: String,
    /// It switches them off instead.
    pub is_override: bool,
}

pub(super) struct Concept {
    pub uuid: Option<String>,
    pub name: String,
    pub line: u32,
    pub template: Option<String>,
    /// It replaces inherited concepts: its base and that one's bases, or if it names none, those of its template.
    pub overrides: Option<Vec<String>>,
    /// How grave it is if the rule is false, and if it is true.
    pub if_false: Option<Severity>,
    pub if_true: Option<Severity>,
    pub rule: Result<Rule, Unsupported>,
    /// Parts of it that are passed over.
    pub unchecked: Option<&'static str>,
}

impl Concept {
    /// The graver of its two severities; `None` if it can give no finding.
    pub fn severity(&self) -> Option<Severity> {
        [self.if_false, self.if_true].into_iter().flatten().min()
    }
}

pub(super) enum Rule {
    /// Some row of the selector satisfies the expression.
    Parameters {
        selector: SelectorId,
        expression: Expression<Column>,
        precision: Option<Precision>,
        text: String,
    },
    /// The data that the selector describes is there.
    Presence(SelectorId),
    Combine(Logic, Vec<Rule>),
}
