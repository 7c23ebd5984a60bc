//! Compiles expressions.

use super::Compiler;
use crate::declared::rules::{self, Expr as Tree, Name};
use crate::declared::{leak_all, leak_text};
use crate::express::ast::{Expr, Operator, TypeExpr};
use crate::tables::Declared;
use anyhow::{Context, Result, bail, ensure};

/// The argument, if this is a call of the built-in function.
pub fn argument_of<'e>(expression: &'e Expr, function: &str) -> Option<&'e Expr> {
    match expression {
        Expr::Call(name, arguments) if name.eq_ignore_ascii_case(function) => arguments.first(),
        _ => None,
    }
}

/// The type names and the value in `[names] * TYPEOF(value)`, either way round.
pub fn type_intersection(expression: &Expr) -> Option<(Vec<&Expr>, &Expr)> {
    let Expr::Binary(Operator::Multiply, left, right) = expression else {
        return None;
    };
    let ((Expr::Aggregate(names), typed) | (typed, Expr::Aggregate(names))) = (&**left, &**right)
    else {
        return None;
    };
    let names = names.iter().map(|(name, _)| name).collect();
    Some((names, argument_of(typed, "TYPEOF")?))
}

pub(super) fn leak(tree: Tree) -> &'static Tree {
    Box::leak(Box::new(tree))
}

/// The library's operator. AND, OR and `||` have nodes of their own.
fn plain_operator(operator: Operator) -> Result<rules::Operator> {
    Ok(match operator {
        Operator::Add => rules::Operator::Add,
        Operator::Subtract => rules::Operator::Subtract,
        Operator::Multiply => rules::Operator::Multiply,
        Operator::Divide => rules::Operator::Divide,
        Operator::Mod => rules::Operator::Mod,
        Operator::Xor => rules::Operator::Xor,
        Operator::Equal => rules::Operator::Equal,
        Operator::NotEqual => rules::Operator::NotEqual,
        Operator::Less => rules::Operator::Less,
        Operator::LessOrEqual => rules::Operator::LessOrEqual,
        Operator::Greater => rules::Operator::Greater,
        Operator::GreaterOrEqual => rules::Operator::GreaterOrEqual,
        Operator::Same => rules::Operator::Same,
        Operator::NotSame => rules::Operator::NotSame,
        Operator::In => rules::Operator::In,
        other => bail!("the evaluator has no operator {other:?}"),
    })
}

impl Compiler<'_> {
    pub(super) fn expression(&mut self, expression: &Expr) -> Result<Tree> {
        Ok(match expression {
            Expr::Indeterminate => Tree::Indeterminate,
            Expr::Integer(number) => Tree::Integer(i32::try_from(*number)?),
            Expr::Real(number) => Tree::Real(*number),
            Expr::String(text) => Tree::Text(leak_text(text)),
            Expr::Name(name) => self.name(name)?,
            Expr::Attribute(base, name) => self.qualified(base, name)?,
            // With no attribute after it, `value\Entity` is taken for the value.
            Expr::Group(base, entity) => {
                self.entity_named(entity)?;
                self.expression(base)?
            }
            Expr::Index(base, index) => Tree::Index(self.operand(base)?, self.operand(index)?),
            Expr::Call(name, arguments) => self.call(name, arguments)?,
            Expr::Aggregate(items) => match &items[..] {
                [(item, Some(count))] => Tree::Repeated(self.operand(item)?, self.operand(count)?),
                _ if items.iter().all(|(_, count)| count.is_none()) => {
                    Tree::List(self.expressions(items.iter().map(|(item, _)| item))?)
                }
                _ => bail!("only a whole aggregate may be a repetition"),
            },
            Expr::Query { .. } => self.query(Tree::Query, expression)?,
            Expr::Not(operand) => Tree::Not(self.operand(operand)?),
            Expr::Negate(operand) => Tree::Negate(self.operand(operand)?),
            Expr::Binary(operator, left, right) => self.binary(*operator, left, right)?,
        })
    }

    pub(super) fn operand(&mut self, expression: &Expr) -> Result<&'static Tree> {
        self.expression(expression).map(leak)
    }

    pub(super) fn expressions<'e>(
        &mut self,
        items: impl IntoIterator<Item = &'e Expr>,
    ) -> Result<&'static [Tree]> {
        leak_all(items.into_iter().map(|item| self.expression(item)))
    }

    /// The nearest meaning wins: a variable, then an attribute of SELF, and last a literal.
    fn name(&mut self, name: &str) -> Result<Tree> {
        let is_named = |known: &String| known.eq_ignore_ascii_case(name);
        Ok(match name.to_ascii_uppercase().as_str() {
            _ if let Some(variable) = self.variable(name) => Tree::Variable(variable.name),
            "SELF" => Tree::This,
            "TRUE" => Tree::Logical(Some(true)),
            "FALSE" => Tree::Logical(Some(false)),
            "UNKNOWN" => Tree::Logical(None),
            "PI" => Tree::Real(std::f64::consts::PI),
            _ if self.is_own_member(name) => Tree::Own(self.member(self.entity, name)?),
            _ if self.populations.iter().any(is_named) => {
                Tree::Population(self.entity_named(name)?)
            }
            _ => Tree::Literal(self.literal(None, name)?),
        })
    }

    /// `base.name`, which is a literal if `base` is the name of an enumeration.
    fn qualified(&mut self, base: &Expr, name: &str) -> Result<Tree> {
        Ok(match base {
            Expr::Name(this) if this.eq_ignore_ascii_case("SELF") && self.entity.is_some() => {
                Tree::Own(self.member(self.entity, name)?)
            }
            Expr::Name(ty)
                if self.variable(ty).is_none()
                    && let Ok(Declared::Type(enumeration)) = self.tables.find(ty) =>
            {
                Tree::Literal(self.literal(Some(enumeration), name)?)
            }
            Expr::Group(value, entity) => Tree::AttributeAs(
                self.operand(value)?,
                self.entity_named(entity)?,
                self.member(Some(self.tables.entity(entity)?), name)?,
            ),
            _ => Tree::Attribute(self.operand(base)?, self.member(None, name)?),
        })
    }

    /// A `Query`, or a `Count` of one.
    fn query(
        &mut self,
        kind: fn(Name, &'static Tree, &'static Tree) -> Tree,
        query: &Expr,
    ) -> Result<Tree> {
        let Expr::Query {
            variable,
            source,
            condition,
        } = query
        else {
            bail!("not a query")
        };
        let source = self.operand(source)?;
        let variable = self.declare(variable, TypeExpr::Generic);
        let condition = self.operand(condition)?;
        self.variables.pop();
        Ok(kind(variable, source, condition))
    }

    /// TYPEOF is never evaluated as a set of names: each way that IFC uses it has a node of its own.
    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Result<Tree> {
        let typed = (argument_of(left, "TYPEOF"), argument_of(right, "TYPEOF"));
        Ok(match (operator, typed) {
            (Operator::In, (None, Some(value))) => {
                Tree::IsOf(self.operand(value)?, self.type_named(left)?)
            }
            (Operator::Equal | Operator::Same, (Some(left), Some(right))) => {
                Tree::SameType(self.operand(left)?, self.operand(right)?)
            }
            (Operator::NotEqual | Operator::NotSame, (Some(_), Some(_))) => {
                Tree::Not(leak(self.binary(Operator::Equal, left, right)?))
            }
            (Operator::Combine, _) => self.construct(&[left, right])?,
            (Operator::And, _) => Tree::And(self.operand(left)?, self.operand(right)?),
            (Operator::Or, _) => Tree::Or(self.operand(left)?, self.operand(right)?),
            _ => Tree::Binary(
                self.operand(left)?,
                plain_operator(operator)?,
                self.operand(right)?,
            ),
        })
    }

    /// An entity value from its partial values: `A() || B(x)`. Each gives its own entity's attributes.
    fn construct(&mut self, parts: &[&Expr]) -> Result<Tree> {
        let mut pending = parts.to_vec();
        let mut calls = Vec::new();
        while let Some(part) = pending.pop() {
            match part {
                Expr::Binary(Operator::Combine, left, right) => pending.extend([&**left, &**right]),
                Expr::Call(name, arguments) => calls.push((self.tables.entity(name)?, arguments)),
                other => bail!("{other:?} is not a partial entity value"),
            }
        }
        // In preorder, the most specific entity has the highest number.
        let entity = calls.iter().map(|(entity, _)| *entity).max();
        let entity = entity.context("nothing to construct")?;
        let mut values = vec![&Expr::Indeterminate; self.tables.entities[entity].attributes.len()];
        for (part, arguments) in calls {
            let part = &self.tables.entities[part];
            ensure!(
                arguments.len() == part.declaration.attributes.len(),
                "{} is given the wrong number of values",
                part.declaration.name
            );
            let end = part.attributes.len();
            values.splice(end - arguments.len()..end, arguments);
        }
        let name = leak_text(self.tables.entity_name(entity));
        Ok(Tree::Construct(name, self.expressions(values)?))
    }

    fn call(&mut self, name: &str, arguments: &[Expr]) -> Result<Tree> {
        Ok(match (name.to_ascii_uppercase().as_str(), arguments) {
            ("SIZEOF", [query @ Expr::Query { .. }]) => self.query(Tree::Count, query)?,
            ("SIZEOF", [argument]) if let Some((names, value)) = type_intersection(argument) => {
                let names = leak_all(names.into_iter().map(|name| self.type_named(name)))?;
                Tree::CountTypes(self.operand(value)?, names)
            }
            ("USEDIN", [value, role]) => {
                let (entity, attribute) = self.role(role)?;
                Tree::UsedIn(self.operand(value)?, entity, attribute)
            }
            ("NVL", [value, default]) => Tree::Nvl(self.operand(value)?, self.operand(default)?),
            ("ABS", [value]) => Tree::Abs(self.operand(value)?),
            ("BLENGTH", [value]) => Tree::BitLength(self.operand(value)?),
            ("EXISTS", [value]) => Tree::Exists(self.operand(value)?),
            ("HIINDEX", [value]) => Tree::HiIndex(self.operand(value)?),
            ("LOINDEX", [value]) => Tree::LoIndex(self.operand(value)?),
            ("SIZEOF", [value]) => Tree::SizeOf(self.operand(value)?),
            ("SQRT", [value]) => Tree::Sqrt(self.operand(value)?),
            _ if self.tables.entity(name).is_ok() => {
                self.construct(&[&Expr::Call(name.into(), arguments.to_vec())])?
            }
            _ => Tree::Call(
                self.function_named(name, arguments.len())?,
                self.expressions(arguments)?,
            ),
        })
    }
}
