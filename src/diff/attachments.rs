//! Instances that point at what they describe: a style at its solid, a layer at its items.
//!
//! Nothing refers to them, and their targets are known only by content, so two equal solids could swap
//! styles unseen. The diff therefore turns the pointer round, and takes each for a part of its target.

use crate::model::Model;
use crate::query::Relation;
use crate::schema::tables::{EntityId, Tables};
use foldhash::HashMap;

/// An entity, its pointer, and the step from the target in a path, which is the inverse's name.
const POINTERS: [(&str, &str, &str); 13] = [
    ("IfcStyledItem", "Item", "StyledByItem"),
    (
        "IfcPresentationLayerAssignment",
        "AssignedItems",
        "LayerAssignment",
    ),
    (
        "IfcMaterialDefinitionRepresentation",
        "RepresentedMaterial",
        "HasRepresentation",
    ),
    ("IfcMaterialProperties", "Material", "HasProperties"),
    ("IfcProfileProperties", "ProfileDefinition", "HasProperties"),
    (
        "IfcShapeAspect",
        "PartOfProductDefinitionShape",
        "HasShapeAspects",
    ),
    ("IfcIndexedColourMap", "MappedTo", "HasColours"),
    ("IfcIndexedTextureMap", "MappedTo", "HasTextures"),
    ("IfcTextureMap", "MappedTo", "HasTextureMaps"),
    ("IfcTextureCoordinateGenerator", "Maps", "IsMappedBy"),
    (
        "IfcCoordinateOperation",
        "SourceCRS",
        "HasCoordinateOperation",
    ),
    (
        "IfcWellKnownText",
        "CoordinateReferenceSystem",
        "WellKnownText",
    ),
    (
        "IfcGeometricRepresentationSubContext",
        "ParentContext",
        "HasSubContexts",
    ),
];

#[derive(Clone, Copy)]
struct Pointer {
    position: usize,
    step: &'static str,
}

/// A relationship that has no GlobalId describes its related end, and its entity is the step.
fn pointer(tables: &Tables, entity: EntityId) -> Option<Pointer> {
    let is_a = |name| {
        tables
            .find_entity(name)
            .is_some_and(|supertype| tables.is_a(entity, supertype))
    };
    if let Some((_, attribute, step)) = POINTERS.iter().find(|(name, ..)| is_a(name)) {
        return Some(Pointer {
            position: tables.attribute_position(entity, attribute)?,
            step,
        });
    }
    let relation = Relation::of(tables, entity).filter(|_| !is_a("IfcRoot"))?;
    Some(Pointer {
        position: relation.related.into(),
        step: tables.entity(entity).name,
    })
}

#[derive(Default)]
pub(super) struct Attachments {
    pointers: HashMap<u32, Pointer>,
    by_target: HashMap<u32, Vec<u32>>,
    /// Spares most instances both lookups.
    is_involved: Vec<bool>,
}

impl Attachments {
    pub fn new(model: &Model) -> Self {
        let store = &model.store;
        let mut found = Self {
            is_involved: vec![false; store.slots.len()],
            ..Self::default()
        };
        let mut by_entity = vec![None; model.tables.entities.len()];
        let mut candidates = Vec::new();
        for index in store.live(store.all()) {
            let entity = store.entity(index);
            let known =
                by_entity[entity.index()].get_or_insert_with(|| pointer(model.tables, entity));
            candidates.extend(known.map(|pointer| (index, pointer)));
        }
        if candidates.is_empty() {
            return found;
        }
        // One that is itself a part, as IFC2X3's styled curves are of a drawing, keeps its direction.
        let mut is_part = vec![false; store.slots.len()];
        for index in store.live(store.all()) {
            let own = by_entity[store.entity(index).index()]
                .flatten()
                .map(|pointer| pointer.position);
            for (_, value) in store
                .record(index)
                .attributes()
                .filter(|(position, _)| Some(*position) != own)
            {
                value.each_reference(|item| {
                    item.as_reference()
                        .into_iter()
                        .for_each(|at| is_part[at as usize] = true)
                });
            }
        }
        for (index, pointer) in candidates
            .into_iter()
            .filter(|(index, _)| !is_part[*index as usize])
        {
            let targets = model.at(index).targets_at(pointer.position);
            // What is faulty in the pointer can be seen only if it stays an attribute.
            if targets.is_empty() || store.value(index, pointer.position).has_dangling() {
                continue;
            }
            found.pointers.insert(index, pointer);
            found.is_involved[index as usize] = true;
            for target in targets {
                found.by_target.entry(target.index).or_default().push(index);
                found.is_involved[target.index as usize] = true;
            }
        }
        found
    }

    #[inline]
    pub fn of(&self, target: u32) -> &[u32] {
        let found = self.is_involved[target as usize].then(|| self.by_target.get(&target));
        found.flatten().map_or(&[], Vec::as_slice)
    }

    /// The position of the attribute that has been turned round, and so is no part of the instance.
    #[inline]
    pub fn pointer_position(&self, index: u32) -> Option<usize> {
        self.is_involved[index as usize]
            .then(|| self.pointers.get(&index))
            .flatten()
            .map(|found| found.position)
    }

    /// In no order.
    pub fn all(&self) -> impl Iterator<Item = u32> {
        self.pointers.keys().copied()
    }

    pub fn step(&self, attachment: u32) -> &'static str {
        self.pointers
            .get(&attachment)
            .map_or("", |pointer| pointer.step)
    }
}
