//! One model for each storey.

use super::closure::Search;
use super::extract::Excerpt;
use super::left_behind;
use super::roles::Kind;
use crate::error::Result;
use crate::model::subset::Choice;
use crate::model::warning::{Warning, WarningKind, Warnings};
use crate::model::{Id, Instance, Model};
use foldhash::{HashMap, HashSet};

/// The name of the part with whatever is in no storey.
const REST: &str = "no-storey";

/// One of the models that [`Model::split`] gives.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Part {
    /// The storey in the model that was split; `None` for whatever is in no storey.
    pub storey: Option<Id>,
    /// The storey's name, made safe as a file name on any system. No two parts have the same, even
    /// but for letter case.
    pub name: String,
    /// The storey and its products, with all that [`Model::extract`] would bring for them.
    pub model: Model,
}

impl Model {
    /// A model for each storey, in the order of the file, and then one for whatever is in no storey,
    /// if there is any such object or type. Each is valid on its own if this model is.
    ///
    /// Every instance is in some part, but for the relationships between objects of different parts.
    /// The warnings count those.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/cabin.ifc")?;
    /// let (parts, _warnings) = model.split()?;
    /// assert_eq!(parts[0].name, "Ground floor");
    /// assert!(parts[0].model.validate().is_valid());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model was read without geometry.
    pub fn split(&self) -> Result<(Vec<Part>, Vec<Warning>)> {
        self.refuse_if_partial("split it")?;
        let mut storeys = Vec::from_iter(self.population_of("IfcBuildingStorey").map(Some));
        // Each product goes by its own storey. To choose a storey would bring the storeys within it,
        // and not a door that is in it only through its wall.
        let mut by_storey = HashMap::<_, Vec<_>>::default();
        for product in self
            .population_of("IfcProduct")
            .filter(|it| !it.is_a("IfcBuildingStorey"))
        {
            by_storey
                .entry(product.storey().map(Instance::id))
                .or_default()
                .push(product.index);
        }
        let excerpt = |storey: Option<Instance<'_>>, more: &[u32], fragments| {
            let choose = |search: &mut Search<'_, '_>| {
                storey.iter().for_each(|it| search.take(it.index));
                let products = by_storey
                    .get(&storey.map(Instance::id))
                    .filter(|_| storey.is_some());
                products
                    .into_iter()
                    .flatten()
                    .chain(more)
                    .for_each(|it| search.take(*it));
            };
            self.excerpt(&choose, fragments)
        };
        let mut excerpts = Vec::from_iter(
            storeys
                .iter()
                .map(|it| excerpt(*it, &[], HashSet::default())),
        );

        let (leftovers, fragments) = self.leftovers(&excerpts);
        if storeys.is_empty()
            || leftovers
                .iter()
                .any(|it| self.role(*it).kind == Kind::Object)
        {
            storeys.push(None);
        } else {
            // What nothing uses is not worth a file of its own, so the last storey has it.
            excerpts.pop();
        }
        excerpts.extend(
            storeys
                .last()
                .map(|last| excerpt(*last, &leftovers, fragments)),
        );

        let mut warnings = Warnings::default();
        left_behind::note(self.severed(&excerpts), &mut warnings);
        let others = self
            .document
            .archive
            .iter()
            .flat_map(|it| &it.other_entries);
        others.for_each(|name| warnings.note(WarningKind::EntriesLeftBehind, name.clone()));
        let mut names = Names::default();
        let part = |(storey, excerpt): (Option<Instance<'_>>, Excerpt<'_>)| {
            Ok(Part {
                storey: storey.map(Instance::id),
                name: storey.map_or(REST.into(), |it| names.of(it)),
                model: self.model_of(&excerpt)?,
            })
        };
        let parts = storeys
            .into_iter()
            .zip(excerpts)
            .map(part)
            .collect::<Result<_>>()?;
        Ok((parts, warnings.0))
    }

    /// The objects that no excerpt has, and what nothing refers to; and the kept text that none has.
    fn leftovers(&self, excerpts: &[Excerpt<'_>]) -> (Vec<u32>, HashSet<usize>) {
        let mut is_covered = vec![false; self.index_count()];
        for index in excerpts.iter().flat_map(|it| it.closure.members()) {
            is_covered[*index as usize] = true;
        }
        let is_root = |index: &u32| match self.role(*index).kind {
            Kind::Object => true,
            Kind::Relationship => false,
            _ => self
                .referrers()
                .of(*index)
                .all(|(source, key)| self.describes(source, key)),
        };
        let uncovered = self.live_indices().filter(|it| !is_covered[*it as usize]);
        let is_free = |at: &usize| excerpts.iter().all(|it| !it.fragments.contains(at));
        let last = excerpts
            .last()
            .into_iter()
            .flat_map(|it| it.fragments.iter().copied());
        let fragments = (0..self.document.kept.len()).filter(is_free).chain(last);
        (uncovered.filter(is_root).collect(), fragments.collect())
    }

    /// The relationships that no excerpt has, or that lose a member.
    fn severed<'m>(
        &'m self,
        excerpts: &[Excerpt<'_>],
    ) -> impl Iterator<Item = Instance<'m>> + use<'m> {
        let mut parts_of = HashMap::<u32, Vec<usize>>::default();
        for (part, excerpt) in excerpts.iter().enumerate() {
            let rooted = excerpt
                .closure
                .members()
                .iter()
                .filter(|it| self.role(**it).kind != Kind::Resource);
            rooted.for_each(|index| parts_of.entry(*index).or_default().push(part));
        }
        self.population_of("IfcRelationship")
            .filter(move |relationship| {
                let Some(own) = parts_of.get(&relationship.index) else {
                    return true;
                };
                let mut ends = relationship
                    .references()
                    .filter_map(|end| parts_of.get(&end.index));
                ends.any(|parts| !parts.iter().any(|part| own.binary_search(part).is_ok()))
            })
    }
}

/// The names that have been given out, in lower case, each with how often it was asked for.
#[derive(Default)]
struct Names(HashMap<String, usize>);

impl Names {
    fn of(&mut self, storey: Instance<'_>) -> String {
        let names = [storey.name(), storey.text("LongName")]
            .into_iter()
            .flatten();
        let mut safe = names.map(safe_file_name).filter(|name| !name.is_empty());
        self.unique(safe.next().unwrap_or_else(|| "storey".into()))
    }

    fn unique(&mut self, wanted: String) -> String {
        // By way of upper case, since a file system may take ß for ss.
        let folded = |name: &str| name.to_uppercase().to_lowercase();
        let mut name = wanted.clone();
        while folded(&name) == REST || self.0.contains_key(&folded(&name)) {
            let count = self.0.entry(folded(&wanted)).or_insert(1);
            *count += 1;
            name = format!("{wanted}-{count}");
        }
        self.0.insert(folded(&name), 1);
        name
    }
}

/// Only letters, digits, spaces and a few signs; not hidden, no option, and no device of Windows.
fn safe_file_name(name: &str) -> String {
    const MOST_BYTES: usize = 100;
    let is_safe = |it: char| it.is_alphanumeric() || matches!(it, ' ' | '-' | '+' | '.' | '_');
    let safe = name.replace(|it| !is_safe(it), "_");
    let safe = safe.trim_start_matches(['.', ' ', '_']);
    let safe = safe[..safe.floor_char_boundary(MOST_BYTES)].trim_end_matches(['.', ' ', '_']);
    let stem = safe
        .split('.')
        .next()
        .unwrap_or(safe)
        .trim_end()
        .to_ascii_uppercase();
    let is_port = (stem.starts_with("COM") || stem.starts_with("LPT")) && stem.chars().count() == 4;
    match is_port || ["CON", "PRN", "AUX", "NUL"].contains(&&*stem) || safe.starts_with('-') {
        true => format!("_{safe}"),
        false => safe.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_a_plain_file_name() {
        for (name, safe) in [
            ("Level 1", "Level 1"),
            ("../../etc/passwd", "etc_passwd"),
            ("C:\\1\n*", "C__1"),
            ("-1 Keller", "_-1 Keller"),
            ("nul.txt", "_nul.txt"),
            ("COM1", "_COM1"),
            ("..", ""),
            ("Этаж \u{202e}2.", "Этаж _2"),
        ] {
            assert_eq!(safe_file_name(name), safe);
        }
        assert_eq!(safe_file_name(&"€ä".repeat(200)).len(), 98);
    }

    #[test]
    fn no_two_names_are_alike_in_any_letter_case() {
        let mut names = Names::default();
        let given = ["A", "a-2", "a", "A", "No-Storey"].map(|name| names.unique(name.into()));
        assert_eq!(given, ["A", "a-2", "a-3", "A-4", "No-Storey-2"]);
    }
}
