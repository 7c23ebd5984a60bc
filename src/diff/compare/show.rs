//! The `before` and `after` of a change.

use crate::model::tape::{self, Item, Kept};
use crate::model::{Instance, Model, Value};

/// `None` if it is unset.
pub(super) fn item<'m>(model: &'m Model, item: Item<'m>) -> Option<String> {
    match item {
        _ if item.is_unset() => None,
        // In capitals like a known literal, whichever format it came from.
        Item::Kept(Kept::Literal, word) => Some(tape::text(word).to_ascii_uppercase()),
        _ => Some(value(&Value::new(model, item))),
    }
}

/// Strings are shown in full, as the difference may be anywhere in them.
fn value(shown: &Value<'_>) -> String {
    match shown {
        Value::Text(text) | Value::NotUnderstood(text) => format!("\"{text}\""),
        Value::Binary(binary) => binary.to_string(),
        Value::Typed(typed) => format!("{}({})", typed.type_name(), value(&typed.value())),
        Value::Instance(target) => instance(*target),
        other => other.to_string(),
    }
}

/// Without its id, which means nothing between two files.
fn instance(instance: Instance<'_>) -> String {
    let mut text = instance.entity().name().to_owned();
    if let Some(global_id) = instance.global_id() {
        text += &format!(" {global_id}");
    }
    if let Some(name) = instance.name() {
        text += &format!(" \"{name}\"");
    }
    if let Some(nominal @ Value::Typed(_)) = instance.get("NominalValue") {
        text += &format!(" = {}", value(&nominal));
    }
    text
}
