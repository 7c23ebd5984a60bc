//! Takes a struct apart into the properties that it stands for.
//!
//! A field is matched with a property just as in reading, so that a struct finds again what it wrote.

use super::properties::Holder;
use super::property_value::{Given, type_of};
use super::value::{NewValue, misfit};
use crate::error::{Error, ErrorKind, Result};
use crate::model::node::Node;
use crate::model::{Instance, Value};
use crate::query::units::unit_kind;
use crate::query::{Property, PropertyValue};
use crate::schema::Release;
use crate::schema::usage::{self, MemberTemplate};
use crate::typed::names::{ambiguous_field, property_matches, refuse_near_set_name};
use crate::typed::range_places;

type Fields = Vec<(&'static str, Node)>;

pub(super) struct Member {
    /// The whole name, such as `Outer.Inner`.
    pub name: String,
    pub holders: Vec<Holder>,
    pub value: Given,
}

/// One for each field that has a value, at any depth.
pub(super) fn members_of(
    object: Instance<'_>,
    set: &'static str,
    fields: Fields,
) -> Result<Vec<Member>> {
    let release = object.model.release();
    let present = object.properties_in(Some(set));
    if present.is_empty() {
        refuse_near_set_name(release, set)?;
    }
    let names = present
        .iter()
        .flat_map(|it| [Some(it.name()), it.holder_name()]);
    let mut known = Vec::from_iter(names.flatten().map(String::from));
    for member in usage::templates_named(release, set)
        .into_iter()
        .flat_map(|it| &it.members)
    {
        known.push(member.name.into());
        known.extend(
            member
                .members
                .iter()
                .map(|it| format!("{}.{}", member.name, it.name)),
        );
    }
    let mut members = Vec::new();
    Splitter {
        release,
        set,
        present,
        known,
    }
    .split(fields, &[], &mut members)?;
    Ok(members)
}

struct Splitter<'m> {
    release: Release,
    set: &'static str,
    present: Vec<Property<'m>>,
    /// The whole names of those, of the complex properties that hold them, and of the standard's.
    known: Vec<String>,
}

impl Splitter<'_> {
    fn split(&self, fields: Fields, holders: &[Holder], out: &mut Vec<Member>) -> Result<()> {
        let prefix = String::from_iter(holders.iter().map(|it| format!("{}.", it.name)));
        let siblings = names_of(&fields);
        for (field, node) in fields {
            let local = self.spelling(&prefix, field, &siblings)?;
            let name = format!("{prefix}{local}");
            let standard = usage::members_named(self.release, self.set, &name)
                .first()
                .copied();
            let present = self.present.iter().rfind(|it| it.name() == name);
            let in_field = |error: Error| error.prefixed(format_args!("in {name}"));
            let value = match without_wrappers(node) {
                Node::None => continue,
                Node::Struct(_, bounds) if let Some(places) = range_places(&names_of(&bounds)) => {
                    if bounds.iter().all(|(_, bound)| *bound == Node::None) {
                        continue;
                    }
                    self.range(places.into_iter().zip(bounds), present, standard)
                }
                Node::Struct(usage, fields) => {
                    if present.is_some_and(|it| it.instance().members_position().is_none()) {
                        let message = "it is no complex property, so its field cannot be a struct";
                        return Err(in_field(misfit(message.into())));
                    }
                    let usage = standard.and_then(|it| it.detail).unwrap_or(usage);
                    self.split(
                        fields,
                        &[holders, &[Holder { name: local, usage }]].concat(),
                        out,
                    )?;
                    continue;
                }
                node => self.plain_or_table(node, standard),
            };
            let value = value.map_err(in_field)?;
            out.push(Member {
                name,
                holders: holders.to_vec(),
                value,
            });
        }
        Ok(())
    }

    /// The name that the model or the standard has for a field, or else its own.
    fn spelling(&self, prefix: &str, field: &str, siblings: &[&str]) -> Result<String> {
        let known = || self.known.iter().filter_map(|it| it.strip_prefix(prefix));
        if known().any(|it| it == field) {
            return Ok(field.into());
        }
        let mut alike = known().filter(|it| property_matches(field, it) && !siblings.contains(it));
        let first = alike.next().unwrap_or(field);
        match alike.find(|other| *other != first) {
            Some(other) => Err(ambiguous_field(field, first, other)),
            None => Ok(first.into()),
        }
    }

    fn plain_or_table(&self, node: Node, standard: Option<&MemberTemplate>) -> Result<Given> {
        let types = standard.map_or([None; 2], |it| [it.value_type, it.detail]);
        let is_row = |node: &Node| matches!(node, Node::List(cells) if cells.len() == 2);
        let rows = match node {
            Node::List(rows) if !rows.is_empty() && rows.iter().all(is_row) => rows,
            node => {
                return Ok(Given::Plain(
                    self.retyped(NewValue::from_node(node)?, types[0]),
                ));
            }
        };
        let mut columns = [Vec::new(), Vec::new()];
        for row in rows {
            let Node::List(cells) = row else { continue };
            for (at, cell) in cells.into_iter().enumerate() {
                columns[at].push(self.retyped(NewValue::from_node(cell)?, types[at]));
            }
        }
        let [defining, defined] = columns;
        Ok(Given::Table(defining, defined))
    }

    /// What the struct does not give stays as the present range has it.
    fn range(
        &self,
        bounds: impl Iterator<Item = (usize, (&'static str, Node))>,
        present: Option<&Property<'_>>,
        standard: Option<&MemberTemplate>,
    ) -> Result<Given> {
        let mut values = [const { NewValue::Unset }; 3];
        for (place, (_, bound)) in bounds {
            values[place] = NewValue::from_node(bound)?;
        }
        let given_type = values.iter().find_map(type_of).map(String::from);
        if let Some(present) = present
            && let PropertyValue::Bounded {
                lower,
                upper,
                set_point,
            } = present.value()
        {
            for (value, old) in values.iter_mut().zip([lower, upper, set_point]) {
                if *value == NewValue::Unset {
                    *value = self.in_si(present, old)?;
                }
            }
        }
        let wanted = standard
            .and_then(|it| it.value_type)
            .or(given_type.as_deref());
        Ok(Given::Range(
            values.map(|value| self.retyped(value, wanted)),
        ))
    }

    fn in_si(&self, property: &Property<'_>, value: Value<'_>) -> Result<NewValue> {
        let (Value::Typed(typed), Some(number)) = (&value, value.as_f64()) else {
            return Ok(value.into());
        };
        let scale = property
            .any_unit()?
            .scale_for(self.release, typed.type_name());
        let scale = scale.ok_or_else(|| {
            let message =
                format!("its present {value} has no known unit; give each of its values anew");
            Error::new(ErrorKind::Unit, message)
        })?;
        Ok(NewValue::typed(typed.type_name(), scale.apply(number)))
    }

    /// A length serves for a positive length, as it does in reading. The rules of the wanted type still apply.
    fn retyped(&self, value: NewValue, wanted: Option<&str>) -> NewValue {
        let kind = |name: &str| unit_kind(self.release, name);
        match (value, wanted) {
            (NewValue::Typed(name, inner), Some(wanted))
                if kind(&name).is_some() && kind(&name) == kind(wanted) =>
            {
                NewValue::Typed(wanted.into(), inner)
            }
            (NewValue::List(items), _) => NewValue::List(
                items
                    .into_iter()
                    .map(|item| self.retyped(item, wanted))
                    .collect(),
            ),
            (value, _) => value,
        }
    }
}

fn names_of(fields: &Fields) -> Vec<&'static str> {
    fields.iter().map(|(name, _)| *name).collect()
}

/// A newtype of the user's own says nothing, unless it is named after a type of the schema.
fn without_wrappers(node: Node) -> Node {
    match node {
        Node::Newtype(name, inner) if !name.starts_with("Ifc") => without_wrappers(*inner),
        node => node,
    }
}
