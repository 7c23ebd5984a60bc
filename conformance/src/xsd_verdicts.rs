//! Our XSD verdicts against those of `xmllint` with the official XSDs.

use crate::judges::{XsdErrors, reference_xsd, xsd_errors};
use crate::workspace::{PLANT_ROOM, Tally, Workspace};
use crate::xml_mutants::{Node, declare_prefixes, mutate};
use crate::{corpus, samples};
use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use ifcxml::{Finding, Model, ReadOptions, Release, WriteOptions};
use regex_lite::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

const PART28: &str = "urn:iso.org:standard:10303:part(28):version(2):xmlschema:common";

/// The releases that have an XSD, and how many mutants of its samples each gets. IFC2X3 is the only
/// one in the Part 28 layout.
const MUTANTS: [(Release, usize); 7] = [
    (Release::Ifc2x3, 4000),
    (Release::Ifc4Final, 500),
    (Release::Ifc4Add1, 500),
    (Release::Ifc4, 1500),
    (Release::Ifc4x1, 500),
    (Release::Ifc4x2, 500),
    (Release::Ifc4x3, 1000),
];
const NESTED_MUTANTS: usize = 500;

/// Where xmllint departs from XML Schema 1.0: the clause, and a pattern for the message of whichever
/// side finds a fault that the other does not. `docs/xsd.md` lists them too.
const XMLLINT_IS_WRONG: &[(&str, &str)] = &[
    (
        "with a fixed value that xmllint ignores (part 1, cvc-au)",
        "^only we say: .* (cType|itemType) of .* but can only be ",
    ),
    (
        "with an exponent that has no digits (part 2, 3.2.5.1)",
        r#"^only we say: .* "1e", but must be a number"#,
    ),
    (
        "with white space before a date (part 2, 4.3.6)",
        "^only xmllint says: .*: ' 2024-[^']*' is not a valid value of the atomic type 'xs:dateTime'",
    ),
];

struct Case {
    path: PathBuf,
    release: Release,
    /// How it came about.
    origin: String,
}

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let mut cases = real_files(workspace)?;
    let real_count = cases.len();
    cases.extend(mutants(workspace)?);
    let job = |case: &Case| (reference_xsd(workspace, case.release), case.path.clone());
    let jobs: Vec<_> = cases.iter().map(job).collect();
    let mut outcomes = BTreeMap::<_, usize>::new();
    for (case, errors) in cases.iter().zip(xsd_errors(workspace, &jobs)?) {
        match compare(case, &errors) {
            Ok(outcome) => *outcomes.entry(outcome).or_default() += 1,
            failure => tally.check(
                &format!("{} ({})", case.path.display(), case.origin),
                failure.map(drop),
            ),
        }
    }
    println!(
        "   {real_count} real files and outputs, and {} generated or mutated ones",
        cases.len() - real_count
    );
    for (outcome, count) in &outcomes {
        println!("   {count} {outcome}");
    }
    for (clause, _) in XMLLINT_IS_WRONG {
        tally.expect(
            clause,
            outcomes.contains_key(clause),
            "no case shows it any more",
        );
    }
    Ok(())
}

fn real_files(workspace: &Workspace) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for entry in corpus::entries(workspace)? {
        let mut release = Release::Ifc4;
        if entry.expected.is_some() {
            let model = Model::open(&entry.path)?;
            let path = workspace.beside(&entry.path, "verdict.ifcxml");
            model.save(&path)?;
            release = model.release();
            cases.push(Case {
                path,
                release,
                origin: "our output".into(),
            });
        }
        if !entry.is_step() && !entry.name.ends_with("zip") {
            cases.push(Case {
                path: entry.path,
                release,
                origin: "as it is".into(),
            });
        }
    }
    Ok(cases)
}

fn mutants(workspace: &Workspace) -> Result<Vec<Case>> {
    let mut rng = Rng::with_seed(28);
    let mut cases = Vec::new();
    let mut add = |release, root: &Node, origin| {
        let path = workspace
            .scratch
            .join(format!("mutant-{}.ifcxml", cases.len()));
        let mut text = String::new();
        root.print(&mut text);
        cases.push(Case {
            path: path.clone(),
            release,
            origin,
        });
        fs::write(path, text)
    };
    for (release, count) in MUTANTS {
        let entities: Vec<_> = release.entities().map(|entity| entity.name()).collect();
        let mut empty = whole_schema(release)?;
        add(release, &empty, "every entity".into())?;
        let instances = take_instances(&mut empty)?;
        for _ in 0..count {
            let mut root = empty.clone();
            let chosen = [(); 3].map(|()| rng.usize(..instances.len()));
            let chosen = BTreeSet::from(chosen)
                .into_iter()
                .map(|at| instances[at].clone());
            container(&mut root)?.children.extend(chosen);
            let change = mutate(&mut root, &entities, &mut rng);
            add(release, &root, change)?;
        }
    }
    let entities: Vec<_> = Release::Ifc4
        .entities()
        .map(|entity| entity.name())
        .collect();
    let nested = parsed(&fs::read_to_string(PLANT_ROOM)?, Release::Ifc4)?;
    for _ in 0..NESTED_MUTANTS {
        let mut root = nested.clone();
        let change = mutate(&mut root, &entities, &mut rng);
        add(Release::Ifc4, &root, change)?;
    }
    Ok(cases)
}

fn parsed(xml: &str, release: Release) -> Result<Node> {
    let mut root = Node::parse(xml)?;
    let common = if release == Release::Ifc2x3 {
        PART28
    } else {
        release.namespace()
    };
    declare_prefixes(&mut root, release.namespace(), common);
    Ok(root)
}

fn whole_schema(release: Release) -> Result<Node> {
    let options = ReadOptions::new().release(release);
    let mut model = Model::from_bytes_with(samples::whole_schema(release), &options)?;
    model.header_mut().name = Some("sample".into());
    model.header_mut().time_stamp = Some("2024-05-31T13:00:00".into());
    let mut xml = Vec::new();
    model.write(&mut xml, &WriteOptions::new())?;
    parsed(&String::from_utf8(xml)?, release)
}

/// The element that the instances are in.
fn container(root: &mut Node) -> Result<&mut Node> {
    if root.local_name() == "ifcXML" {
        return Ok(root);
    }
    root.children.last_mut().context("the root is empty")
}

/// Leaves the header.
fn take_instances(root: &mut Node) -> Result<Vec<Node>> {
    let children = &mut container(root)?.children;
    Ok(children
        .extract_if(.., |child| child.local_name() != "header")
        .collect())
}

/// Says how the two verdicts relate, unless they differ for no known reason.
fn compare(case: &Case, theirs: &XsdErrors) -> Result<&'static str> {
    let options = ReadOptions::new().release(case.release);
    let ours = match ifcxml::validate_xsd_file(&case.path, &options) {
        Ok(validation) => Vec::from_iter(validation),
        Err(error) => {
            ensure!(!theirs.is_empty(), "xmllint accepts it, but {error}");
            return Ok("unreadable for both");
        }
    };
    // xmllint never looks for the target of an IDREF, though cvc-id.1 asks for it.
    let (dangling, ours): (Vec<_>, Vec<_>) = ours
        .into_iter()
        .partition(|finding| finding.rule.as_deref() == Some("idref"));
    if ours.is_empty() {
        check_dangling(case, &dangling)?;
    }
    // It mentions a namespace name that is no URI, but that does not change its verdict.
    let mut theirs = theirs
        .iter()
        .filter(|(_, it)| !it.ends_with("is not a valid URI"));
    let message = match (ours.first(), theirs.next()) {
        (None, None) => return Ok("valid for both, dangling references aside"),
        (Some(_), Some(_)) => return Ok("invalid for both"),
        (Some(finding), None) => format!("only we say: {}", finding.message),
        (None, Some((_, message))) => format!("only xmllint says:{message}"),
    };
    for (clause, pattern) in XMLLINT_IS_WRONG {
        if Regex::new(pattern)?.is_match(&message) {
            return Ok(clause);
        }
    }
    anyhow::bail!("{message:.400}")
}

/// Counts the references without a target in a way that shares nothing with the product.
fn check_dangling(case: &Case, found: &[Finding]) -> Result<()> {
    let text = String::from_utf8_lossy(&fs::read(&case.path)?).replace('\0', "");
    let values = |name: &str| -> Vec<&str> {
        let value_at = |(at, _): (usize, &str)| {
            text[..at].strip_suffix(char::is_whitespace)?;
            let rest = text[at + name.len()..].trim_start().strip_prefix('=')?;
            Some(rest.split('"').nth(1)?.trim())
        };
        text.match_indices(name).filter_map(value_at).collect()
    };
    let ids = BTreeSet::from_iter(values("id"));
    let references = [values("ref"), values("proxy")].concat();
    let dangling = references.iter().filter(|id| !ids.contains(*id)).count();
    ensure!(
        found.len() == dangling,
        "we find {} dangling references, but it has {dangling}",
        found.len()
    );
    Ok(())
}
