//! Reads a file of decisions, and notes which of its lines were needed.

use anyhow::{Context, Result, bail, ensure};
use std::cell::Cell;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict<'t> {
    Becomes(&'t str),
    /// A standard set, and its member.
    Property(&'t str, &'t str),
    Step,
    /// The literal that says no more than having no value.
    NoCounterpart(Option<&'t str>),
    Partly,
    Redundant,
    Default(&'t str),
    UserDefined,
    /// The attributes or the number that an unset attribute stood for, with spaces between.
    Unset(&'t str),
    /// What the user is told.
    Doubt(&'t str),
    Same,
}

struct Decision<'t> {
    line: &'t str,
    /// Variants of `Release`; none for all.
    sources: Vec<&'t str>,
    subject: String,
    verdict: Verdict<'t>,
    is_used: Cell<bool>,
}

pub struct Decisions<'t>(Vec<Decision<'t>>);

fn after<'t>(line: &'t str, word: &str) -> &'t str {
    line.split_once(word).unwrap_or_default().1.trim()
}

/// `A.B,C` is short for `A.B` and `A.C`.
fn subjects(written: &str) -> impl Iterator<Item = String> {
    let (start, names) = written.split_at(written.rfind('.').map_or(0, |at| at + 1));
    names.split(',').map(move |name| format!("{start}{name}"))
}

impl<'t> Decisions<'t> {
    pub fn parse(text: &'t str, has_step: &dyn Fn(&str) -> bool) -> Result<Self> {
        let mut all = Vec::new();
        let mut sources = Vec::new();
        for line in text
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
        {
            if let Some(names) = line.strip_prefix('[') {
                let names = names
                    .strip_suffix(']')
                    .with_context(|| format!("`{line}` has no `]`"))?;
                sources = names
                    .split_whitespace()
                    .filter(|name| *name != "any")
                    .collect();
                continue;
            }
            let words = Vec::from_iter(line.split_whitespace());
            let verdict = match words[1..] {
                ["property", place] => {
                    let (set, member) = place.split_once('.').unwrap_or((place, ""));
                    Verdict::Property(set, member)
                }
                ["->", name] => Verdict::Becomes(name),
                ["step", topic] => {
                    ensure!(
                        has_step(topic),
                        "`{line}` names no file of src/migrate/steps"
                    );
                    Verdict::Step
                }
                ["none"] => Verdict::NoCounterpart(None),
                ["none", "but", literal] => Verdict::NoCounterpart(Some(literal)),
                ["partly"] => Verdict::Partly,
                ["redundant"] => Verdict::Redundant,
                ["=", literal] => Verdict::Default(literal),
                ["userdefined"] => Verdict::UserDefined,
                ["same"] => Verdict::Same,
                ["unset", _, ..] => Verdict::Unset(after(line, " unset ")),
                ["doubt", _, ..] => Verdict::Doubt(after(line, " doubt ")),
                _ => bail!("`{line}` is no decision"),
            };
            all.extend(subjects(words[0]).map(|subject| Decision {
                line,
                sources: sources.clone(),
                subject,
                verdict,
                is_used: Cell::new(false),
            }));
        }
        Ok(Self(all))
    }

    /// The decision on the first of `subjects` that has one of the wanted kind, which counts as used.
    pub fn find(
        &self,
        source: &str,
        subjects: impl IntoIterator<Item = String>,
        is_wanted: impl Fn(Verdict<'t>) -> bool,
    ) -> Option<Verdict<'t>> {
        let applies = |it: &&Decision<'t>| {
            (it.sources.is_empty() || it.sources.contains(&source)) && is_wanted(it.verdict)
        };
        let on = |subject: String| {
            self.0
                .iter()
                .filter(|it| it.subject == subject)
                .find(applies)
        };
        let found = subjects.into_iter().find_map(on)?;
        found.is_used.set(true);
        Some(found.verdict)
    }

    /// A complaint about each decision that was never found.
    pub fn unused(&self) -> impl Iterator<Item = String> {
        let unused = self.0.iter().filter(|it| !it.is_used.get());
        unused.map(|it| format!("nothing needs {} in `{}`", it.subject, it.line))
    }
}
