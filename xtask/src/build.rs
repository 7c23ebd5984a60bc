//! Compiles a program that belongs to no package, such as a released test, against today's library.
//!
//! Cargo is asked only where the library and its dependencies are, and `rustc` is called directly.
//! A package of their own would resolve features anew and build the Serde types a second time.

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The crates that such programs name.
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

    /// Compiles the crate at `source`, which is relative to `tree`.
    pub fn compile(
        &self,
        tree: &Path,
        source: &Path,
        executable: &Path,
        is_test: bool,
    ) -> Result<()> {
        let mut rustc = self.tool("rustc", tree);
        rustc
            .arg(source)
            .arg("--crate-name")
            .arg(executable.file_stem().context("the program has no name")?)
            .arg("-o")
            .arg(executable)
            .args(is_test.then_some("--test"));
        output_of(&mut rustc).with_context(|| format!("{} does not compile", source.display()))?;
        Ok(())
    }
}

/// The standard output of a command that must succeed. Its standard error goes to ours.
pub fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run {program}"))?;
    ensure!(output.status.success(), "{program} failed");
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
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
