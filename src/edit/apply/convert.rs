//! Makes a value of a cell. Each error is a sentence that says why that cannot be done.

use super::super::property_value::Given;
use super::super::value::NewValue;
use super::slot::{Form, Slot};
use super::unchanged::Reader;
use crate::model::number::{real_to_string, tidied, whole};
use crate::moment::{Duration, Moment, MomentKind};
use crate::query::dates::moment_kind;
use crate::query::table::text::unguarded;
use crate::query::units::{Written, si_kind};
use crate::schema::{Release, Type, TypeKind};
use crate::sheet::numbers::{self, Reading};
use crate::sheet::{Page, SheetCell, dates};
use crate::text::{Quoted, alternatives};
use serde_json::Value as Json;
use std::borrow::Cow;

/// A spreadsheet saves a truth value to CSV in its own language.
const TRUTHS: [[&str; 2]; 16] = [
    ["true", "false"],
    ["yes", "no"],
    ["y", "n"],
    ["t", "f"],
    ["1", "0"],
    [".t.", ".f."],
    ["wahr", "falsch"],
    ["ja", "nein"],
    ["vrai", "faux"],
    ["oui", "non"],
    ["verdadero", "falso"],
    ["vero", "falso"],
    ["verdadeiro", "falso"],
    ["waar", "onwaar"],
    ["prawda", "fałsz"],
    ["истина", "ложь"],
];

/// How a formula's errors stand in CSV.
const ERRORS: [&str; 8] = [
    "#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!",
];

/// The types that a new property may get from its unit. The first that the unit measures is taken.
const MEASURES: [&str; 18] = [
    "IfcRatioMeasure",
    "IfcLengthMeasure",
    "IfcAreaMeasure",
    "IfcVolumeMeasure",
    "IfcMassMeasure",
    "IfcTimeMeasure",
    "IfcPlaneAngleMeasure",
    "IfcThermodynamicTemperatureMeasure",
    "IfcPowerMeasure",
    "IfcPressureMeasure",
    "IfcForceMeasure",
    "IfcElectricVoltageMeasure",
    "IfcElectricCurrentMeasure",
    "IfcFrequencyMeasure",
    "IfcMassDensityMeasure",
    "IfcVolumetricFlowRateMeasure",
    "IfcLinearVelocityMeasure",
    "IfcThermalTransmittanceMeasure",
];

pub(super) fn truth(text: &str) -> Option<bool> {
    let text = text.trim().to_lowercase();
    TRUTHS
        .iter()
        .find_map(|pair| Some(pair.iter().position(|it| *it == text)? == 0))
}

/// The cell as a person reads it.
pub(super) fn text_of(cell: &SheetCell) -> Cow<'_, str> {
    match cell {
        SheetCell::Empty => "".into(),
        SheetCell::Formatted(_, text)
        | SheetCell::Text(text)
        | SheetCell::Date(text)
        | SheetCell::Unreadable(text) => text.into(),
        SheetCell::Number(number) => real_to_string(tidied(*number)).into(),
        SheetCell::Boolean(true) => "TRUE".into(),
        SheetCell::Boolean(false) => "FALSE".into(),
    }
}

/// A value that is ready to be set.
pub(super) struct Converted {
    pub given: Given,
    /// For the list of changes.
    pub shown: String,
}

/// Converts the cells that go into one slot.
pub(super) struct Converter<'c> {
    pub reader: &'c Reader<'c>,
    pub slot: &'c Slot,
    pub value_type: Type,
    /// The unit in the column's heading.
    pub unit: Option<&'c str>,
}

impl Converter<'_> {
    pub fn convert(&self, cell: &SheetCell) -> Result<Converted, String> {
        // Where the model has no unit to convert to, the setter gives the property SI's as its own.
        if let (Form::Single, None) = (self.slot.form, self.slot.unit.symbol())
            && let Some(kind) = self
                .type_name()
                .and_then(|it| si_kind(self.value_type.release, it))
            && let Ok((number, Some(unit))) = self.number_and_unit(cell)
            && let Some(written) = Written::parse(unit).filter(|it| it.measures(Some(kind)))
        {
            return Ok(Converted {
                given: Given::Plain(self.typed(written.scale.apply(number).into())),
                shown: format!("{} {unit}", real_to_string(number)),
            });
        }
        let json = match cell {
            SheetCell::Text(text) if text.trim_start().starts_with(['[', '{']) => {
                serde_json::from_str(text).ok()
            }
            _ => None,
        };
        let value = match (self.slot.form, json) {
            (Form::Enumerated | Form::List, Some(Json::Array(items))) => self.list(items.iter())?,
            (Form::Range, Some(Json::Object(parts))) => {
                let keys = ["lower", "upper", "set_point"];
                if !parts.keys().all(|it| keys.contains(&&**it)) {
                    return Err("a range has the keys lower, upper and set_point".into());
                }
                let count = if self.value_type.release == Release::Ifc2x3 {
                    2
                } else {
                    3
                };
                self.list(
                    keys[..count]
                        .iter()
                        .map(|it| parts.get(*it).unwrap_or(&Json::Null)),
                )?
            }
            (Form::Range, _) => {
                return Err(
                    r#"it is a range; write it as {"lower": 1, "upper": 2, "set_point": null}"#
                        .into(),
                );
            }
            _ => self.typed(self.one(cell)?),
        };
        Ok(Converted {
            shown: with_unit(shown(&value), self.slot.unit.symbol()),
            given: Given::AsStored(value),
        })
    }

    fn type_name(&self) -> Option<&'static str> {
        self.value_type.name()
    }

    /// Naming the type keeps the setter from choosing another. An enumerated text names none, as it
    /// would then not be checked against the standard's list.
    fn typed(&self, value: NewValue) -> NewValue {
        match (self.slot.form, &value, self.type_name()) {
            (Form::Attribute, ..) | (Form::Enumerated, NewValue::Text(_), _) | (.., None) => value,
            (.., Some(name)) => NewValue::typed(name, value),
        }
    }

    fn list<'j>(&self, items: impl Iterator<Item = &'j Json>) -> Result<NewValue, String> {
        let item = |json: &Json| {
            let cell = match json {
                Json::Null => return Ok(NewValue::Unset),
                Json::Bool(truth) => SheetCell::Boolean(*truth),
                Json::String(text) => SheetCell::Text(text.clone()),
                _ => SheetCell::Number(json.as_f64().ok_or("a list holds only plain values")?),
            };
            Ok(self.typed(self.one(&cell)?))
        };
        items
            .map(item)
            .collect::<Result<_, String>>()
            .map(NewValue::List)
    }

    fn one(&self, cell: &SheetCell) -> Result<NewValue, String> {
        let text = text_of(cell);
        let text = unguarded(&text).trim();
        let misfit = |wanted: &str| {
            let name = self
                .type_name()
                .map_or_else(String::new, |it| format!(", as an {it} must be"));
            format!("{} is not {wanted}{name}", Quoted(text))
        };
        match (cell, self.value_type.kind()) {
            (SheetCell::Unreadable(what), _) => Err(format!("the cell is {what}")),
            _ if ERRORS.contains(&text) => Err(format!("the cell is the error {text}")),
            (_, TypeKind::Real) => Ok(self.number(cell)?.into()),
            (_, TypeKind::Integer) if let (Ok(number), None) = (text.parse::<i64>(), self.unit) => {
                Ok(number.into())
            }
            (_, TypeKind::Integer) => whole(self.number(cell)?)
                .map(Into::into)
                .ok_or_else(|| misfit("a whole number")),
            _ if let Some(unit) = self.unit.filter(|it| Some(*it) != self.slot.unit.symbol()) => {
                Err(format!(
                    "the column is in {}, but this object's value is no measure",
                    Quoted(unit)
                ))
            }
            (SheetCell::Number(number), TypeKind::Text) if number.abs() >= 1e15 => {
                Err("a spreadsheet keeps only 15 digits of a number; type it again as text".into())
            }
            (_, TypeKind::Logical) if text.eq_ignore_ascii_case("unknown") => Ok(NewValue::Unknown),
            (_, TypeKind::Boolean | TypeKind::Logical) => truth(text)
                .map(Into::into)
                .ok_or_else(|| misfit("TRUE or FALSE")),
            (_, TypeKind::Enumeration(literals)) => {
                let literal = literals.iter().find(|it| it.eq_ignore_ascii_case(text));
                literal
                    .map(|it| (*it).into())
                    .ok_or_else(|| misfit(&format!("one of {}", alternatives(literals))))
            }
            (_, TypeKind::Text) => match self.type_name() {
                Some("IfcDuration") if Duration::parse(text).is_none() => {
                    Err(misfit("a duration such as P2Y or PT30M"))
                }
                name => name
                    .and_then(moment_kind)
                    .map_or(Ok(text.into()), |kind| moment(text, kind).map(Into::into)),
            },
            _ => Err(format!(
                "it is of the type {}, which a cell cannot set",
                self.value_type
            )),
        }
    }

    /// A unit in the cell counts before the heading's.
    fn number_and_unit<'t>(
        &'t self,
        cell: &'t SheetCell,
    ) -> Result<(f64, Option<&'t str>), String> {
        let no_number = || {
            format!(
                "{} is no number, as an {} must be",
                Quoted(&text_of(cell)),
                self.value_type
            )
        };
        let (reading, unit) = match cell {
            SheetCell::Number(number) if number.is_finite() => (Reading::Certain(*number), ""),
            SheetCell::Formatted(number, text) => match text.ends_with('%') {
                true => (Reading::Certain(tidied(number * 100.0)), "%"),
                false => (Reading::Certain(*number), ""),
            },
            SheetCell::Text(text) => numbers::read(unguarded(text)).ok_or_else(no_number)?,
            _ => return Err(no_number()),
        };
        let is_own = Some(unit) == self.slot.unit.symbol();
        if !unit.is_empty() && !is_own && Written::parse(unit).is_none() {
            return Err(no_number());
        }
        let number = reading.with_mark(self.reader.decimal_mark).ok_or_else(|| {
            let [decimal, whole] = reading.candidates().map(real_to_string);
            let text = Quoted(&text_of(cell)).to_string();
            format!("{text} may be {decimal} or {whole}; write {decimal}0 or {whole}, or save the sheet as .xlsx")
        })?;
        Ok((number, Some(unit).filter(|it| !it.is_empty()).or(self.unit)))
    }

    /// In the slot's unit.
    fn number(&self, cell: &SheetCell) -> Result<f64, String> {
        let (number, unit) = self.number_and_unit(cell)?;
        let own = &self.slot.unit;
        let Some(unit) = unit.filter(|it| Some(*it) != own.symbol()) else {
            return Ok(number);
        };
        // A plain real has no unit, but may well be a share.
        if unit == "%" && self.type_name() == Some("IfcReal") && own.symbol().is_none() {
            return Ok(tidied(number / 100.0));
        }
        let written = Written::parse(unit)
            .ok_or_else(|| format!("the unit {} is not known", Quoted(unit)))?;
        let scale = written.towards(own).ok_or_else(|| match own.symbol() {
            Some(own) => format!("{} cannot be converted to {}", Quoted(unit), Quoted(own)),
            None => format!(
                "the model gives this {} no unit, so it cannot be in {}",
                self.value_type,
                Quoted(unit)
            ),
        })?;
        Ok(tidied(scale.apply(number)))
    }
}

fn moment(text: &str, kind: MomentKind) -> Result<String, String> {
    let fitted = |iso: String| match (Moment::parse(&iso)?.kind, kind) {
        (MomentKind::Date, MomentKind::DateTime) => {
            Some(iso + "T00:00:00").filter(|it| Moment::is_date_time(it))
        }
        (MomentKind::DateTime, MomentKind::Date) => iso.strip_suffix("T00:00:00").map(String::from),
        (found, _) => (found == kind).then_some(iso),
    };
    match &Vec::from_iter(dates::readings(text).into_iter().filter_map(fitted))[..] {
        [only] => Ok(only.clone()),
        [] => Err(format!("{} is not {}", Quoted(text), kind.in_words())),
        several => Err(format!(
            "{} may be {}; write it in that form",
            Quoted(text),
            alternatives(several)
        )),
    }
}

fn shown(value: &NewValue) -> String {
    match value.untyped() {
        NewValue::Text(text) => text.clone(),
        NewValue::Integer(number) => number.to_string(),
        NewValue::Real(number) => real_to_string(*number),
        NewValue::Boolean(truth) => truth.to_string(),
        NewValue::List(items) => {
            format!("[{}]", Vec::from_iter(items.iter().map(shown)).join(", "))
        }
        NewValue::Unknown => "unknown".into(),
        _ => "none".into(),
    }
}

pub(super) fn with_unit(value: String, unit: Option<&str>) -> String {
    match unit {
        Some(unit) => format!("{value} {unit}"),
        None => value,
    }
}

/// The type for a new property that nothing is known of. All of a column get the same, so it is
/// chosen by the column's unit, or else by all of its cells.
pub(super) fn type_for_column(
    page: &Page,
    at: u32,
    unit: Option<&str>,
    reader: &Reader<'_>,
    release: Release,
    currency: Option<&str>,
) -> Result<Type, String> {
    let cells = || {
        page.rows
            .iter()
            .map(|it| it.cell(at))
            .filter(|it| !it.is_blank())
    };
    let number = |cell: &SheetCell| match cell {
        SheetCell::Number(number) => Some(*number),
        SheetCell::Formatted(number, text) if text.ends_with('%') => Some(*number),
        // A code such as 007 or 1.10 would lose its zeros.
        SheetCell::Text(text) if reader.sheet.delimiter.is_some() => {
            let number = numbers::read(text)?.0.with_mark(reader.decimal_mark)?;
            (real_to_string(number) == text.trim().replace(',', ".")).then_some(number)
        }
        _ => None,
    };
    let is_truth =
        |cell: &SheetCell| ["true", "false"].contains(&&*text_of(cell).trim().to_lowercase());
    let is_date = |cell: &SheetCell| {
        Moment::parse(text_of(cell).trim()).is_some_and(|it| it.kind == MomentKind::Date)
    };
    let name = match unit {
        Some(_) if unit == currency => "IfcMonetaryMeasure",
        Some(unit) => {
            let written = Written::parse(unit);
            let fits = |name: &&str| written.is_some_and(|it| it.measures(si_kind(release, name)));
            MEASURES.into_iter().find(fits).ok_or_else(|| {
                format!("no type of property is known for the unit {}; write the unit as a part of the name, without square brackets", Quoted(unit))
            })?
        }
        None if cells().all(is_truth) => "IfcBoolean",
        None if cells().all(is_date) && release != Release::Ifc2x3 => "IfcDate",
        // Spreadsheets know no integers, and a column of 10 and 20 may later get a 10.5.
        None if cells().all(|it| number(it).is_some()) => "IfcReal",
        None => {
            let is_long =
                |it: &SheetCell| NewValue::from(&*text_of(it)).plain_type() == Some("IfcText");
            if cells().any(is_long) {
                "IfcText"
            } else {
                "IfcLabel"
            }
        }
    };
    release
        .named_type(name)
        .ok_or_else(|| format!("{release} has no {name}"))
}
