//! Reads a STEP file, and the instances in it.
//!
//! A [`Reader`] reads a statement at a time. This file has its methods for instances, and the child
//! modules have the rest: [`sections`] and [`header`] for what frames the instances, [`parameters`]
//! and [`scalars`] for values, and [`repairs`] for faulty ones. [`file`](mod@file) has the loop, and
//! shares the work among the cores; [`long_list`] spares it the text of a huge instance, and [`skip`]
//! passes over geometry.

mod file;
mod header;
mod long_list;
mod parameters;
mod repairs;
mod scalars;
mod sections;
mod skip;

pub(crate) use file::read;

use super::statements::Cursor;
use super::strings::as_text;
use crate::error::Result;
use crate::limits::Limits;
use crate::model::builder::{Builder, Declaration, Site};
use crate::model::document::{Fragment, FragmentPlace};
use crate::model::encoder::Encoder;
use crate::model::kept::holds_no_data;
use crate::model::misfits::Misfit;
use crate::model::store::flag;
use crate::model::tape::{self, Kept, Target, key};
use crate::model::warning::{Place, WarningKind};
use crate::schema::Release;
use crate::schema::tables::EntityId;
use crate::text::{Quoted, counted};
use long_list::{LongList, NO_GAP};
use std::collections::VecDeque;

/// How much source text is decoded for a message, which shows only the start of it.
const SHOWN_BYTES: usize = 250;

struct Reader {
    builder: Builder,
    /// The fields of the instance being read.
    fields: Encoder,
    /// Reused for each string that has escapes.
    decoded: String,
    current: Option<Current>,
    /// What is being read will be kept as text, so its faults are not reported.
    is_skimming: bool,
    header: header::Progress,
    /// Those of the next statement, in order.
    long_lists: VecDeque<LongList>,
    /// Where the first of them belongs.
    gap: usize,
}

/// The parameter being read.
#[derive(Clone, Copy)]
struct Current {
    instance: u32,
    /// It lies beyond the entity's attributes for a surplus parameter, of which nothing warns.
    position: usize,
    /// Where its text begins.
    start: usize,
}

/// Steps over one parameter of any type, if its syntax is sound.
pub(super) fn skip_parameter(cursor: &mut Cursor<'_>, limits: Limits) -> Result<()> {
    Reader::new(None, limits).parameter(cursor, None, 0)
}

impl Reader {
    fn new(release: Option<Release>, limits: Limits) -> Self {
        Self {
            builder: Builder::new(release.unwrap_or(Release::Ifc4), limits),
            fields: Encoder::default(),
            decoded: String::new(),
            current: None,
            is_skimming: false,
            header: header::Progress::new(release),
            long_lists: VecDeque::new(),
            gap: NO_GAP,
        }
    }

    #[inline]
    fn instance(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let start = cursor.at;
        let line = cursor.line();
        let id = self.id(cursor)?;
        cursor.expect(b'=')?;
        let name = cursor.keyword();
        self.fields.truncate(0);
        match self.builder.declaration(name) {
            Declaration::Entity(entity) if self.builder.is_to_skip(entity, Some(id)) => {
                self.skip(cursor, entity, id)?
            }
            Declaration::Entity(entity) => self.parameters(cursor, entity, id, line)?,
            _ => self.unknown_instance(cursor, tape::text(name), start, line)?,
        }
        cursor.expect(b';')
    }

    fn parameters(
        &mut self,
        cursor: &mut Cursor<'_>,
        entity: EntityId,
        id: Target,
        line: u32,
    ) -> Result<()> {
        let tables = self.builder.tables;
        let index = self
            .builder
            .begin(entity, Some(id), line, &mut self.fields)?;
        let row = tables.entity(entity);
        let mut count = 0;
        let mut surplus = Vec::new();
        cursor.expect(b'(')?;
        while !cursor.take(b')') {
            if count > 0 && !cursor.take(b',') {
                return Err(cursor.unexpected("`,` or `)`"));
            }
            self.current = Some(Current {
                instance: index,
                position: count,
                start: cursor.at,
            });
            match (cursor.peek(), count < row.attributes.len()) {
                // An unset attribute gets no field.
                (marker @ (b'$' | b'*'), true) => {
                    if (marker == b'*') != row.derives(count) {
                        self.warn(
                            WarningKind::DerivedMarker,
                            cursor,
                            if marker == b'*' { "`*`" } else { "`$`" },
                        );
                    }
                    cursor.at += 1;
                }
                (_, true) if !row.derives(count) => {
                    self.fields.key(count as u8);
                    self.whole_value(cursor, tables.attribute(entity, count).ty.shape, 0)?;
                }
                (_, true) => {
                    let what = format!(
                        "{} in place of `*`",
                        Quoted(&as_text(self.source_of_value(cursor)?))
                    );
                    self.warn(WarningKind::DerivedMarker, cursor, &what);
                }
                (_, false) => surplus.push(self.source_of_value(cursor)?),
            }
            count += 1;
        }
        if count != row.attributes.len() {
            self.wrong_count(index, count, &surplus);
        }
        self.current = None;
        self.builder.flag(index, flag::UNLINKED);
        self.builder.store.take_record(index, &mut self.fields, 0);
        Ok(())
    }

    /// Steps over a parameter that has no place in the record, and returns its text.
    #[cold]
    fn source_of_value<'s>(&mut self, cursor: &mut Cursor<'s>) -> Result<&'s [u8]> {
        let start = cursor.at;
        self.skim(cursor, 0)?;
        Ok(&cursor.text[start..cursor.at])
    }

    /// Surplus parameters are kept if any holds data: all of them, as its position is part of its meaning.
    #[cold]
    fn wrong_count(&mut self, index: u32, count: usize, surplus: &[&[u8]]) {
        let slot = self.builder.store.slot(index);
        let row = self.builder.tables.entity(slot.entity);
        let kind = match surplus {
            [] => WarningKind::MissingParameter,
            _ if surplus.iter().all(|parameter| holds_no_data(parameter)) => {
                WarningKind::EmptyParameter
            }
            _ => WarningKind::ExtraParameter,
        };
        if kind == WarningKind::ExtraParameter {
            for parameter in surplus {
                self.fields.key(key::STEP_PARAMETER);
                self.keep(if parameter.is_empty() {
                    b"$"
                } else {
                    parameter
                });
            }
        }
        self.builder.warn(kind, Some(index), || {
            let detail = format!(
                "{} for {}, which takes {}",
                counted(count, "parameter"),
                row.name,
                row.attributes.len()
            );
            Place::new(slot.line, 0, Some(index), detail)
        });
        let is_repaired = kind == WarningKind::EmptyParameter;
        self.builder.misfits.add(Misfit::Parameters {
            entity: row.name,
            count,
            is_repaired,
        });
    }

    /// An entity that the schema lacks, or a complex instance, which IFC never needs.
    #[cold]
    fn unknown_instance(
        &mut self,
        cursor: &mut Cursor<'_>,
        name: &str,
        start: usize,
        line: u32,
    ) -> Result<()> {
        // A complex instance is `#1=(A(…)B(…))`: several names, each with its parameters.
        let is_complex = name.is_empty() && cursor.take(b'(');
        loop {
            if is_complex && cursor.keyword().is_empty() || cursor.peek() != b'(' {
                return Err(cursor.unexpected("an entity's name and then `(`"));
            }
            self.skim(cursor, 0)?;
            if !is_complex || cursor.take(b')') {
                break;
            }
        }
        self.builder.misfits.add(Misfit::Name(name.into()));
        let release = self.builder.tables.release;
        self.builder.warnings.add(WarningKind::UnknownEntity, || {
            let name = if is_complex {
                "a complex instance"
            } else {
                Release::spell_entity(name)
            };
            Place::new(line, 0, None, format!("{name}, which {release} lacks"))
        });
        let text = as_text(&cursor.text[start..cursor.at]);
        self.builder.keep_fragment(Fragment {
            place: FragmentPlace::Body,
            kind: Kept::Step,
            text,
            line,
        });
        Ok(())
    }

    #[cold]
    fn warn(&mut self, kind: WarningKind, cursor: &mut Cursor<'_>, what: &str) {
        if self.is_skimming {
            return;
        }
        let site = self.current.map(
            |Current {
                 instance, position, ..
             }| {
                let entity = self.builder.store.entity(instance);
                let attribute = self.builder.tables.attribute(entity, position).name;
                Site {
                    instance,
                    attribute,
                }
            },
        );
        self.builder
            .warn_at(kind, site, what, || cursor.line_and_column());
    }
}
