//! Evaluates expressions.

use super::Evaluator;
use super::datum::{Datum, Outcome, Stop};
use crate::model::tape::Items;
use crate::schema::rules::{Access, Kind, Node, NodeId, Run, Slot};
use crate::schema::tables::EntityId;
use std::rc::Rc;

/// Up to this many items, walking a list is cheaper than indexing it.
const SHORT_LIST: usize = 24;

impl<'m> Evaluator<'m> {
    #[inline(always)]
    pub(super) fn node(&self, id: NodeId) -> Node {
        self.program.nodes[usize::from(id)]
    }

    #[inline(always)]
    pub(super) fn variable(&mut self, slot: Slot) -> &mut Datum<'m> {
        &mut self.stack[self.frame + usize::from(slot)]
    }

    /// The value of a node. The commonest leaves are done here, to spare a call.
    #[inline(always)]
    pub(super) fn evaluate(&mut self, id: NodeId) -> Outcome<Datum<'m>> {
        match self.node(id) {
            Node::Variable(slot) => Ok(self.variable(slot).clone()),
            Node::Integer(number) => Ok(Datum::Integer(number.into())),
            node => self.compound(node, id),
        }
    }

    /// The value without the type that a select puts around it.
    #[inline(always)]
    pub(super) fn untyped(&mut self, id: NodeId) -> Outcome<Datum<'m>> {
        match self.evaluate(id)? {
            Datum::Typed(_, inner) => Datum::new(self.tables, inner.item()),
            value => Ok(value),
        }
    }

    #[inline]
    pub(super) fn truth(&mut self, id: NodeId) -> Outcome<Option<bool>> {
        self.untyped(id)?.truth()
    }

    pub(super) fn integer(&mut self, id: NodeId) -> Outcome<Option<i64>> {
        match self.untyped(id)? {
            Datum::Integer(number) => Ok(Some(number)),
            Datum::Indeterminate => Ok(None),
            _ => Err(Stop::Unreadable),
        }
    }

    fn compound(&mut self, node: Node, id: NodeId) -> Outcome<Datum<'m>> {
        let whole = |number: Option<i64>| number.map_or(Datum::Indeterminate, Datum::Integer);
        Ok(match node {
            Node::Attribute(base, members) => {
                let base = self.evaluate(base)?;
                return self.attribute(base, members);
            }
            Node::Binary(operator, left, right) => {
                let left = self.untyped(left)?;
                let right = self.untyped(right)?;
                return self.operate(operator, &left, &right);
            }
            Node::Index(base, index) => return self.index(base, index),
            Node::Not(operand) => Datum::Logical(self.truth(operand)?.map(|value| !value)),
            Node::And(left, right) => Datum::Logical(self.junction(false, left, right)?),
            Node::Or(left, right) => Datum::Logical(self.junction(true, left, right)?),
            Node::Exists(value) => Datum::Logical(Some(match self.evaluate(value) {
                Err(Stop::Unreadable) => true,
                value => !matches!(value?, Datum::Indeterminate),
            })),
            Node::IsOf(value, kinds) => Datum::Logical(Some(
                self.evaluate(value)
                    .map(|value| self.is_of(&value, kinds))?,
            )),
            Node::Size(list) => whole(self.untyped(list)?.extent()?.map(|(_, length)| length)),
            Node::LowIndex(list) => whole(self.untyped(list)?.extent()?.map(|(first, _)| first)),
            Node::HighIndex(list) => whole(
                self.untyped(list)?
                    .extent()?
                    .map(|(first, length)| first + length - 1),
            ),
            Node::Indeterminate => Datum::Indeterminate,
            Node::Logical(value) => Datum::Logical(value),
            Node::Real(at) => Datum::Real(self.program.reals[usize::from(at)]),
            Node::Text(at) => Datum::Text(self.program.texts[usize::from(at)].as_bytes()),
            Node::Literal(at) => Datum::Literal(self.program.texts[usize::from(at)]),
            Node::Call(function, arguments) => {
                let frame = self.stack.len();
                for argument in arguments.of(self.program.links) {
                    let value = self.evaluate(*argument)?;
                    self.stack.push(value);
                }
                return self.call(function, frame);
            }
            _ => return self.less_common(node, id),
        })
    }

    /// Kept apart so that the frame of [`compound`](Self::compound), which recurses most, stays small.
    #[inline(never)]
    fn less_common(&mut self, node: Node, id: NodeId) -> Outcome<Datum<'m>> {
        Ok(match node {
            Node::Count(slot, source, condition) => {
                let mut count = 0;
                if self.query(slot, source, condition, |_| count += 1)? {
                    Datum::Integer(count)
                } else {
                    Datum::Indeterminate
                }
            }
            Node::Query(slot, source, condition) => {
                let mut items = Vec::new();
                if self.query(slot, source, condition, |item| items.push(item))? {
                    Datum::list(items)
                } else {
                    Datum::Indeterminate
                }
            }
            Node::CountTrue(tests) => {
                let mut tests = tests.of(self.program.links).iter();
                Datum::Integer(tests.try_fold(0, |sum, test| {
                    Ok(sum + i64::from(self.truth(*test)? == Some(true)))
                })?)
            }
            Node::List(items) => Datum::list(self.values(items)?),
            Node::Construct(entity, values) => Datum::Entity(entity, Rc::new(self.values(values)?)),
            Node::Repeated(item, count) => match (self.evaluate(item)?, self.integer(count)?) {
                (item, Some(count)) => Datum::list(vec![item; usize::try_from(count).unwrap_or(0)]),
                (_, None) => Datum::Indeterminate,
            },
            Node::AsArray(value, first_index) => {
                let mut value = self.untyped(value)?;
                let first_index = self.integer(first_index)?.unwrap_or(1);
                if value
                    .extent()?
                    .is_some_and(|(first, _)| first != first_index)
                    && let Some(list) = value.list_mut(self.tables)?
                {
                    list.first_index = first_index;
                }
                value
            }
            Node::Population(entity) => {
                let instances = self
                    .model
                    .instances()
                    .filter(|instance| instance.is_of(entity));
                self.results
                    .entry((u16::MAX, entity.to_bits().into()))
                    .or_insert_with(|| {
                        Ok(Datum::list(
                            instances
                                .map(|found| Datum::Instance(found.index))
                                .collect(),
                        ))
                    })
                    .clone()?
            }
            Node::UsedIn(value, entity, position) => match self.evaluate(value)? {
                Datum::Instance(index) => Datum::list(
                    self.model
                        .pointing_at(index, entity, position)
                        .map(Datum::Instance)
                        .collect(),
                ),
                _ => Datum::Indeterminate,
            },
            Node::SameType(left, right) => {
                let left = self.evaluate(left)?;
                let right = self.evaluate(right)?;
                let kind = |value: &Datum<'m>| {
                    (
                        self.entity_of(value),
                        if let Datum::Typed(id, _) = value {
                            Some(*id)
                        } else {
                            None
                        },
                    )
                };
                Datum::Logical(Some(kind(&left) == kind(&right)))
            }
            Node::Nvl(value, default) => match self.evaluate(value)? {
                Datum::Indeterminate => self.evaluate(default)?,
                value => value,
            },
            Node::Negate(value) => self.of_number(value, i64::checked_neg, |number| -number)?,
            Node::Abs(value) => self.of_number(value, i64::checked_abs, f64::abs)?,
            Node::Sqrt(value) => self.of_number(value, |_| None, f64::sqrt)?,
            Node::BitLength(value) => match self.untyped(value)? {
                Datum::Binary(binary) => Datum::Integer(crate::model::bit_len(binary) as i64),
                other => other.truth().map(|_| Datum::Indeterminate)?,
            },
            _ => self.returned_by(id)?,
        })
    }

    fn values(&mut self, nodes: Run) -> Outcome<Vec<Datum<'m>>> {
        let mut values = Vec::with_capacity(nodes.1.into());
        nodes
            .of(self.program.links)
            .iter()
            .try_for_each(|node| self.evaluate(*node).map(|value| values.push(value)))?;
        Ok(values)
    }

    fn of_number(
        &mut self,
        id: NodeId,
        whole: fn(i64) -> Option<i64>,
        real: fn(f64) -> f64,
    ) -> Outcome<Datum<'m>> {
        match self.untyped(id)? {
            Datum::Integer(number) if let Some(result) = whole(number) => {
                Ok(Datum::Integer(result))
            }
            Datum::Indeterminate => Ok(Datum::Indeterminate),
            value => value
                .number()
                .map(|number| super::operators::real(real(number)))
                .ok_or(Stop::Unreadable),
        }
    }

    /// AND and OR: `decisive` is the value that settles the result whatever the other is.
    #[inline]
    fn junction(&mut self, decisive: bool, left: NodeId, right: NodeId) -> Outcome<Option<bool>> {
        let first = self.truth(left);
        if first == Ok(Some(decisive)) || first.is_err_and(|stop| stop != Stop::Unreadable) {
            return first;
        }
        let second = self.truth(right)?;
        if second == Some(decisive) {
            Ok(second)
        } else {
            Ok(first?.and(second))
        }
    }

    /// Calls `matched` with each item for which the condition is TRUE. Returns false if the source is `?`.
    fn query(
        &mut self,
        slot: Slot,
        source: NodeId,
        condition: NodeId,
        mut matched: impl FnMut(Datum<'m>),
    ) -> Outcome<bool> {
        self.untyped(source)?.each(self.tables, |item| {
            *self.variable(slot) = item;
            if self.truth(condition)? == Some(true) {
                matched(std::mem::take(self.variable(slot)));
            }
            Ok(())
        })
    }

    #[inline(always)]
    pub(super) fn entity_of(&self, value: &Datum<'m>) -> Option<EntityId> {
        match value {
            Datum::Instance(index) => Some(self.model.store.entity(*index)),
            Datum::Entity(entity, _) => Some(*entity),
            _ => None,
        }
    }

    fn is_of(&self, value: &Datum<'m>, kinds: Run) -> bool {
        let entity = self.entity_of(value);
        kinds
            .of(self.program.kinds)
            .iter()
            .any(|kind| match (*kind, value) {
                (Kind::Entities(first, last), _) => {
                    entity.is_some_and(|entity| (first..=last).contains(&entity))
                }
                (Kind::Defined(wanted), Datum::Typed(id, _)) => {
                    self.tables.type_lineage(*id).any(|id| id == wanted)
                }
                _ => false,
            })
    }

    #[inline(always)]
    pub(super) fn access(&self, base: &Datum<'m>, members: Run) -> Option<Access> {
        let entity = self.entity_of(base)?;
        members
            .of(self.program.members)
            .iter()
            .find(|(first, last, _)| (*first..=*last).contains(&entity))
            .map(|member| member.2)
    }

    #[inline(always)]
    fn attribute(&mut self, base: Datum<'m>, members: Run) -> Outcome<Datum<'m>> {
        match (self.access(&base, members), base) {
            (Some(Access::Explicit(position)), Datum::Instance(index)) => Datum::new(
                self.tables,
                self.model.store.value(index, position.into()).item(),
            ),
            (Some(Access::Explicit(position)), Datum::Entity(_, values)) => {
                Ok(values[usize::from(position)].clone())
            }
            (Some(Access::Derived(function)), base) => {
                self.stack.push(base);
                self.call(function, self.stack.len() - 1)
            }
            (Some(Access::Inverse(inverse)), Datum::Instance(index)) => {
                Ok(self.inverse(index, inverse))
            }
            _ => Ok(Datum::Indeterminate),
        }
    }

    #[inline(never)]
    fn inverse(&self, index: u32, inverse: u16) -> Datum<'m> {
        let row = &self.tables.inverses[usize::from(inverse)];
        let mut members = self
            .model
            .pointing_at(index, row.source, row.position)
            .map(Datum::Instance)
            .peekable();
        match (row.is_aggregate, members.peek()) {
            (false, _) => members.next().unwrap_or_default(),
            (true, None) => Datum::Stored(Items::EMPTY),
            (true, Some(_)) => Datum::list(members.collect()),
        }
    }

    #[inline(never)]
    fn index(&mut self, base: NodeId, index: NodeId) -> Outcome<Datum<'m>> {
        let list = self.untyped(base)?;
        let index = self.integer(index)?;
        let within = |((first, length), index): ((i64, i64), i64)| {
            index
                .checked_sub(first)
                .filter(|at| (0..length).contains(at))
        };
        let Some(at) = list
            .extent()?
            .zip(index)
            .and_then(within)
            .map(|at| at as usize)
        else {
            return Ok(Datum::Indeterminate);
        };
        let item = match list {
            Datum::List(list) => return Ok(list.items[at].clone()),
            Datum::Stored(mut items) if at < SHORT_LIST => items.nth(at),
            Datum::Stored(items) => self
                .indexed
                .entry(items.address())
                .or_insert_with(|| items.collect())
                .get(at)
                .copied(),
            _ => None,
        };
        item.map_or(Ok(Datum::Indeterminate), |item| {
            Datum::new(self.tables, item)
        })
    }
}
