//! Standard output and standard error, with colour only on a terminal.

use anstyle::{AnsiColor, Style};
use ifcxml::Warning;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub const ERROR: Style = AnsiColor::Red.on_default().bold();
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();

/// How results are printed.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Report {
    #[default]
    Text,
    Json,
}

pub fn output() -> impl Write {
    BufWriter::with_capacity(64 << 10, io::stdout().lock())
}

pub fn json_line(out: &mut impl Write, value: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// A file's name as messages show it.
pub fn shown(path: &Path) -> String {
    path.to_string_lossy()
        .chars()
        .map(|character| if character.is_control() { '?' } else { character })
        .collect()
}

/// If standard error is closed too, there is nobody left to tell.
fn tell(style: Style, label: &str, message: impl Display) {
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {message}");
}

pub fn error(message: impl Display) {
    tell(ERROR, "error", message);
}

pub fn warnings(path: &Path, warnings: &[Warning]) {
    warnings.iter().for_each(|warning| tell(WARNING, "warning", format_args!("{}: {warning}", shown(path))));
}
