//! Runs `testdata/normative-scenarios.txt`: for each scenario of each rule, models that pass and one that fails.

use crate::support::sketch::sketch;
use ifcxml::{Description, Release};
use std::collections::BTreeSet;

const SCENARIOS: &str = include_str!("../../testdata/normative-scenarios.txt");

struct Scenario {
    heading: &'static str,
    code: &'static str,
    releases: Vec<Release>,
    finding: &'static str,
    models: &'static str,
}

fn scenarios() -> impl Iterator<Item = Scenario> {
    let blocks = SCENARIOS.split("\n\n").filter(|it| !it.starts_with("//"));
    blocks.map(|block| {
        let [heading, finding, models] = Vec::from_iter(block.splitn(3, '\n'))[..] else {
            panic!("{block} is no scenario");
        };
        let mut words = heading.split_once(':').unwrap().0.split(' ');
        let release = |name: &str| name.replace("IFC4X3", "IFC4X3_ADD2").parse().unwrap();
        Scenario {
            heading,
            code: words.next().unwrap(),
            releases: words.map(release).collect(),
            finding,
            models,
        }
    })
}

/// A text for each alternative in the braces.
fn variants(text: &str) -> Vec<String> {
    let pieces = Vec::from_iter(text.split(['{', '}']));
    let count = pieces[1].split('|').count();
    let variant = |at| {
        let pieces = pieces.iter().enumerate().map(|(place, piece)| {
            if place % 2 == 0 {
                return *piece;
            }
            assert_eq!(piece.split('|').count(), count, "{text}");
            piece.split('|').nth(at).unwrap()
        });
        String::from_iter(pieces)
    };
    (0..count).map(variant).collect()
}

#[test]
fn each_scenario_passes_and_fails_as_its_definition_says() {
    let mut wrong = Vec::new();
    for scenario in scenarios() {
        let models = variants(scenario.models);
        assert!(models.len() > 1, "{}", scenario.heading);
        for release in scenario.releases {
            for (at, model) in models.iter().enumerate() {
                let findings = sketch(release, model).validate_normative().into_iter();
                let findings = findings.filter(|it| it.is_of(scenario.code));
                let found = String::from_iter(findings.map(|it| it.message));
                let is_right = match at + 1 == models.len() {
                    true => found.contains(scenario.finding),
                    false => found.is_empty(),
                };
                if !is_right {
                    let heading = scenario.heading;
                    wrong.push(format!("{heading}: {release}, model {}: {found:?}", at + 1));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn all_62_rules_that_are_run_have_scenarios() {
    let codes = BTreeSet::from_iter(scenarios().map(|it| it.code));
    for code in &codes {
        let page = Description::new(code, None).unwrap().to_string();
        assert!(!page.contains("not run"), "{page}");
    }
    let summary = sketch(Release::Ifc4, "#1 IfcProject").validate_normative();
    let numbers = summary.notes()[0].split(' ');
    let run: usize = numbers.filter_map(|it| it.parse::<usize>().ok()).sum();
    assert_eq!((codes.len(), run), (62, 62));
}
