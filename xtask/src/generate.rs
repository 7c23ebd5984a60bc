//! `cargo xtask generate`: every generated file, written or checked.

use crate::release::{RELEASES, Release};
use crate::tables::Tables;
use crate::{emit, errata, express, rules, usage, xsd};
use anyhow::{Context, Result, ensure};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

type Files = BTreeMap<PathBuf, String>;

pub fn run(root: &Path, standard: &Path, check_only: bool) -> Result<()> {
    let mut files = Files::new();
    for release in &RELEASES {
        generate(release, standard, &mut files).with_context(|| format!("generating {}", release.express))?;
    }
    files.extend(
        usage::sources(standard)?
            .into_iter()
            .map(|(name, text)| (Path::new("src/concepts/generated").join(name), text)),
    );
    let mut outdated = Vec::new();
    // A directory that holds a generated file holds nothing else.
    for directory in files.keys().filter_map(|path| path.parent()).collect::<BTreeSet<_>>() {
        for entry in fs::read_dir(root.join(directory)).into_iter().flatten() {
            let path = directory.join(entry?.file_name());
            if !files.contains_key(&path) {
                outdated.push(path);
            }
        }
    }
    let differs =
        |(path, text): &(&PathBuf, &String)| fs::read_to_string(root.join(path)).ok().as_ref() != Some(text);
    outdated.extend(files.iter().filter(differs).map(|(path, _)| path.clone()));
    ensure!(
        !check_only || outdated.is_empty(),
        "run `cargo xtask generate`; these are out of date: {outdated:?}"
    );
    for path in &outdated {
        let target = root.join(path);
        fs::create_dir_all(target.parent().context("a generated file has no directory")?)?;
        files.get(path).map_or_else(|| fs::remove_file(&target), |text| fs::write(&target, text))?;
    }
    println!("{} generated files, {} changed", files.len(), outdated.len());
    Ok(())
}

/// The standard's files are ASCII apart from their prose, which is never used.
pub fn read(path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned())
}

fn generate(release: &Release, standard: &Path, files: &mut Files) -> Result<()> {
    let schema = express::parse(&errata::apply(
        release.module,
        read(&standard.join(format!("express/{}.exp", release.express)))?,
    )?)?;
    let official_text = read(&standard.join(format!("xsd/{}.xsd", release.xsd)))?;
    let mut layout = xsd::read::parse(&official_text)?;
    if release.module == "ifc4x3" {
        xsd::repairs::repair_ifc4x3(&mut layout)?;
    }
    let tables = Tables::new(release, &schema, &layout)?;
    let module = release.module;
    files.insert(format!("src/schema/generated/{module}.rs").into(), emit::schema::source(&tables)?);
    files.insert(format!("src/validate/rules/generated/{module}.rs").into(), rules::source(&tables)?);
    if let Some(published) = &release.published {
        let text = xsd::write::source(&tables, published)?;
        let differences =
            xsd::compare::differences(&xsd::read::parse(&text)?, &xsd::read::parse(&official_text)?);
        let differing: Vec<_> = differences.iter().filter_map(|line| line.split(':').next()).collect();
        ensure!(
            differing == xsd::repairs::expected_differences(module),
            "our XSD differs from the official one:\n{}",
            differences.join("\n")
        );
        for (name, source) in emit::typed::sources(&tables)? {
            files.insert(format!("src/typed/generated/{module}/{name}").into(), source);
        }
        files.insert(format!("xsd/{}.xsd", published.schema_name).into(), text);
    }
    Ok(())
}
