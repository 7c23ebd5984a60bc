//! Where things are, how the command is run, and the count of results.

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::Value;
use std::ffi::OsStr;
use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub struct Workspace {
    pub shared: PathBuf,
    pub binary: PathBuf,
    /// For this run's files, under `target/`.
    pub scratch: PathBuf,
    python: PathBuf,
}

/// Makes an array of arguments from strings and paths.
#[macro_export]
macro_rules! arguments {
    ($($argument:expr),* $(,)?) => { &[$(::std::ffi::OsStr::new(&$argument)),*] };
}

pub const PLANT_ROOM: &str = "testdata/plant-room.ifcxml";
/// What `examples/plant_room.rs` builds; a test sees to that.
pub const PLANT_ROOM_EXAMPLE: &str = "testdata/plant-room-example.ifc";

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// The standard output of a command that must succeed.
pub fn succeed(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .with_context(|| format!("cannot run {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}{}",
        text(&output.stdout),
        text(&output.stderr)
    );
    Ok(text(&output.stdout))
}

/// Makes a Python environment with these packages, unless it is there.
fn install(environment: &Path, packages: &[&OsStr]) -> Result<()> {
    // The mark is written last, so an install that was cut short is done again.
    if !environment.join("ready").exists() {
        succeed(
            Command::new("python3")
                .args(["-m", "venv"])
                .arg(environment),
        )?;
        succeed(
            Command::new(environment.join("bin/pip"))
                .args(["install", "--quiet"])
                .args(packages),
        )?;
        fs::write(environment.join("ready"), "")?;
    }
    Ok(())
}

/// One of the tables and models that were written for these checks.
pub fn data_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("data")
        .join(name)
}

fn script_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("scripts")
        .join(name)
}

impl Workspace {
    pub fn new(job: &str) -> Result<Self> {
        let shared =
            PathBuf::from(std::env::var_os("IFCXML_SHARED").context("IFCXML_SHARED is not set")?);
        let binary = std::env::current_exe()?.with_file_name("ifcxml");
        let target = binary
            .ancestors()
            .nth(2)
            .context("the driver is not in a target directory")?;
        let scratch = target.join(job);
        let judge = target.join("judge");
        if scratch.exists() {
            fs::remove_dir_all(&scratch)?;
        }
        fs::create_dir_all(&scratch)?;
        let requirements = script_path("requirements.txt");
        install(&judge, arguments!["duckdb", "-r", requirements])?;
        Ok(Self {
            shared,
            python: judge.join("bin/python"),
            binary,
            scratch,
        })
    }

    pub fn ifcxml(&self, arguments: &[&OsStr]) -> Result<Output> {
        Ok(Command::new(&self.binary).args(arguments).output()?)
    }

    /// Converts, and returns the warnings.
    pub fn convert(&self, from: &Path, to: &Path) -> Result<String> {
        let output = self.ifcxml(arguments!["convert", from, to])?;
        ensure!(output.status.success(), "{}", text(&output.stderr));
        Ok(text(&output.stderr))
    }

    /// What the command prints as JSON or JSON Lines. It may find errors, but must do its job.
    pub fn json(&self, arguments: &[&OsStr]) -> Result<Vec<Value>> {
        let (values, _) = self.json_and_success(arguments)?;
        Ok(values)
    }

    /// As [`json`](Self::json), and whether the exit status is 0 rather than 1.
    pub fn json_and_success(&self, arguments: &[&OsStr]) -> Result<(Vec<Value>, bool)> {
        let output = self.ifcxml(&[arguments, arguments!["--format", "json"]].concat())?;
        ensure!(
            matches!(output.status.code(), Some(0 | 1)),
            "{}",
            text(&output.stderr)
        );
        let values = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
        Ok((values.collect::<Result<_, _>>()?, output.status.success()))
    }

    /// Python with the checkers' packages.
    pub fn python(&self) -> Command {
        let mut command = Command::new(&self.python);
        command.arg("-B");
        command
    }

    /// One of this crate's scripts.
    pub fn script(&self, name: &str) -> Command {
        let mut command = self.python();
        command.arg(script_path(name));
        command
    }

    /// Python with the IDS checkers and the readers of reports. They need a later IfcOpenShell.
    pub fn peers(&self) -> Result<PathBuf> {
        let environment = self.scratch.with_file_name("peers");
        let packages = arguments![
            "ifctester==0.9.0",
            "ifcfast==0.6.4",
            "bcf-client==0.9.0",
            "playwright"
        ];
        install(&environment, packages)?;
        Ok(environment.join("bin/python"))
    }

    /// Python with the fastest other readers of STEP, for the benchmarks.
    pub fn rivals(&self) -> Result<PathBuf> {
        let environment = self.scratch.with_file_name("rivals");
        let packages = arguments![
            "ifcfast==0.6.4",
            "slopifc==0.2.1",
            "ifx-core==0.1.0",
            "ifcopenshell==0.9.*",
            "pyarrow"
        ];
        install(&environment, packages)?;
        Ok(environment.join("bin/python"))
    }

    /// As [`script`](Self::script), with the [`peers`](Self::peers).
    pub fn peer_script(&self, name: &str) -> Result<Command> {
        let mut command = Command::new(self.peers()?);
        command.arg("-B").arg(script_path(name));
        Ok(command)
    }

    /// A path in the scratch directory that is named after `source`.
    pub fn beside(&self, source: &Path, suffix: &str) -> PathBuf {
        let name = source
            .strip_prefix(&self.shared)
            .or(source.strip_prefix(&self.scratch))
            .unwrap_or(source);
        self.scratch.join(format!(
            "{}.{suffix}",
            name.to_string_lossy().replace('/', "-")
        ))
    }
}

#[derive(Default)]
pub struct Tally {
    pub passed: usize,
    pub failed: usize,
}

impl Tally {
    pub fn expect(&mut self, what: &str, holds: bool, otherwise: impl Display) {
        self.check(
            what,
            if holds {
                Ok(())
            } else {
                Err(anyhow!("{:.2000}", otherwise.to_string()))
            },
        );
    }

    pub fn check(&mut self, what: &str, outcome: Result<()>) {
        match outcome {
            Ok(()) => self.passed += 1,
            Err(error) => {
                self.failed += 1;
                println!("FAILED {what}: {error:#}");
            }
        }
    }
}
