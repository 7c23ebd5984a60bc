//! Adding a property that an object does not have of its own, with the set and the complex
//! properties that it needs around it.

use super::properties::{Address, Holder, paths};
use super::property_value::Given;
use super::value::{NewValue, misfit};
use crate::error::{Error, ErrorKind, Result};
use crate::model::tape::Stored;
use crate::model::{Instance, Model};
use crate::schema::{Release, usage};

/// The position of a property's own description, which IFC4X3 calls its Specification.
const DESCRIPTION: usize = 1;

/// A complex property that a new member needs around it.
#[derive(Clone, Copy)]
enum Outer<'a> {
    /// One like this one of the type's.
    Like(u32),
    New(&'a Holder),
}

impl Model {
    /// Adds a property that none of the object's own `sets` has.
    pub(super) fn add_property(
        &mut self,
        address: Address<'_>,
        sets: &[u32],
        value: &Given,
    ) -> Result<()> {
        let of_type = self.inherited(address)?;
        let is_of_stranger = of_type.is_none();
        let inherited = of_type.or_else(|| self.chain(address.like?, address.name));
        if inherited.is_none() && (address.set.is_empty() || address.name.is_empty()) {
            return Err(Error::new(
                ErrorKind::Usage,
                "a set and a property must have a name",
            ));
        }
        if inherited.is_none() {
            self.refuse_slip_of_case(address)?;
        }
        let lists = sets
            .iter()
            .filter(|set| self.at(**set).members_position().is_some());
        let own_set = lists.copied().next();
        let is_quantity = match own_set.or(inherited.as_ref().map(|chain| chain[0])) {
            Some(set) => self.at(set).is_a("IfcElementQuantity"),
            None => address.set.starts_with("Qto_") || self.inherits_quantities(address),
        };
        let chain = inherited.unwrap_or_default();
        let chain = chain.get(1..).unwrap_or_default();
        let like = chain.last().copied();
        let like = like.filter(|it| self.at(*it).is_a("IfcPhysicalQuantity") == is_quantity);
        let mut content = self.content_for(address, like, is_quantity, value)?;
        if is_of_stranger && let Some(description) = content.entity.attributes().nth(DESCRIPTION) {
            content
                .attributes
                .push((description.name(), NewValue::Unset));
        }
        let (outer, name) = match like {
            Some(_) => (
                Vec::from_iter(chain[..chain.len() - 1].iter().copied().map(Outer::Like)),
                address.name,
            ),
            None => {
                let start: usize = address.holders.iter().map(|it| it.name.len() + 1).sum();
                (
                    Vec::from_iter(address.holders.iter().map(Outer::New)),
                    &address.name[start..],
                )
            }
        };
        let mut member = self.make_like(like, name, content)?;
        // Those that the object has already take the member, and the rest are made around it.
        let mut outer = &outer[..];
        let mut holder = own_set.map(|set| self.own_set(address.object, set));
        while let (Some(own), [next, rest @ ..]) = (holder, outer)
            && let Some(found) = self.complex_named_like(own, *next)
        {
            holder = Some(self.own_member(own, found));
            outer = rest;
        }
        for complex in outer.iter().rev() {
            member = self.make_around(*complex, member, is_quantity)?;
        }
        match holder.and_then(|it| Some((it, self.at(it).members_position()?))) {
            Some((holder, position)) => self.add_member(holder, position, member),
            None => self.add_set(address, is_quantity, member)?,
        }
        Ok(())
    }

    /// A property that the object lacks altogether, to go into this set of its own.
    #[cfg(feature = "spreadsheets")]
    pub(super) fn new_member_for(
        &mut self,
        set: u32,
        address: Address<'_>,
        value: &Given,
    ) -> Result<u32> {
        self.refuse_slip_of_case(address)?;
        let is_quantity = self.at(set).is_a("IfcElementQuantity");
        let content = self.content_for(address, None, is_quantity, value)?;
        self.make_like(None, address.name, content)
    }

    /// The type's set that gives the object this property, and then each step down to it.
    fn inherited(&self, address: Address<'_>) -> Result<Option<Vec<u32>>> {
        let Some(property) = self.at(address.object).property(address.set, address.name) else {
            return Ok(None);
        };
        let set = property.property_set();
        let chain = self.chain(set.index, address.name);
        let chain = chain.filter(|_| property.is_from_type()).ok_or_else(|| {
            misfit(format!(
                "it comes from {set}; change that with set_attribute"
            ))
        });
        chain.map(Some)
    }

    /// A set, and then each step down to its member of this name.
    fn chain(&self, set: u32, name: &str) -> Option<Vec<u32>> {
        let mut chain = vec![set];
        for (step, at) in paths(self.at(set), name).pop()?.into_iter().enumerate() {
            chain.push(self.members_of(chain[step])[at]);
        }
        Some(chain)
    }

    fn inherits_quantities(&self, address: Address<'_>) -> bool {
        let sets = self
            .at(address.object)
            .type_object()
            .map(Instance::property_sets);
        let mut sets = sets.into_iter().flatten();
        sets.any(|set| set.name() == Some(address.set) && set.is_a("IfcElementQuantity"))
    }

    fn complex_named_like(&self, holder: u32, outer: Outer<'_>) -> Option<u32> {
        let name = match outer {
            Outer::Like(other) => self.at(other).name(),
            Outer::New(new) => Some(&*new.name),
        };
        self.members_of(holder).into_iter().find(|member| {
            let member = self.at(*member);
            member.name() == name && member.members_position().is_some()
        })
    }

    /// A complex property that has one member.
    fn make_around(&mut self, outer: Outer<'_>, member: u32, is_quantity: bool) -> Result<u32> {
        let Holder { name, usage } = match outer {
            Outer::New(new) => new,
            Outer::Like(complex) => {
                let position = self.at(complex).members_position().unwrap_or_default();
                let copy = self.duplicate(complex, &[(position, Stored::UNSET)]);
                self.add_member(copy, position, member);
                return Ok(copy);
            }
        };
        let (entity, usage_attribute, members) = match is_quantity {
            true => (
                "IfcPhysicalComplexQuantity",
                "Discrimination",
                "HasQuantities",
            ),
            false => ("IfcComplexProperty", "UsageName", "HasProperties"),
        };
        let attributes = [
            ("Name", name.into()),
            (usage_attribute, (*usage).into()),
            (members, [NewValue::at(member)].into()),
        ];
        self.make(entity, &attributes)
    }

    fn add_set(&mut self, address: Address<'_>, is_quantity: bool, member: u32) -> Result<()> {
        if self.at(address.object).is_material_or_profile() {
            return self.add_resource_set(address, member);
        }
        let (entity, members) = match is_quantity {
            true => ("IfcElementQuantity", "Quantities"),
            false => ("IfcPropertySet", "HasProperties"),
        };
        let mut attributes = vec![
            ("OwnerHistory", self.history_of(address.object)),
            ("Name", address.set.into()),
            (members, [NewValue::at(member)].into()),
        ];
        if is_quantity && address.set.starts_with("Qto_") {
            attributes.push(("MethodOfMeasurement", usage::STANDARD_MEASUREMENT.into()));
        }
        let set = self.make(entity, &attributes)?;
        self.give_set(address.object, set)
    }

    /// A set of a material or profile points at that, and needs no relationship.
    fn add_resource_set(&mut self, address: Address<'_>, member: u32) -> Result<()> {
        let is_profile = self.at(address.object).is_a("IfcProfileDef");
        let (entity, subject, members) = match (self.release(), is_profile) {
            (Release::Ifc2x3, true) => {
                return Err(misfit(
                    "IFC2X3 gives a profile only predefined sets; make one with create".into(),
                ));
            }
            (Release::Ifc2x3, false) => (
                "IfcExtendedMaterialProperties",
                "Material",
                "ExtendedProperties",
            ),
            (_, true) => ("IfcProfileProperties", "ProfileDefinition", "Properties"),
            (_, false) => ("IfcMaterialProperties", "Material", "Properties"),
        };
        let attributes = [
            ("Name", address.set.into()),
            (subject, NewValue::at(address.object)),
            (members, [NewValue::at(member)].into()),
        ];
        self.make(entity, &attributes).map(drop)
    }

    /// A new property that differs from a standard one only in letter case is a slip.
    fn refuse_slip_of_case(&self, address: Address<'_>) -> Result<()> {
        let sets = usage::templates_named(self.release(), address.set);
        let mut names = sets
            .into_iter()
            .flat_map(|set| &set.members)
            .map(|member| member.name);
        match names.find(|name| name.eq_ignore_ascii_case(address.name)) {
            Some(name) if self.template(address).is_none() => Err(Error::new(
                ErrorKind::Usage,
                format!("the standard spells it {name}"),
            )),
            _ => Ok(()),
        }
    }
}
