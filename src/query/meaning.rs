//! Values as text, in full and without ids: what a person reads, and what tells two apart.

use super::{dates, units};
use crate::model::number::real_to_string;
use crate::model::{Instance, Value};
use crate::schema::Entity;
use std::borrow::Cow;

/// Bounds on following references, which may form a cycle or a lattice.
const MAX_DEPTH: usize = 8;
const MOST_INSTANCES: usize = 1000;

/// The attributes that say what an instance of an entity is, and what joins them.
struct Shown {
    entity: &'static str,
    attributes: &'static [&'static str],
    separator: &'static str,
}

/// The first row that gives any text counts; an entity with none shows its Name, or else all that it has.
const SHOWN: [Shown; 16] = [
    Shown {
        entity: "IfcDateAndTime",
        attributes: &["DateComponent", "TimeComponent"],
        separator: "T",
    },
    Shown {
        entity: "IfcPerson",
        attributes: &["GivenName", "MiddleNames", "FamilyName"],
        separator: " ",
    },
    Shown {
        entity: "IfcPerson",
        attributes: &["Identification", "Id"],
        separator: " ",
    },
    Shown {
        entity: "IfcPersonAndOrganization",
        attributes: &["ThePerson", "TheOrganization"],
        separator: ", ",
    },
    Shown {
        entity: "IfcPostalAddress",
        attributes: &[
            "InternalLocation",
            "AddressLines",
            "PostalBox",
            "PostalCode",
            "Town",
            "Region",
            "Country",
        ],
        separator: ", ",
    },
    Shown {
        entity: "IfcTelecomAddress",
        attributes: &[
            "TelephoneNumbers",
            "FacsimileNumbers",
            "PagerNumber",
            "ElectronicMailAddresses",
            "WWWHomePageURL",
            "MessagingIDs",
        ],
        separator: ", ",
    },
    Shown {
        entity: "IfcAppliedValue",
        attributes: &["AppliedValue", "UnitBasis"],
        separator: " per ",
    },
    Shown {
        entity: "IfcMeasureWithUnit",
        attributes: &["ValueComponent", "UnitComponent"],
        separator: " ",
    },
    Shown {
        entity: "IfcExternalReference",
        attributes: &["Name"],
        separator: "",
    },
    Shown {
        entity: "IfcExternalReference",
        attributes: &["Identification", "ItemReference"],
        separator: "",
    },
    Shown {
        entity: "IfcExternalReference",
        attributes: &["Location"],
        separator: "",
    },
    Shown {
        entity: "IfcMaterialLayer",
        attributes: &["Name"],
        separator: "",
    },
    Shown {
        entity: "IfcMaterialLayer",
        attributes: &["Material"],
        separator: "",
    },
    Shown {
        entity: "IfcMaterialLayerSet",
        attributes: &["LayerSetName"],
        separator: "",
    },
    Shown {
        entity: "IfcMaterialLayerSet",
        attributes: &["MaterialLayers"],
        separator: ", ",
    },
    Shown {
        entity: "IfcProfileDef",
        attributes: &["ProfileName"],
        separator: "",
    },
];

/// Attributes that comment on an instance, or differ between copies of it.
const INCIDENTAL: [&str; 4] = ["GlobalId", "OwnerHistory", "Description", "Specification"];

/// How far the text of one value has gone towards the bounds.
#[derive(Default)]
struct Walk {
    depth: usize,
    instances: usize,
}

impl Walk {
    /// `None` once a bound is reached.
    fn enter(&mut self, describe: impl FnOnce(&mut Self) -> String) -> Option<String> {
        if self.depth == MAX_DEPTH || self.instances == MOST_INSTANCES {
            return None;
        }
        self.instances += 1;
        self.depth += 1;
        let text = describe(self);
        self.depth -= 1;
        Some(text)
    }

    fn meaning<'m>(&mut self, value: &Value<'m>, separator: &str) -> Cow<'m, str> {
        match value.untyped() {
            Value::Unset => "".into(),
            Value::Text(text) | Value::Enumeration(text) | Value::NotUnderstood(text) => {
                text.into()
            }
            Value::Real(number) => real_to_string(number).into(),
            Value::Binary(binary) => binary.to_string().into(),
            Value::List(items) => self.joined(items, separator).into(),
            value if let Some(entity) = geometry_in(&value) => entity.name().into(),
            Value::Instance(instance) => self
                .enter(|walk| walk.instance(instance))
                .map_or("…".into(), Cow::from),
            other => other.to_string().into(),
        }
    }

    fn joined<'m>(&mut self, values: impl Iterator<Item = Value<'m>>, separator: &str) -> String {
        let texts = values
            .map(|value| self.meaning(&value, separator))
            .filter(|text| !text.is_empty());
        texts.collect::<Vec<_>>().join(separator)
    }

    fn instance(&mut self, instance: Instance<'_>) -> String {
        let special = match instance.entity().name() {
            "IfcMaterialLayer"
                if instance.name().is_none() && instance.targets("Material").is_empty() =>
            {
                Some("no material".into())
            }
            name if name.contains("Unit") => units::symbol(instance),
            _ => dates::iso_8601(instance),
        };
        let shown = || {
            let text = |row: &Shown| {
                let values = row.attributes.iter().filter_map(|name| instance.get(name));
                self.joined(values, row.separator)
            };
            let rows = SHOWN.iter().filter(|row| instance.is_a(row.entity));
            rows.map(text).find(|text| !text.is_empty())
        };
        let named = || {
            instance
                .name()
                .filter(|name| !name.is_empty())
                .map(String::from)
        };
        special.or_else(shown).or_else(named).unwrap_or_else(|| {
            let text = self.joined(essentials(instance).map(|(_, value)| value), ", ");
            if text.is_empty() {
                instance.entity().name().into()
            } else {
                text
            }
        })
    }

    fn content(&mut self, value: &Value<'_>) -> String {
        match value {
            Value::Text(text) | Value::NotUnderstood(text) => format!("{text:?}"),
            Value::Binary(binary) => binary.to_string(),
            Value::Typed(typed) => {
                format!("{}({})", typed.type_name(), self.content(&typed.value()))
            }
            Value::List(items) => {
                let items: Vec<_> = items.clone().map(|item| self.content(&item)).collect();
                format!("({})", items.join(", "))
            }
            Value::Instance(instance) => {
                let attributes = self.enter(|walk| {
                    let each = essentials(*instance)
                        .map(|(name, value)| format!("{name}={}", walk.content(&value)));
                    each.collect::<Vec<_>>().join(", ")
                });
                // What is too large to spell out is equal only to itself.
                format!(
                    "{}({})",
                    instance.entity().name(),
                    attributes.unwrap_or(instance.index.to_string())
                )
            }
            other => other.to_string(),
        }
    }
}

/// Geometry is shown by its entity alone, so that a table is the same whether or not it was read.
fn geometry_in(value: &Value<'_>) -> Option<Entity> {
    match value {
        Value::Skipped(entity) => Some(*entity),
        Value::Instance(instance) => Some(instance.entity()).filter(|it| it.is_geometry()),
        _ => None,
    }
}

fn essentials(instance: Instance<'_>) -> impl Iterator<Item = (&'static str, Value<'_>)> {
    let named = instance
        .attributes()
        .map(|(attribute, value)| (attribute.name(), value));
    named.filter(|(name, value)| !value.is_unset() && !INCIDENTAL.contains(name))
}

impl<'m> Value<'m> {
    /// What it says to a person: a date as a date, and a person by name. Empty if it is unset.
    pub(crate) fn meaning(&self) -> Cow<'m, str> {
        Walk::default().meaning(self, ", ")
    }

    /// All that it holds, with its types. Two values with the same text are equal.
    pub(crate) fn content(&self) -> String {
        Walk::default().content(self)
    }
}
