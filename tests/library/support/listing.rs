//! A model as lines of text that are equal exactly when the models are.

use ifcxml::schema::{Collection, TypeKind};
use ifcxml::{Model, Value};

/// One line an instance, with its id and every bit of its values. Sets are sorted.
pub fn listing(model: &Model) -> Vec<String> {
    let line = |instance: ifcxml::Instance<'_>| {
        let values = instance.attributes().map(|(attribute, value)| {
            let is_set = matches!(attribute.value_type().kind(), TypeKind::Aggregate(list) if list.collection == Collection::Set);
            exact(&value, is_set)
        });
        format!(
            "{} {}({})",
            instance.file_id().unwrap_or_default(),
            instance.entity(),
            values.collect::<Vec<_>>().join(", ")
        )
    };
    model.instances().map(line).collect()
}

fn exact(value: &Value<'_>, is_set: bool) -> String {
    match value {
        Value::Instance(instance) => format!("#{}", instance.file_id().unwrap_or_default()),
        Value::Typed(typed) => format!("{}({})", typed.type_name(), exact(&typed.value(), false)),
        Value::List(list) => {
            let mut items: Vec<_> = list.clone().map(|item| exact(&item, false)).collect();
            if is_set {
                items.sort();
            }
            format!("[{}]", items.join(", "))
        }
        other => format!("{other:?}"),
    }
}
