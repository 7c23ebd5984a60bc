//! Resolves attribute names and type names, and fails on any that does not exist.

use super::{Compiler, NodeId};
use crate::express::ast::{Expr, Operator, TypeBody};
use crate::tables::Declared;
use anyhow::{Context, Result, bail, ensure};

/// A string literal, or several joined with `+`.
pub fn constant_text(expression: &Expr) -> Option<String> {
    match expression {
        Expr::String(text) => Some(text.clone()),
        Expr::Binary(Operator::Add, left, right) => {
            Some(constant_text(left)? + &constant_text(right)?)
        }
        _ => None,
    }
}

impl Compiler<'_> {
    /// How the entity reads the attribute, if it is the entity itself that says so.
    fn own_access(&self, entity: usize, name: &str) -> Option<String> {
        let found = &self.tables.entities[entity];
        let is_named = |other: &str| other.eq_ignore_ascii_case(name);
        if let Some((_, derived)) = self
            .derived
            .iter()
            .find(|(owner, derived)| *owner == entity && is_named(derived))
        {
            return Some(format!(
                "Derived({})",
                self.functions
                    .find(&self.tables.member_key(entity, derived))?
            ));
        }
        if found
            .declaration
            .attributes
            .iter()
            .any(|attribute| is_named(&attribute.name))
        {
            return Some(format!(
                "Explicit({})",
                self.tables.attribute_position(entity, name)?
            ));
        }
        let inverse = found
            .declaration
            .inverses
            .iter()
            .find(|inverse| is_named(&inverse.name))?;
        Some(format!(
            "Inverse({})",
            self.inverses
                .find(&self.tables.member_key(entity, &inverse.name))?
        ))
    }

    /// Each range of entities within `view` that has the attribute, subtypes first so that they win.
    fn candidates(&self, view: Option<usize>, name: &str) -> Vec<String> {
        let entities = &self.tables.entities;
        let row = |entity: usize, access: String| {
            format!(
                "(e({entity}), e({}), {access})",
                entities[entity].last_subtype
            )
        };
        let below = view.map_or(0..entities.len(), |view| {
            view + 1..entities[view].last_subtype + 1
        });
        let inherited = view.and_then(|view| {
            Some(row(
                view,
                self.tables
                    .lineage(view)
                    .find_map(|entity| self.own_access(entity, name))?,
            ))
        });
        below
            .rev()
            .filter_map(|entity| Some(row(entity, self.own_access(entity, name)?)))
            .chain(inherited)
            .collect()
    }

    pub(super) fn has_member(&self, entity: usize, name: &str) -> bool {
        self.tables
            .lineage(entity)
            .any(|entity| self.own_access(entity, name).is_some())
    }

    /// `base.name`, where `base` is known to be of the entity `view`, or to count only if it is.
    pub(super) fn attribute(
        &mut self,
        base: NodeId,
        view: Option<usize>,
        name: &str,
    ) -> Result<NodeId> {
        let candidates = self.candidates(view, name);
        ensure!(
            !candidates.is_empty(),
            "{} has no attribute {name}",
            view.map_or("the schema", |view| self.tables.entity_name(view))
        );
        let run = self.members.add(candidates);
        Ok(self.node(format!("Attribute({base}, {run})")))
    }

    /// `'IFC4.IFCWALL'`, as the kinds of value whose TYPEOF has it.
    pub(super) fn kinds_named(&self, name: &Expr) -> Result<Vec<String>> {
        let text = constant_text(name).context("a type's name is not constant")?;
        let (_, name) = text
            .split_once('.')
            .with_context(|| format!("{text} is not a qualified name"))?;
        let declared = self.tables.find(name)?;
        let leaves = match declared {
            Declared::Type(at) if let TypeBody::Select(members) = &self.tables.types[at].body => {
                self.tables.select_leaves(members)?
            }
            _ => [declared].into(),
        };
        let kind = |leaf| match leaf {
            Declared::Entity(at) => format!(
                "Entities(e({at}), e({}))",
                self.tables.entities[at].last_subtype
            ),
            Declared::Type(at) => format!("Defined(t({at}))"),
        };
        Ok(leaves.into_iter().map(kind).collect())
    }

    /// `USEDIN(value, 'IFC4.ENTITY.ATTRIBUTE')`
    pub(super) fn used_in(&mut self, value: NodeId, role: &Expr) -> Result<NodeId> {
        let role = constant_text(role).context("a role is not constant")?;
        let [_, entity, attribute] = role.split('.').collect::<Vec<_>>()[..] else {
            bail!("{role} is not a role")
        };
        let entity = self.tables.entity(entity)?;
        let position = self
            .tables
            .attribute_position(entity, attribute)
            .with_context(|| format!("{role} names no attribute"))?;
        Ok(self.node(format!("UsedIn({value}, e({entity}), {position})")))
    }

    /// A literal of this enumeration, or of any.
    pub(super) fn literal(&mut self, enumeration: Option<usize>, name: &str) -> Result<NodeId> {
        let has_it = |at: &usize| matches!(&self.tables.types[*at].body, TypeBody::Enumeration(items) if items.iter().any(|item| item.eq_ignore_ascii_case(name)));
        let mut searched = enumeration.map_or(0..self.tables.types.len(), |at| at..at + 1);
        searched
            .find(has_it)
            .with_context(|| format!("{name} is not declared"))?;
        let text = self.texts.add(format!("{:?}", name.to_ascii_uppercase()));
        Ok(self.node(format!("Literal({text})")))
    }
}
