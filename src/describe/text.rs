//! A description as a page for people.

use super::{Description, Inverse};
use crate::text::alternatives;
use std::fmt;

impl Inverse {
    pub(super) fn cardinality(&self) -> String {
        format!(
            "[{}:{}]",
            self.min,
            self.max.map_or("?".into(), |max| max.to_string())
        )
    }
}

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
    section(f, heading, items.chunks(4).map(|line| [line.join(", ")]))
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |text: Option<&str>| text.unwrap_or_default().to_owned();
        write!(
            f,
            "{}: {}{} in {}",
            self.name,
            if self.is_abstract { "abstract " } else { "" },
            self.kind.replace('_', " "),
            self.release
        )?;
        if let Some(replacements) = &self.deprecated {
            write!(f, "\nDeprecated; use {}", alternatives(replacements))?;
        }
        let languages = [("en", "English"), ("de", "German"), ("fr", "French")];
        section(
            f,
            "Names",
            languages.into_iter().filter_map(|(code, language)| {
                Some([language.into(), (*self.names.get(code)?).into()])
            }),
        )?;
        list(f, "Supertypes", &self.supertypes)?;
        list(f, "Subtypes", &self.subtypes)?;
        let attributes = self.attributes.iter().map(|found| {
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
        });
        section(f, "Attributes", attributes)?;
        self.attributes
            .iter()
            .try_for_each(|found| list(f, &format!("Values of {}", found.name), &found.values))?;
        let inverses = self.inverses.iter().map(|found| {
            [
                found.name.into(),
                found.cardinality(),
                format!("{}.{}", found.entity, found.attribute),
                found.declared_by.into(),
            ]
        });
        section(f, "Inverses", inverses)?;
        section(
            f,
            "Underlying type",
            self.underlying
                .iter()
                .map(|underlying| [underlying.clone()]),
        )?;
        list(
            f,
            if self.kind == "select" {
                "Members"
            } else {
                "Values"
            },
            &self.values,
        )?;
        section(
            f,
            "Rules",
            self.rules
                .iter()
                .map(|rule| [rule.name.clone(), text(rule.sentence.as_deref())]),
        )?;
        section(
            f,
            "Property and quantity sets",
            self.property_sets
                .iter()
                .map(|set| [set.name.into(), set.applies_to.into()]),
        )?;
        section(
            f,
            "Ports",
            self.ports.iter().map(|port| {
                [
                    Some(port.name),
                    port.flow,
                    port.system_type,
                    port.predefined_type,
                ]
                .map(text)
            }),
        )?;
        list(f, "Applies to", &self.applies_to)?;
        section(
            f,
            "Members",
            self.properties.iter().map(|found| {
                [
                    found.name.into(),
                    text(found.kind.as_deref()),
                    text(found.r#type),
                    found.values.join(", "),
                ]
            }),
        )?;
        section(
            f,
            "Changes",
            self.changes.iter().map(|found| {
                [
                    found.release.into(),
                    found.item.clone(),
                    found.change.into(),
                    text(found.detail.as_deref()),
                ]
            }),
        )
    }
}
