//! Compiles a released program against today's library.
//!
//! Cargo is asked only where the library and its dependencies are, and `rustc` is called directly.
//! A package of their own would resolve features anew and build the Serde types a second time.

use super::{Program, output_of};
use anyhow::{Context, Result, bail};
use serde_json::Value;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The crates that the released programs name.
const CRATES: [&str; 16] = [
    "bytes",
    "csv",
    "encoding_rs",
    "fastrand",
    "ifcxml",
    "parquet",
    "pretty_assertions",
    "proptest",
    "quick_xml",
    "rawzip",
    "regex_lite",
    "serde",
    "serde_json",
    "serde_with",
    "tempfile",
    "zip",
];

/// What Cargo has built for today's tests.
pub struct Build {
    /// Such as `target/debug`.
    pub directory: PathBuf,
    command: PathBuf,
    features: Vec<String>,
    /// A `NAME=PATH` for each of [`CRATES`].
    libraries: Vec<String>,
}

impl Build {
    /// After `cargo test` with the same features, this builds nothing.
    pub fn locate(root: &Path, features: Option<&str>) -> Result<Self> {
        let mut cargo = Command::new(env!("CARGO"));
        // Any one integration test brings in the library, the command and the dev-dependencies.
        cargo
            .current_dir(root)
            .args(["test", "--no-run", "--test", "command"]);
        cargo.arg("--message-format=json-render-diagnostics");
        match features {
            Some(features) => cargo.args(["--no-default-features", "--features", features]),
            None => cargo.arg("--all-features"),
        };
        let messages = output_of(&mut cargo)?
            .lines()
            .map(serde_json::from_str)
            .collect::<Result<Vec<Value>, _>>()?;
        let binary = artifact(&messages, "ifcxml", "bin")?;
        let command = Path::new(
            binary["executable"]
                .as_str()
                .context("the command has no path")?,
        );
        let mut libraries = Vec::new();
        for name in CRATES {
            let path = strings(&artifact(&messages, name, "lib")?["filenames"])
                .find(|path| path.ends_with(".rlib"))
                .with_context(|| format!("{name} has no rlib"))?;
            libraries.push(format!("{name}={path}"));
        }
        Ok(Self {
            directory: command
                .parent()
                .context("the command has no directory")?
                .into(),
            command: command.into(),
            features: strings(&binary["features"]).map(String::from).collect(),
            libraries,
        })
    }

    pub fn has(&self, feature: &str) -> bool {
        self.features.iter().any(|name| name == feature)
    }

    /// `rustc` or `rustdoc`, with what Cargo would give it for a test of the package.
    pub fn tool(&self, name: &str, tree: &Path) -> Command {
        let mut dependencies = OsString::from("dependency=");
        dependencies.push(self.directory.join("deps"));
        // The one beside Cargo is of the toolchain that made the libraries.
        let beside_cargo = Path::new(env!("CARGO")).with_file_name(name);
        let mut tool = if beside_cargo.exists() {
            Command::new(beside_cargo)
        } else {
            Command::new(name)
        };
        tool.current_dir(tree)
            .env("CARGO_BIN_EXE_ifcxml", &self.command)
            .args(["--edition", "2024", "-L"])
            .arg(dependencies);
        for feature in &self.features {
            tool.arg("--cfg").arg(format!("feature=\"{feature}\""));
        }
        for library in &self.libraries {
            tool.args(["--extern", library]);
        }
        tool
    }

    /// Returns the path of each executable. One `rustc` keeps only one core busy, so all run at once.
    pub(super) fn compile_all(&self, programs: &[&Program], tree: &Path) -> Result<Vec<PathBuf>> {
        std::thread::scope(|scope| {
            let start = |program| scope.spawn(move || self.compile(program, tree));
            let running = Vec::from_iter(programs.iter().copied().map(start));
            let results = running.into_iter().map(|thread| thread.join());
            results
                .map(|it| it.expect("compiling does not panic"))
                .collect()
        })
    }

    fn compile(&self, program: &Program, tree: &Path) -> Result<PathBuf> {
        let executable = tree.join("target").join(program.name);
        let mut rustc = self.tool("rustc", tree);
        rustc
            .args([program.source, "--crate-name", program.name, "-o"])
            .arg(&executable)
            .args(program.is_test.then_some("--test"));
        output_of(&mut rustc)
            .with_context(|| format!("the released {} does not compile", program.source))?;
        Ok(executable)
    }
}

fn strings(array: &Value) -> impl Iterator<Item = &str> {
    array
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str)
}

/// Cargo's message on the target of this name and kind.
fn artifact<'m>(messages: &'m [Value], name: &str, kind: &str) -> Result<&'m Value> {
    let is_wanted = |message: &&Value| {
        let target = &message["target"];
        message["reason"] == "compiler-artifact"
            && target["name"] == name
            && strings(&target["kind"]).any(|found| found == kind)
    };
    match messages.iter().filter(is_wanted).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        ref found => bail!(
            "Cargo has {} builds of the {kind} {name}, and not one",
            found.len()
        ),
    }
}
