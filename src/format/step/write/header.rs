//! The start of a STEP file, up to the end of its header section.

use crate::format::step::USUAL_LEVEL;
use crate::format::step::strings::encode;
use crate::model::{Header, tape};
use crate::schema::label::ReleaseNote;

/// No parameter of the header may be unset, so nothing is an empty string.
fn string(text: Option<&str>) -> String {
    let mut out = Vec::new();
    encode(text.unwrap_or_default().as_bytes(), &mut out);
    tape::text(&out).to_owned()
}

/// Nor may a list be empty.
fn list(items: &[String]) -> String {
    if items.is_empty() {
        return "('')".into();
    }
    let strings: Vec<_> = items.iter().map(|item| string(Some(item))).collect();
    format!("({})", strings.join(","))
}

pub(super) fn text(header: &Header, note: ReleaseNote) -> String {
    let level = header.implementation_level.as_deref().or(Some(USUAL_LEVEL));
    let file_description = [list(&header.description), string(level)];
    let file_name = [
        string(header.name.as_deref()),
        string(header.time_stamp.as_deref()),
        list(&header.authors),
        list(&header.organizations),
        string(header.preprocessor_version.as_deref()),
        string(header.originating_system.as_deref()),
        string(header.authorization.as_deref()),
    ];
    let mut text = String::from("ISO-10303-21;\nHEADER;\n");
    text += &format!("FILE_DESCRIPTION({});\n", file_description.join(","));
    text += &format!("FILE_NAME({});\n", file_name.join(","));
    // The reader looks for the note in the comments just before FILE_SCHEMA.
    if note.label.usual_release() != note.release {
        text += &format!("/* {note} */\n");
    }
    text += &format!("FILE_SCHEMA(('{}'));\n", note.label.name());
    for statement in &header.step_statements {
        text += &format!("{statement};\n");
    }
    text + "ENDSEC;\n"
}
