//! Converts the numbers on the stage from the source's units to the target's.
//!
//! A number's type says what it measures. Where a conversion could be wrong, as for money or a
//! temperature that may be a difference, a property keeps its number and names its unit. What can do
//! neither is refused.

use super::parameters::{Parameter, hides_units};
use crate::edit::value::NewValue;
use crate::error::{Error, ErrorKind, Result};
use crate::model::encoder::Encoder;
use crate::model::number::tidied;
use crate::model::revise::{Found, Revision};
use crate::model::tape::Item;
use crate::model::{Instance, Model};
use crate::query::units::{Scale, Scope, Unit, Units, unit_kind};
use crate::schema::Release;
use crate::schema::tables::{MAX_ATTRIBUTES, TypeId};
use foldhash::HashMap;

const LENGTH: &str = "IfcLengthMeasure";
const ANGLE: &str = "IfcPlaneAngleMeasure";

/// What becomes of the numbers of one type.
#[derive(Clone, Default)]
struct Conversion {
    /// `None` where they stay as they are.
    scale: Option<Scale>,
    /// The source's unit, for a property to name instead.
    unit: Option<u32>,
    /// Why a number that cannot name its unit cannot be imported.
    obstacle: Option<String>,
}

impl Conversion {
    fn changes_anything(&self) -> bool {
        self.scale.is_some() || self.obstacle.is_some()
    }

    fn between(kind: &str, theirs: &Unit, ours: &Unit) -> Self {
        let is_si = |unit: &Unit| {
            unit.scale
                .is_some_and(|scale| scale.agrees_with(Scale::ONE))
        };
        let by = |from: Scale, to: Scale| Self {
            scale: (!from.agrees_with(to)).then(|| from.towards(to)),
            unit: theirs
                .index
                .filter(|_| !from.agrees_with(to) && (from.is_shifted() || to.is_shifted())),
            obstacle: None,
        };
        let refused = |reason: String| Self {
            obstacle: Some(reason),
            ..Self::default()
        };
        let converted = match (theirs.index, ours.index) {
            (None, None) => Self::default(),
            // Without a unit, the only reading that programs agree on is SI.
            (None, _) if is_si(ours) => Self::default(),
            (None, _)
                if kind == "PLANEANGLEUNIT"
                    && let Some(to) = ours.scale =>
            {
                by(Scale::ONE, to)
            }
            (None, _) => refused(format!(
                "the source assigns no {kind}, and this model's is {ours}; assign one there"
            )),
            (_, None)
                if (is_si(theirs) || kind == "PLANEANGLEUNIT")
                    && let Some(from) = theirs.scale =>
            {
                by(from, Scale::ONE)
            }
            (_, None) => refused(format!(
                "it is in {theirs}, and this model assigns no {kind}; assign one here"
            )),
            _ if theirs.agrees_with(ours) => Self::default(),
            _ => match theirs.scale.zip(ours.scale) {
                Some((from, to)) => by(from, to),
                None => refused(format!(
                    "it is in {theirs}, which does not convert to {ours}"
                )),
            },
        };
        let is_better_named = ours.index.is_none() || converted.obstacle.is_some();
        Self {
            unit: theirs.index.filter(|_| is_better_named).or(converted.unit),
            ..converted
        }
    }
}

pub(super) struct Rescaler<'r, 's, 't> {
    theirs: (&'r Units<'s>, &'r Scope<'r>),
    ours: &'r Units<'t>,
    /// The copy on the stage of a unit of the source.
    staged: &'r dyn Fn(u32) -> Option<u32>,
    known: HashMap<&'static str, Conversion>,
}

impl<'r, 's, 't> Rescaler<'r, 's, 't> {
    pub fn new(
        theirs: (&'r Units<'s>, &'r Scope<'r>),
        ours: &'r Units<'t>,
        staged: &'r dyn Fn(u32) -> Option<u32>,
    ) -> Self {
        Self {
            theirs,
            ours,
            staged,
            known: HashMap::default(),
        }
    }

    pub fn run(mut self, stage: &mut Model) -> Result<()> {
        // Naming a unit changes what is beside other numbers, so all is planned before any is changed.
        let mut changes = Vec::new();
        for instance in stage.instances() {
            let change = self.plan(instance).map_err(|reason| {
                Error::new(
                    ErrorKind::Unit,
                    format!("a number in {instance} cannot be converted: {reason}"),
                )
            })?;
            changes.extend(change.map(|change| (instance.index, change)));
        }
        for (index, change) in changes {
            match change {
                Change::Fields(fields) => stage.replace(index, fields.since(0)),
                Change::Unit(unit) => stage.put(index, "Unit", &NewValue::at(unit))?,
            }
        }
        Ok(())
    }

    fn of_type(&mut self, release: Release, name: &'static str) -> Conversion {
        let Some(kind) = unit_kind(release, name) else {
            return Conversion::default();
        };
        let (units, scope) = self.theirs;
        let work_out = || {
            let theirs = units.of_measure(name, scope);
            match (
                theirs,
                self.ours.of_measure(name, &self.ours.default_scope()),
            ) {
                (Ok(theirs), Ok(ours)) => Conversion::between(kind, theirs, ours),
                (Err(symbols), _) | (_, Err(symbols)) => Conversion {
                    obstacle: Some(format!(
                        "the {kind} may be {}; if the type has other units than the object, import it first",
                        symbols.0.join(" or ")
                    )),
                    ..Conversion::default()
                },
            }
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
                        "it is a parameter of a curve or surface, and the models' units differ; import into a model with the source's units"
                            .into(),
                    ),
                    ..Conversion::default()
                }
            }
            _ => Conversion::default(),
        }
    }

    fn plan(&mut self, instance: Instance<'_>) -> Result<Option<Change>, String> {
        let model = instance.model;
        if hides_units(instance) {
            return self
                .of_parameter(model.release(), Parameter::Unknown)
                .obstacle
                .map_or(Ok(None), Err);
        }
        let mut outcome = Outcome::default();
        let mut fields = Encoder::default();
        for (key, value) in model.record_at(instance.index) {
            let attribute = (usize::from(key) < MAX_ATTRIBUTES)
                .then(|| model.tables.attribute(instance.entity_id(), key.into()));
            let Some(attribute) = attribute.filter(|it| instance.unit_beside(it.name).is_none())
            else {
                fields.field(key, value);
                continue;
            };
            let declared = model.tables.leaf(attribute.ty).named;
            // A list has thousands of numbers of one type.
            let mut last: Option<(TypeId, Conversion)> = None;
            fields.revised_field(key, value, &mut |found: Found<'_>| {
                let id = found.stated.known().unwrap_or(declared);
                if found.item.as_real().is_none() || id == TypeId::NONE {
                    return Revision::Keep;
                }
                last.take_if(|(known, _)| *known != id);
                let (_, conversion) = last.get_or_insert_with(|| (id, self.of_value(instance, id)));
                outcome.convert(found.item, conversion)
            });
        }
        let can_name_unit = instance.get("Unit").is_some();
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
            Outcome {
                has_changed: true, ..
            } if has_columns_with_units(instance) => {
                Err("its table gives its columns units of their own".into())
            }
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
}

impl Outcome {
    fn convert(&mut self, item: Item<'_>, conversion: &Conversion) -> Revision {
        let number = item.as_real().unwrap_or_default();
        self.unit = self.unit.or(conversion.unit);
        // Nothing is nothing in any unit.
        if self.obstacle.is_none() && number != 0.0 {
            self.obstacle.clone_from(&conversion.obstacle);
        }
        let Some(scale) = conversion.scale else {
            return Revision::Keep;
        };
        let converted = tidied(scale.apply(number));
        if matches!(item, Item::Integer(_)) || !converted.is_finite() {
            self.obstacle = Some(format!(
                "{number} would be {converted}, which its type cannot hold"
            ));
        }
        self.has_changed = true;
        Revision::Real(converted)
    }
}

fn has_columns_with_units(row: Instance<'_>) -> bool {
    let tables = row.referrers().filter(|_| row.is_a("IfcTableRow"));
    let mut columns = tables.flat_map(|table| table.targets("Columns"));
    columns.any(|column| column.own_unit().is_some())
}
