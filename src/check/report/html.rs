//! One page that needs no other file.
//!
//! The findings are in it as JSON, and its script makes rows only of those in view, which keeps it quick
//! with hundreds of thousands. The script sets text and never markup, so nothing from a model can run.

use super::{Checked, Group, Report, Verdict, now, titles};
use crate::check::elements::Element;
use crate::check::{Finding, FindingStatus, Severity, Tally};
use crate::error::Result;
use foldhash::HashMap;
use serde::Serialize;
use std::io::{self, Write};
use std::sync::Arc;

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
/// One script in four parts, each of which uses only those before it.
const SCRIPT: &str = concat!(
    include_str!("page/basics.js"),
    include_str!("page/search.js"),
    include_str!("page/findings.js"),
    include_str!("page/overview.js"),
);

#[derive(Serialize)]
struct Data<'r> {
    version: &'static str,
    date: String,
    notes: Vec<&'r str>,
    files: Vec<File<'r>>,
    specifications: Vec<&'r Tally>,
    groups: Vec<Rule<'r>>,
    /// Each with its file's place, its GlobalId, its name and its storey.
    elements: Vec<ElementRow<'r>>,
    /// Lists of places among the elements.
    sharers: Vec<Vec<usize>>,
}

type ElementRow<'r> = (usize, Option<&'r str>, Option<&'r str>, Option<&'r str>);

#[derive(Serialize)]
struct File<'r> {
    name: &'r str,
    failure: Option<&'r str>,
    verdict: Verdict,
    release: Option<&'r str>,
    checks: &'r [String],
    has_baseline: bool,
    errors: usize,
    warnings: usize,
    /// Each with its specification's place, how many it applies to, how many passed, and whether it is met.
    tallies: Vec<(usize, usize, usize, bool)>,
}

#[derive(Serialize)]
struct Rule<'r> {
    title: String,
    code: &'r str,
    kind: &'static str,
    severity: Severity,
    specification: Option<usize>,
    rows: Vec<Row<'r>>,
}

/// As an array, since there may be millions. `basics.js` names the fields, in this order.
#[derive(Serialize)]
struct Row<'r>(
    usize,
    Option<u32>,
    Option<&'r str>,
    &'r str,
    Option<&'r str>,
    Option<usize>,
    Option<usize>,
    usize,
    Option<FindingStatus>,
);

/// Gives a place to each specification, element and list of elements, so that the page has each once.
#[derive(Default)]
struct Places<'r> {
    specifications: Vec<&'r Tally>,
    by_key: HashMap<u64, usize>,
    elements: Vec<ElementRow<'r>>,
    by_element: HashMap<ElementRow<'r>, usize>,
    sharers: Vec<Vec<usize>>,
    by_list: HashMap<(usize, usize), usize>,
}

impl<'r> Places<'r> {
    fn file(&mut self, file: &'r Checked) -> File<'r> {
        let scope = &file.validation.scope.0;
        let tally = |it: &'r Tally| {
            let place = *self.by_key.entry(it.key()).or_insert_with(|| {
                self.specifications.push(it);
                self.specifications.len() - 1
            });
            (place, it.applicable, it.passed, it.is_met)
        };
        File {
            name: &file.name,
            failure: file.failure.as_deref(),
            verdict: file.verdict(),
            release: scope.release.as_deref(),
            checks: &scope.checks,
            has_baseline: scope.has_baseline,
            errors: file.count(Severity::Error),
            warnings: file.count(Severity::Warning),
            tallies: file.validation.tallies().iter().map(tally).collect(),
        }
    }

    fn rule(&mut self, group: Group<'r>, files: &[Checked]) -> Rule<'r> {
        let first = group
            .findings
            .first()
            .map(|(at, _)| &files[*at].validation.scope.0);
        let release = first.and_then(|it| it.release.as_ref()?.parse().ok());
        // A finding that has been through Serde knows its specification only by name.
        let by_name = || {
            self.specifications
                .iter()
                .position(|it| Some(&*it.name) == group.rule)
        };
        Rule {
            title: titles::of(group.kind, group.rule, release),
            code: group.title(),
            kind: group.kind.into(),
            severity: group.severity,
            specification: self
                .by_key
                .get(&group.specification)
                .copied()
                .or_else(by_name),
            rows: group
                .findings
                .iter()
                .map(|(at, it)| self.row(*at, it))
                .collect(),
        }
    }

    fn row(&mut self, file: usize, it: &'r Finding) -> Row<'r> {
        let texts = [&it.element_global_id, &it.element_name, &it.storey].map(Option::as_deref);
        let element =
            (it.element_count > 0).then(|| self.element((file, texts[0], texts[1], texts[2])));
        let sharers = it
            .details
            .0
            .elements
            .as_ref()
            .map(|all| self.sharers(file, all));
        // Neither is repeated, but the message cuts a long name short.
        let global_id = it.global_id.as_deref().filter(|own| Some(*own) != texts[0]);
        let name = it
            .name
            .as_deref()
            .filter(|name| Some(*name) != texts[1] && !it.message.contains(name));
        Row(
            file,
            it.line,
            global_id,
            &it.message,
            name,
            element,
            sharers,
            it.element_count,
            it.status,
        )
    }

    fn element(&mut self, row: ElementRow<'r>) -> usize {
        *self.by_element.entry(row).or_insert_with(|| {
            self.elements.push(row);
            self.elements.len() - 1
        })
    }

    fn sharers(&mut self, file: usize, all: &'r Arc<[Arc<Element>]>) -> usize {
        let key = (file, Arc::as_ptr(all).addr());
        if let Some(known) = self.by_list.get(&key) {
            return *known;
        }
        let row = |it: &'r Arc<Element>| {
            (
                file,
                it.global_id.as_deref(),
                it.name.as_deref(),
                it.storey.as_deref(),
            )
        };
        let list = all.iter().map(|it| self.element(row(it))).collect();
        self.sharers.push(list);
        self.by_list.insert(key, self.sharers.len() - 1);
        self.sharers.len() - 1
    }
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let mut places = Places::default();
    let files = report.files.iter().map(|it| places.file(it)).collect();
    let groups = Group::all_in(&report.files).into_iter();
    let groups = groups.map(|it| places.rule(it, &report.files)).collect();
    let data = Data {
        version: env!("CARGO_PKG_VERSION"),
        date: now(),
        notes: report.all_notes(),
        files,
        specifications: places.specifications,
        groups,
        elements: places.elements,
        sharers: places.sharers,
    };
    let page = PAGE
        .replace("/* style */", STYLE)
        .replace("/* script */", SCRIPT);
    let (before, after) = page.split_once("/* data */").unwrap_or((&page, ""));
    out.write_all(before.as_bytes())?;
    serde_json::to_writer(InScript(out), &data).map_err(io::Error::from)?;
    Ok(out.write_all(after.as_bytes())?)
}

/// Spells each `<` in JSON as an escape, since only that sign could end the element that holds it.
struct InScript<'w>(&'w mut dyn Write);

impl Write for InScript<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for (at, piece) in bytes.split(|byte| *byte == b'<').enumerate() {
            if at > 0 {
                self.0.write_all(br"\u003c")?;
            }
            self.0.write_all(piece)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
