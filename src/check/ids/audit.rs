//! Holds a specification against the schemas of IFC, before any model is read.
//!
//! A specification may meet a model of any release. So only what no release has is an error, and what
//! the releases that it names lack is a warning.

use super::constraint::{Constraint, Datum, Limit, boolean, integer, real};
use super::facts::{COUNT, names_of};
use super::specification::{EntityFacet, Facet, Faults, PropertyFacet, Specification, cited};
use crate::moment::MomentKind;
use crate::schema::usage::{entity_in_ifc4, occurrence_of};
use crate::schema::{Entity, Release, Type, TypeKind};
use crate::text::{Quoted, alternatives, suggestion};

/// A value that can never match is a warning, as the rest of the file can still be checked. It is also
/// noted on its requirement or its specification, which then fails.
pub(super) fn audit(specification: &mut Specification, faults: &mut Faults) {
    let mut audit = Audit {
        specification,
        faults,
        slip: None,
    };
    let mut slip_in = |facet| {
        audit.facet(facet);
        audit.slip.take()
    };
    let of_applicability = Vec::from_iter(specification.applicability.iter().map(&mut slip_in));
    let required = specification.requirements.iter().map(|it| &it.facet);
    let of_requirements = Vec::from_iter(required.map(slip_in));
    specification.error = of_applicability.into_iter().flatten().next();
    for (requirement, slip) in specification.requirements.iter_mut().zip(of_requirements) {
        requirement.slip = slip;
    }
}

struct Audit<'a> {
    specification: &'a Specification,
    faults: &'a mut Faults,
    /// The first value that can never match in the facet at hand.
    slip: Option<String>,
}

/// The entity of this name, which in IFC2X3 may be what IFC4 calls an occurrence of a type.
fn entity_in(release: Release, name: &str) -> Option<Entity> {
    release.entity(name).or_else(|| {
        let of_type =
            (release == Release::Ifc2x3).then(|| release.entity(&format!("{name}Type")))??;
        let occurrence = occurrence_of(of_type)?;
        entity_in_ifc4(occurrence, of_type).map(|_| occurrence)
    })
}

fn is_upper_case(name: &str) -> bool {
    !name.bytes().any(|byte| byte.is_ascii_lowercase())
}

/// The entities of a release that a constraint on their names admits.
fn entities_in(release: Release, names: Option<&Constraint>) -> Vec<Entity> {
    match names {
        Some(names) if names.choices.is_some() => names
            .listed()
            .iter()
            .filter_map(|name| entity_in(release, name))
            .collect(),
        _ => {
            let is_admitted = |entity: &Entity| {
                let spellings = || names_of(*entity);
                names.is_none_or(|names| spellings().iter().any(|it| names.admits_text(it)))
            };
            release.entities().filter(is_admitted).collect()
        }
    }
}

impl Audit<'_> {
    /// The likeliest first, as each takes some milliseconds to prepare and the first mostly settles it.
    fn releases(&self) -> impl Iterator<Item = Release> + use<> {
        let usual = [Release::Ifc4, Release::Ifc4x3, Release::Ifc2x3];
        let mut releases = Vec::new();
        for release in self
            .specification
            .releases
            .iter()
            .chain(&usual)
            .chain(Release::ALL)
        {
            if !releases.contains(release) {
                releases.push(*release);
            }
        }
        releases.into_iter()
    }

    fn stated(&self) -> String {
        alternatives(&Vec::from_iter(
            self.specification
                .releases
                .iter()
                .map(|it| it.schema_name()),
        ))
    }

    /// Whether it names releases, and none of those passes the test.
    fn stated_lack(&self, has: impl Fn(Release) -> bool) -> bool {
        let stated = &self.specification.releases;
        !stated.is_empty() && !stated.iter().copied().any(has)
    }

    fn facet(&mut self, facet: &Facet) {
        let text = [TypeKind::Text];
        match facet {
            Facet::Entity(entity) | Facet::PartOf { whole: entity, .. } => self.entity(entity),
            Facet::Attribute { name, value } => self.attribute(name, value.as_ref()),
            Facet::Property(property) => self.property(property),
            Facet::Classification { system, value } => system
                .iter()
                .chain(value)
                .for_each(|it| self.value(it, &text, "text")),
            Facet::Material(value) => value.iter().for_each(|it| self.value(it, &text, "text")),
        }
    }

    fn entity(&mut self, facet: &EntityFacet) {
        let names = &facet.name;
        let exists = |name: &str| {
            is_upper_case(name) && self.releases().any(|it| entity_in(it, name).is_some())
        };
        let (known, unknown): (Vec<_>, Vec<_>) =
            names.listed().iter().partition(|name| exists(name));
        // The standard has such a name match nothing, so the elements that were meant would go unchecked.
        if let Some(name) = unknown.iter().find(|it| exists(&it.to_ascii_uppercase())) {
            let upper = name.to_ascii_uppercase();
            let sentence = format!(
                "IFC has no entity {}; write it in capitals, as {upper}",
                Quoted(name)
            );
            return self.faults.error(names.line, sentence);
        }
        if let Some(first) = unknown.first() {
            let all = Vec::from_iter(
                Release::Ifc4x3
                    .entities()
                    .map(|it| it.name().to_ascii_uppercase()),
            );
            let hint = suggestion(first, all.iter().map(String::as_str));
            let sentence = format!(
                "IFC has no entity {}{hint}{}",
                Quoted(first),
                likewise(unknown.len())
            );
            return match known.is_empty() {
                true => self.faults.error(names.line, sentence),
                false => self.faults.warn(names.line, sentence),
            };
        }
        if !self
            .releases()
            .any(|it| !entities_in(it, Some(names)).is_empty())
        {
            return self.faults.error(
                names.line,
                format!("the name of no entity, in capitals, is {names}"),
            );
        }
        let is_abstract = |release| {
            entities_in(release, Some(names))
                .iter()
                .all(|it| it.is_abstract())
        };
        if self.stated_lack(|it| !entities_in(it, Some(names)).is_empty()) {
            self.faults.warn(
                names.line,
                format!("{} has no entity that is {names}", self.stated()),
            );
        } else if self.releases().take(3).all(is_abstract) {
            let sentence =
                format!("{names} is abstract, and a facet does not match subtypes; list those");
            self.faults.warn(names.line, sentence);
        }
        if let Some(kinds) = &facet.predefined_type {
            self.predefined_type(names, kinds);
        }
    }

    /// Any word may be a user's own, so a standard one in the wrong case is only a warning.
    fn predefined_type(&mut self, names: &Constraint, kinds: &Constraint) {
        self.name(kinds);
        let mut lower_case = kinds.listed().iter().filter(|it| !is_upper_case(it));
        let is_standard = |word: &str| {
            let entities = self
                .releases()
                .take(1)
                .flat_map(|it| entities_in(it, Some(names)));
            let mut attributes = entities
                .flat_map(Entity::attributes)
                .filter(|it| it.name() == "PredefinedType");
            attributes.any(|it| matches!(it.value_type().kind(), TypeKind::Enumeration(all) if all.contains(&word)))
        };
        if let Some(word) = lower_case.find(|it| is_standard(&it.to_ascii_uppercase())) {
            let upper = word.to_ascii_uppercase();
            let sentence = format!(
                "{} matches only a user's own type; the standard one is {upper}",
                Quoted(word)
            );
            self.faults.warn(kinds.line, sentence);
        }
    }

    fn name(&mut self, names: &Constraint) {
        self.value(names, &[TypeKind::Text], "a name");
        // Models do have such names, so the white space stays a part of it.
        if let Some(name) = names.listed().iter().find(|it| it.trim() != &***it) {
            let sentence = format!(
                "the white space around {} is a part of the name",
                Quoted(name)
            );
            self.faults.warn(names.line, sentence);
        }
    }

    /// A value with no data type may be text, but these are seldom meant as text.
    fn untyped_value(&mut self, value: &Constraint) {
        let any = [TypeKind::Text, TypeKind::Real, TypeKind::Boolean];
        self.value(value, &any, "any value");
        let meant = |text: &str| {
            let lower = text.to_ascii_lowercase();
            let pointed = text.replace(',', ".");
            if boolean(text).is_none() && boolean(&lower).is_some() {
                Some((" or an IfcLogical; for a boolean", lower))
            } else if real(text).is_none() && real(&pointed).is_some() {
                Some(("; for a number", pointed))
            } else {
                None
            }
        };
        let mut listed = value.listed().iter();
        if let Some((text, (what, spelt))) = listed.find_map(|it| Some((it, meant(it)?))) {
            let sentence = format!("{} matches only text{what}, write {spelt}", Quoted(text));
            self.faults.warn(value.line, sentence);
        }
    }

    fn never_matches(&mut self, value: &Constraint, sentence: String) {
        self.slip
            .get_or_insert_with(|| cited(value.line, &sentence));
        self.faults.warn(value.line, sentence);
    }

    fn attribute(&mut self, name: &Constraint, value: Option<&Constraint>) {
        let applicable = self.specification.entity().map(|entity| &entity.name);
        let types_in = |release, entities| {
            let attributes = entities_in(release, entities)
                .into_iter()
                .flat_map(Entity::attributes);
            let named = attributes.filter(|it| !it.is_derived() && name.admits_text(it.name()));
            Vec::from_iter(named.map(|it| it.value_type()))
        };
        let first_with = |entities| {
            self.releases()
                .map(|it| types_in(it, entities))
                .find(|it| !it.is_empty())
        };
        let Some(types) = first_with(applicable) else {
            if first_with(None).is_some() {
                let sentence = format!(
                    "no entity that it applies to has an explicit attribute that is {name}"
                );
                return self.faults.warn(name.line, sentence);
            }
            let known = Release::Ifc4
                .entities()
                .flat_map(Entity::attributes)
                .map(|it| it.name());
            let hint = name
                .listed()
                .first()
                .map(|first| suggestion(first, known))
                .unwrap_or_default();
            let sentence = format!("IFC has no explicit attribute that is {name}{hint}");
            return self.faults.error(name.line, sentence);
        };
        if self.stated_lack(|it| !types_in(it, applicable).is_empty()) {
            let sentence = format!(
                "in {}, no entity that it applies to has an attribute that is {name}",
                self.stated()
            );
            self.faults.warn(name.line, sentence);
        }
        if let Some(value) = value {
            let what = types[0].to_string();
            self.typed_value(
                value,
                &types,
                |release| types_in(release, applicable),
                &what,
            );
        }
    }

    fn property(&mut self, facet: &PropertyFacet) {
        self.name(&facet.set);
        self.name(&facet.name);
        let Some(name) = &facet.data_type else {
            return facet.value.iter().for_each(|it| self.untyped_value(it));
        };
        let Some(ty) = self.releases().find_map(|it| it.named_type(name)) else {
            let hint = suggestion(name, Release::Ifc4.named_types().filter_map(Type::name));
            return self.faults.error(
                facet.line,
                format!("IFC has no data type {}{hint}", Quoted(name)),
            );
        };
        if self.stated_lack(|it| it.named_type(name).is_some()) {
            self.faults.warn(
                facet.line,
                format!("{} has no data type {name}", self.stated()),
            );
        }
        if let Some(value) = &facet.value {
            self.typed_value(
                value,
                &[ty],
                |release| Vec::from_iter(release.named_type(name)),
                &ty.to_string(),
            );
        }
    }

    /// `types` are those in the likeliest release. The others are asked only if those will not do.
    fn typed_value(
        &mut self,
        value: &Constraint,
        types: &[Type],
        types_in: impl Fn(Release) -> Vec<Type>,
        what: &str,
    ) {
        let mut kinds = Vec::from_iter(types.iter().copied().map(kind_in_ids));
        kinds.dedup();
        if !can_match(value, &kinds) || value.listed().iter().any(|it| !can_be(it, value, &kinds)) {
            kinds.extend(self.releases().flat_map(types_in).map(kind_in_ids));
            kinds.dedup();
        }
        let mut bounds = value.bounds.iter();
        match bounds.find(|bound| {
            bound.limit != Limit::Faulty && types.iter().all(|it| is_other_time(bound.limit, *it))
        }) {
            Some(bound) => {
                let sentence = format!(
                    "the bound {} is no {what}, so the two cannot be compared",
                    Quoted(&bound.text)
                );
                self.never_matches(value, sentence);
            }
            None => self.value(value, &kinds, what),
        }
        // These are compared as text, so a model that is as faulty may match.
        let is_misspelt = |text: &&str| {
            types
                .iter()
                .all(|it| is_other_time(Limit::parse(text), *it))
        };
        if let Some(text) = value.listed().iter().map(|it| &**it).find(is_misspelt) {
            let sentence = format!(
                "{} is no valid {what}; write it as ISO 8601 does, such as 2024-05-31 for a date",
                Quoted(text)
            );
            self.faults.warn(value.line, sentence);
        }
    }

    fn value(&mut self, value: &Constraint, kinds: &[TypeKind], what: &str) {
        if let Some(bound) = value.bounds.iter().find(|it| it.limit == Limit::Faulty) {
            let sentence = format!(
                "the bound {} is no number, date or duration; write a number as 1234.5, and a date as 2024-05-31",
                Quoted(&bound.text)
            );
            return self.never_matches(value, sentence);
        }
        let listed = value.listed();
        let hopeless = Vec::from_iter(listed.iter().filter(|it| !can_be(it, value, kinds)));
        let hint = match kinds.first() {
            Some(TypeKind::Boolean | TypeKind::Logical) => "; write true or false".into(),
            Some(TypeKind::Integer) => "; write a whole number without a point".into(),
            Some(TypeKind::Real) => "; write a number as 1234.5".into(),
            Some(TypeKind::Enumeration(literals)) => format!("; it has {}", alternatives(literals)),
            Some(TypeKind::Entity(_) | TypeKind::Select(_) | TypeKind::Aggregate(_)) => {
                "; IDS can only ask that such an attribute has a value".into()
            }
            _ => String::new(),
        };
        if let Some(first) = hopeless.first() {
            let sentence = format!(
                "{} can never match {what}{hint}{}",
                Quoted(first),
                likewise(hopeless.len())
            );
            match hopeless.len() == listed.len() {
                true => self.never_matches(value, sentence),
                false => self.faults.warn(value.line, sentence),
            }
        } else if !can_match(value, kinds) {
            self.never_matches(value, format!("{what} can never be {value}"));
        }
    }
}

/// Ends a sentence about the first of several faulty values.
fn likewise(faulty: usize) -> String {
    match faulty {
        ..=1 => String::new(),
        _ => format!(" (and likewise {} more)", faulty - 1),
    }
}

fn kind_in_ids(of_value: Type) -> TypeKind {
    match of_value.name() {
        Some(COUNT) => TypeKind::Integer,
        _ => of_value.kind(),
    }
}

/// Whether the type is a date, a time or a duration, and the limit is not of that kind.
fn is_other_time(limit: Limit, of_value: Type) -> bool {
    let own = match limit {
        Limit::Moment(moment) => match moment.kind {
            MomentKind::Date => "IfcDate",
            MomentKind::Time => "IfcTime",
            MomentKind::DateTime => "IfcDateTime",
        },
        Limit::Duration(_) => "IfcDuration",
        Limit::Number(_) | Limit::Faulty => "",
    };
    let times = ["IfcDate", "IfcTime", "IfcDateTime", "IfcDuration"];
    of_value
        .name()
        .is_some_and(|name| name != own && times.contains(&name))
}

/// Whether a value of one of the kinds can be this choice, and meet the rest of its constraint.
fn can_be(choice: &str, constraint: &Constraint, kinds: &[TypeKind]) -> bool {
    kinds.iter().any(|kind| {
        let datum = match kind {
            TypeKind::Text | TypeKind::Binary => Some(Datum::Text(choice)),
            TypeKind::Enumeration(literals) => {
                literals.contains(&choice).then_some(Datum::Text(choice))
            }
            TypeKind::Boolean => boolean(choice).map(Datum::Boolean),
            TypeKind::Logical => boolean(&choice.to_ascii_lowercase()).map(Datum::Logical),
            TypeKind::Integer => integer(choice).map(Datum::Integer),
            TypeKind::Real => real(choice).map(Datum::Real),
            _ => None,
        };
        datum.is_some_and(|datum| constraint.admits_apart_from_choices(datum))
    })
}

/// Whether its patterns, bounds and lengths leave room for a value of one of the kinds.
fn can_match(constraint: &Constraint, kinds: &[TypeKind]) -> bool {
    let bounds = &constraint.bounds;
    let numeric = bounds
        .iter()
        .filter(|bound| matches!(bound.limit, Limit::Number(_)))
        .count();
    let admits = |datum| constraint.admits(datum);
    let suits = |kind: &TypeKind| match kind {
        TypeKind::Text | TypeKind::Binary => numeric == 0 && !constraint.counts_digits(),
        TypeKind::Enumeration(literals) => literals.iter().any(|it| constraint.admits_text(it)),
        TypeKind::Integer | TypeKind::Real => numeric == bounds.len() && !constraint.needs_text(),
        TypeKind::Boolean => [true, false].map(Datum::Boolean).into_iter().any(admits),
        TypeKind::Logical => [true, false].map(Datum::Logical).into_iter().any(admits),
        _ => false,
    };
    // Each limit must itself be within those on the other side, as far as the two can be compared.
    let is_empty = bounds.iter().any(|own| {
        let datum = match own.limit {
            Limit::Number(number) => Datum::Real(number),
            _ => Datum::Text(&own.text),
        };
        let mut opposite = bounds.iter().filter(|other| other.side != own.side);
        opposite.any(|other| other.compare(datum).is_some() && !other.admits(datum))
    });
    let lengths = constraint.shortest.zip(constraint.longest);
    !is_empty
        && lengths.is_none_or(|(shortest, longest)| shortest <= longest)
        && kinds.iter().any(suits)
}
