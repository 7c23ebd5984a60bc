//! What validation finds.

use super::aside::Aside;
use super::elements::{self, Element};
use crate::model::sparse::serialize_sparsely;
use crate::model::{Id, Instance};
use crate::schema::{Entity, Release};
use crate::text::Printable;
use serde::{Deserialize, Deserializer, Serialize, de};
use std::fmt;
use std::sync::Arc;

/// Whether a [`Finding`] makes the model invalid.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, strum::Display,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// The check that a [`Finding`] comes from. `Display` gives the name in snake case.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    strum::Display,
    strum::IntoStaticStr,
    strum::VariantNames,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum FindingKind {
    /// A mandatory attribute, or an item of a list, is unset.
    MissingValue,
    /// A value or reference is not of the declared type, or is no member of the select.
    WrongType,
    /// An instance is of an abstract entity.
    AbstractEntity,
    /// An aggregate has too few or too many items.
    AggregateSize,
    /// A set or unique list has an item twice.
    RepeatedItem,
    /// A string or binary is too long, or not of its fixed length.
    Width,
    /// An inverse attribute has too few or too many members.
    InverseCardinality,
    /// Two instances share values that a UNIQUE clause keeps apart.
    Unique,
    /// A GlobalId is malformed.
    GlobalId,
    /// A reference names no instance.
    DanglingReference,
    /// Two instances have one id.
    DuplicateId,
    /// A STEP instance has too few or too many parameters.
    ParameterCount,
    /// STEP's `*` is where no value is derived, or missing where one is.
    DerivedMarker,
    /// The STEP header is faulty.
    Header,
    /// The file has an entity, element or attribute that the schema does not.
    UnknownContent,
    /// An entity's where rule is FALSE.
    EntityRule,
    /// A defined type's where rule is FALSE.
    TypeRule,
    /// A global rule is FALSE.
    GlobalRule,
    /// A rule or concept could not be evaluated.
    NotEvaluated,
    /// Reading repaired something.
    Repair,
    /// A standard property or quantity set is misused.
    PropertySet,
    /// A standard port has another flow direction or system type than the standard gives it.
    Port,
    /// An entity is deprecated.
    Deprecated,
    /// A type's ApplicableOccurrence is malformed, or excludes an occurrence.
    ApplicableOccurrence,
    /// A concept of a model view is not met.
    Concept,
    /// The content is of another release than the file states.
    Release,
    /// The text is not valid against the XSD.
    Xsd,
    /// A specification of an IDS is not met, or is faulty.
    Ids,
    /// One of buildingSMART's normative rules is broken.
    Normative,
    /// A program's own rule is broken; see [`Finding::error`].
    Custom,
    /// An `IfcDate`, `IfcTime` or `IfcDateTime` is not in the form that the standard prescribes.
    Date,
}

/// How a [`Finding`] compares with those of an earlier model; see
/// [`Validation::with_baseline`](super::Validation::with_baseline).
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    strum::Display,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum FindingStatus {
    /// Only the later model has it.
    New,
    /// Both have it.
    Remaining,
    /// Only the earlier model has it, and its line and id are that model's.
    Mended,
}

/// What a report needs of a finding, beyond its fields.
#[derive(Debug, Clone, Default)]
pub(crate) struct Details {
    /// All of them, if there are several.
    pub elements: Option<Arc<[Arc<Element>]>>,
    /// The key of its specification's tally, as two specifications may have one name. Zero for none.
    pub specification: u64,
}

/// One thing that is wrong with a model. It prints as a line for people, and serialises as the
/// objects of `ifcxml validate --format json`.
///
/// ```
/// let xml = r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2">
///   <IfcWall id="i1" Name="North"/>
/// </ifcXML>"#;
/// let validation = ifcxml::Model::from_bytes(xml)?.validate();
/// let finding = &validation.findings()[0];
/// assert_eq!(finding.rule.as_deref(), Some("IfcRoot.GlobalId"));
/// assert_eq!((finding.id.as_deref(), finding.line), (Some("i1"), Some(2)));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it makes the model invalid.
    pub severity: Severity,
    /// The check that found it.
    pub kind: FindingKind,
    /// The declaring entity or type, a dot, and the rule or attribute: `IfcEngine.CorrectPredefinedType`.
    /// For an IDS, the name of the specification; for a normative rule, its code.
    pub rule: Option<String>,
    /// The entity of the instance concerned.
    // With its full path, Serde does not take the name for text to borrow.
    #[serde(deserialize_with = "entity_name")]
    pub entity: Option<&'static std::primitive::str>,
    /// That instance's id in the file, as ifcXML spells it.
    pub id: Option<String>,
    /// Its GlobalId.
    pub global_id: Option<String>,
    /// Its Name.
    pub name: Option<String>,
    /// The line in the file.
    pub line: Option<u32>,
    /// The character in that line, from 1. Only a fault in the text itself has one.
    pub column: Option<u32>,
    /// A sentence that names the instance, and says what is wrong with which values.
    pub message: String,
    /// The GlobalId of the element or type that it is about. For a finding on a shape, style, placement,
    /// property or set, that is the one that uses it, or the first of several.
    pub element_global_id: Option<String>,
    /// That element's Name.
    pub element_name: Option<String>,
    /// The Name of the storey that the element is on.
    pub storey: Option<String>,
    /// For an IDS, what is checked: `Pset_DoorCommon.FireRating`, an attribute's name, or one of `entity`,
    /// `classification`, `material`, `part_of`, `applicability` and `count`.
    pub requirement: Option<String>,
    /// What that must be: a value as it stands, or words such as `at least 0.9`.
    pub expected: Option<String>,
    /// What it is, with numbers in SI. `None` if the model has no value there.
    pub actual: Option<String>,
    /// How many elements and types it is about; see [`element_global_ids`](Self::element_global_ids).
    #[serde(default)]
    pub element_count: usize,
    /// Set only after a comparison with an earlier model.
    pub status: Option<FindingStatus>,
    #[serde(skip)]
    pub(crate) details: Aside<Details>,
    /// The instance in the model. It is not serialised, since it means nothing without that model.
    #[serde(skip)]
    pub instance: Option<Id>,
}

serialize_sparsely!(Finding {
    severity, kind, rule, entity, id, global_id, name, line,
    column unless Option::is_none,
    message, element_global_id, element_name, storey, requirement, expected, actual, element_count,
    status unless Option::is_none,
} never instance, details);

fn entity_name<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<&'static str>, D::Error> {
    let known = |name: String| {
        let found = Release::ALL
            .iter()
            .find_map(|release| release.entity(&name));
        let unknown = || de::Error::custom(format!("IFC has no entity {name}"));
        found.map(Entity::name).ok_or_else(unknown)
    };
    Option::deserialize(deserializer)?.map(known).transpose()
}

impl Finding {
    /// An error against a rule of your own, for [`Validation::push`](super::Validation::push).
    /// Its message is the instance, and then the sentence.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let engine = model.instances_of("IfcEngine")?.next().unwrap();
    /// let finding = ifcxml::Finding::error("Acme.Serial", engine, "it has no serial number");
    /// assert_eq!(finding.message, r#"IfcEngine i11 "Genset engine": it has no serial number."#);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn error(
        rule: impl Into<String>,
        instance: Instance<'_>,
        sentence: impl fmt::Display,
    ) -> Self {
        let sentence = sentence.to_string();
        let sentence = sentence.strip_suffix('.').unwrap_or(&sentence);
        let mut finding = Self::new(FindingKind::Custom, rule.into(), instance, sentence);
        elements::assign(instance.model, std::slice::from_mut(&mut finding));
        finding
    }

    /// As [`error`](Self::error), for a fault that leaves the model valid.
    pub fn warning(
        rule: impl Into<String>,
        instance: Instance<'_>,
        sentence: impl fmt::Display,
    ) -> Self {
        Self::error(rule, instance, sentence).into_warning()
    }

    /// Findings are listed in this order.
    pub(super) fn place(&self) -> impl Ord + use<> {
        (self.line, self.column, self.instance)
    }

    /// An error about the model as a whole.
    pub(crate) fn general(kind: FindingKind, rule: Option<String>, message: String) -> Self {
        let severity = Severity::Error;
        Self {
            severity,
            kind,
            rule,
            entity: None,
            id: None,
            global_id: None,
            name: None,
            line: None,
            column: None,
            message,
            element_global_id: None,
            element_name: None,
            storey: None,
            requirement: None,
            expected: None,
            actual: None,
            element_count: 0,
            status: None,
            details: Aside::default(),
            instance: None,
        }
    }

    /// An error about an instance.
    #[cold]
    pub(crate) fn new(
        kind: FindingKind,
        rule: impl Into<Option<String>>,
        instance: Instance<'_>,
        sentence: impl fmt::Display,
    ) -> Self {
        Self {
            entity: Some(instance.entity().name()),
            id: instance.file_id().map(String::from),
            global_id: instance.global_id().map(String::from),
            name: instance.name().map(String::from),
            line: instance.line(),
            instance: Some(instance.id()),
            ..Self::general(kind, rule.into(), format!("{instance}: {sentence}."))
        }
    }

    /// Whether this is its rule or its kind, as [`Validation::ignore`](super::Validation::ignore) has it.
    pub fn is_of(&self, rule: &str) -> bool {
        self.rule.as_deref() == Some(rule) || <&str>::from(self.kind) == rule
    }

    /// Whether the model that was checked has it, and not only an earlier one.
    pub(crate) fn is_present(&self) -> bool {
        self.status != Some(FindingStatus::Mended)
    }

    pub(crate) fn into_warning(self) -> Self {
        Self {
            severity: Severity::Warning,
            ..self
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.severity)?;
        match (self.line, self.column) {
            (Some(line), Some(column)) => write!(f, "line {line}, column {column}: ")?,
            (Some(line), None) => write!(f, "line {line}: ")?,
            _ => {}
        }
        Printable(&self.message).fmt(f)?;
        self.rule
            .iter()
            .try_for_each(|rule| write!(f, " [{}]", Printable(rule)))
    }
}
