//! Compiles the locals and statements of functions and global rules.

use super::Compiler;
use super::expressions::leak;
use crate::declared::leak_all;
use crate::declared::rules::{Expr as Tree, Local, Statement};
use crate::express::ast::{self, AggregateKind, Expr, Operator, TypeExpr};
use anyhow::{Result, bail};

impl Compiler<'_> {
    pub(super) fn locals(&mut self, locals: &[ast::Variable]) -> Result<&'static [Local]> {
        leak_all(locals.iter().map(|local| {
            let name = self.declare(&local.name, local.ty.clone());
            let initial = local.initial.as_ref();
            let initial = initial.map(|value| self.value_for(&local.ty, value));
            Ok(Local {
                name,
                initial: initial.transpose()?,
            })
        }))
    }

    pub(super) fn statements(&mut self, steps: &[ast::Statement]) -> Result<&'static [Statement]> {
        leak_all(steps.iter().map(|step| self.statement(step)))
    }

    fn statement(&mut self, statement: &ast::Statement) -> Result<Statement> {
        Ok(match statement {
            ast::Statement::Assign(target, value) => self.assignment(target, value)?,
            ast::Statement::Block(statements) => Statement::Block(self.statements(statements)?),
            ast::Statement::Escape => Statement::Escape,
            ast::Statement::Skip => bail!("SKIP cannot be compiled"),
            ast::Statement::Return(value) => Statement::Return(self.expression(value)?),
            ast::Statement::If {
                condition,
                then,
                otherwise,
            } => Statement::If {
                condition: self.expression(condition)?,
                then: self.statements(then)?,
                otherwise: self.statements(otherwise)?,
            },
            ast::Statement::Case {
                selector,
                arms,
                otherwise,
            } => Statement::Case {
                selector: self.expression(selector)?,
                arms: leak_all(
                    arms.iter()
                        .map(|(labels, arm)| Ok((self.expressions(labels)?, self.arm(arm)?))),
                )?,
                otherwise: otherwise
                    .as_ref()
                    .map_or(Ok(&[][..]), |arm| self.arm(arm))?,
            },
            ast::Statement::Repeat {
                variable,
                from,
                to,
                condition,
                body,
            } => {
                // The bounds come first, as they are outside the variable's scope.
                let repeat = Statement::Repeat {
                    first: self.expression(from)?,
                    last: self.expression(to)?,
                    variable: self.declare(variable, TypeExpr::Integer),
                    condition: condition
                        .as_ref()
                        .map(|it| self.expression(it))
                        .transpose()?,
                    body: self.statements(body)?,
                };
                self.variables.pop();
                repeat
            }
        })
    }

    /// An arm of a CASE is one statement, which may be a block.
    fn arm(&mut self, arm: &ast::Statement) -> Result<&'static [Statement]> {
        match arm {
            ast::Statement::Block(statements) => self.statements(statements),
            _ => self.statements(std::slice::from_ref(arm)),
        }
    }

    /// Values do not know their declared types at run time, so an aggregate is told here what its
    /// variable is declared as.
    fn assignment(&mut self, target: &Expr, value: &Expr) -> Result<Statement> {
        let variable = match target {
            Expr::Name(name) => self.variable(name),
            _ => None,
        };
        let ty = variable.map_or(TypeExpr::Generic, |variable| variable.ty.clone());
        if let Some(variable) = variable
            && let TypeExpr::Aggregate { kind, .. } = ty
            && let Expr::Binary(Operator::Add, left, added) = value
            && **left == *target
        {
            return Ok(Statement::AddTo {
                variable: variable.name,
                added: self.expression(added)?,
                is_set: kind == AggregateKind::Set,
            });
        }
        let value = self.value_for(&ty, value)?;
        Ok(Statement::Assign(self.expression(target)?, value))
    }

    /// A value for a variable of the type. An array takes its first index from there.
    fn value_for(&mut self, ty: &TypeExpr, value: &Expr) -> Result<Tree> {
        let value = self.expression(value)?;
        Ok(match ty {
            TypeExpr::Aggregate {
                kind: AggregateKind::Array,
                bounds: Some(bounds),
                ..
            } => Tree::AsArray(leak(value), self.operand(&bounds[0])?),
            _ => value,
        })
    }
}
