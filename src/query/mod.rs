//! Finding what belongs to an element, the same way in every release.
//!
//! `links` names each attribute that is followed, and `relations` finds the ends of relationships.
//! The other modules each answer one question with those.

#[cfg(test)]
mod coverage;
mod effective;
mod links;
mod materials;
mod meaning;
mod members;
mod properties;
mod relations;
pub(crate) mod table;
mod units;

pub(crate) use materials::{MaterialFacts, MaterialPart};
pub use properties::{Property, PropertyValue};
pub(crate) use relations::Relation;
pub(crate) use units::{Ambiguous, Scope, Unit, Units};

use crate::model::Instance;
use foldhash::HashSet;
use relations::Relations;

impl<'m> Instance<'m> {
    /// The type object, such as the `IfcPumpType` of an `IfcPump`.
    pub fn type_object(self) -> Option<Self> {
        self.relating(&Relations::of(self).typing).next()
    }

    /// For a type object, the objects that are of that type.
    pub fn occurrences(self) -> Vec<Self> {
        self.related(&Relations::of(self).typing).collect()
    }

    /// The spatial element that it is in. For a part, a port, a feature, a covering or a filling, that of its
    /// whole or host.
    pub fn container(self) -> Option<Self> {
        let containment = &Relations::of(self).containment;
        self.ancestors()
            .find_map(|element| element.relating(containment).next())
    }

    /// The building storey that it is on, however deeply it is contained.
    pub fn storey(self) -> Option<Self> {
        let storey = Relations::of(self).storey;
        self.ancestors()
            .skip(1)
            .find(|ancestor| ancestor.entity_id() == storey)
    }

    /// What it is a part of, or nested in.
    pub fn whole(self) -> Option<Self> {
        let relations = Relations::of(self);
        self.relating(&relations.aggregation)
            .chain(self.relating(&relations.nesting))
            .next()
    }

    /// Its parts: what it aggregates, and what it nests apart from ports.
    pub fn parts(self) -> Vec<Self> {
        let relations = Relations::of(self);
        let nested = self
            .related(&relations.nesting)
            .filter(|part| !part.is_of(relations.port));
        self.related(&relations.aggregation).chain(nested).collect()
    }

    /// Its ports, whether nested as in IFC4 or connected as in IFC2X3.
    pub fn ports(self) -> Vec<Self> {
        let relations = Relations::of(self);
        let mut ports: Vec<_> = self
            .related(&relations.nesting)
            .filter(|port| port.is_of(relations.port))
            .collect();
        let connected: Vec<_> = self
            .relating(&relations.port_connection)
            .filter(|port| !ports.contains(port))
            .collect();
        ports.extend(connected);
        ports
    }

    /// Its classification references, and then those of its type that are in other systems.
    pub fn classifications(self) -> Vec<Self> {
        let association = &Relations::of(self).classification;
        let system = |reference: Self| {
            let source = |step: &Self| step.follow(links::CLASSIFICATION_SOURCE).first().copied();
            std::iter::successors(Some(reference), source)
                .take(MOST_STEPS)
                .last()
        };
        let mut found: Vec<_> = self.relating(association).collect();
        let systems: Vec<_> = found.iter().map(|reference| system(*reference)).collect();
        let inherited = self
            .type_object()
            .into_iter()
            .flat_map(|owner| owner.relating(association));
        found.extend(inherited.filter(|reference| !systems.contains(&system(*reference))));
        without_repeats(found)
    }

    /// For a classification reference, its code. IFC2X3's notation has one for each facet.
    pub(crate) fn codes(self) -> Vec<&'m str> {
        let facets = self
            .follow(links::FACETS)
            .into_iter()
            .filter_map(|facet| facet.text("NotationValue"));
        let names = ["Identification", "ItemReference", "Name", "Location"];
        let own = names
            .into_iter()
            .filter_map(|name| self.text(name))
            .find(|code| !code.is_empty());
        facets.chain(own).collect()
    }

    /// What kind of its entity it is: its type's PredefinedType or else its own, and for
    /// `USERDEFINED` the name that the file gives instead. IFC2X3's other names for that attribute,
    /// such as a stair's ShapeType, count too.
    pub fn predefined_type(self) -> Option<&'m str> {
        const USERS_NAMES: [&str; 7] = [
            "UserDefinedProcedureType",
            "UserDefinedControlType",
            "UserDefinedFunction",
            "ElementType",
            "ProcessType",
            "ResourceType",
            "ObjectType",
        ];
        let literal = |owner: Self| {
            let other = || Some(owner.value(owner.links(links::OTHER_PREDEFINED_TYPES).next()?.1));
            owner.get("PredefinedType").or_else(other)?.as_str()
        };
        let stated = |owner: Self| match literal(owner)? {
            "USERDEFINED" => {
                let names = USERS_NAMES.into_iter().filter_map(|name| owner.text(name));
                names
                    .chain(self.text("ObjectType"))
                    .find(|name| !name.is_empty())
                    .or(Some("USERDEFINED"))
            }
            literal => Some(literal),
        };
        let of_type = self.type_object().and_then(stated);
        of_type
            .filter(|literal| *literal != "NOTDEFINED")
            .or_else(|| stated(self))
            .or(of_type)
    }

    /// What holds it. A stated container is the last word; without one, every whole and host is tried.
    fn parents(self) -> Vec<Self> {
        let relations = Relations::of(self);
        if let Some(container) = self.relating(&relations.containment).next() {
            return vec![container];
        }
        let wholes = self
            .relating(&relations.aggregation)
            .chain(self.relating(&relations.nesting));
        wholes
            .chain(self.relating(&relations.hosting))
            .chain(self.related(&relations.port_connection))
            .collect()
    }

    /// The instance itself, then what holds it, up to the project; depth first, and each once.
    fn ancestors(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        let mut seen = Vec::<Self>::new();
        let next = move || {
            // Only now, as most callers stop at the first or second.
            pending.extend(
                seen.last()
                    .into_iter()
                    .flat_map(|last| last.parents().into_iter().rev()),
            );
            let next = std::iter::from_fn(|| pending.pop()).find(|next| !seen.contains(next))?;
            seen.push(next);
            Some(next)
        };
        std::iter::from_fn(next).fuse().take(MOST_STEPS)
    }
}

/// No real hierarchy is this deep, but a faulty one may be endless.
const MOST_STEPS: usize = 256;

fn without_repeats(mut instances: Vec<Instance<'_>>) -> Vec<Instance<'_>> {
    if instances.len() > 1 {
        let mut seen = HashSet::with_capacity_and_hasher(instances.len(), Default::default());
        instances.retain(|instance| seen.insert(instance.index));
    }
    instances
}
