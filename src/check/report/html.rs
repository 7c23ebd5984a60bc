//! One page that needs no other file.
//!
//! The findings are in it as JSON, and its script makes rows only of those in view, which keeps it quick
//! with hundreds of thousands. The script sets text and never markup, so nothing from a model can run.

use super::{Group, Report};
use crate::check::{Severity, Tally};
use crate::error::Result;
use serde::Serialize;
use std::io::{self, Write};

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

#[derive(Serialize)]
struct Data<'r> {
    version: &'static str,
    notes: Vec<&'r str>,
    files: Vec<File<'r>>,
    groups: Vec<Rule<'r>>,
}

#[derive(Serialize)]
struct File<'r> {
    name: &'r str,
    failure: Option<&'r str>,
    errors: usize,
    warnings: usize,
    tallies: &'r [Tally],
}

#[derive(Serialize)]
struct Rule<'r> {
    title: &'r str,
    kind: &'static str,
    severity: Severity,
    rows: Vec<Row<'r>>,
}

/// The file's place, the line, the GlobalId, the message, and the name if that cuts it short, as an array.
#[derive(Serialize)]
struct Row<'r>(
    usize,
    Option<u32>,
    Option<&'r str>,
    &'r str,
    Option<&'r str>,
);

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let files = report.files.iter().map(|file| File {
        name: &file.name,
        failure: file.failure.as_deref(),
        errors: file.count(Severity::Error),
        warnings: file.count(Severity::Warning),
        tallies: file.validation.tallies(),
    });
    let groups = Group::all_in(&report.files).into_iter().map(|group| {
        let findings = group.findings.iter();
        Rule {
            title: group.title(),
            kind: group.kind.into(),
            severity: group.severity,
            rows: findings
                .map(|(at, it)| {
                    let name = it.name.as_deref().filter(|name| !it.message.contains(name));
                    Row(*at, it.line, it.global_id.as_deref(), &it.message, name)
                })
                .collect(),
        }
    });
    let data = Data {
        version: env!("CARGO_PKG_VERSION"),
        notes: report.all_notes(),
        files: files.collect(),
        groups: groups.collect(),
    };
    let page = PAGE
        .replace("/* style */", STYLE)
        .replace("/* script */", SCRIPT);
    let (before, after) = page.split_once("/* data */").unwrap_or((&page, ""));
    out.write_all(before.as_bytes())?;
    serde_json::to_writer(InScript(out), &data).map_err(io::Error::from)?;
    Ok(out.write_all(after.as_bytes())?)
}

/// Spells each `<` in JSON as an escape, since only that sign could end the element that holds it.
struct InScript<'w>(&'w mut dyn Write);

impl Write for InScript<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for (at, piece) in bytes.split(|byte| *byte == b'<').enumerate() {
            if at > 0 {
                self.0.write_all(br"\u003c")?;
            }
            self.0.write_all(piece)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
