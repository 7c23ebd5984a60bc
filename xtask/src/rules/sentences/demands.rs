//! Whole sentences: claims joined as the rule joins them, with its grouping of AND and OR.

use super::claims::{Claim, Speaker};
use crate::express::ast::{Expr, Operator, Operator::*};
use crate::rules::expressions::argument_of;

/// How the parts of a [`Demand`] hang together, which decides whether it needs brackets within another.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Simple,
    All,
    Any,
    /// It opens with words such as "for each", which would seem to govern whatever came after it.
    Governing,
}

struct Demand {
    form: Form,
    text: String,
}

impl Demand {
    fn joined(form: Form, mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let grouped = |part: Self| {
            if part.form == form || part.form == Form::Simple {
                part.text
            } else {
                format!("({})", part.text)
            }
        };
        let parts: Vec<_> = parts.into_iter().map(grouped).collect();
        Self {
            form,
            text: parts.join(if form == Form::All { " and " } else { ", or " }),
        }
    }

    fn of_claim(claim: &Claim) -> Self {
        Self {
            form: Form::Simple,
            text: claim.say("must be", "must not be"),
        }
    }
}

/// The terms of a chain such as `a OR b OR c`.
fn operands(expression: &Expr, joiner: Operator) -> Vec<&Expr> {
    match expression {
        Expr::Binary(operator, left, right) if *operator == joiner => {
            [operands(left, joiner), operands(right, joiner)].concat()
        }
        _ => vec![expression],
    }
}

impl<'a> Speaker<'a> {
    /// A failed `A OR B` means that A is false too, so a leading guard reads as the reason.
    pub fn rule(self, condition: &'a Expr) -> Option<String> {
        let alternatives = operands(condition, Or);
        let is_guard = |claim: &Claim| !claim.holds || claim.predicate == "0";
        let guards: Vec<_> = alternatives[..alternatives.len() - 1]
            .iter()
            .map_while(|guard| self.claim(guard, true).filter(is_guard))
            .collect();
        let reasons: Vec<_> = alternatives[..guards.len()]
            .iter()
            .filter_map(|guard| self.claim(guard, false))
            .collect();
        // In `(a <> X) OR (a = X AND b)`, the `a = X` is the reason again, and no demand.
        let demand = |alternative: &&'a Expr| {
            let parts = operands(alternative, And).into_iter().filter(|part| {
                self.claim(part, true)
                    .is_none_or(|claim| !reasons.contains(&claim))
            });
            Some(Demand::joined(
                Form::All,
                parts
                    .map(|part| self.demand(part, true))
                    .collect::<Option<_>>()?,
            ))
        };
        let demands = alternatives[guards.len()..]
            .iter()
            .map(demand)
            .collect::<Option<_>>()?;
        let demands = Demand::joined(Form::Any, demands).text;
        // "It has a type object, so its type object must be …" would say nothing with its first half.
        let is_news = |reason: &&Claim| {
            (reason.predicate != "0" || demands.contains(&reason.subject))
                && (reason.predicate != "set"
                    || !demands.contains(&reason.subject) && reasons.len() == 1)
        };
        let reasons: Vec<_> = reasons
            .iter()
            .filter(is_news)
            .map(|reason| reason.say("is", "is not"))
            .collect();
        Some(if reasons.is_empty() {
            demands
        } else {
            format!("{}, so {demands}", reasons.join(" and "))
        })
    }

    /// What must be so for the expression to be `wanted`.
    fn demand(self, expression: &'a Expr, wanted: bool) -> Option<Demand> {
        match expression {
            Expr::Not(inner) => self.demand(inner, !wanted),
            Expr::Binary(operator @ (And | Or), ..) => {
                let parts = operands(expression, *operator)
                    .into_iter()
                    .map(|part| self.demand(part, wanted));
                // De Morgan's laws.
                let form = if (*operator == And) == wanted {
                    Form::All
                } else {
                    Form::Any
                };
                Some(Demand::joined(form, parts.collect::<Option<_>>()?))
            }
            Expr::Binary(Xor, ..) if wanted => {
                let parts = operands(expression, Xor).into_iter().map(|part| {
                    Some(
                        self.demand(part, true)?
                            .text
                            .replace("must not be", "is not")
                            .replace("must be", "is"),
                    )
                });
                let parts = parts.collect::<Option<Vec<_>>>()?.join("; ");
                Some(Demand {
                    form: Form::Governing,
                    text: format!("exactly one of these must hold: {parts}"),
                })
            }
            Expr::Binary(operator, count, limit)
                if wanted
                    && let Some(Expr::Query {
                        variable,
                        source,
                        condition,
                    }) = argument_of(count, "SIZEOF") =>
            {
                let inner = Self {
                    item: Some(variable),
                    ..self
                };
                let source = self.term(source)?;
                let is_of_all = self.term(limit) == Some(format!("the number of {source}"));
                let (items, holds) = match (operator, &**limit) {
                    (Equal, Expr::Integer(0)) => ("each item", false),
                    (Equal, _) if is_of_all => ("each item", true),
                    (NotEqual | Greater, Expr::Integer(0)) | (GreaterOrEqual, Expr::Integer(1)) => {
                        ("at least one item", true)
                    }
                    _ => {
                        let claim = inner.claim(condition, true)?.say("is", "is not");
                        let (predicate, holds) = self.comparison(*operator, limit)?;
                        let subject = format!("the number of items of {source} where {claim}");
                        return Some(Demand::of_claim(&Claim {
                            subject,
                            predicate,
                            holds,
                        }));
                    }
                };
                let text = format!(
                    "for {items} of {source}, {}",
                    inner.demand(condition, holds)?.text
                );
                Some(Demand {
                    form: Form::Governing,
                    text,
                })
            }
            _ => Some(Demand::of_claim(&self.claim(expression, wanted)?)),
        }
    }
}
