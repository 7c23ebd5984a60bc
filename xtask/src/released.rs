//! Holds today's library and command to the programs of the released commit.
//!
//! That commit's tests, examples, benchmark and documented examples are taken from git, compiled
//! unchanged and run. Only the tests in [`CORRECTED`] may fail, and those must.
//!
//! Cargo is asked only where the library and its dependencies are, and `rustc` is called directly.
//! A package of their own would resolve features anew and build the Serde types a second time.

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const COMMIT: &str = "4424f1c8fc20fe9b64adec824a904a1e96c0a64d";

/// A released test that expects a result which has since been corrected.
struct Corrected {
    /// Its program, two colons, and its name there.
    test: &'static str,
    reason: &'static str,
}

const TYPED_LISTING: &str =
    "a reference under an inverse has its xsi:type, which other readers need";

const CORRECTED: &[Corrected] = &[
    Corrected {
        test: "library::files::marks_encodings_and_line_endings_change_nothing",
        reason: "UTF-16 that declares itself UTF-8 is ill-formed XML, and gets a warning",
    },
    Corrected {
        test: "library::policy::an_attribute_in_the_wrong_case_gets_a_hint",
        reason: "a name in the wrong letter case is corrected, so no hint is left to give",
    },
    Corrected {
        test: "library::tables::a_name_that_is_used_twice_keeps_each_of_its_values",
        reason: "a row was dropped where one set repeats a property",
    },
    Corrected {
        test: "library::tables::the_columns_are_the_documented_ones",
        reason: "the released manual lacks si_number, a column that was added at the end",
    },
    Corrected {
        test: "library::validation::each_structural_fault_has_its_kind_and_rule",
        reason: "a finding on a derived attribute's marker had no rule, and names the attribute",
    },
    Corrected {
        test: "library::xml_references::a_listing_that_no_pointer_can_account_for_is_kept",
        reason: TYPED_LISTING,
    },
    Corrected {
        test: "library::xml_references::a_relationship_under_an_inverse_points_back_to_every_owner",
        reason: TYPED_LISTING,
    },
    Corrected {
        test: "library::xml_writing::a_second_opening_goes_to_the_top_level_with_its_pointer",
        reason: TYPED_LISTING,
    },
];

/// The crates that the released programs name.
const CRATES: [&str; 11] = [
    "bytes",
    "encoding_rs",
    "fastrand",
    "ifcxml",
    "parquet",
    "pretty_assertions",
    "proptest",
    "serde",
    "serde_json",
    "tempfile",
    "zip",
];

/// A crate root of the released commit.
struct Program {
    name: &'static str,
    source: &'static str,
    /// Whether it has `#[test]` functions, and no `main`.
    is_test: bool,
    required_feature: Option<&'static str>,
}

const PROGRAMS: [Program; 7] = [
    Program::test("library", "tests/library/main.rs", None),
    Program::test("command", "tests/command.rs", Some("cli")),
    Program::test("typed", "tests/typed/main.rs", Some("ifc4")),
    Program::example("build_model", "examples/build_model.rs"),
    Program::example("edit_and_save", "examples/edit_and_save.rs"),
    Program::example("list_motors", "examples/list_motors.rs"),
    Program::example("typed_bench", "benches/typed.rs"),
];

/// The pages whose examples the released commit ran as tests.
const MANUAL: [&str; 2] = ["README.md", "docs/library.md"];

impl Program {
    const fn test(
        name: &'static str,
        source: &'static str,
        required_feature: Option<&'static str>,
    ) -> Self {
        Self {
            name,
            source,
            is_test: true,
            required_feature,
        }
    }

    const fn example(name: &'static str, source: &'static str) -> Self {
        Self {
            name,
            source,
            is_test: false,
            required_feature: Some("ifc4"),
        }
    }
}

/// Runs the check with all features, or with just `features`, which must include `cli`.
pub fn run(root: &Path, features: Option<&str>) -> Result<()> {
    let build = Build::locate(root, features)?;
    let tree = build.directory.join("released");
    check_out(root, &tree)?;
    let mut faults = Vec::new();
    for program in &PROGRAMS {
        if program
            .required_feature
            .is_some_and(|name| !build.has(name))
        {
            println!("{}: left out, as its feature is off", program.name);
            continue;
        }
        let mut command = Command::new(build.compile(program, &tree)?);
        command.current_dir(&tree);
        if program.is_test {
            faults.extend(run_tests(program.name, &mut command)?);
        } else {
            output_of(&mut command)?;
            println!("{}: ran", program.name);
        }
    }
    if build.has("ifc4") {
        let mut rustdoc = build.tool("rustdoc", &tree);
        rustdoc.arg("--test").arg(gather_documentation(&tree)?);
        faults.extend(run_tests("documentation", &mut rustdoc)?);
    }
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    Ok(())
}

/// The standard output of a command that must succeed. Its standard error goes to ours.
fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run {program}"))?;
    ensure!(output.status.success(), "{program} failed");
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Fills `tree` with the files of the released commit, and nothing else.
fn check_out(root: &Path, tree: &Path) -> Result<()> {
    if tree.exists() {
        fs::remove_dir_all(tree)?;
    }
    // The examples save their models in `target`.
    fs::create_dir_all(tree.join("target"))?;
    let archive = tree.join("target/source.tar");
    let mut git = Command::new("git");
    git.current_dir(root).args(["archive", COMMIT, "--output"]);
    output_of(git.arg(&archive)).with_context(|| {
        format!("cannot take the released commit {COMMIT} from git; this check needs a full clone")
    })?;
    output_of(
        Command::new("tar")
            .current_dir(tree)
            .arg("-xf")
            .arg(&archive),
    )?;
    Ok(())
}

/// Writes the manual and the doc comments of the source to one page, so that one run tests them all.
fn gather_documentation(tree: &Path) -> Result<PathBuf> {
    let mut page = String::new();
    for name in MANUAL {
        page += &fs::read_to_string(tree.join(name))?;
    }
    let mut pending = vec![tree.join("src")];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            for entry in fs::read_dir(&path)? {
                pending.push(entry?.path());
            }
            // A test is named after its line on the page, which must not depend on the file system.
            pending.sort();
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            page += &examples_in(&fs::read_to_string(&path)?);
        }
    }
    let path = PathBuf::from("target/documentation.md");
    fs::write(tree.join(&path), page)?;
    Ok(path)
}

/// The fenced blocks in the doc comments of a source file.
fn examples_in(source: &str) -> String {
    let comments = source.lines().filter_map(|line| {
        let line = line.trim_start();
        line.strip_prefix("///").or(line.strip_prefix("//!"))
    });
    let mut examples = String::new();
    let mut is_inside = false;
    for line in comments.map(str::trim_start) {
        let is_fence = line.starts_with("```");
        if is_inside || is_fence {
            examples += line;
            examples.push('\n');
        }
        is_inside ^= is_fence;
    }
    examples
}

/// What Cargo has built for today's tests.
struct Build {
    /// Such as `target/debug`.
    directory: PathBuf,
    command: PathBuf,
    features: Vec<String>,
    /// A `NAME=PATH` for each of [`CRATES`].
    libraries: Vec<String>,
}

impl Build {
    /// After `cargo test` with the same features, this builds nothing.
    fn locate(root: &Path, features: Option<&str>) -> Result<Self> {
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

    fn has(&self, feature: &str) -> bool {
        self.features.iter().any(|name| name == feature)
    }

    /// `rustc` or `rustdoc`, with what Cargo would give it for a test of the package.
    fn tool(&self, name: &str, tree: &Path) -> Command {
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

    /// Returns the path of the executable.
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

/// Runs a test harness, and returns what is at fault in its results.
fn run_tests(program: &str, harness: &mut Command) -> Result<Vec<String>> {
    let output = harness.stderr(Stdio::inherit()).output()?;
    let report = String::from_utf8_lossy(&output.stdout);
    let passed = tests_with_result(program, &report, "ok");
    let failed = tests_with_result(program, &report, "FAILED");
    // A harness that crashes gives no result for the tests that it had not finished.
    ensure!(
        report.contains("\ntest result: ")
            && !passed.is_empty()
            && output.status.success() == failed.is_empty(),
        "{report}\nthe tests of {program} did not run to their end"
    );
    println!(
        "{program}: {} passed, {} failed",
        passed.len(),
        failed.len()
    );
    let faults = faults(program, &failed, CORRECTED);
    if !faults.is_empty() {
        println!("{report}");
    }
    Ok(faults)
}

fn tests_with_result(program: &str, report: &str, result: &str) -> BTreeSet<String> {
    report
        .lines()
        .filter_map(|line| line.strip_prefix("test ")?.rsplit_once(" ... "))
        .filter(|(_, found)| *found == result)
        .map(|(name, _)| format!("{program}::{name}"))
        .collect()
}

/// The tests of a program that fail without being listed, or are listed without failing.
fn faults(program: &str, failed: &BTreeSet<String>, corrected: &[Corrected]) -> Vec<String> {
    let prefix = format!("{program}::");
    let unlisted = failed
        .iter()
        .filter(|test| corrected.iter().all(|listed| listed.test != *test))
        .map(|test| format!("{test} fails, and is not listed as corrected"));
    let stale = corrected
        .iter()
        .filter(|listed| listed.test.starts_with(&prefix) && !failed.contains(listed.test))
        .map(|Corrected { test, reason }| format!("{test} does not fail, but is listed: {reason}"));
    unlisted.chain(stale).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exactly_the_listed_tests_must_fail() {
        let report = "test listed ... FAILED\ntest broken ... FAILED\ntest mended ... ok\n";
        let corrected = ["a::listed", "a::mended", "b::elsewhere"].map(|test| Corrected {
            test,
            reason: "why",
        });
        assert_eq!(
            faults("a", &tests_with_result("a", report, "FAILED"), &corrected),
            [
                "a::broken fails, and is not listed as corrected",
                "a::mended does not fail, but is listed: why",
            ]
        );
    }
}
