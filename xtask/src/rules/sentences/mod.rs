//! Says in plain words what a rule asks, and picks the values to show when it fails.
//!
//! A sentence in `plain` goes first. Otherwise `demands` makes one from the rule's shape, out of
//! `claims`. Where the shape is not known there is no sentence, which is better than a wrong one.

mod claims;
mod demands;
mod plain;

use super::expressions::argument_of;
use crate::express::ast::Expr;
use crate::tables::Tables;
use claims::{Speaker, is_self};

pub struct Explanation {
    /// Empty where the rule has no shape that is known here.
    pub sentence: String,
    /// What to show, each under its label.
    pub values: Vec<(String, Expr)>,
}

const MOST_VALUES: usize = 4;

/// These only lead to the type object, which is what a finding shows.
const NEVER_SHOWN: [&str; 4] = [
    "IsTypedBy",
    "IsDefinedBy",
    "the number of IsTypedBy",
    "the number of IsDefinedBy",
];

pub fn explain(tables: &Tables<'_>, rule: &str, condition: &Expr) -> Explanation {
    let speaker = Speaker { tables, item: None };
    let plain = plain::SENTENCES
        .iter()
        .find(|(name, _)| rule.contains(name) || calls(condition, name));
    let sentence = match plain {
        Some((_, sentence)) => (*sentence).into(),
        None => speaker.rule(condition).unwrap_or_default(),
    };
    let mut values = Vec::new();
    collect_values(speaker, condition, &mut Vec::new(), &mut values);
    // A plain sentence does not speak of "the value[2]", so the value is shown whole.
    let is_an_item = |(label, _): &(String, Expr)| label.starts_with("the value[");
    if plain.is_some() && values.iter().any(is_an_item) {
        values = vec![("the value".into(), Expr::Name("SELF".into()))];
    }
    // What the sentence has said, it need not show again.
    let is_said = |label: &str| {
        sentence.contains(&format!("{label} is "))
            || sentence.contains(&format!("{label} must be set"))
    };
    values.retain(|(label, _)| !is_said(label) && !NEVER_SHOWN.contains(&label.as_str()));
    values.truncate(MOST_VALUES);
    Explanation { sentence, values }
}

fn calls(expression: &Expr, function: &str) -> bool {
    matches!(expression, Expr::Call(name, _) if name == function)
        || expression.parts().iter().any(|part| calls(part, function))
}

/// What a path such as `SIZEOF(a.b[1])` starts from. Any other expression is its own start.
fn start_of_path(expression: &Expr) -> Option<&Expr> {
    let steps = std::iter::successors(Some(expression), |step| match step {
        Expr::Attribute(base, _) | Expr::Group(base, _) => Some(base),
        Expr::Index(base, index) if matches!(**index, Expr::Integer(_)) => Some(base),
        _ => argument_of(step, "SIZEOF").or(argument_of(step, "HIINDEX")),
    });
    steps.last()
}

/// The longest paths from SELF that the expression reads. `bound` are the variables of the queries
/// met so far, which have no one value to show.
fn collect_values<'e>(
    speaker: Speaker<'_>,
    expression: &'e Expr,
    bound: &mut Vec<&'e str>,
    values: &mut Vec<(String, Expr)>,
) {
    if let Some(start @ Expr::Name(name)) = start_of_path(expression) {
        // Literals are in capitals, but so are attributes such as `U1`.
        let is_literal = *name == name.to_ascii_uppercase() && name.len() > 2 && !is_self(start);
        let is_bound = bound.iter().any(|known| known.eq_ignore_ascii_case(name));
        if !(is_literal || is_bound || speaker.is_enumeration(start))
            && let Some(label) = speaker.term(expression)
            && values.iter().all(|(known, _)| *known != label)
        {
            values.push((label, expression.clone()));
        }
        return;
    }
    let parts = match expression {
        Expr::Aggregate(_) => return,
        Expr::Index(base, _) => vec![&**base],
        Expr::Query { variable, .. } => {
            bound.push(variable);
            expression.parts()
        }
        _ => expression.parts(),
    };
    for part in parts {
        collect_values(speaker, part, bound, values);
    }
}
