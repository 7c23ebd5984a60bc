//! The binary operators, and equality.

use super::Evaluator;
use super::datum::{Datum, Outcome, Stop};
use crate::schema::rules::Operator::{self, *};
use std::cmp::Ordering;

/// Comparing two instances by value follows their references, so it needs bounds.
const MAX_COMPARISON_DEPTH: usize = 16;
const MAX_COMPARED_INSTANCES: usize = 100_000;

/// How two instances are compared.
pub(super) enum Equality {
    /// `:=:`
    Identity,
    /// `=`, with how many more pairs of instances may be opened.
    Value { budget: usize },
}

/// A result that is not a number, as of a division by zero, is indeterminate.
pub(super) fn real<'m>(number: f64) -> Datum<'m> {
    if number.is_nan() {
        Datum::Indeterminate
    } else {
        Datum::Real(number)
    }
}

/// `None` if the operator is no comparison.
#[inline(always)]
fn ordered(operator: Operator, ordering: Ordering) -> Option<bool> {
    match operator {
        Equal | Same => Some(ordering.is_eq()),
        NotEqual | NotSame => Some(ordering.is_ne()),
        Less => Some(ordering.is_lt()),
        LessOrEqual => Some(ordering.is_le()),
        Greater => Some(ordering.is_gt()),
        GreaterOrEqual => Some(ordering.is_ge()),
        _ => None,
    }
}

#[inline(always)]
fn on_reals<'m>(operator: Operator, left: f64, right: f64) -> Outcome<Datum<'m>> {
    Ok(match operator {
        Add => real(left + right),
        Subtract => real(left - right),
        Multiply => real(left * right),
        Divide | Mod if right == 0.0 => Datum::Indeterminate,
        Divide => real(left / right),
        Mod => real(left.rem_euclid(right)),
        _ => Datum::Logical(Some(
            left.partial_cmp(&right)
                .and_then(|ordering| ordered(operator, ordering))
                .ok_or(Stop::Unreadable)?,
        )),
    })
}

impl<'m> Evaluator<'m> {
    #[inline(always)]
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        left: &Datum<'m>,
        right: &Datum<'m>,
    ) -> Outcome<Datum<'m>> {
        match (left, right) {
            (Datum::Integer(left), Datum::Integer(right)) => {
                let whole = match operator {
                    Add => left.checked_add(*right),
                    Subtract => left.checked_sub(*right),
                    Multiply => left.checked_mul(*right),
                    Mod => left.checked_rem_euclid(*right),
                    _ if let Some(result) = ordered(operator, left.cmp(right)) => {
                        return Ok(Datum::Logical(Some(result)));
                    }
                    _ => None,
                };
                // A division, or a result beyond 64 bits, is worked out in reals.
                whole.map_or_else(
                    || on_reals(operator, *left as f64, *right as f64),
                    |number| Ok(Datum::Integer(number)),
                )
            }
            _ if let Some((left, right)) = left.number().zip(right.number()) => {
                on_reals(operator, left, right)
            }
            _ => self.on_others(operator, left, right),
        }
    }

    #[inline(never)]
    fn on_others(
        &mut self,
        operator: Operator,
        left: &Datum<'m>,
        right: &Datum<'m>,
    ) -> Outcome<Datum<'m>> {
        let is_unknown =
            matches!(left, Datum::Indeterminate) || matches!(right, Datum::Indeterminate);
        let result = match operator {
            Add | Subtract | Multiply | Divide | Mod if is_unknown => {
                return Ok(Datum::Indeterminate);
            }
            _ if is_unknown => None,
            Equal | NotEqual | Same | NotSame => {
                let mut equality = match operator {
                    Equal | NotEqual => Equality::Value {
                        budget: MAX_COMPARED_INSTANCES,
                    },
                    _ => Equality::Identity,
                };
                self.equal(left, right, &mut equality, 0)?
                    .map(|is_equal| is_equal == matches!(operator, Equal | Same))
            }
            Xor => left
                .truth()?
                .zip(right.truth()?)
                .map(|(left, right)| left != right),
            In => self.contains(right, left)?,
            Add | Multiply => return self.combine(operator, left, right),
            _ => match (left, right) {
                (Datum::Text(left), Datum::Text(right)) => ordered(operator, left.cmp(right)),
                _ => return Err(Stop::Unreadable),
            },
        };
        Ok(Datum::Logical(result))
    }

    /// `IN`: TRUE if an item matches, or else UNKNOWN if one might.
    fn contains(&self, list: &Datum<'m>, wanted: &Datum<'m>) -> Outcome<Option<bool>> {
        let mut found = Some(false);
        list.each(self.tables, |item| {
            let is_match = match (&item, wanted) {
                // The only strings that IFC looks up are CSS keywords, which have no letter case.
                (Datum::Text(item), Datum::Text(wanted)) => Some(item.eq_ignore_ascii_case(wanted)),
                _ => self.equal(&item, wanted, &mut Equality::Identity, 0)?,
            };
            // EXPRESS's OR: TRUE beats UNKNOWN, which beats FALSE.
            found = if found == Some(true) || is_match == Some(false) {
                found
            } else {
                is_match
            };
            Ok(())
        })?;
        Ok(found)
    }

    /// The union or the intersection of aggregates.
    fn combine(
        &self,
        operator: Operator,
        left: &Datum<'m>,
        right: &Datum<'m>,
    ) -> Outcome<Datum<'m>> {
        let items = |value: &Datum<'m>| {
            if value.extent().is_ok() {
                value.to_vec(self.tables)
            } else {
                Ok(vec![value.clone()])
            }
        };
        // One of the two must be an aggregate; the other may be a single item.
        left.extent().or(right.extent())?;
        let mut left = items(left)?;
        let right = items(right)?;
        if operator == Add {
            left.extend(right);
        } else {
            let keys: foldhash::HashSet<_> = right.iter().filter_map(Datum::key).collect();
            left.retain(|item| item.key().is_some_and(|key| keys.contains(&key)));
        }
        Ok(Datum::list(left))
    }

    /// UNKNOWN if nothing differs but a value is `?` on either side.
    pub(super) fn equal(
        &self,
        left: &Datum<'m>,
        right: &Datum<'m>,
        equality: &mut Equality,
        depth: usize,
    ) -> Outcome<Option<bool>> {
        let (left, right) = match (left, right) {
            (Datum::Indeterminate, _) | (_, Datum::Indeterminate) => return Ok(None),
            (Datum::Typed(_, inner), other) | (other, Datum::Typed(_, inner)) => {
                return self.equal(
                    &Datum::new(self.tables, inner.item())?,
                    other,
                    equality,
                    depth,
                );
            }
            (Datum::Literal(left), Datum::Literal(right)) => return Ok(Some(left == right)),
            (Datum::Text(left), Datum::Text(right))
            | (Datum::Binary(left), Datum::Binary(right)) => {
                return Ok(Some(left == right));
            }
            (Datum::Logical(left), Datum::Logical(right)) => return Ok(Some(left == right)),
            (Datum::Instance(left), Datum::Instance(right))
                if left == right || matches!(equality, Equality::Identity) =>
            {
                return Ok(Some(left == right));
            }
            (Datum::Stored(_) | Datum::List(_), Datum::Stored(_) | Datum::List(_)) => {
                (left.to_vec(self.tables)?, right.to_vec(self.tables)?)
            }
            _ if let Equality::Value { budget } = equality
                && self.entity_of(left).is_some()
                && self.entity_of(left) == self.entity_of(right) =>
            {
                *budget = budget
                    .checked_sub(1)
                    .filter(|_| depth < MAX_COMPARISON_DEPTH)
                    .ok_or(Stop::Endless)?;
                (self.attributes_of(left)?, self.attributes_of(right)?)
            }
            _ => {
                return Ok(Some(
                    left.number().is_some() && left.number() == right.number(),
                ));
            }
        };
        if left.len() != right.len() {
            return Ok(Some(false));
        }
        let mut result = Some(true);
        for (left, right) in left.iter().zip(&right) {
            match self.equal(left, right, equality, depth + 1)? {
                Some(false) => return Ok(Some(false)),
                other => result = result.and(other),
            }
        }
        Ok(result)
    }

    pub(super) fn attributes_of(&self, value: &Datum<'m>) -> Outcome<Vec<Datum<'m>>> {
        match value {
            Datum::Entity(_, values) => Ok(values.to_vec()),
            Datum::Instance(index) => {
                let positions = 0..self
                    .tables
                    .entity(self.model.entity_at(*index))
                    .attributes
                    .len();
                positions
                    .map(|position| {
                        Datum::new(
                            self.tables,
                            self.model.attribute_at(*index, position).item(),
                        )
                    })
                    .collect()
            }
            _ => Err(Stop::Unreadable),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::schema::Release;
    use Datum::{Indeterminate, Integer, Real, Text};

    /// The result as EXPRESS writes it.
    fn result(left: Datum<'static>, operator: Operator, right: Datum<'static>) -> String {
        let model = Model::new(Release::Ifc4);
        match Evaluator::new(&model).operate(operator, &left, &right) {
            Ok(Datum::Logical(Some(truth))) => truth.to_string().to_uppercase(),
            Ok(Datum::Logical(None)) => "UNKNOWN".into(),
            Ok(Indeterminate) => "?".into(),
            Ok(Integer(number)) => number.to_string(),
            Ok(Real(number)) => format!("{number:?}"),
            Ok(_) => "another value".into(),
            Err(_) => "no result".into(),
        }
    }

    fn list<const N: usize>(items: [Datum<'static>; N]) -> Datum<'static> {
        Datum::list(items.into())
    }

    #[test]
    fn integers_stay_exact_until_they_are_divided_or_overflow() {
        let large = 1 << 53;
        assert_eq!(result(Integer(large + 1), Greater, Integer(large)), "TRUE");
        assert_eq!(result(Integer(-1), Mod, Integer(3)), "2");
        assert_eq!(result(Integer(1), Divide, Integer(2)), "0.5");
        assert_eq!(
            result(Integer(i64::MAX), Add, Integer(1)),
            "9.223372036854776e18"
        );
        assert_eq!(result(Integer(1), Mod, Integer(0)), "?");
        assert_eq!(result(Real(1.0), Divide, Real(0.0)), "?");
    }

    #[test]
    fn an_indeterminate_value_makes_a_result_unknown_unless_the_rest_decides() {
        assert_eq!(result(Indeterminate, Add, Integer(1)), "?");
        assert_eq!(result(Indeterminate, Equal, Indeterminate), "UNKNOWN");
        let partly_known = || list([Indeterminate, Integer(1), Integer(3)]);
        assert_eq!(result(Integer(1), In, partly_known()), "TRUE");
        assert_eq!(result(Integer(2), In, partly_known()), "UNKNOWN");
        let ending_in = |last| list([Integer(0), Real(1.0), Integer(last)]);
        assert_eq!(result(partly_known(), Equal, ending_in(3)), "UNKNOWN");
        assert_eq!(result(partly_known(), Equal, ending_in(4)), "FALSE");
    }

    #[test]
    fn values_of_different_kinds_are_unequal_and_have_no_order() {
        assert_eq!(result(Text(b"1"), Equal, Integer(1)), "FALSE");
        assert_eq!(result(Text(b"1"), Less, Integer(2)), "no result");
    }
}
