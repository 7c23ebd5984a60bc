//! The structs, the `Any…` enums and the inverse traits.

use super::{Emitter, names};
use crate::emit::joined;
use crate::express::ast;
use anyhow::Result;
use heck::ToUpperCamelCase;
use std::fmt::Write;

impl Emitter<'_> {
    /// The attributes that an instance has values for, with their positions.
    fn explicit(
        &self,
        entity: usize,
    ) -> impl Iterator<Item = (usize, &crate::tables::Attribute<'_>)> {
        let found = &self.tables.entities[entity];
        let all = found
            .attributes
            .iter()
            .map(|at| &self.tables.attributes[*at])
            .enumerate();
        all.filter(|(position, _)| found.derived >> position & 1 == 0)
    }

    fn concrete(&self, range: std::ops::RangeInclusive<usize>) -> Vec<&str> {
        let mut found: Vec<_> = range
            .map(|at| self.tables.entities[at].declaration)
            .filter(|entity| !entity.is_abstract)
            .map(|entity| &*entity.name)
            .collect();
        found.sort_unstable();
        found
    }

    fn facts(&self, entity: usize) -> String {
        let lineage: Vec<&ast::Entity> = self
            .tables
            .lineage(entity)
            .map(|at| self.tables.entities[at].declaration)
            .collect();
        let required = self
            .explicit(entity)
            .filter(|(_, found)| !found.declaration.optional);
        let labels = lineage.iter().rev().flat_map(|entity| {
            let labels = entity
                .uniques
                .iter()
                .map(|unique| &unique.label)
                .chain(entity.rules.iter().map(|rule| &rule.label));
            labels.map(|label| format!("`{}.{label}`", entity.name))
        });
        let with_inverses = lineage.iter().filter(|entity| !entity.inverses.is_empty());
        [
            (
                "Supertypes",
                joined(
                    lineage[1..]
                        .iter()
                        .map(|entity| format!("[`{0}`](Any{0})", entity.name)),
                    ", ",
                ),
            ),
            (
                "EXPRESS requires",
                joined(
                    required
                        .map(|(_, found)| format!("`{}`", names::field(&found.declaration.name))),
                    ", ",
                ),
            ),
            ("Rules", joined(labels, ", ")),
            (
                "Inverses",
                joined(
                    with_inverses.map(|entity| format!("[`{}Inverses`]", entity.name)),
                    ", ",
                ),
            ),
        ]
        .iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(label, text)| format!("///\n/// {label}: {text}.\n"))
        .collect()
    }

    /// The groups that hold the entity, nearest first.
    fn groups_above(&self, entity: usize, skipped: usize) -> String {
        let groups = self
            .tables
            .lineage(entity)
            .skip(skipped)
            .filter(|at| self.has_group(*at))
            .map(|at| self.any(at));
        joined(groups.chain(["AnyEntity".into()]), " ")
    }

    pub fn structs(&self) -> Result<String> {
        let mut out = String::new();
        for (entity, found) in self
            .tables
            .entities
            .iter()
            .enumerate()
            .filter(|(_, found)| !found.declaration.is_abstract)
        {
            let name = &found.declaration.name;
            let subtypes = if self.has_group(entity) {
                format!(", without its subtypes, which [`Any{name}`] has")
            } else {
                String::new()
            };
            write!(
                out,
                "\n/// The entity `{name}`{subtypes}.\n{}",
                self.facts(entity)
            )?;
            writeln!(
                out,
                "#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]\n#[serde(rename_all = \"PascalCase\")]"
            )?;
            writeln!(out, "pub struct {name} {{")?;
            let mut fields = Vec::new();
            for (position, attribute) in self.explicit(entity) {
                let declared = attribute.declaration;
                let field = names::field(&attribute.declaration.name);
                let need = if declared.optional {
                    "optional"
                } else {
                    "required"
                };
                writeln!(
                    out,
                    "    /// `{}.{}`, {need}.",
                    self.tables.entity_name(attribute.entity),
                    declared.name
                )?;
                if field.trim_start_matches("r#").to_upper_camel_case() != declared.name {
                    writeln!(out, "    #[serde(rename = {:?})]", declared.name)?;
                }
                writeln!(
                    out,
                    "    pub {field}: Option<{}>,",
                    self.rust_type(&declared.ty)?
                )?;
                fields.push(format!("{position} {field}"));
            }
            writeln!(
                out,
                "}}\nentity!({name}: {}; {});",
                self.groups_above(entity, 0),
                fields.join(" ")
            )?;
        }
        Ok(out)
    }

    pub fn groups(&self) -> Result<String> {
        let everything = self.concrete(0..=self.tables.entities.len() - 1).join(" ");
        let mut out = format!(
            "\ngroup! {{\n    /// An instance of any entity.\n    AnyEntity = \"\": ;\n    {everything}\n}}\nfrom_structs!(AnyEntity: {everything});\n"
        );
        for (entity, found) in self
            .tables
            .entities
            .iter()
            .enumerate()
            .filter(|(entity, _)| self.has_group(*entity))
        {
            let name = &found.declaration.name;
            let members = self.concrete(entity..=found.last_subtype);
            let facts = self.facts(entity).replace("///", "    ///");
            writeln!(
                out,
                "\ngroup! {{\n    /// The substitution group of `{name}`: an instance of it, or of any subtype.\n{facts}    Any{name} = {name:?}: {};",
                self.groups_above(entity, 1)
            )?;
            writeln!(
                out,
                "    {}\n}}\naccessors! {{\n    Any{name};",
                members.join(" ")
            )?;
            for (position, attribute) in self.explicit(entity) {
                let field = names::field(&attribute.declaration.name);
                let is_always_there = (entity..=found.last_subtype)
                    .all(|subtype| self.tables.entities[subtype].derived >> position & 1 == 0);
                let setter = if is_always_there {
                    format!(" {}_mut", field.trim_start_matches("r#"))
                } else {
                    String::new()
                };
                writeln!(
                    out,
                    "    {position} {field}{setter}: {},",
                    self.rust_type(&attribute.declaration.ty)?
                )?;
            }
            writeln!(out, "}}")?;
        }
        Ok(out)
    }

    pub fn inverses(&self) -> Result<String> {
        let mut out = String::new();
        for (entity, found) in self
            .tables
            .entities
            .iter()
            .enumerate()
            .filter(|(_, found)| !found.declaration.inverses.is_empty())
        {
            writeln!(
                out,
                "\ninverses! {{\n    {}Inverses for {};",
                found.declaration.name,
                self.any(entity)
            )?;
            for inverse in &found.declaration.inverses {
                let method = names::field(&inverse.name);
                let source = self.any(self.tables.entity(&inverse.entity)?);
                let bounds = format!(
                    "[{}:{}]",
                    inverse.min,
                    inverse.max.map_or("?".into(), |max| max.to_string())
                );
                writeln!(
                    out,
                    "    /// `{} : SET {bounds} OF {} FOR {}`",
                    inverse.name, inverse.entity, inverse.attribute
                )?;
                writeln!(out, "    {method}: {source} for {:?},", inverse.attribute)?;
            }
            writeln!(out, "}}")?;
        }
        Ok(out)
    }
}
