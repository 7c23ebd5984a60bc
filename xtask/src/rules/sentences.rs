//! Says in plain words what a rule asks, from its shape, and picks the values to show when it fails.

use super::expressions::{argument_of, type_intersection};
use super::members::constant_text;
use super::plain;
use crate::express::ast::{Expr, Operator, Operator::*};
use crate::tables::Tables;

pub struct Explanation {
    /// Empty where the rule has no shape that is known here.
    pub sentence: String,
    pub values: Vec<(String, Expr)>,
}

const MOST_VALUES: usize = 4;

pub fn explain(tables: &Tables<'_>, rule: &str, condition: &Expr) -> Explanation {
    let speaker = Speaker { tables, item: None };
    let named = plain::SENTENCES.iter().find(|(name, _)| {
        rule.contains(name) || format!("{condition:?}").contains(&format!("Call({name:?}"))
    });
    let sentence = named
        .map(|(_, sentence)| (*sentence).into())
        .or_else(|| speaker.rule(condition))
        .unwrap_or_default();
    let mut values = Vec::new();
    speaker.collect_values(condition, &mut Vec::new(), &mut values);
    // A plain sentence does not speak of "the value[2]", so the value is shown whole.
    if named.is_some()
        && values
            .iter()
            .any(|(label, _)| label.starts_with("the value["))
    {
        values = vec![("the value".into(), Expr::Name("SELF".into()))];
    }
    // What the sentence has said, it need not show again.
    values.retain(|(label, _)| {
        !sentence.contains(&format!("{label} is "))
            && !sentence.contains(&format!("{label} must be set"))
    });
    values.retain(|(label, _)| {
        !matches!(
            &**label,
            "IsTypedBy" | "IsDefinedBy" | "the number of IsTypedBy" | "the number of IsDefinedBy"
        )
    });
    values.truncate(MOST_VALUES);
    Explanation { sentence, values }
}

#[derive(Clone, Copy)]
struct Speaker<'a> {
    tables: &'a Tables<'a>,
    /// The variable of the query being described.
    item: Option<&'a str>,
}

/// "`subject` is `predicate`", or its denial.
#[derive(PartialEq)]
struct Claim {
    subject: String,
    predicate: String,
    holds: bool,
}

impl Claim {
    fn say(&self, verb: &str, denied: &str) -> String {
        format!(
            "{} {} {}",
            self.subject,
            if self.holds { verb } else { denied },
            self.predicate
        )
    }
}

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

fn operands(expression: &Expr, joiner: Operator) -> Vec<&Expr> {
    match expression {
        Expr::Binary(operator, left, right) if *operator == joiner => {
            [operands(left, joiner), operands(right, joiner)].concat()
        }
        _ => vec![expression],
    }
}

fn is_self(expression: &Expr) -> bool {
    match expression {
        Expr::Name(name) => name.eq_ignore_ascii_case("SELF"),
        Expr::Group(base, _) => is_self(base),
        _ => false,
    }
}

impl<'a> Speaker<'a> {
    /// A failed `A OR B` means that A is false too, so a leading guard reads as the reason.
    fn rule(self, condition: &'a Expr) -> Option<String> {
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

    fn comparison(self, operator: Operator, right: &Expr) -> Option<(String, bool)> {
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

    fn claim(self, expression: &Expr, wanted: bool) -> Option<Claim> {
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

    fn is_enumeration(self, base: &Expr) -> bool {
        matches!(base, Expr::Name(name) if self.tables.find(name).is_ok())
    }

    fn term(self, expression: &Expr) -> Option<String> {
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

    /// The longest paths from SELF that the expression reads. `bound` are the query variables in scope.
    fn collect_values(
        self,
        expression: &'a Expr,
        bound: &mut Vec<&'a str>,
        values: &mut Vec<(String, Expr)>,
    ) {
        let root = std::iter::successors(Some(expression), |step| match step {
            Expr::Attribute(base, _) | Expr::Group(base, _) => Some(base),
            Expr::Index(base, index) if matches!(**index, Expr::Integer(_)) => Some(base),
            _ => argument_of(step, "SIZEOF").or(argument_of(step, "HIINDEX")),
        });
        if let Some(root @ Expr::Name(name)) = root.last() {
            let is_constant = self.is_enumeration(root)
                || *name == name.to_ascii_uppercase() && name.len() > 2 && !is_self(root);
            let is_free = !is_constant
                && !bound
                    .iter()
                    .any(|variable| variable.eq_ignore_ascii_case(name));
            let label = self
                .term(expression)
                .filter(|label| is_free && values.iter().all(|(known, _)| known != label));
            return values.extend(label.map(|label| (label, expression.clone())));
        }
        let parts: Vec<&Expr> = match expression {
            Expr::Attribute(inner, _)
            | Expr::Group(inner, _)
            | Expr::Index(inner, _)
            | Expr::Not(inner)
            | Expr::Negate(inner) => vec![inner],
            Expr::Binary(_, left, right) => vec![left, right],
            Expr::Call(_, arguments) => arguments.iter().collect(),
            Expr::Query {
                variable,
                source,
                condition,
            } => {
                bound.push(variable);
                vec![source, condition]
            }
            _ => Vec::new(),
        };
        parts
            .into_iter()
            .for_each(|part| self.collect_values(part, bound, values));
    }
}
