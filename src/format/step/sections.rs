//! The statements that frame the instances, with the sections of ISO 10303-21's third edition.

use super::parameters::as_text;
use super::read::Reader;
use super::statements::Cursor;
use crate::error::{Error, ErrorKind, Result};
use crate::model::document::{Fragment, FragmentPlace};
use crate::model::tape::{self, Kept};
use crate::model::warning::WarningKind;
use crate::text::Quoted;
use memchr::memmem;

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
            (Section::Between, b"DATA") => self.data_section(cursor).map(|()| Section::Data)?,
            (Section::Between, b"END-ISO-10303-21") => Section::End,
            (Section::Header, [_, ..]) => self
                .header_statement(cursor, leading..start, tape::text(&keyword))
                .map(|()| section)?,
            (Section::Links(place @ FragmentPlace::Anchor), []) if first == b'<' => {
                self.link(cursor, place).map(|()| section)?
            }
            (Section::Links(place @ FragmentPlace::Reference), [])
                if matches!(first, b'#' | b'@') =>
            {
                self.link(cursor, place).map(|()| section)?
            }
            _ => {
                cursor.at = start;
                return Err(cursor.unexpected(match section {
                    Section::Start => "ISO-10303-21",
                    Section::Header => "a header statement or ENDSEC",
                    Section::Links(FragmentPlace::Anchor) => {
                        "an anchor such as `<name>=#1`, or ENDSEC"
                    }
                    Section::Links(_) => "a reference such as `#1=<other.ifc#name>`, or ENDSEC",
                    Section::Data => "an instance such as `#1=…`, or ENDSEC",
                    _ => "HEADER, DATA or END-ISO-10303-21",
                }));
            }
        };
        cursor.expect(b';').map(|()| next)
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
        if cursor.peek() == 0 {
            return Ok(());
        }
        let rest = cursor.rest();
        let starts_file = |at: &usize| !rest[..*at].ends_with(b"END-");
        let starts_instance = |at: &usize| {
            let digits = rest[at + 1..]
                .iter()
                .take_while(|byte| byte.is_ascii_digit())
                .count();
            digits > 0 && rest[at + 1 + digits..].trim_ascii_start().starts_with(b"=")
        };
        let more = memmem::find_iter(rest, b"ISO-10303-21;")
            .find(starts_file)
            .map(|at| (at, "a second model"));
        let more = more.or_else(|| {
            Some((
                memchr::memchr_iter(b'#', rest).find(starts_instance)?,
                "an instance",
            ))
        });
        if let Some((at, what)) = more {
            cursor.at += at;
            let message = format!(
                "there is {what} after END-ISO-10303-21; move it to a file of its own, or remove it"
            );
            return Err(cursor.locate(Error::new(ErrorKind::Syntax, message)));
        }
        let shown = as_text(&rest[..rest.len().min(250)]);
        self.warn(
            WarningKind::TrailingText,
            cursor,
            &Quoted(shown.trim_end()).to_string(),
        );
        Ok(())
    }
}
