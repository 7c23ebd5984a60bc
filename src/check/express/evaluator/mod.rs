//! Runs the linked EXPRESS rules, in EXPRESS's three-valued logic.
//!
//! It walks a rule's nodes and computes with [`Datum`]s, which borrow from the tape where they can.
//! `expressions.rs`, `operators.rs` and `statements.rs` each run one kind of node, `explain.rs`
//! words a failure, and this file has the calls.
//!
//! # Recursion
//!
//! A rule's own depth is fixed by the schema, but a function such as `IfcCurveDim` calls itself
//! along a chain of instances, whose length the file decides. The native stack must not follow it.
//! So a call below [`MAX_DEPTH`] is not made: it stops the whole rule with [`Stop::Deferred`]. That
//! call is then worked out from an empty stack, its result is remembered, and the rule starts again.
//! Starting again is safe because rules change nothing. A call that is deferred while it is already
//! waiting depends on itself, which is how a cycle is noticed.

mod datum;
mod explain;
mod expressions;
mod operators;
mod statements;

use crate::model::Model;
use crate::model::tape::Item;
use crate::schema::rules::{FunctionId, NodeId, Program, Rule};
use crate::schema::tables::{EntityId, Tables};
use datum::{Call, Datum, Outcome, Stop};
use foldhash::{HashMap, HashSet};
use std::rc::Rc;

/// How deeply calls nest before the innermost is put off.
const MAX_DEPTH: usize = 24;
/// Shallower calls are the common case, and cost less to repeat than to look up.
const REMEMBER_FROM_DEPTH: usize = 6;
/// The limit for a call that cannot be put off. No function of IFC gets there by itself.
const MAX_UNDEFERRED_DEPTH: usize = 2 * MAX_DEPTH;

/// One for each thread. What it remembers holds for as long as it borrows the model.
pub(super) struct Evaluator<'m> {
    model: &'m Model,
    tables: &'static Tables,
    program: &'static Program,
    /// The variables of every open call; the current one's start at `frame`.
    stack: Vec<Datum<'m>>,
    frame: usize,
    depth: usize,
    /// The results of functions of one instance. With them a chain of any length takes linear time.
    results: HashMap<Call, Outcome<Datum<'m>>>,
    /// All instances of an entity, for the global rules.
    populations: HashMap<EntityId, Datum<'m>>,
    /// Long lists that are being indexed, by their address on the tape. Items on the tape differ
    /// in size, so without this a loop over `list[i]` would take quadratic time.
    indexed: HashMap<(usize, u32), Rc<[Item<'m>]>>,
    /// The last item that a set refused as a repeat. The rules on unique names only compare sizes,
    /// and this lets their findings say which name it was.
    repeat: Option<Datum<'m>>,
}

pub(super) enum Verdict {
    Passed,
    /// With what the rule asks and what it found.
    Failed(String),
    /// It reads a value that is itself reported as an error.
    Unreadable,
    /// It follows references without end.
    Endless,
}

impl<'m> Evaluator<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            tables: model.tables,
            program: Program::of(model.release()),
            stack: Vec::new(),
            frame: 0,
            depth: 0,
            results: HashMap::default(),
            populations: HashMap::default(),
            indexed: HashMap::default(),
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

    /// Evaluates a body with `this` as SELF, starting again for as long as it defers calls.
    #[inline]
    fn run(&mut self, body: NodeId, slots: u8, this: Item<'m>) -> Outcome<Datum<'m>> {
        // A new map, since clearing a large one would cost its capacity for every later rule.
        if !self.indexed.is_empty() {
            self.indexed = HashMap::default();
        }
        loop {
            self.stack.clear();
            self.stack.push(Datum::new(self.tables, this)?);
            match self.enter(body, slots, 0) {
                Err(Stop::Deferred(call)) => self.work_off(call),
                result => return result,
            }
        }
    }

    /// Works out a deferred call, and first any that it defers in turn, with a list in place of the stack.
    #[cold]
    fn work_off(&mut self, first: Call) {
        let mut waiting = vec![first];
        let mut was_deferred = HashSet::from_iter([first]);
        while let Some(&call) = waiting.last() {
            self.stack.clear();
            self.stack.push(Datum::Instance(call.instance));
            let function = &self.program.functions[call.function.index()];
            let result = match self.enter(function.body, function.slots, 0) {
                Err(Stop::Deferred(inner)) if was_deferred.insert(inner) => {
                    waiting.push(inner);
                    continue;
                }
                // A finished call is never deferred again, so this one is still waiting: a cycle.
                Err(Stop::Deferred(_)) => Err(Stop::Endless),
                result => result,
            };
            self.results.insert(call, result);
            waiting.pop();
        }
    }

    /// Calls a function whose arguments are on the stack from `frame` on.
    #[inline]
    fn call(&mut self, function: FunctionId, frame: usize) -> Outcome<Datum<'m>> {
        let found = &self.program.functions[function.index()];
        if self.depth < REMEMBER_FROM_DEPTH && !found.is_costly {
            return self.enter(found.body, found.slots, frame);
        }
        // Every recursion in IFC goes through a function of one instance.
        let [Datum::Instance(instance)] = self.stack[frame..] else {
            return if self.depth < MAX_UNDEFERRED_DEPTH {
                self.enter(found.body, found.slots, frame)
            } else {
                Err(Stop::Endless)
            };
        };
        let call = Call { function, instance };
        if let Some(known) = self.results.get(&call) {
            self.stack.truncate(frame);
            return known.clone();
        }
        if self.depth >= MAX_DEPTH {
            return Err(Stop::Deferred(call));
        }
        let result = self.enter(found.body, found.slots, frame);
        if !matches!(result, Err(Stop::Deferred(..))) {
            self.results.insert(call, result.clone());
        }
        result
    }

    /// Runs a body in a frame that starts with its arguments, and takes the frame off the stack.
    #[inline]
    fn enter(&mut self, body: NodeId, slots: u8, frame: usize) -> Outcome<Datum<'m>> {
        self.stack
            .resize(frame + usize::from(slots), Datum::Indeterminate);
        let caller = std::mem::replace(&mut self.frame, frame);
        self.depth += 1;
        let result = self.evaluate(body);
        self.frame = caller;
        self.depth -= 1;
        self.stack.truncate(frame);
        result
    }
}
