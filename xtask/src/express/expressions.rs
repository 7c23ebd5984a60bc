//! The grammar of expressions.

use super::ast::{Expr, Operator, Operator::*};
use super::cursor::Cursor;
use super::lexer::Token;
use anyhow::Result;

/// Binary operators, loosest first.
const LEVELS: [&[(&str, Operator)]; 4] = [
    &[
        ("=", Equal),
        ("<>", NotEqual),
        ("<", Less),
        ("<=", LessOrEqual),
        (">", Greater),
        (">=", GreaterOrEqual),
        (":=:", Same),
        (":<>:", NotSame),
        ("IN", In),
    ],
    &[("+", Add), ("-", Subtract), ("OR", Or), ("XOR", Xor)],
    &[
        ("*", Multiply),
        ("/", Divide),
        ("DIV", Div),
        ("MOD", Mod),
        ("AND", And),
        ("||", Combine),
    ],
    &[("**", Power)],
];

fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
    Expr::Binary(operator, Box::new(left), Box::new(right))
}

impl Cursor {
    pub fn expression(&mut self) -> Result<Expr> {
        self.level(0)
    }

    fn level(&mut self, level: usize) -> Result<Expr> {
        let Some(operators) = LEVELS.get(level) else {
            return self.unary();
        };
        let mut left = self.level(level + 1)?;
        while let Some((_, operator)) = operators.iter().find(|(text, _)| self.take(text)) {
            left = binary(*operator, left, self.level(level + 1)?);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Expr> {
        if self.take("NOT") {
            return Ok(Expr::Not(Box::new(self.unary()?)));
        }
        if self.take("-") {
            return Ok(Expr::Negate(Box::new(self.unary()?)));
        }
        self.take("+");
        let mut value = self.primary()?;
        loop {
            value = if self.take(".") {
                Expr::Attribute(Box::new(value), self.name()?)
            } else if self.take("\\") {
                Expr::Group(Box::new(value), self.name()?)
            } else if self.take("[") {
                Expr::Index(
                    Box::new(value),
                    Box::new(self.before("]", Self::expression)?),
                )
            } else {
                return Ok(value);
            };
        }
    }

    fn primary(&mut self) -> Result<Expr> {
        if self.take("(") {
            return self.before(")", Self::expression);
        }
        if self.take("{") {
            return self.before("}", Self::interval);
        }
        if self.take("QUERY") {
            self.expect("(")?;
            return Ok(Expr::Query {
                variable: self.before("<*", Self::name)?,
                source: Box::new(self.before("|", Self::expression)?),
                condition: Box::new(self.before(")", Self::expression)?),
            });
        }
        if self.take("[") {
            return Ok(Expr::Aggregate(self.list_before("]", |cursor| {
                Ok((
                    cursor.expression()?,
                    cursor.take(":").then(|| cursor.expression()).transpose()?,
                ))
            })?));
        }
        let value = match self.peek().clone() {
            Token::Integer(number) => Expr::Integer(number),
            Token::Real(number) => Expr::Real(number),
            Token::String(text) => Expr::String(text),
            Token::Symbol("?") => Expr::Indeterminate,
            Token::Word(name) => Expr::Name(name),
            _ => return self.unexpected("a value"),
        };
        self.advance();
        Ok(match value {
            Expr::Name(name) if self.take("(") => {
                Expr::Call(name, self.list_before(")", Self::expression)?)
            }
            value => value,
        })
    }

    fn list_before<T>(&mut self, end: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if self.take(end) {
            Ok(Vec::new())
        } else {
            self.before(end, |cursor| cursor.separated(",", item))
        }
    }

    /// `{a < b <= c}`, which means `(a < b) AND (b <= c)`.
    fn interval(&mut self) -> Result<Expr> {
        let comparison = |cursor: &mut Self| {
            if cursor.take("<=") {
                Ok(LessOrEqual)
            } else {
                cursor.expect("<").map(|()| Less)
            }
        };
        let low = self.level(1)?;
        let lower = comparison(self)?;
        let item = self.level(1)?;
        let upper = comparison(self)?;
        let high = self.level(1)?;
        Ok(binary(
            And,
            binary(lower, low, item.clone()),
            binary(upper, item, high),
        ))
    }
}
