//! Prints entities, types and rules, each kind as one file for all releases.

use super::banner;
use super::notation::Print;
use crate::declared::Declarations;
use crate::history::History;

const SCHEMA: &str = "src/schema/generated";
const RULES: &str = "src/schema/rules/generated";

/// The path and text of each file.
pub fn sources(all: &Declarations) -> Vec<(String, String)> {
    vec![
        file(SCHEMA, "entities", &all.entities),
        file(SCHEMA, "types", &all.types),
        file(RULES, "derived", &all.derived),
        file(RULES, "entity_rules", &all.entity_rules),
        file(RULES, "functions", &all.functions),
        file(RULES, "global_rules", &all.global_rules),
        file(RULES, "type_rules", &all.type_rules),
        file(RULES, "uniques", &all.uniques),
    ]
}

fn file<T: Print>(directory: &str, name: &str, history: &History<T>) -> (String, String) {
    let mut text = banner("the EXPRESS schemas and XSDs of every release");
    for version in history.versions() {
        let releases = format!("{}..{} ", version.first, version.last);
        let term = version.declaration.to_term().after(&releases);
        term.print(0, &mut text);
    }
    (format!("{directory}/{name}.txt"), text)
}
