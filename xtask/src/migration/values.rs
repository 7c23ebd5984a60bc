//! Whether every value of an old type has a form in a new one, by the conversions of `src/migrate/value.rs`.

use crate::express::ast::{Expr, TypeBody, TypeExpr};
use crate::tables::{Declared, Tables};
use anyhow::Result;
use std::collections::BTreeSet;

pub struct Types<'c, 'a> {
    pub old: &'c Tables<'a>,
    pub new: &'c Tables<'a>,
    /// For each old entity, the new one that its instances become, if they stay instances.
    pub entities: &'c [Option<usize>],
}

pub fn literals<'a>(tables: &Tables<'a>, ty: &TypeExpr) -> Option<&'a [String]> {
    match tables.body_of(tables.underlying(ty))? {
        TypeBody::Enumeration(literals) => Some(literals),
        _ => None,
    }
}

/// The entities and value types that may stand where `ty` is declared; none for a plain value.
fn members(tables: &Tables<'_>, ty: &TypeExpr) -> Result<BTreeSet<Declared>> {
    Ok(match (tables.body_of(ty), ty) {
        (Some(TypeBody::Select(members)), _) => tables.select_leaves(members)?,
        (None, TypeExpr::Named(name)) => [tables.find(name)?].into(),
        _ => [].into(),
    })
}

fn bounds(bounds: &Option<Box<[Expr; 2]>>) -> (i64, i64) {
    let number = |at: usize| match bounds.as_ref()?[at] {
        Expr::Integer(number) => Some(number),
        _ => None,
    };
    (number(0).unwrap_or(0), number(1).unwrap_or(i64::MAX))
}

impl Types<'_, '_> {
    /// `None` if all fit, or else what does not. Literals are compared apart, one by one.
    pub fn misfit(&self, from: &TypeExpr, to: &TypeExpr) -> Result<Option<String>> {
        use TypeExpr::*;
        let old_members = members(self.old, self.old.underlying(from))?;
        let new_members = members(self.new, self.new.underlying(to))?;
        let fits = match (self.old.underlying(from), self.new.underlying(to)) {
            (
                Aggregate {
                    bounds: old,
                    item: from,
                    ..
                },
                Aggregate {
                    bounds: new,
                    item: to,
                    ..
                },
            ) if bounds(new).0 <= bounds(old).0 && bounds(old).1 <= bounds(new).1 => {
                return self.misfit(from, to);
            }
            (Aggregate { .. }, _) => false,
            (
                _,
                Aggregate {
                    bounds: new, item, ..
                },
            ) if bounds(new).0 <= 1 => return self.misfit(from, item),
            _ if !old_members.is_empty() => return self.misfit_among(&old_members, &new_members),
            _ if !new_members.is_empty() => self.is_selected(from, &new_members),
            (Named(_), other) => {
                literals(self.new, other).is_some() || matches!(other, String { .. })
            }
            (Integer, Integer | Real | Number)
            | (Real | Number, Real | Number)
            | (Boolean | Logical, Boolean | Logical)
            | (String { .. }, String { .. })
            | (Binary { .. }, Binary { .. }) => true,
            _ => false,
        };
        Ok((!fits).then(|| format!("{from:?} is now {to:?}")))
    }

    fn misfit_among(
        &self,
        old: &BTreeSet<Declared>,
        new: &BTreeSet<Declared>,
    ) -> Result<Option<String>> {
        let mut refused = Vec::new();
        let mut has_any = false;
        for member in old {
            match *member {
                Declared::Type(at) => {
                    let name = &self.old.types[at].name;
                    let fits = self.is_selected(&TypeExpr::Named(name.clone()), new);
                    has_any |= fits;
                    refused.extend((!fits).then_some(&**name));
                }
                Declared::Entity(root) => {
                    for entity in root..=self.old.entities[root].last_subtype {
                        let is_concrete = !self.old.entities[entity].declaration.is_abstract;
                        let Some(target) = self.entities[entity].filter(|_| is_concrete) else {
                            continue;
                        };
                        let fits = self
                            .new
                            .lineage(target)
                            .any(|it| new.contains(&Declared::Entity(it)));
                        has_any |= fits;
                        refused.extend((!fits).then(|| self.old.entity_name(entity)));
                    }
                }
            }
        }
        refused.truncate(3);
        Ok(match refused.is_empty() {
            true => (!has_any).then(|| "none of its values is left".into()),
            false => Some(format!("it no longer takes {refused:?}")),
        })
    }

    /// Whether the select has the type, or one that it refines.
    fn is_selected(&self, ty: &TypeExpr, members: &BTreeSet<Declared>) -> bool {
        let TypeExpr::Named(name) = ty else {
            return false;
        };
        self.new
            .find(name)
            .is_ok_and(|found| members.contains(&found))
            || matches!(self.old.body_of(ty), Some(TypeBody::Alias(inner)) if self.is_selected(inner, members))
    }
}
