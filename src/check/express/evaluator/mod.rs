//! Runs the compiled EXPRESS rules, in EXPRESS's three-valued logic.

mod datum;
mod expressions;
mod operators;
mod statements;

use crate::model::tape::{self, Item};
use crate::model::{Model, Value};
use crate::schema::rules::{NodeId, Program, Rule};
use crate::schema::tables::{EntityId, Tables};
use datum::{Datum, Outcome, Stop};
use foldhash::{HashMap, HashSet};
use std::rc::Rc;

/// How deeply calls nest before the innermost is put off, and from which depth their results are kept.
const MAX_DEPTH: usize = 24;
const REMEMBER_FROM_DEPTH: usize = 6;

pub(super) struct Evaluator<'m> {
    model: &'m Model,
    tables: &'static Tables,
    program: &'static Program,
    /// The variables of every open call; the current one's start at `frame`.
    stack: Vec<Datum<'m>>,
    frame: usize,
    depth: usize,
    /// The results of functions of one instance. With them a chain of any length takes linear time.
    results: HashMap<(u16, u32), Outcome<Datum<'m>>>,
    /// Long lists that are being indexed, by their address on the tape.
    indexed: HashMap<(usize, u32), Rc<[Item<'m>]>>,
    /// The last item that a set refused as a repeat.
    repeat: Option<Datum<'m>>,
}

pub(super) enum Verdict {
    Passed,
    /// With what the rule asks and what it found.
    Failed(String),
    /// It reads a value that is itself reported as an error.
    Unreadable,
    Endless,
}

impl<'m> Evaluator<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (results, indexed) = Default::default();
        Self {
            model,
            tables: model.tables,
            program: Program::of(model.release()),
            stack: Vec::new(),
            frame: 0,
            depth: 0,
            results,
            indexed,
            repeat: None,
        }
    }

    /// A rule fails only when it is FALSE; UNKNOWN passes.
    #[inline]
    pub fn check(&mut self, rule: &Rule, this: Item<'m>) -> Verdict {
        self.repeat = None;
        match self
            .run(rule.body, rule.slots, this)
            .and_then(|result| result.truth())
        {
            Ok(Some(false)) => Verdict::Failed(self.explain(rule, this)),
            Ok(_) => Verdict::Passed,
            Err(Stop::Unreadable) => Verdict::Unreadable,
            Err(_) => Verdict::Endless,
        }
    }

    #[inline]
    fn run(&mut self, body: NodeId, slots: u8, this: Item<'m>) -> Outcome<Datum<'m>> {
        if !self.indexed.is_empty() {
            self.indexed = HashMap::default();
        }
        loop {
            self.stack.clear();
            self.stack.push(Datum::new(self.tables, this)?);
            match self.enter(body, slots, 0) {
                Err(Stop::Deferred(function, instance)) => self.work_off(function, instance),
                result => return result,
            }
        }
    }

    /// Works out a deferred call, and first any that it defers in turn, with a list in place of the stack.
    #[cold]
    fn work_off(&mut self, function: u16, instance: u32) {
        let mut waiting = vec![(function, instance)];
        let mut is_waiting = HashSet::from_iter([(function, instance)]);
        while let Some(&(function, instance)) = waiting.last() {
            self.stack.clear();
            self.stack.push(Datum::Instance(instance));
            let found = &self.program.functions[usize::from(function)];
            match self.enter(found.body, found.slots, 0) {
                Err(Stop::Deferred(function, instance))
                    if is_waiting.insert((function, instance)) =>
                {
                    waiting.push((function, instance))
                }
                result => {
                    let result = result.map_err(|stop| {
                        if stop == Stop::Unreadable {
                            stop
                        } else {
                            Stop::Endless
                        }
                    });
                    self.results.insert((function, instance), result);
                    waiting.pop();
                }
            }
        }
    }

    /// Calls a function whose arguments are on the stack from `frame` on.
    #[inline]
    fn call(&mut self, function: u16, frame: usize) -> Outcome<Datum<'m>> {
        let found = &self.program.functions[usize::from(function)];
        if self.depth < REMEMBER_FROM_DEPTH && !found.is_costly {
            return self.enter(found.body, found.slots, frame);
        }
        // Every recursion in IFC goes through a function of one instance.
        let [Datum::Instance(instance)] = self.stack[frame..] else {
            return if self.depth < 2 * MAX_DEPTH {
                self.enter(found.body, found.slots, frame)
            } else {
                Err(Stop::Endless)
            };
        };
        if let Some(known) = self.results.get(&(function, instance)) {
            self.stack.truncate(frame);
            return known.clone();
        }
        if self.depth >= MAX_DEPTH {
            return Err(Stop::Deferred(function, instance));
        }
        let result = self.enter(found.body, found.slots, frame);
        if !matches!(result, Err(Stop::Deferred(..))) {
            self.results.insert((function, instance), result.clone());
        }
        result
    }

    #[inline]
    fn enter(&mut self, body: NodeId, slots: u8, frame: usize) -> Outcome<Datum<'m>> {
        self.stack
            .resize(frame + usize::from(slots), Datum::Indeterminate);
        let caller = std::mem::replace(&mut self.frame, frame);
        self.depth += 1;
        let result = self.evaluate(body);
        self.frame = caller;
        self.depth = self.depth - 1;
        self.stack.truncate(frame);
        result
    }

    #[cold]
    fn explain(&mut self, rule: &Rule, this: Item<'m>) -> String {
        let mut found: Vec<_> = self
            .repeat
            .take()
            .map(|repeat| format!("{} occurs twice", self.show(&repeat)))
            .into_iter()
            .collect();
        for (label, node) in rule
            .reads
            .of(self.program.reads)
            .iter()
            .take(if found.is_empty() { usize::MAX } else { 0 })
        {
            match self.run(*node, rule.slots, this) {
                Ok(Datum::Instance(index)) if this.as_reference() == Some(index) => {}
                Ok(value) => found.push(format!("{label} is {}", self.show(&value))),
                Err(_) => {}
            }
        }
        let sentence = if rule.sentence.is_empty() {
            format!("the rule {} does not hold", rule.name)
        } else {
            rule.sentence.into()
        };
        if found.is_empty() {
            sentence
        } else {
            format!("{sentence}; here {}", found.join(", "))
        }
    }

    fn show(&self, datum: &Datum<'m>) -> String {
        const MOST_ITEMS: usize = 6;
        let joined = |items: &[Datum<'m>]| {
            let rest = if items.len() > MOST_ITEMS + 1 {
                ", …"
            } else {
                ""
            };
            let shown = items
                .iter()
                .take(MOST_ITEMS + usize::from(rest.is_empty()))
                .map(|item| self.show(item));
            format!("({}{rest})", shown.collect::<Vec<_>>().join(", "))
        };
        let value = match datum {
            Datum::Indeterminate => Value::Unset,
            Datum::Logical(value) => value.map_or(Value::Unknown, Value::Boolean),
            Datum::Integer(number) => Value::Integer(*number),
            Datum::Real(number) => Value::Real(*number),
            Datum::Text(text) => Value::Text(tape::text(text)),
            Datum::Literal(literal) => Value::Enumeration(literal),
            Datum::Binary(binary) => Value::new(self.model, Item::Binary(binary)),
            Datum::Instance(index) => Value::Instance(self.model.at(*index)),
            Datum::Typed(id, inner) => Value::new(self.model, Item::Typed(*id, *inner)),
            Datum::Stored(items) => Value::new(self.model, Item::List(*items)),
            Datum::List(list) => return joined(&list.items),
            Datum::Entity(entity, values) => {
                return format!("{}{}", self.tables.entity(*entity).name, joined(values));
            }
        };
        value.to_string()
    }
}

/// Whether the entity has a derived attribute of this name.
pub(crate) fn derives(tables: &Tables, entity: EntityId, attribute: &str) -> bool {
    Program::of(tables.release)
        .derived
        .iter()
        .any(|(owner, name)| tables.is_a(entity, *owner) && *name == attribute)
}
