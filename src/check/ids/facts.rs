//! What a facet can ask of one instance. Each is worked out when it is first needed, and then serves
//! every specification.

use super::constraint::Datum;
use super::specification::PartOf;
use crate::model::{Instance, Model, Value};
use crate::query::units::{Ambiguous, Unit, Units, unit_kind};
use crate::query::{Property, PropertyValue, Relation};
use crate::schema::usage::entity_in_ifc4;
use crate::schema::{Attribute, Entity, Release};
use foldhash::{HashMap, HashSet};
use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::cmp::Ordering;

/// Before IFC4X3 the schemas let a count be any number. IDS has it as an integer.
pub(super) const COUNT: &str = "IfcCountMeasure";

/// What all the instances of a model have in common.
pub(super) struct Context<'m> {
    units: Units<'m>,
    /// By entity, as an IDS spells it.
    pub entity_names: Vec<String>,
    /// In the order of [`PartOf::ALL`].
    relations: [Vec<Relation>; PartOf::ALL.len()],
}

impl<'m> Context<'m> {
    pub fn new(model: &'m Model) -> Self {
        let tables = model.tables;
        let relation = |name: &&str| Relation::of(tables, tables.find_entity(name)?);
        Self {
            units: Units::new(model),
            entity_names: tables
                .entities
                .iter()
                .map(|row| row.name.to_ascii_uppercase())
                .collect(),
            relations: PartOf::ALL
                .map(|kind| kind.entities().iter().filter_map(relation).collect()),
        }
    }
}

/// An entity's names as an IDS spells them: its own, and in IFC2X3 all that a type could give it.
pub(super) fn names_of(entity: Entity) -> Vec<String> {
    let release = entity.release();
    let has_later_names = release == Release::Ifc2x3 && entity.is_a("IfcElement");
    let types = has_later_names
        .then(|| release.entities())
        .into_iter()
        .flatten();
    let later = types.filter_map(|of_type| entity_in_ifc4(entity, of_type));
    later
        .chain([entity])
        .map(|it| it.name().to_ascii_uppercase())
        .collect()
}

/// One value of an attribute or a property.
pub(super) struct Reading<'m> {
    /// Without its type.
    pub value: Value<'m>,
    pub type_name: Option<&'static str>,
    /// For a number that has a unit: that, and the number in SI unless the unit is ambiguous or faulty.
    pub measure: Option<(String, Option<f64>)>,
    /// For a binary, its digits.
    text: Option<String>,
}

impl<'m> Reading<'m> {
    /// `None` for an unset value, an empty string or list, and UNKNOWN.
    fn new(value: Value<'m>, declared: Option<&'static str>) -> Option<Self> {
        let type_name = match &value {
            Value::Typed(typed) => Some(typed.type_name()),
            Value::Instance(_) => None,
            _ => declared,
        };
        let value = value.untyped();
        let text = match &value {
            Value::Unset | Value::Unknown | Value::Text("") => return None,
            Value::List(items) if items.len() == 0 => return None,
            Value::Binary(binary) => Some(binary.to_string()),
            _ => None,
        };
        Some(Self {
            value,
            type_name,
            measure: None,
            text,
        })
    }

    /// A number without any unit is taken as it stands, and so is money.
    fn in_unit(mut self, release: Release, unit: impl FnOnce() -> Result<Unit, Ambiguous>) -> Self {
        let Some(number) = self.value.as_f64() else {
            return self;
        };
        let kind = self.type_name.and_then(|name| unit_kind(release, name));
        self.measure = match unit() {
            Err(Ambiguous(symbols)) => Some((symbols.join(" or "), None)),
            Ok(unit) if unit.index.is_none() => None,
            Ok(unit) => match unit.to_si(number) {
                None if kind.is_none_or(|kind| kind == "MONETARYUNIT") => None,
                in_si => Some((unit.to_string(), in_si)),
            },
        };
        self
    }

    pub fn is_count(&self) -> bool {
        self.type_name == Some(COUNT)
    }

    pub fn datum(&self) -> Datum<'_> {
        match (&self.value, &self.measure) {
            (_, Some((_, None))) => Datum::Unconverted,
            (value, Some((_, Some(in_si)))) if value.as_f64() != Some(*in_si) => {
                Datum::Converted(*in_si)
            }
            (Value::Text(text) | Value::Enumeration(text), _) => Datum::Text(text),
            (Value::Boolean(value), _) if self.type_name == Some("IfcLogical") => {
                Datum::Logical(*value)
            }
            (Value::Boolean(value), _) => Datum::Boolean(*value),
            (Value::Integer(number), _) if self.type_name == Some("IfcNumericMeasure") => {
                Datum::Real(*number as f64)
            }
            (Value::Integer(number), _) => Datum::Integer(*number),
            (Value::Real(number), _) if self.is_count() => match *number as i64 {
                whole if whole as f64 == *number => Datum::Integer(whole),
                _ => Datum::Opaque,
            },
            (Value::Real(number), _) => Datum::Real(*number),
            _ => self.text.as_deref().map_or(Datum::Opaque, Datum::Text),
        }
    }
}

/// The properties that an instance has under one name of a set.
pub(super) struct Set<'m> {
    pub name: &'m str,
    pub members: Vec<Member<'m>>,
    /// IDS does not look into a complex property, but the property is there.
    pub complex_names: Vec<String>,
}

pub(super) struct Member<'m> {
    pub property: Property<'m>,
    readings: OnceCell<Vec<Reading<'m>>>,
}

impl Member<'_> {
    /// For a range, how the values beyond each end that it lacks compare with it.
    pub fn open_sides(&self) -> impl Iterator<Item = Ordering> + use<> {
        let is_open = match self.property.value() {
            PropertyValue::Bounded { lower, upper, .. } => [lower.is_unset(), upper.is_unset()],
            _ => [false; 2],
        };
        let sides = [Ordering::Less, Ordering::Greater].into_iter().zip(is_open);
        sides.filter_map(|(side, is_open)| is_open.then_some(side))
    }
}

pub(super) struct Classification<'m> {
    pub system: Option<&'m str>,
    /// Its own, and then those of the references above it.
    pub codes: Vec<&'m str>,
}

/// The names by which an entity facet knows an instance.
pub(super) struct Identity<'c, 'm> {
    pub entity: &'c str,
    /// For an occurrence of IFC2X3, what IFC4 would call it.
    pub later_entity: Option<String>,
    pub instance: Instance<'m>,
    predefined_types: OnceCell<[Option<&'m str>; 2]>,
}

impl<'c, 'm> Identity<'c, 'm> {
    fn new(instance: Instance<'m>, context: &'c Context<'m>) -> Self {
        let of_type = (instance.model.release() == Release::Ifc2x3).then(|| instance.type_object());
        let later = of_type
            .flatten()
            .and_then(|it| entity_in_ifc4(instance.entity(), it.entity()));
        Self {
            entity: &context.entity_names[instance.entity_id().index()],
            later_entity: later.map(|entity| entity.name().to_ascii_uppercase()),
            instance,
            predefined_types: OnceCell::new(),
        }
    }

    /// The user's name for its kind if it has one, and the literal.
    pub fn predefined_types(&self) -> impl Iterator<Item = &'m str> {
        let both = self.predefined_types.get_or_init(|| {
            let found = self.instance.predefined_literal_and_name();
            found.map_or([None; 2], |(literal, name)| [name, Some(literal)])
        });
        both.iter().copied().flatten()
    }
}

pub(super) struct Facts<'c, 'm> {
    pub instance: Instance<'m>,
    context: &'c Context<'m>,
    identity: OnceCell<Identity<'c, 'm>>,
    /// By position.
    attributes: OnceCell<Vec<OnceCell<Option<Reading<'m>>>>>,
    sets: OnceCell<Vec<Set<'m>>>,
    classifications: OnceCell<Vec<Classification<'m>>>,
    materials: OnceCell<Option<Vec<&'m str>>>,
    /// For each of [`PartOf::ALL`], and last for all together.
    wholes: [OnceCell<Vec<Identity<'c, 'm>>>; PartOf::ALL.len() + 1],
    /// Set when a comparison has no sure answer. Such a value passes nothing, not even a prohibition.
    pub doubt: Cell<Option<Doubt>>,
}

#[derive(Clone, Copy)]
pub(super) enum Doubt {
    /// A number could not be converted to SI.
    Unit,
    /// A time or a duration may be on either side of a bound.
    Order,
}

impl<'c, 'm> Facts<'c, 'm> {
    pub fn new(instance: Instance<'m>, context: &'c Context<'m>) -> Self {
        Self {
            instance,
            context,
            identity: OnceCell::new(),
            attributes: OnceCell::new(),
            sets: OnceCell::new(),
            classifications: OnceCell::new(),
            materials: OnceCell::new(),
            wholes: Default::default(),
            doubt: Cell::new(None),
        }
    }

    pub fn identity(&self) -> &Identity<'c, 'm> {
        self.identity
            .get_or_init(|| Identity::new(self.instance, self.context))
    }

    fn is_rooted(&self) -> bool {
        self.instance.is_a("IfcRoot")
    }

    pub fn attribute(&self, attribute: Attribute) -> Option<&Reading<'m>> {
        let instance = self.instance;
        let all = self.attributes.get_or_init(|| {
            instance
                .entity()
                .attributes()
                .map(|_| OnceCell::new())
                .collect()
        });
        let read = || {
            let value = instance.value(attribute.position);
            let is_in_select = matches!(value, Value::Typed(_));
            let reading = Reading::new(value, attribute.value_type().name())?;
            // IDS compares no value of a select, so that stays wrapped.
            if is_in_select {
                return Some(Reading {
                    value: instance.value(attribute.position),
                    ..reading
                });
            }
            let name = reading.type_name;
            let unit = || {
                self.context
                    .units
                    .of_attribute(instance, attribute.name(), name)
                    .map(Cow::into_owned)
            };
            Some(reading.in_unit(instance.model.release(), unit))
        };
        all[attribute.position].get_or_init(read).as_ref()
    }

    pub fn sets(&self) -> &[Set<'m>] {
        self.sets.get_or_init(|| {
            let mut sets = Vec::<Set<'m>>::new();
            let mut places = HashMap::default();
            for property in self.instance.properties() {
                let name = property.set_name();
                let place = *places.entry(name).or_insert(sets.len());
                if place == sets.len() {
                    sets.push(Set {
                        name,
                        members: Vec::new(),
                        complex_names: Vec::new(),
                    });
                }
                match property.holder_name() {
                    Some(outer) => sets[place].complex_names.push(outer.into()),
                    None => {
                        let readings = OnceCell::new();
                        sets[place].members.push(Member { property, readings });
                    }
                }
            }
            // An object's complex property overrides its type's simple one too.
            for Set {
                members,
                complex_names,
                ..
            } in &mut sets
            {
                let is_complex = |name: &str| complex_names.iter().any(|it| it == name);
                members
                    .retain(|it| !(it.property.is_from_type() && is_complex(it.property.name())));
            }
            sets
        })
    }

    /// None if it has no value.
    pub fn readings<'f>(&self, member: &'f Member<'m>) -> &'f [Reading<'m>] {
        member.readings.get_or_init(|| {
            let property = &member.property;
            let units = &self.context.units;
            let release = self.instance.model.release();
            let scope = || units.scope(property.owner(), self.instance);
            let value = property.value();
            let declared = property.value_type(&value);
            let (defining, others) = match value {
                PropertyValue::Single(value) => (Vec::new(), vec![value]),
                PropertyValue::Enumerated(values) | PropertyValue::List(values) => {
                    (Vec::new(), values)
                }
                PropertyValue::Bounded {
                    lower,
                    upper,
                    set_point,
                } => (Vec::new(), vec![lower, upper, set_point]),
                PropertyValue::Table { defining, defined } => (defining, defined),
            };
            let read = |value, is_defining: bool| {
                let reading = Reading::new(value, declared)?;
                let name = reading.type_name;
                Some(reading.in_unit(release, || {
                    let unit = match is_defining {
                        true => units.of_defining_value(property, name, &scope()),
                        false => units.of_property(property, name, &scope()),
                    };
                    unit.map(Cow::into_owned)
                }))
            };
            let defining = defining.into_iter().filter_map(|value| read(value, true));
            defining
                .chain(others.into_iter().filter_map(|value| read(value, false)))
                .collect()
        })
    }

    pub fn classifications(&self) -> &[Classification<'m>] {
        self.classifications.get_or_init(|| {
            let references = match self.is_rooted() {
                true => self.instance.classifications(),
                false => self.instance.resource_classifications(),
            };
            references.into_iter().map(Classification::new).collect()
        })
    }

    /// The names and categories of its materials, and of the sets and layers that hold them. `None` if
    /// it has no material.
    pub fn materials(&self) -> Option<&[&'m str]> {
        let gather = || {
            let (_, parts) = self.instance.material_parts();
            let holders = parts
                .iter()
                .flat_map(|part| [part.material(), Some(part.definition), part.set]);
            let names = holders
                .flatten()
                .flat_map(|it| ["Name", "LayerSetName", "Category"].map(|name| it.text(name)));
            let mut seen = HashSet::default();
            let names = names
                .flatten()
                .filter(|name| !name.is_empty() && seen.insert(*name));
            (!parts.is_empty()).then(|| names.collect())
        };
        self.materials.get_or_init(gather).as_deref()
    }

    /// All that it is a part of, however indirectly, the nearest first.
    pub fn wholes(&self, relation: Option<PartOf>) -> &[Identity<'c, 'm>] {
        let at = relation.map_or(PartOf::ALL.len(), |relation| relation as usize);
        self.wholes[at].get_or_init(|| {
            let all = &self.context.relations;
            let relations = all.get(at..=at).unwrap_or(all);
            let mut found = vec![self.instance];
            let mut seen = HashSet::from_iter([self.instance.index]);
            let mut visited = 0;
            while let Some(part) = found.get(visited).copied() {
                let wholes = relations.iter().flat_map(|kind| part.relating(kind));
                found.extend(wholes.filter(|whole| seen.insert(whole.index)));
                visited += 1;
            }
            found[1..]
                .iter()
                .map(|whole| Identity::new(*whole, self.context))
                .collect()
        })
    }
}

impl<'m> Classification<'m> {
    fn new(reference: Instance<'m>) -> Self {
        let mut found = Self {
            system: None,
            codes: Vec::new(),
        };
        for step in reference.classification_chain() {
            match step.entity().name() {
                "IfcClassification" => found.system = step.name(),
                // The tables fall back on a reference's name, but that is no code.
                "IfcClassificationReference" => found
                    .codes
                    .extend(step.text("Identification").or(step.text("ItemReference"))),
                _ => found.codes.extend(step.codes()),
            }
        }
        found.codes.retain(|code| !code.is_empty());
        found
    }
}
