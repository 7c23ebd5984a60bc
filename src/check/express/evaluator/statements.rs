//! Runs statements. Variables hold values, so assigning to part of one never touches the model.

use super::Evaluator;
use super::datum::{Datum, Outcome};
use super::operators::Equality;
use crate::schema::rules::{Access, Node, NodeId, Run, Slot};
use std::rc::Rc;

/// Where a statement leads.
enum Flow<'m> {
    Next,
    Escape,
    Return(Datum<'m>),
}

impl<'m> Evaluator<'m> {
    pub(super) fn returned_by(&mut self, body: NodeId) -> Outcome<Datum<'m>> {
        Ok(if let Flow::Return(value) = self.execute(body)? {
            value
        } else {
            Datum::Indeterminate
        })
    }

    fn execute(&mut self, id: NodeId) -> Outcome<Flow<'m>> {
        match self.node(id) {
            Node::Block(steps) => {
                for step in steps.of(self.program.links) {
                    if let flow @ (Flow::Escape | Flow::Return(_)) = self.execute(*step)? {
                        return Ok(flow);
                    }
                }
            }
            Node::If {
                condition,
                then,
                otherwise,
            } => {
                // UNKNOWN takes the ELSE branch.
                let branch = if self.truth(condition)? == Some(true) {
                    then
                } else {
                    otherwise
                };
                return self.execute(branch);
            }
            Node::Assign(target, value) => {
                let value = self.evaluate(value)?;
                self.assign(target, value)?;
            }
            Node::Return(value) => return Ok(Flow::Return(self.evaluate(value)?)),
            Node::Escape => return Ok(Flow::Escape),
            Node::Repeat {
                variable,
                first,
                last,
                body,
            } => return self.repeat(variable, first, last, body),
            Node::Case(selector, arms) => return self.case(selector, arms),
            Node::AddTo {
                variable,
                added,
                is_set,
            } => self.add_to(variable, added, is_set)?,
            _ => {}
        }
        Ok(Flow::Next)
    }

    fn repeat(
        &mut self,
        slot: Slot,
        first: NodeId,
        last: NodeId,
        body: NodeId,
    ) -> Outcome<Flow<'m>> {
        // With a bound of `?`, EXPRESS skips the loop.
        let Some((first, last)) = self.integer(first)?.zip(self.integer(last)?) else {
            return Ok(Flow::Next);
        };
        for counter in first..=last {
            *self.variable(slot) = Datum::Integer(counter);
            match self.execute(body)? {
                Flow::Next => {}
                Flow::Escape => break,
                returned => return Ok(returned),
            }
        }
        Ok(Flow::Next)
    }

    fn case(&mut self, selector: NodeId, arms: Run<NodeId>) -> Outcome<Flow<'m>> {
        let selector = self.untyped(selector)?;
        let (labelled, otherwise) = arms.of(self.program.links).as_chunks();
        for [label, arm] in labelled {
            let label = self.evaluate(*label)?;
            if self.equal(&selector, &label, &mut Equality::Identity, 0)? == Some(true) {
                return self.execute(*arm);
            }
        }
        otherwise
            .first()
            .map_or(Ok(Flow::Next), |arm| self.execute(*arm))
    }

    /// `added` is one item, or an aggregate of them.
    fn add_to(&mut self, slot: Slot, added: NodeId, is_set: bool) -> Outcome<()> {
        let added = self.untyped(added)?;
        let tables = self.tables;
        let mut repeats = Vec::new();
        if let Datum::Indeterminate = added {
            *self.variable(slot) = added;
            return Ok(());
        }
        let Some(list) = self.variable(slot).list_mut(tables)? else {
            return Ok(());
        };
        let mut add = |item: Datum<'m>| {
            if !is_set {
                list.items.push(item);
            } else if !list.insert(item.clone()) && !matches!(item, Datum::Instance(_)) {
                repeats.push(item);
            }
            Ok(())
        };
        if added.extent().is_ok() {
            added.each(tables, add).map(drop)?
        } else {
            add(added)?
        }
        if !repeats.is_empty() {
            // The least is named, so that a finding does not change with the order of the file.
            repeats.extend(self.repeat.take());
            self.repeat = repeats.into_iter().min_by_key(|it| self.show(it));
        }
        Ok(())
    }

    #[inline]
    fn assign(&mut self, target: NodeId, value: Datum<'m>) -> Outcome<()> {
        if let Some(place) = self.place(target)? {
            *place = value;
        }
        Ok(())
    }

    /// The part of a variable that a target names; `None` if there is no such part.
    fn place(&mut self, target: NodeId) -> Outcome<Option<&mut Datum<'m>>> {
        let tables = self.tables;
        match self.node(target) {
            Node::Variable(slot) => Ok(Some(self.variable(slot))),
            Node::Index(base, index) => {
                let index = self.integer(index)?;
                let Some(list) = self
                    .place(base)?
                    .map(|list| list.list_mut(tables))
                    .transpose()?
                    .flatten()
                else {
                    return Ok(None);
                };
                let at = index
                    .and_then(|index| usize::try_from(index.checked_sub(list.first_index)?).ok());
                // IFC2X3 builds a list by assigning just past its end.
                if at == Some(list.items.len()) {
                    list.items.push(Datum::Indeterminate);
                }
                Ok(at.and_then(|at| list.items.get_mut(at)))
            }
            Node::Attribute(base, members) => {
                let owner = self.evaluate(base)?;
                let (Some(Access::Explicit(position)), Some(entity)) =
                    (self.access(&owner, members), self.entity_of(&owner))
                else {
                    return Ok(None);
                };
                // An instance of the model becomes a made value before it is changed.
                let copy = matches!(owner, Datum::Instance(_))
                    .then(|| self.attributes_of(&owner))
                    .transpose()?;
                // While this copy lives the value is shared, and changing it would clone it.
                drop(owner);
                let Some(owner) = self.place(base)? else {
                    return Ok(None);
                };
                if let Some(values) = copy {
                    *owner = Datum::Entity(entity, Rc::new(values));
                }
                Ok(if let Datum::Entity(_, values) = owner {
                    Rc::make_mut(values).get_mut(usize::from(position))
                } else {
                    None
                })
            }
            _ => Ok(None),
        }
    }
}
