//! `ifcxml completions`

use super::status::Status;
use std::io::Write;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  ifcxml completions bash > ~/.local/share/bash-completion/completions/ifcxml")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, mut command: clap::Command) -> ifcxml::Result<Status> {
        // clap_complete panics if its output is closed, so it gets one that cannot be.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "ifcxml", &mut script);
        std::io::stdout().write_all(&script)?;
        Ok(Status::Done)
    }
}
