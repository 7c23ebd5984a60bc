//! Evaluates an expression on one row.
//!
//! A literal in a rule has no type, so the value on the left says how to read the one on the right.

use super::grammar::{Comparison, Expression, Metric, Operand, Unsupported};
use super::row::{Column, Row};
use crate::model::Value;
use crate::schema::Entity;
use std::cmp::Ordering;

/// How far apart two numbers may be and still be equal.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    pub amount: f64,
    /// The amount is a share of the number on the right.
    pub is_relative: bool,
}

impl Precision {
    fn slack(self, right: f64) -> f64 {
        if self.is_relative {
            self.amount * right.abs()
        } else {
            self.amount
        }
    }
}

pub(super) struct Comparer<'c, 'm> {
    pub precision: Option<Precision>,
    /// Whether no other applicable instance has this value in this column.
    pub is_unique: &'c dyn Fn(Column, &Value<'m>) -> Result<bool, Unsupported>,
}

/// One side of a comparison.
enum Side<'a> {
    Absent,
    Number(f64),
    Text(&'a str),
    /// Compared in any letter case: a literal, a logical, or the name of a type.
    Word(&'a str),
    Entity(Entity),
}

fn logical(value: bool) -> Side<'static> {
    Side::Word(if value { "TRUE" } else { "FALSE" })
}

impl<'m> Comparer<'_, 'm> {
    pub fn holds(
        &self,
        expression: &Expression<Column>,
        row: &Row<'m>,
    ) -> Result<bool, Unsupported> {
        let (left, comparison, right) = match expression {
            Expression::Compare(left, comparison, right) => {
                (self.side(left, row)?, *comparison, right)
            }
            Expression::Combine(logic, parts) => {
                let true_count = parts.iter().try_fold(0, |count, part| {
                    self.holds(part, row)
                        .map(|holds| count + usize::from(holds))
                })?;
                return Ok(logic.apply(true_count, parts.len()));
            }
        };
        // `None` where the two are unequal but have no order, so that only `!=` holds.
        let ordering = match (&left, right) {
            // What is not there equals nothing, and differs from nothing either.
            (Side::Absent, _) => return Ok(false),
            // The official views write this for any value.
            (_, Operand::Literal(text)) if text == "*" => Some(Ordering::Equal),
            (Side::Text(text) | Side::Word(text), Operand::Pattern(pattern)) => {
                pattern.is_match(text).then_some(Ordering::Equal)
            }
            (Side::Entity(entity), Operand::Pattern(pattern)) => {
                pattern.is_match(entity.name()).then_some(Ordering::Equal)
            }
            (Side::Number(number), Operand::Pattern(pattern)) => pattern
                .is_match(&number.to_string())
                .then_some(Ordering::Equal),
            _ => match self.side(right, row)? {
                Side::Absent => return Ok(false),
                right => self.order(&left, &right),
            },
        };
        Ok(match comparison {
            Comparison::Equal => ordering == Some(Ordering::Equal),
            Comparison::NotEqual => ordering != Some(Ordering::Equal),
            Comparison::Less => ordering.is_some_and(Ordering::is_lt),
            Comparison::LessOrEqual => ordering.is_some_and(Ordering::is_le),
            Comparison::Greater => ordering.is_some_and(Ordering::is_gt),
            Comparison::GreaterOrEqual => ordering.is_some_and(Ordering::is_ge),
        })
    }

    fn side<'a>(
        &self,
        operand: &'a Operand<Column>,
        row: &'a Row<'m>,
    ) -> Result<Side<'a>, Unsupported> {
        let (column, metric) = match operand {
            Operand::Parameter(column, metric) => (*column, *metric),
            Operand::Literal(text) => return Ok(Side::Text(text)),
            Operand::Pattern(_) => return Ok(Side::Absent),
        };
        let Some(cell) = &row[column.index()] else {
            return Ok(match metric {
                Metric::Exists => logical(false),
                Metric::Size => Side::Number(0.0),
                _ => Side::Absent,
            });
        };
        Ok(match (metric, &cell.value, cell.value.untyped()) {
            (Metric::Exists, ..) => logical(true),
            (Metric::Unique, value, _) => logical((self.is_unique)(column, value)?),
            (Metric::Size, _, value) => {
                // For an item of an aggregate, the size is that of the aggregate.
                let own = || {
                    value
                        .as_list()
                        .map(|list| list.len())
                        .or(value.as_str().map(|text| text.chars().count()))
                };
                Side::Number(cell.size.or_else(own).unwrap_or(1) as f64)
            }
            // An instance compares as its entity, under [Value] as under [Type].
            (_, Value::Instance(instance), _) => Side::Entity(instance.entity()),
            (Metric::Type, Value::Typed(typed), _) => Side::Word(typed.type_name()),
            (Metric::Type, ..) => cell.declared.map_or(Side::Absent, Side::Word),
            (_, _, Value::Text(text) | Value::NotUnderstood(text)) => Side::Text(text),
            (_, _, Value::Enumeration(literal)) => Side::Word(literal),
            (_, _, Value::Boolean(value)) => logical(value),
            (_, _, Value::Unknown) => Side::Word("UNKNOWN"),
            (_, _, Value::Binary(_)) => return Err("comparing a binary is not supported".into()),
            (_, _, value) => value.as_f64().map_or(Side::Absent, Side::Number),
        })
    }

    /// For entities, a subtype is the greater. `None` where there is no order.
    fn order(&self, left: &Side<'_>, right: &Side<'_>) -> Option<Ordering> {
        match (left, right) {
            (Side::Text(left), Side::Text(right)) => Some(left.cmp(right)),
            (Side::Word(left) | Side::Text(left), Side::Word(right) | Side::Text(right)) => {
                left.eq_ignore_ascii_case(right).then_some(Ordering::Equal)
            }
            (Side::Number(_), Side::Text(right)) => {
                self.order(left, &Side::Number(right.trim().parse().ok()?))
            }
            (Side::Number(left), Side::Number(right)) => {
                let slack = self
                    .precision
                    .map_or(0.0, |precision| precision.slack(*right));
                if (left - right).abs() <= slack {
                    Some(Ordering::Equal)
                } else {
                    left.partial_cmp(right)
                }
            }
            (Side::Entity(entity), Side::Text(name)) => {
                self.order(left, &Side::Entity(entity.release().entity(name)?))
            }
            (Side::Entity(left), Side::Entity(right)) if left == right => Some(Ordering::Equal),
            (Side::Entity(left), Side::Entity(right)) if left.is_a(right.name()) => {
                Some(Ordering::Greater)
            }
            (Side::Entity(left), Side::Entity(right)) if right.is_a(left.name()) => {
                Some(Ordering::Less)
            }
            _ => None,
        }
    }
}
