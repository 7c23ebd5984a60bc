//! The real files, as `expected.tsv` lists them.

use crate::workspace::{Workspace, data_path};
use anyhow::{Result, bail, ensure};
use std::path::PathBuf;

pub struct Entry {
    pub name: String,
    pub path: PathBuf,
    /// The schema and the number of instances; `None` for a file that must be refused.
    pub expected: Option<(String, usize)>,
    pub twin: Option<PathBuf>,
}

impl Entry {
    pub fn is_step(&self) -> bool {
        self.name.starts_with("step/")
    }
}

pub fn entries(workspace: &Workspace) -> Result<Vec<Entry>> {
    let corpus = workspace.shared.join("corpus");
    let entry = |line: &str| {
        let [name, schema, instances, outcome, twin] = line.split('\t').collect::<Vec<_>>()[..]
        else {
            bail!("bad row: {line}")
        };
        let expected = if outcome == "read" {
            Some((schema.into(), instances.parse()?))
        } else {
            None
        };
        Ok(Entry {
            name: name.into(),
            path: corpus.join(name),
            expected,
            twin: (!twin.is_empty()).then(|| corpus.join(twin)),
        })
    };
    let entries: Vec<_> = std::fs::read_to_string(data_path("expected.tsv"))?
        .lines()
        .skip(1)
        .map(entry)
        .collect::<Result<_>>()?;
    ensure!(!entries.is_empty(), "the corpus is empty");
    Ok(entries)
}

pub fn readable(workspace: &Workspace) -> Result<Vec<Entry>> {
    Ok(entries(workspace)?
        .into_iter()
        .filter(|entry| entry.expected.is_some())
        .collect())
}
