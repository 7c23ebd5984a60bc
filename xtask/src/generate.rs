//! `cargo xtask generate`: every generated file, written or checked.
//!
//! For each release, `express` and `xsd::read` parse the standard and `tables` joins the two.
//! `declared` and `rules` build the library's values from that, `history` merges the releases, and
//! `emit` prints. `migration` compares the releases.
//!
//! All files are made in memory first, so a failure leaves the tree as it was.

use crate::declared::Declarations;
use crate::release::{Published, RELEASES, Release};
use crate::tables::Tables;
use crate::usage::parsed::Usage;
use crate::{editions, emit, errata, express, migration, usage, xsd};
use anyhow::{Context, Result, ensure};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

type Files = BTreeMap<PathBuf, String>;

pub fn run(root: &Path, standard: &Path, check_only: bool) -> Result<()> {
    let mut files = Files::new();
    let mut declarations = Declarations::default();
    let inputs = RELEASES.iter().map(|release| {
        Input::read(release, standard).with_context(|| format!("reading {}", release.express))
    });
    let inputs = inputs.collect::<Result<Vec<_>>>()?;
    let usage_files = usage::sources(standard)?;
    let mut releases = Vec::new();
    for (release, input) in RELEASES.iter().zip(&inputs) {
        let tables = add_release(release, input, &mut declarations, &mut files);
        let tables = tables.and_then(|it| add_types(&it, &usage_files, &mut files).map(|()| it));
        releases.push(tables.with_context(|| format!("generating {}", release.express))?);
    }
    files.insert(migration::FILE.into(), migration::source(root, &releases)?);
    files.insert(
        migration::sets::FILE.into(),
        migration::sets::source(&usage_files)?,
    );
    let common = Path::new("xsd").join(xsd::scaffold::PART28_FILE);
    files.insert(common, xsd::write::part28_source()?);
    for (path, text) in emit::schema::sources(&declarations) {
        files.insert(path.into(), text);
    }
    for (name, text) in usage_files {
        files.insert(Path::new("src/schema/usage/generated").join(name), text);
    }
    update(root, &files, check_only)
}

/// Writes the files that differ, and removes those that are no longer made.
fn update(root: &Path, files: &Files, check_only: bool) -> Result<()> {
    let mut outdated = Vec::new();
    // A directory that holds a generated file holds nothing else.
    for directory in files
        .keys()
        .filter_map(|path| path.parent())
        .collect::<BTreeSet<_>>()
    {
        for entry in fs::read_dir(root.join(directory)).into_iter().flatten() {
            let path = directory.join(entry?.file_name());
            if !files.contains_key(&path) {
                outdated.push(path);
            }
        }
    }
    let differs = |(path, text): &(&PathBuf, &String)| {
        fs::read_to_string(root.join(path)).ok().as_ref() != Some(text)
    };
    outdated.extend(files.iter().filter(differs).map(|(path, _)| path.clone()));
    ensure!(
        !check_only || outdated.is_empty(),
        "run `cargo xtask generate`; these are out of date: {outdated:?}"
    );
    for path in &outdated {
        let target = root.join(path);
        fs::create_dir_all(
            target
                .parent()
                .context("a generated file has no directory")?,
        )?;
        files
            .get(path)
            .map_or_else(|| fs::remove_file(&target), |text| fs::write(&target, text))?;
    }
    println!(
        "{} generated files, {} changed",
        files.len(),
        outdated.len()
    );
    Ok(())
}

/// The standard's files are ASCII apart from their prose, which is never used.
pub fn read(path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(String::from_utf8_lossy(&bytes)
        .trim_start_matches('\u{feff}')
        .to_owned())
}

fn read_express(release: &Release, standard: &Path) -> Result<express::ast::Schema> {
    let text = read(&standard.join(format!("express/{}.exp", release.express)))?;
    express::parse(&errata::apply(release.module, text)?)
}

fn read_layout(release: &Release, official_text: &str) -> Result<xsd::read::Xsd> {
    let mut layout = xsd::read::parse(official_text)?;
    if release.module.starts_with("ifc4x3") {
        xsd::repairs::repair_ifc4x3(&mut layout)?;
    }
    Ok(layout)
}

/// What the standard has for one release.
struct Input {
    schema: express::ast::Schema,
    layout: xsd::read::Xsd,
    official_text: String,
}

impl Input {
    fn read(release: &Release, standard: &Path) -> Result<Self> {
        let schema = read_express(release, standard)?;
        let official_text = read(&standard.join(format!("xsd/{}.xsd", release.xsd)))?;
        let mut layout = read_layout(release, &official_text)?;
        if let Some(base) = release.base() {
            editions::adapt_layout(&mut layout, &schema, &read_express(base, standard)?)?;
        }
        Ok(Self {
            schema,
            layout,
            official_text,
        })
    }
}

fn add_release<'a>(
    release: &'a Release,
    input: &'a Input,
    declarations: &mut Declarations,
    files: &mut Files,
) -> Result<Tables<'a>> {
    let tables = Tables::new(release, &input.schema, &input.layout)?;
    declarations.add(&tables)?;
    for published in release.published {
        let path = format!("xsd/{}.xsd", published.schema_name);
        files.insert(
            path.into(),
            our_xsd(&tables, published, &input.official_text)?,
        );
    }
    Ok(tables)
}

fn add_types(
    tables: &Tables<'_>,
    usage_files: &[(String, String)],
    files: &mut Files,
) -> Result<()> {
    let module = tables.release.module;
    if tables.release.has_types {
        let usage = Usage::of(module, usage_files)?;
        let checks = emit::typed::set_checks(tables, &usage);
        files.insert(
            format!("tests/typed/generated/{module}_sets.rs").into(),
            checks,
        );
        for (name, source) in emit::typed::sources(tables, &usage)? {
            files.insert(
                format!("src/typed/generated/{module}/{name}").into(),
                source,
            );
        }
    }
    Ok(())
}

/// The XSD that the tables stand for. It must say what the official one says, but for known repairs.
fn our_xsd(tables: &Tables<'_>, published: &Published, official_text: &str) -> Result<String> {
    let text = xsd::write::source(tables, published)?;
    let differences =
        xsd::compare::differences(&xsd::read::parse(&text)?, &xsd::read::parse(official_text)?);
    let differing: Vec<_> = differences
        .iter()
        .filter_map(|line| line.split(':').next())
        .collect();
    ensure!(
        differing == xsd::repairs::expected_differences(tables.release.module),
        "our XSD differs from the official one:\n{}",
        differences.join("\n")
    );
    Ok(text)
}
