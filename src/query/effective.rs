//! Which properties an element has in the end: its type's, with its own laid over them.
//!
//! The properties of one set are gathered together, which is how the steps here tell the sets apart.

use super::properties::Property;
use super::relations::{Relations, without_repeats};
use super::{links, members};
use crate::model::Instance;
use foldhash::{HashMap, HashSet};

impl<'m> Instance<'m> {
    /// Its properties and quantities: those of its type, with its own taking the place of any of
    /// the same name in a set of the same name.
    ///
    /// A material or a profile has its own too. Nothing else is left out, except what a second set of one name repeats exactly.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let motor = model.instances_of("IfcElectricMotor")?.next().unwrap();
    /// let power = motor.property("Pset_ElectricMotorTypeCommon", "MaximumPowerOutput").unwrap();
    /// assert_eq!(power.to_string(), "Pset_ElectricMotorTypeCommon.MaximumPowerOutput = 5500");
    /// assert!(motor.properties().iter().any(|property| property.is_from_type()));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn properties(self) -> Vec<Property<'m>> {
        self.properties_in(None)
    }

    /// With a name, other sets are not opened. Only sets of one name bear on each other.
    pub(crate) fn properties_in(self, only: Option<&str>) -> Vec<Property<'m>> {
        self.properties_where(&|set| only.is_none_or(|name| set == name))
    }

    /// As [`properties_in`](Self::properties_in), for the sets whose names pass a test.
    pub(crate) fn properties_where(self, only: &dyn Fn(&str) -> bool) -> Vec<Property<'m>> {
        // A part of an occurrence mirrors the same part of its type, and has that one's properties.
        let mirrored = self.relating(&Relations::of(self).mirroring).next();
        // Each is laid over those before it.
        let givers = [
            mirrored.and_then(Self::type_object),
            self.type_object(),
            mirrored,
        ]
        .into_iter()
        .flatten();
        let mut inherited = givers.fold(Vec::new(), |below, giver| {
            overlay(below, giver.own_properties(only))
        });
        for property in &mut inherited {
            property.pass_to(self);
        }
        overlay(inherited, self.own_properties(only))
    }

    /// The last of its [`properties`](Self::properties) that has these names.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let motor = model.instances_of("IfcElectricMotor")?.next().unwrap();
    /// let size = motor.property("Pset_ElectricMotorTypeCommon", "FrameSize").unwrap();
    /// assert!(size.is_from_type());
    /// assert!(motor.property("Pset_ElectricMotorTypeCommon", "Colour").is_none());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn property(self, set: &str, name: &str) -> Option<Property<'m>> {
        self.properties_in(Some(set))
            .into_iter()
            .rfind(|property| property.set_name() == set && property.name() == name)
    }

    /// Its own property sets and quantity sets, without its type's.
    pub(crate) fn property_sets(self) -> Vec<Self> {
        let (sets, _) = self.sets_and_overrides();
        sets
    }

    /// For a property set, the objects and types that have it as their own.
    pub(crate) fn holders(self) -> Vec<Self> {
        let types = self
            .model
            .describers(self.index)
            .filter(|referrer| referrer.links(links::SETS_OF_TYPE).next().is_some());
        without_repeats(
            types
                .chain(self.related(&Relations::of(self).properties))
                .collect(),
        )
    }

    /// The second is IFC2X3's way to give one object other values than a shared set has, by that set.
    fn sets_and_overrides(self) -> (Vec<Self>, HashMap<u32, Vec<Self>>) {
        let mut sets = self.follow(links::SETS_OF_TYPE);
        if self.is_material_or_profile() {
            sets.extend(self.referrers_through(links::DESCRIBED));
        }
        let mut overrides = HashMap::<u32, Vec<Self>>::default();
        for (relationship, defined) in self.relationships(&Relations::of(self).properties) {
            let overriding = relationship.follow(links::OVERRIDES);
            for set in defined.iter().filter(|_| !overriding.is_empty()) {
                overrides.entry(set.index).or_default().extend(&overriding);
            }
            sets.extend(defined);
        }
        (without_repeats(sets), overrides)
    }

    /// The sets that it has through a profile that is associated with it.
    fn profile_sets(self) -> impl Iterator<Item = Self> {
        let relations = Relations::of(self);
        let of_profiles = self.relating(&relations.profile).flat_map(move |profile| {
            self.model
                .describers(profile.index)
                .filter(|referrer| referrer.links(links::DESCRIBED).next().is_some())
        });
        self.relating(&relations.profile_properties)
            .chain(of_profiles)
    }

    fn own_properties(self, only: &dyn Fn(&str) -> bool) -> Vec<Property<'m>> {
        let (mut sets, overrides) = self.sets_and_overrides();
        sets.extend(self.profile_sets());
        sets.retain(|set| only(set.set_name()));
        let mut properties = Vec::new();
        for set in &sets {
            members::add(
                *set,
                overrides.get(&set.index).map_or(&[], Vec::as_slice),
                self,
                &mut properties,
            );
        }
        drop_what_a_namesake_repeats(&mut properties);
        // These stand in no set, so their attribute serves as one.
        for (link, position) in self.links(links::DIRECT_QUANTITIES) {
            members::open(self.targets_at(position), |quantity| {
                properties.push(match quantity.instance.entity().name() {
                    "IfcMeasureWithUnit" => {
                        Property::of_attribute(self, self, link.attribute, position)
                    }
                    _ => Property::new(self, self, link.attribute, quantity),
                });
            });
        }
        properties
    }
}

/// No slice is empty.
fn by_set<'p, 'm>(properties: &'p [Property<'m>]) -> impl Iterator<Item = &'p [Property<'m>]> {
    properties.chunk_by(|a, b| a.property_set() == b.property_set())
}

/// What one set repeats within itself stays, as two equal layers of a wall are two layers. So does
/// what predefined sets repeat, as those of a double door are one for each leaf.
fn drop_what_a_namesake_repeats(properties: &mut Vec<Property<'_>>) {
    let mut sets_by_name = HashMap::<&str, usize>::default();
    for set in
        by_set(properties).filter(|set| !set[0].set_name().is_empty() && !set[0].is_attribute())
    {
        *sets_by_name.entry(set[0].set_name()).or_default() += 1;
    }
    if sets_by_name.values().all(|count| *count == 1) {
        return;
    }
    // A property is kept as often as any one set of that name has it.
    let mut most_in_one_set = HashMap::<_, usize>::default();
    let mut kept = Vec::new();
    for set in by_set(properties) {
        if set[0].is_attribute()
            || sets_by_name
                .get(set[0].set_name())
                .is_none_or(|count| *count == 1)
        {
            kept.extend_from_slice(set);
            continue;
        }
        let mut in_this_set = HashMap::<_, usize>::default();
        for property in set {
            let key = (property.set_name(), property.name(), property.content());
            let count = in_this_set.entry(key.clone()).or_default();
            *count += 1;
            let most = most_in_one_set.entry(key).or_default();
            if count > most {
                *most = *count;
                kept.push(property.clone());
            }
        }
    }
    *properties = kept;
}

/// What a property must share with another to take its place.
#[derive(PartialEq, Eq, Hash)]
struct Identity<'p> {
    set_name: &'p str,
    name: &'p str,
    /// Predefined sets often have no name, so there the entity must agree too, and the leaf of a door
    /// or window that it is about.
    entity: Option<&'p str>,
    leaf: Option<&'p str>,
}

fn identity<'p>(property: &'p Property<'_>) -> Identity<'p> {
    let predefined = property.is_attribute().then(|| property.property_set());
    Identity {
        set_name: property.set_name(),
        name: property.name(),
        entity: predefined.map(|set| set.entity().name()),
        leaf: predefined.and_then(|set| set.text("PanelPosition")),
    }
}

/// Each of `above` stands where the first of `below` that it replaces stood.
fn overlay<'m>(mut below: Vec<Property<'m>>, above: Vec<Property<'m>>) -> Vec<Property<'m>> {
    if below.is_empty() {
        return above;
    }
    // With no set name in common nothing is replaced, and no property need be hashed.
    let set_names: HashSet<_> = by_set(&below).map(|set| set[0].set_name()).collect();
    if !by_set(&above).any(|set| set_names.contains(set[0].set_name())) {
        below.extend(above);
        return below;
    }
    let mut places = HashMap::<_, Vec<usize>>::default();
    for (at, property) in above.iter().enumerate() {
        places.entry(identity(property)).or_default().push(at);
    }
    let mut is_placed = vec![false; above.len()];
    let mut result = Vec::with_capacity(below.len() + above.len());
    for property in &below {
        let Some(replacements) = places.get_mut(&identity(property)) else {
            result.push(property.clone());
            continue;
        };
        for at in replacements.drain(..) {
            is_placed[at] = true;
            result.push(above[at].clone());
        }
    }
    for (property, is_placed) in above.iter().zip(is_placed) {
        if !is_placed {
            result.push(property.clone());
        }
    }
    result
}
