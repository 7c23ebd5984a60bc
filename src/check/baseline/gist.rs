//! What a finding says, without what may change while the fault stays.

use super::hash;
use crate::check::{Finding, FindingKind};
use crate::model::Model;

/// How much of a message counts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wording {
    Whole,
    /// Of a normative rule's, only the attributes and sets that it names. The rest changes with the wrong value.
    Subjects,
}

pub(super) fn of(finding: &Finding, model: &Model, wording: Wording) -> u64 {
    use FindingKind::*;
    let mut words = match finding.kind {
        // The fields say it all, and another wrong value is the same fault.
        Ids => Vec::new(),
        MissingValue | WrongType | AggregateSize | RepeatedItem | Width | InverseCardinality
        | GlobalId | DanglingReference | GlobalRule | PropertySet
            if finding.rule.is_some() =>
        {
            Vec::new()
        }
        // One such rule can find several things on one instance.
        _ => lasting_words(&finding.message, |id| model.by_file_id(id).is_some()),
    };
    let is_name = |it: &str| it.starts_with(char::is_uppercase) && it.contains(char::is_lowercase);
    match (finding.kind, wording) {
        // The rule is the type's, and the message names the attribute.
        (TypeRule, _) | (Normative, Wording::Subjects) => {
            words.retain(|it| is_name(it));
            words.sort_unstable();
            words.dedup();
        }
        // Such as the name that two sets have.
        (EntityRule, _) => words.retain(|it| it.starts_with('"')),
        _ => {}
    }
    let Finding {
        severity,
        kind,
        rule,
        requirement,
        expected,
        details,
        ..
    } = finding;
    hash((
        severity,
        kind,
        rule,
        requirement,
        expected,
        details.0.specification,
        words,
    ))
}

/// The words of a message but for its numbers, and for the entities, ids and names of instances.
fn lasting_words(message: &str, is_id: impl Fn(&str) -> bool) -> Vec<&str> {
    let mut words = Vec::new();
    let mut follows_instance = false;
    let mut rest = message;
    while let Some(start) = rest.find(|it: char| it.is_alphanumeric() || it == '"') {
        rest = &rest[start..];
        let end = match rest.strip_prefix('"') {
            Some(quoted) => quoted.find('"').map(|at| at + 2),
            None => rest.find(|it: char| it.is_whitespace() || ":;,()[]".contains(it)),
        };
        let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
        let word = word.trim_end_matches('.');
        let is_number = word
            .trim_start_matches('i')
            .starts_with(|it: char| it.is_ascii_digit());
        let is_of_instance =
            follows_instance && (word.starts_with('"') || is_id(word) || is_number);
        let is_entity = word.starts_with("Ifc");
        if !is_number && !is_of_instance && !is_entity {
            words.push(word);
        }
        follows_instance = is_entity || is_of_instance && !word.starts_with('"');
        rest = after;
    }
    words
}

#[cfg(test)]
mod tests {
    use super::lasting_words;

    #[test]
    fn an_instance_may_have_another_id_and_name_but_a_value_must_stay() {
        let words = |message| lasting_words(message, |id| id == "north-1");
        let expected = ["it", "has", "Pset_A", "not", "\"x y\"", "edges"];
        assert_eq!(
            words(r#"IfcWall #12 "A b": it has Pset_A, not "x y" (3 edges)."#),
            expected
        );
        assert_eq!(
            words(r#"IfcWall north-1: it has Pset_A, not "x y" (-0.5 edges)."#),
            expected
        );
        assert_eq!(
            words(r#"IfcSlab i7 "é": it has Pset_A, not "x y" (i9 edges)."#),
            expected
        );
        assert_eq!(words("it is \"open"), ["it", "is", "\"open"]);
    }
}
