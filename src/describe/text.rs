//! A description as a page for people.

use super::facts::{Attribute, Change, Description, Inverse, Member};
use crate::schema::usage::StandardPort;
use crate::schema::usage::composition::StandardPart;
use crate::text::alternatives;
use std::fmt;

const ITEMS_PER_LINE: usize = 4;

/// The code of each language of the names, and what it is called.
const LANGUAGES: [(&str, &str); 3] = [("en", "English"), ("de", "German"), ("fr", "French")];

/// A heading, and rows in aligned columns; nothing if there are no rows.
fn section<const N: usize>(
    f: &mut fmt::Formatter<'_>,
    heading: &str,
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    let rows: Vec<_> = rows.collect();
    let widths: [usize; N] = std::array::from_fn(|at| {
        rows.iter()
            .map(|row| row[at].chars().count())
            .max()
            .unwrap_or(0)
    });
    if !rows.is_empty() {
        write!(f, "\n\n{heading}")?;
    }
    rows.iter().try_for_each(|row| {
        let line: String = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("  {cell:width$}"))
            .collect();
        write!(f, "\n{}", line.trim_end())
    })
}

fn list(f: &mut fmt::Formatter<'_>, heading: &str, items: &[&str]) -> fmt::Result {
    section(
        f,
        heading,
        items.chunks(ITEMS_PER_LINE).map(|line| [line.join(", ")]),
    )
}

fn cell(text: Option<&str>) -> String {
    text.unwrap_or_default().to_owned()
}

fn attribute_row(found: &Attribute) -> [String; 5] {
    let need = if found.derived {
        "derived"
    } else if found.optional {
        "optional"
    } else {
        "required"
    };
    [
        found.number.to_string(),
        found.name.into(),
        found.r#type.clone(),
        need.into(),
        found.declared_by.into(),
    ]
}

fn inverse_row(found: &Inverse) -> [String; 4] {
    let source = format!("{}.{}", found.entity, found.attribute);
    [
        found.name.into(),
        found.cardinality(),
        source,
        found.declared_by.into(),
    ]
}

fn port_row(port: &StandardPort) -> [String; 4] {
    [
        Some(port.name),
        port.flow,
        port.system_type,
        port.predefined_type,
    ]
    .map(cell)
}

fn part_row(part: &StandardPart) -> [String; 3] {
    let condition = part.predefined_type.map(|it| format!("if it is {it}"));
    [
        part.entity.into(),
        cell(part.part_predefined_type),
        cell(condition.as_deref()),
    ]
}

fn member_row(found: &Member) -> [String; 4] {
    let types = Vec::from_iter([found.r#type, found.defined_type].into_iter().flatten());
    let members = found.members.iter().map(|member| member.name);
    [
        found.name.into(),
        cell(found.kind.as_deref()),
        types.join(" gives "),
        Vec::from_iter(found.values.iter().copied().chain(members)).join(", "),
    ]
}

fn change_row(found: &Change) -> [String; 4] {
    [
        found.release.into(),
        found.item.clone(),
        found.change.into(),
        cell(found.detail.as_deref()),
    ]
}

impl Description {
    fn write_title(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let adjective = if self.is_abstract { "abstract " } else { "" };
        let kind = self.kind.replace('_', " ");
        write!(f, "{}: {adjective}{kind} in {}", self.name, self.release)?;
        if let Some(replacements) = &self.deprecated {
            write!(f, "\nDeprecated; use {}", alternatives(replacements))?;
        }
        let name = |(code, language): (&str, &str)| {
            Some([language.into(), (*self.names.get(code)?).into()])
        };
        section(f, "Names", LANGUAGES.into_iter().filter_map(name))
    }

    /// What EXPRESS says.
    fn write_declaration(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        list(f, "Supertypes", &self.supertypes)?;
        list(f, "Subtypes", &self.subtypes)?;
        section(f, "Attributes", self.attributes.iter().map(attribute_row))?;
        for attribute in &self.attributes {
            list(
                f,
                &format!("Values of {}", attribute.name),
                &attribute.values,
            )?;
        }
        section(f, "Inverses", self.inverses.iter().map(inverse_row))?;
        list(f, "Underlying type", self.underlying.as_deref().as_slice())?;
        let heading = if self.kind == "select" {
            "Members"
        } else {
            "Values"
        };
        list(f, heading, &self.values)?;
        let rules = self
            .rules
            .iter()
            .map(|rule| [rule.name.clone(), cell(rule.sentence.as_deref())]);
        section(f, "Rules", rules)
    }

    /// What the standard says beyond that.
    fn write_usage(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sets = self
            .property_sets
            .iter()
            .map(|set| [set.name.into(), set.applies_to.into()]);
        section(f, "Property and quantity sets", sets)?;
        section(f, "Ports", self.ports.iter().map(port_row))?;
        list(f, "Material constituents", &self.constituents)?;
        section(f, "Parts", self.parts.iter().map(part_row))?;
        list(f, "Applies to", &self.applies_to)?;
        section(f, "Members", self.properties.iter().map(member_row))
    }
}

/// Every kind of description has the same sections, and those that are empty print nothing.
impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(rule) = &self.normative {
            let kind = self.kind.replace('_', " ");
            let releases = rule.releases.join(", ");
            write!(
                f,
                "{}: {kind}, version {}, for {releases}\n{}",
                self.name, rule.version, rule.sentence
            )?;
            return rule
                .needs
                .map_or(Ok(()), |it| write!(f, "\nIt is not run, as it needs {it}."));
        }
        self.write_title(f)?;
        self.write_declaration(f)?;
        self.write_usage(f)?;
        section(f, "Changes", self.changes.iter().map(change_row))
    }
}
