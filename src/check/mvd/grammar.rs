//! The grammar of `Parameters` and of a constraint's `Expression`, read by recursive descent.
//!
//! ```text
//! chain = tight { (OR | NOR | XOR | NXOR) tight }
//! tight = term { (AND | NAND) term }
//! term  = NOT term | "(" chain ")" | parameter comparison value
//! ```

use super::pattern;
use crate::text::Quoted;
use regex_lite::Regex;

/// Why a concept cannot be checked, worded to stand within a message.
pub(super) type Unsupported = String;

/// Expressions are read, evaluated and dropped by recursion, so these bound the stack.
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

/// Each symbol stands before those that it starts with.
const COMPARISONS: [(&str, Comparison); 7] = [
    ("!=", Comparison::NotEqual),
    ("<>", Comparison::NotEqual),
    (">=", Comparison::GreaterOrEqual),
    ("<=", Comparison::LessOrEqual),
    ("=", Comparison::Equal),
    (">", Comparison::Greater),
    ("<", Comparison::Less),
];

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
    /// The same with each parameter replaced. The flag says that it is a bare word on the right,
    /// such as `TRUE` or `5`: only the template can tell whether that is a parameter or a literal.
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
                .filter_map(|side| match side {
                    Operand::Parameter(name, _) => Some(name),
                    _ => None,
                })
                .collect(),
            Self::Combine(_, parts) => parts.iter().flat_map(Self::parameters).collect(),
        }
    }
}

/// A method that fails gives `None`, and leaves `rest` where the message should point.
struct Parser<'t> {
    rest: &'t str,
    terms: usize,
    excess: Option<Excess>,
}

/// A metric with no parameter before it is of the parameter named "".
pub(super) fn parse(text: &str) -> Result<Expression<String>, Unsupported> {
    // mvdXML 1.0 ends every term with a semicolon.
    let mut parser = Parser {
        rest: text.trim().trim_end_matches(';'),
        terms: 0,
        excess: None,
    };
    let expression = parser
        .chain(false, 0)
        .filter(|_| parser.rest.trim().is_empty());
    expression.ok_or_else(|| {
        let (text, rest) = (Quoted(text), Quoted(parser.rest));
        match parser.excess {
            Some(Excess::Terms) => format!("the expression {text} has more terms than the limit of {MAX_TERMS}; split it into several rules"),
            Some(Excess::Nesting) => format!("the expression {text} nests deeper than the limit of {MAX_NESTING}; split it into several rules"),
            Some(Excess::Pattern) => format!("the expression {text} cannot be read at {rest}: that pattern is faulty, or is too large once its counts are spelt out"),
            None => format!("the expression {text} cannot be read at {rest}"),
        }
    })
}

/// A limit that a sound expression may be beyond. A pattern that is too large cannot be told from a faulty one.
enum Excess {
    Terms,
    Nesting,
    Pattern,
}

impl<'t> Parser<'t> {
    fn give_up<T>(&mut self, excess: Excess) -> Option<T> {
        self.excess = Some(excess);
        None
    }

    fn take(&mut self, symbol: &str) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(symbol) else {
            return false;
        };
        self.rest = rest;
        true
    }

    /// A word may be a number, so it takes in signs and points.
    fn peek_word(&mut self) -> &'t str {
        self.rest = self.rest.trim_start();
        let is_part = |character: char| {
            character.is_alphanumeric() || matches!(character, '_' | '.' | '-' | '+')
        };
        let end = self.rest.find(|character| !is_part(character));
        &self.rest[..end.unwrap_or(self.rest.len())]
    }

    /// Takes the next operator, if it is a wanted one.
    fn logic(&mut self, wanted: impl Fn(Logic) -> bool) -> Option<Logic> {
        let word = self.peek_word();
        let (logic, length) = match self.rest.as_bytes() {
            [b'&' | b';', ..] => (Logic::And, 1),
            [b'|', ..] => (Logic::Or, 1),
            [b'!', ..] => (Logic::Not, 1),
            _ => (word.parse().ok()?, word.len()),
        };
        if !wanted(logic) {
            return None;
        }
        self.rest = &self.rest[length..];
        Some(logic)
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
        let is_of_this_level =
            |logic| logic != Logic::Not && matches!(logic, Logic::And | Logic::Nand) == is_tight;
        while let Some(logic) = self.logic(is_of_this_level) {
            let right = part(self)?;
            match &mut left {
                // A run of ANDs or of ORs stays flat, so that a long one does not nest.
                Expression::Combine(known @ (Logic::And | Logic::Or), parts) if *known == logic => {
                    parts.push(right)
                }
                _ if nesting < MAX_NESTING => {
                    left = Expression::Combine(logic, vec![left, right]);
                    nesting += 1;
                }
                _ => return self.give_up(Excess::Nesting),
            }
        }
        Some(left)
    }

    fn term(&mut self, depth: usize) -> Option<Expression<String>> {
        self.terms += 1;
        if depth == MAX_NESTING {
            return self.give_up(Excess::Nesting);
        }
        if self.terms > MAX_TERMS {
            return self.give_up(Excess::Terms);
        }
        if self.logic(|logic| logic == Logic::Not).is_some() {
            return Some(Expression::Combine(Logic::Not, vec![self.term(depth + 1)?]));
        }
        if self.take("(") {
            return self.chain(false, depth + 1).filter(|_| self.take(")"));
        }
        let left = self.parameter()?;
        let (_, comparison) = COMPARISONS
            .into_iter()
            .find(|(symbol, _)| self.take(symbol))?;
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
            let pattern = pattern::compile(&self.string(true)?);
            if pattern.is_none() {
                // So that the message points at the pattern.
                self.rest = start;
                return self.give_up(Excess::Pattern);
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
                    'u' => {
                        let digits: String = characters.by_ref().take(4).collect();
                        text.push(char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?);
                    }
                    escaped => text.push(escaped),
                },
                character => text.push(character),
            }
        }
        self.rest = characters.as_str();
        Some(text)
    }
}
