//! The grammar of `Parameters` and of a constraint's `Expression`.

use super::Unsupported;
use crate::text::Quoted;
use regex_lite::Regex;

const MAX_NESTING: usize = 32;
const MAX_TERMS: usize = 500;

#[derive(Clone, Copy, PartialEq, strum::EnumString)]
#[strum(ascii_case_insensitive)]
pub(super) enum Logic {
    And,
    Or,
    Not,
    Nand,
    Nor,
    Xor,
    Nxor,
}

impl Logic {
    /// The result where `true_count` of `count` operands are true.
    pub fn apply(self, true_count: usize, count: usize) -> bool {
        match self {
            Self::And => true_count == count,
            Self::Or => true_count > 0,
            Self::Nand => true_count < count,
            Self::Not | Self::Nor => true_count == 0,
            Self::Xor => true_count == 1,
            Self::Nxor => true_count != 1,
        }
    }
}

#[derive(Clone, Copy, PartialEq, strum::EnumString)]
#[strum(ascii_case_insensitive)]
pub(super) enum Metric {
    Value,
    Size,
    Type,
    Unique,
    Exists,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// `P` names a parameter: first by its RuleID, then by its column in a row.
pub(super) enum Operand<P> {
    Parameter(P, Metric),
    /// Numbers and logicals too; the value on the other side says how to read it.
    Literal(String),
    Pattern(Regex),
}

pub(super) enum Expression<P> {
    Compare(Operand<P>, Comparison, Operand<P>),
    Combine(Logic, Vec<Expression<P>>),
}

impl<P> Expression<P> {
    /// The same with each parameter replaced. The flag says that it is a bare word on the right.
    pub fn map<Q>(
        self,
        replace: &mut impl FnMut(P, Metric, bool) -> Result<Operand<Q>, Unsupported>,
    ) -> Result<Expression<Q>, Unsupported> {
        let mut operand = |operand, is_right| match operand {
            Operand::Parameter(name, metric) => {
                replace(name, metric, is_right && metric == Metric::Value)
            }
            Operand::Literal(text) => Ok(Operand::Literal(text)),
            Operand::Pattern(pattern) => Ok(Operand::Pattern(pattern)),
        };
        Ok(match self {
            Self::Compare(left, comparison, right) => {
                Expression::Compare(operand(left, false)?, comparison, operand(right, true)?)
            }
            Self::Combine(logic, parts) => Expression::Combine(
                logic,
                parts
                    .into_iter()
                    .map(|part| part.map(replace))
                    .collect::<Result<_, _>>()?,
            ),
        })
    }

    pub fn parameters(&self) -> Vec<&P> {
        match self {
            Self::Compare(left, _, right) => [left, right]
                .into_iter()
                .filter_map(|side| {
                    if let Operand::Parameter(name, _) = side {
                        Some(name)
                    } else {
                        None
                    }
                })
                .collect(),
            Self::Combine(_, parts) => parts.iter().flat_map(Self::parameters).collect(),
        }
    }
}

struct Parser<'t> {
    rest: &'t str,
    terms: usize,
}

/// A metric with no parameter before it is of the parameter named "".
pub(super) fn parse(text: &str) -> Result<Expression<String>, Unsupported> {
    // mvdXML 1.0 ends every term with a semicolon.
    let mut parser = Parser {
        rest: text.trim().trim_end_matches(';'),
        terms: 0,
    };
    let expression = parser
        .chain(false, 0)
        .filter(|_| parser.rest.trim().is_empty());
    expression.ok_or_else(|| {
        format!(
            "the expression {} cannot be read at {}",
            Quoted(text),
            Quoted(parser.rest)
        )
    })
}

impl<'t> Parser<'t> {
    fn take(&mut self, symbol: &str) -> bool {
        self.rest
            .trim_start()
            .strip_prefix(symbol)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn peek_word(&mut self) -> &'t str {
        self.rest = self.rest.trim_start();
        let is_part = |character: char| {
            character.is_alphanumeric() || matches!(character, '_' | '.' | '-' | '+')
        };
        &self.rest[..self
            .rest
            .find(|character| !is_part(character))
            .unwrap_or(self.rest.len())]
    }

    fn logic(&mut self, wanted: impl Fn(Logic) -> bool) -> Option<Logic> {
        let word = self.peek_word();
        let (logic, length) = match self.rest.as_bytes() {
            [b'&' | b';', ..] => (Logic::And, 1),
            [b'|', ..] => (Logic::Or, 1),
            [b'!', ..] => (Logic::Not, 1),
            _ => (word.parse().ok()?, word.len()),
        };
        wanted(logic)
            .then(|| self.rest = &self.rest[length..])
            .map(|()| logic)
    }

    /// AND and NAND bind tighter than the other operators.
    fn chain(&mut self, is_tight: bool, depth: usize) -> Option<Expression<String>> {
        let part = |parser: &mut Self| {
            if is_tight {
                parser.term(depth)
            } else {
                parser.chain(true, depth)
            }
        };
        let mut left = part(self)?;
        let mut nesting = depth;
        while let Some(logic) = self.logic(|logic| {
            logic != Logic::Not && matches!(logic, Logic::And | Logic::Nand) == is_tight
        }) {
            let right = part(self)?;
            match &mut left {
                Expression::Combine(known @ (Logic::And | Logic::Or), parts) if *known == logic => {
                    parts.push(right)
                }
                _ if nesting < MAX_NESTING => {
                    (left, nesting) = (Expression::Combine(logic, vec![left, right]), nesting + 1)
                }
                _ => return None,
            }
        }
        Some(left)
    }

    fn term(&mut self, depth: usize) -> Option<Expression<String>> {
        self.terms += 1;
        if depth == MAX_NESTING || self.terms > MAX_TERMS {
            return None;
        }
        if self.logic(|logic| logic == Logic::Not).is_some() {
            return Some(Expression::Combine(Logic::Not, vec![self.term(depth + 1)?]));
        }
        if self.take("(") {
            return self.chain(false, depth + 1).filter(|_| self.take(")"));
        }
        use Comparison::*;
        let left = self.parameter()?;
        let symbols = [
            ("!=", NotEqual),
            ("<>", NotEqual),
            (">=", GreaterOrEqual),
            ("<=", LessOrEqual),
            ("=", Equal),
            (">", Greater),
            ("<", Less),
        ];
        let (_, comparison) = symbols.into_iter().find(|(symbol, _)| self.take(symbol))?;
        Some(Expression::Compare(left, comparison, self.value()?))
    }

    fn parameter(&mut self) -> Option<Operand<String>> {
        let name = self.peek_word();
        self.rest = &self.rest[name.len()..];
        if !self.take("[") {
            return (!name.is_empty()).then(|| Operand::Parameter(name.into(), Metric::Value));
        }
        let (metric, rest) = self.rest.split_once(']')?;
        let metric = metric.trim().parse().ok()?;
        self.rest = rest;
        Some(Operand::Parameter(name.into(), metric))
    }

    fn value(&mut self) -> Option<Operand<String>> {
        let start = self.rest;
        if self.take("reg'") {
            let pattern = super::pattern::compile(&self.string(true)?);
            if pattern.is_none() {
                // So that the message points at the pattern.
                self.rest = start;
            }
            return pattern.map(Operand::Pattern);
        }
        if self.take("'") {
            self.string(false).map(Operand::Literal)
        } else {
            self.parameter()
        }
    }

    /// The rest of a quoted string. A pattern keeps its backslashes.
    fn string(&mut self, is_pattern: bool) -> Option<String> {
        let mut text = String::new();
        let mut characters = self.rest.chars();
        loop {
            match characters.next()? {
                '\'' => break,
                '\\' => match characters.next()? {
                    '\'' => text.push('\''),
                    escaped if is_pattern => text.extend(['\\', escaped]),
                    'n' => text.push('\n'),
                    'r' => text.push('\r'),
                    't' => text.push('\t'),
                    'u' => text.push(char::from_u32(
                        u32::from_str_radix(&characters.by_ref().take(4).collect::<String>(), 16)
                            .ok()?,
                    )?),
                    escaped => text.push(escaped),
                },
                character => text.push(character),
            }
        }
        self.rest = characters.as_str();
        Some(text)
    }
}
