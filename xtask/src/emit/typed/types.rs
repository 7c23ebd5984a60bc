//! The defined types, enumerations and selects.

use super::{Emitter, names};
use crate::emit::joined;
use crate::express::ast::{TypeBody, TypeExpr};
use crate::tables::Declared;
use anyhow::Result;
use std::fmt::Write;

impl Emitter<'_> {
    pub fn named_types(&self) -> Result<String> {
        let mut out = String::new();
        for declaration in &self.tables.types {
            let name = &declaration.name;
            match &declaration.body {
                TypeBody::Alias(ty) => {
                    let rules = joined(
                        declaration
                            .rules
                            .iter()
                            .map(|rule| format!("`{name}.{}`", rule.label)),
                        ", ",
                    );
                    let rules = if rules.is_empty() {
                        rules
                    } else {
                        format!(" Rules: {rules}.")
                    };
                    writeln!(
                        out,
                        "\n/// The defined type `{name}`.{rules}\npub type {name} = {};",
                        self.rust_type(ty)?
                    )?;
                }
                TypeBody::Enumeration(literals) => {
                    writeln!(out, "\nenumeration! {{\n    {name};")?;
                    literals.iter().try_for_each(|literal| {
                        writeln!(
                            out,
                            "    {} {:?}",
                            names::variant(literal),
                            literal.to_lowercase()
                        )
                    })?;
                    writeln!(out, "}}")?;
                }
                TypeBody::Select(members) => self.select(name, members, &mut out)?,
            }
        }
        Ok(out)
    }

    fn select(&self, name: &str, members: &[String], out: &mut String) -> Result<()> {
        let leaves = self.tables.select_leaves(members)?;
        let mut targets = Vec::new();
        writeln!(
            out,
            "\n/// The select `{name}`.\n#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]\n#[non_exhaustive]\npub enum {name} {{"
        )?;
        for leaf in leaves {
            let member = self.tables.name_of(leaf);
            writeln!(
                out,
                "    /// An `{member}`.\n    {member}({}),",
                self.rust_type(&TypeExpr::Named(member.into()))?
            )?;
            if let Declared::Entity(entity) = leaf {
                targets.push(format!("{member} {}", self.any(entity)));
            }
        }
        writeln!(out, "}}")?;
        if !targets.is_empty() {
            writeln!(out, "select_references!({name}: {});", targets.join(", "))?;
        }
        Ok(())
    }
}
