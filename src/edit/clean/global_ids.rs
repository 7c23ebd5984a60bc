//! Mending GlobalIds that are missing, malformed or repeated.

use crate::error::Result;
use crate::model::warning::{WarningKind, Warnings};
use crate::model::{GlobalId, Model};
use crate::text::Quoted;
use foldhash::{HashMap, HashSet};

impl Model {
    pub(super) fn mend_global_ids(&mut self, warnings: &mut Warnings) -> Result<()> {
        let parsed = |text: Option<&str>| text?.parse::<GlobalId>().ok();
        let roots = || self.population_of("IfcRoot");
        let mut taken: HashSet<_> = roots().filter_map(|it| parsed(it.global_id())).collect();
        // Two models with the same faults must not get the same GlobalIds.
        let project = self.population_of("IfcProject").next();
        let salt = format!("{:?}", project.map(|it| (it.global_id(), it.name())));
        // Where an object and a set or a relationship have the same, the object keeps it.
        let mut in_order = Vec::from_iter(roots());
        in_order.sort_by_key(|it| !it.is_a("IfcObjectDefinition"));
        let (mut seen, mut counts, mut changes) =
            (HashSet::default(), HashMap::default(), Vec::new());
        for root in in_order {
            let old = root.global_id();
            let fault = match (old, parsed(old)) {
                (_, Some(sound)) if seen.insert(sound) => continue,
                (Some(old), Some(_)) => format!("had {old} as another has"),
                (Some(old), None) => format!("had the malformed {}", Quoted(old)),
                (None, _) => "had no GlobalId".into(),
            };
            // Some programs write the UUID in full.
            let meant = old.and_then(|it| it.parse().ok()).map(GlobalId::from_uuid);
            let seed = format!("{salt} {old:?} {} {:?}", root.entity(), root.name());
            let count = counts.entry(seed.clone()).or_insert(0_u64);
            let derived = std::iter::repeat_with(|| {
                *count += 1;
                GlobalId::derived(&format!("{seed} {count}"))
            });
            let new = meant
                .into_iter()
                .chain(derived)
                .find(|it| taken.insert(*it));
            changes.extend(new.map(|new| {
                (
                    root.index,
                    new,
                    format!("{root} {fault}, and now has {new}"),
                )
            }));
        }
        if changes.is_empty() {
            warnings.note(WarningKind::Cleaned, "every GlobalId is sound".into());
        }
        for (index, new, detail) in changes {
            self.put(index, "GlobalId", &new.into())?;
            warnings.note(WarningKind::Cleaned, detail);
        }
        Ok(())
    }
}
