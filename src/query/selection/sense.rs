//! Refuses a filter that no model could meet. Each error is a sentence that says why.

use super::query::{Comparison, Filter, Keyword, Literal, Subject, Wanted};
use crate::query::attributes::{attributes_named, object_attribute_names};
use crate::query::units::{Written, si_kind, split_number};
use crate::schema::Release;
use crate::schema::usage;
use crate::text::{Quoted, suggestion};
use strum::VariantNames;

pub(super) fn of_subject(subject: &Subject) -> Result<(), String> {
    let Subject::Attribute(name) = subject else {
        return Ok(());
    };
    if attributes_named(name).next().is_some() {
        return Ok(());
    }
    let known = object_attribute_names().chain(Keyword::VARIANTS.iter().copied());
    let hint = match (&*name.to_lowercase(), suggestion(name, known)) {
        ("storey" | "space" | "container" | "building", _) => "; perhaps location is meant".into(),
        ("system" | "zone", _) => "; perhaps group is meant".into(),
        (_, hint) if !hint.is_empty() => hint,
        _ => "; a property needs its set before it, as in Pset_WallCommon.FireRating".into(),
    };
    Err(format!(
        "no object has the attribute {}{hint}",
        Quoted(name)
    ))
}

pub(super) fn of_value(filter: &Filter) -> Result<(), String> {
    let literal = match &filter.wanted {
        Wanted::Literal(literal) => literal,
        _ if filter.comparison == Comparison::Equal => return Ok(()),
        _ => return Err("NULL and patterns go only with = and !=".into()),
    };
    if filter.comparison.is_ordering() && literal.number.is_none() && literal.moment.is_none() {
        return Err(no_number(
            literal,
            "only numbers, and dates as 2026-01-31, have an order",
        ));
    }
    match &filter.subject {
        Subject::Attribute(name) => of_attribute(name, literal),
        Subject::Property { set, name } => match set.exact().zip(name.exact()) {
            Some((set, name)) => of_property(set, name, literal),
            None => Ok(()),
        },
        Subject::Related(_) => Ok(()),
    }
}

fn of_attribute(name: &str, literal: &Literal) -> Result<(), String> {
    if attributes_named(name).all(|it| it.row().ty.shape.is_real()) && literal.number.is_none() {
        return Err(no_number(literal, &format!("{name} is a number")));
    }
    let types = attributes_named(name).map(|it| (it.entity.release(), it.value_type().name()));
    of_unit(name, literal, types)
}

fn of_property(set: &str, name: &str, literal: &Literal) -> Result<(), String> {
    let types_in = |release| {
        let templates = usage::members_named(release, set, name).into_iter();
        templates.map(move |it| (release, it.declared_type(release)))
    };
    let releases = [Release::Ifc4, Release::Ifc4x3, Release::Ifc2x3];
    of_unit(name, literal, releases.into_iter().flat_map(types_in))
}

/// Refuses a unit that measures none of the types that the subject is declared with.
fn of_unit(
    name: &str,
    literal: &Literal,
    types: impl Iterator<Item = (Release, Option<&'static str>)>,
) -> Result<(), String> {
    let Some((_, Some(unit))) = literal.number else {
        return Ok(());
    };
    let mut misfit = None;
    for (release, value_type) in types {
        match value_type.and_then(|it| si_kind(release, it)) {
            kind @ Some(_) if !unit.measures(kind) => misfit = value_type,
            _ => return Ok(()),
        }
    }
    misfit.map_or(Ok(()), |value_type| {
        let text = Quoted(&literal.text);
        Err(format!(
            "{name} is an {value_type}, and {text} measures something else"
        ))
    })
}

pub(super) fn no_number(literal: &Literal, otherwise: &str) -> String {
    match split_number(&literal.text) {
        Some((_, unit)) if unit.starts_with(char::is_alphabetic) => {
            let hint = suggestion(unit, Written::COMMON.into_iter());
            format!("the unit {} is not known{hint}", Quoted(unit))
        }
        _ => format!("{} is no number; {otherwise}", Quoted(&literal.text)),
    }
}
