//! The smallest parts of a sentence: values as noun phrases, and single claims about them.

use crate::express::ast::{Expr, Operator, Operator::*};
use crate::rules::expressions::{argument_of, type_intersection};
use crate::rules::members::constant_text;
use crate::tables::Tables;

/// Puts expressions into words. Each method gives `None` for a shape that it has no words for.
#[derive(Clone, Copy)]
pub(super) struct Speaker<'a> {
    pub tables: &'a Tables<'a>,
    /// The variable of the query being described, which is called "it".
    pub item: Option<&'a str>,
}

/// "`subject` is `predicate`", or its denial.
#[derive(PartialEq)]
pub(super) struct Claim {
    pub subject: String,
    pub predicate: String,
    pub holds: bool,
}

impl Claim {
    pub fn say(&self, verb: &str, denied: &str) -> String {
        format!(
            "{} {} {}",
            self.subject,
            if self.holds { verb } else { denied },
            self.predicate
        )
    }
}

pub(super) fn is_self(expression: &Expr) -> bool {
    match expression {
        Expr::Name(name) => name.eq_ignore_ascii_case("SELF"),
        Expr::Group(base, _) => is_self(base),
        _ => false,
    }
}

impl Speaker<'_> {
    /// The predicate of "… `operator` `right`", and whether it is said or denied.
    pub fn comparison(self, operator: Operator, right: &Expr) -> Option<(String, bool)> {
        let (words, holds) = match operator {
            Equal | Same => ("", true),
            NotEqual | NotSame => ("", false),
            Less => ("less than ", true),
            LessOrEqual => ("at most ", true),
            Greater => ("greater than ", true),
            GreaterOrEqual => ("at least ", true),
            In => ("one of ", true),
            _ => return None,
        };
        Some((format!("{words}{}", self.term(right)?), holds))
    }

    fn type_name(self, name: &Expr) -> Option<String> {
        let declared = self
            .tables
            .find(constant_text(name)?.rsplit('.').next()?)
            .ok()?;
        Some(format!("an {}", self.tables.name_of(declared)))
    }

    /// The one claim that makes the expression `wanted`, if it comes down to one.
    pub fn claim(self, expression: &Expr, wanted: bool) -> Option<Claim> {
        let (subject, (predicate, holds)) = match expression {
            Expr::Not(inner) => return self.claim(inner, !wanted),
            _ if let Some(value) = argument_of(expression, "EXISTS") => {
                (value, ("set".into(), true))
            }
            Expr::Binary(In, name, types) if let Some(value) = argument_of(types, "TYPEOF") => {
                (value, (self.type_name(name)?, true))
            }
            Expr::Binary(operator, left, right)
                if let (Some(left), Some(right)) =
                    (argument_of(left, "TYPEOF"), argument_of(right, "TYPEOF")) =>
            {
                (
                    left,
                    (
                        format!("of the same type as {}", self.term(right)?),
                        matches!(operator, Equal | Same),
                    ),
                )
            }
            Expr::Binary(operator, count, limit)
                if let Some((names, value)) =
                    argument_of(count, "SIZEOF").and_then(type_intersection) =>
            {
                let names = names
                    .into_iter()
                    .map(|name| self.type_name(name))
                    .collect::<Option<Vec<_>>>()?;
                (
                    value,
                    (
                        names.join(" or "),
                        (*operator, &**limit) != (Equal, &Expr::Integer(0)),
                    ),
                )
            }
            // `0 < Depth` reads better turned round.
            Expr::Binary(operator @ (Less | LessOrEqual), limit, value)
                if matches!(**limit, Expr::Integer(_) | Expr::Real(_) | Expr::Negate(_)) =>
            {
                (
                    &**value,
                    self.comparison(
                        if *operator == Less {
                            Greater
                        } else {
                            GreaterOrEqual
                        },
                        limit,
                    )?,
                )
            }
            Expr::Binary(operator, left, right) => (&**left, self.comparison(*operator, right)?),
            Expr::Name(_) | Expr::Attribute(..) => (expression, ("true".into(), true)),
            _ => return None,
        };
        Some(Claim {
            subject: self.term(subject)?,
            predicate,
            holds: holds == wanted,
        })
    }

    pub fn is_enumeration(self, base: &Expr) -> bool {
        matches!(base, Expr::Name(name) if self.tables.find(name).is_ok())
    }

    /// A value as a noun phrase.
    pub fn term(self, expression: &Expr) -> Option<String> {
        let term = match expression {
            _ if is_self(expression) => "the value".into(),
            Expr::Name(name)
                if self
                    .item
                    .is_some_and(|item| item.eq_ignore_ascii_case(name)) =>
            {
                "it".into()
            }
            Expr::Name(name) => name.clone(),
            Expr::Integer(number) => number.to_string(),
            Expr::Real(number) => number.to_string(),
            Expr::String(text) => format!("\"{text}\""),
            Expr::Negate(inner) => format!("-{}", self.term(inner)?),
            Expr::Group(base, _) => self.term(base)?,
            Expr::Attribute(base, name) if self.is_enumeration(base) => name.to_ascii_uppercase(),
            Expr::Attribute(base, name) if is_self(base) => name.clone(),
            Expr::Attribute(base, name) => format!("{}.{name}", self.term(base)?),
            Expr::Index(base, index) => format!("{}[{}]", self.term(base)?, self.term(index)?),
            Expr::Aggregate(items) => items
                .iter()
                .map(|(item, _)| self.term(item))
                .collect::<Option<Vec<_>>>()?
                .join(", "),
            _ if let Some(list) =
                argument_of(expression, "SIZEOF").or(argument_of(expression, "HIINDEX")) =>
            {
                format!("the number of {}", self.term(list)?)
            }
            _ if let Some(number) = argument_of(expression, "ABS") => {
                format!("the size of {}", self.term(number)?)
            }
            Expr::Binary(operator, left, right) => {
                let symbol = [(Add, "+"), (Subtract, "-"), (Multiply, "*"), (Divide, "/")]
                    .into_iter()
                    .find(|(known, _)| known == operator)?
                    .1;
                format!("({} {symbol} {})", self.term(left)?, self.term(right)?)
            }
            _ => return None,
        };
        Some(match term.strip_prefix("it.") {
            Some(attribute) => format!("its {attribute}"),
            None => term.replace("IsTypedBy[1].RelatingType", "its type object"),
        })
    }
}
