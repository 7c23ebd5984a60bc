//! The drivers behind `cargo xtask conformance` and `cargo xtask bench`.
//!
//! Each of [`CHECKS`] has a module of its name, and `docs/development.md` says what it holds. They share
//! `workspace` for paths and for running the command, `corpus` for the real files, `mutants` for seeded
//! faults, and `judges` for the checkers that share no code with the product.

mod bench;
mod corpus;
mod diff_paths;
mod edits;
mod findings;
mod ids_cases;
mod ids_peers;
mod judges;
mod migration;
mod mutants;
mod normative;
mod normative_tables;
mod pages;
mod peer_rules;
mod queries;
mod reports;
mod round_trips;
mod rule_cases;
mod schedules;
mod single_changes;
mod tables;
mod views;
mod whole_models;
mod whole_schema;
mod without_geometry;
mod workspace;
mod xml_mutants;
mod xsd_validity;
mod xsd_verdicts;

#[path = "../../tests/library/support/listing.rs"]
mod listing;
#[path = "../../tests/library/support/samples.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod samples;
#[path = "../../xtask/src/usage/step_parameters.rs"]
mod step_parameters;

use anyhow::{Result, bail, ensure};
use std::time::Instant;
use workspace::{Tally, Workspace};

type Check = fn(&Workspace, &mut Tally) -> Result<()>;

const CHECKS: [(&str, Check); 20] = [
    ("pages", pages::run),
    ("views", views::run),
    ("tables", tables::run),
    ("queries", queries::run),
    ("schedules", schedules::run),
    ("without-geometry", without_geometry::run),
    ("edits", edits::run),
    ("whole-models", whole_models::run),
    ("ids-cases", ids_cases::run),
    ("ids-peers", ids_peers::run),
    ("migration", migration::run),
    ("normative", normative::run),
    ("reports", reports::run),
    ("findings", findings::run),
    ("single-changes", single_changes::run),
    ("rule-cases", rule_cases::run),
    ("peer-rules", peer_rules::run),
    ("round-trips", round_trips::run),
    ("xsd-verdicts", xsd_verdicts::run),
    ("whole-schema", whole_schema::run),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.split_first() {
        Some((command, chosen)) if command == "conformance" => {
            conformance(&Workspace::new("conformance")?, chosen)
        }
        Some((command, chosen)) if command == "bench" => {
            bench::run(&Workspace::new("bench")?, chosen)
        }
        Some((command, [path])) if command == "tokenise" => bench::tokenise(path),
        _ => bail!("run this through `cargo xtask`"),
    }
}

fn conformance(workspace: &Workspace, chosen: &[String]) -> Result<()> {
    let names = CHECKS.map(|(name, _)| name);
    ensure!(
        chosen.iter().all(|name| names.contains(&name.as_str())),
        "the checks are {names:?}"
    );
    let mut tally = Tally::default();
    for (name, check) in CHECKS
        .iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name))
    {
        let start = Instant::now();
        println!("== {name}");
        let outcome = check(workspace, &mut tally);
        tally.check(name, outcome);
        println!("   took {:.0} s", start.elapsed().as_secs_f64());
    }
    println!(
        "conformance: {} passed, {} failed",
        tally.passed, tally.failed
    );
    ensure!(tally.failed == 0, "some checks failed");
    Ok(())
}
