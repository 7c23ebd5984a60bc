//! A value whose attribute is gone becomes a property of its object or profile.
//!
//! It goes to the standard set that the documentation names, or else to a set such as `ifcxml_IFC2X3`,
//! under the name of the attribute. Nothing else can have properties, so there the value is lost.

use crate::migrate::changes::says_nothing;
use crate::migrate::plan::{New, Plan, Values};
use crate::model::warning::WarningKind;
use crate::model::{Instance, Value};
use crate::schema::Release;

/// A standard set, and one of its members.
type Place = (&'static str, &'static str);

/// It must be the last step, as it takes what the others have left.
pub(super) fn run(plan: &mut Plan<'_>) {
    for entity in plan.model.tables.entity_ids() {
        let gone = plan.changes.rows_of(entity).filter_map(|row| match *row {
            ["attribute", name, "-"] => Some((name, None, None)),
            ["attribute", name, "-", silent] => Some((name, Some(silent), None)),
            ["attribute", name, "-", set, member] => Some((name, None, Some((set, member)))),
            _ => None,
        });
        for (name, silent, place) in Vec::from_iter(gone) {
            for instance in plan.own(entity) {
                let is_said = instance
                    .get(name)
                    .is_some_and(|it| !says_nothing(&it, silent));
                if is_said && !plan.is_taken(instance, name) {
                    keep_in(plan, instance, instance, name, place);
                }
            }
        }
    }
    for ((owner, name), properties) in std::mem::take(&mut plan.gained) {
        give_set(plan, plan.model.at(owner), &name, properties);
    }
}

/// Gives `owner` a property with the value of an attribute of `source`, if there is a way to.
pub(super) fn keep<'m>(
    plan: &mut Plan<'m>,
    owner: Instance<'m>,
    source: Instance<'m>,
    attribute: &'static str,
) -> bool {
    keep_in(plan, owner, source, attribute, None)
}

fn keep_in<'m>(
    plan: &mut Plan<'m>,
    owner: Instance<'m>,
    source: Instance<'m>,
    attribute: &'static str,
    place: Option<Place>,
) -> bool {
    let can_own =
        plan.will_be(owner, "IfcObjectDefinition") || plan.will_be(owner, "IfcProfileDef");
    let Some(forms) = forms_of(plan, source, attribute).filter(|_| can_own) else {
        return false;
    };
    let (set, name) = match place.filter(|(set, name)| owner.property(set, name).is_none()) {
        Some((set, name)) => (set.to_owned(), name),
        None => (own_set_name(plan.model.release()), attribute),
    };
    let are_several = forms.len() > 1;
    for (number, (entity, mut values)) in (1..).zip(forms) {
        let name = if are_several {
            format!("{name} {number}")
        } else {
            name.into()
        };
        values.push(("Name", New::Text(name)));
        let property = plan.create_quietly(source, entity, values);
        plan.gained
            .entry((owner.index, set.clone()))
            .or_default()
            .push(property);
    }
    plan.take(source, attribute);
    let sentence = format!(
        "{}.{attribute} became the property {set}.{name}",
        source.entity()
    );
    plan.notes
        .say(WarningKind::Migrated, Some(source), sentence);
    true
}

/// Named after the release that has the attributes, without its addendum.
fn own_set_name(release: Release) -> String {
    let name = release.schema_name();
    format!("ifcxml_{}", name.split_once('_').map_or(name, |it| it.0))
}

/// The entity and the value of each property that it takes. A list of instances takes one for each.
fn forms_of<'m>(
    plan: &Plan<'m>,
    source: Instance<'m>,
    attribute: &str,
) -> Option<Vec<(&'static str, Values<'m>)>> {
    const SINGLE: &str = "IfcPropertySingleValue";
    let is_plain = |value: &Value<'_>| {
        use Value::*;
        matches!(
            value.untyped(),
            Boolean(_) | Unknown | Integer(_) | Real(_) | Text(_) | Enumeration(_)
        )
    };
    let of_instance = |value: Value<'m>| {
        let target = value.as_instance()?;
        if target.is_a("IfcMeasureWithUnit") {
            let [number, unit] = ["ValueComponent", "UnitComponent"].map(|it| New::of(target, it));
            return Some((SINGLE, vec![("NominalValue", number), ("Unit", unit)]));
        }
        let actors = ["IfcPerson", "IfcOrganization", "IfcPersonAndOrganization"];
        let values = vec![("PropertyReference", New::Reference(target.index))];
        let is_actor = actors.iter().any(|it| plan.will_be(target, it));
        is_actor.then_some(("IfcPropertyReferenceValue", values))
    };
    let whole = New::of(source, attribute);
    match source.get(attribute)? {
        value if is_plain(&value) => Some(vec![(SINGLE, vec![("NominalValue", whole)])]),
        Value::List(items) if items.clone().all(|it| is_plain(&it)) => {
            Some(vec![("IfcPropertyListValue", vec![("ListValues", whole)])])
        }
        Value::List(items) => items.map(of_instance).collect(),
        value => Some(vec![of_instance(value)?]),
    }
}

fn give_set<'m>(plan: &mut Plan<'m>, owner: Instance<'m>, name: &str, properties: Vec<u32>) {
    let (properties, itself) = (New::references(properties), New::Reference(owner.index));
    let named = ("Name", New::text(name));
    if plan.will_be(owner, "IfcProfileDef") {
        let values = vec![
            named,
            ("Properties", properties),
            ("ProfileDefinition", itself),
        ];
        plan.create(owner, "IfcProfileProperties", values);
        return;
    }
    let values = vec![named, ("HasProperties", properties)];
    let set = plan.create_rooted(owner, "IfcPropertySet", name, values);
    if plan.will_be(owner, "IfcTypeObject") {
        return plan.add(owner, "HasPropertySets", set);
    }
    let values = vec![
        ("RelatedObjects", New::List(vec![itself])),
        ("RelatingPropertyDefinition", New::Reference(set)),
    ];
    plan.create_rooted(owner, "IfcRelDefinesByProperties", name, values);
}
