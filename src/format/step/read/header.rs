//! The header section: its three standard statements, and the release that they name.
//!
//! Exporters get headers wrong in many ways, and none of those is worth refusing a model for. So
//! whatever strings a parameter holds are taken, with a warning if it is not of the right type.

use super::Reader;
use crate::error::{Error, ErrorKind, Result};
use crate::format::step::USUAL_LEVEL;
use crate::format::step::statements::Cursor;
use crate::format::step::strings::as_text;
use crate::model::builder::Claim;
use crate::model::tape::{self, Item, Items};
use crate::model::warning::{Place, WarningKind};
use crate::schema::Release;
use crate::schema::label::{Label, ReleaseNote};
use crate::text::{Quoted, counted};
use std::ops::Range;

/// A statement that every header must have.
struct Standard {
    keyword: &'static str,
    parameters: &'static [Parameter],
}

struct Parameter {
    name: &'static str,
    is_list: bool,
}

const fn one(name: &'static str) -> Parameter {
    Parameter {
        name,
        is_list: false,
    }
}

const fn list(name: &'static str) -> Parameter {
    Parameter {
        name,
        is_list: true,
    }
}

const STANDARD: [Standard; 3] = [
    Standard {
        keyword: "FILE_DESCRIPTION",
        parameters: &[list("description"), one("implementation_level")],
    },
    Standard {
        keyword: "FILE_NAME",
        parameters: &[
            one("name"),
            one("time_stamp"),
            list("author"),
            list("organization"),
            one("preprocessor_version"),
            one("originating_system"),
            one("authorization"),
        ],
    },
    Standard {
        keyword: "FILE_SCHEMA",
        parameters: &[list("schema_identifiers")],
    },
];

/// What the header has said so far.
pub(super) struct Progress {
    /// The release that the caller chose, which FILE_SCHEMA cannot change.
    forced: Option<Release>,
    seen: [bool; STANDARD.len()],
    /// What FILE_SCHEMA names, if that is not IFC.
    other_schema: Option<String>,
}

impl Progress {
    pub fn new(forced: Option<Release>) -> Self {
        Self {
            forced,
            seen: [false; STANDARD.len()],
            other_schema: None,
        }
    }
}

impl Parameter {
    /// The strings in the value, and whether it is of the right type.
    fn strings(&self, value: Item<'_>) -> (Vec<String>, bool) {
        let string = |item| match item {
            Item::Text(text) => Some(tape::text(text).to_owned()),
            _ => None,
        };
        let mut found = Vec::new();
        let is_sound = if let Item::List(items) = value {
            found.extend(items.filter_map(string));
            // ISO 10303-21 wants an item in each list, but too many exporters write `()` to hold it
            // against them.
            self.is_list && found.len() == items.len()
        } else {
            found.extend(string(value));
            !self.is_list && !found.is_empty()
        };
        // No parameter may be unset, so an empty string is how a header says nothing.
        if found == [""] {
            found.clear();
        }
        (found, is_sound)
    }
}

impl Standard {
    /// The strings in each of its parameters, with none for a parameter that is missing.
    fn strings(&self, mut values: Items<'_>, mut report: impl FnMut(String)) -> Vec<Vec<String>> {
        let keyword = self.keyword;
        if values.len() != self.parameters.len() {
            let found = counted(values.len(), "parameter");
            report(format!(
                "{keyword} has {found}, but takes {}",
                self.parameters.len()
            ));
        }
        let mut all = Vec::new();
        for (parameter, value) in self.parameters.iter().zip(&mut values) {
            let (found, is_sound) = parameter.strings(value);
            if !is_sound {
                let wanted = if parameter.is_list {
                    "a list of strings"
                } else {
                    "a string"
                };
                report(format!("{keyword}'s {} must be {wanted}", parameter.name));
            }
            all.push(found);
        }
        all.resize(self.parameters.len(), Vec::new());
        all
    }
}

/// For a parameter that should have been one string.
fn joined(strings: &[String]) -> Option<String> {
    Some(strings.join(", ")).filter(|text| !text.is_empty())
}

impl Reader {
    /// `leading` is the space and comments before the statement.
    pub(super) fn header_statement(
        &mut self,
        cursor: &mut Cursor<'_>,
        leading: Range<usize>,
        keyword: &str,
    ) -> Result<()> {
        let line = cursor.line();
        if cursor.peek() != b'(' {
            return Err(cursor.unexpected("`(`"));
        }
        // The parameters in their brackets read as one list.
        self.fields.truncate(0);
        self.parameter(cursor, None, 0)?;
        let header = &mut self.builder.document.header;
        let known = STANDARD
            .iter()
            .position(|standard| standard.keyword == keyword);
        // A standard statement that comes a second time is kept as text, like any other.
        let known = known.filter(|at| !self.header.seen[*at]);
        let (Some(at), Item::List(values)) = (known, self.fields.value_at(0).item()) else {
            header
                .step_statements
                .push(as_text(&cursor.text[leading.end..cursor.at]));
            return Ok(());
        };
        self.header.seen[at] = true;
        let warnings = &mut self.builder.warnings;
        let strings = STANDARD[at].strings(values, |fault| {
            warnings.add(WarningKind::Header, || Place::new(line, 0, None, fault));
        });
        // The three statements differ in their counts of parameters.
        match &strings[..] {
            [description, level] => {
                header.description = description.clone();
                header.implementation_level = joined(level).filter(|level| level != USUAL_LEVEL);
            }
            [
                name,
                time,
                authors,
                organizations,
                preprocessor,
                system,
                authorization,
            ] => {
                header.name = joined(name);
                header.time_stamp = joined(time);
                header.authors = authors.clone();
                header.organizations = organizations.clone();
                header.preprocessor_version = joined(preprocessor);
                header.originating_system = joined(system);
                header.authorization = joined(authorization);
            }
            _ => self.choose_release(&strings[0], &as_text(&cursor.text[leading]), line),
        }
        Ok(())
    }

    /// `names` are those in FILE_SCHEMA. The `comments` before it may hold a note that we wrote.
    fn choose_release(&mut self, names: &[String], comments: &str, line: u32) {
        // A name may be followed by an object identifier in braces.
        let mut bare_names = names
            .iter()
            .map(|name| name.split('{').next().unwrap_or_default().trim());
        let label = bare_names.clone().find_map(Label::find);
        let stated = label.map(Label::name).or(bare_names.clone().next());
        self.builder.document.stated_schema = stated.map(Into::into);
        if self.header.forced.is_some() {
            return;
        }
        if let Some(label) = label.filter(|_| names.len() > 1) {
            let detail = format!(
                "FILE_SCHEMA names {}, so only {} is kept",
                names.join(", "),
                label.name()
            );
            self.builder
                .warnings
                .add(WarningKind::Release, || Place::new(line, 0, None, detail));
        }
        let note = comments
            .find(ReleaseNote::KEYWORD)
            .and_then(|at| ReleaseNote::parse(&comments[at..]));
        if let Some(note) = note.filter(|note| Some(note.label) == label) {
            return self.builder.follow(note);
        }
        // The names of addenda, such as IFC4_ADD1, are no schema's, but say the release just as firmly.
        let named = label
            .map(Label::usual_release)
            .or_else(|| bare_names.find_map(|name| name.parse().ok()));
        if let Some(release) = named {
            self.builder.set_release(release);
            self.builder.claim = Claim::Labelled(Label::of(release));
            return;
        }
        let name = names.join(", ");
        let found = Release::from_clue(&name);
        let release = found.unwrap_or(Release::Ifc4);
        self.builder.set_release(release);
        let detail = format!(
            "FILE_SCHEMA names {}, so the file was read as {release}",
            Quoted(&name)
        );
        self.builder
            .warnings
            .add(WarningKind::Release, || Place::new(line, 0, None, detail));
        self.header.other_schema = found.is_none().then_some(name);
    }

    /// Judges the header once the whole file has been read, as only the content shows whether it is IFC.
    pub(super) fn finish_header(&mut self) -> Result<()> {
        let builder = &self.builder;
        let is_foreign = builder.store.slots.is_empty()
            && !builder.misfits.fit_some_release(builder.tables.release);
        if let Some(name) = self.header.other_schema.as_ref().filter(|_| is_foreign) {
            return Err(Error::new(
                ErrorKind::NotIfc,
                format!("this is STEP but not IFC: its schema is {}", Quoted(name)),
            ));
        }
        for (standard, is_seen) in STANDARD.iter().zip(self.header.seen) {
            if !is_seen {
                let detail = format!("{} is missing", standard.keyword);
                self.builder.warnings.note(WarningKind::Header, detail);
            }
        }
        Ok(())
    }
}
