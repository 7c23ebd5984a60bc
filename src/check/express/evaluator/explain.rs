//! The words of a failed rule: what it asks, and the values that it found.

use super::Evaluator;
use super::datum::Datum;
use crate::model::Value;
use crate::model::tape::{self, Item};
use crate::schema::rules::Rule;

impl<'m> Evaluator<'m> {
    #[cold]
    pub(super) fn explain(&mut self, rule: &Rule, this: Item<'m>) -> String {
        let found = match self.repeat.take() {
            Some(repeat) => vec![format!("{} occurs twice", self.show(&repeat))],
            None => self.shown_values(rule, this),
        };
        let sentence = if rule.sentence.is_empty() {
            format!("the rule {} does not hold", rule.name)
        } else {
            rule.sentence.into()
        };
        if found.is_empty() {
            sentence
        } else {
            format!("{sentence}; here {}", found.join(", "))
        }
    }

    /// They are evaluated only once a rule has failed, so that a rule that passes records nothing.
    fn shown_values(&mut self, rule: &Rule, this: Item<'m>) -> Vec<String> {
        let mut found = Vec::new();
        for shown in rule.shown.of(self.program.shown) {
            match self.run(shown.value, rule.slots, this) {
                // The finding names the instance itself already.
                Ok(Datum::Instance(index)) if this.as_reference() == Some(index) => {}
                Ok(value) => found.push(format!("{} is {}", shown.label, self.show(&value))),
                Err(_) => {}
            }
        }
        found
    }

    pub(super) fn show(&self, datum: &Datum<'m>) -> String {
        const MOST_ITEMS: usize = 6;
        // An ellipsis for just one more item would hide it for nothing.
        let joined = |items: &[Datum<'m>]| {
            let rest = if items.len() > MOST_ITEMS + 1 {
                ", …"
            } else {
                ""
            };
            let shown = items
                .iter()
                .take(MOST_ITEMS + usize::from(rest.is_empty()))
                .map(|item| self.show(item));
            format!("({}{rest})", shown.collect::<Vec<_>>().join(", "))
        };
        let value = match datum {
            Datum::Indeterminate => Value::Unset,
            Datum::Logical(value) => value.map_or(Value::Unknown, Value::Boolean),
            Datum::Integer(number) => Value::Integer(*number),
            Datum::Real(number) => Value::Real(*number),
            Datum::Text(text) => Value::Text(tape::text(text)),
            Datum::Literal(literal) => Value::Enumeration(literal),
            Datum::Binary(binary) => Value::new(self.model, Item::Binary(binary)),
            Datum::Instance(index) => Value::Instance(self.model.at(*index)),
            Datum::Typed(id, inner) => Value::new(self.model, Item::Typed(*id, *inner)),
            Datum::Stored(items) => Value::new(self.model, Item::List(*items)),
            Datum::List(list) => return joined(&list.items),
            Datum::Entity(entity, values) => {
                return format!("{}{}", self.tables.entity(*entity).name, joined(values));
            }
        };
        value.to_string()
    }
}
