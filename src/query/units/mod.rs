//! Which unit a value is in, and what it comes to in SI.
//!
//! A value's own unit counts first. Otherwise it has that of the project or library that its object
//! belongs to. Where the file does not say which that is and the candidates disagree, there is no answer.

mod si;
mod symbol;

pub(crate) use symbol::symbol;

use super::properties::Property;
use super::relations::Relations;
use crate::model::{Instance, Model, Value};
use foldhash::HashMap;
use si::Scale;
use std::borrow::Cow;

#[derive(Clone, Default)]
pub(crate) struct Unit {
    /// Such as `mm`; `None` for a ratio or a count, and for a unit that is not known.
    pub symbol: Option<String>,
    /// `None` for money, and for whatever else SI has no measure of.
    scale: Option<Scale>,
}

/// Several units could apply, and they differ. It has their symbols.
pub(crate) struct Ambiguous(pub Vec<String>);

impl Scope<'_> {
    pub const EMPTY: Scope<'static> = Scope(Cow::Borrowed(&[]));

    pub fn add(&mut self, other: &Scope<'_>) {
        for place in other.0.iter() {
            if !self.0.contains(place) {
                self.0.to_mut().push(*place);
            }
        }
    }
}

static UNKNOWN: Unit = Unit {
    symbol: None,
    scale: None,
};
static PURE_NUMBER: Unit = Unit {
    symbol: None,
    scale: Some(Scale::ONE),
};

impl Unit {
    fn new(unit: Instance<'_>) -> Self {
        Self {
            symbol: symbol(unit),
            scale: Scale::of(unit),
        }
    }

    pub fn to_si(&self, number: f64) -> Option<f64> {
        Some(self.scale?.apply(number)).filter(|number| number.is_finite())
    }

    fn agrees_with(&self, other: &Self) -> bool {
        match (self.scale, other.scale) {
            (Some(own), Some(other)) => own.agrees_with(other),
            _ => self.symbol == other.symbol,
        }
    }
}

/// What the values of a defined type need.
enum Measure {
    /// A unit of this `UnitType`.
    Kind(String),
    PureNumber,
}

/// A project or library.
struct Context<'m> {
    instance: Instance<'m>,
    /// By `UnitType`. A faulty file has more than one of a type.
    units: HashMap<&'m str, Vec<Unit>>,
}

/// The contexts that a value may belong to, as places in [`Units::contexts`].
#[derive(Clone)]
pub(crate) struct Scope<'u>(Cow<'u, [usize]>);

/// The units of one model.
pub(crate) struct Units<'m> {
    contexts: Vec<Context<'m>>,
    places: HashMap<u32, usize>,
    /// For whatever is tied to no context: the projects, or in a file without any, the libraries.
    default: Vec<usize>,
    measures: HashMap<&'static str, Measure>,
}

fn is_project(context: Instance<'_>) -> bool {
    context.entity().name() == "IfcProject"
}

impl<'m> Context<'m> {
    fn new(instance: Instance<'m>) -> Self {
        let mut units = HashMap::<_, Vec<_>>::default();
        for unit in instance
            .targets("UnitsInContext")
            .into_iter()
            .flat_map(|assignment| assignment.targets("Units"))
        {
            let kind = unit
                .text("UnitType")
                .or(unit.get("Currency").map(|_| "MONETARYUNIT"));
            units
                .entry(kind.unwrap_or_default())
                .or_default()
                .push(Unit::new(unit));
        }
        Self { instance, units }
    }
}

/// `LENGTHUNIT` for `IfcLengthMeasure`. The names follow that rule, but for two.
fn measure_named(type_name: &str) -> Option<Measure> {
    let kind = match type_name.strip_prefix("Ifc")?.strip_suffix("Measure")? {
        "Ratio" | "Count" => return Some(Measure::PureNumber),
        "ThermalConductivity" => "ThermalConductance",
        "SectionalAreaIntegral" => "SectionAreaIntegral",
        kind => kind,
    };
    Some(Measure::Kind(kind.to_ascii_uppercase() + "UNIT"))
}

impl<'m> Units<'m> {
    pub fn new(model: &'m Model) -> Self {
        let tables = model.tables;
        let instances = model
            .instances_of("IfcContext")
            .or_else(|_| model.instances_of("IfcProject"));
        let contexts: Vec<_> = instances.into_iter().flatten().map(Context::new).collect();
        let has_project = contexts.iter().any(|context| is_project(context.instance));
        // IfcPositiveLengthMeasure has the unit of the type that it refines.
        let measure_of = |id| {
            tables
                .type_lineage(id)
                .filter_map(|id| measure_named(tables.type_row(id).name))
                .last()
        };
        Self {
            places: contexts
                .iter()
                .enumerate()
                .map(|(at, context)| (context.instance.index, at))
                .collect(),
            default: (0..contexts.len())
                .filter(|at| is_project(contexts[*at].instance) == has_project)
                .collect(),
            measures: tables
                .type_ids()
                .zip(tables.types)
                .filter_map(|(id, row)| Some((row.name, measure_of(id)?)))
                .collect(),
            contexts,
        }
    }

    pub fn has_several_contexts(&self) -> bool {
        self.contexts.len() > 1
    }

    /// The contexts of the values that `owner` holds, where it is `object` itself or gives them to it.
    pub fn scope(&self, owner: Instance<'m>, object: Instance<'m>) -> Scope<'_> {
        if self.has_several_contexts() {
            let mut found = self.contexts_of(owner);
            // A type that no context declares is of the one that uses it.
            if found.is_empty() && owner != object {
                found = self.contexts_of(object);
            } else if found.is_empty() {
                found.extend(
                    owner
                        .occurrences()
                        .into_iter()
                        .flat_map(|user| self.contexts_of(user)),
                );
            }
            if !found.is_empty() {
                found.sort_unstable();
                found.dedup();
                return Scope(found.into());
            }
        }
        Scope(self.default.as_slice().into())
    }

    /// Those that it is in itself, or else through the nearest thing that holds it.
    fn contexts_of(&self, instance: Instance<'m>) -> Vec<usize> {
        let direct = |holder: Instance<'m>| match self.places.get(&holder.index) {
            Some(place) => vec![*place],
            None => self.declaring(holder),
        };
        instance
            .ancestors()
            .map(direct)
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    fn declaring(&self, instance: Instance<'m>) -> Vec<usize> {
        let contexts = instance.relating(&Relations::of(instance).declaration);
        contexts
            .filter_map(|context| self.places.get(&context.index).copied())
            .collect()
    }

    /// The unit of a property whose value is of the type `value_type`. `scope` is that of its owner.
    pub fn of_property(
        &self,
        property: &Property<'m>,
        value_type: Option<&str>,
        scope: &Scope<'_>,
    ) -> Result<Cow<'_, Unit>, Ambiguous> {
        match property.own_unit() {
            Some(Value::Instance(unit)) => {
                let measure = value_type.and_then(|name| self.measures.get(name));
                let fits =
                    !matches!(measure, Some(Measure::Kind(kind)) if si::contradicts(unit, kind));
                let unit = Unit::new(unit);
                return Ok(Cow::Owned(Unit {
                    scale: unit.scale.filter(|_| fits),
                    ..unit
                }));
            }
            // It has a unit of its own, and so not the context's, but the file has lost it.
            Some(_) => return Ok(Cow::Borrowed(&UNKNOWN)),
            None => {}
        }
        let Some(value_type) = value_type else {
            return Ok(Cow::Borrowed(&UNKNOWN));
        };
        // A library may declare a set itself, for objects anywhere to use.
        let declaring = if self.has_several_contexts() {
            self.declaring(property.property_set())
        } else {
            Vec::new()
        };
        let scope = Scope(
            if declaring.is_empty() {
                &*scope.0
            } else {
                &*declaring
            }
            .into(),
        );
        self.of_measure(value_type, &scope).map(Cow::Borrowed)
    }

    /// The unit of a value that has none of its own.
    pub fn of_measure(&self, value_type: &str, scope: &Scope<'_>) -> Result<&Unit, Ambiguous> {
        let kind = match self.measures.get(value_type) {
            Some(Measure::Kind(kind)) => kind,
            Some(Measure::PureNumber) => return Ok(&PURE_NUMBER),
            None => return Ok(&UNKNOWN),
        };
        let mut candidates = Vec::new();
        scope
            .0
            .iter()
            .for_each(|place| self.add_candidates(*place, kind, &mut candidates));
        let first = candidates.first().copied().unwrap_or(&UNKNOWN);
        match candidates.iter().find(|other| !other.agrees_with(first)) {
            None => Ok(first),
            Some(other) => Err(Ambiguous(
                [first, other]
                    .map(|unit| unit.symbol.clone().unwrap_or("none".into()))
                    .into(),
            )),
        }
    }

    /// A library that assigns no unit of a kind has that of the nearest context that it is in.
    fn add_candidates<'u>(&'u self, place: usize, kind: &str, out: &mut Vec<&'u Unit>) {
        const MOST_LIBRARIES: usize = 16;
        let assigned = |place: usize| self.contexts[place].units.get(kind);
        if let Some(units) = assigned(place) {
            return out.extend(units);
        }
        let mut pending = vec![place];
        for _ in 0..MOST_LIBRARIES {
            let Some(place) = pending.pop() else { return };
            let context = self.contexts[place].instance;
            if let Some(units) = assigned(place) {
                out.extend(units);
            } else if is_project(context) {
                out.push(&UNKNOWN);
            } else {
                let mut above = self.declaring(context);
                above.extend(
                    context
                        .whole()
                        .and_then(|whole| self.places.get(&whole.index)),
                );
                if above.is_empty() {
                    above.extend(
                        self.default
                            .iter()
                            .filter(|place| is_project(self.contexts[**place].instance)),
                    );
                }
                out.extend(above.is_empty().then_some(&UNKNOWN));
                pending.extend(above);
            }
        }
    }
}
