//! Which unit a value is in, and what it comes to in SI.
//!
//! A value's own unit counts first. Otherwise it has that of the project or library that its object
//! belongs to. Where the file does not say which that is and the candidates disagree, there is no answer.
//!
//! This file chooses the unit, `symbol` spells it, and `si` converts it. `values` asks for one value
//! at a time, on behalf of a user. `coherent` says which unit is SI's own for each measure, and
//! `written` reads a unit that a person has typed.

mod coherent;
mod si;
mod symbol;
mod values;
mod written;

pub(crate) use coherent::{Coherent, si_kind};
pub(crate) use si::Scale;
pub(crate) use symbol::symbol;
pub(crate) use written::{Written, split_number};

use super::properties::Property;
use super::relations::Relations;
use crate::model::{Instance, Model, Value};
use crate::schema::Release;
use crate::schema::release::PerRelease;
use crate::sort;
use crate::text::Printable;
use foldhash::HashMap;
use std::borrow::Cow;
use std::fmt;
use std::sync::OnceLock;

/// A unit of measure. It prints as its symbol.
///
/// ```
/// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// let motor = model.instances_of("IfcElectricMotor")?.next().unwrap();
/// let power = motor.property("Pset_ElectricMotorTypeCommon", "MaximumPowerOutput").unwrap();
/// let unit = power.unit()?.unwrap();
/// assert_eq!((unit.symbol(), unit.kind()), (Some("W"), Some("POWERUNIT")));
/// assert_eq!(unit.to_si(5500.0), Some(5500.0));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Unit {
    /// The instance that defines it; `None` for a ratio or a count, and for a unit that is not known.
    pub(crate) index: Option<u32>,
    kind: Option<&'static str>,
    pub(crate) symbol: Option<String>,
    /// `None` for money, and for whatever else SI has no measure of.
    pub(crate) scale: Option<Scale>,
}

/// Several units could apply, and they differ. It has their symbols.
pub(crate) struct Ambiguous(pub Vec<String>);

static UNKNOWN: Unit = Unit {
    index: None,
    kind: None,
    symbol: None,
    scale: None,
};
static PURE_NUMBER: Unit = Unit {
    index: None,
    kind: None,
    symbol: None,
    scale: Some(Scale::ONE),
};

impl Unit {
    pub(crate) fn new(unit: Instance<'_>) -> Self {
        Self {
            index: Some(unit.index),
            kind: kind_of(unit),
            symbol: symbol(unit),
            scale: Scale::of(unit),
        }
    }

    /// Such as `mm`, `inch`, `kg*m3^-1` or `EUR`; `None` if its definition is faulty.
    pub fn symbol(&self) -> Option<&str> {
        self.symbol.as_deref()
    }

    /// What it measures, as its `UnitType` says: `LENGTHUNIT`. A currency's is `MONETARYUNIT`.
    pub fn kind(&self) -> Option<&'static str> {
        self.kind
    }

    /// A number of this unit in the coherent SI unit: m, m², kg, K, rad and so on. `None` for
    /// money, and for whatever else SI has no measure of.
    pub fn to_si(&self, number: f64) -> Option<f64> {
        Some(self.scale?.apply(number)).filter(|number| number.is_finite())
    }

    /// How numbers of a type convert to SI. Those that SI has no measure of stay as they are.
    /// `None` if they need a unit, and this one is not known or does not convert.
    pub(crate) fn scale_for(&self, release: Release, value_type: &str) -> Option<Scale> {
        let needs_none = || si_kind(release, value_type).is_none().then_some(Scale::ONE);
        self.scale.or_else(needs_none)
    }

    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        match (self.scale, other.scale) {
            (Some(own), Some(other)) => own.agrees_with(other),
            _ => self.symbol == other.symbol,
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Printable(self.symbol().unwrap_or("?")).to_string())
    }
}

/// A currency has no UnitType, so it gets the one that its measure's name gives.
fn kind_of(unit: Instance<'_>) -> Option<&'static str> {
    match unit.get("UnitType") {
        Some(Value::Enumeration(kind)) => Some(kind),
        _ => unit.get("Currency").map(|_| "MONETARYUNIT"),
    }
}

/// What the values of a defined type need.
enum Measure {
    /// A unit of this `UnitType`.
    Kind(String),
    PureNumber,
}

/// A project or library. A caller may want one unit of one context, so each is read when it is asked for.
struct Context<'m> {
    instance: Instance<'m>,
    /// By `UnitType`. A faulty file has more than one of a type.
    units: OnceLock<HashMap<&'static str, Vec<Assigned>>>,
}

struct Assigned {
    index: u32,
    unit: OnceLock<Unit>,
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
    measures: &'static Measures,
}

/// By the name of the type.
type Measures = HashMap<&'static str, Measure>;

fn is_project(context: Instance<'_>) -> bool {
    context.entity().name() == "IfcProject"
}

fn assigned_units(context: Instance<'_>) -> Vec<Instance<'_>> {
    let assignment = context.target("UnitsInContext");
    assignment.map_or_else(Vec::new, |assignment| assignment.targets("Units"))
}

impl<'m> Context<'m> {
    fn new(instance: Instance<'m>) -> Self {
        Self {
            instance,
            units: OnceLock::new(),
        }
    }

    /// `None` if it assigns none of this `UnitType`.
    fn units(&self, kind: &str) -> Option<impl Iterator<Item = &Unit>> {
        let by_kind = self.units.get_or_init(|| {
            let mut units = HashMap::<_, Vec<_>>::default();
            for instance in assigned_units(self.instance) {
                let namesakes = units.entry(kind_of(instance).unwrap_or_default());
                namesakes.or_default().push(Assigned {
                    index: instance.index,
                    unit: OnceLock::new(),
                });
            }
            units
        });
        let assigned = by_kind.get(kind)?.iter();
        Some(assigned.map(|it| {
            it.unit
                .get_or_init(|| Unit::new(self.instance.model.at(it.index)))
        }))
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

fn measures(release: Release) -> &'static Measures {
    static ALL: PerRelease<Measures> = PerRelease::new();
    ALL.get(release, |release| {
        let tables = release.tables();
        // IfcPositiveLengthMeasure has the unit of the type that it refines.
        let measure_of = |id| {
            let lineage = tables.type_lineage(id);
            let measures = lineage.filter_map(|id| measure_named(tables.type_row(id).name));
            measures.last()
        };
        let types = tables.type_ids().zip(tables.types);
        types
            .filter_map(|(id, row)| Some((row.name, measure_of(id)?)))
            .collect()
    })
}

/// The `UnitType` that the values of a defined type need, if they need a unit.
pub(crate) fn unit_kind(release: Release, value_type: &str) -> Option<&'static str> {
    match measures(release).get(value_type)? {
        Measure::Kind(kind) => Some(kind),
        Measure::PureNumber => None,
    }
}

impl<'m> Units<'m> {
    /// Cheap enough to be done for each value.
    pub fn new(model: &'m Model) -> Self {
        // IFC2X3 has no IfcContext, and no libraries.
        let entity = match model.release() {
            Release::Ifc2x3 => "IfcProject",
            _ => "IfcContext",
        };
        let contexts: Vec<_> = model.population_of(entity).map(Context::new).collect();
        let has_project = contexts.iter().any(|context| is_project(context.instance));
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
            measures: measures(model.release()),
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
                sort::ascending(&mut found);
                found.dedup();
                return Scope {
                    contexts: found.into(),
                };
            }
        }
        self.default_scope()
    }

    /// That of whatever is tied to no context.
    pub fn default_scope(&self) -> Scope<'_> {
        Scope {
            contexts: self.default.as_slice().into(),
        }
    }

    /// The projects and libraries themselves.
    pub fn contexts_in(&self, scope: &Scope<'_>) -> Vec<Instance<'m>> {
        let contexts = scope.contexts.iter();
        contexts.map(|id| self.context(*id).instance).collect()
    }

    /// Every unit that a value in the scope may have.
    pub fn all_in(&self, scope: &Scope<'_>) -> Vec<Instance<'m>> {
        let contexts = [
            self.contexts_in(scope),
            self.contexts_in(&self.default_scope()),
        ];
        contexts
            .into_iter()
            .flatten()
            .flat_map(assigned_units)
            .collect()
    }

    /// The contexts that declare a property set itself, for objects anywhere to use.
    pub fn scope_of_set(&self, set: Instance<'m>) -> Option<Scope<'static>> {
        let declaring = self.has_several_contexts().then(|| self.declaring(set))?;
        (!declaring.is_empty()).then(|| Scope {
            contexts: declaring.into(),
        })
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
        let of_set = self.scope_of_set(property.property_set());
        self.of_measure(value_type, of_set.as_ref().unwrap_or(scope))
            .map(Cow::Borrowed)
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
        if let Some(units) = self.context(id).units(kind) {
            return out.extend(units);
        }
        let mut pending = vec![id];
        for _ in 0..MOST_LIBRARIES {
            let Some(id) = pending.pop() else { return };
            let context = self.context(id);
            if let Some(units) = context.units(kind) {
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
