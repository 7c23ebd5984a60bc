//! The trials that find the form in which a type wants the values of a slot.

use super::forms::{Base, Form, NONSENSE, Shape};
use super::plan::{Met, Slot, Trial};
use super::{Learner, duplicates};
use crate::model::id::SERDE_NAME;
use crate::typed::measure::Measure;
use crate::typed::objections::{Ground, Objection};
use crate::typed::projection::member::{Layout, Member};
use std::cmp::Reverse;

/// What the type said to a value in one form.
struct Verdict {
    /// How many fields took it. That is none for a map's value, or for the outermost.
    takers: usize,
    /// The objections to the value, up to the first field that took it.
    grounds: Vec<Ground>,
    /// Those of each enum that did not know it.
    enums: Vec<&'static [&'static str]>,
}

impl Verdict {
    /// `own` are the objections that are about the value.
    fn new(own: &[Objection]) -> Self {
        let grounds = own.iter().map(|objection| objection.ground);
        let variants = |ground| match ground {
            Ground::UnknownVariant(variants) => Some(variants),
            _ => None,
        };
        Self {
            takers: duplicates(own),
            enums: grounds.clone().filter_map(variants).collect(),
            grounds: grounds
                .take_while(|it| *it != Ground::DuplicateField)
                .collect(),
        }
    }

    fn is_clean(&self) -> bool {
        self.grounds.is_empty()
    }

    /// Whether the field failed for it, and no variant or adapter made up for that.
    fn is_fatal(&self) -> bool {
        self.takers == 0 && !self.is_clean()
    }

    /// The lower, the more fields took it, and the earlier among an untagged enum's variants.
    fn rank(&self) -> (Reverse<usize>, usize) {
        let refusals = self.grounds.iter().filter(|ground| ground.is_refusal());
        (Reverse(self.takers), refusals.count())
    }

    /// The measure that an adapter has asked for.
    fn measure(&self) -> Option<Measure> {
        self.grounds.iter().find_map(|ground| ground.measure())
    }
}

/// How many objections two attempts share at their start, and then at their end, up to `most`.
fn in_common(one: &[Objection], other: &[Objection], most: (usize, usize)) -> (usize, usize) {
    let is_same = |(a, b): &(&Objection, &Objection)| a == b;
    let start = one
        .iter()
        .zip(other)
        .take(most.0)
        .take_while(is_same)
        .count();
    let from_the_end = one[start..].iter().rev().zip(other[start..].iter().rev());
    (start, from_the_end.take(most.1).take_while(is_same).count())
}

/// The trials for one slot.
struct Search<'l, 'a, 'm> {
    learner: &'l mut Learner<'a, 'm>,
    slot: Slot,
    /// What the type says without the value.
    usual: Vec<Objection>,
    /// How many objections come before the value is read, and after.
    others: (usize, usize),
    /// Where these are set, each shape is tried as the content of a variant.
    enums: Vec<&'static [&'static str]>,
    /// The rank of a value that only a default or a catch-all variant takes.
    worst: (Reverse<usize>, usize),
}

impl Learner<'_, '_> {
    /// Says whether any part of the type reads the slot.
    pub(super) fn find_form(&mut self, slot: Slot) -> bool {
        let usual = self.hear(Trial::Form(slot, None));
        // Another value may draw the very objection that this one does, but none draws that to poison.
        let poisoned = self.hear(Trial::Form(slot, Some(Shape::Poison.into())));
        let is_read = slot.place.is_none() || poisoned != usual;
        let mut search = Search {
            others: in_common(&poisoned, &usual, (usize::MAX, usize::MAX)),
            usual,
            learner: self,
            slot,
            enums: Vec::new(),
            worst: (Reverse(0), 0),
        };
        search.worst = search.verdict(&poisoned).rank();
        let form = match is_read {
            true => search.best_form(),
            false => Shape::Unread.into(),
        };
        self.plan.get_mut().forms.insert(slot, form);
        is_read
    }

    /// Looks again at the slots that nothing had read, and says whether one is read now.
    pub(super) fn find_readers(&mut self, met: &Met) -> bool {
        met.unread.iter().any(|slot| self.find_form(*slot))
    }
}

impl Search<'_, '_, '_> {
    fn form(&self, shape: Shape) -> Form {
        let enums = self.enums.clone();
        Form { enums, shape }
    }

    fn ask(&mut self, shape: Shape) -> Verdict {
        let trial = Trial::Form(self.slot, Some(self.form(shape)));
        let heard = self.learner.hear(trial);
        self.verdict(&heard)
    }

    fn verdict(&self, heard: &[Objection]) -> Verdict {
        let (before, after) = in_common(heard, &self.usual, self.others);
        Verdict::new(&heard[before..heard.len() - after])
    }

    /// Whether the value was really read, if only by a later variant of an untagged enum.
    fn is_taken(&self, verdict: &Verdict) -> bool {
        verdict.is_clean() || !verdict.is_fatal() && verdict.rank() < self.worst
    }

    /// The variants of the enums that read the slot.
    ///
    /// An enum with `#[serde(other)]` objects to no name, and so lists none. But it shows that it
    /// knows a variant that holds something, by what it says to that content.
    fn find_enums(&mut self) -> Vec<&'static [&'static str]> {
        let mut enums = self.ask(Shape::Question).enums;
        if enums.is_empty() && self.has_other_variant() {
            let kind = self.slot.kind;
            let mut hear = |name| {
                let form = Shape::PoisonIn(name).into();
                self.learner.hear(Trial::Form(self.slot, Some(form)))
            };
            let to_nonsense = hear(NONSENSE);
            let mut names = kind.variant_names();
            let known = names.find(|name| hear(name) != to_nonsense);
            enums.extend(known.map(std::slice::from_ref));
        }
        enums
    }

    fn has_other_variant(&mut self) -> bool {
        self.ask(Shape::Question).is_clean()
            && self.ask(Shape::Stranger).is_clean()
            && !self.ask(Shape::Hollow).is_clean()
    }

    fn best_form(&mut self) -> Form {
        let shape = match self.slot.kind.base {
            Base::Other => Shape::Natural,
            Base::Gathered(layout, count) => self.for_gathered(layout, count),
            Base::Reference(_) | Base::Dangling(_) => {
                // A struct that comes before the enum must be given the instance itself.
                let lacks_field = |it: &Ground| matches!(it, Ground::MissingField(_));
                if !self.ask(Shape::Hollow).grounds.iter().any(lacks_field) {
                    self.enums = self.find_enums();
                }
                self.for_reference()
            }
            _ => return self.for_value(),
        };
        self.form(shape)
    }

    fn takes_anything(&mut self) -> bool {
        self.ask(Shape::Hollow).is_clean() && self.ask(Shape::Question).is_clean()
    }

    /// A reference's number means nothing in the file. So it goes only to an `Id` or a `Ref`, to a
    /// type that takes anything, and to an attribute's field that can only be an integer.
    fn for_reference(&mut self) -> Shape {
        let is_dangling = matches!(self.slot.kind.base, Base::Dangling(_));
        let hollow = self.ask(Shape::Hollow);
        let is_integer = hollow.is_fatal()
            && !hollow.grounds.contains(&Ground::Other)
            && self.is_of_attribute()
            && !self.ask(Shape::Fraction).is_clean();
        if hollow.grounds.first() == Some(&Ground::MissingField(SERDE_NAME)) {
            Shape::Number
        } else if !self.enums.is_empty()
            && !self.is_taken(&hollow)
            && self.ask(Shape::Nothing).is_clean()
        {
            Shape::Nothing
        } else if is_dangling {
            Shape::Natural
        } else if self.enums.is_empty() && self.has_other_variant() {
            Shape::EntityName
        } else if self.slot.place.is_none() && self.takes_anything() {
            Shape::Listed
        } else if (hollow.is_clean() || is_integer) && self.ask(Shape::Number).is_clean() {
            Shape::Number
        } else {
            Shape::Followed
        }
    }

    fn is_of_attribute(&mut self) -> bool {
        let sites = &self.learner.plan.get_mut().sites;
        let member = self
            .slot
            .place
            .and_then(|(site, key)| Member::named(sites[site].entity, key));
        matches!(member, Some(Member::Attribute(_)))
    }

    /// One value serves for a list and a list of one for a value, as they do outside a buffer.
    fn for_gathered(&mut self, layout: Layout, count: usize) -> Shape {
        if self.takes_anything() {
            return Shape::Natural;
        }
        let list = self.ask(Shape::EmptyList);
        // A struct whose fields all have defaults takes an empty list too.
        let is_struct = self.ask(Shape::Hollow).is_clean();
        match (layout, count) {
            (Layout::One, _) if list.is_clean() && !is_struct => Shape::Flipped,
            (Layout::List, 1) if !self.is_taken(&list) || is_struct => Shape::Flipped,
            (_, 0) if self.ask(Shape::Nothing).is_clean() => Shape::Nothing,
            _ => Shape::Natural,
        }
    }

    /// The better of the value as it is and the value as a variant.
    fn for_value(&mut self) -> Form {
        let (plain_shape, plain) = self.best_shape();
        self.enums = self.find_enums();
        if !self.enums.is_empty() {
            let (shape, variant) = self.best_shape();
            // The next text may be spelt otherwise than its variant, though this one is not.
            let is_text = self.slot.kind.base == Base::Text;
            if variant.rank() < plain.rank() || is_text && variant.rank() == plain.rank() {
                return self.form(shape);
            }
        }
        plain_shape.into()
    }

    fn best_shape(&mut self) -> (Shape, Verdict) {
        let base = self.slot.kind.base;
        let natural = self.ask(Shape::Natural);
        // The items of a list may ask for a measure too, but those of an empty list cannot.
        let measure = match base {
            Base::List => self.ask(Shape::EmptyList).measure(),
            _ => natural.measure(),
        };
        if let Some(shape) = measure.map(Shape::Measured) {
            let measured = self.ask(shape);
            // It may have been the next cell of a table's row that asked.
            let is_misfit = |it: &Verdict| it.grounds.first() == Some(&Ground::Misfit);
            if is_misfit(&natural) || !is_misfit(&measured) {
                return (shape, measured);
            }
        }
        let is_content = !self.enums.is_empty();
        // An untagged enum that has come to take a real must not be given an integer instead.
        let is_refused = !self.is_taken(&natural);
        let others = [
            (
                Shape::Whole,
                base == Base::Number {
                    is_whole_real: true,
                },
            ),
            (Shape::Word, is_content && matches!(base, Base::Word(_))),
            (Shape::Nothing, is_content),
        ];
        for (shape, _) in others
            .into_iter()
            .filter(|(_, may_fit)| is_refused && *may_fit)
        {
            let verdict = self.ask(shape);
            if verdict.is_clean() {
                return (shape, verdict);
            }
        }
        (Shape::Natural, natural)
    }
}
