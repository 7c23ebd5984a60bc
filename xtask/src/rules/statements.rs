//! Compiles functions and their statements.

use super::{Compiler, NodeId, Scope};
use crate::express::ast::{
    AggregateKind, Body, Derived, Expr, Function, Operator, Statement, TypeExpr,
};
use anyhow::Result;

impl Compiler<'_> {
    pub(super) fn function(&mut self, function: &Function) -> Result<String> {
        self.scope = Scope::default();
        for parameter in &function.parameters {
            self.scope.declare(&parameter.name, parameter.ty.clone());
        }
        let body = self.body(&function.body)?;
        Ok(self.function_row(body, &function.result))
    }

    pub(super) fn derived_attribute(&mut self, entity: usize, derived: &Derived) -> Result<String> {
        self.scope = Scope::of_self(Some(entity));
        let body = self.expression(&derived.value)?;
        Ok(self.function_row(body, &derived.ty))
    }

    fn function_row(&self, body: NodeId, result: &TypeExpr) -> String {
        let is_array = matches!(
            result,
            TypeExpr::Aggregate {
                kind: AggregateKind::Array,
                ..
            }
        );
        format!(
            "Function {{ body: {body}, slots: {}, is_costly: {is_array} }}",
            self.scope.slots
        )
    }

    pub(super) fn body(&mut self, body: &Body) -> Result<NodeId> {
        let mut steps = Vec::new();
        for local in &body.locals {
            self.scope.declare(&local.name, local.ty.clone());
            steps.extend(
                local
                    .initial
                    .as_ref()
                    .map(|value| self.assignment(&Expr::Name(local.name.clone()), value))
                    .transpose()?,
            );
        }
        steps.push(self.statements(&body.statements)?);
        Ok(self.block(&steps))
    }

    pub(super) fn block(&mut self, steps: &[NodeId]) -> NodeId {
        if let [only] = steps {
            return *only;
        }
        let run = self.links.add(steps);
        self.node(format!("Block({run})"))
    }

    fn statements(&mut self, statements: &[Statement]) -> Result<NodeId> {
        let steps = statements
            .iter()
            .map(|statement| self.statement(statement))
            .collect::<Result<Vec<_>>>()?;
        Ok(self.block(&steps))
    }

    fn statement(&mut self, statement: &Statement) -> Result<NodeId> {
        let text = match statement {
            Statement::Assign(target, value) => return self.assignment(target, value),
            Statement::Block(statements) => return self.statements(statements),
            Statement::Escape => "Escape".into(),
            Statement::Skip => anyhow::bail!("SKIP cannot be compiled"),
            Statement::Return(value) => format!("Return({})", self.expression(value)?),
            Statement::If {
                condition,
                then,
                otherwise,
            } => {
                format!(
                    "If({}, {}, {})",
                    self.expression(condition)?,
                    self.statements(then)?,
                    self.statements(otherwise)?
                )
            }
            Statement::Case {
                selector,
                arms,
                otherwise,
            } => {
                let mut links = Vec::new();
                for (labels, arm) in arms {
                    let arm = self.statement(arm)?;
                    labels.iter().try_for_each(|label| {
                        self.expression(label)
                            .map(|label| links.extend([label, arm]))
                    })?;
                }
                links.extend(
                    otherwise
                        .as_deref()
                        .map(|arm| self.statement(arm))
                        .transpose()?,
                );
                format!(
                    "Case({}, {})",
                    self.expression(selector)?,
                    self.links.add(links)
                )
            }
            Statement::Repeat {
                variable,
                from,
                to,
                condition,
                body,
            } => {
                let from = self.expression(from)?;
                let to = self.expression(to)?;
                let slot = self.scope.declare(variable, TypeExpr::Integer);
                let mut body = self.statements(body)?;
                if let Some(condition) = condition {
                    let condition = self.expression(condition)?;
                    let escape = self.node("Escape".into());
                    body = self.node(format!("If({condition}, {body}, {escape})"));
                }
                self.scope.variables.pop();
                format!("Repeat({slot}, {from}, {to}, {body})")
            }
        };
        Ok(self.node(text))
    }

    /// An aggregate takes on what its variable is declared as: a set, or an array with its first index.
    fn assignment(&mut self, target: &Expr, value: &Expr) -> Result<NodeId> {
        let slot = if let Expr::Name(name) = target {
            self.scope.slot(name)
        } else {
            None
        };
        let compiled = match (
            slot.map(|slot| (slot, self.scope.variables[slot].1.clone())),
            value,
        ) {
            (
                Some((slot, TypeExpr::Aggregate { kind, .. })),
                Expr::Binary(Operator::Add, left, added),
            ) if **left == *target => {
                let added = self.expression(added)?;
                return Ok(self.node(format!(
                    "AddTo({slot}, {added}, {})",
                    kind == AggregateKind::Set
                )));
            }
            (
                Some((
                    _,
                    TypeExpr::Aggregate {
                        kind: AggregateKind::Array,
                        bounds: Some(bounds),
                        ..
                    },
                )),
                _,
            ) => {
                let text = format!(
                    "AsArray({}, {})",
                    self.expression(value)?,
                    self.expression(&bounds[0])?
                );
                self.node(text)
            }
            _ => self.expression(value)?,
        };
        let target = self.expression(target)?;
        Ok(self.node(format!("Assign({target}, {compiled})")))
    }
}
