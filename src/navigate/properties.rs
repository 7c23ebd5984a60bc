//! An element's properties and quantities.

use super::relations::Relations;
use crate::{Instance, Value};
use foldhash::{HashMap, HashSet};
use std::borrow::Cow;
use std::fmt;

/// One property or quantity of an element. It prints as `Set.Name = value`.
#[derive(Debug, Clone, PartialEq)]
pub struct Property<'m> {
    set: Instance<'m>,
    set_name: &'m str,
    name: Cow<'m, str>,
    instance: Instance<'m>,
    /// For a predefined set such as `IfcDoorLiningProperties`, the attribute that is the property.
    position: Option<usize>,
    is_from_type: bool,
}

/// What a [`Property`] holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum PropertyValue<'m> {
    /// A single value, a quantity, or a reference to an instance. It may be unset.
    Single(Value<'m>),
    /// The values chosen from an enumeration.
    Enumerated(Vec<Value<'m>>),
    /// A list of values.
    List(Vec<Value<'m>>),
    /// A range. Any of the three may be unset.
    Bounded {
        /// The lower bound.
        lower: Value<'m>,
        /// The upper bound.
        upper: Value<'m>,
        /// The set point.
        set_point: Value<'m>,
    },
    /// Two columns of values.
    Table {
        /// The first column.
        defining: Vec<Value<'m>>,
        /// The second column.
        defined: Vec<Value<'m>>,
    },
}

impl<'m> Property<'m> {
    /// The name of its property set or quantity set.
    pub fn set_name(&self) -> &'m str {
        self.set_name
    }

    /// Its name. Within a complex property or quantity, that one's name and a dot come first.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn name_cow(&self) -> Cow<'m, str> {
        self.name.clone()
    }

    /// Its property set or quantity set.
    pub fn property_set(&self) -> Instance<'m> {
        self.set
    }

    /// The `IfcProperty` or `IfcPhysicalQuantity`; for an attribute of a predefined set, that set.
    pub fn instance(&self) -> Instance<'m> {
        self.instance
    }

    /// Whether the element has it from its type.
    pub fn is_from_type(&self) -> bool {
        self.is_from_type
    }

    /// Its value or values.
    pub fn value(&self) -> PropertyValue<'m> {
        let instance = self.instance;
        let one = |name| instance.get(name).unwrap_or(Value::Unset);
        let many = |name| one(name).as_list().into_iter().flatten().collect();
        match (self.value_position(), instance.entity().name()) {
            (Some(position), _) => PropertyValue::Single(instance.value(position)),
            (_, "IfcPropertyEnumeratedValue") => PropertyValue::Enumerated(many("EnumerationValues")),
            (_, "IfcPropertyListValue") => PropertyValue::List(many("ListValues")),
            (_, "IfcPropertyBoundedValue") => PropertyValue::Bounded {
                lower: one("LowerBoundValue"),
                upper: one("UpperBoundValue"),
                set_point: one("SetPointValue"),
            },
            (_, "IfcPropertyTableValue") => {
                PropertyValue::Table { defining: many("DefiningValues"), defined: many("DefinedValues") }
            }
            _ => PropertyValue::Single(Value::Unset),
        }
    }

    /// The attribute that holds a single value. These positions are the same in every release.
    pub(crate) fn value_position(&self) -> Option<usize> {
        self.position.or(match self.instance.entity().name() {
            "IfcPropertySingleValue" => Some(2),
            name if name == "IfcPropertyReferenceValue" || name.starts_with("IfcQuantity") => Some(3),
            _ => None,
        })
    }
}

impl<'m> Instance<'m> {
    /// Its properties and quantities: those of its type, with its own taking the place of any of
    /// the same name in a set of the same name.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let motor = model.instances_of("IfcElectricMotor")?.next().unwrap();
    /// let power = motor.property("Pset_ElectricMotorTypeCommon", "MaximumPowerOutput").unwrap();
    /// assert_eq!(power.to_string(), "Pset_ElectricMotorTypeCommon.MaximumPowerOutput = 5500");
    /// assert!(motor.properties().iter().any(|property| property.is_from_type()));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn properties(self) -> Vec<Property<'m>> {
        let mut all = Vec::new();
        for (owner, is_from_type) in
            self.type_object().map(|owner| (owner, true)).into_iter().chain([(self, false)])
        {
            owner.property_sets().into_iter().for_each(|set| add_members(set, is_from_type, &mut all));
        }
        // An occurrence's property stands where its type's stood. Two that contradict each other both stay.
        let (mut places, mut winners) =
            (HashMap::with_capacity_and_hasher(all.len(), Default::default()), Vec::with_capacity(all.len()));
        for (at, property) in all.iter().enumerate() {
            let place = places.entry((property.set_name, &*property.name)).or_insert(winners.len());
            let contradicts = |earlier: &Property<'_>| {
                earlier.is_from_type == property.is_from_type
                    && earlier.value().to_string() != property.value().to_string()
            };
            match winners.get_mut(*place) {
                Some(earlier) if !contradicts(&all[*earlier]) => *earlier = at,
                _ => {
                    *place = winners.len();
                    winners.push(at);
                }
            }
        }
        if winners.len() > places.len() {
            let last = |at: usize| winners[places[&(all[at].set_name, &*all[at].name)]];
            winners = winners
                .iter()
                .copied()
                .filter(|at| all[*at].is_from_type == all[last(*at)].is_from_type)
                .collect();
        }
        if winners.len() == all.len() { all } else { winners.into_iter().map(|at| all[at].clone()).collect() }
    }

    /// The last of its [`properties`](Self::properties) that has these names.
    pub fn property(self, set: &str, name: &str) -> Option<Property<'m>> {
        self.properties().into_iter().rfind(|property| property.set_name == set && property.name == name)
    }

    /// Its own property sets and quantity sets, without its type's.
    pub(crate) fn property_sets(self) -> Vec<Self> {
        let mut sets = self.targets("HasPropertySets");
        sets.extend(self.relating(Relations::of(self).properties));
        sets
    }
}

fn members(holder: Instance<'_>) -> Option<Vec<Instance<'_>>> {
    match holder.entity().name() {
        "IfcPropertySet" | "IfcComplexProperty" => Some(holder.targets("HasProperties")),
        "IfcElementQuantity" => Some(holder.targets("Quantities")),
        "IfcPhysicalComplexQuantity" => Some(holder.targets("HasQuantities")),
        _ => None,
    }
}

fn add_members<'m>(set: Instance<'m>, is_from_type: bool, out: &mut Vec<Property<'m>>) {
    const ROOT_ATTRIBUTES: usize = 4;
    const MAX_NESTING: usize = 16;
    let set_name = set.name().unwrap_or_default();
    let property =
        |name, instance, position| Property { set, set_name, name, instance, position, is_from_type };
    let Some(top) = members(set) else {
        let given =
            set.attributes().enumerate().skip(ROOT_ATTRIBUTES).filter(|(_, (_, value))| !value.is_unset());
        return out.extend(
            given.map(|(position, (attribute, _))| property(attribute.name().into(), set, Some(position))),
        );
    };
    // Each complex property is opened once, so a cycle or a lattice of them cannot run away.
    let (mut pending, mut opened) = (vec![(String::new(), top.into_iter())], HashSet::default());
    while let Some((prefix, rest)) = pending.last_mut() {
        let Some(member) = rest.next() else {
            pending.pop();
            continue;
        };
        let name = member.name().unwrap_or_default();
        let name = if prefix.is_empty() { Cow::from(name) } else { format!("{prefix}{name}").into() };
        match members(member).filter(|inner| !inner.is_empty()) {
            Some(inner) if pending.len() < MAX_NESTING && opened.insert(member.index) => {
                pending.push((format!("{name}."), inner.into_iter()))
            }
            _ => out.push(property(name, member, None)),
        }
    }
}

impl fmt::Display for Property<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use crate::text::Printable;
        write!(f, "{}.{} = {}", Printable(self.set_name), Printable(&self.name), self.value())
    }
}

impl fmt::Display for PropertyValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |values: &[Value<'_>]| {
            values.iter().map(|value| value.untyped().to_string()).collect::<Vec<_>>().join(", ")
        };
        match self {
            Self::Single(value) => value.untyped().fmt(f),
            Self::Enumerated(values) | Self::List(values) => f.write_str(&joined(values)),
            Self::Bounded { lower, upper, set_point } if set_point.is_unset() => {
                write!(f, "{} to {}", lower.untyped(), upper.untyped())
            }
            Self::Bounded { lower, upper, set_point } => {
                write!(f, "{} to {}, set at {}", lower.untyped(), upper.untyped(), set_point.untyped())
            }
            Self::Table { defining, defined } => {
                write!(f, "({}) gives ({})", joined(defining), joined(defined))
            }
        }
    }
}
