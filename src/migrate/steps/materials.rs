//! IFC2X3 has an entity for each kind of material properties. Since IFC4 they are sets.

use super::sets::{HAD_NO_VALUE, property, property_names};
use crate::migrate::plan::{New, Plan};
use crate::model::Instance;
use crate::schema::Release;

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
