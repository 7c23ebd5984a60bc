//! The `ifcxml` command.

mod completions;
mod convert;
mod describe;
mod diff;
mod export;
mod files;
mod info;
mod input;
mod terminal;
mod validate;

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
    Validate(validate::Validate),
    Diff(diff::Diff),
    Export(export::Export),
    Describe(describe::Describe),
    Completions(completions::Completions),
}

/// How a command ended, from best to worst. The number is the exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    /// Validation found errors, or the models differ.
    Negative = 1,
    Failed = 2,
}

fn clean_up_on_interrupt() {
    /// What a shell reports for a process that Ctrl-C ended.
    const INTERRUPTED: i32 = 130;
    // This fails if the caller has asked for Ctrl-C to be ignored, and then it should be.
    let _ = ctrlc::try_set_handler(|| {
        ifcxml::discard_unfinished_saves();
        std::process::exit(INTERRUPTED);
    });
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    if matches!(command, Command::Convert(_) | Command::Export(_)) {
        clean_up_on_interrupt();
    }
    let outcome = match command {
        Command::Convert(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Validate(command) => command.run(),
        Command::Diff(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Describe(command) => command.run(),
        Command::Completions(command) => command.run(),
    };
    let status = outcome.unwrap_or_else(|error| {
        terminal::unless_pipe_closed(Err(error))
            .inspect_err(|error| terminal::error(error))
            .map_or(Status::Failed, |()| Status::Done)
    });
    ExitCode::from(status as u8)
}
