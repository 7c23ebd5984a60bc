//! The grammar of schemas, types, entities, functions and rules.

use super::ast::*;
use super::cursor::Cursor;
use super::lexer::Token;
use anyhow::Result;

const SECTION_ENDS: [&str; 7] = [
    "DERIVE",
    "INVERSE",
    "UNIQUE",
    "WHERE",
    "END_ENTITY",
    "END_TYPE",
    "END_RULE",
];

impl Cursor {
    pub fn schema(&mut self) -> Result<Schema> {
        self.expect("SCHEMA")?;
        self.before(";", Self::name)?;
        let mut schema = Schema::default();
        while !self.take("END_SCHEMA") {
            if self.take("TYPE") {
                schema
                    .types
                    .push(self.before("END_TYPE", Self::type_declaration)?);
            } else if self.take("ENTITY") {
                schema
                    .entities
                    .push(self.before("END_ENTITY", Self::entity)?);
            } else if self.take("FUNCTION") {
                schema
                    .functions
                    .push(self.before("END_FUNCTION", Self::function)?);
            } else if self.take("RULE") {
                schema
                    .rules
                    .push(self.before("END_RULE", Self::global_rule)?);
            } else {
                return self.unexpected("a declaration");
            }
            self.expect(";")?;
        }
        Ok(schema)
    }

    fn section<T>(&mut self, keyword: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if self.take(keyword) {
            self.until(&SECTION_ENDS, item)
        } else {
            Ok(Vec::new())
        }
    }

    fn type_declaration(&mut self) -> Result<TypeDecl> {
        let name = self.before("=", Self::name)?;
        let body = if self.take("ENUMERATION") {
            self.expect("OF")?;
            TypeBody::Enumeration(self.names_in_parentheses()?)
        } else if self.take("SELECT") {
            TypeBody::Select(self.names_in_parentheses()?)
        } else {
            TypeBody::Alias(self.type_expression()?)
        };
        self.expect(";")?;
        Ok(TypeDecl {
            name,
            body,
            rules: self.section("WHERE", Self::where_rule)?,
        })
    }

    fn type_expression(&mut self) -> Result<TypeExpr> {
        let name = self.name()?;
        let kind = match name.to_ascii_uppercase().as_str() {
            "INTEGER" => return Ok(TypeExpr::Integer),
            "REAL" => return Ok(TypeExpr::Real),
            "NUMBER" => return Ok(TypeExpr::Number),
            "BOOLEAN" => return Ok(TypeExpr::Boolean),
            "LOGICAL" => return Ok(TypeExpr::Logical),
            "STRING" => {
                return Ok(TypeExpr::String {
                    width: self.width()?,
                    fixed: self.take("FIXED"),
                });
            }
            "BINARY" => {
                return Ok(TypeExpr::Binary {
                    width: self.width()?,
                });
            }
            "GENERIC" => {
                if self.take(":") {
                    self.name()?;
                }
                return Ok(TypeExpr::Generic);
            }
            "ARRAY" => AggregateKind::Array,
            "BAG" => AggregateKind::Bag,
            "LIST" => AggregateKind::List,
            "SET" => AggregateKind::Set,
            _ => return Ok(TypeExpr::Named(name)),
        };
        let mut bounds = None;
        if self.take("[") {
            bounds = Some(Box::new([
                self.before(":", Self::expression)?,
                self.before("]", Self::expression)?,
            ]));
        }
        self.expect("OF")?;
        let unique = self.take("UNIQUE");
        Ok(TypeExpr::Aggregate {
            kind,
            bounds,
            unique,
            item: Box::new(self.type_expression()?),
        })
    }

    /// Zero where no width is given.
    fn width(&mut self) -> Result<u16> {
        if !self.take("(") {
            return Ok(0);
        }
        let Token::Integer(width) = *self.peek() else {
            return self.unexpected("a width");
        };
        self.advance();
        self.expect(")")?;
        Ok(width.try_into()?)
    }

    fn entity(&mut self) -> Result<Entity> {
        let mut entity = Entity {
            name: self.name()?,
            is_abstract: self.take("ABSTRACT"),
            ..Entity::default()
        };
        // The subtypes follow from the SUBTYPE clauses, and IFC only ever constrains them with ONEOF.
        if self.take("SUPERTYPE") && self.take("OF") {
            self.expect_all(&["(", "ONEOF"])?;
            self.before(")", Self::names_in_parentheses)?;
        }
        if self.take("SUBTYPE") {
            self.expect_all(&["OF", "("])?;
            entity.supertype = Some(self.before(")", Self::name)?);
        }
        // The published IFC2X3 leaves this semicolon out in two entities.
        self.take(";");
        entity.attributes = self
            .until(&SECTION_ENDS, Self::attributes)?
            .into_iter()
            .flatten()
            .collect();
        entity.derived = self.section("DERIVE", Self::derived)?;
        entity.inverses = self.section("INVERSE", Self::inverse)?;
        entity.uniques = self.section("UNIQUE", Self::unique)?;
        entity.rules = self.section("WHERE", Self::where_rule)?;
        Ok(entity)
    }

    fn attributes(&mut self) -> Result<Vec<Attribute>> {
        let names = self.before(":", |cursor| cursor.separated(",", Self::name))?;
        let optional = self.take("OPTIONAL");
        let ty = self.before(";", Self::type_expression)?;
        Ok(names
            .into_iter()
            .map(|name| Attribute {
                name,
                optional,
                ty: ty.clone(),
            })
            .collect())
    }

    /// `Name`, or `SELF\Supertype.Name`.
    fn attribute_name(&mut self) -> Result<String> {
        if self.take("SELF") {
            self.expect("\\")?;
            self.before(".", Self::name)?;
        }
        self.name()
    }

    fn derived(&mut self) -> Result<Derived> {
        Ok(Derived {
            name: self.before(":", Self::attribute_name)?,
            ty: self.before(":=", Self::type_expression)?,
            value: self.before(";", Self::expression)?,
        })
    }

    fn inverse(&mut self) -> Result<Inverse> {
        let name = self.before(":", Self::name)?;
        let (is_aggregate, (min, max), item) = match self.before("FOR", Self::type_expression)? {
            TypeExpr::Aggregate { bounds, item, .. } => {
                (true, constant_bounds(bounds.as_deref())?, *item)
            }
            single => (false, (1, Some(1)), single),
        };
        let TypeExpr::Named(entity) = item else {
            return self.unexpected("an entity");
        };
        Ok(Inverse {
            name,
            is_aggregate,
            min,
            max,
            entity,
            attribute: self.before(";", Self::name)?,
        })
    }

    fn unique(&mut self) -> Result<Unique> {
        let label = self.before(":", Self::name)?;
        Ok(Unique {
            label,
            attributes: self.before(";", |cursor| cursor.separated(",", Self::attribute_name))?,
        })
    }

    fn where_rule(&mut self) -> Result<WhereRule> {
        Ok(WhereRule {
            label: self.before(":", Self::name)?,
            condition: self.before(";", Self::expression)?,
        })
    }

    fn variables(&mut self) -> Result<Vec<Variable>> {
        let names = self.before(":", |cursor| cursor.separated(",", Self::name))?;
        let ty = self.type_expression()?;
        let initial = self.take(":=").then(|| self.expression()).transpose()?;
        Ok(names
            .into_iter()
            .map(|name| Variable {
                name,
                ty: ty.clone(),
                initial: initial.clone(),
            })
            .collect())
    }

    fn body(&mut self) -> Result<Body> {
        let mut locals = Vec::new();
        if self.take("LOCAL") {
            locals = self
                .until(&["END_LOCAL"], |cursor| cursor.before(";", Self::variables))?
                .concat();
            self.expect_all(&["END_LOCAL", ";"])?;
        }
        Ok(Body {
            locals,
            statements: self.until(&["END_FUNCTION", "WHERE"], Self::statement)?,
        })
    }

    fn function(&mut self) -> Result<Function> {
        let name = self.before("(", Self::name)?;
        let parameters = self.separated(";", Self::variables)?.concat();
        self.expect_all(&[")", ":"])?;
        Ok(Function {
            name,
            parameters,
            result: self.before(";", Self::type_expression)?,
            body: self.body()?,
        })
    }

    fn global_rule(&mut self) -> Result<GlobalRule> {
        Ok(GlobalRule {
            name: self.before("FOR", Self::name)?,
            populations: self.before(";", Self::names_in_parentheses)?,
            body: self.body()?,
            rules: self.section("WHERE", Self::where_rule)?,
        })
    }
}
