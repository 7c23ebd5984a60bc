//! The `ifcxml` command.

mod completions;
mod convert;
mod info;
mod input;
mod terminal;

use clap::{Parser, Subcommand};
use std::process::ExitCode;

/// Read, convert and validate IFC building data: ifcXML, STEP, JSON and ifcZIP.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 done; 1 validation errors, or the models differ; 2 could not do the job."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Convert(convert::Convert),
    Info(info::Info),
    Completions(completions::Completions),
}

/// How a command ended, from best to worst. The number is the exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    Failed = 2,
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Convert(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Completions(command) => command.run(),
    };
    let status = outcome.unwrap_or_else(|error| {
        if error.io_error_kind() == Some(std::io::ErrorKind::BrokenPipe) {
            return Status::Done;
        }
        terminal::error(&error);
        Status::Failed
    });
    ExitCode::from(status as u8)
}
