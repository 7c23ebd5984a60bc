//! `cargo xtask generate`: every generated file, written or checked.

use crate::release::{EDITIONS, RELEASES, Release};
use crate::tables::Tables;
use crate::{editions, emit, errata, express, rules, usage, xsd};
use anyhow::{Context, Result, ensure};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

type Files = BTreeMap<PathBuf, String>;

pub fn run(root: &Path, standard: &Path, check_only: bool) -> Result<()> {
    let mut files = Files::new();
    for release in &RELEASES {
        generate(release, standard, &mut files)
            .with_context(|| format!("generating {}", release.express))?;
    }
    files.extend(
        usage::sources(standard)?
            .into_iter()
            .map(|(name, text)| (Path::new("src/schema/usage/generated").join(name), text)),
    );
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

fn insert_tables(files: &mut Files, module: &str, schema: String, program: String) {
    files.insert(format!("src/schema/generated/{module}.rs").into(), schema);
    files.insert(
        format!("src/schema/rules/generated/{module}.rs").into(),
        program,
    );
}

fn generate(release: &Release, standard: &Path, files: &mut Files) -> Result<()> {
    let schema = read_express(release, standard)?;
    let official_text = read(&standard.join(format!("xsd/{}.xsd", release.xsd)))?;
    let layout = read_layout(release, &official_text)?;
    let tables = Tables::new(release, &schema, &layout)?;
    let module = release.module;
    let emitted = emit::schema::emit(&tables, None)?;
    let program = rules::compile(&tables, &emitted.inverses, None)?;
    insert_tables(
        files,
        module,
        emitted.source(release),
        program.source(release),
    );
    for edition in EDITIONS.iter().filter(|edition| edition.xsd == release.xsd) {
        let context = || format!("generating {}", edition.express);
        let mut own_schema = read_express(edition, standard).with_context(context)?;
        let mut own_layout = read_layout(edition, &official_text)?;
        editions::align(&mut own_schema, &schema).with_context(context)?;
        editions::adapt_layout(&mut own_layout, &own_schema, &schema).with_context(context)?;
        let own_tables = Tables::new(edition, &own_schema, &own_layout).with_context(context)?;
        let own = emit::schema::emit(&own_tables, Some(&emitted)).with_context(context)?;
        let own_program =
            rules::compile(&own_tables, &own.inverses, Some(&program)).with_context(context)?;
        insert_tables(
            files,
            edition.module,
            own.source_as_edits(edition, &emitted, module),
            own_program.source_as_edits(edition, &program, module),
        );
    }
    if let Some(published) = &release.published {
        let text = xsd::write::source(&tables, published)?;
        let differences = xsd::compare::differences(
            &xsd::read::parse(&text)?,
            &xsd::read::parse(&official_text)?,
        );
        let differing: Vec<_> = differences
            .iter()
            .filter_map(|line| line.split(':').next())
            .collect();
        ensure!(
            differing == xsd::repairs::expected_differences(module),
            "our XSD differs from the official one:\n{}",
            differences.join("\n")
        );
        for (name, source) in emit::typed::sources(&tables)? {
            files.insert(
                format!("src/typed/generated/{module}/{name}").into(),
                source,
            );
        }
        files.insert(format!("xsd/{}.xsd", published.schema_name).into(), text);
    }
    Ok(())
}
