//! The statements that frame the instances, with the sections of ISO 10303-21's third edition.

use super::{Reader, SHOWN_BYTES};
use crate::error::{Error, ErrorKind, Result};
use crate::format::step::statements::{Cursor, END_OF_TEXT};
use crate::format::step::strings::as_text;
use crate::model::document::{Fragment, FragmentPlace};
use crate::model::tape::{self, Kept};
use crate::model::warning::WarningKind;
use crate::text::Quoted;
use memchr::memmem;

/// Where in the file the reader is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Start,
    Between,
    Header,
    /// ANCHOR or REFERENCE, whose statements are kept as they stand.
    Links(FragmentPlace),
    Data,
    Signature,
    End,
}

const SIGNATURE: &[u8] = b"SIGNATURE";
const END_OF_SECTION: &[u8] = b"ENDSEC;";

impl Section {
    /// What may come next, for a message.
    fn expected(self) -> &'static str {
        match self {
            Self::Start => "ISO-10303-21",
            Self::Header => "a header statement or ENDSEC",
            Self::Links(FragmentPlace::Anchor) => "an anchor such as `<name>=#1`, or ENDSEC",
            Self::Links(_) => "a reference such as `#1=<other.ifc#name>`, or ENDSEC",
            Self::Data => "an instance such as `#1=…`, or ENDSEC",
            _ => "HEADER, DATA or END-ISO-10303-21",
        }
    }
}

fn starts_link(place: FragmentPlace, first: u8) -> bool {
    matches!(
        (place, first),
        (FragmentPlace::Anchor, b'<') | (FragmentPlace::Reference, b'#' | b'@')
    )
}

/// Where the text after the end of a file has data that ignoring it would lose, and what that is.
fn more_of_a_model(rest: &[u8]) -> Option<(usize, &'static str)> {
    let starts_file = |at: &usize| !rest[..*at].ends_with(b"END-");
    if let Some(at) = memmem::find_iter(rest, b"ISO-10303-21;").find(starts_file) {
        return Some((at, "a second model"));
    }
    let starts_instance = |at: &usize| {
        let after = &rest[at + 1..];
        let digits = after
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        digits > 0 && after[digits..].trim_ascii_start().starts_with(b"=")
    };
    let at = memchr::memchr_iter(b'#', rest).find(starts_instance)?;
    Some((at, "an instance"))
}

impl Reader {
    /// Reads a statement that is not an instance, and returns the section that it leads into.
    pub(super) fn statement(
        &mut self,
        cursor: &mut Cursor<'_>,
        section: Section,
    ) -> Result<Section> {
        let leading = cursor.at;
        let first = cursor.peek();
        let start = cursor.at;
        let is_signature = section == Section::Between && cursor.rest().starts_with(SIGNATURE);
        if is_signature {
            self.leave_signature_out(cursor);
        }
        // A signature is not made of statements, so all is passed over up to its ENDSEC.
        if is_signature || section == Section::Signature {
            return Ok(if cursor.text.ends_with(END_OF_SECTION) {
                Section::Between
            } else {
                Section::Signature
            });
        }
        let keyword = cursor.keyword().to_ascii_uppercase();
        let next = match (section, &keyword[..]) {
            (Section::Start, b"ISO-10303-21") => Section::Between,
            (Section::Header | Section::Data | Section::Links(_), b"ENDSEC") => Section::Between,
            (Section::Between, b"HEADER") => Section::Header,
            (Section::Between, b"ANCHOR") => Section::Links(FragmentPlace::Anchor),
            (Section::Between, b"REFERENCE") => Section::Links(FragmentPlace::Reference),
            (Section::Between, b"DATA") => {
                self.data_section(cursor)?;
                Section::Data
            }
            (Section::Between, b"END-ISO-10303-21") => Section::End,
            (Section::Header, [_, ..]) => {
                self.header_statement(cursor, leading..start, tape::text(&keyword))?;
                section
            }
            (Section::Links(place), []) if starts_link(place, first) => {
                self.link(cursor, place)?;
                section
            }
            _ => {
                cursor.at = start;
                return Err(cursor.unexpected(section.expected()));
            }
        };
        cursor.expect(b';')?;
        Ok(next)
    }

    /// The instances of all DATA sections make one model.
    fn data_section(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        if cursor.peek() == b'(' {
            let start = cursor.at;
            self.skim(cursor, 0)?;
            let name = as_text(&cursor.text[start..cursor.at]);
            let what = format!(
                "the name {} of a DATA section, whose instances were read",
                Quoted(&name)
            );
            self.warn(WarningKind::StepSection, cursor, &what);
        }
        Ok(())
    }

    /// Keeps an anchor or a reference as it stands, up to its semicolon.
    fn link(&mut self, cursor: &mut Cursor<'_>, place: FragmentPlace) -> Result<()> {
        let line = cursor.line();
        let end = cursor.text.len() - 1;
        if !cursor.rest().contains(&b'=') {
            return Err(cursor.unexpected("a name, `=` and what the name stands for"));
        }
        let text = as_text(&cursor.text[cursor.at..end]);
        self.builder.keep_fragment(Fragment {
            place,
            kind: Kept::Step,
            text,
            line,
        });
        cursor.at = end;
        Ok(())
    }

    fn leave_signature_out(&mut self, cursor: &mut Cursor<'_>) {
        self.warn(
            WarningKind::StepSection,
            cursor,
            "the SIGNATURE, which holds only for the original bytes",
        );
    }

    /// What follows `END-ISO-10303-21;`. It is ignored, unless it may be more of a model.
    pub(super) fn trailer(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        while cursor.peek() == b'S'
            && cursor.rest().starts_with(SIGNATURE)
            && let Some(length) = memmem::find(cursor.rest(), END_OF_SECTION)
        {
            self.leave_signature_out(cursor);
            cursor.at += length + END_OF_SECTION.len();
        }
        if cursor.peek() == END_OF_TEXT {
            return Ok(());
        }
        let rest = cursor.rest();
        if let Some((at, what)) = more_of_a_model(rest) {
            cursor.at += at;
            let message = format!(
                "there is {what} after END-ISO-10303-21; move it to a file of its own, or remove it"
            );
            return Err(cursor.locate(Error::new(ErrorKind::Syntax, message)));
        }
        let shown = as_text(&rest[..rest.len().min(SHOWN_BYTES)]);
        self.warn(
            WarningKind::TrailingText,
            cursor,
            &Quoted(shown.trim_end()).to_string(),
        );
        Ok(())
    }
}
