//! The header section, read and written.

use super::parameters::as_text;
use super::read::Reader;
use super::statements::Cursor;
use super::strings::encode;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Header;
use crate::model::builder::Claim;
use crate::model::tape::{self, Item};
use crate::model::warning::{Place, WarningKind};
use crate::schema::Release;
use crate::schema::label::{Label, ReleaseNote};
use crate::text::{Quoted, counted};
use std::ops::Range;

const USUAL_LEVEL: &str = "2;1";

/// Each standard statement, with the name of each parameter and whether it is a list.
const STATEMENTS: [(&str, &[(&str, bool)]); 3] = [
    (
        "FILE_DESCRIPTION",
        &[("description", true), ("implementation_level", false)],
    ),
    (
        "FILE_NAME",
        &[
            ("name", false),
            ("time_stamp", false),
            ("author", true),
            ("organization", true),
            ("preprocessor_version", false),
            ("originating_system", false),
            ("authorization", false),
        ],
    ),
    ("FILE_SCHEMA", &[("schema_identifiers", true)]),
];

pub(super) struct Progress {
    forced: Option<Release>,
    seen: [bool; 3],
    /// What FILE_SCHEMA names, if that is not IFC.
    other_schema: Option<String>,
}

impl Progress {
    pub fn new(forced: Option<Release>) -> Self {
        Self {
            forced,
            seen: [false; 3],
            other_schema: None,
        }
    }
}

/// The strings in a parameter, and whether it is of the right type.
fn strings(item: Item<'_>, is_list: bool) -> (Vec<String>, bool) {
    let string = |item| {
        if let Item::Text(text) = item {
            Some(tape::text(text).to_owned())
        } else {
            None
        }
    };
    let (found, is_sound) = match item {
        Item::List(items) => {
            let found: Vec<_> = items.filter_map(string).collect();
            // ISO 10303-21 wants an item in each list, but too many exporters write `()` to hold it against them.
            let is_sound = is_list && found.len() == items.len();
            (found, is_sound)
        }
        _ => (
            Vec::from_iter(string(item)),
            !is_list && matches!(item, Item::Text(_)),
        ),
    };
    (if found == [""] { Vec::new() } else { found }, is_sound)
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
        self.fields.truncate(0);
        self.parameter(cursor, None, 0)?;
        let known = STATEMENTS
            .iter()
            .position(|(name, _)| *name == keyword)
            .filter(|at| !self.header.seen[*at]);
        let (Some(at), Item::List(mut items)) = (known, self.fields.value_at(0).item()) else {
            self.builder
                .document
                .header
                .step_statements
                .push(as_text(&cursor.text[leading.end..cursor.at]));
            return Ok(());
        };
        self.header.seen[at] = true;
        let parameters = STATEMENTS[at].1;
        let mut faults = Vec::new();
        if items.len() != parameters.len() {
            faults.push(format!(
                "{keyword} has {}, but takes {}",
                counted(items.len(), "parameter"),
                parameters.len()
            ));
        }
        let mut values = Vec::new();
        for (name, is_list) in parameters {
            let (found, is_sound) = items
                .next()
                .map_or((Vec::new(), true), |item| strings(item, *is_list));
            if !is_sound {
                faults.push(format!(
                    "{keyword}'s {name} must be {}",
                    if *is_list {
                        "a list of strings"
                    } else {
                        "a string"
                    }
                ));
            }
            values.push(found);
        }
        faults.into_iter().for_each(|fault| {
            self.builder
                .warnings
                .add(WarningKind::Header, || Place::new(line, 0, None, fault))
        });
        let header = &mut self.builder.document.header;
        let one = |at: usize| Some(values[at].join(", ")).filter(|text| !text.is_empty());
        match at {
            0 => {
                (header.description, header.implementation_level) = (
                    values[0].clone(),
                    one(1).filter(|level| level != USUAL_LEVEL),
                )
            }
            1 => {
                header.name = one(0);
                header.time_stamp = one(1);
                header.authors = values[2].clone();
                header.organizations = values[3].clone();
                header.preprocessor_version = one(4);
                header.originating_system = one(5);
                header.authorization = one(6);
            }
            _ => self.choose_release(&values[0], &as_text(&cursor.text[leading]), line),
        }
        Ok(())
    }

    fn choose_release(&mut self, names: &[String], comments: &str, line: u32) {
        if self.header.forced.is_some() {
            return;
        }
        // A name may be followed by an object identifier in braces.
        let mut bare_names = names
            .iter()
            .map(|name| name.split('{').next().unwrap_or_default().trim());
        let label = bare_names.clone().find_map(Label::find);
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

    pub(super) fn finish_header(&mut self) -> Result<()> {
        let is_foreign = self.builder.store.slots.is_empty()
            && !self
                .builder
                .misfits
                .fit_some_release(self.builder.tables.release);
        if let Some(name) = self.header.other_schema.as_ref().filter(|_| is_foreign) {
            return Err(Error::new(
                ErrorKind::NotIfc,
                format!("this is STEP but not IFC: its schema is {}", Quoted(name)),
            ));
        }
        for ((name, _), _) in STATEMENTS
            .iter()
            .zip(self.header.seen)
            .filter(|(_, is_seen)| !is_seen)
        {
            self.builder
                .warnings
                .note(WarningKind::Header, format!("{name} is missing"));
        }
        Ok(())
    }
}

pub(super) fn write(header: &Header, note: ReleaseNote) -> Vec<u8> {
    let one = |text: Option<&str>| {
        let mut out = Vec::new();
        encode(text.unwrap_or_default().as_bytes(), &mut out);
        tape::text(&out).to_owned()
    };
    let list = |items: &[String]| match items {
        [] => one(None),
        _ => items
            .iter()
            .map(|item| one(Some(item)))
            .collect::<Vec<_>>()
            .join(","),
    };
    let comment = if note.label.usual_release() == note.release {
        String::new()
    } else {
        format!("/* {note} */\n")
    };
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(({}),{});\nFILE_NAME({},{},({}),({}),{},{},{});\n{comment}FILE_SCHEMA(('{}'));\n{}ENDSEC;\n",
        list(&header.description),
        one(header.implementation_level.as_deref().or(Some(USUAL_LEVEL))),
        one(header.name.as_deref()),
        one(header.time_stamp.as_deref()),
        list(&header.authors),
        list(&header.organizations),
        one(header.preprocessor_version.as_deref()),
        one(header.originating_system.as_deref()),
        one(header.authorization.as_deref()),
        note.label.name(),
        header.step_statements.iter().map(|text| format!("{text};\n")).collect::<String>(),
    )
    .into_bytes()
}
