//! The `ifcxml` command, which `main.rs` and the Python package both call.
//!
//! Each subcommand has a module, whose doc comments are its help. They share `input`, `output` and
//! `selection` for options, `folders`, `files` and `progress` for working on several files, `terminal` for
//! printing, and `status` for the exit.
//!
//! It imports the library as `ifcxml`, as any program does, so that it can do nothing that users cannot.

mod apply;
mod clean;
mod completions;
mod convert;
mod describe;
mod diff;
mod export;
mod extract;
mod files;
mod folders;
mod guard;
mod info;
mod input;
mod merge;
mod output;
mod progress;
mod selection;
mod show;
mod split;
mod status;
mod terminal;
mod tree;
mod validate;

use clap::{CommandFactory, Parser, Subcommand};
pub use folders::models_in;
use status::Status;
use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;

/// Read, convert and validate IFC building data: ifcXML, STEP, JSON and ifcZIP.
#[derive(Parser)]
#[command(
    name = "ifcxml",
    version,
    after_help = "Exit status: 0 done; 1 validation errors, or the models differ; 2 could not do the job."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Work on at most this many threads; the output is the same [default, or 0: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 900)]
    threads: Option<usize>,
}

#[derive(Subcommand)]
enum Command {
    Convert(convert::Convert),
    Info(info::Info),
    Tree(tree::Tree),
    Show(show::Show),
    Validate(validate::Validate),
    Diff(diff::Diff),
    Export(export::Export),
    Apply(apply::Apply),
    Extract(extract::Extract),
    Merge(merge::Merge),
    Split(split::Split),
    Clean(clean::Clean),
    Describe(describe::Describe),
    Completions(completions::Completions),
}

fn clean_up_on_interrupt() {
    /// What a shell reports for a process that Ctrl-C ended.
    const INTERRUPTED: i32 = 130;
    // This fails if the caller has asked for Ctrl-C to be ignored, and then it should be.
    let _ = ctrlc::try_set_handler(|| {
        ifcxml::discard_unfinished_saves();
        progress::wipe();
        std::process::exit(INTERRUPTED);
    });
}

/// Returns the exit status. The first argument is the command's name.
///
/// For `--help` or a mistake in the arguments, it ends the process.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let Arguments { command, threads } = Arguments::parse_from(arguments);
    ifcxml::set_thread_limit(threads.and_then(NonZeroUsize::new));
    // Only these save files.
    let has_reports = matches!(&command, Command::Validate(command) if command.has_reports());
    if has_reports
        || matches!(
            command,
            Command::Convert(_)
                | Command::Export(_)
                | Command::Apply(_)
                | Command::Extract(_)
                | Command::Merge(_)
                | Command::Split(_)
                | Command::Clean(_)
        )
    {
        clean_up_on_interrupt();
    }
    let outcome = match command {
        Command::Convert(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Tree(command) => command.run(),
        Command::Show(command) => command.run(),
        Command::Extract(command) => command.run(),
        Command::Merge(command) => command.run(),
        Command::Clean(command) => command.run(),
        Command::Split(command) => command.run(),
        Command::Validate(command) => command.run(),
        Command::Diff(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Apply(command) => command.run(),
        Command::Describe(command) => command.run(),
        Command::Completions(command) => command.run(Arguments::command()),
    };
    let status = match outcome {
        Ok(status) => status,
        Err(error) if terminal::is_pipe_closed(&error) => Status::Done,
        Err(error) => {
            terminal::error(error);
            Status::Failed
        }
    };
    // In another program's process, nothing does this at the exit.
    let _ = std::io::stdout().flush();
    status as u8
}
