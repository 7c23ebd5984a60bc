//! IFC2X3 has an entity for each kind of profile properties, and associates objects with them.
//!
//! The properties stay with their profile. Objects that were associated with them get a property set
//! of them too. Both keep the name that the tables gave them.

use super::is_set;
use super::sets::{HAD_NO_VALUE, property, property_names};
use crate::migrate::plan::{New, Plan};
use crate::model::Instance;
use crate::schema::Release;
use foldhash::{HashMap, HashSet};

pub(super) fn run(plan: &mut Plan<'_>) {
    if plan.model.release() != Release::Ifc2x3 {
        return;
    }
    let mut associations = HashMap::<u32, Vec<_>>::default();
    for association in plan.all("IfcRelAssociatesProfileProperties") {
        if let Some(set) = association.target("RelatingProfileProperties") {
            associations.entry(set.index).or_default().push(association);
        }
    }
    // The profiles that have been given a name.
    let mut named = HashSet::default();
    for set in plan.all("IfcProfileProperties") {
        let associations = associations.remove(&set.index).unwrap_or_default();
        convert(plan, set, &associations, &mut named);
    }
}

fn convert<'m>(
    plan: &mut Plan<'m>,
    set: Instance<'m>,
    associations: &[Instance<'m>],
    named: &mut HashSet<u32>,
) {
    let properties =
        Vec::from_iter(property_names(set).filter_map(|name| property(plan, set, name, name)));
    if properties.is_empty() {
        let profile = set.target("ProfileDefinition");
        match (
            set.text("ProfileName"),
            profile.map(|it| (it, it.text("ProfileName"))),
        ) {
            (None, _) => {}
            (name, Some((_, own))) if name == own => {}
            (Some(name), Some((profile, None))) if named.insert(profile.index) => {
                plan.set(profile, "ProfileName", New::text(name));
                let sentence = "IfcProfileProperties.ProfileName became the name of its profile";
                plan.notes.change(set, &[sentence]);
            }
            _ => plan.notes.loss(set, &["IfcProfileProperties.ProfileName"]),
        }
        for instance in associations.iter().chain([&set]) {
            plan.replace(*instance, New::List(Vec::new()), HAD_NO_VALUE);
        }
        return;
    }
    let name = New::text(set.set_name());
    let description = plan.take(set, "ProfileName");
    if let Some(first) = associations.first() {
        let values = vec![
            ("Name", name.clone()),
            ("Description", description.clone()),
            ("HasProperties", New::references(properties.clone())),
        ];
        let own = plan.create_rooted(*first, "IfcPropertySet", 0, values);
        for association in associations {
            attach(plan, *association, own);
        }
    }
    if is_set(set, "ProfileDefinition") || associations.is_empty() {
        plan.retype(set, "IfcProfileProperties");
        plan.set(set, "Name", name);
        plan.set(set, "Description", description);
        plan.set(set, "Properties", New::references(properties));
    } else {
        plan.replace(set, New::List(Vec::new()), "gave way to a property set");
    }
}

/// An occurrence gets a set through a relationship, and a type lists it itself.
fn attach<'m>(plan: &mut Plan<'m>, association: Instance<'m>, set: u32) {
    let objects = association.targets("RelatedObjects").into_iter();
    let (types, others): (Vec<_>, Vec<_>) = objects.partition(|it| it.is_a("IfcTypeObject"));
    for of_type in &types {
        plan.add(*of_type, "HasPropertySets", set);
    }
    if !types.is_empty() {
        if others.is_empty() {
            return plan.replace(
                association,
                New::List(Vec::new()),
                "gave way to a set of its type",
            );
        }
        plan.set(
            association,
            "RelatedObjects",
            New::references(others.iter().map(|it| it.index)),
        );
    }
    plan.take(association, "RelatingProfileProperties");
    plan.set(
        association,
        "RelatingPropertyDefinition",
        New::Reference(set),
    );
}
