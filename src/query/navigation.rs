//! An object's type, its place in the hierarchy, its ports, its classifications and its kind.

use super::links;
use super::relations::{Relations, without_repeats};
use crate::model::{Instance, Model};

/// No real hierarchy is this deep, but a faulty one may be endless.
const MOST_STEPS: usize = 256;

/// Where a file names a kind that is `USERDEFINED`. The first that has any text counts.
const USERS_NAMES: [&str; 7] = [
    "UserDefinedProcedureType",
    "UserDefinedControlType",
    "UserDefinedFunction",
    "ElementType",
    "ProcessType",
    "ResourceType",
    "ObjectType",
];

/// Where a classification reference has its code, likewise.
const CODE_ATTRIBUTES: [&str; 4] = ["Identification", "ItemReference", "Name", "Location"];

impl Model {
    /// In a faulty file, something that is no object may have the same GlobalId, and come first.
    pub(crate) fn object_by_global_id(&self, global_id: &str) -> Option<Instance<'_>> {
        let first = self.by_global_id(global_id)?;
        if first.is_a("IfcObjectDefinition") {
            return Some(first);
        }
        let mut objects = self.population_of("IfcObjectDefinition");
        objects.find(|it| it.global_id() == Some(global_id))
    }
}

impl<'m> Instance<'m> {
    /// The type object, such as the `IfcPumpType` of an `IfcPump`.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let pump = model.instances_of("IfcPump")?.next().unwrap();
    /// assert_eq!(pump.type_object().unwrap().name(), Some("Inline circulator DN50"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn type_object(self) -> Option<Self> {
        self.relating(&Relations::of(self).typing).next()
    }

    /// For a type object, the objects that are of that type.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let pump_type = model.instances_of("IfcPumpType")?.next().unwrap();
    /// assert_eq!(pump_type.occurrences()[0].name(), Some("Primary pump"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn occurrences(self) -> Vec<Self> {
        self.related(&Relations::of(self).typing).collect()
    }

    /// The spatial element that it is in. For a part, a port, a feature, a covering or a filling, that of its
    /// whole or host.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let engine = model.instances_of("IfcEngine")?.next().unwrap();
    /// // The engine is a part of the generator, which stands in the space.
    /// assert_eq!(engine.container().unwrap().name(), Some("B.01"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn container(self) -> Option<Self> {
        let containment = &Relations::of(self).containment;
        self.ancestors()
            .find_map(|element| element.relating(containment).next())
    }

    /// For a spatial element, the elements that are stated to be in it, without their parts.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let room = model.instances_of("IfcSpace")?.next().unwrap();
    /// assert!(room.contents().iter().any(|element| element.name() == Some("Genset 1")));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn contents(self) -> Vec<Self> {
        let mut contents =
            without_repeats(self.related(&Relations::of(self).containment).collect());
        contents.retain(|element| element.container() == Some(self));
        contents
    }

    /// The building storey that it is on, however deeply it is contained.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let pump = model.instances_of("IfcPump")?.next().unwrap();
    /// assert_eq!(pump.storey().unwrap().name(), Some("Basement"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn storey(self) -> Option<Self> {
        let storey = Relations::of(self).storey;
        self.ancestors()
            .skip(1)
            .find(|ancestor| ancestor.entity_id() == storey)
    }

    /// What it is a part of, or nested in.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let engine = model.instances_of("IfcEngine")?.next().unwrap();
    /// assert_eq!(engine.whole().unwrap().name(), Some("Genset 1"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn whole(self) -> Option<Self> {
        let relations = Relations::of(self);
        self.relating(&relations.aggregation)
            .chain(self.relating(&relations.nesting))
            .next()
    }

    /// Its parts: what it aggregates, and what it nests apart from ports.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let generator = model.instances_of("IfcElectricGenerator")?.next().unwrap();
    /// let names: Vec<_> = generator.parts().iter().filter_map(|part| part.name()).collect();
    /// assert_eq!(names, ["Genset engine"]);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn parts(self) -> Vec<Self> {
        let relations = Relations::of(self);
        let nested = self
            .related(&relations.nesting)
            .filter(|part| !part.is_of(relations.port));
        self.related(&relations.aggregation).chain(nested).collect()
    }

    /// Its ports, whether nested as in IFC4 or connected as in IFC2X3.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let pump = model.instances_of("IfcPump")?.next().unwrap();
    /// let names: Vec<_> = pump.ports().iter().filter_map(|port| port.name()).collect();
    /// assert_eq!(names, ["Power", "Inlet", "Outlet"]);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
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
    ///
    /// ```
    /// let model = ifcxml::Model::from_bytes(
    ///     "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;
    ///     #1=IFCPUMP('1y7AG3BCxJeJXmDISWhBHM',$,$,$,$,$,$,$,$);
    ///     #2=IFCCLASSIFICATIONREFERENCE($,'Pr_65_53','Pumps',$,$,$);
    ///     #3=IFCRELASSOCIATESCLASSIFICATION('0DVCJnqCETEGmuI6ydVdBv',$,$,$,(#1),#2);
    ///     ENDSEC;END-ISO-10303-21;",
    /// )?;
    /// let pump = model.instances_of("IfcPump")?.next().unwrap();
    /// assert_eq!(pump.classifications()[0].name(), Some("Pumps"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn classifications(self) -> Vec<Self> {
        let association = &Relations::of(self).classification;
        // Exporters repeat one system as several instances, so it is known by its name if it has one.
        let system = |reference: Self| {
            let last = reference.classification_chain().last()?;
            let name = last
                .name()
                .filter(|it| last.is_a("IfcClassification") && !it.is_empty());
            Some(name.ok_or(last))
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

    /// A classification reference, then those that it is below, and last its system if it names one.
    pub(crate) fn classification_chain(self) -> impl Iterator<Item = Self> {
        let source = |step: &Self| step.follow(links::CLASSIFICATION_SOURCE).first().copied();
        std::iter::successors(Some(self), source).take(MOST_STEPS)
    }

    /// For a relationship that classifies resources, the references. IFC4's also leads to documents
    /// and libraries.
    pub(super) fn given_classifications(self) -> Vec<Self> {
        let mut references = self.follow(links::RESOURCE_CLASSIFICATIONS);
        references.retain(|reference| reference.entity().name().starts_with("IfcClassification"));
        references
    }

    /// For a classification reference, its code. IFC2X3's notation has one for each facet.
    pub(crate) fn codes(self) -> Vec<&'m str> {
        let facets = self
            .follow(links::FACETS)
            .into_iter()
            .filter_map(|facet| facet.text("NotationValue"));
        let own = CODE_ATTRIBUTES
            .into_iter()
            .filter_map(|name| self.text(name))
            .find(|code| !code.is_empty());
        facets.chain(own).collect()
    }

    /// What kind of its entity it is: its type's PredefinedType or else its own, and for
    /// `USERDEFINED` the name that the file gives instead. IFC2X3's other names for that attribute,
    /// such as a stair's ShapeType, count too.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let burner = model.instances_of("IfcBurner")?.next().unwrap();
    /// // Its type is USERDEFINED, with this ElementType.
    /// assert_eq!(burner.predefined_type(), Some("Modulating"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn predefined_type(self) -> Option<&'m str> {
        let (literal, users_name) = self.predefined_literal_and_name()?;
        users_name.or(Some(literal))
    }

    /// What this instance itself calls its `USERDEFINED` kind.
    pub(crate) fn users_name(self) -> Option<&'m str> {
        let mut names = USERS_NAMES.into_iter().filter_map(|name| self.text(name));
        names.find(|name| !name.is_empty())
    }

    /// The attribute that its entity has for that name.
    pub(crate) fn users_name_attribute(self) -> Option<&'static str> {
        USERS_NAMES
            .into_iter()
            .find(|name| self.get(name).is_some())
    }

    /// The literal that counts, and for `USERDEFINED` the name that the file gives, if it does.
    pub(crate) fn predefined_literal_and_name(self) -> Option<(&'m str, Option<&'m str>)> {
        let stated = |owner: Self| {
            let other = || {
                let (_, position) = owner.links(links::OTHER_PREDEFINED_TYPES).next()?;
                Some(owner.value(position))
            };
            let literal = owner.get("PredefinedType").or_else(other)?.as_str()?;
            let users_name = || {
                let of_occurrence = || self.text("ObjectType").filter(|name| !name.is_empty());
                owner.users_name().or_else(of_occurrence)
            };
            Some((
                literal,
                (literal == "USERDEFINED").then(users_name).flatten(),
            ))
        };
        let of_type = self.type_object().and_then(stated);
        of_type
            .filter(|(literal, name)| name.unwrap_or(literal) != "NOTDEFINED")
            .or_else(|| stated(self))
            .or(of_type)
    }

    /// What holds it. A stated container is the last word; without one, every whole and host is tried.
    pub(crate) fn parents(self) -> Vec<Self> {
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
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        let mut seen = Vec::<Self>::new();
        let next = move || {
            // Parents are looked up as late as can be, since most callers stop at the first or second.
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
