//! What one cell asks for. Each error is a sentence that says why it is refused.

use super::super::property_value::Given;
use super::columns::{Column, Target};
use super::convert::{Converter, text_of, type_for_column, with_unit};
use super::plan::{Edit, Planner, Wish};
use super::slot::{Destination, Slot};
use super::unchanged::Likeness;
use super::{CellChange, Place};
use crate::model::Instance;
use crate::model::number::real_to_string;
use crate::model::warning::Warnings;
use crate::query::table::columns::{Cell, Kind};
use crate::query::table::elements;
use crate::query::table::schedule::{Datum, Heading, is_called, shared_cell};
use crate::query::units::Written;
use crate::sheet::{SheetCell, dates, garbled};
use crate::text::Quoted;

/// One cell, and the object of its row.
pub(super) struct Look<'l, 'p, 'm> {
    pub planner: &'l Planner<'p, 'm>,
    pub object: Instance<'m>,
    pub place: Place,
    /// The column's place among those that mean something.
    pub number: usize,
    pub column: &'l Column<'p, 'm>,
    pub cell: &'l SheetCell,
}

impl<'m> Look<'_, '_, 'm> {
    /// `None` if the cell says nothing about the object.
    pub fn wish(
        &self,
        properties: &[(String, Datum<'m>)],
        respelt: &mut Vec<(Place, String)>,
    ) -> Result<Option<Wish>, String> {
        let Column { heading, name, .. } = self.column;
        let attribute;
        let mut data = Vec::new();
        let old = match &self.column.target {
            Target::Shown(column) => elements::cell(self.object, column),
            Target::Attribute(name) => {
                attribute = Datum::attribute(
                    self.object,
                    name,
                    self.planner.units,
                    &mut Warnings::default(),
                );
                data.extend(&attribute);
                shared_cell(data.iter().map(|it| &it.cell))
            }
            Target::Property(..) => {
                data.extend(
                    properties
                        .iter()
                        .filter(|it| it.0 == *heading)
                        .map(|it| &it.1),
                );
                if data.is_empty() {
                    let is_it =
                        |it: &&Datum<'_>| it.property().is_some_and(|it| is_called(it, name));
                    data.extend(properties.iter().map(|it| &it.1).filter(is_it));
                }
                shared_cell(data.iter().map(|it| &it.cell))
            }
        };
        let own_unit = data.first().and_then(|it| it.unit.symbol());
        let is_natural = data.first().is_none_or(|it| {
            Heading::of(&it.name(), own_unit) == *heading || own_unit == self.column.unit.as_deref()
        });
        if self.cell.is_blank()
            && (matches!(old, Cell::Null) || !is_natural && self.belongs_elsewhere(own_unit))
        {
            return Ok(None);
        }
        let written = self
            .column
            .unit
            .as_deref()
            .filter(|_| !is_natural)
            .map(Written::parse);
        let scale = written.map(|it| {
            let unit = &data.first()?.unit;
            Some(
                unit.scale?
                    .towards(it.filter(|it| it.towards(unit).is_some())?.scale),
            )
        });
        // A number in a unit that does not convert is not the old one, whatever its digits.
        if !matches!(scale, Some(None)) {
            match self
                .planner
                .reader
                .likeness(self.cell, &old, scale.flatten())
            {
                Likeness::Same => return Ok(Some(Wish::Keep)),
                Likeness::Respelt if !self.is_typed_alike(&data) => {
                    respelt.push((self.place, shown(&old).unwrap_or_default()));
                    return Ok(Some(Wish::Keep));
                }
                Likeness::Respelt => return Ok(Some(Wish::Keep)),
                Likeness::Different => {}
            }
        }
        if let Some(label) = self.planner.reader.better_encoding(self.cell, &old) {
            return Err(format!(
                "it is the model's text in another encoding; give --sheet-encoding {label}"
            ));
        }
        let old = shown(&old).map(|it| with_unit(it, own_unit));
        let has_old_letter = |text: &String| {
            let mut letters = text.chars().filter(|it| !it.is_ascii());
            letters.any(|letter| old.as_ref().is_some_and(|it| it.contains(letter)))
        };
        if let Some(meant) = garbled::originals(&text_of(self.cell)).find(has_old_letter) {
            return Err(format!(
                "its letters were garbled when CSV was opened; write {}",
                Quoted(&meant)
            ));
        }
        self.edit(&data, properties, old).map(Some)
    }

    /// Whether the value is a truth value or a date, whose spelling is of no account.
    fn is_typed_alike(&self, data: &[&Datum<'m>]) -> bool {
        matches!(data, [only] if only.kind() == Kind::Truth || only.kind() == Kind::Date && dates::readings(&text_of(self.cell)).len() == 1)
    }

    /// Values in different units have different columns. So this one may be empty only because the
    /// object's value stands in another, which may since have been deleted.
    fn belongs_elsewhere(&self, own_unit: Option<&str>) -> bool {
        let columns = &self.planner.columns[self.place.0];
        let mut namesakes = columns.called(&self.column.name).iter();
        let is_of_others = match &self.column.target {
            Target::Property(expected, _) => expected
                .precedent
                .is_some_and(|it| it.units.contains(&self.column.unit)),
            _ => false,
        };
        is_of_others || namesakes.any(|it| columns.all[*it].unit.as_deref() == own_unit)
    }

    fn edit(
        &self,
        data: &[&Datum<'m>],
        properties: &[(String, Datum<'m>)],
        old: Option<String>,
    ) -> Result<Wish, String> {
        let units = self.planner.units;
        // The setter changes every property of a name, also one in another unit and so in another column.
        let name = data.first().map(|it| it.name()).unwrap_or_default();
        let others = properties.iter().filter_map(|it| it.1.property());
        let count = others
            .filter(|it| is_called(it, &name))
            .count()
            .max(data.len());
        let slot = match (&self.column.target, data.first()) {
            (Target::Shown(column), _) => {
                let old = old.map_or("nothing".into(), |it| Quoted(&it).to_string());
                let advice = if *column == "predefined_type" {
                    "; the column PredefinedType can"
                } else {
                    ""
                };
                return Err(format!(
                    "the model has {old}, and this column cannot be set{advice}"
                ));
            }
            _ if count > 1 => {
                return Err(format!(
                    "the object has {count} properties of this name, and a cell cannot tell them apart"
                ));
            }
            (Target::Attribute(name), None) => {
                return Err(format!("an {} has no {name}", self.object.entity()));
            }
            (Target::Attribute("PredefinedType"), _)
                if let Some(reason) = self.kind_of_its_type() =>
            {
                return Err(reason);
            }
            (Target::Attribute(_), Some(datum)) => Slot::of_attribute(datum)?,
            (_, Some(datum)) if self.cell.is_blank() => return self.removal(datum, old),
            (Target::Property(expected, _), Some(datum)) => {
                Slot::of_present(datum, expected, units)?
            }
            (Target::Property(_, Some(meant)), None) => {
                return Err(format!(
                    "neither the model nor the standard has this property; perhaps {meant} is meant"
                ));
            }
            (Target::Property(expected, None), None) => {
                Slot::of_absent(self.object, self.column, expected, units)?
            }
        };
        match data.first() {
            Some(datum) if self.cell.is_blank() => self.removal(datum, old),
            _ => self.setting(slot, old),
        }
    }

    /// An object's own PredefinedType counts only if its type leaves that open.
    fn kind_of_its_type(&self) -> Option<String> {
        let kind = self
            .object
            .type_object()
            .filter(|_| !self.cell.is_blank())?;
        let stated = kind.predefined_type().filter(|it| *it != "NOTDEFINED")?;
        Some(format!(
            "{kind} says {}, and that is what counts; set it in the type's row",
            Quoted(stated)
        ))
    }

    fn removal(&self, datum: &Datum<'m>, old: Option<String>) -> Result<Wish, String> {
        if self
            .planner
            .row(self.place)
            .width
            .is_some_and(|it| it <= self.place.2)
        {
            return Err(
                "the row ends before this cell; to remove the value, leave an empty cell".into(),
            );
        }
        if let Some(property) = datum.property().filter(|it| it.is_from_type()) {
            return Err(format!(
                "the value comes from {}, so the object has none to remove; \
                 empty it in the type's row, which --include-types exports",
                property.owner()
            ));
        }
        Ok(self.wish_for(Destination::of(datum), None, old))
    }

    fn setting(&self, mut slot: Slot, old: Option<String>) -> Result<Wish, String> {
        let Planner { reader, units, .. } = self.planner;
        let unit = self.column.unit.as_deref();
        let value_type = match slot.value_type {
            Some(known) => known,
            None => {
                let (page, release) = (
                    &reader.sheet.pages[self.place.0],
                    self.object.model.release(),
                );
                let choose = || {
                    let money = units.of_measure("IfcMonetaryMeasure", &units.default_scope());
                    let currency = money.ok().and_then(|it| it.symbol());
                    type_for_column(page, self.place.2, unit, reader, release, currency)
                };
                let chosen = self.planner.new_types[self.place.0][self.number]
                    .get_or_init(choose)
                    .clone()?;
                slot.value_type = Some(chosen);
                if slot.unit.symbol().is_none() {
                    slot = slot.in_context(self.object, units);
                }
                chosen
            }
        };
        let converter = Converter {
            reader,
            slot: &slot,
            value_type,
            unit,
        };
        let new = converter.convert(self.cell)?;
        // As `yes` is for true, or `90 cm` for 900 mm.
        if Some(&new.shown) == old.as_ref() {
            return Ok(Wish::Keep);
        }
        Ok(self.wish_for(slot.destination, Some((new.given, new.shown)), old))
    }

    fn wish_for(
        &self,
        destination: Destination,
        new: Option<(Given, String)>,
        old: Option<String>,
    ) -> Wish {
        let (given, new) = new.unzip();
        Wish::Edit(Box::new(Edit {
            place: self.place,
            object: self.object.index,
            destination,
            given,
            change: CellChange {
                cell: self.place.address(self.planner.reader.sheet),
                object: self.object.id(),
                global_id: self.object.global_id().map(String::from),
                name: self.object.name().map(String::from),
                column: self.column.name.clone(),
                old,
                new,
            },
        }))
    }
}

fn shown(cell: &Cell<'_>) -> Option<String> {
    match cell {
        Cell::Null => None,
        Cell::Text(text) => Some(text.to_string()),
        Cell::Number(number) => Some(real_to_string(*number)),
    }
}
