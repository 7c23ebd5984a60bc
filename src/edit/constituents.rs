//! Setting the material of one named constituent of an object, such as its casing.
//!
//! An object's own materials hide all of its type's. So before one is set, the object gets its own
//! copy of what it had, whether from its type or shared with others.

use super::unsharing::is_only_for;
use super::value::{NewValue, misfit};
use crate::error::{Error, ErrorKind, Result};
use crate::model::tape::Stored;
use crate::model::{Id, Instance, Model};
use crate::query::Relation;
use crate::query::relations::Relations;
use crate::schema::Release;
use crate::text::Quoted;

const SET: &str = "IfcMaterialConstituentSet";
const CONSTITUENT: &str = "IfcMaterialConstituent";
const MEMBERS: &str = "MaterialConstituents";

impl Model {
    /// Says which material one constituent of an object or type is made of, and changes no other
    /// object. Its other constituents stay, and so does a plain material that it had, which becomes
    /// a constituent named after that material.
    ///
    /// IFC2X3 has no constituents. There the material is associated under the constituent's name.
    ///
    /// ```
    /// let mut model = ifcxml::Model::new(ifcxml::Release::Ifc4);
    /// let pump = model.create("IfcPump", [("Name", "P-01")])?;
    /// let iron = model.create("IfcMaterial", [("Name", "Cast iron")])?;
    /// model.set_constituent(pump, "Casing", iron)?;
    /// let casing = model.instance(pump).unwrap().constituent("Casing");
    /// assert_eq!(casing.unwrap().name(), Some("Cast iron"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `material` is no `IfcMaterial`, the object can have none, or it has layers or profiles,
    /// which constituents would replace.
    pub fn set_constituent(
        &mut self,
        object: impl Into<Id>,
        name: &str,
        material: impl Into<Id>,
    ) -> Result<()> {
        let (object, material) = (self.present(object.into())?, self.present(material.into())?);
        let subject = format!("cannot set the constituent {} of {object}", Quoted(name));
        refuse_misfit(object, material).map_err(|error| error.prefixed(&subject))?;
        let (object, material) = (object.index, material.index);
        let outcome = self.atomically(|model| match model.release() {
            Release::Ifc2x3 => model.associate_by_name(object, name, material),
            _ => model.put_constituent(object, name, material),
        });
        outcome.map_err(|error| error.prefixed(subject))
    }

    fn put_constituent(&mut self, object: u32, name: &str, material: u32) -> Result<()> {
        let mut outdated = Vec::new();
        let set = match exclusive_set(self.at(object)) {
            Some(set) => set.index,
            None => {
                outdated = associations(self.at(object));
                let set = self.copy_materials(object, material)?;
                self.associate(object, set)?;
                set
            }
        };
        let mut namesakes = self.at(set).targets(MEMBERS);
        namesakes.retain(|it| it.name() == Some(name));
        let namesakes = Vec::from_iter(namesakes.into_iter().map(|it| it.index));
        for constituent in &namesakes {
            self.put(*constituent, "Material", &NewValue::at(material))?;
        }
        if namesakes.is_empty() {
            let new = self.make_constituent(name.into(), material)?;
            let position = self.at(set).entity().attribute_or_error(MEMBERS)?.position;
            self.add_member(set, position, new);
        }
        // Last, since a material that nothing uses goes with its last association.
        self.leave_associations(object, outdated)
    }

    /// A new set of constituents with all that the object is made of, but for one plain material.
    fn copy_materials(&mut self, object: u32, except: u32) -> Result<u32> {
        let (_, parts) = self.at(object).material_parts();
        let mut holders = parts.iter().map(|part| part.set.unwrap_or(part.definition));
        let original = holders.find(|it| it.is_a(SET)).map(|it| it.index);
        let parts = Vec::from_iter(parts.iter().map(|part| part.definition.index));
        let mut members = Vec::new();
        for part in parts.into_iter().filter(|part| *part != except) {
            if self.at(part).is_a(CONSTITUENT) {
                members.push(self.copy_with_properties(part)?);
            } else if self.at(part).is_a("IfcMaterial") {
                members.push(self.make_constituent(self.at(part).name().into(), part)?);
            }
        }
        let set = match original {
            Some(original) => self.copy_with_properties(original)?,
            None => self.make(SET, &[])?,
        };
        let position = self.at(set).entity().attribute_or_error(MEMBERS)?.position;
        self.set_field(set, position, Stored::UNSET);
        for member in members {
            self.add_member(set, position, member);
        }
        Ok(set)
    }

    fn copy_with_properties(&mut self, original: u32) -> Result<u32> {
        let sets = Vec::from_iter(self.at(original).property_sets().iter().map(|it| it.index));
        let copy = self.copy_with_descriptions(original);
        for set in sets {
            let set = self.duplicate(set, &[]);
            self.put(set, "Material", &NewValue::at(copy))?;
        }
        Ok(copy)
    }

    fn make_constituent(&mut self, name: NewValue, material: u32) -> Result<u32> {
        self.make(
            CONSTITUENT,
            &[("Name", name), ("Material", NewValue::at(material))],
        )
    }

    fn associate_by_name(&mut self, object: u32, name: &str, material: u32) -> Result<()> {
        let (owner, _) = self.at(object).material_parts();
        let (owner, all) = (owner.index, associations(owner));
        let is_namesake = |it: &u32| self.at(*it).name() == Some(name);
        let (mut namesakes, others): (Vec<_>, Vec<_>) = all.into_iter().partition(is_namesake);
        if owner != object {
            namesakes.clear();
            let position = association(self.at(object)).related.into();
            others
                .iter()
                .for_each(|it| self.add_member(*it, position, object));
        }
        if let [only] = namesakes[..]
            && is_only_for(self.at(only), object)
        {
            return self.put(only, "RelatingMaterial", &NewValue::at(material));
        }
        let new = self.associate(object, material)?;
        self.set_attribute(Id::unbound(new), "Name", name)?;
        self.leave_associations(object, namesakes)
    }

    fn associate(&mut self, object: u32, material: u32) -> Result<u32> {
        let (relation, related) = (association(self.at(object)), [NewValue::at(object)]);
        self.make_relationship(relation, NewValue::at(material), related.into(), object)
    }

    fn leave_associations(&mut self, object: u32, associations: Vec<u32>) -> Result<()> {
        let position = association(self.at(object)).related.into();
        associations
            .into_iter()
            .try_for_each(|it| self.leave(it, position, object))
    }
}

/// Every release has `IfcRelAssociatesMaterial`.
fn association(any: Instance<'_>) -> Relation {
    Relations::of(any).material[0]
}

/// The relationships that give it materials of its own.
fn associations(object: Instance<'_>) -> Vec<u32> {
    let all = object.relationships(&Relations::of(object).material);
    all.map(|(relationship, _)| relationship.index).collect()
}

/// Its set of constituents, if it has nothing else and no other object has that set.
fn exclusive_set(object: Instance<'_>) -> Option<Instance<'_>> {
    let [only] = associations(object)[..] else {
        return None;
    };
    let (model, relation) = (object.model, association(object));
    let set = model
        .at(only)
        .target("RelatingMaterial")
        .filter(|it| it.is_a(SET))?;
    let mut users = model.pointing_at(set.index, relation.entity, relation.relating);
    (is_only_for(model.at(only), object.index) && users.all(|it| it == only)).then_some(set)
}

fn refuse_misfit(object: Instance<'_>, material: Instance<'_>) -> Result<()> {
    if !material.is_a("IfcMaterial") {
        return Err(misfit(format!("{material} is no IfcMaterial")));
    }
    let (_, parts) = object.material_parts();
    let can_stay = |it: Instance<'_>| {
        ["IfcMaterial", CONSTITUENT, SET]
            .iter()
            .any(|name| it.is_a(name))
    };
    match parts.iter().find(|part| !can_stay(part.definition)) {
        Some(part) => {
            let lost = part.set.unwrap_or(part.definition);
            let message = format!("it would lose its {lost}; change that with set_attribute");
            Err(Error::new(ErrorKind::WouldLoseData, message))
        }
        None => Ok(()),
    }
}
