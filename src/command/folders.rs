//! The models that the arguments of `validate`, `export` and `merge` stand for.

use super::files::are_same;
use super::terminal;
use ifcxml::Result;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// A file with one of these is taken, so that a damaged model is reported and not passed over.
const MODEL_EXTENSIONS: [&str; 4] = ["ifc", "ifcxml", "ifczip", "ifx"];
/// Other programs use these too, so such a file is taken only if its start has one of the signs.
const SHARED_EXTENSIONS: [&str; 5] = ["xml", "json", "stp", "step", "p21"];
const SIGNS: [&str; 5] = [
    "<ifcxml",
    ":ifcxml",
    "iso_10303_28",
    "\"ifcxml-json\"",
    "file_schema(('ifc",
];
const HEAD_SIZE: u64 = 8192;

/// Puts the models in a folder in its place, and on Windows the files that a wildcard matches.
///
/// An earlier `output` in such a folder is left out, so that running a command again gives the same.
pub fn expand(arguments: &[PathBuf], output: Option<&Path>) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for argument in arguments {
        for path in matches(argument)? {
            if path.is_dir() && path != Path::new("-") {
                warn_of_subfolders(&path);
                let models = models_in(&path)?.into_iter();
                paths
                    .extend(models.filter(|it| !output.is_some_and(|output| are_same(it, output))));
            } else {
                paths.push(path);
            }
        }
    }
    Ok(paths)
}

fn refusal(path: &Path, reason: impl std::fmt::Display) -> ifcxml::Error {
    io::Error::other(format!("{}: {reason}", terminal::shown(path))).into()
}

/// Elsewhere the shell has done this, and a name may have these characters.
#[cfg(not(windows))]
fn matches(argument: &Path) -> Result<Vec<PathBuf>> {
    Ok(vec![argument.into()])
}

#[cfg(windows)]
fn matches(argument: &Path) -> Result<Vec<PathBuf>> {
    // The question mark that starts a long path is no wildcard.
    let has_wildcard = |it: &&str| it.trim_start_matches(r"\\?\").contains(['*', '?']);
    let Some(text) = argument.to_str().filter(has_wildcard) else {
        return Ok(vec![argument.into()]);
    };
    let options = glob::MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    // A bracket is a plain character in Windows' patterns.
    let found =
        glob::glob_with(&text.replace('[', "[[]"), options).map_err(|it| refusal(argument, it))?;
    let found = found
        .collect::<Result<Vec<_>, _>>()
        .map_err(|it| refusal(argument, it))?;
    if found.is_empty() {
        return Err(refusal(argument, "no file matches this pattern"));
    }
    Ok(found)
}

/// In the order of their names. A folder without any is an error.
pub fn models_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut models = entries(folder).map_err(|it| refusal(folder, it))?;
    models.retain(|it| is_model(it));
    if models.is_empty() {
        return Err(refusal(
            folder,
            "the folder has no .ifc, .ifcxml or .ifczip file, or any other model",
        ));
    }
    Ok(models)
}

fn warn_of_subfolders(folder: &Path) {
    for inner in entries(folder).into_iter().flatten() {
        if inner.is_dir() && models_in(&inner).is_ok() {
            let inner = terminal::shown(&inner);
            terminal::warning(format_args!(
                "{inner}: a subfolder is not read; name it too if you want its models"
            ));
        }
    }
}

/// Sorted, and without hidden ones, such as the `._model.ifc` that macOS leaves beside a file.
fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

fn is_model(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    let is_among = |known: &[&str]| known.iter().any(|it| extension.eq_ignore_ascii_case(it));
    // One that cannot be read is taken too, to be reported.
    !path.is_dir()
        && (is_among(&MODEL_EXTENSIONS)
            || is_among(&SHARED_EXTENSIONS) && starts_like_a_model(path).unwrap_or(true))
}

fn starts_like_a_model(path: &Path) -> io::Result<bool> {
    let mut head = Vec::new();
    File::open(path)?.take(HEAD_SIZE).read_to_end(&mut head)?;
    // Without zeros and spaces, UTF-16 and every layout read alike.
    head.retain(|it| *it != 0 && !it.is_ascii_whitespace());
    let head = String::from_utf8_lossy(&head).to_ascii_lowercase();
    Ok(SIGNS.iter().any(|sign| head.contains(sign)))
}
