//! Decides whether a rule holds for an instance, and if not, which part of it is to blame.

use super::compare::Comparer;
use super::grammar::{Logic, Unsupported};
use super::matching::Matcher;
use super::row::{Column, Row};
use super::view::{ModelView, RootId, Rule, SelectorId};
use crate::model::{Instance, Model, Value};
use foldhash::{HashMap, HashSet};
use std::cell::RefCell;
use std::rc::Rc;

type Rows<'m> = Rc<Vec<Row<'m>>>;

/// How many instances have each value.
type Counts = HashMap<String, usize>;

/// A parameter among the instances of one root, where `[Unique]` looks for repeats.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Scope {
    root: RootId,
    selector: SelectorId,
    column: Column,
}

pub(super) struct Evaluator<'m, 'v> {
    model: &'m Model,
    view: &'v ModelView,
    /// The instances that each root applies to.
    populations: HashMap<RootId, Vec<Instance<'m>>>,
    /// The rows of each selector for the instance that was last looked at. One instance is enough, as
    /// all its concepts are checked before those of the next.
    rows: RefCell<HashMap<SelectorId, (u32, Rows<'m>)>>,
    counts: RefCell<HashMap<Scope, Counts>>,
}

/// What two values share if they are the same for `[Unique]`.
fn identity(value: &Value<'_>) -> String {
    match value.as_instance() {
        Some(instance) => instance.index.to_string(),
        None => format!("{value:?}"),
    }
}

impl<'m, 'v> Evaluator<'m, 'v> {
    pub fn new(model: &'m Model, view: &'v ModelView) -> Self {
        Self {
            model,
            view,
            populations: HashMap::default(),
            rows: RefCell::default(),
            counts: RefCell::default(),
        }
    }

    pub fn set_population(&mut self, root: RootId, instances: Vec<Instance<'m>>) {
        self.populations.insert(root, instances);
    }

    pub fn population(&self, root: RootId) -> &[Instance<'m>] {
        self.populations.get(&root).map_or(&[], Vec::as_slice)
    }

    pub fn holds(
        &self,
        rule: &Rule,
        root: RootId,
        instance: Instance<'m>,
    ) -> Result<bool, Unsupported> {
        match rule {
            Rule::Presence(selector) => {
                let matcher = self.matcher(*selector);
                matcher.is_present(&matcher.selector.root, instance)
            }
            Rule::Combine(logic, parts) => {
                // Every part is evaluated, so that none that is unsupported goes unreported.
                let mut true_count = 0;
                for part in parts {
                    true_count += usize::from(self.holds(part, root, instance)?);
                }
                Ok(logic.apply(true_count, parts.len()))
            }
            Rule::Parameters {
                selector,
                expression,
                precision,
                ..
            } => {
                let scope = |column| Scope {
                    root,
                    selector: *selector,
                    column,
                };
                let comparer = Comparer {
                    precision: *precision,
                    is_unique: &|column, value| self.is_unique(scope(column), value),
                };
                for row in self.rows(*selector, instance)?.iter() {
                    if comparer.holds(expression, row)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
        }
    }

    /// In words, the first rule that made the whole come out as `result`.
    pub fn culprit(
        &self,
        rule: &Rule,
        root: RootId,
        instance: Instance<'m>,
        result: bool,
    ) -> String {
        match rule {
            Rule::Parameters { text, .. } if result => format!("it has {text}"),
            Rule::Parameters { text, .. } => format!("nothing has {text}"),
            Rule::Presence(_) if result => "the data of its template is there".into(),
            Rule::Presence(_) => "the data of its template is missing".into(),
            Rule::Combine(logic, parts) => {
                let wanted = result != matches!(logic, Logic::Not | Logic::Nand | Logic::Nor);
                let holds = |part| self.holds(part, root, instance) == Ok(true);
                match parts.iter().find(|part| holds(part) == wanted) {
                    Some(part) => self.culprit(part, root, instance, wanted),
                    // An XOR can be false with every part true.
                    None if let Some(first) = parts.first() => {
                        self.culprit(first, root, instance, !wanted)
                    }
                    None => String::new(),
                }
            }
        }
    }

    fn matcher(&self, selector: SelectorId) -> Matcher<'m, 'v> {
        Matcher {
            model: self.model,
            selector: self.view.selector(selector),
        }
    }

    fn rows(&self, selector: SelectorId, instance: Instance<'m>) -> Result<Rows<'m>, Unsupported> {
        if let Some((index, rows)) = self.rows.borrow().get(&selector)
            && *index == instance.index
        {
            return Ok(rows.clone());
        }
        let rows = Rc::new(self.matcher(selector).rows(instance)?);
        self.rows
            .borrow_mut()
            .insert(selector, (instance.index, rows.clone()));
        Ok(rows)
    }

    fn is_unique(&self, scope: Scope, value: &Value<'m>) -> Result<bool, Unsupported> {
        if !self.counts.borrow().contains_key(&scope) {
            let counts = self.count(scope)?;
            self.counts.borrow_mut().insert(scope, counts);
        }
        let counts = self.counts.borrow();
        Ok(counts[&scope]
            .get(&identity(value))
            .is_none_or(|count| *count < 2))
    }

    fn count(&self, scope: Scope) -> Result<Counts, Unsupported> {
        let mut counts = Counts::default();
        for instance in self.population(scope.root) {
            let rows = self.matcher(scope.selector).rows(*instance)?;
            let cells = rows
                .iter()
                .filter_map(|row| row[scope.column.index()].as_ref());
            // A product repeats a value in many rows, but an instance counts once.
            let own: HashSet<_> = cells.map(|cell| identity(&cell.value)).collect();
            for value in own {
                *counts.entry(value).or_default() += 1;
            }
        }
        Ok(counts)
    }
}
