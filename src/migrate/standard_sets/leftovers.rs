//! Names the sets and members that the rules PSE001 and QTY001 fault only once a model is migrated.

use crate::check::concepts::placement::strict_faults;
use crate::check::concepts::sets::{self, Scope};
use crate::migrate::notes::Notes;
use crate::model::Model;
use crate::model::warning::WarningKind::NoLongerStandard;
use crate::schema::usage::members_named;
use foldhash::HashSet;

/// Each entity, and how the names of its standard sets start.
const KINDS: [(&str, &str); 2] = [("IfcPropertySet", "Pset_"), ("IfcElementQuantity", "Qto_")];

/// An instance must have the same index in both models.
pub(in crate::migrate) fn announce(old: &Model, new: &Model, notes: &mut Notes) {
    for (entity, prefix) in KINDS {
        names_and_members(old, new, Scope::Normative(entity, prefix), notes);
        for object in new.population_of("IfcObjectDefinition") {
            for fault in strict_faults(object, entity, prefix) {
                let before = old.is_live(object.index).then(|| old.at(object.index));
                let mut before = before
                    .into_iter()
                    .flat_map(|it| strict_faults(it, entity, prefix));
                if before.all(|it| it.set != fault.set) {
                    let sentence =
                        format!("{} on an {} {}", fault.set, object.entity(), fault.reason);
                    notes.say(NoLongerStandard, Some(object), sentence);
                }
            }
        }
    }
}

fn names_and_members(old: &Model, new: &Model, scope: Scope, notes: &mut Notes) {
    let faults = |model| {
        let findings = sets::findings(model, scope).into_iter();
        Vec::from_iter(findings.filter_map(|it| Some((it.instance?.index, it.rule?))))
    };
    let now = faults(new);
    if now.is_empty() {
        return;
    }
    let before = HashSet::from_iter(faults(old));
    for (index, rule) in now.into_iter().filter(|it| !before.contains(it)) {
        let instance = new.at(index);
        let name = instance.name().unwrap_or_default();
        // The rule is the name of the set, a dot, and that of the member.
        let set = rule.strip_suffix(name).and_then(|it| it.strip_suffix('.'));
        let sentence = match set {
            _ if instance.is_a("IfcPropertySetDefinition") => format!("{name} is no standard set"),
            Some(set) if members_named(new.release(), set, name).is_empty() => {
                format!("{rule} is no member of the standard set")
            }
            _ => format!("{rule} has not the type or the value that the standard asks for"),
        };
        notes.say(NoLongerStandard, Some(instance), sentence);
    }
}
