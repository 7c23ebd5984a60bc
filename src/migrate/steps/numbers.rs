//! Numbers that changed their meaning or their range.

use crate::migrate::plan::{New, Plan};
use crate::model::Value;
use crate::model::number::whole;
use crate::schema::Release;

const PRIORITIES: [(&str, &str); 4] = [
    ("IfcMaterialLayer", "Priority"),
    ("IfcMaterialProfile", "Priority"),
    ("IfcRelConnectsPathElements", "RelatedPriorities"),
    ("IfcRelConnectsPathElements", "RelatingPriorities"),
];

pub(super) fn run(plan: &mut Plan<'_>) {
    match plan.model.release() {
        Release::Ifc2x3 => rigid_supports(plan),
        Release::Ifc4Final => priorities(plan),
        Release::Ifc4 | Release::Ifc4x1 | Release::Ifc4x2 => fractional_counts(plan),
        _ => {}
    }
}

/// IFC2X3 gives a rigid support the stiffness -1, and IFC4 gives it TRUE.
fn rigid_supports(plan: &mut Plan<'_>) {
    for condition in plan.all("IfcBoundaryCondition") {
        for (attribute, _) in condition
            .attributes()
            .filter(|(_, value)| value.as_f64() == Some(-1.0))
        {
            let name = plan
                .changes
                .attribute(condition.entity_id(), attribute.name());
            plan.set(
                condition,
                name,
                New::typed("IfcBoolean", New::Boolean(true)),
            );
            plan.notes
                .change(condition, &["a stiffness of -1 became TRUE"]);
        }
    }
}

/// They ran from 0 to 1, and now run from 0 to 100.
fn priorities(plan: &mut Plan<'_>) {
    fn in_percent<'m>(value: &Value<'_>) -> Option<New<'m>> {
        match value.as_list() {
            Some(items) => items
                .map(|it| in_percent(&it))
                .collect::<Option<_>>()
                .map(New::List),
            None => {
                let ratio = value.as_f64().filter(|it| (0.0..=1.0).contains(it))?;
                let percent = (ratio * 100.0).round();
                (percent / 100.0 == ratio).then_some(New::Integer(percent as i64))
            }
        }
    }
    for (entity, attribute) in PRIORITIES {
        for instance in plan.all(entity) {
            if let Some(percent) = instance.get(attribute).and_then(|it| in_percent(&it)) {
                plan.set(instance, attribute, percent);
                plan.notes
                    .change(instance, &[entity, ".", attribute, " became a percentage"]);
            }
        }
    }
}

/// In IFC4X3 a count is whole, and there is a quantity for other numbers.
fn fractional_counts(plan: &mut Plan<'_>) {
    for quantity in plan.all("IfcQuantityCount") {
        if quantity
            .number("CountValue")
            .is_some_and(|count| whole(count).is_none())
        {
            plan.retype(quantity, "IfcQuantityNumber");
            plan.rename(quantity, "CountValue", "NumberValue");
        }
    }
}
