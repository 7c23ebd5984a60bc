//! Runs the manual's shell examples, and follows its links.
//!
//! Its Rust examples are doctests, and `python/tests/test_manual.py` runs those in Python.
//!
//! In a `console` block, the lines after a `$` command are what it prints: standard output, and then
//! standard error. `…` stands for any text, and alone on a line for any lines. A command must end with
//! status 0, unless a comment after it says `exit status N`. The commands of a page run in order, in a
//! folder with a copy of `testdata`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Commands that build or install, and so cannot run within a test. Each has what runs it instead.
const RUN_ELSEWHERE: [(&str, &str); 8] = [
    ("cargo test", ".ci/run"),
    ("cargo install", "the steps in docs/releasing.md"),
    ("cargo new plant", "the steps in docs/releasing.md"),
    ("cd plant", "the steps in docs/releasing.md"),
    ("cargo add ifcxml", "the steps in docs/releasing.md"),
    ("cp -r ../ifcxml/testdata", "the steps in docs/releasing.md"),
    ("pip install", ".ci/python"),
    ("xmllint", "the conformance check round-trips"),
];

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir("docs").unwrap().map(|it| it.unwrap().path());
    let docs = docs.filter(|it| it.extension().is_some_and(|it| it == "md"));
    let paths = docs.chain(["README.md", "python/README.md"].map(PathBuf::from));
    paths
        .map(|it| {
            (
                it.clone(),
                fs::read_to_string(it).unwrap().replace("\r\n", "\n"),
            )
        })
        .collect()
}

/// The language and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    let inside = page.split("```").skip(1).step_by(2);
    inside.map(|it| it.split_once('\n').unwrap())
}

fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

/// Runs one line, and returns what it printed.
fn run(line: &str, folder: &Path) -> Result<String, String> {
    let words = shlex::split(line).ok_or("a quote is not closed")?;
    let words = Vec::from_iter(words.iter().map(String::as_str));
    let arguments = match &words[..] {
        ["ifcxml", arguments @ ..] | ["cargo", "run", "--", arguments @ ..] => arguments,
        [] => return Ok(String::new()),
        ["cat", file] => return fs::read_to_string(folder.join(file)).map_err(|it| it.to_string()),
        _ if RUN_ELSEWHERE
            .iter()
            .any(|(start, _)| line.starts_with(start)) =>
        {
            return Ok(String::new());
        }
        _ => return Err("nothing runs this command".into()),
    };
    let mut command = Command::new(env!("CARGO_BIN_EXE_ifcxml"));
    let output = command
        .args(arguments)
        .current_dir(folder)
        .env_remove("CLICOLOR_FORCE")
        .output()
        .unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let status = line
        .split_once("# exit status ")
        .map_or(0, |(_, it)| it.parse().unwrap());
    match output.status.code() == Some(status) {
        true => Ok(printed.replace("\r\n", "\n")),
        false => Err(format!("{}\n{printed}", output.status)),
    }
}

fn is_as_shown(printed: &str, shown: &str) -> bool {
    let line = |it: &str| match it {
        "…" => "(?:.*\n)*".into(),
        _ => regex_lite::escape(it).replace('…', ".*") + "\n",
    };
    let pattern = format!("^{}$", String::from_iter(shown.lines().map(line)));
    // Windows has other slashes in the paths that the command makes.
    let forms = [printed.into(), printed.replace('\\', "/")];
    forms
        .iter()
        .any(|it| regex_lite::Regex::new(&pattern).unwrap().is_match(it))
}

#[test]
fn every_shell_example_runs_and_prints_what_is_shown() {
    let (mut faults, mut count) = (Vec::new(), 0);
    for (path, page) in pages() {
        // Those are the maintainers' own builds, which take many minutes each.
        if path.ends_with("development.md") || path.ends_with("releasing.md") {
            continue;
        }
        let folder = tempfile::tempdir().unwrap();
        copy(Path::new("testdata"), &folder.path().join("testdata"));
        for (language, text) in blocks(&page) {
            let examples = match language {
                "sh" => Vec::from_iter(text.lines().map(|it| (it, None))),
                "console" => {
                    let commands = text.strip_prefix("$ ").unwrap().split("\n$ ");
                    let parts = commands.map(|it| it.split_once('\n').unwrap_or((it, "")));
                    parts.map(|(line, shown)| (line, Some(shown))).collect()
                }
                _ => continue,
            };
            for (line, shown) in examples {
                count += 1;
                let fault = match run(line, folder.path()) {
                    Ok(printed) if shown.is_none_or(|it| is_as_shown(&printed, it)) => continue,
                    Ok(printed) => format!("it printed:\n{printed}"),
                    Err(fault) => fault,
                };
                faults.push(format!("{}: {line}\n{fault}", path.display()));
            }
        }
    }
    assert!(
        faults.is_empty() && count > 50,
        "{count} ran\n{}",
        faults.join("\n")
    );
}

#[test]
fn every_page_with_rust_is_a_doctest() {
    let library = fs::read_to_string("src/lib.rs").unwrap();
    for (path, page) in pages() {
        let included = format!("include_str!(\"../{}\")", path.display()).replace('\\', "/");
        let has_rust = blocks(&page).any(|(language, _)| language.starts_with("rust"));
        assert_eq!(library.contains(&included), has_rust, "{}", path.display());
    }
}

/// As GitHub makes them of the headings.
fn anchors(page: &str) -> Vec<String> {
    let anchor = |heading: &str| {
        let title = heading
            .trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-");
        title
            .chars()
            .filter(|it| it.is_alphanumeric() || "-_".contains(*it))
            .collect()
    };
    prose(page)
        .lines()
        .filter(|it| it.starts_with('#'))
        .map(anchor)
        .collect()
}

/// Addresses on the web are not followed, as tests use no network.
#[test]
fn every_link_leads_to_its_page_and_heading_and_the_readme_lists_every_page() {
    let readme = fs::read_to_string("README.md").unwrap();
    let mut faults = Vec::new();
    for (path, page) in pages() {
        if path.starts_with("docs")
            && !readme.contains(&format!("](docs/{})", path.file_name().unwrap().display()))
        {
            faults.push(format!("the README does not list {}", path.display()));
        }
        let text = prose(&page);
        let targets = text
            .split("](")
            .skip(1)
            .map(|it| it.split(')').next().unwrap());
        for target in targets.filter(|it| !it.starts_with("https://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            };
            let has_anchor = || {
                anchors(&fs::read_to_string(&file).unwrap())
                    .iter()
                    .any(|it| it == anchor)
            };
            if !file.is_file() || !anchor.is_empty() && !has_anchor() {
                faults.push(format!("{}: {target}", path.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
