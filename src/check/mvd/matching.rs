//! Lays a selector over an instance. The result is rows: each is one way to bind the parameters.
//!
//! The values of one attribute are alternatives, so their rows are added. The steps of one branch hold
//! together, so theirs are multiplied. A missing value gives one empty row, which changes no product;
//! a value that a constraint rules out gives none, and so takes the whole product with it.

use super::compare::Comparer;
use super::grammar::Unsupported;
use super::row::{Cell, Row};
use super::selector::{Binding, Branch, Selector, Step};
use crate::model::{Instance, Model, Value};
use crate::schema::{Type, rules};

/// Products grow fast, so beyond this the concept is reported as not checked.
const MAX_ROWS: usize = 250_000;

type Rows<'m> = Result<Vec<Row<'m>>, Unsupported>;

pub(super) struct Matcher<'m, 's> {
    pub model: &'m Model,
    pub selector: &'s Selector,
}

/// What an attribute or inverse holds.
#[derive(Default)]
struct Held<'m> {
    values: Vec<Value<'m>>,
    /// How many they are, if it is an aggregate.
    size: Option<usize>,
}

impl<'m> Held<'m> {
    fn aggregate(values: impl Iterator<Item = Value<'m>>) -> Self {
        let values: Vec<_> = values.collect();
        Self {
            size: Some(values.len()),
            values,
        }
    }

    /// An attribute that the entity lacks holds nothing, as one template serves many entities.
    fn by(instance: Instance<'m>, attribute: &str) -> Result<Self, Unsupported> {
        let tables = instance.model.tables;
        let entity = instance.entity_id();
        let derived = || {
            Err(format!(
                "the derived attribute {attribute} is not supported"
            ))
        };
        if let Some(members) = instance.inverse(attribute) {
            return Ok(Self::aggregate(members.map(Value::Instance)));
        }
        let Some(position) = tables.attribute_position(entity, attribute) else {
            if rules::derives(tables, entity, attribute) {
                return derived();
            }
            return Ok(Self::default());
        };
        let value = instance.value(position);
        Ok(match value {
            Value::Unset if tables.entity(entity).derives(position) => return derived(),
            Value::Unset => Self::default(),
            Value::List(items) => Self::aggregate(items),
            // A set of property sets, which is a list within a typed value.
            _ if let Some(items) = value.as_list()
                && items.clone().all(|item| item.as_instance().is_some()) =>
            {
                Self::aggregate(items)
            }
            _ => Self {
                values: vec![value],
                size: None,
            },
        })
    }
}

impl<'m> Matcher<'m, '_> {
    pub fn rows(&self, instance: Instance<'m>) -> Rows<'m> {
        self.branch(&self.selector.root, &instance.into())
    }

    fn empty_row(&self) -> Row<'m> {
        vec![None; self.selector.columns.len()]
    }

    /// A plain value carries no type of its own, so any rule for a value type is for it.
    fn is_for(&self, branch: &Branch, value: &Value<'m>) -> bool {
        let tables = self.model.tables;
        let fits = |name: &String| match (value, tables.find_type(name)) {
            (Value::Instance(instance), None) => instance.is_a(name),
            (Value::Instance(instance), Some(select)) => {
                tables.accepts(tables.ty(select).shape, instance.entity_id())
            }
            (Value::Typed(typed), Some(wanted)) => {
                let mut lineage = tables
                    .find_type(typed.type_name())
                    .into_iter()
                    .flat_map(|id| tables.type_lineage(id));
                lineage.any(|id| id == wanted || tables.type_row(wanted).types.contains(&id))
            }
            (Value::Typed(_) | Value::Dangling(_), _) => false,
            _ => true,
        };
        branch.names.is_empty() || branch.names.iter().any(fits)
    }

    fn branch(&self, branch: &Branch, cell: &Cell<'m>) -> Rows<'m> {
        let mut rows = Vec::new();
        for special in branch
            .special
            .iter()
            .filter(|special| self.is_for(special, &cell.value))
        {
            rows.extend(self.branch(special, cell)?);
        }
        // No sub-template gave a row, so the branch's own steps count.
        if rows.is_empty() {
            rows.push(self.empty_row());
            if let Value::Instance(instance) = cell.value {
                rows = branch
                    .steps
                    .iter()
                    .try_fold(rows, |rows, step| product(rows, self.step(step, instance)?))?;
            }
        }
        rows = branch.included.iter().try_fold(rows, |rows, included| {
            product(rows, self.branch(included, cell)?)
        })?;
        self.bind(&branch.binding, Some(cell), rows)
    }

    /// No rows at all means that a constraint rules the instance out.
    fn step(&self, step: &Step, instance: Instance<'m>) -> Rows<'m> {
        let Held { values, size } = Held::by(instance, &step.attribute)?;
        let declared = declared_type(instance, &step.attribute);
        let mut rows = Vec::new();
        let mut is_ruled_out = false;
        for value in values {
            let cell = Cell {
                value,
                size,
                declared,
            };
            let mut found = if step.branches.is_empty() {
                vec![self.empty_row()]
            } else {
                Vec::new()
            };
            for branch in step
                .branches
                .iter()
                .filter(|branch| self.is_for(branch, &cell.value))
            {
                found.extend(self.branch(branch, &cell)?);
                // An instance that fails a constraint is just not the one that is looked for. A plain
                // value that fails one rules out the instance that has it.
                is_ruled_out |=
                    cell.value.as_instance().is_none() && !branch.binding.constraints.is_empty();
            }
            rows.extend(self.bind(&step.binding, Some(&cell), found)?);
            limit(rows.len())?;
        }
        if rows.is_empty() && !is_ruled_out {
            self.bind(&step.binding, None, vec![self.empty_row()])
        } else {
            Ok(rows)
        }
    }

    /// Puts the cell in its columns of every row, and drops the rows that break a constraint.
    fn bind(&self, binding: &Binding, cell: Option<&Cell<'m>>, mut rows: Vec<Row<'m>>) -> Rows<'m> {
        for row in &mut rows {
            binding
                .columns
                .iter()
                .for_each(|column| row[column.index()] = cell.cloned());
        }
        for constraint in &binding.constraints {
            let comparer = Comparer {
                precision: None,
                is_unique: &|_, _| Err("[Unique] in a constraint is not supported".into()),
            };
            let mut kept = Vec::new();
            for row in rows {
                if comparer.holds(constraint, &row)? {
                    kept.push(row);
                }
            }
            rows = kept;
        }
        Ok(rows)
    }

    /// For a rule with no parameters: whether the instance has what a template describes.
    pub fn is_present(
        &self,
        template: &Branch,
        instance: Instance<'m>,
    ) -> Result<bool, Unsupported> {
        // Beside relationships alone, PredefinedType is there for rules to set conditions on.
        let is_condition = |step: &Step| step.attribute == "PredefinedType";
        let has_conditions = template
            .steps
            .iter()
            .any(|step| self.leads_to_instances(step))
            && template
                .steps
                .iter()
                .all(|step| is_condition(step) || self.leads_to_instances(step));
        let value = Value::Instance(instance);
        for step in template
            .steps
            .iter()
            .filter(|step| !(has_conditions && is_condition(step)))
        {
            if self.step_is_present(step, instance)? {
                return Ok(true);
            }
        }
        let mut others = template
            .special
            .iter()
            .chain(&template.included)
            .filter(|other| self.is_for(other, &value));
        others.try_fold(false, |found, other| {
            Ok(found || self.is_present(other, instance)?)
        })
    }

    fn leads_to_instances(&self, step: &Step) -> bool {
        step.branches
            .iter()
            .flat_map(|branch| &branch.names)
            .any(|name| self.model.tables.find_entity(name).is_some())
    }

    fn step_is_present(&self, step: &Step, instance: Instance<'m>) -> Result<bool, Unsupported> {
        for value in Held::by(instance, &step.attribute)?.values {
            if step.branches.is_empty() {
                return Ok(true);
            }
            for branch in step
                .branches
                .iter()
                .filter(|branch| self.is_for(branch, &value))
            {
                if value
                    .as_instance()
                    .map_or(Ok(true), |inner| self.is_whole(branch, inner))?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether the constraints hold, and every mandatory attribute leads where the template says.
    fn is_whole(&self, branch: &Branch, instance: Instance<'m>) -> Result<bool, Unsupported> {
        let is_mandatory = |name: &str| {
            instance
                .entity()
                .attributes()
                .any(|found| found.name() == name && !found.is_optional() && !found.is_derived())
        };
        for step in branch
            .steps
            .iter()
            .chain(branch.included.iter().flat_map(|included| &included.steps))
        {
            let fails = match self.leads_to_instances(step) {
                true => is_mandatory(&step.attribute) && !self.step_is_present(step, instance)?,
                false => step.is_constrained() && self.step(step, instance)?.is_empty(),
            };
            if fails {
                return Ok(false);
            }
        }
        Ok(branch.binding.constraints.is_empty()
            || !self.branch(branch, &instance.into())?.is_empty())
    }
}

/// The name of the type of an attribute, or of its items.
fn declared_type(instance: Instance<'_>, attribute: &str) -> Option<&'static str> {
    let tables = instance.model.tables;
    let row = tables
        .attributes_of(instance.entity_id())
        .find(|row| row.name == attribute)?;
    let leaf = Type {
        release: tables.release,
        ty: tables.leaf(row.ty),
    };
    leaf.name()
}

fn limit(rows: usize) -> Result<(), Unsupported> {
    if rows > MAX_ROWS {
        Err(format!(
            "its parameters can be bound in more than {MAX_ROWS} ways"
        ))
    } else {
        Ok(())
    }
}

/// Every row of one with every row of the other. A RuleID that both bind gives a row for each value.
fn product<'m>(left: Vec<Row<'m>>, right: Vec<Row<'m>>) -> Rows<'m> {
    // One empty row changes nothing, and every branch starts with that.
    if matches!(&left[..], [only] if only.iter().all(Option::is_none)) {
        return Ok(right);
    }
    limit(left.len().saturating_mul(right.len()))?;
    let merged = |first: &Row<'m>, second: &Row<'m>| {
        first
            .iter()
            .zip(second)
            .map(|(first, second)| first.as_ref().or(second.as_ref()).cloned())
            .collect()
    };
    let mut rows = Vec::new();
    for left in &left {
        for right in &right {
            rows.push(merged(left, right));
            let mut cells = left.iter().zip(right);
            if cells.any(|(left, right)| left.is_some() && right.is_some()) {
                rows.push(merged(right, left));
            }
        }
    }
    Ok(rows)
}
