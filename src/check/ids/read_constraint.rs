//! Reads a facet's parameter: a simple value, or a restriction.

use super::constraint::{Bound, Choices, Constraint};
use super::pattern::Pattern;
use super::read::Reader;
use crate::format::xml::tree::Node;
use crate::text::Quoted;
use std::cmp::Ordering;

/// The bases that IDS lists. Another changes nothing, as the model's value says how to compare.
const BASES: [&str; 9] = [
    "string", "boolean", "integer", "double", "decimal", "date", "dateTime", "time", "duration",
];

/// Whether white space around a value is a part of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spelling {
    Exact,
    /// A name of the schema, which has none.
    Trimmed,
}

impl Spelling {
    fn of(self, text: &str) -> Box<str> {
        match self {
            Self::Exact => text.into(),
            Self::Trimmed => text.trim().into(),
        }
    }
}

impl Reader {
    /// A parameter that the facet must have.
    pub(super) fn required(
        &mut self,
        facet: &Node,
        name: &str,
        spelling: Spelling,
    ) -> Option<Constraint> {
        match facet.named(name).next().filter(|node| !is_blank(node)) {
            Some(node) => Some(self.constraint(node, spelling)),
            None => self.faults.fail(
                facet.line,
                format!("<{}> needs a <{name}> with a value", facet.name),
            ),
        }
    }

    pub(super) fn optional(&mut self, facet: &Node, name: &str) -> Option<Constraint> {
        let node = facet.named(name).next()?;
        if is_blank(node) {
            self.faults.warn(
                node.line,
                format!("<{name}> is empty, and is taken for any value"),
            );
            return None;
        }
        Some(self.constraint(node, Spelling::Exact))
    }

    pub(super) fn constraint(&mut self, node: &Node, spelling: Spelling) -> Constraint {
        let simple = |holder: &Node| Constraint {
            line: holder.line,
            choices: Some(Choices::new(vec![spelling.of(&holder.text)])),
            ..Constraint::default()
        };
        match &node.children[..] {
            [only] if only.name == "simpleValue" => simple(only),
            [only] if only.name == "restriction" => self.restriction(only, spelling),
            [] => {
                self.faults.warn(
                    node.line,
                    format!("the text in <{}> is taken for a <simpleValue>", node.name),
                );
                simple(node)
            }
            _ => {
                let sentence = format!(
                    "<{}> must have one <simpleValue> or one <xs:restriction>",
                    node.name
                );
                self.faults.error(node.line, sentence);
                Constraint::default()
            }
        }
    }

    fn restriction(&mut self, node: &Node, spelling: Spelling) -> Constraint {
        if let Some(base) = node.attribute("base")
            && !BASES.contains(&base.rsplit(':').next().unwrap_or(base))
        {
            let sentence = format!(
                "IDS has no base {}; values are compared as the model has them",
                Quoted(base)
            );
            self.faults.warn(node.line, sentence);
        }
        let mut constraint = Constraint {
            line: node.line,
            ..Constraint::default()
        };
        let mut choices = Vec::new();
        for part in node
            .children
            .iter()
            .filter(|part| part.name != "annotation")
        {
            match part.attributes.iter().find(|(name, _)| name == "value") {
                Some((_, value)) if part.name == "enumeration" => choices.push(spelling.of(value)),
                Some((_, value)) => self.restrict(&mut constraint, part, value),
                None => self.faults.error(
                    part.line,
                    format!("<xs:{}> has no value, so it cannot be checked", part.name),
                ),
            }
        }
        if node.children.iter().all(|part| part.name == "annotation") {
            self.faults.warn(
                node.line,
                "<xs:restriction> is empty, and is taken for any value",
            );
        }
        constraint.choices = (!choices.is_empty()).then(|| Choices::new(choices));
        constraint
    }

    fn restrict(&mut self, constraint: &mut Constraint, part: &Node, value: &str) {
        let mut bound = |side, is_inclusive| {
            let bound = Bound::new(value.trim(), side, is_inclusive);
            constraint.bounds.push(bound);
        };
        match &*part.name {
            "minInclusive" => bound(Ordering::Greater, true),
            "minExclusive" => bound(Ordering::Greater, false),
            "maxInclusive" => bound(Ordering::Less, true),
            "maxExclusive" => bound(Ordering::Less, false),
            "pattern" => constraint.patterns.extend(self.pattern(part.line, value)),
            "minLength" => constraint.shortest = self.count(part, value),
            "maxLength" => constraint.longest = self.count(part, value),
            "length" => {
                constraint.shortest = self.count(part, value);
                constraint.longest = constraint.shortest;
            }
            "totalDigits" => constraint.total_digits = self.count(part, value),
            "fractionDigits" => constraint.fraction_digits = self.count(part, value),
            "whiteSpace" => self.faults.warn(
                part.line,
                "<xs:whiteSpace> is ignored; text is compared as it stands",
            ),
            other => self
                .faults
                .error(part.line, format!("IDS has no restriction <xs:{other}>")),
        }
    }

    fn count(&mut self, part: &Node, value: &str) -> Option<usize> {
        let faulty = || {
            format!(
                "<xs:{}> needs a whole number, and has {}",
                part.name,
                Quoted(value)
            )
        };
        value
            .trim()
            .parse()
            .ok()
            .or_else(|| self.faults.fail(part.line, faulty()))
    }

    fn pattern(&mut self, line: u32, source: &str) -> Option<Pattern> {
        let known = self.patterns.entry(source.into());
        let shown = Quoted(source);
        match known.or_insert_with(|| Pattern::new(source)).clone() {
            Err(reason) => self
                .faults
                .fail(line, format!("the pattern {shown} is faulty: {reason}")),
            Ok(pattern) => {
                if pattern.is_perl {
                    self.faults.warn(
                        line,
                        format!(
                            "the pattern {shown} is not in XSD's dialect, and is read in Perl's"
                        ),
                    );
                } else if source.starts_with('^')
                    || source.ends_with('$') && !source.ends_with("\\$")
                {
                    let sentence = format!(
                        "in the pattern {shown}, ^ and $ are plain characters; a pattern always matches the whole text"
                    );
                    self.faults.warn(line, sentence);
                }
                Some(pattern)
            }
        }
    }
}

fn is_blank(parameter: &Node) -> bool {
    match &parameter.children[..] {
        [] => parameter.text.trim().is_empty(),
        [only] => only.name == "simpleValue" && only.text.is_empty(),
        _ => false,
    }
}
