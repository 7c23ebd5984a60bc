//! Groups.

use super::rule::prelude::*;
use foldhash::HashMap;

pub(super) const RULES: &[Rule] = &[Rule {
    code: "GRP001",
    version: 1,
    kind: Agreement,
    releases: ALL,
    sentence: "No group is a member of itself, however indirectly.",
    check: Whole(grp001),
}];

/// Walks down from each group, and reports each membership that leads back into the walk.
fn grp001(run: &mut Run<'_, '_>) {
    let members = |group| Instance::beyond(group, "IsGroupedBy").into_iter();
    // For each group that has been reached, whether the walk is still in it.
    let mut is_open = HashMap::default();
    for start in run.all("IfcGroup") {
        let mut path = Vec::new();
        let mut next = Some(start).filter(|it| !is_open.contains_key(&it.index));
        loop {
            if let Some(group) = next.take() {
                is_open.insert(group.index, true);
                path.push((group, members(group)));
            }
            let Some((group, rest)) = path.last_mut() else {
                break;
            };
            match rest
                .find(|it: &Instance<'_>| it.is_a("IfcGroup"))
                .map(|it| (it, is_open.get(&it.index)))
            {
                Some((member, None)) => next = Some(member),
                Some((member, Some(true))) => run.fail(
                    member,
                    format!("it is a member of itself, by way of {group}; take it out of that"),
                ),
                Some(_) => {}
                None => {
                    is_open.insert(group.index, false);
                    path.pop();
                }
            }
        }
    }
}
