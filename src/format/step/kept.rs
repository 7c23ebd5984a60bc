//! Checks STEP text that another format carried. It is written out as it is, so it must parse in its place.

use super::lines::Lines;
use super::read::{read, skip_parameter};
use super::statements::{Cursor, is_one_statement};
use crate::format::options::ReadOptions;
use crate::limits::Limits;
use crate::model::builder::Builder;
use crate::model::document::FragmentPlace;
use crate::schema::Release;
use crate::text::Position;

/// What the reader makes of a file that has only this statement.
fn parsed(section: &str, statement: &str, release: Release) -> Option<Builder> {
    // Otherwise the text could close its section, or open a string or comment that hides what follows.
    if !is_one_statement(statement, matches!(section, "ANCHOR" | "REFERENCE")) {
        return None;
    }
    let file = format!("ISO-10303-21;{section};{statement};ENDSEC;END-ISO-10303-21;");
    read(&mut file.as_bytes(), &ReadOptions::new(), Some(release)).ok()
}

pub(crate) fn is_header_statement(text: &str) -> bool {
    parsed("HEADER", text, Release::Ifc4).is_some()
}

/// Whether reading would keep this statement in this place. In the body, it is an instance of an
/// unknown entity.
pub(crate) fn is_statement_of(place: FragmentPlace, text: &str, release: Release) -> bool {
    let section = match place {
        FragmentPlace::Body => "DATA",
        FragmentPlace::Anchor => "ANCHOR",
        FragmentPlace::Reference => "REFERENCE",
        FragmentPlace::RootAttributes | FragmentPlace::Header => return false,
    };
    parsed(section, text, release).is_some_and(|builder| builder.document.kept.len() == 1)
}

pub(crate) fn is_parameter(text: &str) -> bool {
    let statement = format!("{text};");
    let mut lines = Lines::new(Position::START);
    let mut cursor = Cursor::new(statement.as_bytes(), &mut lines);
    let limits = Limits::default();
    is_one_statement(text, false)
        && statement.len() <= limits.max_value_size
        && skip_parameter(&mut cursor, limits).is_ok()
        && cursor.take(b';')
}
