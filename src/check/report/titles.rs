//! What a rule is about, in words, for a reader who does not know its code.

use crate::check::FindingKind;
use crate::schema::Release;

/// `release` is that of a model with such a finding.
pub(super) fn of(kind: FindingKind, rule: Option<&str>, release: Option<Release>) -> String {
    use FindingKind::*;
    let code = rule.unwrap_or_default();
    let (owner, member) = code.rsplit_once('.').unwrap_or((code, "a value"));
    match kind {
        Ids | Custom if rule.is_some() => code.into(),
        Normative if let Some(sentence) = normative_sentence(code) => {
            format!("Rule: {sentence}")
        }
        EntityRule | TypeRule
            if let Some(sentence) = release.and_then(|it| sentence(it, owner, code)) =>
        {
            format!("{owner}: {sentence}")
        }
        EntityRule | TypeRule => format!("An {owner} breaks a rule of the schema"),
        GlobalRule => "The model as a whole breaks a rule of the schema".into(),
        MissingValue => format!("{member} must have a value"),
        WrongType => format!("{member} has a value of the wrong type"),
        AggregateSize => format!("{member} has too few or too many items"),
        RepeatedItem => format!("{member} has an item twice"),
        Width => format!("{member} is too long, or not of its fixed length"),
        InverseCardinality => format!("{member} of an {owner} has too few or too many members"),
        DanglingReference => format!("{member} refers to something that is not in the file"),
        PropertySet => match member {
            "Name" => format!("{owner} is named like a standard set, but is none"),
            "ApplicableEntity" => format!("{owner} is on an object that it is not for"),
            _ => format!("{member} in {owner} is not as the standard has it"),
        },
        Date => format!("An {owner} is not written as the standard prescribes"),
        Deprecated => format!("{owner} is deprecated"),
        Port => format!("The port {member} of an {owner} is not as the standard has it"),
        Concept => format!("The model view's concept {member} is not met"),
        AbstractEntity => "An instance is of an abstract entity".into(),
        Unique => "Two instances share a value that must be unique".into(),
        GlobalId => "A GlobalId is malformed".into(),
        DuplicateId => "Two instances have one id".into(),
        ParameterCount => "An instance has too few or too many values".into(),
        DerivedMarker => format!("{member} has STEP's * where it must not, or lacks it"),
        Header => "The file's header is faulty".into(),
        UnknownContent => "The file has content that the schema does not know".into(),
        NotEvaluated => "A rule could not be checked".into(),
        Repair => "Reading the file repaired something".into(),
        ApplicableOccurrence => "A type is on an object that it is not for".into(),
        FindingKind::Release => "The content is of another release than the file states".into(),
        Xsd => "The text is not valid against the XSD".into(),
        Ids | Normative | Custom => "A requirement is not met".into(),
    }
}

fn sentence(release: Release, owner: &str, code: &str) -> Option<&'static str> {
    let of_entity = release.entity(owner).into_iter().flat_map(|it| it.rules());
    let of_type = release
        .named_type(owner)
        .into_iter()
        .flat_map(|it| it.rules());
    of_entity
        .chain(of_type)
        .find(|it| it.name() == code)?
        .sentence()
}

#[cfg(feature = "normative")]
fn normative_sentence(code: &str) -> Option<&'static str> {
    let rule = crate::check::normative::rules().find(|it| it.code == code)?;
    Some(rule.sentence.trim_end_matches('.'))
}

#[cfg(not(feature = "normative"))]
fn normative_sentence(_: &str) -> Option<&'static str> {
    None
}
