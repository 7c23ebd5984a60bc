//! The grammar of statements.

use super::ast::Statement;
use super::cursor::Cursor;
use anyhow::Result;

impl Cursor {
    pub fn statement(&mut self) -> Result<Statement> {
        let statement = if self.sees(";") {
            Statement::Block(Vec::new())
        } else if self.take("BEGIN") {
            Statement::Block(self.statements_before("END")?)
        } else if self.take("CASE") {
            self.case()?
        } else if self.take("IF") {
            let condition = self.before("THEN", Self::expression)?;
            let then = self.until(&["ELSE", "END_IF"], Self::statement)?;
            self.take("ELSE");
            Statement::If {
                condition,
                then,
                otherwise: self.statements_before("END_IF")?,
            }
        } else if self.take("REPEAT") {
            self.repeat()?
        } else if self.take("RETURN") {
            Statement::Return(self.expression()?)
        } else if self.take("ESCAPE") {
            Statement::Escape
        } else if self.take("SKIP") {
            Statement::Skip
        } else {
            Statement::Assign(self.before(":=", Self::expression)?, self.expression()?)
        };
        self.expect(";")?;
        Ok(statement)
    }

    fn statements_before(&mut self, end: &str) -> Result<Vec<Statement>> {
        self.before(end, |cursor| cursor.until(&[end], Self::statement))
    }

    fn case(&mut self) -> Result<Statement> {
        let selector = self.before("OF", Self::expression)?;
        let arms = self.until(&["OTHERWISE", "END_CASE"], |cursor| {
            Ok((
                cursor.before(":", |cursor| cursor.separated(",", Self::expression))?,
                cursor.statement()?,
            ))
        })?;
        let mut otherwise = None;
        if self.take("OTHERWISE") {
            self.expect(":")?;
            otherwise = Some(Box::new(self.statement()?));
        }
        self.expect("END_CASE")?;
        Ok(Statement::Case {
            selector,
            arms,
            otherwise,
        })
    }

    fn repeat(&mut self) -> Result<Statement> {
        let variable = self.before(":=", Self::name)?;
        let from = self.before("TO", Self::expression)?;
        let to = self.expression()?;
        if self.take("BY") && self.expression()? != super::ast::Expr::Integer(1) {
            return self.unexpected("a step of 1");
        }
        let condition = self.take("WHILE").then(|| self.expression()).transpose()?;
        self.expect(";")?;
        Ok(Statement::Repeat {
            variable,
            from,
            to,
            condition,
            body: self.statements_before("END_REPEAT")?,
        })
    }
}
