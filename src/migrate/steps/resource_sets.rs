//! IFC2X3 has an entity for each kind of material and profile properties. Since IFC4 they are sets.

use super::is_set;
use super::sets::{property, property_names};
use crate::migrate::plan::{New, Plan};
use crate::model::Instance;
use crate::schema::Release;
use foldhash::HashMap;

/// The standard set that has the attributes which each entity declares.
const MATERIAL_SETS: [(&str, &str); 10] = [
    ("IfcFuelProperties", "Pset_MaterialFuel"),
    ("IfcGeneralMaterialProperties", "Pset_MaterialCommon"),
    (
        "IfcHygroscopicMaterialProperties",
        "Pset_MaterialHygroscopic",
    ),
    (
        "IfcMechanicalConcreteMaterialProperties",
        "Pset_MaterialConcrete",
    ),
    ("IfcMechanicalMaterialProperties", "Pset_MaterialMechanical"),
    ("IfcMechanicalSteelMaterialProperties", "Pset_MaterialSteel"),
    ("IfcOpticalMaterialProperties", "Pset_MaterialOptical"),
    (
        "IfcProductsOfCombustionProperties",
        "Pset_MaterialCombustion",
    ),
    ("IfcThermalMaterialProperties", "Pset_MaterialThermal"),
    ("IfcWaterProperties", "Pset_MaterialWater"),
];

const HAD_NO_VALUE: &str = "had no value, and was dropped";

pub(super) fn run(plan: &mut Plan<'_>) {
    if plan.model.release() != Release::Ifc2x3 {
        return;
    }
    for set in plan.all("IfcMaterialProperties") {
        if set.is_a("IfcExtendedMaterialProperties") {
            plan.retype(set, "IfcMaterialProperties");
            plan.rename(set, "ExtendedProperties", "Properties");
        } else {
            of_material(plan, set);
        }
    }
    of_profiles(plan);
}

/// Steel and concrete have the attributes of two standard sets, and so become two.
fn of_material<'m>(plan: &mut Plan<'m>, set: Instance<'m>) {
    let mut groups = Vec::new();
    for (entity, name) in MATERIAL_SETS
        .into_iter()
        .filter(|(entity, _)| set.is_a(entity))
    {
        let declares = |name: &&str| {
            set.entity()
                .attributes()
                .any(|it| it.name() == *name && it.declared_by().name() == entity)
        };
        let properties =
            property_names(set)
                .filter(declares)
                .filter_map(|attribute| match attribute {
                    "Relaxations" => relaxations(plan, set),
                    _ => property(plan, set, attribute, attribute),
                });
        groups.push((name, Vec::from_iter(properties)));
    }
    let mut groups = groups
        .into_iter()
        .filter(|(_, properties)| !properties.is_empty());
    let Some((name, properties)) = groups.next() else {
        return plan.replace(set, New::List(Vec::new()), HAD_NO_VALUE);
    };
    plan.retype(set, "IfcMaterialProperties");
    plan.set(set, "Name", New::text(name));
    plan.set(set, "Properties", New::references(properties));
    for (name, properties) in groups {
        let values = vec![
            ("Name", New::text(name)),
            ("Properties", New::references(properties)),
            ("Material", New::of(set, "Material")),
        ];
        plan.create(set, "IfcMaterialProperties", values);
    }
}

fn relaxations<'m>(plan: &mut Plan<'m>, set: Instance<'m>) -> Option<u32> {
    let rows = set.targets("Relaxations");
    let column = |name| New::List(rows.iter().map(|row| New::of(*row, name)).collect());
    let values = vec![
        ("Name", New::text("Relaxations")),
        ("DefiningValues", column("InitialStress")),
        ("DefinedValues", column("RelaxationValue")),
    ];
    for row in &rows {
        plan.replace(*row, New::List(Vec::new()), "became a row of a table");
    }
    plan.take(set, "Relaxations");
    (!rows.is_empty()).then(|| plan.create(set, "IfcPropertyTableValue", values))
}

/// The properties stay with their profile. Objects that were associated with them get a property set
/// of them too. Both keep the name that the tables gave them.
fn of_profiles(plan: &mut Plan<'_>) {
    let mut associations = HashMap::<u32, Vec<_>>::default();
    for association in plan.all("IfcRelAssociatesProfileProperties") {
        if let Some(set) = association.target("RelatingProfileProperties") {
            associations.entry(set.index).or_default().push(association);
        }
    }
    for set in plan.all("IfcProfileProperties") {
        let properties =
            Vec::from_iter(property_names(set).filter_map(|name| property(plan, set, name, name)));
        let associations = associations.remove(&set.index).unwrap_or_default();
        if properties.is_empty() {
            let of_profile = set
                .target("ProfileDefinition")
                .and_then(|it| it.text("ProfileName"));
            if set
                .text("ProfileName")
                .is_some_and(|name| Some(name) != of_profile)
            {
                plan.notes.loss(set, &["IfcProfileProperties.ProfileName"]);
            }
            plan.replace(set, New::List(Vec::new()), HAD_NO_VALUE);
            associations
                .into_iter()
                .for_each(|it| plan.replace(it, New::List(Vec::new()), HAD_NO_VALUE));
            continue;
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
            for association in &associations {
                plan.take(*association, "RelatingProfileProperties");
                plan.set(
                    *association,
                    "RelatingPropertyDefinition",
                    New::Reference(own),
                );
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
}
