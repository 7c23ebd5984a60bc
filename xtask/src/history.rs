//! The declarations of one kind through all releases, each form once with the releases that have it.

use std::collections::BTreeMap;

/// One form of a declaration, which a run of releases has.
pub struct Version<T> {
    /// The variants of `ifcxml::Release` that start and end the run.
    pub first: &'static str,
    pub last: &'static str,
    pub declaration: T,
    label: String,
}

/// Where a declaration goes in its list.
pub struct Place {
    /// The list is sorted by this, in upper case: the name of the entity, type or function.
    pub owner: String,
    /// What tells it from the owner's other declarations, which stay in the order of the schema.
    pub label: String,
}

impl Place {
    pub fn of(name: &str) -> Self {
        Self::within(name, "")
    }

    pub fn within(owner: &str, label: &str) -> Self {
        Self {
            owner: owner.into(),
            label: label.into(),
        }
    }
}

pub struct History<T> {
    by_owner: BTreeMap<String, Vec<Version<T>>>,
    latest_release: &'static str,
}

impl<T> Default for History<T> {
    fn default() -> Self {
        Self {
            by_owner: BTreeMap::new(),
            latest_release: "",
        }
    }
}

impl<T> History<T> {
    /// Those of any one release come in the order in which they were added, owner by owner.
    pub fn versions(&self) -> impl Iterator<Item = &Version<T>> {
        self.by_owner.values().flatten()
    }
}

impl<T: PartialEq> History<T> {
    /// Adds all that a release has. Releases must come in the order of time, as a run has no gaps.
    pub fn add(&mut self, release: &'static str, declarations: Vec<(Place, T)>) {
        for (Place { owner, label }, declaration) in declarations {
            let versions = self.by_owner.entry(owner.to_uppercase()).or_default();
            // To keep this release's order, only what follows its previous declaration will do.
            let previous = versions.iter().rposition(|known| known.last == release);
            let start = previous.map_or(0, |at| at + 1);
            let unchanged = versions[start..].iter_mut().find(|known| {
                known.last == self.latest_release && known.declaration == declaration
            });
            if let Some(version) = unchanged {
                version.last = release;
                continue;
            }
            let earlier_form = versions[start..]
                .iter()
                .rposition(|known| known.label == label);
            let version = Version {
                first: release,
                last: release,
                declaration,
                label,
            };
            versions.insert(earlier_form.map_or(start, |at| start + at + 1), version);
        }
        self.latest_release = release;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each release is one owner's declarations, whose first letter is their label.
    fn merged(releases: &[(&'static str, &[&'static str])]) -> Vec<String> {
        let mut history = History::default();
        for (release, declarations) in releases {
            let placed = declarations
                .iter()
                .map(|text| (Place::within("Box", &text[..1]), *text));
            history.add(release, placed.collect());
        }
        let line = |it: &Version<_>| format!("{} {}-{}", it.declaration, it.first, it.last);
        history.versions().map(line).collect()
    }

    #[test]
    fn a_change_splits_only_its_own_declaration() {
        let releases = [("1", &["a", "b", "c"][..]), ("2", &["a", "b2", "c"])];
        assert_eq!(merged(&releases), ["a 1-2", "b 1-1", "b2 2-2", "c 1-2"]);
    }

    #[test]
    fn a_run_has_no_gaps_and_each_release_keeps_its_order() {
        let with_gap = [("1", &["a"][..]), ("2", &[]), ("3", &["a"])];
        assert_eq!(merged(&with_gap), ["a 1-1", "a 3-3"]);
        let swapped = [("1", &["a", "b"][..]), ("2", &["b", "a"])];
        assert_eq!(merged(&swapped), ["a 1-1", "b 1-2", "a 2-2"]);
    }
}
