//! The text of each item.
//!
//! Fields, members and variants have a line each, and nothing is numbered across items, so that a
//! change to one entity changes its own lines and its line in each group, and no others.

use super::items::{
    Accessor, Body, Choice, Facts, Field, Group, InverseTrait, Literal, NamedType, Plain, Record,
    Rule, RustType, Struct, Subtypes, Target,
};
use super::names::{self, unraw};
use crate::emit::joined;
use heck::ToUpperCamelCase;
use std::fmt::{Display, Formatter, Result};

/// The column at which lists in documentation wrap.
const WIDTH: usize = 100;

/// The items, each after an empty line.
pub fn all(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| format!("\n{item}")).collect()
}

/// The module's `mod.rs`, given its variant of `Release`.
pub fn root(release: &str) -> String {
    format!(
        "\
#[cfg(feature = \"builders\")]
mod builders;
mod entities;
mod groups;
pub mod inverses;
mod records;
#[cfg(feature = \"sets\")]
pub mod sets;
mod types;

pub use entities::*;
pub use groups::*;
pub use inverses::*;
pub use types::*;

const RELEASE: crate::schema::Release = crate::schema::Release::{release};

/// A whole document, for [`from_str`](crate::from_str) and [`to_string`](crate::to_string).
pub type IfcXml = crate::typed::Document<AnyEntity>;
"
    )
}

impl Display for RustType<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Integer => f.write_str("i64"),
            Self::Real => f.write_str("f64"),
            Self::Boolean => f.write_str("bool"),
            Self::Logical => f.write_str("Logical"),
            Self::String => f.write_str("String"),
            Self::Binary => f.write_str("Binary"),
            Self::List(item) => write!(f, "Vec<{item}>"),
            Self::Reference(target) => write!(f, "Ref<{target}>"),
            Self::Named(name) => f.write_str(name),
        }
    }
}

impl Display for Target<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Struct(name) => f.write_str(name),
            Self::Group(name) => write!(f, "Any{name}"),
            Self::Everything => f.write_str("AnyEntity"),
        }
    }
}

impl Display for Rule<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "`{}.{}`", self.owner, self.label)
    }
}

fn facts(f: &mut Formatter<'_>, indent: &str, facts: &Facts<'_>) -> Result {
    let supertypes = facts.supertypes.iter();
    let supertypes = supertypes.map(|name| format!("[`{name}`](Any{name})"));
    let required = facts.required.iter().map(|name| format!("`{name}`"));
    let inverses = facts.inverse_owners.iter();
    let inverses = inverses.map(|name| format!("[`{name}Inverses`]"));
    paragraph(f, indent, "Supertypes", &joined(supertypes, ", "))?;
    paragraph(f, indent, "EXPRESS requires", &joined(required, ", "))?;
    paragraph(f, indent, "Rules", &joined(&facts.rules, ", "))?;
    paragraph(f, indent, "Inverses", &joined(inverses, ", "))
}

/// A labelled list as a paragraph of documentation, or nothing if the list is empty.
pub fn paragraph(f: &mut Formatter<'_>, indent: &str, label: &str, list: &str) -> Result {
    if list.is_empty() {
        return Ok(());
    }
    writeln!(f, "{indent}///")?;
    let mut line = format!("{indent}/// {label}:");
    for word in format!("{list}.").split(' ') {
        if line.len() + 1 + word.len() > WIDTH {
            writeln!(f, "{line}")?;
            line = format!("{indent}///");
        }
        line = format!("{line} {word}");
    }
    writeln!(f, "{line}")
}

/// A section of a macro call, such as `members { … }`, with a line for each entry.
fn section(
    f: &mut Formatter<'_>,
    head: impl Display,
    entries: impl IntoIterator<Item = impl Display>,
) -> Result {
    writeln!(f, "    {head} {{")?;
    for entry in entries {
        writeln!(f, "        {entry},")?;
    }
    writeln!(f, "    }}")
}

impl Display for Struct<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let name = self.name;
        write!(f, "/// The entity `{name}`")?;
        if self.has_subtypes {
            write!(f, ", without its subtypes, which [`Any{name}`] has")?;
        }
        writeln!(f, ".")?;
        facts(f, "", &self.facts)?;
        for (label, names) in [
            ("Property and quantity sets", &self.concepts.sets),
            ("Ports", &self.concepts.ports),
            ("Material constituents", &self.concepts.constituents),
            ("Parts", &self.concepts.parts),
        ] {
            let names = names.iter().map(|name| format!("`{name}`"));
            paragraph(f, "", label, &joined(names, ", "))?;
        }
        f.write_str("#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]\n")?;
        f.write_str("#[serde(rename_all = \"PascalCase\", from = \"Read<Self>\")]\n")?;
        writeln!(f, "pub struct {name} {{")?;
        for field in &self.fields {
            write!(f, "{field}")?;
        }
        writeln!(f, "}}\nentity! {{\n    {name};")?;
        section(f, "within", &self.within)?;
        let entry = |field: &Field<'_>| {
            let position = field.position;
            format!("{position} {} {:?}", field.rust_name, field.attribute)
        };
        let head = format!("fields in Record{}", self.fields.len());
        section(f, head, self.fields.iter().map(entry))?;
        writeln!(f, "}}")
    }
}

impl Display for Field<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let attribute = self.attribute;
        let need = if self.is_optional {
            "optional"
        } else {
            "required"
        };
        writeln!(f, "    /// `{}.{attribute}`, {need}.", self.declared_by)?;
        // `rename_all` cannot restore a run of capitals, as in `SourceCRS`.
        if unraw(&self.rust_name).to_upper_camel_case() != attribute {
            writeln!(f, "    #[serde(rename = {attribute:?})]")?;
        }
        writeln!(f, "    pub {}: Option<{}>,", self.rust_name, self.ty)
    }
}

impl Display for Record {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "record! {{\n    Record{};", self.field_count)?;
        for number in 0..self.field_count {
            writeln!(f, "    field{number}: T{number},")?;
        }
        writeln!(f, "}}")
    }
}

impl Display for Group<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let name = self.entity.map_or(Target::Everything, Target::Group);
        writeln!(f, "group! {{")?;
        match self.entity {
            Some(entity) => writeln!(
                f,
                "    /// The substitution group of `{entity}`: an instance of it, or of any subtype."
            )?,
            None => writeln!(f, "    /// An instance of any entity.")?,
        }
        facts(f, "    ", &self.facts)?;
        writeln!(f, "    {name} = {:?};", self.entity.unwrap_or_default())?;
        section(f, "within", &self.within)?;
        section(f, "members", &self.members)?;
        writeln!(f, "}}")?;
        entries(f, "accessors", name, &self.accessors)
    }
}

/// A call of a macro that takes a type and a list, or nothing if the list is empty.
fn entries(
    f: &mut Formatter<'_>,
    macro_name: &str,
    owner: impl Display,
    entries: &[impl Display],
) -> Result {
    if entries.is_empty() {
        return Ok(());
    }
    writeln!(f, "{macro_name}! {{\n    {owner};")?;
    for entry in entries {
        writeln!(f, "    {entry},")?;
    }
    writeln!(f, "}}")
}

impl Display for Accessor<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let field = &self.field;
        write!(f, "{} {}", field.position, field.rust_name)?;
        if self.is_in_every_member {
            write!(f, " {}_mut", unraw(&field.rust_name))?;
        }
        write!(f, ": {}", field.ty)
    }
}

impl Display for InverseTrait<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "inverses! {{")?;
        writeln!(f, "    {}Inverses for {};", self.entity, self.owner)?;
        for method in &self.methods {
            let inverse = method.declaration;
            let attribute = &inverse.attribute;
            let max = inverse.max.map_or("?".into(), |max| max.to_string());
            writeln!(
                f,
                "    /// `{} : SET [{}:{max}] OF {} FOR {attribute}`",
                inverse.name, inverse.min, inverse.entity
            )?;
            let name = &method.rust_name;
            writeln!(f, "    {name}: {} for {attribute:?},", method.source)?;
        }
        writeln!(f, "}}")
    }
}

impl Display for NamedType<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let name = self.name;
        match &self.body {
            Body::Alias { ty, rules } => {
                writeln!(f, "/// The defined type `{name}`.")?;
                paragraph(f, "", "Rules", &joined(rules, ", "))?;
                writeln!(f, "pub type {name} = {ty};")
            }
            Body::Enumeration(literals) => enumeration(f, name, literals),
            Body::Select(choices) => select(f, name, choices),
        }
    }
}

fn enumeration(f: &mut Formatter<'_>, name: &str, literals: &[Literal]) -> Result {
    writeln!(f, "enumeration! {{\n    {name};")?;
    for literal in literals {
        writeln!(f, "    {} {:?}", literal.rust_name, literal.text)?;
    }
    writeln!(f, "}}")?;
    let corrections = literals.iter().filter_map(|literal| {
        let released = &literal.rust_name;
        Some(format!("{} = {released}", names::corrected(released)?))
    });
    entries(f, "respellings", name, &Vec::from_iter(corrections))
}

fn select(f: &mut Formatter<'_>, name: &str, choices: &[Choice<'_>]) -> Result {
    writeln!(f, "/// The select `{name}`.")?;
    f.write_str("#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]\n")?;
    writeln!(f, "#[non_exhaustive]\npub enum {name} {{")?;
    let mut references = Vec::new();
    let mut conversions = Vec::new();
    for Choice {
        name, ty, subtypes, ..
    } in choices
    {
        writeln!(f, "    /// An `{name}`.\n    {name}({ty}),")?;
        if let RustType::Reference(target) = ty {
            references.push(format!("{name}: {target}"));
        }
        match subtypes {
            Subtypes::Within(group) => conversions.push(format!("{name}: [within {group}]")),
            Subtypes::Listed(targets) => {
                conversions.extend(targets.iter().map(|target| format!("{name}: {target}")));
            }
        }
    }
    writeln!(f, "}}\nimpl SealedValue for {name} {{}}")?;
    select_values(f, name, choices)?;
    entries(f, "select_references", name, &references)?;
    entries(f, "select_subtypes", name, &conversions)
}

fn select_values(f: &mut Formatter<'_>, name: &str, choices: &[Choice<'_>]) -> Result {
    if choices.iter().all(|choice| choice.plain.is_none()) {
        return Ok(());
    }
    writeln!(f, "select_values! {{\n    {name};")?;
    for (head, plain) in [
        ("reals", Plain::Real),
        ("integers", Plain::Integer),
        ("texts", Plain::Text),
        ("booleans", Plain::Boolean),
        ("logicals", Plain::Logical),
    ] {
        let of_kind = choices.iter().filter(|choice| choice.plain == Some(plain));
        section(f, head, of_kind.map(|choice| choice.name))?;
    }
    writeln!(f, "}}")
}
