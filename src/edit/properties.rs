//! Setting and removing a property of one object.
//!
//! A property is found by its path: its place among the members of the set, and then of each complex
//! property on the way. Copies have their members in the same order, so a path survives unsharing.

use super::property_value::{Content, Given, Precedent};
use super::roles::Kind;
use super::value::{NewValue, misfit};
use crate::error::{Error, ErrorKind, Result};
use crate::model::encoder::Encoder;
use crate::model::tape::Stored;
use crate::model::{Id, Instance, Model, Value};
use crate::schema::Entity;
use crate::schema::usage::{self, MemberTemplate};
use crate::text::Quoted;

type Path = Vec<usize>;

/// The property that is meant.
#[derive(Clone, Copy)]
pub(super) struct Address<'a> {
    pub object: u32,
    pub set: &'a str,
    /// The whole name, such as `Outer.Inner`.
    pub name: &'a str,
    /// The complex properties to make around it if they are missing, outermost first. Their names
    /// and dots are the start of `name`.
    pub holders: &'a [Holder],
    /// Another object's set that has this property. If it must be made, it is made like that one.
    pub like: Option<u32>,
}

/// A complex property or quantity.
#[derive(Clone)]
pub(super) struct Holder {
    pub name: String,
    pub usage: &'static str,
}

impl Model {
    /// Gives one object, type, material or profile a property or quantity, and changes no other. A
    /// shared set or property is copied first, and a missing one is made. If the object has the
    /// property from its type, it gets one of its own that overrides that.
    ///
    /// The value's type is the standard's for a standard set, or else the one that the property has.
    /// Failing both, it is `IfcLabel`, `IfcBoolean`, `IfcInteger` or `IfcReal`; [`NewValue::typed`]
    /// chooses another. A number is in the property's own unit if it has one, and otherwise in the
    /// project's. A member of a complex property is named `Outer.Inner`.
    ///
    /// # Errors
    /// If the instance can have no properties, or the value does not fit.
    ///
    /// ```
    /// let mut model = ifcxml::Model::open("testdata/cabin.ifc")?;
    /// let walls: Vec<_> = model.instances_of("IfcWall")?.map(|wall| wall.id()).collect();
    /// model.set_property(walls[0], "Pset_WallCommon", "IsExternal", false)?;
    ///
    /// let shown = |wall| {
    ///     let wall = model.instance(wall).unwrap();
    ///     wall.property("Pset_WallCommon", "IsExternal").unwrap().value().to_string()
    /// };
    /// // The two had one set between them.
    /// assert_eq!([shown(walls[0]), shown(walls[1])], ["false", "true"]);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn set_property(
        &mut self,
        object: impl Into<Id>,
        set: &str,
        name: &str,
        value: impl Into<NewValue>,
    ) -> Result<()> {
        let address = self.address(object.into(), set, name)?;
        let value = Given::AsStored(value.into().with_literals_as_text(self.tables));
        self.atomically(|model| model.set_at(address, &value))
            .map_err(|error| self.about("set", address, error))
    }

    /// Takes a property or quantity from one object or type, and from no other. A set that is left
    /// empty goes too. If the type has a property of that name, the object has that one afterwards.
    /// Returns false if there was no such property.
    ///
    /// # Errors
    /// If the instance can have no properties, or has the property only from its type.
    ///
    /// ```
    /// let mut model = ifcxml::Model::open("testdata/cabin.ifc")?;
    /// let wall = model.instances_of("IfcWall")?.next().unwrap().id();
    /// assert!(model.remove_property(wall, "Pset_WallCommon", "IsExternal")?);
    /// assert!(!model.remove_property(wall, "Pset_WallCommon", "IsExternal")?);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn remove_property(
        &mut self,
        object: impl Into<Id>,
        set: &str,
        name: &str,
    ) -> Result<bool> {
        let address = self.address(object.into(), set, name)?;
        self.atomically(|model| model.remove_at(address))
            .map_err(|error| self.about("remove", address, error))
    }

    pub(super) fn address<'a>(
        &self,
        object: Id,
        set: &'a str,
        name: &'a str,
    ) -> Result<Address<'a>> {
        let object = self.present(object)?;
        if self.role(object.index).kind != Kind::Object && !object.is_material_or_profile() {
            let message = format!(
                "{object} is no object or type, and no material or profile, so it has no property sets"
            );
            return Err(Error::new(ErrorKind::Type, message));
        }
        Ok(Address {
            object: object.index,
            set,
            name,
            holders: &[],
            like: None,
        })
    }

    pub(super) fn about(&self, verb: &str, address: Address<'_>, error: Error) -> Error {
        let Address {
            object, set, name, ..
        } = address;
        let name = format!("{set}.{name}");
        error.prefixed(format_args!(
            "cannot {verb} {} of {}",
            Quoted(&name),
            self.at(object)
        ))
    }

    /// The object's own sets of that name. Exporters may give it several.
    fn sets_at(&mut self, address: Address<'_>) -> Result<Vec<u32>> {
        let sets = self.at(address.object).property_sets().into_iter();
        let sets = Vec::from_iter(
            sets.filter(|set| set.set_name() == address.set)
                .map(|set| set.index),
        );
        sets.into_iter()
            .map(|set| self.settle_overrides(address.object, set))
            .collect()
    }

    pub(super) fn set_at(&mut self, address: Address<'_>, value: &Given) -> Result<()> {
        let sets = self.sets_at(address)?;
        let mut is_found = false;
        for mut set in sets.iter().copied() {
            if self.is_attribute_of(set, address.name) {
                is_found = true;
                self.set_in_predefined(address, set, value)?;
            }
            for path in paths(self.at(set), address.name) {
                is_found = true;
                set = self.change(address, set, &path, value)?;
            }
        }
        if is_found {
            return Ok(());
        }
        self.add_property(address, &sets, value)
    }

    fn is_attribute_of(&self, set: u32, name: &str) -> bool {
        let set = self.at(set);
        set.members_position().is_none() && set.property_position(name).is_some()
    }

    fn set_in_predefined(&mut self, address: Address<'_>, set: u32, given: &Given) -> Result<()> {
        let entity = self.at(set).entity();
        let attribute = entity.attribute_or_error(address.name)?;
        let (Given::AsStored(value) | Given::Plain(value)) = given else {
            return Err(misfit(format!(
                "it is an attribute of {entity}, and no range or table"
            )));
        };
        if *value == NewValue::Unset && !attribute.is_optional() {
            return Err(misfit(format!("it is a mandatory attribute of {entity}")));
        }
        let attributes = vec![(attribute.name(), value.clone())];
        let content =
            self.in_file_units(given, address.object, None, Content { entity, attributes })?;
        let fields = self.encode_fields(entity, &content.attributes)?;
        let set = self.own_set(address.object, set);
        self.overwrite(set, &[attribute.position], &fields)
    }

    /// Gives a property that is in one of the object's sets its value. Returns that set, or its copy.
    fn change(
        &mut self,
        address: Address<'_>,
        set: u32,
        path: &Path,
        value: &Given,
    ) -> Result<u32> {
        let present = self.at(path
            .iter()
            .fold(set, |holder, at| self.members_of(holder)[*at]));
        if !self.members_of(present.index).is_empty() {
            return Err(misfit(
                "it is a complex property; name a member, as in Outer.Inner, or give it a struct"
                    .into(),
            ));
        }
        let (present, is_quantity) = (present.index, present.is_a("IfcPhysicalQuantity"));
        let content = self.content_for(address, Some(present), is_quantity, value)?;
        let present = self.at(present);
        let fields = self.encode_fields(content.entity, &content.attributes)?;
        let positions = positions(&content);
        let is_same_kind = content.entity == present.entity();
        let is_unchanged = |at: &usize| {
            present.value(*at) == Value::new(self, fields.record_at(0).get(*at).item())
        };
        if is_same_kind && positions.iter().all(is_unchanged) {
            return Ok(set);
        }
        let set = self.own_set(address.object, set);
        let (holder, member) = self.own_path(set, path);
        if is_same_kind {
            let member = self.own_member(holder, member);
            self.overwrite(member, &positions, &fields)?;
        } else {
            let new = self.make_like(Some(member), address.name, content)?;
            self.redirect(holder, member, new);
            self.sweep([member])?;
        }
        Ok(set)
    }

    pub(super) fn content_for(
        &mut self,
        address: Address<'_>,
        present: Option<u32>,
        is_quantity: bool,
        given: &Given,
    ) -> Result<Content> {
        let precedent = Precedent {
            model: self,
            present: present.map(|index| self.at(index)),
            template: self.template(address),
            is_quantity,
        };
        let content = precedent.content_of(given)?;
        self.in_file_units(given, address.object, present, content)
    }

    /// Unshares all on the path but its end. Returns the last holder, and that member.
    fn own_path(&mut self, set: u32, path: &Path) -> (u32, u32) {
        let mut holder = set;
        let mut member = self.members_of(set)[path[0]];
        for at in &path[1..] {
            holder = self.own_member(holder, member);
            member = self.members_of(holder)[*at];
        }
        (holder, member)
    }

    /// Gives these attributes the values in `fields`, and unsets those that it lacks.
    fn overwrite(&mut self, index: u32, positions: &[usize], fields: &Encoder) -> Result<()> {
        let before = Vec::from_iter(self.at(index).references().map(|target| target.index));
        for at in positions {
            let value = fields.record_at(0).get(*at);
            if !(value.is_absent() && self.attribute_at(index, *at).is_absent()) {
                self.set_field(index, *at, value);
            }
        }
        self.sweep(before)
    }

    /// A new property with this content. It has all else from the one that it is `like`, as far as that fits.
    pub(super) fn make_like(
        &mut self,
        like: Option<u32>,
        name: &str,
        content: Content,
    ) -> Result<u32> {
        let like = like.map(|index| self.at(index));
        let Content {
            entity,
            mut attributes,
        } = content;
        attributes.push(("Name", like.and_then(Instance::name).unwrap_or(name).into()));
        for (attribute, value) in like.into_iter().flat_map(Instance::attributes) {
            let is_shared = entity.is_a(attribute.declared_by().name());
            let is_given = attributes.iter().any(|(name, _)| *name == attribute.name());
            if is_shared
                && !is_given
                && matches!(
                    value,
                    Value::Text(_) | Value::Enumeration(_) | Value::Instance(_)
                )
            {
                attributes.push((attribute.name(), value.into()));
            }
        }
        self.make(entity.name(), &attributes)
    }

    pub(super) fn template(&self, address: Address<'_>) -> Option<&'static MemberTemplate> {
        let all = usage::members_named(self.release(), address.set, address.name);
        all.first().copied()
    }

    pub(super) fn remove_at(&mut self, address: Address<'_>) -> Result<bool> {
        let properties = self.at(address.object).properties();
        let mut namesakes = properties.iter().filter(|found| {
            let rest = found.name().strip_prefix(address.name);
            found.set_name() == address.set
                && rest.is_some_and(|it| it.is_empty() || it.starts_with('.'))
        });
        if namesakes.clone().next().is_none() {
            return Ok(false);
        }
        let exact = namesakes.find(|found| found.name() == address.name);
        let elsewhere = exact.map(|found| match found.is_from_type() {
            true => format!(
                "it comes from {}; remove it there, or set another value here",
                found.owner()
            ),
            false => format!(
                "it comes from {}; change that with set_attribute",
                found.property_set()
            ),
        });
        let mut is_found = false;
        for mut set in self.sets_at(address)? {
            if self.is_attribute_of(set, address.name) {
                is_found = true;
                self.set_in_predefined(address, set, &Given::AsStored(NewValue::Unset))?;
            }
            while self.is_live(set)
                && let Some(path) = paths(self.at(set), address.name).pop()
            {
                is_found = true;
                set = self.own_set(address.object, set);
                self.cut(set, path)?;
            }
        }
        match elsewhere.filter(|_| !is_found) {
            Some(reason) => Err(Error::new(ErrorKind::Usage, reason)),
            None => Ok(is_found),
        }
    }

    /// A material's set refers to the material, which must not go with it even if nothing else uses it.
    fn remove_set(&mut self, set: u32) -> Result<()> {
        if let Some(subject) = self.role(set).subject {
            self.set_field(set, subject.into(), Stored::UNSET);
        }
        self.remove_now(set).map(drop)
    }

    /// Takes the end of a path out of a set that is nobody else's, with each holder that it leaves empty.
    fn cut(&mut self, set: u32, mut path: Path) -> Result<()> {
        while !path.is_empty() {
            let (holder, member) = self.own_path(set, &path);
            if self.members_of(holder).iter().any(|other| *other != member) {
                let position = self.at(holder).members_position().unwrap_or_default();
                self.remove_member(holder, position, member);
                return self.sweep([member]);
            }
            path.pop();
        }
        self.remove_set(set)
    }
}

fn positions(content: &Content) -> Vec<usize> {
    let Entity { release, id } = content.entity;
    let names = content.attributes.iter();
    names
        .filter_map(|(name, _)| release.tables().attribute_position(id, name))
        .collect()
}

/// The ways to each member of that name. Every step uses up some of the name, so a cycle ends.
pub(super) fn paths(holder: Instance<'_>, name: &str) -> Vec<Path> {
    let members = holder.members_position().map(|at| holder.targets_at(at));
    let mut found = Vec::new();
    for (at, member) in members.into_iter().flatten().enumerate() {
        match name.strip_prefix(member.name().unwrap_or_default()) {
            Some("") => found.push(vec![at]),
            Some(rest) if let Some(inner) = rest.strip_prefix('.') => {
                let below = paths(member, inner).into_iter();
                found.extend(below.map(|path| [vec![at], path].concat()));
            }
            _ => {}
        }
    }
    found
}
