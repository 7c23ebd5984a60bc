//! What an element is made of: materials, and the layers, profiles and constituents that hold them.

use super::links::{self, Link};
use super::members;
use super::properties::Property;
use super::relations::{Relations, without_repeats};
use super::units::{Scope, Units};
use crate::model::{Instance, Model};
use crate::schema::Release;
use foldhash::{HashMap, HashSet};

/// One layer, profile, constituent or plain material of an element.
#[derive(Clone, Copy)]
pub(crate) struct MaterialPart<'m> {
    pub definition: Instance<'m>,
    /// The set or list that it is in, and its place there from 1, if that has an order.
    pub set: Option<Instance<'m>>,
    pub position: Option<usize>,
}

impl<'m> MaterialPart<'m> {
    /// `None` for an air gap.
    pub fn material(self) -> Option<Instance<'m>> {
        let candidates =
            std::iter::once(self.definition).chain(self.definition.follow(links::MATERIAL_OF_PART));
        candidates
            .into_iter()
            .find(|found| found.entity().name() == "IfcMaterial")
    }

    pub fn profile(self) -> Option<Instance<'m>> {
        self.definition
            .follow(links::PROFILE_OF_PART)
            .first()
            .copied()
    }

    /// All that can have properties or classifications for it.
    fn subjects(self) -> impl Iterator<Item = Instance<'m>> {
        [Some(self.definition), self.material(), self.profile()]
            .into_iter()
            .flatten()
    }
}

impl<'m> Instance<'m> {
    /// Each `IfcMaterial` that it is made of, with layer, profile and constituent sets opened.
    /// Its type's count only if it has none of its own.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let pump = model.instances_of("IfcPump")?.next().unwrap();
    /// assert_eq!(pump.materials()[0].name(), Some("Cast iron"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn materials(self) -> Vec<Self> {
        let (_, parts) = self.material_parts();
        without_repeats(
            parts
                .into_iter()
                .filter_map(MaterialPart::material)
                .collect(),
        )
    }

    /// The material of one of its constituents, such as `Casing`. As with [`materials`](Self::materials),
    /// its type's count only if it has none of its own.
    pub fn constituent(self, name: &str) -> Option<Self> {
        let (owner, parts) = self.material_parts();
        if self.model.release() == Release::Ifc2x3 {
            // That release has no constituents, so the association has the name.
            let mut associations = owner.relationships(&Relations::of(self).material);
            let (_, targets) = associations.find(|(it, _)| it.name() == Some(name))?;
            return targets.into_iter().find(|it| it.is_a("IfcMaterial"));
        }
        let is_it = |it: Self| it.is_a("IfcMaterialConstituent") && it.name() == Some(name);
        parts
            .into_iter()
            .find(|part| is_it(part.definition))?
            .material()
    }

    /// Who has the materials, which is itself or else its type, and their parts in order.
    pub(crate) fn material_parts(self) -> (Self, Vec<MaterialPart<'m>>) {
        let associated =
            |owner: Self| Vec::from_iter(owner.relating(&Relations::of(self).material));
        let mut owner = self;
        let mut definitions = associated(self);
        if definitions.is_empty()
            && let Some(type_object) = self.type_object()
        {
            owner = type_object;
            definitions = associated(type_object);
        }
        // A usage only says how a set is placed, and stands for that set.
        let used = |definition: Self| match definition.follow(links::USED_SETS) {
            none if none.is_empty() => vec![definition],
            sets => sets,
        };
        let mut parts = Vec::new();
        for definition in without_repeats(definitions.into_iter().flat_map(used).collect()) {
            let members = definition.follow(links::MATERIAL_PARTS);
            if members.is_empty() {
                parts.push(MaterialPart {
                    definition,
                    set: None,
                    position: None,
                });
            }
            let is_ordered = definition.entity().name() != "IfcMaterialConstituentSet";
            parts.extend(
                members
                    .into_iter()
                    .zip(1..)
                    .map(|(member, position)| MaterialPart {
                        definition: member,
                        set: Some(definition),
                        position: is_ordered.then_some(position),
                    }),
            );
        }
        (owner, parts)
    }
}

/// For one resource at a time. [`MaterialFacts`] has the same for all of a model's.
impl Instance<'_> {
    /// Whether sets of properties point at it, in place of a relationship.
    pub(crate) fn is_material_or_profile(self) -> bool {
        let described = &Relations::of(self).described;
        described.iter().any(|entity| self.is_of(*entity))
    }

    pub(super) fn referrers_through(self, links: &'static [Link]) -> impl Iterator<Item = Self> {
        self.model
            .describers(self.index)
            .filter(move |referrer| referrer.follow(links).contains(&self))
    }

    /// The classification references of what has no GlobalId.
    #[cfg(feature = "ids")]
    pub(crate) fn resource_classifications(self) -> Vec<Self> {
        let relationships = self.referrers_through(links::CLASSIFIED_RESOURCES);
        relationships
            .flat_map(Self::given_classifications)
            .collect()
    }
}

/// What points at materials and profiles. Those have too many referrers to search for each element.
pub(crate) struct MaterialFacts<'m> {
    property_sets: HashMap<u32, Vec<Instance<'m>>>,
    classifications: HashMap<u32, Vec<Instance<'m>>>,
    /// In a model with several contexts, those of each part, material, profile and set of properties.
    scopes: HashMap<u32, Scope<'static>>,
}

/// The instances of the entities that declare these links.
fn instances_with<'m>(
    model: &'m Model,
    links: &'static [Link],
) -> impl Iterator<Item = Instance<'m>> {
    links
        .iter()
        .flat_map(|link| model.instances_of(link.entity))
        .flatten()
}

impl<'m> MaterialFacts<'m> {
    pub fn new(model: &'m Model, units: &Units<'m>) -> Self {
        let mut facts = Self {
            property_sets: HashMap::default(),
            classifications: HashMap::default(),
            scopes: HashMap::default(),
        };
        facts.find_property_sets(model);
        facts.find_classifications(model);
        if units.has_several_contexts() {
            for object in model
                .instances_of("IfcObjectDefinition")
                .into_iter()
                .flatten()
            {
                facts.add_scope_of(object, units);
            }
        }
        facts
    }

    fn find_property_sets(&mut self, model: &'m Model) {
        for set in instances_with(model, links::DESCRIBED) {
            for described in set.follow(links::DESCRIBED) {
                self.property_sets
                    .entry(described.index)
                    .or_default()
                    .push(set);
            }
        }
    }

    fn find_classifications(&mut self, model: &'m Model) {
        for relationship in instances_with(model, links::CLASSIFIED_RESOURCES) {
            let references = relationship.given_classifications();
            for resource in relationship.follow(links::CLASSIFIED_RESOURCES) {
                self.classifications
                    .entry(resource.index)
                    .or_default()
                    .extend(&references);
            }
        }
    }

    /// No context declares a material, so it is of those of all its users. An occurrence that only uses
    /// its type's, as a wall does through a layer set usage, adds none.
    fn add_scope_of(&mut self, object: Instance<'m>, units: &Units<'m>) {
        let used_by = |user: Instance<'m>| {
            let (_, parts) = user.material_parts();
            HashSet::from_iter(
                parts
                    .into_iter()
                    .flat_map(|part| part.subjects().chain(part.set))
                    .map(|subject| subject.index),
            )
        };
        let used = used_by(object);
        if used.is_empty() {
            return;
        }
        let scope = units.scope(object, object);
        for subject in used.difference(&object.type_object().map(used_by).unwrap_or_default()) {
            let sets = self
                .property_sets
                .get(subject)
                .into_iter()
                .flatten()
                .map(|set| set.index);
            sets.chain([*subject])
                .for_each(|index| self.scopes.entry(index).or_insert(Scope::EMPTY).add(&scope));
        }
    }

    /// The contexts of a part or of a set of properties, where they may differ from its user's.
    pub fn scope(&self, instance: Instance<'m>) -> Option<&Scope<'static>> {
        self.scopes.get(&instance.index)
    }

    /// Those of the part itself, of its material and of its profile, as `owner` has them.
    pub fn properties(&self, part: MaterialPart<'m>, owner: Instance<'m>) -> Vec<Property<'m>> {
        let mut properties = Vec::new();
        for set in Self::about(&self.property_sets, part) {
            members::add(set, &[], owner, &mut properties);
        }
        properties
    }

    pub fn classifications(&self, part: MaterialPart<'m>) -> Vec<Instance<'m>> {
        Self::about(&self.classifications, part)
    }

    fn about(index: &HashMap<u32, Vec<Instance<'m>>>, part: MaterialPart<'m>) -> Vec<Instance<'m>> {
        if index.is_empty() {
            return Vec::new();
        }
        without_repeats(
            part.subjects()
                .filter_map(|subject| index.get(&subject.index))
                .flatten()
                .copied()
                .collect(),
        )
    }
}
