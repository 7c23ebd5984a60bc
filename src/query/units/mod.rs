//! Which unit a value is in, and what it comes to in SI.
//!
//! A value's own unit counts first. Otherwise it has that of the project or library that its object
//! belongs to. Where the file does not say which that is and the candidates disagree, there is no answer.
//!
//! This file chooses the unit, `symbol` spells it, and `si` converts it.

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

/// A place in [`Units::contexts`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ContextId(usize);

/// The contexts that a value may belong to. Most values borrow the model's default.
#[derive(Clone)]
pub(crate) struct Scope<'u> {
    contexts: Cow<'u, [ContextId]>,
}

impl Scope<'_> {
    pub const EMPTY: Scope<'static> = Scope {
        contexts: Cow::Borrowed(&[]),
    };

    pub fn add(&mut self, other: &Scope<'_>) {
        for id in other.contexts.iter() {
            if !self.contexts.contains(id) {
                self.contexts.to_mut().push(*id);
            }
        }
    }
}

/// The units of one model.
pub(crate) struct Units<'m> {
    contexts: Vec<Context<'m>>,
    /// By the index of the instance.
    ids: HashMap<u32, ContextId>,
    /// For whatever is tied to no context: the projects, or in a file without any, the libraries.
    default: Vec<ContextId>,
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
            // A currency has no UnitType, so it gets the one that its measure's name gives.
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
        // IFC2X3 has no IfcContext, and no libraries.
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
            ids: contexts
                .iter()
                .enumerate()
                .map(|(at, context)| (context.instance.index, ContextId(at)))
                .collect(),
            default: (0..contexts.len())
                .filter(|at| is_project(contexts[*at].instance) == has_project)
                .map(ContextId)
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
                return Scope {
                    contexts: found.into(),
                };
            }
        }
        Scope {
            contexts: self.default.as_slice().into(),
        }
    }

    /// Those that it is in itself, or else through the nearest thing that holds it.
    fn contexts_of(&self, instance: Instance<'m>) -> Vec<ContextId> {
        let direct = |holder: Instance<'m>| match self.ids.get(&holder.index) {
            Some(id) => vec![*id],
            None => self.declaring(holder),
        };
        instance
            .ancestors()
            .map(direct)
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    /// The contexts that declare this very instance.
    fn declaring(&self, instance: Instance<'m>) -> Vec<ContextId> {
        let contexts = instance.relating(&Relations::of(instance).declaration);
        contexts
            .filter_map(|context| self.ids.get(&context.index).copied())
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
                // A unit of the wrong dimension is still shown, but converts to nothing.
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
        if self.has_several_contexts() {
            let declaring = self.declaring(property.property_set());
            if !declaring.is_empty() {
                let scope = Scope {
                    contexts: declaring.into(),
                };
                return self.of_measure(value_type, &scope).map(Cow::Borrowed);
            }
        }
        self.of_measure(value_type, scope).map(Cow::Borrowed)
    }

    /// The unit of a value that has none of its own.
    pub fn of_measure(&self, value_type: &str, scope: &Scope<'_>) -> Result<&Unit, Ambiguous> {
        let kind = match self.measures.get(value_type) {
            Some(Measure::Kind(kind)) => kind,
            Some(Measure::PureNumber) => return Ok(&PURE_NUMBER),
            None => return Ok(&UNKNOWN),
        };
        let mut candidates = Vec::new();
        for id in scope.contexts.iter() {
            self.add_candidates(*id, kind, &mut candidates);
        }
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
    /// Where none assigns one, the unknown unit is a candidate, and so disagrees with any other.
    fn add_candidates<'u>(&'u self, id: ContextId, kind: &str, out: &mut Vec<&'u Unit>) {
        // Faulty libraries may declare each other.
        const MOST_LIBRARIES: usize = 16;
        // The usual case is spared the allocation below.
        if let Some(units) = self.context(id).units.get(kind) {
            return out.extend(units);
        }
        let mut pending = vec![id];
        for _ in 0..MOST_LIBRARIES {
            let Some(id) = pending.pop() else { return };
            let context = self.context(id);
            if let Some(units) = context.units.get(kind) {
                out.extend(units);
                continue;
            }
            let above = self.above(context.instance);
            if above.is_empty() {
                out.push(&UNKNOWN);
            }
            pending.extend(above);
        }
    }

    /// The contexts that a library is declared by or is a part of, or else the projects.
    fn above(&self, context: Instance<'m>) -> Vec<ContextId> {
        if is_project(context) {
            return Vec::new();
        }
        let mut above = self.declaring(context);
        above.extend(context.whole().and_then(|whole| self.ids.get(&whole.index)));
        if above.is_empty() {
            let defaults = self.default.iter();
            above.extend(defaults.filter(|id| is_project(self.context(**id).instance)));
        }
        above
    }

    fn context(&self, id: ContextId) -> &Context<'m> {
        &self.contexts[id.0]
    }
}
