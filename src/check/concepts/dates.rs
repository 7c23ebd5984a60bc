//! Checks that dates and times are what their types say. EXPRESS declares them as any text.

use crate::check::{Finding, FindingKind};
use crate::interrupt;
use crate::model::{Instance, Model, Value};
use crate::moment::Moment;
use crate::query::dates::moment_kind;
use crate::schema::Entity;
use crate::text::Quoted;

pub(super) fn check(model: &Model, findings: &mut Vec<Finding>) {
    let has_any = |id| {
        let release = model.release();
        let entity = Entity { release, id };
        let mut types = entity.attributes().filter_map(|it| it.value_type().name());
        entity.is_a("IfcSimpleProperty") || types.any(|it| moment_kind(it).is_some())
    };
    let has_any = Vec::from_iter(model.tables.entity_ids().map(has_any));
    for index in model.live_indices() {
        interrupt::checkpoint_at(index);
        if has_any[model.entity_at(index).index()] {
            let instance = model.at(index);
            for (attribute, value) in instance.attributes() {
                check_value(
                    instance,
                    attribute.name(),
                    attribute.value_type().name(),
                    value,
                    findings,
                );
            }
        }
    }
}

fn check_value(
    instance: Instance<'_>,
    attribute: &str,
    value_type: Option<&'static str>,
    value: Value<'_>,
    findings: &mut Vec<Finding>,
) {
    match value {
        Value::Typed(typed) => check_value(
            instance,
            attribute,
            Some(typed.type_name()),
            typed.value(),
            findings,
        ),
        Value::List(items) => {
            items.for_each(|it| check_value(instance, attribute, None, it, findings))
        }
        // An empty text counts as absent.
        Value::Text(text) if !text.is_empty() => {
            if let Some((name, kind)) = value_type.zip(value_type.and_then(moment_kind))
                && !Moment::parse(text).is_some_and(|it| it.kind == kind)
            {
                let sentence = format!(
                    "{attribute} is an {name}, so it must be {}, but is {}",
                    kind.in_words(),
                    Quoted(text)
                );
                findings.push(Finding::new(
                    FindingKind::Date,
                    name.to_owned(),
                    instance,
                    sentence,
                ));
            }
        }
        _ => {}
    }
}
