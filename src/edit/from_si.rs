//! Turns a property's numbers from SI into the unit that the file has for them.
//!
//! That is the property's own unit, or else the project's. Where there is neither, the number stays
//! as it is, and the property gets the SI unit as its own.

use super::property_value::{Content, Given, type_of};
use super::value::NewValue;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Instance, Model};
use crate::query::units::{Scale, Unit, Units, si_kind, unit_kind};

impl Model {
    /// `present` is the property whose place the content takes.
    pub(super) fn in_file_units(
        &mut self,
        given: &Given,
        object: u32,
        present: Option<u32>,
        mut content: Content,
    ) -> Result<Content> {
        if matches!(given, Given::AsStored(_)) {
            return Ok(content);
        }
        for at in 0..content.attributes.len() {
            let (name, value) = &content.attributes[at];
            let declared = content.entity.attribute_or_error(name)?.value_type();
            let value_type = type_of(value)
                .or(declared.name())
                .filter(|_| has_number(value));
            let Some(value_type) = value_type.and_then(|it| self.release().named_type(it)?.name())
            else {
                continue;
            };
            let unit_attribute = match *name {
                "DefiningValues" => "DefiningUnit",
                "DefinedValues" => "DefinedUnit",
                _ => "Unit",
            };
            let own = content
                .attributes
                .iter_mut()
                .find(|(name, _)| *name == unit_attribute);
            let scale = match own {
                Some((_, own)) => self.settle_unit(object, value_type, own)?,
                None => self.fixed_scale(object, present, value_type)?,
            };
            convert(&mut content.attributes[at].1, scale);
        }
        Ok(content)
    }

    /// Gives `own`, the attribute for the property's unit, a value with which the number is certain.
    fn settle_unit(&mut self, object: u32, value_type: &str, own: &mut NewValue) -> Result<Scale> {
        let release = self.release();
        if let NewValue::Reference(id) = own {
            let unit = Unit::new(self.present(*id)?);
            let fits = unit_kind(release, value_type).is_none_or(|kind| unit.kind() == Some(kind));
            if let Some(scale) = unit.scale_for(release, value_type).filter(|_| fits) {
                return Ok(scale);
            }
        }
        *own = NewValue::Unset;
        let (unit, is_certain) = unit_of_context(self.at(object), value_type);
        if let Some(scale) = unit.scale_for(release, value_type) {
            if !is_certain {
                *own = unit.index.map(NewValue::at).into();
            }
            return Ok(scale);
        }
        let kind = si_kind(release, value_type).unwrap_or_default();
        *own = NewValue::at(self.coherent_unit(kind)?);
        Ok(Scale::ONE)
    }

    /// For an enumerated value and an attribute of a predefined set, which cannot be given a unit.
    fn fixed_scale(&self, object: u32, present: Option<u32>, value_type: &str) -> Result<Scale> {
        let of_enumeration =
            present.and_then(|it| self.at(it).target("EnumerationReference")?.target("Unit"));
        let unit = of_enumeration
            .map_or_else(|| unit_of_context(self.at(object), value_type).0, Unit::new);
        unit.scale_for(self.release(), value_type).ok_or_else(|| {
            let message = format!(
                "the model has no unit for an {value_type}, and this property can have none of its own; \
                 give the project one, or use set_property"
            );
            Error::new(ErrorKind::Unit, message)
        })
    }
}

/// The unit that the object's project or library assigns, if one alone does. The flag is false where
/// a set may be read in another context than its object's, as one that a library declares is.
fn unit_of_context(object: Instance<'_>, value_type: &str) -> (Unit, bool) {
    let units = Units::new(object.model);
    let unit = units.of_measure(value_type, &units.scope(object, object));
    (
        unit.ok().cloned().unwrap_or_default(),
        !units.has_several_contexts(),
    )
}

fn has_number(value: &NewValue) -> bool {
    match value.untyped() {
        NewValue::List(items) => items.iter().any(has_number),
        plain => plain.number().is_some(),
    }
}

fn convert(value: &mut NewValue, scale: Scale) {
    match value {
        NewValue::Typed(_, inner) => convert(inner, scale),
        NewValue::List(items) => items.iter_mut().for_each(|item| convert(item, scale)),
        // A whole number that needs no conversion may have more digits than a real can hold.
        NewValue::Integer(_) if scale.agrees_with(Scale::ONE) => {}
        NewValue::Integer(number) => *value = NewValue::Real(scale.undo(*number as f64)),
        NewValue::Real(number) => *number = scale.undo(*number),
        _ => {}
    }
}
