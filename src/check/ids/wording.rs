//! The two halves of a finding: what was asked, and what was found.

use super::constraint::{Bound, Constraint, Datum, Limit, real};
use super::facts::{Facts, Identity, Member, Reading, Set};
use super::specification::{Cardinality, EntityFacet, Facet, PartOf, PropertyFacet};
use crate::model::Value;
use crate::model::number::{real_to_string, tidied};
use crate::moment::MomentKind;
use crate::schema::Attribute;
use crate::text::{Quoted, alternatives, counted};
use std::cmp::Ordering;
use std::fmt;

/// How many items of a list are named.
const SHOWN: usize = 6;

/// "a, b, … (9 in all)".
fn some_of<T>(items: impl ExactSizeIterator<Item = T>, show: impl Fn(T) -> String) -> String {
    let count = items.len();
    let shown = Vec::from_iter(items.take(SHOWN).map(show)).join(", ");
    match count > SHOWN {
        true => format!("{shown}, … ({count} in all)"),
        false => shown,
    }
}

impl fmt::Display for Constraint {
    /// It can follow "must be".
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        match self.listed() {
            [] => {}
            [only] => parts.push(Quoted(only).to_string()),
            several => parts.push(format!(
                "one of {}",
                some_of(several.iter(), |it| Quoted(it).to_string())
            )),
        }
        if !self.patterns.is_empty() {
            let sources =
                Vec::from_iter(self.patterns.iter().map(|it| format!("\"{}\"", it.source)));
            parts.push(format!("of the pattern {}", alternatives(&sources)));
        }
        parts.extend(self.bounds.iter().map(bound));
        let characters = |count| counted(count, "character");
        parts.extend(match (self.shortest, self.longest) {
            (Some(shortest), Some(longest)) if shortest == longest => {
                Some(format!("{} long", characters(longest)))
            }
            (Some(shortest), Some(longest)) => {
                Some(format!("{shortest} to {} long", characters(longest)))
            }
            (Some(shortest), None) => Some(format!("at least {} long", characters(shortest))),
            (None, longest) => {
                longest.map(|longest| format!("at most {} long", characters(longest)))
            }
        });
        parts.extend(
            self.total_digits
                .map(|most| format!("of at most {}", counted(most, "digit"))),
        );
        parts.extend(
            self.fraction_digits
                .map(|most| format!("of at most {}", counted(most, "decimal"))),
        );
        match parts.is_empty() {
            true => f.write_str("any value"),
            false => f.write_str(&parts.join(" and ")),
        }
    }
}

fn bound(bound: &Bound) -> String {
    let words = match (bound.side, bound.is_inclusive) {
        (Ordering::Greater, true) => "at least",
        (Ordering::Greater, false) => "more than",
        (_, true) => "at most",
        (_, false) => "less than",
    };
    format!("{words} {}", bound.text)
}

/// A name as it stands, or else what it must be, in brackets.
pub(super) fn name(constraint: &Constraint) -> String {
    match constraint.listed() {
        [only] => only.to_string(),
        _ => format!("({constraint})"),
    }
}

fn entity(facet: &EntityFacet) -> String {
    let kind = facet
        .predefined_type
        .as_ref()
        .map(|it| format!(" whose predefined type is {it}"));
    let entity = match facet.name.listed() {
        [only] => format!("an {only}"),
        _ => format!("an entity that is {}", facet.name),
    };
    entity + &kind.unwrap_or_default()
}

fn relation_words(relation: Option<PartOf>) -> &'static str {
    match relation {
        None => "a part of",
        Some(PartOf::Aggregation) => "aggregated in",
        Some(PartOf::Group) => "in the group of",
        Some(PartOf::Containment) => "contained in",
        Some(PartOf::Nesting) => "nested in",
        Some(PartOf::Opening) => "an opening or filling of",
    }
}

pub(super) fn demand(facet: &Facet, cardinality: Cardinality) -> String {
    let must = if cardinality == Cardinality::Prohibited {
        "must not"
    } else {
        "must"
    };
    let when = |condition| {
        if cardinality == Cardinality::Optional {
            condition
        } else {
            ""
        }
    };
    let that_is = |noun: &str, value: &Option<Constraint>| {
        value
            .as_ref()
            .map(|value| format!(" {noun} is {value}"))
            .unwrap_or_default()
    };
    match facet {
        Facet::Entity(wanted) => {
            let condition = when("if it is of that entity, ");
            format!("{condition}it {must} be {}", entity(wanted))
        }
        Facet::Attribute {
            name: wanted,
            value,
        } => {
            let predicate = value
                .as_ref()
                .map_or("have a value".into(), |value| format!("be {value}"));
            format!(
                "the attribute {}{} {must} {predicate}",
                name(wanted),
                when(", if it is set,")
            )
        }
        Facet::Property(wanted) => {
            let predicate = match (&wanted.data_type, &wanted.value) {
                (None, None) => "have a value".into(),
                (None, Some(value)) => format!("be {value}"),
                (Some(data_type), value) => format!("be an {data_type}{}", that_is("that", value)),
            };
            let condition = when(", if it has a value,");
            format!(
                "the property {}.{}{condition} {must} {predicate}",
                name(&wanted.set),
                name(&wanted.name)
            )
        }
        Facet::Classification { system, value } => {
            let joint = if system.is_some() {
                "and whose code"
            } else {
                "whose code"
            };
            let condition = match system {
                Some(_) => when("if it is classified in that system, "),
                None => when("if it is classified, "),
            };
            format!(
                "{condition}it {must} have a classification{}{}",
                that_is("whose system", system),
                that_is(joint, value)
            )
        }
        Facet::Material(value) => {
            format!(
                "{}it {must} have a material{}",
                when("if it has any, "),
                that_is("whose name or category", value)
            )
        }
        Facet::PartOf { whole, relation } => {
            format!(
                "{}it {must} be {} {}",
                when("if it is a part, "),
                relation_words(*relation),
                entity(whole)
            )
        }
    }
}

/// What a specification applies to, to follow "an instance for which".
pub(super) fn applicability(facets: &[Facet]) -> String {
    if facets.is_empty() {
        return "its empty applicability holds".into();
    }
    let demands = facets
        .iter()
        .map(|facet| demand(facet, Cardinality::Required));
    let statements = demands.map(|it| {
        it.replacen("must be", "is", 1)
            .replacen("must have", "has", 1)
    });
    Vec::from_iter(statements).join(", and ")
}

fn reading(reading: &Reading<'_>) -> String {
    match (&reading.measure, reading.value.as_f64()) {
        (Some((unit, Some(in_si))), Some(number)) if *in_si != number => {
            format!(
                "{} in SI ({} {unit})",
                real_to_string(tidied(*in_si)),
                reading.value
            )
        }
        (Some((unit, Some(_))), _) => format!("{} {unit}", reading.value),
        (Some((unit, None)), _) => {
            format!("{} {unit}, which cannot be converted to SI", reading.value)
        }
        _ => reading.value.to_string(),
    }
}

/// Why a value that may look right is not, if the reason is its kind. To follow the value.
fn mismatch(reading: &Reading<'_>, wanted: Option<&Constraint>) -> &'static str {
    let Some(wanted) = wanted.filter(|wanted| !wanted.admits(reading.datum())) else {
        return "";
    };
    match reading.datum() {
        Datum::Text(text) if real(text).is_some_and(|it| wanted.admits(Datum::Real(it))) => {
            ", which is text and no number"
        }
        Datum::Integer(number)
            if wanted
                .listed()
                .iter()
                .any(|it| real(it) == Some(number as f64)) =>
        {
            ", and an integer matches only a value without a point"
        }
        Datum::Integer(_) | Datum::Real(_) | Datum::Converted(_) | Datum::Boolean(_)
            if wanted.needs_text() =>
        {
            ", and only text has a pattern or a length"
        }
        Datum::Opaque if reading.is_count() => ", and a count must be a whole number",
        Datum::Text(text) => {
            let mut unordered = wanted
                .bounds
                .iter()
                .filter(|it| it.compare(Datum::Text(text)).is_none());
            unordered
                .next()
                .map_or("", |it| why_unordered(it.limit, text))
        }
        _ => "",
    }
}

/// Why a text is neither within a bound nor beyond it. To follow the text.
fn why_unordered(limit: Limit, text: &str) -> &'static str {
    match (limit, Limit::parse(text)) {
        (Limit::Moment(limit), Limit::Moment(value)) if limit.kind == value.kind => {
            ", which may be on either side, as only one of the two has a time zone"
        }
        (Limit::Moment(limit), _) => match limit.kind {
            MomentKind::Date => ", which is no date such as 2024-05-31",
            MomentKind::Time => ", which is no time such as 13:00:00",
            MomentKind::DateTime => ", which is no date and time such as 2024-05-31T13:00:00",
        },
        (Limit::Duration(_), Limit::Duration(_)) => {
            ", which may be on either side, as months and years differ in length"
        }
        (Limit::Duration(_), _) => ", which is no duration such as P1DT2H",
        _ => "",
    }
}

fn identity(identity: &Identity<'_, '_>, wanted: &EntityFacet) -> String {
    let entity = identity.later_entity.as_deref().unwrap_or(identity.entity);
    match (&wanted.predefined_type, identity.predefined_types().next()) {
        (None, _) => format!("an {entity}"),
        (_, Some(kind)) => format!("an {entity} whose predefined type is {}", Quoted(kind)),
        (_, None) => format!("an {entity} without a predefined type"),
    }
}

impl<'m> Facts<'_, 'm> {
    /// To follow "but", for a facet that the instance has failed.
    pub fn found(&self, facet: &Facet, cardinality: Cardinality) -> String {
        if cardinality == Cardinality::Prohibited
            && !self.has(facet)
            && let Some(name) = self.valueless(facet)
        {
            return format!(
                "{name} is there, which a prohibition forbids even without a plain value"
            );
        }
        match facet {
            Facet::Entity(wanted) => format!("it is {}", identity(self.identity(), wanted)),
            Facet::Attribute { name, value } => {
                self.found_attribute(name, value.as_ref(), cardinality)
            }
            Facet::Property(wanted) => self.found_property(wanted, cardinality),
            Facet::Classification { .. } => match self.classifications() {
                [] => "it has none".into(),
                all => format!(
                    "it has {}",
                    some_of(all.iter(), |it| {
                        let code = it
                            .codes
                            .first()
                            .map_or("no code".into(), |code| Quoted(code).to_string());
                        let system = it
                            .system
                            .map_or("no system".into(), |name| Quoted(name).to_string());
                        format!("{code} in {system}")
                    })
                ),
            },
            Facet::Material(_) => match self.materials() {
                None => "it has none".into(),
                Some([]) => "it has one without a name".into(),
                Some(names) => format!(
                    "it has {}",
                    some_of(names.iter(), |it| Quoted(it).to_string())
                ),
            },
            Facet::PartOf { whole, relation } => self.found_wholes(whole, *relation, cardinality),
        }
    }

    /// The first attribute that breaks the requirement, or else the first that has a value.
    pub fn attribute_at_fault<'f>(
        &'f self,
        name: &'f Constraint,
        wanted: Option<&Constraint>,
        cardinality: Cardinality,
    ) -> Option<(Attribute, &'f Reading<'m>)> {
        let with_values = || {
            self.attributes_named(name)
                .filter_map(|(attribute, found)| Some((attribute, found?)))
        };
        let is_prohibited = cardinality == Cardinality::Prohibited;
        let culprit = with_values().find(|(_, found)| self.meets(found, wanted) == is_prohibited);
        culprit.or_else(|| with_values().next())
    }

    /// The first property whose value breaks the requirement. `None` if what breaks it is one that is missing.
    pub fn member_at_fault<'f>(
        &'f self,
        wanted: &'f PropertyFacet,
        cardinality: Cardinality,
    ) -> Option<&'f Member<'m>> {
        let is_prohibited = cardinality == Cardinality::Prohibited;
        let members = || {
            self.sets_for(wanted)
                .flat_map(|set| self.members_for(wanted, set))
        };
        let culprit = members().find(|member| self.member_meets(member, wanted) == is_prohibited);
        culprit.or_else(|| members().next().filter(|_| is_prohibited))
    }

    fn found_attribute(
        &self,
        name: &Constraint,
        wanted: Option<&Constraint>,
        cardinality: Cardinality,
    ) -> String {
        let all = Vec::from_iter(self.attributes_named(name));
        let subject = |name| if all.len() == 1 { "it" } else { name };
        match (self.attribute_at_fault(name, wanted, cardinality), &all[..]) {
            (Some((attribute, found)), _) => {
                let why = mismatch(found, wanted);
                format!("{} is {}{why}", subject(attribute.name()), reading(found))
            }
            (None, []) => format!("an {} has no such attribute", self.instance.entity()),
            (None, [(attribute, _)]) => format!(
                "it is {}",
                emptiness(&self.instance.value(attribute.position))
            ),
            (None, _) => "none of them has a value".into(),
        }
    }

    fn found_property(&self, wanted: &PropertyFacet, cardinality: Cardinality) -> String {
        if let Some(member) = self.member_at_fault(wanted, cardinality) {
            return self.found_member(member, wanted);
        }
        match self
            .sets_for(wanted)
            .find(|set| !self.set_fulfils(set, wanted, cardinality == Cardinality::Optional))
        {
            Some(set) => self.found_lacking(set, wanted),
            None => {
                let has_it = |set: &&Set<'m>| self.members_for(wanted, set).next().is_some();
                let elsewhere = self
                    .sets()
                    .iter()
                    .find(has_it)
                    .filter(|_| wanted.name.listed().len() == 1);
                let hint = elsewhere
                    .map(|set| format!("; {} has a property of that name", Quoted(set.name)));
                format!("it has no such set{}", hint.unwrap_or_default())
            }
        }
    }

    fn found_lacking(&self, set: &Set<'m>, wanted: &PropertyFacet) -> String {
        let mut members = set.members.iter().map(|member| &member.property);
        match members.find(|it| wanted.name.admits_text(it.name())) {
            Some(empty) => format!("{}.{} has no value", set.name, empty.name()),
            None => {
                let complex = set.complex_named(&wanted.name);
                let hint =
                    complex.map(|name| format!("; {name} is a complex one, which IDS cannot read"));
                format!(
                    "{} has no such property{}",
                    Quoted(set.name),
                    hint.unwrap_or_default()
                )
            }
        }
    }

    fn found_member(&self, member: &Member<'m>, wanted: &PropertyFacet) -> String {
        let property = &member.property;
        let readings = self.readings(member);
        let is_exact = wanted.set.listed().len() == 1 && wanted.name.listed().len() == 1;
        let subject = match is_exact {
            true => "it".into(),
            false => format!("{}.{}", property.set_name(), property.name()),
        };
        let other_type = match readings
            .first()
            .filter(|_| !readings.iter().any(|it| wanted.admits_type(it)))
        {
            Some(first) => first
                .type_name
                .map_or("a reference to ".into(), |name| format!("an {name}: ")),
            None => String::new(),
        };
        let source = if property.is_from_type() {
            ", from its type"
        } else {
            ""
        };
        let bounded = wanted.value.as_ref().filter(|it| !it.bounds.is_empty());
        let why = match (bounded.and_then(|it| member.open_past(it)), readings) {
            (Some(Ordering::Less), _) => ", a range with no lower bound",
            (Some(_), _) => ", a range with no upper bound",
            (None, [only]) => mismatch(only, wanted.value.as_ref()),
            (None, _) if bounded.is_some() && !self.member_meets(member, wanted) => {
                ", and bounds hold for every value"
            }
            (None, _) => "",
        };
        format!(
            "{subject} is {other_type}{}{why}{source}",
            some_of(readings.iter(), reading)
        )
    }

    fn found_wholes(
        &self,
        wanted: &EntityFacet,
        relation: Option<PartOf>,
        cardinality: Cardinality,
    ) -> String {
        let wholes = self.wholes(relation);
        let words = relation_words(relation);
        let show =
            |whole: &Identity<'_, '_>| match wanted.admits_entity(whole) && !wanted.admits(whole) {
                true => format!("{}, {}", whole.instance, identity(whole, wanted)),
                false => whole.instance.to_string(),
            };
        if let Some(forbidden) = wholes
            .iter()
            .find(|it| cardinality == Cardinality::Prohibited && wanted.admits(it))
        {
            return format!("it is {words} {}", forbidden.instance);
        }
        let found = match wholes {
            [] => format!("it is {words} nothing"),
            _ => format!("it is {words} {}", some_of(wholes.iter(), show)),
        };
        // People are surprised that a curtain wall's panel is not contained in its storey.
        match self.wholes(None).iter().find(|it| wanted.admits(it)) {
            Some(whole) => format!("{found}; only other relations lead to {}", whole.instance),
            None => found,
        }
    }
}

fn emptiness(value: &Value<'_>) -> &'static str {
    match value.untyped() {
        Value::Unset => "not set",
        Value::Unknown => "unknown",
        _ => "empty",
    }
}
