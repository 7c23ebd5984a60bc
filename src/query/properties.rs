//! One property or quantity, and its value.

use super::members::Member;
use crate::model::{Instance, Typed, Value};
use crate::text::Printable;
use std::borrow::Cow;
use std::fmt;

/// The position of a single value's `NominalValue`.
const NOMINAL_VALUE: usize = 2;
/// That of a reference value's `PropertyReference`, and of the number in a quantity.
const REFERENCE_OR_AMOUNT: usize = 3;

/// The attributes that hold the values of a property, whatever its kind.
const VALUE_ATTRIBUTES: [&str; 6] = [
    "NominalValue",
    "EnumerationValues",
    "ListValues",
    "LowerBoundValue",
    "UpperBoundValue",
    "SetPointValue",
];

/// One property or quantity of an element. It prints as `Set.Name = value`.
///
/// ```
/// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// let pump = model.instances_of("IfcPump")?.next().unwrap();
/// let inherited = pump.properties().into_iter().find(|found| found.is_from_type()).unwrap();
/// assert_eq!(inherited.set_name(), "Pset_PumpTypeCommon");
/// assert_eq!(inherited.name(), "ConnectionSize");
/// assert_eq!(inherited.to_string(), "Pset_PumpTypeCommon.ConnectionSize = 0.05");
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Property<'m> {
    /// The object or type that has the set.
    owner: Instance<'m>,
    set: Instance<'m>,
    set_name: &'m str,
    name: Cow<'m, str>,
    /// As in [`Member`].
    holder_length: Option<usize>,
    instance: Instance<'m>,
    /// For a predefined set such as `IfcDoorLiningProperties`, the attribute that is the property.
    position: Option<usize>,
    /// The occurrence that has it from `owner`, if that is not the one that was asked.
    heir: Option<Instance<'m>>,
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
    pub(super) fn new(
        owner: Instance<'m>,
        set: Instance<'m>,
        set_name: &'m str,
        member: Member<'m>,
    ) -> Self {
        Self {
            owner,
            set,
            set_name,
            name: member.name,
            holder_length: member.holder_length,
            instance: member.instance,
            position: None,
            heir: None,
        }
    }

    pub(super) fn of_attribute(
        owner: Instance<'m>,
        set: Instance<'m>,
        set_name: &'m str,
        position: usize,
    ) -> Self {
        let name = set.model.tables.attribute(set.entity_id(), position).name;
        let member = Member {
            instance: set,
            name: name.into(),
            holder_length: None,
        };
        Self {
            position: Some(position),
            ..Self::new(owner, set, set_name, member)
        }
    }

    pub(super) fn pass_to(&mut self, heir: Instance<'m>) {
        self.heir = Some(heir);
    }

    /// The object that it was found on.
    pub(crate) fn object(&self) -> Instance<'m> {
        self.heir.unwrap_or(self.owner)
    }

    pub(crate) fn owner(&self) -> Instance<'m> {
        self.owner
    }

    /// The whole name of the complex property or quantity that holds it, if one does.
    pub(crate) fn holder_name(&self) -> Option<&str> {
        self.holder_length.map(|length| &self.name[..length])
    }

    pub(crate) fn is_attribute(&self) -> bool {
        self.position.is_some()
    }

    /// Its value in full, with its type and unit. Two properties with the same text are equal.
    pub(crate) fn content(&self) -> String {
        self.position
            .map_or(Value::Instance(self.instance), |position| {
                self.set.value(position)
            })
            .content()
    }

    /// The unit that it names itself, if it does; of a table, that of the defined values.
    pub(crate) fn own_unit(&self) -> Option<Value<'m>> {
        self.instance.own_unit()
    }

    /// The name of its property set or quantity set.
    pub fn set_name(&self) -> &'m str {
        self.set_name
    }

    /// Whether its set has this name, or is a predefined set of this entity.
    pub(crate) fn is_in_set(&self, name: &str) -> bool {
        self.set_name == name || self.is_attribute() && self.set.entity().name() == name
    }

    /// Its name. Within a complex property or quantity, that one's name and a dot come first.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn name_cow(&self) -> Cow<'m, str> {
        self.name.clone()
    }

    /// Its property set or quantity set; for the quantities of a cost item or a resource, that object.
    pub fn property_set(&self) -> Instance<'m> {
        self.set
    }

    /// The `IfcProperty` or `IfcPhysicalQuantity`; for an attribute of a predefined set, that set.
    pub fn instance(&self) -> Instance<'m> {
        self.instance
    }

    /// Whether the element has it from its type.
    pub fn is_from_type(&self) -> bool {
        self.heir.is_some()
    }

    /// Its value or values.
    ///
    /// ```
    /// use ifcxml::PropertyValue;
    ///
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let pump = model.instances_of("IfcPump")?.next().unwrap();
    /// let range = pump.property("Pset_PumpTypeCommon", "FlowRateRange").unwrap();
    /// let PropertyValue::Bounded { upper, .. } = range.value() else {
    ///     panic!("it is not a range");
    /// };
    /// assert_eq!(upper.as_f64(), Some(8.0));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn value(&self) -> PropertyValue<'m> {
        let instance = self.instance;
        let one = |name| instance.get(name).unwrap_or(Value::Unset);
        let many = |name| one(name).as_list().into_iter().flatten().collect();
        match (self.value_position(), instance.entity().name()) {
            (Some(position), _) => PropertyValue::Single(instance.value(position)),
            (_, "IfcPropertyEnumeratedValue") => {
                PropertyValue::Enumerated(many("EnumerationValues"))
            }
            (_, "IfcPropertyListValue") => PropertyValue::List(many("ListValues")),
            (_, "IfcPropertyBoundedValue") => PropertyValue::Bounded {
                lower: one("LowerBoundValue"),
                upper: one("UpperBoundValue"),
                set_point: one("SetPointValue"),
            },
            (_, "IfcPropertyTableValue") => PropertyValue::Table {
                defining: many("DefiningValues"),
                defined: many("DefinedValues"),
            },
            _ => PropertyValue::Single(Value::Unset),
        }
    }

    /// The attribute that holds a single value. These positions are the same in every release.
    pub(crate) fn value_position(&self) -> Option<usize> {
        self.position.or(match self.instance.entity().name() {
            "IfcPropertySingleValue" => Some(NOMINAL_VALUE),
            name if name == "IfcPropertyReferenceValue" || name.starts_with("IfcQuantity") => {
                Some(REFERENCE_OR_AMOUNT)
            }
            _ => None,
        })
    }

    /// The type of the first of its `value`s, or where a value carries none, that of its attribute.
    pub(crate) fn value_type(&self, value: &PropertyValue<'_>) -> Option<&'static str> {
        let typical = match value {
            PropertyValue::Single(value) => value,
            PropertyValue::Enumerated(values) | PropertyValue::List(values) => values.first()?,
            PropertyValue::Bounded {
                lower,
                upper,
                set_point,
            } => [lower, upper, set_point]
                .into_iter()
                .find(|value| !value.is_unset())?,
            PropertyValue::Table { defined, .. } => defined.first()?,
        };
        match typical {
            Value::Typed(typed) => Some(typed.type_name()),
            Value::Instance(instance) => Some(instance.entity().name()),
            Value::Unset => None,
            _ => {
                let mut attributes = self.instance.entity().attributes();
                attributes.nth(self.value_position()?)?.value_type().name()
            }
        }
    }
}

impl<'m> Instance<'m> {
    /// The values of a property of any kind but a table.
    pub(crate) fn typed_values(self) -> Vec<Typed<'m>> {
        let typed = |value| match value {
            Value::Typed(typed) => Some(typed),
            _ => None,
        };
        let mut values = Vec::new();
        for value in VALUE_ATTRIBUTES.iter().filter_map(|name| self.get(name)) {
            match value {
                Value::List(items) => values.extend(items.filter_map(typed)),
                single => values.extend(typed(single)),
            }
        }
        values
    }

    /// The unit that a property or quantity names itself, if it does.
    pub(crate) fn own_unit(self) -> Option<Value<'m>> {
        let given = |holder: Self, name| holder.get(name).filter(|unit| !unit.is_unset());
        let of_enumeration = || given(self.target("EnumerationReference")?, "Unit");
        match self.get("Unit") {
            Some(unit) => Some(unit).filter(|unit| !unit.is_unset()),
            None => given(self, "DefinedUnit").or_else(of_enumeration),
        }
    }
}

impl<'m> PropertyValue<'m> {
    /// The value if it is one number, or a range's set point.
    pub(crate) fn number(&self) -> Option<f64> {
        self.only()
            .or(match self {
                Self::Bounded { set_point, .. } => Some(set_point),
                _ => None,
            })?
            .as_f64()
    }

    /// The value, if there is just one.
    pub(crate) fn only(&self) -> Option<&Value<'m>> {
        match self {
            Self::Single(value) => Some(value),
            Self::Enumerated(values) | Self::List(values) if let [only] = &values[..] => Some(only),
            _ => None,
        }
    }
}

impl PartialEq for Property<'_> {
    /// What two occurrences have from one type is the same property.
    fn eq(&self, other: &Self) -> bool {
        (self.owner, self.set, self.instance) == (other.owner, other.set, other.instance)
            && (self.set_name, &self.name) == (other.set_name, &other.name)
            && (self.position, self.is_from_type()) == (other.position, other.is_from_type())
    }
}

impl fmt::Display for Property<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}.{} = {}",
            Printable(self.set_name),
            Printable(&self.name),
            self.value()
        )
    }
}

impl fmt::Display for PropertyValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |values: &[Value<'_>]| {
            values
                .iter()
                .map(|value| value.untyped().to_string())
                .collect::<Vec<_>>()
                .join(", ")
        };
        match self {
            Self::Single(value @ Value::Instance(target)) if target.name().is_none() => {
                Printable(&value.meaning()).fmt(f)
            }
            Self::Single(value) => value.untyped().fmt(f),
            Self::Enumerated(values) | Self::List(values) => f.write_str(&joined(values)),
            Self::Bounded {
                lower,
                upper,
                set_point,
            } => {
                write!(f, "{} to {}", lower.untyped(), upper.untyped())?;
                if !set_point.is_unset() {
                    write!(f, ", set at {}", set_point.untyped())?;
                }
                Ok(())
            }
            Self::Table { defining, defined } => {
                write!(f, "({}) gives ({})", joined(defining), joined(defined))
            }
        }
    }
}
