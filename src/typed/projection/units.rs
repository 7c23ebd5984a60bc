//! A projected number in SI or in degrees.

use super::giver::Giver;
use super::member::Member;
use crate::error::Result;
use crate::model::Value;
use crate::query::PropertyValue;
use crate::query::units::{Units, unit_kind};
use crate::typed::measure::{COMPOUND_ANGLE, Measure, without_unit};

impl Giver<'_, '_> {
    pub(super) fn measured(self, measure: Measure) -> Result<f64> {
        const WANTED: &str = "a number";
        let value = self.one(&WANTED)?;
        let model = self.session.values.model;
        let (release, tables) = (model.release(), model.tables);
        let source = self.source.ok_or_else(|| value.unexpected(&WANTED))?;
        let found = Value::new(model, value.item);
        let stated = self.within_type_of(value.item).stated_type;
        let stated = stated.map(|id| tables.type_row(id).name);
        let declared = match (source.property, source.member) {
            (Some(property), _) => property.value_type(&PropertyValue::Single(found.clone())),
            (None, Member::Attribute(position)) => {
                let ty = tables.attribute(source.instance.entity_id(), position).ty;
                // A list has the name of its own type if it has one, and a number that of the items'.
                let ty = found.as_list().map_or(tables.leaf(ty), |_| ty);
                ty.named.known().map(|id| tables.type_row(id).name)
            }
            _ => None,
        };
        let type_name = stated.or(declared);
        if type_name == Some(COMPOUND_ANGLE) {
            return measure.of_compound_angle(&found);
        }
        let number = found.as_f64().ok_or_else(|| value.unexpected(&WANTED))?;

        let units = self.session.units.get_or_init(|| Units::new(model));
        let name = source.member.name(source.instance.entity());
        let unit = match source.property {
            Some(property) if self.is_defining => {
                units.of_defining_value(property, type_name, &units.scope_of(property))
            }
            Some(property) => units.of_property(property, type_name, &units.scope_of(property)),
            None => units.of_attribute(source.instance, name, type_name),
        };
        let unit = unit.map_err(|ambiguous| ambiguous.about(name, source.instance))?;
        let kind = type_name
            .and_then(|it| unit_kind(release, it))
            .or(unit.kind());
        let scale = unit.scale_for(release, type_name.unwrap_or_default());
        let scale = scale.ok_or_else(|| without_unit(&found, kind, &unit))?;
        measure.of(&found, kind, scale.apply(number))
    }
}
