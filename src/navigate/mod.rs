//! Finding what belongs to an element, the same way in every release.

mod properties;
mod relations;

pub use properties::{Property, PropertyValue};

use crate::Instance;
use relations::Relations;

impl<'m> Instance<'m> {
    /// The type object, such as the `IfcPumpType` of an `IfcPump`.
    pub fn type_object(self) -> Option<Self> {
        self.relating(Relations::of(self).typing).next()
    }

    /// For a type object, the objects that are of that type.
    pub fn occurrences(self) -> Vec<Self> {
        self.related(Relations::of(self).typing).collect()
    }

    /// The spatial element that it is in. For a part, a port or a filling, that of its whole or host.
    pub fn container(self) -> Option<Self> {
        let containment = Relations::of(self).containment;
        self.ancestors().find_map(|element| element.relating(containment).next())
    }

    /// The building storey that it is on, however deeply it is contained.
    pub fn storey(self) -> Option<Self> {
        let storey = Relations::of(self).storey;
        self.ancestors().skip(1).find(|ancestor| ancestor.entity_id() == storey)
    }

    /// What it is a part of, or nested in.
    pub fn whole(self) -> Option<Self> {
        let relations = Relations::of(self);
        self.relating(relations.aggregation).chain(self.relating(relations.nesting)).next()
    }

    /// Its parts: what it aggregates, and what it nests apart from ports.
    pub fn parts(self) -> Vec<Self> {
        let relations = Relations::of(self);
        let nested = self.related(relations.nesting).filter(|part| !part.is_of(relations.port));
        self.related(relations.aggregation).chain(nested).collect()
    }

    /// Its ports, whether nested as in IFC4 or connected as in IFC2X3.
    pub fn ports(self) -> Vec<Self> {
        let relations = Relations::of(self);
        let mut ports: Vec<_> =
            self.related(relations.nesting).filter(|port| port.is_of(relations.port)).collect();
        let connected: Vec<_> =
            self.relating(relations.port_connection).filter(|port| !ports.contains(port)).collect();
        ports.extend(connected);
        ports
    }

    /// Each `IfcMaterial` that it is made of, with layer, profile and constituent sets opened.
    /// Its type's count only if it has none of its own.
    pub fn materials(self) -> Vec<Self> {
        const WITHIN: [&str; 7] = [
            "ForLayerSet",
            "ForProfileSet",
            "MaterialLayers",
            "MaterialProfiles",
            "MaterialConstituents",
            "Materials",
            "Material",
        ];
        let association = Relations::of(self).material;
        let mut pending: Vec<_> = self.relating(association).collect();
        if pending.is_empty() {
            pending.extend(self.type_object().into_iter().flat_map(|owner| owner.relating(association)));
        }
        pending.reverse();
        let (mut seen, mut materials) = (foldhash::HashSet::default(), Vec::new());
        while let Some(next) = pending.pop() {
            if !seen.insert(next.index) {
                continue;
            }
            if next.entity().name() == "IfcMaterial" {
                materials.push(next);
            }
            pending.extend(WITHIN.iter().flat_map(|attribute| next.targets(attribute)).rev());
        }
        materials
    }

    /// Its classification references, and then those of its type that are in other systems.
    pub fn classifications(self) -> Vec<Self> {
        let association = Relations::of(self).classification;
        let system = |reference: Self| {
            std::iter::successors(Some(reference), |step| step.get("ReferencedSource")?.as_instance())
                .take(MOST_STEPS)
                .last()
        };
        let mut found: Vec<_> = self.relating(association).collect();
        let systems: Vec<_> = found.iter().map(|reference| system(*reference)).collect();
        let inherited = self.type_object().into_iter().flat_map(|owner| owner.relating(association));
        found.extend(inherited.filter(|reference| !systems.contains(&system(*reference))));
        found
    }

    /// What kind of its entity it is: its type's PredefinedType or else its own, and for
    /// `USERDEFINED` the name that the file gives instead.
    pub fn predefined_type(self) -> Option<&'m str> {
        let stated = |owner: Self| match owner.text("PredefinedType")? {
            "USERDEFINED" => {
                let names = ["ElementType", "ProcessType", "ResourceType", "ObjectType"]
                    .into_iter()
                    .filter_map(|name| owner.text(name));
                names.chain(self.text("ObjectType")).find(|name| !name.is_empty()).or(Some("USERDEFINED"))
            }
            literal => Some(literal),
        };
        let of_type = self.type_object().and_then(stated);
        of_type.filter(|literal| *literal != "NOTDEFINED").or_else(|| stated(self)).or(of_type)
    }

    /// The instance itself, then what holds it, up to the project.
    fn ancestors(self) -> impl Iterator<Item = Self> {
        let relations = Relations::of(self);
        let upward = [
            relations.containment,
            relations.aggregation,
            relations.nesting,
            relations.filling,
            relations.voiding,
        ];
        let parent = move |child: &Self| {
            upward
                .into_iter()
                .find_map(|relation| child.relating(relation).next())
                .or_else(|| child.related(relations.port_connection).next())
        };
        std::iter::successors(Some(self), parent).take(MOST_STEPS)
    }
}

/// No real hierarchy is this deep, but a faulty one may be a cycle.
const MOST_STEPS: usize = 256;
