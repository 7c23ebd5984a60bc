//! The generator's comparison of two releases, and what that means for each entity.
//!
//! `generated/changes.tsv` has a block for each older release. A row starts with one of its entities:
//!
//! | Then | Means |
//! |---|---|
//! | `entity`, name | its instances become that entity's |
//! | `attribute`, old, new | the value goes there |
//! | `attribute`, old, `-` | it is gone. One more cell is a literal that says nothing; two more are the set and the property that take its place |
//! | `redundant`, old | the value is dropped, and nothing is lost |
//! | `literal`, attribute, old, new | a fifth cell is the attribute that keeps the old word |
//! | `default`, new, literal | what the attribute gets where it would have no value |
//! | `moves`, attribute, literal, entity, new | with that literal, it becomes this entity with this predefined type |
//! | `unset`, old, … | what it meant to have no value: the first of these attributes that has one, or a number |
//! | `doubt`, old, text | why its value may now mean something else |
//!
//! A row that starts with a defined type has `type`, and the name of the type that its values get.//!
//! A name that is `-` is of nothing: what has it is lost unless a step sees to it.

use crate::model::Value;
use crate::schema::Release;
use crate::schema::tables::{EntityId, Tables, TypeId};
use foldhash::HashMap;

const ROWS: &str = include_str!("generated/changes.tsv");

/// The cells of a row after its entity.
pub(super) type Row = Vec<&'static str>;

/// The rows of one release's block in a generated table, by their first cell.
pub(super) fn rows_under(table: &'static str, release: Release) -> HashMap<&'static str, Vec<Row>> {
    let heading = format!("{release:?}");
    let block = table.lines().skip_while(|line| *line != heading).skip(1);
    let mut rows = HashMap::<_, Vec<Row>>::default();
    for (subject, cells) in block.map_while(|line| line.strip_prefix('\t')?.split_once('\t')) {
        rows.entry(subject)
            .or_default()
            .push(cells.split('\t').collect());
    }
    rows
}

pub(super) struct Changes {
    pub old: &'static Tables,
    pub new: &'static Tables,
    rows: HashMap<&'static str, Vec<Row>>,
}

/// What becomes of one attribute.
#[derive(Clone, Copy)]
pub(super) enum Fate {
    Moves(u8),
    /// It has no counterpart. With this literal, that is no loss.
    Ends(Option<&'static str>),
    IsRedundant,
}

/// Whether nothing is lost with the value of an attribute that is gone.
pub(super) fn says_nothing(value: &Value<'_>, silent: Option<&str>) -> bool {
    match value {
        Value::Enumeration(word) => *word == "NOTDEFINED" || Some(*word) == silent,
        Value::Boolean(false) => silent == Some("FALSE"),
        Value::List(items) => items.len() == 0,
        other => matches!(other, Value::Unset | Value::Text("")),
    }
}

/// How the instances of one entity become those of another.
pub(super) struct Mapping {
    /// By old position.
    pub fates: Vec<Fate>,
    /// A bit for each new position that is mandatory.
    pub demanded: u32,
    /// New positions, each with a literal.
    pub defaults: Vec<(usize, &'static str)>,
}

impl Changes {
    pub fn new(old: Release, new: Release) -> Self {
        Self {
            old: old.tables(),
            new: new.tables(),
            rows: rows_under(ROWS, old),
        }
    }

    pub fn rows_of(&self, entity: EntityId) -> impl Iterator<Item = &[&'static str]> {
        let rows = self.rows.get(self.old.entity(entity).name);
        rows.into_iter().flatten().map(Vec::as_slice)
    }

    /// [`EntityId::NONE`] if there is none.
    pub fn entity(&self, old: EntityId) -> EntityId {
        let renamed = self.rows_of(old).find_map(|row| match row {
            ["entity", name] => Some(*name),
            _ => None,
        });
        let name = renamed.unwrap_or(self.old.entity(old).name);
        self.new.find_entity(name).unwrap_or(EntityId::NONE)
    }

    /// [`TypeId::NONE`] if there is none.
    pub fn defined_type(&self, old: TypeId) -> TypeId {
        let name = self.old.type_row(old).name;
        let mut rows = self.rows.get(name).into_iter().flatten();
        let renamed = rows.find_map(|row| match row[..] {
            ["type", name] => Some(name),
            _ => None,
        });
        let found = self.new.find_type(renamed.unwrap_or(name));
        found.unwrap_or(TypeId::NONE)
    }

    /// The name that an attribute has in the new release, if it is there.
    pub fn attribute(&self, entity: EntityId, name: &'static str) -> &'static str {
        let renamed = self.rows_of(entity).find_map(|row| match row {
            ["attribute", old, new, ..] if *old == name => Some(*new),
            _ => None,
        });
        renamed.unwrap_or(name)
    }

    /// A step may have chosen another entity than [`entity`](Self::entity) gives.
    pub fn mapping(&self, old: EntityId, new: EntityId) -> Mapping {
        let position_of = |name| self.new.attribute_position(new, name);
        let mut mapping = Mapping {
            fates: Vec::new(),
            demanded: 0,
            defaults: Vec::new(),
        };
        for attribute in self.old.attributes_of(old) {
            let special = self.rows_of(old).find_map(|row| match row {
                ["redundant", name] if *name == attribute.name => Some(Fate::IsRedundant),
                ["attribute", name, _, literal] if *name == attribute.name => {
                    Some(Fate::Ends(Some(literal)))
                }
                _ => None,
            });
            let position = position_of(self.attribute(old, attribute.name));
            let fate =
                special.unwrap_or(position.map_or(Fate::Ends(None), |it| Fate::Moves(it as u8)));
            mapping.fates.push(fate);
        }
        for (position, attribute) in self.new.attributes_of(new).enumerate() {
            let is_demanded = !attribute.is_optional && !self.new.entity(new).derives(position);
            mapping.demanded |= u32::from(is_demanded) << position;
        }
        for row in self.rows_of(old) {
            if let ["default", name, literal] = row {
                mapping
                    .defaults
                    .extend(position_of(name).map(|position| (position, *literal)));
            }
        }
        mapping
    }
}
