//! The structural comparison of one of our XSDs with the official one.

use super::read::Xsd;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

/// One line for each declaration that differs, starting with its kind and name.
pub fn differences(ours: &Xsd, official: &Xsd) -> Vec<String> {
    [
        unequal("complexType", &ours.complex_types, &official.complex_types),
        unequal("element", &ours.elements, &official.elements),
        unequal("enumeration", &ours.enumerations, &official.enumerations),
        unequal("group", &ours.groups, &official.groups),
    ]
    .concat()
}

fn unequal<T: PartialEq + Debug>(
    kind: &str,
    ours: &BTreeMap<String, T>,
    official: &BTreeMap<String, T>,
) -> Vec<String> {
    let names: BTreeSet<_> = ours.keys().chain(official.keys()).collect();
    let differing = names
        .into_iter()
        .filter(|name| ours.get(*name) != official.get(*name));
    differing
        .map(|name| {
            format!(
                "{kind} {name}: ours {:?}, official {:?}",
                ours.get(name),
                official.get(name)
            )
        })
        .collect()
}
