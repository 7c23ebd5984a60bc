//! Instances that point at what they describe: a style at its solid, a layer at its items.
//!
//! Following references never finds them, yet they belong to their targets. So whatever compares,
//! copies or removes an instance must turn these pointers round.

use super::relations::Relation;
use crate::schema::Entity;

/// An entity whose instances, and those of its subtypes, are attachments.
struct Kind {
    entity: &'static str,
    pointer: &'static str,
    /// The step from the target in a path, which is the name of the inverse.
    step: &'static str,
}

const KINDS: [Kind; 13] = [
    Kind {
        entity: "IfcStyledItem",
        pointer: "Item",
        step: "StyledByItem",
    },
    Kind {
        entity: "IfcPresentationLayerAssignment",
        pointer: "AssignedItems",
        step: "LayerAssignment",
    },
    Kind {
        entity: "IfcMaterialDefinitionRepresentation",
        pointer: "RepresentedMaterial",
        step: "HasRepresentation",
    },
    Kind {
        entity: "IfcMaterialProperties",
        pointer: "Material",
        step: "HasProperties",
    },
    Kind {
        entity: "IfcProfileProperties",
        pointer: "ProfileDefinition",
        step: "HasProperties",
    },
    Kind {
        entity: "IfcShapeAspect",
        pointer: "PartOfProductDefinitionShape",
        step: "HasShapeAspects",
    },
    Kind {
        entity: "IfcIndexedColourMap",
        pointer: "MappedTo",
        step: "HasColours",
    },
    Kind {
        entity: "IfcIndexedTextureMap",
        pointer: "MappedTo",
        step: "HasTextures",
    },
    Kind {
        entity: "IfcTextureMap",
        pointer: "MappedTo",
        step: "HasTextureMaps",
    },
    Kind {
        entity: "IfcTextureCoordinateGenerator",
        pointer: "Maps",
        step: "IsMappedBy",
    },
    Kind {
        entity: "IfcCoordinateOperation",
        pointer: "SourceCRS",
        step: "HasCoordinateOperation",
    },
    Kind {
        entity: "IfcWellKnownText",
        pointer: "CoordinateReferenceSystem",
        step: "WellKnownText",
    },
    Kind {
        entity: "IfcGeometricRepresentationSubContext",
        pointer: "ParentContext",
        step: "HasSubContexts",
    },
];

/// The attribute with which an attachment points at its target.
#[derive(Clone, Copy)]
pub(crate) struct Pointer {
    pub position: usize,
    pub step: &'static str,
}

/// A relationship that has no GlobalId describes its related end, and its entity is the step.
pub(crate) fn pointer(entity: Entity) -> Option<Pointer> {
    let tables = entity.release().tables();
    if let Some(kind) = KINDS.iter().find(|kind| entity.is_a(kind.entity)) {
        return Some(Pointer {
            position: tables.attribute_position(entity.id, kind.pointer)?,
            step: kind.step,
        });
    }
    let relation = Relation::of(tables, entity.id).filter(|_| !entity.is_a("IfcRoot"))?;
    Some(Pointer {
        position: relation.related.into(),
        step: entity.name(),
    })
}
