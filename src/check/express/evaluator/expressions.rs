//! Evaluates expressions.
//!
//! Nodes are sorted into three functions by how common they are, which keeps the hot path short.
//! Almost any operation on `?` gives `?`, and one on a value of the wrong kind stops the rule as
//! [`Stop::Unreadable`].

use super::Evaluator;
use super::datum::{Datum, Outcome, Stop};
use crate::model::bit_len;
use crate::model::tape::{Item, Items};
use crate::schema::rules::{Access, FunctionId, Kind, Member, Node, NodeId, Query, Run, Slot};
use crate::schema::tables::{EntityId, InverseId};
use std::rc::Rc;

/// Up to this many items, walking a list is cheaper than indexing it.
const SHORT_LIST: usize = 24;

impl<'m> Evaluator<'m> {
    #[inline(always)]
    pub(super) fn node(&self, id: NodeId) -> Node {
        self.program.nodes[id.index()]
    }

    #[inline(always)]
    pub(super) fn variable(&mut self, slot: Slot) -> &mut Datum<'m> {
        &mut self.stack[self.frame + usize::from(slot.0)]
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
                if let Some(index) = self.instance_in(base) {
                    return self.attribute_of_instance(index, members);
                }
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
            // A value that was not understood is there all the same.
            Node::Exists(value) => Datum::Logical(Some(match self.evaluate(value) {
                Err(Stop::Unreadable) => true,
                value => !matches!(value?, Datum::Indeterminate),
            })),
            Node::IsOf(value, kinds) => Datum::Logical(Some(
                self.evaluate(value)
                    .map(|value| self.is_of(&value, kinds))?,
            )),
            Node::Size(list) | Node::HighIndex(list)
                if let Node::Attribute(base, members) = self.node(list)
                    && let Some(index) = self.instance_in(base)
                    && let Some(length) = self.stored_length(index, members) =>
            {
                Datum::Integer(length)
            }
            Node::Size(list) => whole(self.untyped(list)?.extent()?.map(|(_, length)| length)),
            Node::LowIndex(list) => whole(self.untyped(list)?.extent()?.map(|(first, _)| first)),
            Node::HighIndex(list) => whole(
                self.untyped(list)?
                    .extent()?
                    .map(|(first, length)| first + length - 1),
            ),
            Node::Indeterminate => Datum::Indeterminate,
            Node::Logical(value) => Datum::Logical(value),
            Node::Real(at) => Datum::Real(self.program.reals[at.index()]),
            Node::Text(at) => Datum::Text(self.program.texts[at.index()].as_bytes()),
            Node::Literal(at) => Datum::Literal(self.program.texts[at.index()]),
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
            Node::Count(query) => {
                let mut count = 0;
                if self.query(query, |_| count += 1)? {
                    Datum::Integer(count)
                } else {
                    Datum::Indeterminate
                }
            }
            Node::Query(query) => {
                let mut items = Vec::new();
                if self.query(query, |item| items.push(item))? {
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
            Node::Population(entity) => self.population(entity),
            Node::UsedIn {
                value,
                entity,
                position,
            } => match self.evaluate(value)? {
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
                Datum::Logical(Some(self.have_same_type(&left, &right)))
            }
            Node::Nvl(value, default) => match self.evaluate(value)? {
                Datum::Indeterminate => self.evaluate(default)?,
                value => value,
            },
            Node::Negate(value) => self.of_number(value, i64::checked_neg, |number| -number)?,
            Node::Abs(value) => self.of_number(value, i64::checked_abs, f64::abs)?,
            Node::Sqrt(value) => self.of_number(value, |_| None, f64::sqrt)?,
            Node::BitLength(value) => match self.untyped(value)? {
                Datum::Binary(binary) => Datum::Integer(bit_len(binary) as i64),
                other => other.truth().map(|_| Datum::Indeterminate)?,
            },
            // A statement, which is the body of a function.
            _ => self.returned_by(id)?,
        })
    }

    fn values(&mut self, nodes: Run<NodeId>) -> Outcome<Vec<Datum<'m>>> {
        let nodes = nodes.of(self.program.links);
        let mut values = Vec::with_capacity(nodes.len());
        for node in nodes {
            values.push(self.evaluate(*node)?);
        }
        Ok(values)
    }

    fn population(&mut self, entity: EntityId) -> Datum<'m> {
        let instances = self.model.instances().filter(|found| found.is_of(entity));
        let list = || Datum::list(instances.map(|it| Datum::Instance(it.index)).collect());
        self.populations.entry(entity).or_insert_with(list).clone()
    }

    fn have_same_type(&self, left: &Datum<'m>, right: &Datum<'m>) -> bool {
        let named_type = |value: &Datum<'m>| match value {
            Datum::Typed(id, _) => Some(*id),
            _ => None,
        };
        self.entity_of(left) == self.entity_of(right) && named_type(left) == named_type(right)
    }

    /// A function of one number. An integer stays one where `whole` has a result.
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
        // An unreadable operand does not matter if the other is decisive, so its error waits.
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
    fn query(&mut self, query: Query, mut matched: impl FnMut(Datum<'m>)) -> Outcome<bool> {
        self.untyped(query.source)?.each(self.tables, |item| {
            *self.variable(query.variable) = item;
            if self.truth(query.condition)? == Some(true) {
                matched(std::mem::take(self.variable(query.variable)));
            }
            Ok(())
        })
    }

    #[inline(always)]
    pub(super) fn entity_of(&self, value: &Datum<'m>) -> Option<EntityId> {
        match value {
            Datum::Instance(index) => Some(self.model.entity_at(*index)),
            Datum::Entity(entity, _) => Some(*entity),
            _ => None,
        }
    }

    fn is_of(&self, value: &Datum<'m>, kinds: Run<Kind>) -> bool {
        let entity = self.entity_of(value);
        kinds
            .of(self.program.kinds)
            .iter()
            .any(|kind| match (*kind, value) {
                (Kind::Entities(wanted), _) => entity.is_some_and(|entity| wanted.contains(entity)),
                (Kind::Defined(wanted), Datum::Typed(id, _)) => {
                    self.tables.type_lineage(*id).any(|id| id == wanted)
                }
                _ => false,
            })
    }

    #[inline(always)]
    pub(super) fn access(&self, base: &Datum<'m>, members: Run<Member>) -> Option<Access> {
        self.access_from(self.entity_of(base)?, members)
    }

    #[inline(always)]
    fn access_from(&self, entity: EntityId, members: Run<Member>) -> Option<Access> {
        members
            .of(self.program.members)
            .iter()
            .find(|member| member.entities.contains(entity))
            .map(|member| member.access)
    }

    /// The instance, if the node is a variable that holds one. That is the base of most attributes.
    #[inline(always)]
    fn instance_in(&mut self, id: NodeId) -> Option<u32> {
        match self.node(id) {
            Node::Variable(slot) if let Datum::Instance(index) = self.variable(slot) => {
                Some(*index)
            }
            _ => None,
        }
    }

    /// The length of the list in an explicit attribute, if there is one.
    #[inline(always)]
    fn stored_length(&self, index: u32, members: Run<Member>) -> Option<i64> {
        let model = self.model;
        match self.access_from(model.entity_at(index), members)? {
            Access::Explicit(position)
                if let Item::List(items) = model.attribute_at(index, position.into()).item() =>
            {
                Some(items.len() as i64)
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn attribute(&mut self, base: Datum<'m>, members: Run<Member>) -> Outcome<Datum<'m>> {
        if let Datum::Instance(index) = base {
            return self.attribute_of_instance(index, members);
        }
        match (self.access(&base, members), base) {
            (Some(Access::Explicit(position)), Datum::Entity(_, values)) => {
                Ok(values[usize::from(position)].clone())
            }
            (Some(Access::Derived(function)), base) => self.derive(function, base),
            _ => Ok(Datum::Indeterminate),
        }
    }

    fn attribute_of_instance(&mut self, index: u32, members: Run<Member>) -> Outcome<Datum<'m>> {
        let model = self.model;
        match self.access_from(model.entity_at(index), members) {
            Some(Access::Explicit(position)) => Datum::new(
                self.tables,
                model.attribute_at(index, position.into()).item(),
            ),
            // `Dim` is the length of a list, and is asked of every point. This spares it a call.
            Some(Access::Derived(function))
                if let Node::HighIndex(list) =
                    self.node(self.program.functions[function.index()].body)
                    && let Node::Attribute(base, members) = self.node(list)
                    && let Node::Variable(Slot(0)) = self.node(base)
                    && let Some(length) = self.stored_length(index, members) =>
            {
                Ok(Datum::Integer(length))
            }
            Some(Access::Derived(function)) => self.derive(function, Datum::Instance(index)),
            Some(Access::Inverse(inverse)) => Ok(self.inverse(index, inverse)),
            // A value that lacks the attribute, as rules ask of all items of a mixed list.
            None => Ok(Datum::Indeterminate),
        }
    }

    #[inline(never)]
    fn derive(&mut self, function: FunctionId, base: Datum<'m>) -> Outcome<Datum<'m>> {
        self.stack.push(base);
        self.call(function, self.stack.len() - 1)
    }

    #[inline(never)]
    fn inverse(&self, index: u32, inverse: InverseId) -> Datum<'m> {
        let row = &self.tables.inverses[inverse.index()];
        let mut members = self
            .model
            .pointing_at(index, row.source, row.position)
            .map(Datum::Instance)
            .peekable();
        match (row.is_aggregate, members.peek()) {
            (false, _) => members.next().unwrap_or_default(),
            // Most inverses are empty, and this allocates nothing.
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
