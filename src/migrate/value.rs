//! One value in the terms of the new release.
//!
//! A value that was faulty in the old release is copied as it is, so that validation still finds it.
//! `xtask/src/migration/values.rs` must know every conversion here, as it decides what needs a person.

use super::plan::{New, Plan};
use crate::model::encoder::Encoder;
use crate::model::number::whole;
use crate::model::tape::{self, Entry, Item, Items};
use crate::schema::tables::{AggregateRow, EntityId, Shape, Tables, Ty, TypeId, plain};
use foldhash::HashSet;

/// What happened to the value at hand besides being written. The worse come later.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trouble {
    #[default]
    None,
    /// A part said nothing, and was left out.
    Nothing,
    /// It refers to an instance that is lost.
    TargetLost,
    /// A part has no counterpart.
    Lost,
}

pub(super) struct Converter<'p, 'm> {
    plan: &'p Plan<'m>,
    old: &'static Tables,
    new: &'static Tables,
    /// For each old type, the one that its values get.
    types: &'p [TypeId],
    pub out: Encoder,
    pub trouble: Trouble,
    /// The old types that have proved too narrow for a value, and are no longer given to any.
    pub too_narrow: Vec<TypeId>,
    /// The old and the new name of each type that a value has changed for one of another name.
    pub renamed: Vec<[&'static str; 2]>,
}

fn is_too_long(text: &str, shape: Shape) -> bool {
    matches!(shape, Shape::Text(width @ 1..) if text.len() > width.into() && text.chars().count() > width.into())
}

/// Each method writes one value and returns true, or writes nothing and says why in `trouble`.
impl<'p, 'm> Converter<'p, 'm> {
    pub fn new(plan: &'p Plan<'m>, types: &'p [TypeId]) -> Self {
        Self {
            plan,
            old: plan.changes.old,
            new: plan.changes.new,
            types,
            out: Encoder::default(),
            trouble: Trouble::None,
            too_narrow: Vec::new(),
            renamed: Vec::new(),
        }
    }

    fn fail(&mut self, trouble: Trouble) -> bool {
        self.trouble = self.trouble.max(trouble);
        false
    }

    pub fn old(&mut self, entry: Entry<'m>, from: Ty, to: Ty) -> bool {
        let start = self.out.len();
        let is_written = self.item(entry.item, from, to);
        match entry.annotation {
            Some(annotation) if is_written && self.out.value_at(start).annotation().is_none() => {
                self.out.annotate(start, annotation)
            }
            Some(annotation) if !annotation.is_only_an_id() => self.trouble = Trouble::Lost,
            _ => {}
        }
        is_written
    }

    fn item(&mut self, item: Item<'m>, from: Ty, to: Ty) -> bool {
        let is_list = |ty: Ty| matches!(ty.shape, Shape::Aggregate(_));
        match (item, to.shape) {
            (Item::Nil(EntityId::NONE), _) => self.out.nil(EntityId::NONE),
            (Item::Unset | Item::Nil(_), _) => self.out.unset(),
            (Item::Kept(kind, text), _) => self.out.kept(kind, tape::text(text)),
            (Item::List(items), _) => return self.list(items, from, to),
            (_, Shape::Aggregate(_)) if !is_list(from) => {
                return self.value(&New::List(vec![New::Old(Entry::plain(item), from)]), to);
            }
            (Item::Reference(index), _) => {
                let was_sound = || {
                    self.old
                        .accepts(from.shape, self.plan.model.entity_at(index))
                };
                return self.reference(index, to, was_sound);
            }
            (Item::Dangling(..), shape) if shape.is_scalar() && !from.shape.is_scalar() => {
                return self.fail(Trouble::Lost);
            }
            (Item::Dangling(target, stated), _) => {
                let stated = stated
                    .known()
                    .map_or(EntityId::NONE, |it| self.plan.changes.entity(it));
                self.out.unlinked(target, stated);
            }
            (Item::Typed(id, inner), Shape::Select(select)) => {
                let was_sound =
                    matches!(from.shape, Shape::Select(old) if self.old.selects_type(old, id));
                return self.typed(inner.into(), self.old.ty(id), select, was_sound);
            }
            (Item::Typed(id, inner), _) => return self.old(inner.into(), self.old.ty(id), to),
            (_, Shape::Select(select)) if from.shape.is_scalar() => {
                return self.typed(Entry::plain(item), from, select, true);
            }
            _ => return self.scalar(item, from.shape, to.shape),
        }
        true
    }

    fn scalar(&mut self, item: Item<'m>, from: Shape, to: Shape) -> bool {
        match (item, to) {
            (Item::Literal(id, literal), _) => return self.word(self.old.literal(id, literal), to),
            _ if !from.is_written_like(to) => return self.fail(Trouble::Lost),
            (Item::Decimal(_) | Item::Real(_), Shape::Integer) if from != to => {
                match item.as_real().and_then(whole) {
                    Some(number) => self.out.integer(number),
                    None => return self.fail(Trouble::Lost),
                }
            }
            (Item::Integer(number), Shape::Real) if from != to => self.out.real(number as f64),
            (Item::Unknown, Shape::Boolean) if from != to => return self.fail(Trouble::Nothing),
            (Item::Decimal(number), _) => self.out.decimal(number),
            (Item::Real(number), _) => self.out.real(number),
            (Item::Integer(number), _) => self.out.integer(number),
            (Item::Boolean(value), _) => self.out.logical(Some(value)),
            (Item::Unknown, _) => self.out.logical(None),
            (Item::Text(text), _) => self.out.text(tape::text(text)),
            (Item::Binary(digits), _) => return self.out.step_binary(tape::text(digits)),
            _ => return self.fail(Trouble::Lost),
        }
        true
    }

    /// As a literal or as text.
    fn word(&mut self, word: &str, to: Shape) -> bool {
        match to {
            Shape::Enumeration(id) if let Some(literal) = self.new.find_literal(id, word) => {
                self.out.literal(id, literal)
            }
            _ if to.is_text() => self.out.text(word),
            _ if matches!(word, "NOTDEFINED" | "NULL") => return self.fail(Trouble::Nothing),
            _ => return self.fail(Trouble::Lost),
        }
        true
    }

    /// Puts a value of the type `from` into a select.
    fn typed(&mut self, value: Entry<'m>, from: Ty, select: TypeId, was_sound: bool) -> bool {
        let new = self.new;
        let is_member = |id: &TypeId| new.type_row(select).types.contains(id);
        let mut lineage = self
            .old
            .type_lineage(from.named)
            .filter_map(|id| self.types[id.index()].known());
        let own = lineage.clone().next().filter(|_| !was_sound);
        // Where its own type has become too narrow for it, or it has none, one that takes it serves.
        let plain = || {
            let name = match value.item {
                Item::Boolean(_) => "IfcBoolean",
                Item::Unknown => "IfcLogical",
                Item::Integer(_) if from.shape == Shape::Integer => "IfcInteger",
                Item::Integer(_) | Item::Decimal(_) | Item::Real(_)
                    if from.shape == Shape::Number =>
                {
                    "IfcNumericMeasure"
                }
                Item::Integer(_) | Item::Decimal(_) | Item::Real(_) => "IfcReal",
                Item::Text(_) => "IfcText",
                Item::Literal(..) => "IfcLabel",
                _ => return None,
            };
            new.find_type(name).filter(is_member)
        };
        let takes_it = |id: &TypeId| match (value.item, new.ty(*id).shape) {
            (Item::Text(text), shape) => {
                !is_too_long(tape::text(text), shape) || shape == from.shape
            }
            (number, Shape::Integer) if from.shape.is_real() => {
                number.as_real().is_none_or(|it| whole(it).is_some())
            }
            _ => true,
        };
        let kindred = lineage.find(is_member);
        if own.is_none()
            && kindred.is_some_and(|id| !takes_it(&id))
            && !self.too_narrow.contains(&from.named)
        {
            self.too_narrow.push(from.named);
        }
        let kindred = kindred.filter(|_| !self.too_narrow.contains(&from.named));
        let Some(id) = own.or(kindred).or_else(plain) else {
            let is_null = matches!(value.item, Item::Literal(id, literal) if self.old.literal(id, literal) == "NULL");
            return self.fail(if is_null {
                Trouble::Nothing
            } else {
                Trouble::Lost
            });
        };
        if let Some(old) = from.named.known().filter(|it| self.types[it.index()] == id) {
            let names = [self.old.type_row(old).name, new.type_row(id).name];
            if names[0] != names[1] && !self.renamed.contains(&names) {
                self.renamed.push(names);
            }
        }
        self.with_type(id, |this, to| this.old(value, from, to))
    }

    fn with_type(&mut self, id: TypeId, write: impl FnOnce(&mut Self, Ty) -> bool) -> bool {
        let start = self.out.len();
        self.out.typed(id);
        let is_written = write(self, self.new.ty(id));
        if !is_written {
            self.out.truncate(start);
        }
        is_written
    }

    fn reference(&mut self, index: u32, to: Ty, was_sound: impl FnOnce() -> bool) -> bool {
        let Some(entity) = self.plan.entities[index as usize].known() else {
            return match &self.resolved(&[New::Reference(index)])[..] {
                [] => false,
                [only] => self.value(only, to),
                _ => self.fail(Trouble::Lost),
            };
        };
        if !self.new.accepts(to.shape, entity) && was_sound() {
            return self.fail(Trouble::Lost);
        }
        self.out.reference(index);
        true
    }

    /// The values with stand-ins for the instances that go. Two may lead to one instance, which is
    /// then given once.
    fn resolved(&mut self, values: &[New<'m>]) -> Vec<New<'m>> {
        let plan = self.plan;
        let mut resolved = Vec::new();
        let mut seen = HashSet::from_iter(values.iter().filter_map(New::as_reference));
        let mut waiting = Vec::from_iter(values.iter().rev());
        while let Some(value) = waiting.pop() {
            let gone = value
                .as_reference()
                .filter(|index| plan.entities[*index as usize] == EntityId::NONE);
            let parts = match gone.map(|index| plan.stand_ins.get(&index)) {
                None => {
                    resolved.push(value.clone());
                    continue;
                }
                Some(None) => {
                    self.fail(Trouble::TargetLost);
                    continue;
                }
                Some(Some(New::List(parts))) => &parts[..],
                Some(Some(one)) => std::slice::from_ref(one),
            };
            self.fail(Trouble::Nothing);
            let fresh = parts
                .iter()
                .filter(|it| it.as_reference().is_none_or(|index| seen.insert(index)));
            waiting.extend(Vec::from_iter(fresh).into_iter().rev());
        }
        resolved
    }

    fn list(&mut self, items: Items<'m>, from: Ty, to: Ty) -> bool {
        let from_item = self.old.aggregate(from).map_or(from, |row| row.item);
        let row = self.new.aggregate(to);
        if row.is_none() && from_item != from {
            return self.fail(Trouble::Lost);
        }
        let goes = |item: Item<'_>| {
            item.as_reference()
                .is_some_and(|it| self.plan.entities[it as usize] == EntityId::NONE)
        };
        if !from_item.shape.is_scalar() && row.is_some() && { items }.any(goes) {
            let values = items.entries().map(|entry| New::Old(entry, from_item));
            return self.value(&New::List(values.collect()), to);
        }
        let to_item = row.map_or(to, |row| row.item);
        let given = items.len();
        self.items(row, given, |this| {
            items
                .entries()
                .filter(|entry| this.old(*entry, from_item, to_item))
                .count()
        })
    }

    /// A list that has lost so many of its `given` items that it is too short is no list any more.
    fn items(
        &mut self,
        row: Option<&AggregateRow>,
        given: usize,
        write: impl FnOnce(&mut Self) -> usize,
    ) -> bool {
        let start = self.out.len();
        let list = self.out.open_list();
        let count = write(self);
        self.out.close_list(list, count as u32);
        let is_whole = count >= given || row.is_none_or(|row| count >= row.min as usize);
        if !is_whole {
            self.out.truncate(start);
            self.trouble = if count > 0 {
                Trouble::Lost
            } else {
                self.trouble
            };
        }
        is_whole
    }

    pub fn value(&mut self, value: &New<'m>, to: Ty) -> bool {
        match (value, to.shape) {
            (New::Unset, _) => return false,
            (New::Old(entry, from), _) => return self.old(*entry, *from, to),
            (New::Reference(index), _) => return self.reference(*index, to, || true),
            (New::Text(word), shape) => return self.word(word, shape),
            (New::Moment(text), _) => return self.moment(text, to),
            (New::Boolean(value), _) => self.out.logical(Some(*value)),
            (New::Integer(number), _) => self.out.integer(*number),
            (New::Real(number), _) => self.out.real(*number),
            (New::Typed(name, inner), _) => {
                let id = self.new.find_type(name);
                return id.is_some_and(|id| self.with_type(id, |this, to| this.value(inner, to)));
            }
            (New::List(values), _) => {
                let row = self.new.aggregate(to);
                let item = row.map_or(plain(to.shape), |row| row.item);
                let resolved = self.resolved(values);
                let write =
                    |this: &mut Self| resolved.iter().filter(|it| this.value(it, item)).count();
                return self.items(row, values.len(), write);
            }
        }
        true
    }

    fn moment(&mut self, text: &str, to: Ty) -> bool {
        let declared = to.named.known().map(|id| self.new.type_row(id).name);
        let is_date = declared == Some("IfcDate");
        match (text.split_once('T'), to.shape) {
            (parts, Shape::Select(select)) => {
                let name = match parts {
                    Some(_) => "IfcDateTime",
                    None if text.contains(':') => "IfcTime",
                    None => "IfcDate",
                };
                let id = self
                    .new
                    .find_type(name)
                    .filter(|id| self.new.selects_type(select, *id));
                id.is_some_and(|id| self.with_type(id, |this, to| this.word(text, to.shape)))
                    || self.fail(Trouble::Lost)
            }
            // A time of day alone is no date.
            (None, _) if text.contains(':') && (is_date || declared == Some("IfcDateTime")) => {
                self.fail(Trouble::Lost)
            }
            (Some((date, time)), shape) if is_date => {
                self.trouble = if time == "00:00:00" {
                    self.trouble
                } else {
                    Trouble::Lost
                };
                self.word(date, shape)
            }
            (_, shape) => self.word(text, shape),
        }
    }
}
