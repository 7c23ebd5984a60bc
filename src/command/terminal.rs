//! Standard output and standard error, with colour only on a terminal.

use super::guard::{Guard, Guarded};
use crate::text::steering::steers_a_terminal;
use anstyle::{AnsiColor, Style};
use ifcxml::Warning;
use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

pub const ERROR: Style = AnsiColor::Red.on_default().bold();
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();

const BUFFER_SIZE: usize = 64 << 10;

/// How results are printed.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Report {
    #[default]
    Text,
    Json,
}

pub fn output() -> impl Write {
    data_output(false)
}

/// Standard output for a model or a table, which a pipe gets with its meaning unchanged.
pub fn data_output(is_json: bool) -> impl Write + Send {
    let guard = match (is_json, io::stdout().is_terminal()) {
        (true, _) => Guard::EscapeForJson,
        (_, true) => Guard::Replace,
        _ => Guard::Off,
    };
    BufWriter::with_capacity(BUFFER_SIZE, Guarded::new(io::stdout(), guard))
}

/// As [`output`], with any colours taken out unless it is a terminal.
pub fn styled_output() -> impl Write {
    BufWriter::with_capacity(BUFFER_SIZE, anstream::stdout().lock())
}

pub fn is_pipe_closed(error: &ifcxml::Error) -> bool {
    error.io_error_kind() == Some(io::ErrorKind::BrokenPipe)
}

/// A reader that has seen enough is no failure.
pub fn unless_pipe_closed(outcome: ifcxml::Result<()>) -> ifcxml::Result<()> {
    match outcome {
        Err(error) if is_pipe_closed(&error) => Ok(()),
        other => other,
    }
}

pub fn json_line(out: &mut impl Write, value: &impl serde::Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    Guarded::new(out, Guard::EscapeForJson).write_all(&line)
}

/// A file's name, or text from a model, with nothing in it that could steer a terminal.
pub fn shown(text: &(impl AsRef<OsStr> + ?Sized)) -> String {
    text.as_ref()
        .to_string_lossy()
        .replace(steers_a_terminal, "\u{fffd}")
}

/// If standard error is closed too, there is nobody left to tell.
fn tell(style: Style, label: &str, message: impl Display) {
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {message}");
}

pub fn error(message: impl Display) {
    // The alternate form of the library's errors has the operating system's words.
    tell(ERROR, "error", format_args!("{message:#}"));
}

pub fn note(message: impl Display) {
    tell(Style::new(), "note", message);
}

pub fn warning(message: impl Display) {
    tell(WARNING, "warning", message);
}

pub fn warnings(path: &Path, warnings: &[Warning]) {
    for found in warnings {
        warning(format_args!("{}: {found}", shown(path)));
    }
}
