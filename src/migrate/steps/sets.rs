//! IFC2X3's predefined sets that are gone become plain property sets, with the same rows in the tables.

use crate::migrate::plan::{New, Plan};
use crate::model::{Instance, Value};

pub(super) const HAD_NO_VALUE: &str = "had no value, and was dropped";

pub(super) fn run(plan: &mut Plan<'_>) {
    let sets = plan.all("IfcPropertySetDefinition").into_iter();
    for set in Vec::from_iter(sets.filter(|set| plan.entity_of(*set).is_none())) {
        let properties =
            Vec::from_iter(property_names(set).filter_map(|name| property(plan, set, name, name)));
        if properties.is_empty() {
            plan.replace(set, New::List(Vec::new()), HAD_NO_VALUE);
            continue;
        }
        plan.retype(set, "IfcPropertySet");
        plan.set(set, "HasProperties", New::references(properties));
        if set.name().is_none() {
            plan.set(set, "Name", New::text(set.entity().name()));
        }
    }
    for relation in plan.all("IfcRelOverridesProperties") {
        overridden(plan, relation);
    }
}

/// The attributes of a predefined set that are properties, and have a value.
pub(super) fn property_names(set: Instance<'_>) -> impl Iterator<Item = &'static str> {
    let with_values = set.attributes().filter(|(_, value)| !value.is_unset());
    with_values
        .map(|(attribute, _)| attribute.name())
        .filter(move |name| set.property_position(name).is_some())
}

/// Makes a property of an attribute. `None` for a list of instances, which no property can hold.
pub(super) fn property<'m>(
    plan: &mut Plan<'m>,
    set: Instance<'m>,
    attribute: &str,
    name: &str,
) -> Option<u32> {
    let (entity, holder) = match set.get(attribute)? {
        Value::List(_) | Value::Dangling(_) => return None,
        Value::Instance(_) => ("IfcPropertyReferenceValue", "PropertyReference"),
        _ => ("IfcPropertySingleValue", "NominalValue"),
    };
    let values = vec![
        ("Name", New::text(name)),
        (holder, plan.take(set, attribute)),
    ];
    Some(plan.create(set, entity, values))
}

/// The objects get a set of their own, with the overriding properties in place of their namesakes.
fn overridden<'m>(plan: &mut Plan<'m>, relation: Instance<'m>) {
    let Some(set) = relation
        .target("RelatingPropertyDefinition")
        .filter(|it| it.is_a("IfcPropertySet"))
    else {
        return;
    };
    let overrides = relation.targets("OverridingProperties");
    let mut members = set.targets("HasProperties");
    members.retain(|member| overrides.iter().all(|it| it.name() != member.name()));
    let values = vec![
        ("Name", New::of(set, "Name")),
        ("Description", New::of(set, "Description")),
        (
            "HasProperties",
            New::references(members.iter().chain(&overrides).map(|it| it.index)),
        ),
    ];
    let own = plan.create_rooted(relation, "IfcPropertySet", 0, values);
    plan.take(relation, "OverridingProperties");
    plan.set(relation, "RelatingPropertyDefinition", New::Reference(own));
}
