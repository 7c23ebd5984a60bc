//! A struct for each standard property or quantity set, for the feature `sets`.

use super::names;
use super::print::paragraph;
use super::types::target;
use crate::emit::joined;
use crate::express::ast::TypeExpr;
use crate::tables::{Declared, Tables};
use crate::usage::parsed::{Member, Set};
use anyhow::{Result, bail, ensure};
use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Write};

pub const HEAD: &str = "\
//! The standard property and quantity sets, for [`Model::property_set`] and
//! [`Model::set_property_set`]. Every measure is in SI.

use super::*;
use crate::typed::parts::macros::*;

pub use crate::typed::Bounded;
";

/// `Pset_WallCommon` gives `PsetWallCommon`.
pub fn rust_name(name: &str) -> String {
    name.replace('_', "")
}

/// Those that get a struct. The standard names a few sets, but publishes no members for them.
pub fn with_members<'s, 'u>(sets: &'s [Set<'u>]) -> impl Iterator<Item = &'s Set<'u>> {
    sets.iter().filter(|set| !set.members.is_empty())
}

pub fn source(tables: &Tables<'_>, sets: &[Set<'_>]) -> Result<String> {
    let mut module = Module {
        tables,
        structs: String::new(),
        complex: BTreeMap::new(),
        enumerations: BTreeMap::new(),
    };
    for set in with_members(sets) {
        let kind = if set.name.starts_with("Qto_") {
            "quantity"
        } else {
            "property"
        };
        let targets = joined(set.targets.iter().map(|it| format!("`{it}`")), ", ");
        let doc = fmt::from_fn(|f| {
            writeln!(f, "/// The {kind} set `{}`.", set.name)?;
            paragraph(f, "", "It applies to", &targets)
        });
        let text = module.struct_text(set.name, &set.members)?;
        write!(module.structs, "\n{doc}{text}")?;
    }
    let mut text = module.structs;
    for (usage, body) in module.complex {
        write!(text, "\n/// The complex property `{usage}`.\n{body}")?;
    }
    for (name, literals) in module.enumerations {
        write!(text, "\nset_enumeration! {{\n    {name};\n{literals}}}\n")?;
    }
    Ok(text)
}

struct Module<'t, 'a> {
    tables: &'t Tables<'a>,
    structs: String,
    /// The struct for each usage name of a complex property.
    complex: BTreeMap<String, String>,
    /// By Rust name, a line for each literal.
    enumerations: BTreeMap<String, String>,
}

impl Module<'_, '_> {
    fn struct_text(&mut self, name: &str, members: &[Member<'_>]) -> Result<String> {
        let mut text = format!(
            "#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]\n\
             #[serde(rename = {name:?})]\npub struct {} {{\n",
            type_name(name)
        );
        for member in members {
            let (ty, field) = (self.field_type(name, member)?, names::field(member.name));
            let name = member.name;
            writeln!(text, "    /// `{name}`.\n    #[serde(rename = {name:?})]")?;
            writeln!(text, "    pub {field}: Option<{ty}>,")?;
        }
        Ok(text + "}\n")
    }

    fn field_type(&mut self, holder: &str, member: &Member<'_>) -> Result<String> {
        let value = self.value_type(member.value_type);
        Ok(match member.kind {
            "SINGLE" | "REFERENCE" => value,
            "ENUMERATED" => self.enumeration(holder, member),
            "LIST" => format!("Vec<{value}>"),
            "BOUNDED" => format!("Bounded<{value}>"),
            "TABLE" => format!("Vec<({value}, {})>", self.value_type(member.detail)),
            "COMPLEX" => {
                let text = self.struct_text(member.detail, &member.members)?;
                let known = self
                    .complex
                    .entry(member.detail.into())
                    .or_insert(text.clone());
                ensure!(*known == text, "{} has two forms", member.detail);
                type_name(member.detail)
            }
            kind => self.amount_type(kind)?,
        })
    }

    /// Any value will do where the template names no type, or one that the release lacks.
    fn value_type(&self, name: &str) -> String {
        match self.tables.find(name) {
            Ok(Declared::Entity(entity)) => format!("Ref<{}>", target(self.tables, entity)),
            Ok(declared) => self.tables.name_of(declared).into(),
            Err(_) => "IfcValue".into(),
        }
    }

    /// That of the number in a quantity of this kind.
    fn amount_type(&self, kind: &str) -> Result<String> {
        let entity = &self.tables.entities[self.tables.entity(&format!("IfcQuantity{kind}"))?];
        match entity.declaration.attributes.first().map(|it| &it.ty) {
            Some(TypeExpr::Named(name)) => Ok(self.value_type(name)),
            _ => bail!("a quantity of the kind {kind} has no amount"),
        }
    }

    /// Where the standard gives one name to two lists, the later is named after its set and member.
    fn enumeration(&mut self, holder: &str, member: &Member<'_>) -> String {
        let mut seen = HashSet::new();
        let variants = member.values.iter().map(|it| (names::set_variant(it), it));
        let variants = variants.filter(|(variant, _)| seen.insert(variant.clone()));
        let lines =
            String::from_iter(variants.map(|(name, text)| format!("    {name} {text:?}\n")));
        let mut name = rust_name(member.detail);
        if self
            .enumerations
            .get(&name)
            .is_some_and(|known| *known != lines)
        {
            let set = holder.trim_start_matches("Pset_");
            name = rust_name(&format!("PEnum{set}{}", member.name));
        }
        self.enumerations.insert(name.clone(), lines);
        name
    }
}

/// A complex property's usage name has a prefix in capitals, which gives way to `Complex`.
fn type_name(name: &str) -> String {
    match name.split_once('_') {
        Some(("Pset" | "Qto", _)) => rust_name(name),
        Some((_, rest)) => format!("Complex{}", rust_name(rest)),
        None => format!("Complex{name}"),
    }
}
