//! Compares one value of a model with what a filter wants.

use super::ROUNDING;
use super::query::{Comparison, Literal, Wanted};
use crate::model::Value;
use crate::model::number::{parse_real, whole};
use crate::moment::Moment;
use crate::query::units::Unit;
use std::cmp::Ordering;

/// Why a value cannot be compared. It ends a sentence about that value.
pub(super) type Doubt = &'static str;

/// `unit` is asked for only if the filter has one.
pub(super) fn holds(
    value: &Value<'_>,
    comparison: Comparison,
    wanted: &Wanted,
    unit: &dyn Fn() -> Unit,
) -> Result<bool, Doubt> {
    let literal = match wanted {
        Wanted::Null => return Ok(false),
        Wanted::Pattern(pattern) => return Ok(pattern.is_match(&value.meaning())),
        Wanted::Literal(literal) => literal,
    };
    let value = value.untyped();
    let order = match (&value, comparison) {
        (Value::List(items), _) => {
            let mut outcomes = items.clone().map(|it| holds(&it, comparison, wanted, unit));
            return outcomes.find(|it| *it != Ok(false)).unwrap_or(Ok(false));
        }
        (_, Comparison::Contains) => return Ok(value.meaning().contains(&literal.text)),
        (Value::Integer(_) | Value::Real(_), _) => order_of_number(&value, literal, unit)?,
        (Value::Boolean(_) | Value::Unknown, Comparison::Equal) => {
            return is_truth(&value, literal);
        }
        (Value::Enumeration(own), Comparison::Equal) => {
            return Ok(own.eq_ignore_ascii_case(&literal.text));
        }
        (_, Comparison::Equal) => return Ok(value.meaning() == literal.text),
        _ => order_of_text(&value.meaning(), literal)?,
    };
    Ok(match comparison {
        Comparison::Less => order.is_lt(),
        Comparison::AtMost => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::AtLeast => order.is_ge(),
        Comparison::Equal | Comparison::Contains => order.is_eq(),
    })
}

fn is_truth(value: &Value<'_>, literal: &Literal) -> Result<bool, Doubt> {
    let wanted = match &*literal.text.to_ascii_lowercase() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        "unknown" => None,
        _ => return Err("which only TRUE, FALSE or UNKNOWN can equal"),
    };
    Ok(value.as_bool() == wanted)
}

fn order_of_number(
    value: &Value<'_>,
    literal: &Literal,
    unit: &dyn Fn() -> Unit,
) -> Result<Ordering, Doubt> {
    let wanted = match literal.number.ok_or("which is a number")? {
        (number, None) => number,
        (number, Some(written)) => {
            let unit = unit();
            unit.scale.ok_or("for which the model gives no unit")?;
            let scale = written.towards(&unit);
            scale.ok_or("which measures something else")?.apply(number)
        }
    };
    Ok(match (value, whole(wanted)) {
        (Value::Integer(number), Some(wanted)) => number.cmp(&wanted),
        _ => order(value.as_f64().unwrap_or_default(), wanted),
    })
}

/// Numbers are often stored as labels, as a fire rating of 60 is.
fn order_of_text(text: &str, literal: &Literal) -> Result<Ordering, Doubt> {
    match (literal.number, literal.moment) {
        (Some((wanted, None)), _) if let Some(number) = parse_real(text.trim()) => {
            Ok(order(number, wanted))
        }
        (_, Some(wanted)) => Moment::parse(text)
            .and_then(|it| it.compare(wanted))
            .ok_or("which is no date or time of that form"),
        _ => Err("which is text"),
    }
}

fn order(number: f64, wanted: f64) -> Ordering {
    if (number - wanted).abs() <= ROUNDING * wanted.abs() {
        return Ordering::Equal;
    }
    number.total_cmp(&wanted)
}
