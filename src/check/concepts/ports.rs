//! Checks that a port with a standard name has the standard's flow direction and system type.

use super::predefined::{may_be, stated};
use crate::check::{Finding, FindingKind};
use crate::model::Instance;
use crate::schema::usage::{self, StandardPort};
use crate::text::alternatives;

pub(super) fn check(element: Instance<'_>, findings: &mut Vec<Finding>) {
    let entity = usage::occurrence_of(element.entity()).unwrap_or(element.entity());
    // Most entities have no standard ports, and are spared the search for their own.
    if usage::ports_of(entity).next().is_none() {
        return;
    }
    for port in element.ports() {
        let applies = |standard: &StandardPort| {
            port.name() == Some(standard.name)
                && standard
                    .predefined_type
                    .is_none_or(|literal| may_be(element, literal))
        };
        let expected: Vec<_> = usage::ports_of(entity).filter(applies).collect();
        if let Some(sentence) = fault(port, &expected) {
            let rule = format!("{entity}.{}", expected[0].name);
            findings.push(Finding::new(FindingKind::Port, rule, element, sentence));
        }
    }
}

/// `None` if the port is as one of `expected`, or nothing is expected.
fn fault(port: Instance<'_>, expected: &[StandardPort]) -> Option<String> {
    let name = expected.first()?.name;
    let flow = port.text("FlowDirection");
    let system_type = port.text("SystemType");
    let agree = |a, b| stated(a).zip(stated(b)).is_none_or(|(a, b)| a == b);
    let fits = |standard: &StandardPort| {
        agree(standard.flow, flow) && agree(standard.system_type, system_type)
    };
    if expected.iter().any(fits) {
        return None;
    }
    let mut wanted: Vec<_> = expected
        .iter()
        .map(|standard| shown(standard.system_type, standard.flow))
        .collect();
    wanted.dedup();
    let wanted = alternatives(&wanted);
    let found = shown(system_type, flow);
    Some(format!(
        "its {name} port must be a {wanted}, but {port} is a {found}"
    ))
}

fn shown(system_type: Option<&str>, flow: Option<&str>) -> String {
    let words: Vec<_> = [system_type, flow].into_iter().filter_map(stated).collect();
    words.join(" ")
}
