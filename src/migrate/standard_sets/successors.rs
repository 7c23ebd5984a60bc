//! Where each member of a standard set belongs in the next release.
//!
//! `generated/set_changes.tsv` has a block for the templates of IFC2X3, and one for those of IFC4.
//! A row starts with one of their sets:
//!
//! | Then | Means |
//! |---|---|
//! | `set`, name | the set is renamed |
//! | `member`, old, set, new | the member goes there |
//! | `value`, member, old, new | an enumerated value is spelt anew |

use crate::migrate::changes::{Row, rows_under};
use crate::schema::Release;
use crate::schema::usage::{MemberTemplate, SetTemplate, set_named};
use foldhash::HashMap;

const ROWS: &str = include_str!("../generated/set_changes.tsv");

pub(super) struct Successors {
    old: Release,
    new: Release,
    rows: HashMap<&'static str, Vec<Row>>,
}

/// A member's template in both releases.
#[derive(Clone, Copy)]
pub(super) struct Succession {
    pub old: &'static MemberTemplate,
    pub set: &'static str,
    pub new: &'static MemberTemplate,
}

impl Successors {
    /// `None` if both releases have the same templates. IFC4's first editions published none, and their
    /// files follow those of IFC2X3 as well as those of ADD2.
    pub fn between(source: Release, new: Release) -> Option<Self> {
        let old = match new {
            Release::Ifc4 => Release::Ifc2x3,
            _ if source.is_akin_to(new) => return None,
            _ => Release::Ifc4,
        };
        let rows = rows_under(ROWS, old);
        Some(Self { old, new, rows })
    }

    pub fn old_template(&self, name: &str) -> Option<&'static SetTemplate> {
        set_named(self.old, name)
    }

    fn rows_of(&self, set: &SetTemplate) -> impl Iterator<Item = &[&'static str]> {
        self.rows
            .get(set.name)
            .into_iter()
            .flatten()
            .map(Vec::as_slice)
    }

    /// The name that the set is to have.
    pub fn of_set(&self, set: &SetTemplate) -> &'static str {
        let renamed = self.rows_of(set).find_map(|row| match row {
            ["set", name] => Some(*name),
            _ => None,
        });
        renamed.unwrap_or(set.name)
    }

    /// `None` for a member that is not the standard's, or has no successor.
    pub fn of_member(&self, set: &'static SetTemplate, name: &str) -> Option<Succession> {
        let find = |set: &'static SetTemplate, name| set.members.iter().find(|it| it.name == name);
        let old = find(set, name)?;
        let moved = self.rows_of(set).find_map(|row| match row {
            ["member", member, set, new] if *member == name => Some((*set, *new)),
            _ => None,
        });
        let (set, name) = moved.unwrap_or_else(|| (self.of_set(set), old.name));
        let new = find(set_named(self.new, set)?, name)?;
        Some(Succession { old, set, new })
    }

    /// How the new template spells an enumerated value.
    pub fn of_value(
        &self,
        set: &SetTemplate,
        member: Succession,
        value: &str,
    ) -> Option<&'static str> {
        let decided = self.rows_of(set).find_map(|row| match row {
            ["value", name, old, new] if (*name, *old) == (member.old.name, value) => Some(*new),
            _ => None,
        });
        let letters = |text: &str| text.replace(['_', ' ', '-'], "").to_ascii_uppercase();
        let listed = || member.new.values.iter().copied();
        let same = || listed().find(|it| *it == value);
        let respelt = || listed().find(|it| letters(it) == letters(value));
        decided.or_else(same).or_else(respelt)
    }
}
