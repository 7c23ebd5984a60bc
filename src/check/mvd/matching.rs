//! Lays a selector over an instance. The result is rows: each is one way to bind the parameters.

use super::Unsupported;
use super::compare::{Cell, Comparer};
use super::selector::{Binding, Branch, Selector, Step};
use crate::model::{Instance, Model, Value};
use crate::schema::Type;

const MAX_ROWS: usize = 250_000;

pub(super) type Row<'m> = Vec<Option<Cell<'m>>>;
type Rows<'m> = Result<Vec<Row<'m>>, Unsupported>;

pub(super) struct Matcher<'m, 's> {
    pub model: &'m Model,
    pub selector: &'s Selector,
}

/// The values of an attribute or inverse, and how many there are if it is an aggregate.
fn values_of<'m>(
    instance: Instance<'m>,
    attribute: &str,
) -> Result<(Vec<Value<'m>>, Option<usize>), Unsupported> {
    let tables = instance.model.tables;
    let entity = instance.entity_id();
    if let Some(members) = instance.inverse(attribute) {
        let members: Vec<_> = members.map(Value::Instance).collect();
        let size = members.len();
        return Ok((members, Some(size)));
    }
    let Some(position) = tables.attribute_position(entity, attribute) else {
        let is_derived = crate::schema::rules::derives(tables, entity, attribute);
        return if is_derived {
            Err(format!(
                "the derived attribute {attribute} is not supported"
            ))
        } else {
            Ok((Vec::new(), None))
        };
    };
    let value = instance.value(position);
    Ok(match value {
        Value::Unset if tables.entity(entity).derives(position) => {
            return Err(format!(
                "the derived attribute {attribute} is not supported"
            ));
        }
        Value::Unset => (Vec::new(), None),
        Value::List(items) => (items.clone().collect(), Some(items.len())),
        // A set of property sets.
        _ if let Some(items) = value
            .as_list()
            .filter(|items| items.clone().all(|item| item.as_instance().is_some())) =>
        {
            (items.clone().collect(), Some(items.len()))
        }
        _ => (vec![value], None),
    })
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
        let (values, size) = values_of(instance, &step.attribute)?;
        let tables = self.model.tables;
        let attribute = tables
            .attributes_of(instance.entity_id())
            .find(|attribute| attribute.name == step.attribute);
        let declared = attribute.and_then(|attribute| {
            Type {
                release: tables.release,
                ty: tables.leaf(attribute.ty),
            }
            .name()
        });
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

    fn bind(&self, binding: &Binding, cell: Option<&Cell<'m>>, mut rows: Vec<Row<'m>>) -> Rows<'m> {
        for row in &mut rows {
            binding
                .columns
                .iter()
                .for_each(|column| row[*column] = cell.cloned());
        }
        for constraint in &binding.constraints {
            let comparer = Comparer {
                precision: None,
                is_unique: &|_, _| Err("[Unique] in a constraint is not supported".into()),
            };
            let verdicts = rows
                .iter()
                .map(|row| comparer.holds(constraint, row))
                .collect::<Result<Vec<_>, _>>()?;
            rows = rows
                .into_iter()
                .zip(verdicts)
                .filter_map(|(row, holds)| holds.then_some(row))
                .collect();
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
        for value in values_of(instance, &step.attribute)?.0 {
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
    for (left, right) in left
        .iter()
        .flat_map(|left| right.iter().map(move |right| (left, right)))
    {
        rows.push(merged(left, right));
        if left
            .iter()
            .zip(right)
            .any(|(left, right)| left.is_some() && right.is_some())
        {
            rows.push(merged(right, left));
        }
    }
    Ok(rows)
}
