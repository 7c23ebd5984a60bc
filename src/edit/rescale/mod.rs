//! Converts a model's numbers to other units: those of a model that it is to join, or a new length unit.
//!
//! A number's type says what it measures. Where a conversion could be wrong, as for money or a
//! temperature that may be a difference, a property keeps its number and names its unit. What can do
//! neither is refused.

mod conversion;
mod parameters;

use crate::edit::value::NewValue;
use crate::error::{Error, ErrorKind, Result};
use crate::model::encoder::Encoder;
use crate::model::revise::{Found, Revision};
use crate::model::tape::{Item, Stored};
use crate::model::warning::{WarningKind, Warnings};
use crate::model::{Instance, Model, Value};
use crate::query::units::{Scale, Scope, Units, unit_kind};
use crate::schema::Release;
use crate::schema::release::PerRelease;
use crate::schema::tables::{AttributeRow, MAX_ATTRIBUTES, Shape, Tables, TypeId};
use conversion::{Conversion, Rescale};
use foldhash::HashMap;
use parameters::{Parameter, hides_units};
use std::collections::BTreeSet;

const LENGTH: &str = "IfcLengthMeasure";
const ANGLE: &str = "IfcPlaneAngleMeasure";

/// The conversion for the numbers of a type, given its name and its kind of unit.
type ConversionOf<'r> = Box<dyn Fn(&'static str, &'static str) -> Conversion + 'r>;

pub(super) struct Rescaler<'r> {
    conversion_of: ConversionOf<'r>,
    /// The index of a unit of the source, in the model that is converted.
    staged: &'r dyn Fn(u32) -> Option<u32>,
    known: HashMap<&'static str, Conversion>,
    /// The kinds of unit that the source lacks, and has numbers of.
    assumed: BTreeSet<&'static str>,
}

impl<'r> Rescaler<'r> {
    fn new(conversion_of: ConversionOf<'r>, staged: &'r dyn Fn(u32) -> Option<u32>) -> Self {
        Self {
            conversion_of,
            staged,
            known: HashMap::default(),
            assumed: BTreeSet::new(),
        }
    }

    /// From the units of a scope in one model to those of another model's project.
    pub fn between(
        (units, scope): (&'r Units<'_>, &'r Scope<'_>),
        ours: &'r Units<'_>,
        staged: &'r dyn Fn(u32) -> Option<u32>,
    ) -> Self {
        let conversion_of = move |name, kind| match (
            units.of_measure(name, scope),
            ours.of_measure(name, &ours.default_scope()),
        ) {
            (Ok(theirs), Ok(ours)) => Conversion::between(kind, theirs, ours),
            (Err(symbols), _) | (_, Err(symbols)) => Conversion {
                obstacle: Some(format!(
                    "the {kind} may be {}; if the type has other units than the object, import it first",
                    symbols.0.join(" or ")
                )),
                ..Conversion::default()
            },
        };
        Self::new(Box::new(conversion_of), staged)
    }

    /// Of lengths alone.
    pub fn of_lengths(from: Scale, to: Scale) -> Self {
        let scale = Rescale::reversible(from, to);
        let conversion_of = move |_, kind| Conversion {
            scale: (kind == "LENGTHUNIT").then_some(scale),
            ..Conversion::default()
        };
        Self::new(Box::new(conversion_of), &Some)
    }

    /// Leaves the numbers of these kinds of unit as they are.
    pub fn except(self, kinds: &'r [&'static str]) -> Self {
        let others = self.conversion_of;
        let conversion_of = move |name, kind| match kinds.contains(&kind) {
            true => Conversion::default(),
            false => others(name, kind),
        };
        Self::new(Box::new(conversion_of), self.staged)
    }

    /// The kinds of unit of the model's numbers that name no unit of their own.
    pub fn kinds_in_use(model: &Model) -> BTreeSet<&'static str> {
        let noting = |_, kind| Conversion {
            assumed: Some(kind),
            ..Conversion::default()
        };
        let mut rescaler = Self::new(Box::new(noting), &Some);
        let numeric = numeric_attributes(model.tables);
        for instance in model.instances() {
            let _unchanged = rescaler.plan(instance, numeric[instance.entity_id().index()]);
        }
        rescaler.assumed
    }

    /// Whether the instance has a length that another unit would change.
    pub fn has_length(instance: Instance<'_>) -> bool {
        let numeric = numeric_attributes(instance.model.tables)[instance.entity_id().index()];
        let change = Self::of_lengths(Scale::TEN, Scale::ONE).plan(instance, numeric);
        match change {
            Ok(Some(Change::Fields(fields))) => {
                let old = instance.model.record_at(instance.index).attributes();
                let value = |(_, stored): (usize, Stored<'_>)| {
                    Value::new(instance.model, stored.item()).content()
                };
                !old.map(value)
                    .eq(fields.record_at(0).attributes().map(value))
            }
            Ok(_) => false,
            Err(_) => true,
        }
    }

    /// Whether no number of any type would change, or draw a warning.
    pub fn is_idle(&mut self, release: Release) -> bool {
        release.tables().types.iter().all(|row| {
            let conversion = self.of_type(release, row.name);
            !conversion.changes_anything()
                && conversion.unit.is_none()
                && conversion.assumed.is_none()
        })
    }

    /// Converts the instances that `is_chosen` picks. If it fails, it has changed nothing.
    pub fn run(
        mut self,
        model: &mut Model,
        is_chosen: &dyn Fn(u32) -> bool,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let numeric = numeric_attributes(model.tables);
        // Naming a unit changes what is beside other numbers, so all is planned before any is changed.
        let mut changes = Vec::new();
        for instance in model.instances().filter(|it| is_chosen(it.index)) {
            let numeric = numeric[instance.entity_id().index()];
            let change = self.plan(instance, numeric).map_err(|reason| {
                let message = format!("a number in {instance} cannot be converted: {reason}");
                Error::new(ErrorKind::Unit, message)
            })?;
            changes.extend(change.map(|change| (instance.index, change)));
        }
        model.forget_indices();
        for (index, change) in changes {
            match change {
                Change::Fields(fields) => model.replace(index, fields.since(0)),
                Change::Unit(unit) => model.put(index, "Unit", &NewValue::at(unit))?,
            }
        }
        for kind in self.assumed {
            warnings.note(
                WarningKind::AssumedUnit,
                format!("the added model has no {kind}"),
            );
        }
        Ok(())
    }

    fn of_type(&mut self, release: Release, name: &'static str) -> Conversion {
        let work_out = || {
            let kind = unit_kind(release, name);
            kind.map_or_else(Conversion::default, |kind| (self.conversion_of)(name, kind))
        };
        self.known.entry(name).or_insert_with(work_out).clone()
    }

    fn of_parameter(&mut self, release: Release, parameter: Parameter) -> Conversion {
        let [length, angle] = [LENGTH, ANGLE].map(|name| self.of_type(release, name));
        match parameter {
            Parameter::Length => length,
            Parameter::Angle => angle,
            Parameter::Pure => Conversion::default(),
            _ if angle.changes_anything()
                || parameter == Parameter::Unknown && length.changes_anything() =>
            {
                Conversion {
                    obstacle: Some(
                        "it is a parameter of a curve or surface, whose unit is not known; keep the units that it has"
                            .into(),
                    ),
                    ..Conversion::default()
                }
            }
            _ => Conversion::default(),
        }
    }

    /// `numeric` has a bit for each attribute that may hold a number.
    fn plan(&mut self, instance: Instance<'_>, numeric: u32) -> Result<Option<Change>, String> {
        let model = instance.model;
        if hides_units(instance) {
            return self
                .of_parameter(model.release(), Parameter::Unknown)
                .obstacle
                .map_or(Ok(None), Err);
        }
        if numeric == 0 {
            return Ok(None);
        }
        let mut outcome = Outcome::default();
        let mut fields = Encoder::default();
        for (key, value) in model.record_at(instance.index) {
            if usize::from(key) >= MAX_ATTRIBUTES || numeric >> key & 1 == 0 {
                fields.field(key, value);
                continue;
            }
            let attribute = model.tables.attribute(instance.entity_id(), key.into());
            let declared = match attribute.name {
                // It is a length, though its type does not say so.
                "Precision" => model.tables.find_type(LENGTH).unwrap_or(TypeId::NONE),
                _ => model.tables.leaf(attribute.ty).named,
            };
            // A list has thousands of numbers of one type.
            let mut last: Option<(TypeId, Conversion)> = None;
            let mut columns = columns_with_units(instance).into_iter();
            let mut has_column_unit = false;
            fields.revised_field(key, value, &mut |found: Found<'_>| {
                // A cell is shown first as a whole, and then as what its type holds.
                if found.stated == TypeId::NONE {
                    has_column_unit = columns.next().unwrap_or(false);
                }
                let id = found.stated.known().unwrap_or(declared);
                if found.item.as_real().is_none() || id == TypeId::NONE || has_column_unit {
                    return Revision::Keep;
                }
                last.take_if(|(known, _)| *known != id);
                let conversion = || match instance.unit_beside(attribute.name) {
                    Some(_) => (id, Conversion::default()),
                    None => (id, self.of_value(instance, id)),
                };
                outcome.convert(found.item, &last.get_or_insert_with(conversion).1)
            });
        }
        self.assumed.extend(&outcome.assumed);
        let can_name_unit = outcome.unit.is_some() && instance.get("Unit").is_some();
        match outcome {
            Outcome {
                unit: Some(unit), ..
            } if can_name_unit && let Some(unit) = (self.staged)(unit) => {
                Ok(Some(Change::Unit(unit)))
            }
            Outcome {
                obstacle: Some(reason),
                ..
            } => Err(reason),
            Outcome { has_changed, .. } => Ok(has_changed.then_some(Change::Fields(fields))),
        }
    }

    fn of_value(&mut self, instance: Instance<'_>, id: TypeId) -> Conversion {
        let release = instance.model.release();
        match release.tables().type_row(id).name {
            "IfcParameterValue" if !instance.is_a("IfcProperty") => {
                self.of_parameter(release, Parameter::of(instance))
            }
            name => self.of_type(release, name),
        }
    }
}

enum Change {
    Fields(Encoder),
    /// The property is to name this unit.
    Unit(u32),
}

/// What has come of the numbers in one instance.
#[derive(Default)]
struct Outcome {
    has_changed: bool,
    unit: Option<u32>,
    obstacle: Option<String>,
    assumed: Vec<&'static str>,
}

impl Outcome {
    fn convert(&mut self, item: Item<'_>, conversion: &Conversion) -> Revision {
        let number = item.as_real().unwrap_or_default();
        self.unit = self.unit.or(conversion.unit);
        // Nothing is nothing in any unit.
        if self.obstacle.is_none() && number != 0.0 {
            let new = conversion
                .assumed
                .filter(|kind| !self.assumed.contains(kind));
            self.assumed.extend(new);
            self.obstacle.clone_from(&conversion.obstacle);
        }
        let Some(scale) = conversion.scale else {
            return Revision::Keep;
        };
        let converted = scale.apply(number);
        if matches!(item, Item::Integer(_)) || !converted.is_finite() {
            self.obstacle = Some(format!(
                "{number} would be {converted}, which its type cannot hold"
            ));
        }
        self.has_changed = true;
        Revision::Real(converted)
    }
}

/// By entity, a bit for each attribute that may hold a number.
fn numeric_attributes(tables: &'static Tables) -> &'static [u32] {
    static ALL: PerRelease<Vec<u32>> = PerRelease::new();
    let is_numeric = |row: &AttributeRow| match tables.leaf(row.ty).shape {
        Shape::Select(id) => !tables.type_row(id).types.is_empty(),
        shape => shape.is_real() || shape == Shape::Integer,
    };
    let bits = |entity| {
        let rows = tables.attributes_of(entity).enumerate();
        rows.fold(0, |bits, (at, row)| bits | u32::from(is_numeric(row)) << at)
    };
    ALL.get(tables.release, |_| tables.entity_ids().map(bits).collect())
        .as_slice()
}

/// For a row of a table, whether each of its columns has a unit of its own.
fn columns_with_units(row: Instance<'_>) -> Vec<bool> {
    let table = (row.entity().name() == "IfcTableRow").then(|| row.referrers().next());
    let columns = table
        .flatten()
        .map(|it| it.targets("Columns"))
        .unwrap_or_default();
    columns.iter().map(|it| it.own_unit().is_some()).collect()
}
