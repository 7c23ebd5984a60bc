//! JUnit's XML: a suite for each model, and a case for each rule that has findings or was met.

use super::markup::Markup;
use super::{Checked, Group, Report, unique_name};
use crate::check::{FindingKind, FindingStatus, Severity};
use crate::error::Result;
use foldhash::{HashMap, HashSet};
use std::io::Write;

/// How many findings a case lists. Servers refuse a larger file.
const MOST_LISTED: usize = 200;

struct Case {
    name: String,
    class: String,
    outcome: Outcome,
    message: String,
    lines: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Passed,
    Skipped,
    Failed,
    /// The model could not be checked.
    Broken,
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let mut suites = Vec::from_iter(report.files.iter().map(cases));
    tell_apart(&report.files, &mut suites);
    // The schema that Jenkins reads by allows `skipped` only on a single suite.
    let [all @ .., _skipped] = counts("ifcxml", suites.iter().flatten());
    let document = Markup::document(|markup| {
        markup.parent(
            "testsuites",
            &all.each_ref().map(|(name, value)| (*name, &**value)),
            |markup| {
                for (file, cases) in report.files.iter().zip(&suites) {
                    let own = counts(&file.name, cases.iter());
                    markup.parent(
                        "testsuite",
                        &own.each_ref().map(|(name, value)| (*name, &**value)),
                        |markup| {
                            cases.iter().for_each(|case| case.write(markup));
                            let notes = [&report.notes, file.validation.notes()].concat();
                            if !notes.is_empty() {
                                markup.text("system-out", &[], &notes);
                            }
                        },
                    );
                }
            },
        );
    });
    Ok(out.write_all(&document)?)
}

/// GitLab shows only the first of the cases that have one class and name, whichever suite they are in.
fn tell_apart(files: &[Checked], suites: &mut [Vec<Case>]) {
    let mut taken = HashMap::<String, HashSet<String>>::default();
    for (file, cases) in files.iter().zip(suites) {
        let is_in_earlier_suite = |it: &Case| {
            taken
                .get(&it.class)
                .is_some_and(|all| all.contains(&it.name))
        };
        let repeats = Vec::from_iter(cases.iter().map(is_in_earlier_suite));
        for (case, is_repeat) in cases.iter_mut().zip(repeats) {
            if is_repeat {
                case.name = format!("{} ({})", case.name, file.name);
            }
            case.name = unique_name(&case.name, taken.entry(case.class.clone()).or_default());
        }
    }
}

/// With a baseline, only a new error fails a case, as only that fails the command.
fn fails(group: &Group<'_>) -> bool {
    let is_new = |status| matches!(status, None | Some(FindingStatus::New));
    group.severity == Severity::Error && group.findings.iter().any(|(_, it)| is_new(it.status))
}

fn counts<'c>(
    name: &str,
    cases: impl Iterator<Item = &'c Case> + Clone,
) -> [(&'static str, String); 5] {
    let count = |outcome| {
        cases
            .clone()
            .filter(|case| case.outcome == outcome)
            .count()
            .to_string()
    };
    [
        ("name", name.into()),
        ("tests", cases.clone().count().to_string()),
        ("failures", count(Outcome::Failed)),
        ("errors", count(Outcome::Broken)),
        ("skipped", count(Outcome::Skipped)),
    ]
}

fn cases(file: &Checked) -> Vec<Case> {
    let plain = |name: &str, class: &str, outcome, message| Case {
        name: name.into(),
        class: class.into(),
        outcome,
        message,
        lines: Vec::new(),
    };
    // A suite with no case at all would look like one that did not run.
    let outcome = file
        .failure
        .as_ref()
        .map_or(Outcome::Passed, |_| Outcome::Broken);
    let mut cases = vec![plain(
        "The model is read",
        "reading",
        outcome,
        file.failure.clone().unwrap_or_default(),
    )];
    let files = std::slice::from_ref(file);
    let groups = Group::all_in(files);
    cases.extend(groups.iter().map(|group| Case {
        name: group.title().into(),
        class: group.kind.to_string(),
        outcome: if fails(group) {
            Outcome::Failed
        } else {
            Outcome::Passed
        },
        message: group.count_in_words(),
        lines: group.listing(files, MOST_LISTED),
    }));
    for tally in file
        .validation
        .tallies()
        .iter()
        .filter(|tally| tally.is_met && groups.iter().all(|it| it.specification != tally.key()))
    {
        let outcome = if tally.is_idle() {
            Outcome::Skipped
        } else {
            Outcome::Passed
        };
        cases.push(plain(
            &tally.name,
            FindingKind::Ids.into(),
            outcome,
            "it applies to nothing".into(),
        ));
    }
    cases
}

impl Case {
    fn write(&self, markup: &mut Markup) {
        let attributes = [("name", &*self.name), ("classname", &*self.class)];
        let message = [("message", &*self.message)];
        if self.outcome == Outcome::Passed && self.lines.is_empty() {
            return markup.empty("testcase", &attributes);
        }
        markup.parent("testcase", &attributes, |markup| match self.outcome {
            Outcome::Passed => markup.text("system-out", &[], &self.lines),
            Outcome::Skipped => markup.empty("skipped", &message),
            Outcome::Failed => markup.text("failure", &message, &self.lines),
            Outcome::Broken => markup.empty("error", &message),
        });
    }
}
