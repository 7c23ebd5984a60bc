//! Holds today's library and command to the programs of each released commit.
//!
//! A commit's tests, examples, benchmark and documented examples are taken from git, compiled and
//! run, and all must pass. Where one expects a result that has since been corrected, a patch in
//! `xtask/corrections` changes that one expectation.
//!
//! `tree.rs` takes a commit's files from git. `build_time.rs` is a job of its own, which times a
//! build beside that of the last release.

pub mod build_time;
mod tree;

use crate::build::{Build, output_of};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

struct Released {
    /// Also the name of its folder of corrections.
    commit: &'static str,
    /// The pages whose examples it ran as tests.
    manual: &'static [&'static str],
}

const RELEASED: [Released; 2] = [
    Released {
        commit: "4424f1c",
        manual: &["README.md", "docs/library.md"],
    },
    Released {
        commit: "b53dd9d",
        manual: &[
            "README.md",
            "docs/library.md",
            "docs/editing.md",
            "docs/serde.md",
        ],
    },
];

/// A crate root of every released commit.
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
    let mut examples = tree::Examples::default();
    let (programs, left_out): (Vec<_>, Vec<_>) = PROGRAMS
        .iter()
        .partition(|program| program.required_feature.is_none_or(|it| build.has(it)));
    for program in left_out {
        println!("{}: left out, as its feature is off", program.name);
    }
    for Released { commit, manual } in RELEASED {
        let tree = build.directory.join("released").join(commit);
        tree::check_out(root, commit, &tree)?;
        let spare = |program: &&Program| tree::spare_tests(root, &tree, Path::new(program.source));
        let spared = programs.iter().map(spare).collect::<Result<Vec<_>>>()?;
        let executables = compile_all(&build, &programs, &tree)
            .with_context(|| format!("a program of {commit} is broken"))?;
        // They run one at a time, as they may write the same files.
        for ((program, executable), spared) in programs.iter().zip(executables).zip(spared) {
            let name = format!("{commit} {}", program.name);
            let mut command = Command::new(executable);
            command.current_dir(&tree);
            if program.is_test {
                run_tests(&name, &mut command, spared)?;
            } else {
                output_of(&mut command)?;
                println!("{name}: ran");
            }
        }
        if build.has("ifc4") {
            let mut rustdoc = build.tool("rustdoc", &tree);
            rustdoc
                .arg("--test")
                .arg(examples.gather_new(&tree, manual)?);
            run_tests(&format!("{commit} documentation"), &mut rustdoc, 0)?;
        }
    }
    Ok(())
}

/// Returns the path of each executable. One `rustc` keeps only one core busy, so all run at once.
fn compile_all(build: &Build, programs: &[&Program], tree: &Path) -> Result<Vec<PathBuf>> {
    let compile = |program: &Program| {
        let executable = tree.join("target").join(program.name);
        build.compile(
            tree,
            Path::new(program.source),
            &executable,
            program.is_test,
        )?;
        Ok(executable)
    };
    std::thread::scope(|scope| {
        let start = |program| scope.spawn(move || compile(program));
        let running = Vec::from_iter(programs.iter().copied().map(start));
        let results = running.into_iter().map(|thread| thread.join());
        results
            .map(|it| it.expect("compiling does not panic"))
            .collect()
    })
}

/// Runs a test harness, all of whose tests must pass.
fn run_tests(name: &str, harness: &mut Command, spared: usize) -> Result<()> {
    let output = harness.stderr(Stdio::inherit()).output()?;
    let report = String::from_utf8_lossy(&output.stdout);
    let passed = report
        .lines()
        .filter(|line| line.ends_with(" ... ok"))
        .count();
    ensure!(
        output.status.success() && passed + spared > 0,
        "{report}\nthe tests of {name} failed; if a result was corrected, add a patch to xtask/corrections"
    );
    println!("{name}: {passed} passed, and {spared} are left to today's tests or ignored");
    Ok(())
}
