//! Setting an attribute and making an instance, with each value checked as validation would check it.

use super::value::{NewValue, ValueWriter, misfit};
use crate::check::express::fault_in;
use crate::error::{Error, ErrorKind, Result};
use crate::model::encoder::Encoder;
use crate::model::tape::Stored;
use crate::model::{GlobalId, Id, Model, Value};
use crate::schema::tables::Shape;
use crate::schema::{Attribute, Entity};
use crate::text::{Quoted, alternatives};
use crate::typed::{Encoded, EntityType, Ref};
use foldhash::HashSet;

/// What a mandatory enumeration is until the user says otherwise: the first of these that it has.
pub(super) const NEUTRAL_LITERALS: [&str; 2] = ["NOTDEFINED", "ELEMENT"];

pub(super) fn is_demanded(attribute: Attribute) -> bool {
    // The first edition of IFC4 asks for a project's by a rule.
    let is_by_rule = || {
        let mut rules = attribute.entity.rules();
        attribute.name() == "OwnerHistory"
            && rules.any(|rule| rule.name().ends_with(".HasOwnerHistory"))
    };
    !attribute.is_derived() && (!attribute.is_optional() || is_by_rule())
}

impl Model {
    /// Gives an attribute of an instance a value, which must be of the declared type and meet that
    /// type's rules. All that refers to the instance sees the change; for properties, which are often
    /// shared, use [`set_property`](Self::set_property).
    ///
    /// Rules that span several attributes are left to [`validate`](Self::validate), as it may take
    /// several calls to meet one.
    ///
    /// # Errors
    /// If there is no such instance or attribute, the value does not fit, or another instance has
    /// that GlobalId.
    ///
    /// ```
    /// let mut model = ifcxml::Model::open("testdata/cabin.ifc")?;
    /// let door = model.instances_of("IfcDoor")?.next().unwrap().id();
    /// model.set_attribute(door, "Name", "D-12")?;
    /// assert_eq!(model.instance(door).unwrap().name(), Some("D-12"));
    /// assert!(model.set_attribute(door, "OverallWidth", -900.0).is_err());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn set_attribute(
        &mut self,
        id: impl Into<Id>,
        attribute: &str,
        value: impl Into<NewValue>,
    ) -> Result<()> {
        let instance = self.present(id.into())?;
        let attribute = instance.entity().attribute_or_error(attribute)?;
        let mut encoded = Encoder::default();
        self.encode_checked(attribute, &value.into(), Some(instance.index), &mut encoded)
            .map_err(|error| error.prefixed(instance))?;
        self.set_field(instance.index, attribute.position, encoded.value_at(0));
        Ok(())
    }

    /// Adds an instance with these attributes, each checked as by [`set_attribute`](Self::set_attribute).
    ///
    /// What every release needs is filled in: a new GlobalId, the owner history that IFC2X3 demands,
    /// and `NOTDEFINED` or `ELEMENT` for a mandatory enumeration that has such a literal.
    ///
    /// # Errors
    /// If the entity is unknown or abstract, a value does not fit, or a mandatory one is missing.
    ///
    /// ```
    /// use ifcxml::{Model, NewValue, Release};
    ///
    /// let mut model = Model::new(Release::Ifc2x3);
    /// let point = model.create("IfcCartesianPoint", [("Coordinates", [0, 0, 3])])?;
    /// let axes = model.create("IfcAxis2Placement3D", [("Location", point)])?;
    /// let placement = model.create("IfcLocalPlacement", [("RelativePlacement", axes)])?;
    /// let wall = [("Name", NewValue::from("North")), ("ObjectPlacement", placement.into())];
    /// model.create("IfcWall", wall)?;
    /// assert!(model.validate().is_valid());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn create<'n>(
        &mut self,
        entity: &str,
        attributes: impl IntoIterator<Item = (&'n str, impl Into<NewValue>)>,
    ) -> Result<Id> {
        let given = attributes
            .into_iter()
            .map(|(name, value)| (name, value.into()));
        let given = Vec::from_iter(given);
        let index = self.atomically(|model| model.make(entity, &given))?;
        Ok(self.at(index).id())
    }

    /// Adds a generated struct, with the checks of [`create`](Self::create). Like that, it fills in
    /// a GlobalId if there is none, and the owner history that IFC2X3 demands.
    ///
    /// With the feature `builders`, each struct has a `new` and `with_…` methods to make the value.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// use ifcxml::ifc4::{IfcMaterial, IfcPump};
    ///
    /// let mut model = ifcxml::Model::new(ifcxml::Release::Ifc4);
    /// let pump = model.add(IfcPump::default())?;
    /// assert!(model.get(pump)?.global_id.is_some());
    /// assert!(model.add(IfcMaterial::default()).is_err()); // it must have a Name
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// As `create` and [`insert`](Self::insert).
    pub fn add<T: EntityType>(&mut self, value: T) -> Result<Ref<T>> {
        let new = self.encode_new(&value)?;
        self.add_encoded(&new).map(Id::cast)
    }

    fn add_encoded(&mut self, new: &Encoded) -> Result<Id> {
        let attribute = |(position, value): (usize, Stored<'_>)| {
            let name = self.tables.attribute(new.entity, position).name;
            (name, NewValue::from(Value::new(self, value.item())))
        };
        let given = Vec::from_iter(new.fields.record_at(0).attributes().map(attribute));
        self.create(self.tables.entity(new.entity).name, given)
    }

    /// As [`create`](Self::create), as a step of a larger change.
    pub(super) fn make(&mut self, entity: &str, given: &[(&str, NewValue)]) -> Result<u32> {
        let entity = self.release().entity_or_error(entity)?;
        if entity.is_abstract() {
            let subtypes = Vec::from_iter(entity.subtypes().map(Entity::name));
            let message = format!("{entity} is abstract; use {}", alternatives(&subtypes));
            return Err(Error::new(ErrorKind::Usage, message));
        }
        let mut fields = self
            .encode_fields(entity, given)
            .map_err(|error| error.prefixed(entity))?;
        let mut history = None;
        for attribute in entity.attributes() {
            let is_set = !fields.record_at(0).get(attribute.position).is_absent();
            if is_set || !is_demanded(attribute) {
                continue;
            }
            match attribute.name() {
                "OwnerHistory" => history = Some(attribute.position),
                _ => self.fill_in(attribute, &mut fields)?,
            }
        }
        // Last, as it may add instances, and the faults above are cheapest before any change.
        if let Some(position) = history {
            let history = self.owner_history()?;
            fields.key(position as u8);
            fields.reference(history);
        }
        Ok(self.append(entity.id, fields.since(0)))
    }

    /// A record of the attributes that are given a value.
    pub(crate) fn encode_fields(
        &self,
        entity: Entity,
        given: &[(&str, NewValue)],
    ) -> Result<Encoder> {
        let mut fields = Encoder::default();
        for (at, (name, value)) in given.iter().enumerate() {
            let attribute = entity.attribute_or_error(name)?;
            if given[..at].iter().any(|(earlier, _)| earlier == name) {
                return Err(Error::new(
                    ErrorKind::Usage,
                    format!("{name} is given twice"),
                ));
            }
            if *value != NewValue::Unset {
                fields.key(attribute.position as u8);
                self.encode_checked(attribute, value, None, &mut fields)?;
            }
        }
        Ok(fields)
    }

    /// `owner` is the instance that is to have the value, if it exists yet.
    fn encode_checked(
        &self,
        attribute: Attribute,
        value: &NewValue,
        owner: Option<u32>,
        out: &mut Encoder,
    ) -> Result<()> {
        let name = attribute.name();
        if attribute.is_derived() {
            return Err(misfit(format!("{name} is derived, and takes no value")));
        }
        let start = out.len();
        let mut writer = ValueWriter { model: self, out };
        writer
            .write(value, attribute.row().ty)
            .map_err(|error| error.prefixed(format_args!("in {name}")))?;
        if let Some(fault) = fault_in(self, attribute.row(), out.value_at(start)) {
            return Err(misfit(fault));
        }
        if let ("PlacementRelTo", NewValue::Reference(above)) = (name, value) {
            let chain = std::iter::successors(self.instance(*above), |it| it.target(name));
            let mut seen = HashSet::default();
            if chain
                .take_while(|it| seen.insert(it.index))
                .any(|it| Some(it.index) == owner)
            {
                return Err(misfit("the placement would be relative to itself".into()));
            }
        }
        if let ("GlobalId", NewValue::Text(global_id)) = (name, value.untyped())
            && let Some(other) = self.by_global_id(global_id)
            && Some(other.index) != owner
        {
            return Err(misfit(format!(
                "{other} has the GlobalId {} already, and each must be unique",
                Quoted(global_id)
            )));
        }
        Ok(())
    }

    pub(super) fn fill_in(&self, attribute: Attribute, fields: &mut Encoder) -> Result<()> {
        fields.key(attribute.position as u8);
        let neutral = |id| {
            let mut literals = NEUTRAL_LITERALS.iter();
            literals.find_map(|literal| self.tables.find_literal(id, literal))
        };
        match attribute.row().ty.shape {
            _ if attribute.name() == "GlobalId" => fields.text(&GlobalId::random().to_string()),
            Shape::Enumeration(id) if let Some(literal) = neutral(id) => {
                fields.literal(id, literal)
            }
            _ => {
                return Err(misfit(format!(
                    "{}: {} is mandatory, so give it a value of {}",
                    attribute.entity,
                    attribute.name(),
                    attribute.value_type()
                )));
            }
        }
        Ok(())
    }

    /// The project's, or else any, or else a new one that names nobody.
    fn owner_history(&mut self) -> Result<u32> {
        let mut projects = self.population_of("IfcProject");
        let of_project = projects.find_map(|project| project.target("OwnerHistory"));
        drop(projects);
        match of_project.or_else(|| self.population_of("IfcOwnerHistory").next()) {
            Some(history) => Ok(history.index),
            None => self.new_owner_history(),
        }
    }

    fn new_owner_history(&mut self) -> Result<u32> {
        const PROGRAM: &str = env!("CARGO_PKG_NAME");
        let person = self.make("IfcPerson", &[("FamilyName", "Unknown".into())])?;
        let organization = self.make("IfcOrganization", &[("Name", "Unknown".into())])?;
        let user = [
            ("ThePerson", NewValue::at(person)),
            ("TheOrganization", NewValue::at(organization)),
        ];
        let user = self.make("IfcPersonAndOrganization", &user)?;
        let program = [
            ("ApplicationDeveloper", NewValue::at(organization)),
            ("Version", env!("CARGO_PKG_VERSION").into()),
            ("ApplicationFullName", PROGRAM.into()),
            ("ApplicationIdentifier", PROGRAM.into()),
        ];
        // An identifier must be unique.
        let known = self
            .population_of("IfcApplication")
            .find(|found| found.get("ApplicationIdentifier") == Some(Value::Text(PROGRAM)));
        let program = match known {
            Some(known) => known.index,
            None => self.make("IfcApplication", &program)?,
        };
        let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        let now = now.as_secs() as i64;
        let history = [
            ("OwningUser", NewValue::at(user)),
            ("OwningApplication", NewValue::at(program)),
            ("ChangeAction", "ADDED".into()),
            ("CreationDate", now.into()),
            ("LastModifiedDate", now.into()),
        ];
        self.make("IfcOwnerHistory", &history)
    }

    /// Sets an attribute to a value that the caller knows to be sound.
    pub(crate) fn put(&mut self, index: u32, attribute: &str, value: &NewValue) -> Result<()> {
        let attribute = self.at(index).entity().attribute_or_error(attribute)?;
        let mut out = Encoder::default();
        let mut writer = ValueWriter {
            model: self,
            out: &mut out,
        };
        writer.write(value, attribute.row().ty)?;
        self.set_field(index, attribute.position, out.value_at(0));
        Ok(())
    }

    /// A copy with a GlobalId of its own, if it has one. The attributes in `overrides` take the place
    /// of its own, and what was kept beside its attributes stays with the original.
    pub(crate) fn duplicate(&mut self, index: u32, overrides: &[(usize, Stored<'_>)]) -> u32 {
        let original = self.at(index);
        let has_global_id = original.global_id().is_some();
        let mut fields = Encoder::default();
        for (position, value) in self.record_at(index).attributes() {
            if position == 0 && has_global_id {
                fields.key(0);
                fields.text(&GlobalId::random().to_string());
            } else if overrides.iter().all(|(other, _)| *other != position) {
                fields.field(position as u8, value.without_annotation());
            }
        }
        for (position, value) in overrides {
            fields.field(*position as u8, *value);
        }
        let copy = self.append(original.entity_id(), fields.since(0));
        if self.is_irregular(index) {
            self.mark_irregular(copy);
        }
        copy
    }
}
