//! One property or quantity, and its value.

use crate::model::{Instance, Value};
use crate::text::Printable;
use std::borrow::Cow;
use std::fmt;

/// The position of a single value's `NominalValue`.
const NOMINAL_VALUE: usize = 2;
/// That of a reference value's `PropertyReference`, and of the number in a quantity.
const REFERENCE_OR_AMOUNT: usize = 3;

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
#[derive(Debug, Clone, PartialEq)]
pub struct Property<'m> {
    /// The object or type that has the set.
    owner: Instance<'m>,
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
    pub(super) fn new(
        owner: Instance<'m>,
        set: Instance<'m>,
        set_name: &'m str,
        name: Cow<'m, str>,
        instance: Instance<'m>,
    ) -> Self {
        Self {
            owner,
            set,
            set_name,
            name,
            instance,
            position: None,
            is_from_type: false,
        }
    }

    pub(super) fn of_attribute(
        owner: Instance<'m>,
        set: Instance<'m>,
        set_name: &'m str,
        position: usize,
    ) -> Self {
        let name = set.model.tables.attribute(set.entity_id(), position).name;
        Self {
            position: Some(position),
            ..Self::new(owner, set, set_name, name.into(), set)
        }
    }

    pub(super) fn mark_as_inherited(&mut self) {
        self.is_from_type = true;
    }

    pub(crate) fn owner(&self) -> Instance<'m> {
        self.owner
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
        let given = |holder: Instance<'m>, name| holder.get(name).filter(|unit| !unit.is_unset());
        let of_enumeration = || {
            given(
                self.instance.get("EnumerationReference")?.as_instance()?,
                "Unit",
            )
        };
        match self.instance.get("Unit") {
            Some(unit) => Some(unit).filter(|unit| !unit.is_unset()),
            None => given(self.instance, "DefinedUnit").or_else(of_enumeration),
        }
    }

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
        self.is_from_type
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
