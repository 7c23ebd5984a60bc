//! The finished tables as values, for the typed modules. They are read back from the text, since that
//! is what the corrections are made to.

use anyhow::{Context, Result};

pub struct Set<'u> {
    pub name: &'u str,
    /// Each an entity, perhaps with a slash and a predefined type.
    pub targets: Vec<&'u str>,
    pub members: Vec<Member<'u>>,
}

/// `property_sets::table` says what the cells mean. One that is not stated is empty.
pub struct Member<'u> {
    pub name: &'u str,
    pub kind: &'u str,
    pub value_type: &'u str,
    pub detail: &'u str,
    pub values: Vec<&'u str>,
    pub members: Vec<Member<'u>>,
}

/// An entity, and the name of something that the standard gives it.
pub type Listing<'u> = Vec<(&'u str, &'u str)>;

/// What the standard says for the release of one typed module.
pub struct Usage<'u> {
    pub sets: Vec<Set<'u>>,
    pub ports: Listing<'u>,
    pub constituents: Listing<'u>,
    pub parts: Listing<'u>,
}

impl<'u> Usage<'u> {
    pub fn of(module: &str, files: &'u [(String, String)]) -> Result<Self> {
        let rows = |name: &str| -> Result<Vec<Vec<&'u str>>> {
            let (_, text) = files
                .iter()
                .find(|(known, _)| known == name)
                .context("a table is missing")?;
            Ok(text
                .lines()
                .skip(1)
                .map(|row| row.split('\t').collect())
                .collect())
        };
        // IFC2X3 has no such concepts, and some ports are new in IFC4X3.
        let is_of_release = |row: &Vec<&str>| match module {
            "ifc2x3" => false,
            "ifc4x3" => true,
            _ => row.last() != Some(&"IFC4X3"),
        };
        let listing = |name: &str, column: usize| -> Result<Listing<'u>> {
            let rows = rows(name)?.into_iter().filter(is_of_release);
            Ok(rows.map(|row| (row[0], row[column])).collect())
        };
        let templates = if module == "ifc4x2" { "ifc4" } else { module };
        Ok(Self {
            sets: sets(&rows(&format!("sets_{templates}.tsv"))?)?,
            ports: listing("ports.tsv", 2)?,
            constituents: listing("constituents.tsv", 1)?,
            parts: listing("parts.tsv", 2)?,
        })
    }
}

fn sets<'u>(rows: &[Vec<&'u str>]) -> Result<Vec<Set<'u>>> {
    let mut sets = Vec::<Set<'_>>::new();
    for row in rows {
        let indent = row.iter().take_while(|cell| cell.is_empty()).count();
        let cell = |at: usize| row.get(indent + at).copied().unwrap_or_default();
        if indent == 0 {
            let targets = cell(1).split(',').filter(|it| !it.is_empty()).collect();
            sets.push(Set {
                name: cell(0),
                targets,
                members: Vec::new(),
            });
            continue;
        }
        let mut members = &mut sets.last_mut().context("a member has no set")?.members;
        for _ in 1..indent {
            members = &mut members
                .last_mut()
                .context("a member has no holder")?
                .members;
        }
        members.push(Member {
            name: cell(0),
            kind: cell(1),
            value_type: cell(2),
            detail: cell(3),
            values: row.get(indent + 4..).unwrap_or_default().to_vec(),
            members: Vec::new(),
        });
    }
    Ok(sets)
}
