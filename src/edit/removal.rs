//! Removing an instance with all that only it uses.
//!
//! One list of doomed instances is worked off. Each, as it goes, dooms its parts, the relationships
//! and attachments that it leaves without an end, and those of its targets that are now unused. So
//! for a while a doomed instance may refer to one that is gone, but none that stays ever does.

use super::roles::Kind;
use super::watch::Watch;
use crate::error::{Error, ErrorKind, Result};
use crate::model::tape::{Item, Stored};
use crate::model::{Id, Instance, Model};
use crate::query::Relation;
use crate::query::relations::Relations;
use crate::schema::tables::MAX_ATTRIBUTES;
use foldhash::HashSet;

impl Model {
    /// Removes an object with what only it uses: its geometry, placement, property sets and
    /// materials, its parts, ports and openings, and the relationships that are left empty. Returns
    /// the objects that went, itself first.
    ///
    /// Its type stays, and so do the doors in its openings and the elements that it contains. What was
    /// placed relative to it keeps its place in the world. An object that the schema does not allow
    /// alone goes too, as a group of IFC2X3 does with its last member.
    ///
    /// A property set, a relationship or an instance that nothing uses can be removed in the same way.
    ///
    /// # Errors
    /// If what stays would be invalid, as a column would without the grid that it stands on.
    ///
    /// ```
    /// let mut model = ifcxml::Model::open("testdata/cabin.ifc")?;
    /// let door = model.instances_of("IfcDoor")?.next().unwrap().id();
    /// let before = model.instance(door).unwrap().world_placement()?;
    ///
    /// let wall = model.instances_of("IfcWall")?.next().unwrap().id();
    /// assert_eq!(model.remove_deep(wall)?.len(), 2); // with its opening
    /// assert_eq!(model.instance(door).unwrap().world_placement()?, before);
    /// assert!(model.validate().is_valid());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn remove_deep(&mut self, id: impl Into<Id>) -> Result<Vec<Id>> {
        let instance = self.removable(id.into())?;
        refuse_if_needed(instance)?;
        let index = instance.index;
        let subject = format!("cannot remove {instance}");
        let removed = self.atomically(|model| model.remove_now(index));
        let removed = removed.map_err(|error| error.prefixed(subject))?;
        Ok(removed
            .into_iter()
            .map(|index| self.origins.id(index))
            .collect())
    }

    /// As [`remove_deep`](Self::remove_deep), as a step of a larger change.
    pub(super) fn remove_now(&mut self, index: u32) -> Result<Vec<u32>> {
        let mut removal = Removal::new(self);
        removal.doom(index);
        removal.run()?;
        let Removal {
            objects,
            placements,
            watch,
            ..
        } = removal;
        self.dissolve_placements(&placements)?;
        watch.check(self)?;
        Ok(objects)
    }

    /// Removes those of these instances that nothing uses any more, with what only they use.
    pub(super) fn sweep(&mut self, suspects: impl IntoIterator<Item = u32>) -> Result<()> {
        let mut removal = Removal::new(self);
        suspects
            .into_iter()
            .for_each(|index| removal.doom_if_unused(index));
        removal.run()
    }

    /// Takes an instance out of the list at the related end of a relationship, or removes the
    /// relationship if that leaves nothing there. No other object goes with it.
    pub(super) fn leave(&mut self, relationship: u32, position: usize, member: u32) -> Result<()> {
        if has_other_than(self.attribute_at(relationship, position).item(), member) {
            self.remove_member(relationship, position, member);
            return Ok(());
        }
        let mut removal = Removal::new(self);
        removal.takes_dependants = false;
        removal.doom(relationship);
        removal.run()
    }

    /// The first instance that uses this one.
    fn user_of(&self, index: u32) -> Option<u32> {
        // A library that declares a set offers it to others, and so has a use for it.
        let declarations = &Relations::of(self.at(index)).declaration;
        let declares = |source| {
            declarations
                .iter()
                .any(|it| it.entity == self.entity_at(source))
        };
        let mut referrers = self.referrers().of(index);
        let (user, _) = referrers.find(|&(source, key)| {
            source != index && (!self.describes(source, key) || declares(source))
        })?;
        Some(user)
    }
}

/// What no rule of the schema forbids, but would change the meaning of what stays.
fn refuse_if_needed(instance: Instance<'_>) -> Result<()> {
    let model = instance.model;
    let declares_any = || {
        instance
            .related(&Relations::of(instance).declaration)
            .next()
            .is_some()
    };
    let message = if instance.is_a("IfcProject") || instance.is_a("IfcContext") && declares_any() {
        format!(
            "{instance} gives other objects their units; use extract to keep a part of the model"
        )
    } else if model.role(instance.index).kind == Kind::Resource
        && let Some(user) = model.user_of(instance.index)
    {
        format!(
            "{instance} is still used by {}; change or remove that first",
            model.at(user)
        )
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::StillReferenced, message))
}

/// Whether the value is a list with anything in it but this instance.
fn has_other_than(value: Item<'_>, index: u32) -> bool {
    match value {
        Item::List(mut items) => items.any(|item| item.as_reference() != Some(index)),
        Item::Typed(_, inner) => has_other_than(inner.item(), index),
        _ => false,
    }
}

struct Removal<'m> {
    model: &'m mut Model,
    doomed: HashSet<u32>,
    /// Those of them that are still there.
    pending: Vec<u32>,
    /// Whether an object goes with the last relationship that the schema demands of it.
    takes_dependants: bool,
    /// The objects that have gone, and their placements.
    objects: Vec<u32>,
    placements: Vec<u32>,
    watch: Watch,
}

impl<'m> Removal<'m> {
    fn new(model: &'m mut Model) -> Self {
        Self {
            model,
            doomed: HashSet::default(),
            pending: Vec::new(),
            takes_dependants: true,
            objects: Vec::new(),
            placements: Vec::new(),
            watch: Watch::default(),
        }
    }

    fn doom(&mut self, index: u32) {
        if self.doomed.insert(index) {
            self.pending.push(index);
        }
    }

    fn run(&mut self) -> Result<()> {
        while let Some(index) = self.pending.pop() {
            self.model.removable(Id::unbound(index))?;
            if self.model.role(index).kind == Kind::Object {
                self.doom_components(index);
            }
            for (source, key) in Vec::from_iter(self.model.referrers().of(index)) {
                if !self.doomed.contains(&source) {
                    self.unlink(source, key, index)?;
                }
            }
            self.discard(index);
        }
        Ok(())
    }

    fn doom_components(&mut self, index: u32) {
        let object = self.model.at(index);
        self.objects.push(index);
        self.placements
            .extend(object.target("ObjectPlacement").map(|it| it.index));
        let is_orphan = |part: &Instance<'_>| {
            let mut owners = part.owners().into_iter();
            owners.all(|owner| self.doomed.contains(&owner.index))
        };
        let parts = [object.components(), object.features()].concat();
        let orphans = Vec::from_iter(parts.into_iter().filter(is_orphan).map(|part| part.index));
        orphans.into_iter().for_each(|part| self.doom(part));
    }

    /// Takes `target` out of a field of `source`, or dooms a `source` that cannot be without it.
    fn unlink(&mut self, source: u32, key: u8, target: u32) -> Result<()> {
        let model = &mut *self.model;
        let position = usize::from(key);
        if position >= MAX_ATTRIBUTES {
            model.unlink(source, key, target);
            return Ok(());
        }
        if has_other_than(model.attribute_at(source, position).item(), target) {
            model.remove_member(source, position, target);
            return Ok(());
        }
        let entity = model.entity_at(source);
        let attribute = model.tables.attribute(entity, position);
        let role = model.role(source);
        let ends = Relation::of(model.tables, entity).map(|it| [it.relating, it.related]);
        let is_end = role.subject == Some(key) || ends.is_some_and(|ends| ends.contains(&key));
        if attribute.is_optional && !is_end {
            if role.kind == Kind::Object {
                self.watch.note(model, source);
            }
            model.set_field(source, position, Stored::UNSET);
        } else if role.subject.is_some() {
            self.doom(source);
        } else {
            let [source, target] = [source, target].map(|index| model.at(index));
            let message = format!("{source} needs {target} as its {}", attribute.name);
            return Err(Error::new(ErrorKind::StillReferenced, message));
        }
        Ok(())
    }

    fn discard(&mut self, index: u32) {
        let model = &mut *self.model;
        let targets = model.at(index).references().map(|target| target.index);
        let targets = Vec::from_iter(targets.filter(|target| !self.doomed.contains(target)));
        let is_object = model.role(index).kind == Kind::Object;
        for &target in targets.iter().filter(|_| self.takes_dependants) {
            let role = model.role(target);
            // Most geometry is spared the checks, as it goes now.
            let may_stay = || {
                is_object
                    || model
                        .referrers()
                        .sources_of(target)
                        .any(|it| it != index && !self.doomed.contains(&it))
            };
            if role.kind == Kind::Object
                || role.needs_referrer && may_stay()
                || is_object && role.kind == Kind::Definition
            {
                self.watch.note(model, target);
            }
        }
        model.discard(index);
        for target in targets {
            self.doom_if_unused(target);
            if self.takes_dependants && self.has_lost_its_footing(target, index) {
                self.doom(target);
            }
        }
    }

    fn doom_if_unused(&mut self, index: u32) {
        let model = &*self.model;
        let role = model.role(index);
        if role.stands_alone || !model.is_live(index) || model.user_of(index).is_some() {
            return;
        }
        // An attachment that was also used as a part is still wanted by a target that others use.
        let subjects = role.subject.map(|at| model.at(index).targets_at(at.into()));
        let is_wanted = subjects.into_iter().flatten().any(|subject| {
            let stays =
                || model.role(subject.index).stands_alone || model.user_of(subject.index).is_some();
            !self.doomed.contains(&subject.index) && stays()
        });
        if !is_wanted && !model.is_named_in_kept_text(index) {
            self.doom(index);
        }
    }

    /// Whether it is an object that must have a relationship of the kind that has gone, and has none left.
    fn has_lost_its_footing(&self, index: u32, gone: u32) -> bool {
        let model = &*self.model;
        let role = model.role(index);
        let mut inverses = model.tables.inverses_of(model.entity_at(index));
        let is_dependant = role.kind == Kind::Object && role.needs_referrer;
        is_dependant
            && inverses.any(|inverse| {
                let mut members = model.pointing_at(index, inverse.source, inverse.position);
                inverse.min > 0
                    && model.at(gone).is_of(inverse.source)
                    && model
                        .at(gone)
                        .targets_at(inverse.position.into())
                        .contains(&model.at(index))
                    && members.next().is_none()
            })
    }
}
