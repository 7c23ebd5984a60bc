//! The files of a released commit, with its corrections applied.

use crate::build::output_of;
use crate::folders::{make_empty, sorted_entries};
use anyhow::{Context, Result};
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Fills `tree` with the files of the commit, and nothing else.
pub fn check_out(root: &Path, commit: &str, tree: &Path) -> Result<()> {
    make_empty(tree)?;
    // The examples save their models in `target`.
    fs::create_dir_all(tree.join("target"))?;
    let archive = tree.join("target/source.tar");
    let mut git = Command::new("git");
    git.current_dir(root).args(["archive", commit, "--output"]);
    output_of(git.arg(&archive)).with_context(|| {
        format!("cannot take the released commit {commit} from git; this check needs a full clone")
    })?;
    let in_tree = |program| {
        let mut command = Command::new(program);
        command.current_dir(tree);
        command
    };
    output_of(in_tree("tar").arg("-xf").arg(&archive))?;
    // Within the project's own repository, `git apply` would skip every patch in silence.
    output_of(in_tree("git").args(["init", "--quiet"]))?;
    let corrections = root.join("xtask/corrections").join(commit);
    // Git keeps no empty folder, so a release without corrections has none.
    if !corrections.exists() {
        return Ok(());
    }
    for patch in sorted_entries(&corrections)? {
        output_of(in_tree("git").arg("apply").arg(&patch))
            .with_context(|| format!("cannot apply {}", patch.display()))?;
    }
    Ok(())
}

/// Takes `#[test]` off those tests of a program that need not run, and returns how many they are.
///
/// Today's tests run a file that has not changed, and an ignored test never runs here. Both are
/// still type-checked, but get no machine code, which for the Serde types is most of the time.
/// `source` is the program's root, within either tree.
pub fn spare_tests(today: &Path, released: &Path, source: &Path) -> Result<usize> {
    const SPARED: &str = "#[allow(dead_code, unused_attributes)]";
    let todays_root = fs::read_to_string(today.join(source)).unwrap_or_default();
    let mut files = vec![source.to_owned()];
    // A module that today's root no longer declares is run by nobody else.
    let modules = todays_root
        .lines()
        .filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'));
    files.extend(modules.map(|name| source.with_file_name(name).with_extension("rs")));
    let mut count = 0;
    for file in files.iter().filter(|file| released.join(file).exists()) {
        let text = fs::read_to_string(released.join(file))?;
        let spared = if fs::read_to_string(today.join(file)).is_ok_and(|now| now == text) {
            text.replace("#[test]", SPARED)
        } else {
            text.replace("#[test]\n#[ignore", &format!("{SPARED}\n#[ignore"))
        };
        count += spared.matches(SPARED).count();
        fs::write(released.join(file), spared)?;
    }
    Ok(count)
}

/// The documented examples met so far. Most are in every release, and need to run only once.
#[derive(Default)]
pub struct Examples(HashSet<String>);

impl Examples {
    /// Writes the examples of the manual and the source that no earlier commit had to one page, so
    /// that one run tests them all. Returns the path, within `tree`, of a crate that has that page.
    pub fn gather_new(&mut self, tree: &Path, manual: &[&str]) -> Result<PathBuf> {
        let mut page = String::new();
        for name in manual {
            page += &self.new_among(fs::read_to_string(tree.join(name))?.lines());
        }
        let mut pending = vec![tree.join("src")];
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(sorted_entries(&path)?);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                page += &self.new_among(doc_comments(&fs::read_to_string(&path)?));
            }
        }
        fs::write(tree.join("target/documentation.md"), page)?;
        // rustdoc compiles the examples of a crate as one program, but those of a page one by one.
        let path = PathBuf::from("target/documentation.rs");
        fs::write(
            tree.join(&path),
            "#![doc = include_str!(\"documentation.md\")]",
        )?;
        Ok(path)
    }

    /// The fenced blocks of some Markdown that have not been met before.
    fn new_among<'t>(&mut self, lines: impl Iterator<Item = &'t str>) -> String {
        let mut found = String::new();
        let mut block = String::new();
        for line in lines {
            let (is_fence, is_inside) = (line.trim_start().starts_with("```"), !block.is_empty());
            if is_inside || is_fence {
                block += line;
                block.push('\n');
            }
            if is_inside && is_fence {
                if self.0.insert(block.clone()) {
                    found += &block;
                }
                block.clear();
            }
        }
        found
    }
}

fn doc_comments(source: &str) -> impl Iterator<Item = &str> {
    source.lines().filter_map(|line| {
        let line = line.trim_start();
        let text = line.strip_prefix("///").or(line.strip_prefix("//!"))?;
        // Any further indent stays, as it may be inside a string.
        Some(text.strip_prefix(' ').unwrap_or(text))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_example_is_gathered_once_and_without_the_prose_around_it() {
        let mut examples = Examples::default();
        let first = "/// Adds.\n/// ```\n///   one();\n/// ```\nfn one() {}";
        assert_eq!(
            examples.new_among(doc_comments(first)),
            "```\n  one();\n```\n"
        );
        let second = "```\n  one();\n```\nAnd:\n```no_run\none();\n```";
        assert_eq!(
            examples.new_among(second.lines()),
            "```no_run\none();\n```\n"
        );
    }

    #[test]
    fn a_test_is_spared_only_if_it_is_ignored_or_runs_unchanged_today() {
        let directory = tempfile::tempdir().unwrap();
        let [today, released] = ["today", "released"].map(|it| directory.path().join(it));
        let source = "#[test]\nfn a() {}\n#[test]\n#[ignore]\nfn b() {}\n";
        let names = ["same.rs", "changed.rs", "undeclared.rs"];
        for tree in [&today, &released] {
            fs::create_dir(tree).unwrap();
            for name in names {
                fs::write(tree.join(name), source).unwrap();
            }
        }
        fs::write(today.join("main.rs"), "mod changed;\nmod same;\n").unwrap();
        fs::write(today.join("changed.rs"), "#[test]\nfn a() {}\n").unwrap();
        let spared = spare_tests(&today, &released, Path::new("main.rs"));
        assert_eq!(spared.unwrap(), 3);
        let left = |name| fs::read_to_string(released.join(name)).unwrap();
        assert_eq!(
            names.map(|it| left(it).matches("#[test]").count()),
            [0, 1, 2]
        );
        assert!(left("changed.rs").starts_with("#[test]\nfn a"));
    }
}
