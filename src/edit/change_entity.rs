//! Turning an instance into one of another entity, such as a proxy into a pump.

use super::attributes::{NEUTRAL_LITERALS, is_demanded};
use super::value::NewValue;
use super::watch::Watch;
use crate::error::{Error, ErrorKind, Result};
use crate::model::encoder::Encoder;
use crate::model::tape::key;
use crate::model::{Id, Instance, Model, Value};
use crate::schema::tables::Shape;
use crate::schema::usage::occurrence_of;
use crate::schema::{Attribute, Entity};
use crate::text::counted;

impl Model {
    /// Makes an instance one of another entity. It keeps its [`Id`], its GlobalId, its relationships,
    /// and each attribute that the new entity has too.
    ///
    /// A type and its occurrences must agree, so changing a type changes its occurrences, and changing
    /// a type's only occurrence changes the type. A `PredefinedType` that the new entity lacks
    /// becomes `USERDEFINED`, with the old literal as its name.
    ///
    /// ```
    /// let mut model = ifcxml::Model::new(ifcxml::Release::Ifc4);
    /// let proxy = model.create("IfcBuildingElementProxy", [("Name", "P-01")])?;
    /// model.set_property(proxy, "Acme", "Serial", "7")?;
    /// model.change_entity(proxy, "IfcPump")?;
    /// let pump = model.instance(proxy).unwrap();
    /// assert!(pump.is_a("IfcPump") && pump.property("Acme", "Serial").is_some());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the new entity has no place for a value, or if the instance or something that refers to it
    /// would become invalid.
    pub fn change_entity(&mut self, id: impl Into<Id>, entity: &str) -> Result<()> {
        let instance = self.present(id.into())?;
        let entity = self.release().entity_or_error(entity)?;
        let subject = format!("cannot make {instance} an {entity}");
        let changes = changes_for(instance, entity);
        let changed =
            changes.and_then(|changes| self.atomically(|model| model.change_entities(&changes)));
        changed.map_err(|error| error.prefixed(subject))
    }

    fn change_entities(&mut self, changes: &[(u32, Entity)]) -> Result<()> {
        let mut watch = Watch::default();
        for (index, _) in changes {
            watch.note(self, *index);
            self.referrers()
                .sources_of(*index)
                .for_each(|it| watch.note(self, it));
        }
        for (index, entity) in changes {
            let fields = self.fields_as(self.at(*index), *entity)?;
            self.replace_entity(*index, entity.id, fields.since(0));
        }
        watch.check(self)
    }

    fn fields_as(&self, instance: Instance<'_>, entity: Entity) -> Result<Encoder> {
        let mut fields = Encoder::default();
        let mut given = Vec::new();
        for (old, value) in instance.attributes().filter(|(_, value)| !value.is_unset()) {
            let new = entity
                .attributes()
                .find(|it| it.name() == old.name() && !it.is_derived());
            match (new, value) {
                (Some(new), _) if new.row().ty == old.row().ty => {
                    fields.field(
                        new.position as u8,
                        self.attribute_at(instance.index, old.position),
                    );
                }
                (Some(new), Value::Enumeration(literal)) if has_literal(new, literal) => {
                    given.push((new.name(), literal.into()))
                }
                (_, Value::Enumeration(literal)) if NEUTRAL_LITERALS.contains(&literal) => {}
                (Some(new), Value::Enumeration(literal))
                    if has_literal(new, "USERDEFINED")
                        && let Some(holder) = free_name_holder(instance, entity) =>
                {
                    given.extend([(new.name(), "USERDEFINED".into()), (holder, literal.into())]);
                }
                (Some(new), value) if !matches!(value, Value::Enumeration(_)) => {
                    given.push((new.name(), NewValue::from(value)))
                }
                (_, value) => {
                    let message = format!(
                        "it has no place for the {} {value}; unset that first",
                        old.name()
                    );
                    return Err(Error::new(ErrorKind::WouldLoseData, message));
                }
            }
        }
        fields.append(self.encode_fields(entity, &given)?);
        for attribute in entity.attributes() {
            let was_missing = || {
                instance
                    .get(attribute.name())
                    .is_some_and(|it| it.is_unset())
                    && instance.entity().is_a(attribute.declared_by().name())
            };
            if is_demanded(attribute)
                && fields.record_at(0).get(attribute.position).is_absent()
                && !was_missing()
            {
                self.fill_in(attribute, &mut fields)?;
            }
        }
        // The listings under inverses go by position, and say nothing that the pointers do not.
        for (key, value) in self
            .record_at(instance.index)
            .filter(|(key, _)| (key::NAME..key::INVERSE).contains(key))
        {
            fields.field(key, value);
        }
        Ok(fields)
    }
}

fn has_literal(attribute: Attribute, literal: &str) -> bool {
    let tables = attribute.entity.release().tables();
    matches!(attribute.row().ty.shape, Shape::Enumeration(id) if tables.find_literal(id, literal).is_some())
}

/// The attribute that can take the name of a `USERDEFINED` kind, if it is still unset.
fn free_name_holder(instance: Instance<'_>, entity: Entity) -> Option<&'static str> {
    let holder = instance.users_name_attribute()?;
    let is_free = instance.get(holder).is_some_and(|it| it.is_unset());
    (is_free && entity.attributes().any(|it| it.name() == holder)).then_some(holder)
}

/// The instance, and the type or the occurrences that must change with it.
fn changes_for(instance: Instance<'_>, entity: Entity) -> Result<Vec<(u32, Entity)>> {
    let refusal = |message: String| Err(Error::new(ErrorKind::Usage, message));
    if entity.is_abstract() {
        return refusal("that entity is abstract; name one of its subtypes".into());
    }
    let mut changes = vec![(instance.index, entity)];
    if let Some(theirs) = occurrence_of(entity).filter(|it| !it.is_abstract()) {
        let others = instance
            .occurrences()
            .into_iter()
            .filter(|it| !it.entity().is_a(theirs.name()));
        changes.extend(others.map(|it| (it.index, theirs)));
    } else if let Some(type_object) = instance.type_object()
        && occurrence_of(type_object.entity()).is_some_and(|it| !entity.is_a(it.name()))
        && let Some(its) = type_for(entity)
    {
        let count = type_object.occurrences().len();
        if count > 1 {
            return refusal(format!(
                "its type {type_object} has {}; make that an {its}, which changes them all, or assign it another type first",
                counted(count, "occurrence")
            ));
        }
        changes.push((type_object.index, its));
    }
    Ok(changes)
}

/// `IfcPumpType` for `IfcPump`.
fn type_for(occurrence: Entity) -> Option<Entity> {
    let release = occurrence.release();
    let own = |it: Entity| {
        ["Type", "Style"]
            .iter()
            .find_map(|end| release.entity(&format!("{it}{end}")))
    };
    std::iter::once(occurrence)
        .chain(occurrence.supertypes())
        .find_map(own)
        .filter(|it| !it.is_abstract())
}
