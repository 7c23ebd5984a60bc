//! Some objects as a model of their own.

use super::closure::{Closure, Reach, Search};
use super::left_behind;
use super::roles::Kind;
use crate::error::{Error, ErrorKind, Result};
use crate::model::document::{Document, FragmentPlace};
use crate::model::warning::Warnings;
use crate::model::{Id, Instance, Model};
use crate::query::units::Units;
use foldhash::{HashMap, HashSet};

/// What a part of a model is to have.
pub(super) struct Excerpt<'m> {
    pub closure: Closure<'m>,
    /// By their places among the document's.
    pub fragments: HashSet<usize>,
}

impl Model {
    /// A new model of these objects or types, which is valid on its own if they were.
    ///
    /// Each comes with its parts, ports and openings, a spatial element with all that is in it, and
    /// a group with its members. So does all that they need: geometry, styles, types, properties,
    /// materials, classifications, the wholes and spatial elements above them, units and contexts.
    /// So does each system, zone and group that has one of them as a member, with just those members.
    /// Another relationship between objects comes if both ends are there, and the new model's
    /// [`warnings`](Self::warnings) count those that do not.
    ///
    /// GlobalIds, ids in the file and positions in the world stay as they are. The new model has
    /// [`Id`]s of its own.
    ///
    /// # Errors
    /// If one of the instances is not in the model, or is no object or type.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/cabin.ifc")?;
    /// let part = model.extract(model.instances_of("IfcDoor")?)?;
    /// assert_eq!(part.instances_of("IfcWall")?.count(), 0);
    /// let door = part.instances_of("IfcDoor")?.next().unwrap();
    /// assert_eq!(door.storey().unwrap().name(), Some("Ground floor"));
    /// assert!(part.validate().is_valid());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn extract(&self, objects: impl IntoIterator<Item = impl Into<Id>>) -> Result<Self> {
        self.refuse_if_partial("extract objects")?;
        let objects = objects.into_iter().map(|id| self.object(id.into()));
        self.extract_objects(&objects.collect::<Result<Vec<_>>>()?)
    }

    /// The instance, if it is an object or a type.
    pub(super) fn object(&self, id: Id) -> Result<Instance<'_>> {
        let instance = self.present(id)?;
        if self.role(instance.index).kind == Kind::Object {
            return Ok(instance);
        }
        let message = format!("{instance} is no object or type; choose one that uses it");
        Err(Error::new(ErrorKind::Type, message))
    }

    fn extract_objects(&self, objects: &[Instance<'_>]) -> Result<Self> {
        let choose =
            |search: &mut Search<'_, '_>| objects.iter().for_each(|it| search.choose(it.index));
        let excerpt = self.excerpt(&choose, HashSet::default());
        let mut warnings = Warnings::default();
        left_behind::note(excerpt.closure.left_behind(), &mut warnings);
        let mut part = self.model_of(&excerpt)?;
        part.warnings = warnings.0;
        Ok(part)
    }

    /// What `choose` asks for, and these of the fragments that were kept as text, with all that they need.
    pub(super) fn excerpt(
        &self,
        choose: &dyn Fn(&mut Search<'_, '_>),
        mut fragments: HashSet<usize>,
    ) -> Excerpt<'_> {
        let reach = Reach {
            parents: true,
            whole_contexts: true,
        };
        let mut no_twins = |_: Instance<'_>| None;
        let mut search = Search::new(self, reach, &mut no_twins);
        choose(&mut search);
        self.take_contexts(&mut search);
        self.take_fragments(&mut search, &mut fragments);
        let closure = search.finish();
        Excerpt { closure, fragments }
    }

    pub(super) fn model_of(&self, excerpt: &Excerpt<'_>) -> Result<Self> {
        let kept = self
            .document
            .kept
            .iter()
            .enumerate()
            .filter(|(at, fragment)| {
                matches!(
                    fragment.place,
                    FragmentPlace::Header | FragmentPlace::RootAttributes
                ) || excerpt.fragments.contains(at)
            });
        let document = Document {
            kept: kept.map(|(_, fragment)| fragment.clone()).collect(),
            format: None,
            archive: None,
            root_element: None,
            ..self.document.clone()
        };
        let mut part = self.subset(&excerpt.closure, document);
        part.dissolve_placements(&excerpt.closure.orphaned_placements())?;
        Ok(part)
    }

    /// Takes the projects and libraries whose units the objects have, though they need not be in them.
    pub(super) fn take_contexts(&self, search: &mut Search<'_, '_>) {
        let units = Units::new(self);
        let mut contexts = units.contexts_in(&units.default_scope());
        if contexts.len() > 1 {
            let scopes = search
                .run()
                .objects()
                .map(|object| units.scope(object, object));
            contexts = scopes.flat_map(|scope| units.contexts_in(&scope)).collect();
        }
        contexts
            .into_iter()
            .for_each(|context| search.take(context.index));
    }

    /// Adds to `wanted` the instances that were kept as text and that the objects refer to.
    fn take_fragments(&self, search: &mut Search<'_, '_>, wanted: &mut HashSet<usize>) {
        let fragments = &self.document.kept;
        let mut by_id = HashMap::default();
        for (at, fragment) in fragments.iter().enumerate() {
            by_id.extend(fragment.defined_ids().into_iter().map(|id| (id, at)));
        }
        let mut new = Vec::from_iter(wanted.iter().copied());
        loop {
            let mentioned = new.into_iter().flat_map(|at| fragments[at].mentioned_ids());
            mentioned.for_each(|id| search.mention(id));
            let missing = search.run().missing_ids.iter();
            let found = missing.filter_map(|id| by_id.get(id).copied());
            new = found.filter(|at| wanted.insert(*at)).collect();
            if new.is_empty() {
                return;
            }
        }
    }
}
