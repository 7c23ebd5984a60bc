//! Compares paired instances value by value, and pairs their parts on the way down.
//!
//! Equal digests stop the descent, so the work follows the differences and not the size of the model.
//! Parts go on a work list, and only lists within one value are compared by recursion.
//!
//! `lists` decides which item of a list is which, `similar` pairs instances that differ, and `show`
//! puts a value into words.

mod lists;
mod show;
mod similar;

use super::change::NOT_UNDERSTOOD;
use super::pairing::{Both, Which, pair_by};
use super::pairs::{Local, PairId, Pairs, Parent};
use super::side::Sides;
use crate::model::tape::Item;
use crate::schema::tables::{Shape, Ty, plain};
use foldhash::HashMap;

/// A list in which everything has changed is not worth reading to the end.
const MOST_PER_ATTRIBUTE: usize = 20;
/// How many pairs a trial may look at. If those agree, the rest is taken to.
const TRIAL_SIZE: usize = 2000;

pub(super) struct Comparer<'s, 'm> {
    sides: Sides<'s, 'm>,
    tolerance: f64,
    pairs: Pairs,
    ids: HashMap<Both<u32>, PairId>,
    /// The pairs that are still to be compared.
    pending: Vec<PairId>,
    /// For each old instance, the new one that it was last compared with.
    partners: HashMap<u32, u32>,
    /// Those of one pair are together, as each pair is compared in one go.
    locals: Vec<Local>,
    /// The pair being compared, and the way to the current value in it.
    current: PairId,
    path: Vec<Step>,
    /// This comparer only tries out a pair, and tries out no others in turn.
    is_trial: bool,
}

#[derive(Clone, Copy)]
enum Step {
    Attribute(&'static str),
    Index(usize),
}

/// A value with its declared type, which says whether the order of a list counts.
#[derive(Clone, Copy)]
struct Declared<'m> {
    item: Item<'m>,
    ty: Ty,
}

impl<'s, 'm> Comparer<'s, 'm> {
    pub fn new(sides: Sides<'s, 'm>, tolerance: f64) -> Self {
        Self {
            sides,
            tolerance,
            pairs: Pairs::default(),
            ids: HashMap::default(),
            pending: Vec::new(),
            partners: HashMap::default(),
            locals: Vec::new(),
            current: PairId::default(),
            path: Vec::new(),
            is_trial: false,
        }
    }

    pub fn partner(&self, old: u32) -> Option<u32> {
        self.partners.get(&old).copied()
    }

    pub fn finish(self) -> (Pairs, Vec<Local>) {
        (self.pairs, self.locals)
    }

    /// Compares these pairs, and all the pairs of parts that they lead to.
    pub fn compare_all(&mut self, pairs: Vec<Both<u32>>) {
        // Backwards, since the work list is a stack.
        for pair in pairs.into_iter().rev() {
            self.enqueue(pair);
        }
        while let Some(id) = self.pending.pop() {
            if self.is_trial && (!self.locals.is_empty() || self.pairs.len() > TRIAL_SIZE) {
                return;
            }
            self.current = id;
            let pair = self.pairs[id].instances;
            self.partners.insert(pair.old, pair.new);
            self.instances(pair);
            self.attachments(pair);
        }
    }

    /// Each pair is compared once, however many lead to it. That also ends the way round a cycle.
    fn enqueue(&mut self, pair: Both<u32>) -> PairId {
        *self.ids.entry(pair).or_insert_with(|| {
            let id = self.pairs.add(pair);
            self.pending.push(id);
            id
        })
    }

    /// Enqueues two parts that the current path leads to.
    fn descend(&mut self, parts: Both<u32>) {
        let id = self.enqueue(parts);
        let parent = Parent {
            pair: self.current,
            step: self.path_text().into(),
        };
        self.pairs[id].parents.push(parent);
    }

    fn attachments(&mut self, pair: Both<u32>) {
        let sides = self.sides;
        let mut removed = sides.old.attachments.of(pair.old).to_vec();
        let mut added = sides.new.attachments.of(pair.new).to_vec();
        pair_by(&mut removed, &mut added, |which, index| {
            Some(sides[which].digest(index).exact)
        });
        let step = |which, index| Step::Attribute(sides[which].attachments.step(index));
        for similar in self.pair_similar(&mut removed, &mut added) {
            self.within(step(Which::New, similar.new), |comparer| {
                comparer.descend(similar)
            });
        }
        for old in removed {
            self.within(step(Which::Old, old), |comparer| {
                comparer.note(Some(Item::Reference(old)), None)
            });
        }
        for new in added {
            self.within(step(Which::New, new), |comparer| {
                comparer.note(None, Some(Item::Reference(new)))
            });
        }
    }

    /// Attributes go by name, since the two may be of different entities or releases.
    fn instances(&mut self, pair: Both<u32>) {
        let sides = self.sides;
        let instances = Both::from_fn(|which| sides[which].model.at(pair[which]));
        let entities = instances.map(|instance| instance.entity());
        self.note_texts("(entity)", entities.old.name(), entities.new.name());
        let kept = instances.map(|instance| instance.model.all_kept_text(instance.index));
        self.note_texts(NOT_UNDERSTOOD, &kept.old, &kept.new);

        let attributes = instances.map(|found| found.model.tables.attributes_of(found.entity_id()));
        for row in attributes.new {
            self.attributes(pair, row.name);
        }
        if entities.old != entities.new {
            for row in attributes.old {
                if self.attribute(Which::New, pair.new, row.name).is_none() {
                    self.attributes(pair, row.name);
                }
            }
        }
    }

    /// `None` if the instance has no such attribute, or something else stands for it.
    fn attribute(&self, which: Which, index: u32, name: &str) -> Option<Declared<'m>> {
        let side = self.sides[which];
        let tables = side.model.tables;
        let entity = side.model.entity_at(index);
        let position = tables.attribute_position(entity, name)?;
        (side.ignored(index) >> position & 1 == 0).then(|| Declared {
            item: side.model.attribute_at(index, position).item(),
            ty: tables.attribute(entity, position).ty,
        })
    }

    /// Compares the attribute of this name in both instances.
    fn attributes(&mut self, pair: Both<u32>, name: &'static str) {
        // An unset value is the same in any type.
        let absent = Declared {
            item: Item::Unset,
            ty: plain(Shape::Logical),
        };
        let values =
            Both::from_fn(|which| self.attribute(which, pair[which], name).unwrap_or(absent));
        let most = self.locals.len() + MOST_PER_ATTRIBUTE;
        self.within(Step::Attribute(name), |comparer| comparer.values(values));
        let more = self.locals.len().saturating_sub(most);
        if more > 0 {
            self.locals.truncate(most);
            self.note_texts(name, "", &format!("{more} more changes"));
        }
    }

    fn within(&mut self, step: Step, compare: impl FnOnce(&mut Self)) {
        self.path.push(step);
        compare(self);
        self.path.pop();
    }

    fn values(&mut self, values: Both<Declared<'m>>) {
        let sides = self.sides;
        let tables = sides.map(|side| side.model.tables);
        let exact = |which| {
            sides[which]
                .item(values[which].item, values[which].ty)
                .exact
        };
        match (values.old.item, values.new.item) {
            (old, new) if old.is_nothing() && new.is_nothing() => {}
            // Before the digests, which would go through each list once more at every depth.
            (Item::List(old), Item::List(new)) => {
                self.lists(Both { old, new }, values.map(|value| value.ty));
            }
            _ if exact(Which::Old) == exact(Which::New) => {}
            (Item::Reference(old), Item::Reference(new)) if self.are_comparable(old, new) => {
                self.descend(Both { old, new });
            }
            (Item::Typed(old_id, old), Item::Typed(new_id, new))
                if tables.old.type_row(old_id).name == tables.new.type_row(new_id).name =>
            {
                self.values(Both {
                    old: Declared {
                        item: old.item(),
                        ty: tables.old.ty(old_id),
                    },
                    new: Declared {
                        item: new.item(),
                        ty: tables.new.ty(new_id),
                    },
                });
            }
            (old, new) if self.are_within_tolerance(old, new) => {}
            (old, new) => self.note(Some(old), Some(new)),
        }
    }

    /// Parts of the same entity are compared. Anything else has been replaced.
    fn are_comparable(&self, old: u32, new: u32) -> bool {
        let before = self.sides.old.model.at(old);
        let after = self.sides.new.model.at(new);
        !self.sides.old.is_identified(old)
            && !self.sides.new.is_identified(new)
            && before.entity().name() == after.entity().name()
    }

    /// The tolerance is for real numbers, and never for integers.
    fn are_within_tolerance(&self, old: Item<'m>, new: Item<'m>) -> bool {
        let real = |item: Item<'m>| match item {
            Item::Decimal(_) | Item::Real(_) => item.as_real(),
            _ => None,
        };
        real(old)
            .zip(real(new))
            .is_some_and(|(old, new)| (old - new).abs() <= self.tolerance)
    }

    fn path_text(&self) -> String {
        let step = |step: &Step| match step {
            Step::Attribute(name) => (*name).to_owned(),
            Step::Index(at) => format!("[{at}]"),
        };
        self.path.iter().map(step).collect()
    }

    /// Records a difference at the current path.
    fn note(&mut self, old: Option<Item<'m>>, new: Option<Item<'m>>) {
        self.locals.push(Local {
            pair: self.current,
            path: self.path_text(),
            before: old.and_then(|item| show::item(self.sides.old.model, item)),
            after: new.and_then(|item| show::item(self.sides.new.model, item)),
        });
    }

    /// Records a difference if the texts have one. An empty text stands for nothing.
    fn note_texts(&mut self, path: &str, before: &str, after: &str) {
        let shown = |text: &str| (!text.is_empty()).then(|| text.to_owned());
        if before != after {
            self.locals.push(Local {
                pair: self.current,
                path: path.into(),
                before: shown(before),
                after: shown(after),
            });
        }
    }
}
