//! Compiles expressions.

use super::{Compiler, NodeId};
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
    Some((
        names.iter().map(|(name, _)| name).collect(),
        argument_of(typed, "TYPEOF")?,
    ))
}

impl Compiler<'_> {
    pub(super) fn expression(&mut self, expression: &Expr) -> Result<NodeId> {
        let text = match expression {
            Expr::Indeterminate => "Indeterminate".into(),
            Expr::Integer(number) => format!("Integer({number})"),
            Expr::Real(number) => format!("Real({})", self.reals.add(format!("{number:?}"))),
            Expr::String(text) => format!("Text({})", self.texts.add(format!("{text:?}"))),
            Expr::Name(name) => return self.name(name),
            Expr::Attribute(base, name) => return self.qualified(base, name),
            Expr::Group(base, entity) => {
                return self
                    .tables
                    .entity(entity)
                    .and_then(|_| self.expression(base));
            }
            Expr::Index(base, index) => {
                format!(
                    "Index({}, {})",
                    self.expression(base)?,
                    self.expression(index)?
                )
            }
            Expr::Call(name, arguments) => return self.call(name, arguments),
            Expr::Aggregate(items) => match &items[..] {
                [(item, Some(count))] => {
                    format!(
                        "Repeated({}, {})",
                        self.expression(item)?,
                        self.expression(count)?
                    )
                }
                _ if items.iter().all(|(_, count)| count.is_none()) => {
                    format!("List({})", self.run(items.iter().map(|(item, _)| item))?)
                }
                _ => bail!("only a whole aggregate may be a repetition"),
            },
            Expr::Query { .. } => return self.query("Query", expression),
            Expr::Not(operand) => format!("Not({})", self.expression(operand)?),
            Expr::Negate(operand) => format!("Negate({})", self.expression(operand)?),
            Expr::Binary(operator, left, right) => return self.binary(*operator, left, right),
        };
        Ok(self.node(text))
    }

    fn run<'e>(&mut self, items: impl Iterator<Item = &'e Expr>) -> Result<String> {
        let nodes = items
            .map(|item| self.expression(item))
            .collect::<Result<Vec<_>>>()?;
        Ok(self.links.add(nodes))
    }

    fn name(&mut self, name: &str) -> Result<NodeId> {
        let text = match name.to_ascii_uppercase().as_str() {
            _ if let Some(slot) = self.scope.slot(name) => format!("Variable({slot})"),
            "TRUE" => "Logical(Some(true))".into(),
            "FALSE" => "Logical(Some(false))".into(),
            "UNKNOWN" => "Logical(None)".into(),
            "PI" => return self.expression(&Expr::Real(std::f64::consts::PI)),
            _ if self
                .scope
                .entity
                .is_some_and(|entity| self.has_member(entity, name)) =>
            {
                return self.qualified(&Expr::Name("SELF".into()), name);
            }
            _ if self
                .scope
                .populations
                .iter()
                .any(|known| known.eq_ignore_ascii_case(name)) =>
            {
                format!("Population(e({}))", self.tables.entity(name)?)
            }
            _ => return self.literal(None, name),
        };
        Ok(self.node(text))
    }

    fn qualified(&mut self, base: &Expr, name: &str) -> Result<NodeId> {
        let view = match base {
            Expr::Name(this) if this.eq_ignore_ascii_case("SELF") => self.scope.entity,
            Expr::Name(ty)
                if self.scope.slot(ty).is_none()
                    && let Ok(Declared::Type(at)) = self.tables.find(ty) =>
            {
                return self.literal(Some(at), name);
            }
            Expr::Group(_, entity) => Some(self.tables.entity(entity)?),
            _ => None,
        };
        let base = self.expression(base)?;
        self.attribute(base, view, name)
    }

    /// A `Query`, or a `Count` of one.
    fn query(&mut self, kind: &str, query: &Expr) -> Result<NodeId> {
        let Expr::Query {
            variable,
            source,
            condition,
        } = query
        else {
            bail!("not a query")
        };
        let source = self.expression(source)?;
        let slot = self.scope.declare(variable, TypeExpr::Generic);
        let condition = self.expression(condition)?;
        self.scope.variables.pop();
        Ok(self.node(format!("{kind}({slot}, {source}, {condition})")))
    }

    fn is_of(&mut self, value: &Expr, name: &Expr) -> Result<NodeId> {
        let value = self.expression(value)?;
        let kinds = self.kinds_named(name)?;
        let kinds = self.kinds.add(kinds);
        Ok(self.node(format!("IsOf({value}, {kinds})")))
    }

    /// TYPEOF is never evaluated as a set of names: each way that IFC uses it has a node of its own.
    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Result<NodeId> {
        let text = match (
            operator,
            argument_of(left, "TYPEOF"),
            argument_of(right, "TYPEOF"),
        ) {
            (Operator::In, None, Some(value)) => return self.is_of(value, left),
            (
                Operator::Equal | Operator::NotEqual | Operator::Same | Operator::NotSame,
                Some(left),
                Some(right),
            ) => {
                let same = format!(
                    "SameType({}, {})",
                    self.expression(left)?,
                    self.expression(right)?
                );
                if matches!(operator, Operator::Equal | Operator::Same) {
                    same
                } else {
                    format!("Not({})", self.node(same))
                }
            }
            (Operator::Combine, ..) => return self.construct(&[left, right]),
            (Operator::And | Operator::Or, ..) => {
                format!(
                    "{operator:?}({}, {})",
                    self.expression(left)?,
                    self.expression(right)?
                )
            }
            _ => format!(
                "Binary({operator:?}, {}, {})",
                self.expression(left)?,
                self.expression(right)?
            ),
        };
        Ok(self.node(text))
    }

    /// An entity value from its partial values: `A() || B(x)`.
    fn construct(&mut self, parts: &[&Expr]) -> Result<NodeId> {
        let mut pending = parts.to_vec();
        let mut calls = Vec::new();
        while let Some(part) = pending.pop() {
            match part {
                Expr::Binary(Operator::Combine, left, right) => pending.extend([&**left, &**right]),
                Expr::Call(name, arguments) => calls.push((self.tables.entity(name)?, arguments)),
                other => bail!("{other:?} is not a partial entity value"),
            }
        }
        let entity = calls
            .iter()
            .map(|(entity, _)| *entity)
            .max()
            .context("nothing to construct")?;
        let mut values = vec![&Expr::Indeterminate; self.tables.entities[entity].attributes.len()];
        for (part, arguments) in calls {
            let found = &self.tables.entities[part];
            let name = self.tables.entity_name(part);
            ensure!(
                arguments.len() == found.declaration.attributes.len(),
                "{name} is given the wrong number of values"
            );
            values.splice(
                found.attributes.len() - arguments.len()..found.attributes.len(),
                arguments,
            );
        }
        let values = self.run(values.into_iter())?;
        Ok(self.node(format!("Construct(e({entity}), {values})")))
    }

    fn call(&mut self, name: &str, arguments: &[Expr]) -> Result<NodeId> {
        let text = match (name.to_ascii_uppercase().as_str(), arguments) {
            ("SIZEOF", [query @ Expr::Query { .. }]) => return self.query("Count", query),
            ("SIZEOF", [argument]) if let Some((names, value)) = type_intersection(argument) => {
                let tests = names
                    .into_iter()
                    .map(|name| self.is_of(value, name))
                    .collect::<Result<Vec<_>>>()?;
                format!("CountTrue({})", self.links.add(tests))
            }
            ("USEDIN", [value, role]) => {
                return self
                    .expression(value)
                    .and_then(|value| self.used_in(value, role));
            }
            ("NVL", [value, default]) => {
                format!(
                    "Nvl({}, {})",
                    self.expression(value)?,
                    self.expression(default)?
                )
            }
            ("ABS", [value]) => format!("Abs({})", self.expression(value)?),
            ("BLENGTH", [value]) => format!("BitLength({})", self.expression(value)?),
            ("EXISTS", [value]) => format!("Exists({})", self.expression(value)?),
            ("HIINDEX", [value]) => format!("HighIndex({})", self.expression(value)?),
            ("LOINDEX", [value]) => format!("LowIndex({})", self.expression(value)?),
            ("SIZEOF", [value]) => format!("Size({})", self.expression(value)?),
            ("SQRT", [value]) => format!("Sqrt({})", self.expression(value)?),
            _ if self.tables.entity(name).is_ok() => {
                return self.construct(&[&Expr::Call(name.into(), arguments.to_vec())]);
            }
            _ => {
                let functions = &self.tables.express.functions;
                let at = functions
                    .iter()
                    .position(|function| function.name.eq_ignore_ascii_case(name));
                let at = at.with_context(|| {
                    format!("{name} is no function, or is used in a way that cannot be compiled")
                })?;
                ensure!(
                    functions[at].parameters.len() == arguments.len(),
                    "{name} is given the wrong number of arguments"
                );
                let number = self.functions.number(&functions[at].name);
                format!("Call({number}, {})", self.run(arguments.iter())?)
            }
        };
        Ok(self.node(text))
    }
}
