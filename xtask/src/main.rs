//! Project chores. The generator lives here and never links the library, so it can always rebuild it.

mod build;
mod declared;
mod editions;
mod emit;
mod errata;
mod express;
mod folders;
mod generate;
mod history;
mod listings;
mod migration;
mod release;
mod released;
mod rules;
mod tables;
mod usage;
mod xsd;

use anyhow::{Context, Result, bail, ensure};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

const USAGE: &str =
    "usage: cargo xtask generate [--check] | conformance [CHECK...] | bench [SECTION...]
       cargo xtask listings | released [FEATURES] | build-time [ROUNDS]
Those on the first line read the standard and the corpus from $IFCXML_SHARED, by default ../shared.";

fn main() -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .context("xtask is outside its workspace")?;
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let words: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match words[..] {
        ["listings"] => return listings::run(root),
        ["released"] => return released::run(root, None),
        ["released", features] => return released::run(root, Some(features)),
        ["build-time"] => return released::build_time::run(root, 1),
        ["build-time", rounds] => {
            let rounds: NonZeroUsize = rounds.parse().context(USAGE)?;
            return released::build_time::run(root, rounds.get());
        }
        _ => {}
    }
    let shared =
        std::env::var_os("IFCXML_SHARED").map_or_else(|| root.join("../shared"), PathBuf::from);
    let shared = shared
        .canonicalize()
        .with_context(|| format!("{} is missing\n{USAGE}", shared.display()))?;
    match words[..] {
        ["generate"] => generate::run(root, &shared.join("standard"), false),
        ["generate", "--check"] => generate::run(root, &shared.join("standard"), true),
        [job @ ("conformance" | "bench"), ..] => {
            // The driver empties `target/JOB` for its own files, so no profile may have a job's name.
            let profile = if job == "bench" { "release" } else { "checks" };
            let cargo = || {
                let mut command = Command::new(env!("CARGO"));
                command.current_dir(root).env("IFCXML_SHARED", &shared);
                command
            };
            let build = [
                "build",
                "--profile",
                profile,
                "-p",
                "ifcxml",
                "-p",
                "conformance",
                "--no-default-features",
                "--features",
                "ifcxml/cli",
            ];
            ensure!(cargo().args(build).status()?.success(), "the build failed");
            let target = std::env::var_os("CARGO_TARGET_DIR")
                .map_or_else(|| root.join("target"), PathBuf::from);
            let mut driver = Command::new(target.join(profile).join("conformance"));
            driver
                .current_dir(root)
                .env("IFCXML_SHARED", &shared)
                .args(&arguments);
            ensure!(driver.status()?.success(), "{job} failed");
            Ok(())
        }
        _ => bail!(USAGE),
    }
}
