//! `cargo xtask build-time`: how long the README's program takes to build from cold, beside the
//! last release, and with each feature that adds to a typed module.

use super::{RELEASED, tree};
use crate::build::output_of;
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

const JOBS: [&[&str]; 2] = [&["check"], &["build", "--release"]];

const FEATURES: [&str; 3] = ["ifc4", "ifc4,builders", "ifc4,sets"];

/// The programs take turns, and the quickest of the `rounds` counts: a busy host only ever adds time.
pub fn run(root: &Path, rounds: usize) -> Result<()> {
    let [.., last] = RELEASED;
    let directory = root.join("target/build-time");
    let released = directory.join(last.commit);
    tree::check_out(root, last.commit, &released)?;
    let source = readme_program(&released)?;
    let mut programs = vec![(
        last.commit,
        package(&directory.join("before"), &released, &source, "ifc4")?,
    )];
    for features in FEATURES {
        let package = package(
            &directory.join(features.replace(',', "-")),
            root,
            &source,
            features,
        )?;
        programs.push((features, package));
    }
    for job in JOBS {
        let mut quickest = vec![f64::INFINITY; programs.len()];
        for _ in 0..rounds {
            for ((_, program), seconds) in programs.iter().zip(&mut quickest) {
                *seconds = seconds.min(from_cold(program, job)?);
            }
        }
        println!("cargo {}", job.join(" "));
        for ((name, _), seconds) in programs.iter().zip(&quickest) {
            println!("   {name}: {seconds:.0} s, {:.2}", seconds / quickest[0]);
        }
    }
    Ok(())
}

fn readme_program(tree: &Path) -> Result<String> {
    let readme = fs::read_to_string(tree.join("README.md"))?;
    let mut lines = readme.lines();
    lines
        .find(|line| *line == "```rust")
        .context("the README has no Rust program")?;
    Ok(Vec::from_iter(lines.take_while(|line| *line != "```")).join("\n"))
}

/// Makes a package that depends on the library as the README says, and downloads what it needs.
fn package(directory: &Path, library: &Path, source: &str, features: &str) -> Result<PathBuf> {
    let features = Vec::from_iter(features.split(','));
    let manifest = format!(
        r#"[package]
name = "program"
edition = "2024"

[workspace]

[dependencies]
ifcxml = {{ path = {library:?}, default-features = false, features = {features:?} }}
"#
    );
    fs::create_dir_all(directory.join("src"))?;
    fs::write(directory.join("Cargo.toml"), manifest)?;
    fs::write(directory.join("src/main.rs"), source)?;
    fs::copy(library.join("Cargo.lock"), directory.join("Cargo.lock"))?;
    output_of(&mut cargo(directory, &["fetch"]))?;
    Ok(directory.into())
}

fn cargo(package: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command
        .current_dir(package)
        .env("CARGO_TARGET_DIR", package.join("target"))
        .args(arguments)
        .arg("--quiet");
    command
}

/// In seconds of wall time.
fn from_cold(package: &Path, job: &[&str]) -> Result<f64> {
    output_of(&mut cargo(package, &["clean"]))?;
    let start = Instant::now();
    output_of(&mut cargo(package, job))?;
    Ok(start.elapsed().as_secs_f64())
}
