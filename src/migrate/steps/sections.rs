//! IFC2X3 can link an object to a profile by its properties. Since IFC4 an object has a profile only
//! through its shape or its material, so one that is not in its shape becomes a material profile.

use crate::migrate::plan::{New, Plan};
use crate::model::Instance;
use foldhash::HashSet;
use std::collections::BTreeMap;

const ASSOCIATION: &str = "IfcRelAssociatesMaterial";
const MAY_HAVE_MATERIAL: [&str; 3] = ["IfcElement", "IfcElementType", "IfcStructuralMember"];

pub(super) fn run(plan: &mut Plan<'_>) {
    // An object has room for one material, and so for one profile.
    let mut served = HashSet::default();
    let mut leaving = BTreeMap::<u32, HashSet<u32>>::new();
    for link in plan.all("IfcRelAssociatesProfileProperties") {
        let properties = link.target("RelatingProfileProperties");
        let Some(profile) = properties.and_then(|it| it.target("ProfileDefinition")) else {
            continue;
        };
        let mut by_material = BTreeMap::<Option<u32>, Vec<u32>>::new();
        for object in link.targets("RelatedObjects") {
            if has_in_shape(object, profile) {
                continue;
            }
            // An object's own material hides its type's, so that goes into the profile too.
            let inherited = object.type_object().map_or(Some(None), plain_material);
            let found = plain_material(object)
                .and_then(|own| Some((own, own.map_or(inherited, |_| Some(own))?)));
            let Some((own, effective)) = found.filter(|_| served.insert(object.index)) else {
                plan.notes.loss(
                    object,
                    &["an object's link to a profile that is not in its shape"],
                );
                continue;
            };
            if let Some((association, _)) = own {
                leaving.entry(association).or_default().insert(object.index);
            }
            let material = effective.map(|(_, material)| material);
            by_material.entry(material).or_default().push(object.index);
        }
        for (nth, (material, objects)) in by_material.into_iter().enumerate() {
            associate(plan, link, nth, (profile, material), objects);
        }
    }
    for (association, objects) in leaving {
        let association = plan.model.at(association);
        let mut rest = New::items_of(association, "RelatedObjects");
        rest.retain(|it| it.as_reference().is_none_or(|it| !objects.contains(&it)));
        match rest.is_empty() {
            true => plan.replace(
                association,
                New::List(rest),
                "gave way to one of a material profile",
            ),
            false => plan.set(association, "RelatedObjects", New::List(rest)),
        }
    }
}

/// The object's association with an `IfcMaterial`, and that material; `Some(None)` if it has none.
/// `None` if it has materials of another kind, such as layers, or can have none.
fn plain_material(object: Instance<'_>) -> Option<Option<(u32, u32)>> {
    let all = object
        .inverse("HasAssociations")?
        .filter(|it| it.is_a(ASSOCIATION));
    let own = match Vec::from_iter(all)[..] {
        [] => None,
        [only] => {
            let material = only
                .target("RelatingMaterial")
                .filter(|it| it.is_a("IfcMaterial"))?;
            Some((only.index, material.index))
        }
        _ => return None,
    };
    let is_allowed = MAY_HAVE_MATERIAL.iter().any(|it| object.is_a(it));
    is_allowed.then_some(own)
}

fn associate<'m>(
    plan: &mut Plan<'m>,
    link: Instance<'m>,
    nth: usize,
    (profile, material): (Instance<'m>, Option<u32>),
    objects: Vec<u32>,
) {
    let values = vec![
        ("Profile", New::Reference(profile.index)),
        ("Material", material.map_or(New::Unset, New::Reference)),
    ];
    let section = plan.create(link, "IfcMaterialProfile", values);
    let values = vec![("MaterialProfiles", New::references([section]))];
    let set = plan.create(link, "IfcMaterialProfileSet", values);
    let values = vec![
        ("RelatedObjects", New::references(objects)),
        ("RelatingMaterial", New::Reference(set)),
    ];
    plan.create_rooted(link, ASSOCIATION, nth, values);
}

fn has_in_shape(object: Instance<'_>, profile: Instance<'_>) -> bool {
    let mut waiting = [
        object.targets("Representation"),
        object.targets("RepresentationMaps"),
    ]
    .concat();
    let mut seen = HashSet::default();
    while let Some(next) = waiting.pop() {
        if next == profile {
            return true;
        }
        waiting.extend(next.references().filter(|it| seen.insert(it.index)));
    }
    false
}
