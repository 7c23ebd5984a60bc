//! Reads the sections of a STEP file and the instances in them.

use super::parameters::as_text;
use super::statements::{Cursor, Statements};
use crate::model::builder::{Builder, Declaration};
use crate::model::document::{Fragment, FragmentPlace};
use crate::model::encoder::Encoder;
use crate::model::store::flag;
use crate::model::tape::{self, Kept, Target, key};
use crate::schema::tables::EntityId;
use crate::text::counted;
use crate::warning::Place;
use crate::{Error, ErrorKind, Limits, ReadOptions, Release, Result, WarningKind};
use std::io::Read;

pub(super) struct Reader {
    pub builder: Builder,
    pub fields: Encoder,
    /// Reused for each string that has escapes.
    pub decoded: String,
    /// The instance and the position of the parameter being read.
    current: Option<(u32, usize)>,
    /// A parameter of the current instance is not of its declared type.
    pub has_misfit: bool,
    pub header: super::header::Progress,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Start,
    Between,
    Header,
    Data,
    End,
}

/// Reads the input, as `release` if that is given.
pub(crate) fn read(input: &mut dyn Read, options: &ReadOptions, release: Option<Release>) -> Result<Builder> {
    let mut statements = Statements::new(input, options.limits);
    let mut reader = Reader::new(release, options.limits);
    let mut section = Section::Start;
    while let Some(mut cursor) = statements.next()? {
        if section == Section::Data && cursor.peek() == b'#' {
            reader.instance(&mut cursor).map_err(|error| cursor.locate(error))?;
        } else {
            section = reader.statement(&mut cursor, section)?;
        }
    }
    let mut rest = statements.rest();
    match (section, rest.peek()) {
        (Section::End, 0) => reader.finish_header().map(|()| reader.builder),
        (Section::End, _) => Err(rest.unexpected("nothing after END-ISO-10303-21")),
        _ => Err(rest.locate(Error::new(ErrorKind::Syntax, "the file ends before `END-ISO-10303-21;`, so it is cut short, or a quote from here on is not closed"))),
    }
}

impl Reader {
    pub(super) fn new(release: Option<Release>, limits: Limits) -> Self {
        Self {
            builder: Builder::new(release.unwrap_or(Release::Ifc4), limits),
            fields: Encoder::default(),
            decoded: String::new(),
            current: None,
            has_misfit: false,
            header: super::header::Progress::new(release),
        }
    }

    fn statement(&mut self, cursor: &mut Cursor<'_>, section: Section) -> Result<Section> {
        cursor.peek();
        let (start, keyword) = (cursor.at, cursor.keyword().to_ascii_uppercase());
        let next = match (section, &keyword[..]) {
            (Section::Start, b"ISO-10303-21") | (Section::Header | Section::Data, b"ENDSEC") => {
                Section::Between
            }
            (Section::Between, b"HEADER") => Section::Header,
            (Section::Between, b"DATA") => {
                if cursor.peek() == b'(' {
                    self.parameter(cursor, None, 0)?;
                }
                Section::Data
            }
            (Section::Between, b"END-ISO-10303-21") => Section::End,
            (Section::Header, [_, ..]) => {
                self.header_statement(cursor, start, tape::text(&keyword)).map(|()| section)?
            }
            _ => {
                cursor.at = start;
                return Err(cursor.unexpected(match section {
                    Section::Start => "ISO-10303-21",
                    Section::Between => "HEADER, DATA or END-ISO-10303-21",
                    Section::Header => "a header statement or ENDSEC",
                    Section::Data => "an instance such as `#1=…`, or ENDSEC",
                    Section::End => "nothing after END-ISO-10303-21",
                }));
            }
        };
        cursor.expect(b';').map(|()| next)
    }

    #[inline]
    fn instance(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let (start, line) = (cursor.at, cursor.line());
        let id = self.id(cursor)?;
        cursor.expect(b'=')?;
        let name = cursor.keyword();
        self.fields.truncate(0);
        match self.builder.declaration(name) {
            Declaration::Entity(entity) => self.parameters(cursor, entity, id, line)?,
            _ => self.unknown_instance(cursor, tape::text(name), start, line)?,
        }
        cursor.expect(b';')
    }

    fn parameters(&mut self, cursor: &mut Cursor<'_>, entity: EntityId, id: Target, line: u32) -> Result<()> {
        let (tables, index) =
            (self.builder.tables, self.builder.begin(entity, Some(id), line, &mut self.fields)?);
        let (row, mut count) = (tables.entity(entity), 0);
        cursor.expect(b'(')?;
        while !cursor.take(b')') {
            if count > 0 && !cursor.take(b',') {
                return Err(cursor.unexpected("`,` or `)`"));
            }
            self.current = Some((index, count));
            match (cursor.peek(), count < row.attributes.len()) {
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
                    self.parameter(cursor, Some(tables.attribute(entity, count).ty.shape), 0)?;
                }
                (_, is_declared) => self.unwanted_parameter(cursor, is_declared)?,
            }
            count += 1;
        }
        if count != row.attributes.len() {
            let kind = if count < row.attributes.len() {
                WarningKind::MissingParameter
            } else {
                WarningKind::ExtraParameter
            };
            let detail = || {
                format!(
                    "{} for {}, which takes {}",
                    counted(count, "parameter"),
                    row.name,
                    row.attributes.len()
                )
            };
            self.builder.warnings.add(kind, || Place::new(line, 0, Some(index), detail()));
        }
        if std::mem::take(&mut self.has_misfit) || count != row.attributes.len() {
            self.builder.misfits.add(row.name, Some(&count.to_string()));
        }
        self.current = None;
        self.builder.flag(index, flag::UNLINKED);
        self.builder.store.set_record(index, self.fields.since(0));
        Ok(())
    }

    /// A value where the entity derives one is dropped, and one beyond its attributes is kept.
    #[cold]
    fn unwanted_parameter(&mut self, cursor: &mut Cursor<'_>, is_derived: bool) -> Result<()> {
        let (start, length) = (cursor.at, self.fields.len());
        self.parameter(cursor, None, 0)?;
        self.fields.truncate(length);
        let source = &cursor.text[start..cursor.at];
        if is_derived {
            self.warn(
                WarningKind::DerivedMarker,
                cursor,
                &format!("{} in place of `*`", crate::text::Quoted(&as_text(source))),
            );
        } else {
            self.fields.key(key::STEP_PARAMETER);
            self.keep(source);
        }
        Ok(())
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
        let is_complex = name.is_empty() && cursor.take(b'(');
        loop {
            if is_complex && cursor.keyword().is_empty() || cursor.peek() != b'(' {
                return Err(cursor.unexpected("an entity's name and then `(`"));
            }
            self.parameter(cursor, None, 0)?;
            if !is_complex || cursor.take(b')') {
                break;
            }
        }
        self.has_misfit = false;
        self.builder.misfits.add(name, None);
        let (name, release) =
            (if is_complex { "a complex instance" } else { name }, self.builder.tables.release);
        self.builder.warnings.add(WarningKind::UnknownEntity, || {
            Place::new(line, 0, None, format!("{name}, which {release} lacks"))
        });
        let text = as_text(&cursor.text[start..cursor.at]);
        self.builder.document.kept.push(Fragment {
            place: FragmentPlace::Body,
            kind: Kept::Step,
            text,
            line,
        });
        Ok(())
    }

    #[cold]
    pub(super) fn warn(&mut self, kind: WarningKind, cursor: &mut Cursor<'_>, what: &str) {
        let (tables, store) = (self.builder.tables, &self.builder.store);
        self.builder.warnings.add(kind, || {
            let context = self.current.map_or_else(String::new, |(index, position)| {
                let attribute = tables
                    .attributes_of(store.entity(index))
                    .nth(position)
                    .map(|attribute| format!(".{}", attribute.name));
                format!(" in {}{}", tables.entity(store.entity(index)).name, attribute.unwrap_or_default())
            });
            let (line, column) = cursor.line_and_column();
            Place::new(line, column, self.current.map(|(index, _)| index), format!("{what}{context}"))
        });
    }
}
