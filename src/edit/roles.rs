//! What each entity is to an edit, and so which references keep their target in a model.
//!
//! Most references *use* their target: a copy needs the target too, and the target goes with its
//! last user. But a relationship or an attachment *describes* the instances at one of its ends. That
//! reference works the other way round: it comes along with them, and goes with the last of them.

use crate::model::tape::key;
use crate::model::{Instance, Model};
use crate::query::Relation;
use crate::query::attachments::pointer;
use crate::query::relations::{Relations, without_repeats};
use crate::schema::release::PerRelease;
use crate::schema::{Entity, Release};

/// The relationships between resources that say what their relating end is made of, and so describe that.
const COMPOSITIONS: [&str; 3] = [
    "IfcAppliedValueRelationship",
    "IfcConstraintAggregationRelationship",
    "IfcMaterialRelationship",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// An object, type, project or library. It stands by itself, whether or not anything uses it.
    Object,
    /// A property set or a template of one.
    Definition,
    Relationship,
    /// Whatever has no GlobalId.
    Resource,
}

#[derive(Clone, Copy)]
pub(super) struct Role {
    pub kind: Kind,
    /// The position of the attribute that has what it describes.
    pub subject: Option<u8>,
    /// Whether it is kept though nothing uses it.
    pub stands_alone: bool,
    /// Whether it is invalid unless something refers to it.
    pub needs_referrer: bool,
}

impl Role {
    fn new(entity: Entity) -> Self {
        let kind = match () {
            () if entity.is_a("IfcObjectDefinition") => Kind::Object,
            () if entity.is_a("IfcPropertyDefinition") => Kind::Definition,
            () if entity.is_a("IfcRoot") => Kind::Relationship,
            () => Kind::Resource,
        };
        let relation = Relation::of(entity.release().tables(), entity.id);
        let subject = match kind {
            Kind::Object | Kind::Definition => None,
            Kind::Relationship => relation.map(|relation| relation.related),
            _ if COMPOSITIONS.contains(&entity.name()) => relation.map(|it| it.relating),
            Kind::Resource => pointer(entity).map(|pointer| pointer.position as u8),
        };
        let stands_alone = match kind {
            Kind::Object | Kind::Relationship => true,
            Kind::Definition => !entity.is_a("IfcPropertySetDefinition"),
            Kind::Resource => entity.is_a("IfcRepresentationContext"),
        };
        Self {
            kind,
            subject,
            stands_alone,
            // A where rule, and no inverse, says that an axis is in a grid.
            needs_referrer: entity.inverses().any(|inverse| inverse.min_len() > 0)
                || entity.name() == "IfcGridAxis",
        }
    }

    /// By entity.
    pub fn all(release: Release) -> &'static [Self] {
        static ALL: PerRelease<Vec<Role>> = PerRelease::new();
        ALL.get(release, |release| {
            let ids = release.tables().entity_ids();
            ids.map(|id| Self::new(Entity { release, id })).collect()
        })
    }
}

impl Model {
    pub(super) fn role(&self, index: u32) -> Role {
        Role::all(self.release())[self.entity_at(index).index()]
    }

    /// Whether the references in this field describe their targets, and do not use them.
    pub(super) fn describes(&self, source: u32, field: u8) -> bool {
        let role = self.role(source);
        // An attachment that is itself a part, as IFC2X3's styled curves are of a drawing, owns its target.
        let is_free =
            || role.kind == Kind::Relationship || self.referrers().of(source).next().is_none();
        field >= key::INVERSE || role.subject == Some(field) && is_free()
    }
}

/// Whether the relationship gives an object something of which it has only one: a place, a whole,
/// a type or a library.
pub(super) fn is_hierarchical(relationship: Instance<'_>) -> bool {
    let all = Relations::of(relationship);
    let kinds = [
        &all.containment,
        &all.aggregation,
        &all.nesting,
        &all.typing,
        &all.declaration,
    ];
    kinds
        .into_iter()
        .flatten()
        .any(|it| relationship.is_of(it.entity))
}

impl Instance<'_> {
    /// Whether it is a spatial element or a group, which is more than what is in it.
    pub(super) fn is_collection(self) -> bool {
        let kinds = [
            "IfcGroup",
            "IfcSpatialElement",
            "IfcSpatialStructureElement",
        ];
        kinds.iter().any(|kind| self.is_a(kind))
    }

    /// Whether a rule demands that it has parts.
    pub(super) fn needs_parts(self) -> bool {
        self.entity().name().ends_with("ElementedCase")
    }

    /// Its parts and ports.
    pub(super) fn components(self) -> Vec<Self> {
        without_repeats([self.parts(), self.ports()].concat())
    }

    /// Its openings, projections and surface features, which are a part of its shape.
    pub(super) fn features(self) -> Vec<Self> {
        self.related(&Relations::of(self).featuring).collect()
    }

    /// What it is a component or a feature of.
    pub(super) fn owners(self) -> Vec<Self> {
        let relations = Relations::of(self);
        let wholes = [
            &relations.aggregation,
            &relations.nesting,
            &relations.featuring,
        ];
        let wholes = wholes.into_iter().flat_map(|kind| self.relating(kind));
        wholes
            .chain(self.related(&relations.port_connection))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_description_points_at_its_subject_and_a_user_has_none() {
        let subject = |name| {
            let entity = Release::Ifc4.entity(name).unwrap();
            let position = Role::new(entity).subject?;
            Some(entity.attributes().nth(position.into())?.name())
        };
        assert_eq!(subject("IfcRelAggregates"), Some("RelatedObjects"));
        assert_eq!(subject("IfcStyledItem"), Some("Item"));
        assert_eq!(subject("IfcMaterialRelationship"), Some("RelatingMaterial"));
        assert_eq!([subject("IfcWall"), subject("IfcPolyline")], [None, None]);
    }

    #[test]
    fn a_context_and_a_template_stay_unused_but_a_property_set_does_not() {
        let stays = |name| Role::new(Release::Ifc4.entity(name).unwrap()).stands_alone;
        let names = [
            "IfcGeometricRepresentationContext",
            "IfcPropertySetTemplate",
            "IfcPropertySet",
        ];
        assert_eq!(names.map(stays), [true, true, false]);
    }
}
